"""The drawing kit that figure templates see as `draw`. docs/figures.md describes each call."""

from types import SimpleNamespace

from grader.figures.drawing import bodies, dimensions, fittings, geometry, lettering, pen, pointers

KIT = SimpleNamespace(
    **{
        name: getattr(module, name)
        for module in (geometry, pen, lettering, dimensions, pointers, bodies, fittings)
        for name in module.CALLS
    }
)
