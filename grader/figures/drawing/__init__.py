"""The drawing kit that figure templates see as `draw`. docs/figures.md describes each call."""

from types import SimpleNamespace

from grader.figures.drawing import annotations, bodies, fittings, geometry, lettering, pen

KIT = SimpleNamespace(
    **{
        name: getattr(module, name)
        for module in (geometry, pen, lettering, annotations, bodies, fittings)
        for name in module.CALLS
    }
)
