"""The physical things in a figure: liquid, walls, ground, pipes, tanks, jets and towers."""

from itertools import pairwise

from markupsafe import Markup

from grader.figures.drawing.geometry import (
    Point,
    Points,
    along,
    corners,
    distance,
    frame,
    hatch_lines,
    heading,
    parallel,
    polar,
    repeats,
    shares,
    shift,
)
from grader.figures.drawing.pen import (
    FILLS,
    MAIN_WIDTH,
    choose,
    line,
    pair,
    path,
    rect,
    shape,
    stroke,
    trace,
)

CALLS = (
    "liquid", "hatch", "wall", "ground", "pipe", "pipe_line", "stepped_pipe", "tank", "opening",
    "jet", "tower",
)  # fmt: skip

# How far a pipe's liquid runs past its walls, to open the wall of a tank drawn before it.
_MOUTH = 1.4
# How far from its orifice a jet is narrowest.
_NECK_WIDTHS = 0.8


def liquid(points: Points, fill: str = "liquid", surface: bool = True) -> Markup:
    """A tinted region. Its first side is the free surface."""
    return shape(points, fill, "none") + (line(points[:2], "thin") if surface else Markup())


def hatch(
    points: Points, angle: float = 45, step: float = 6, style: str = "main", fill: str = "none"
) -> Markup:
    ground_colour = shape(points, fill, "none") if fill != "none" else Markup()
    outline = shape(points, "none", style) if style != "none" else Markup()
    return ground_colour + path(trace(*hatch_lines(points, angle, step)), "thin") + outline


def wall(points: Points, depth: float = 8, style: str = "main") -> Markup:
    """A wall along the points, hatched on their right, or on their left if `depth` is negative."""
    # Hatching that runs along its own wall would not show.
    rises = sum(distance(a, b) for a, b in pairwise(points) if 20 < heading(a, b) % 180 < 70)
    falls = sum(distance(a, b) for a, b in pairwise(points) if 110 < heading(a, b) % 180 < 160)
    angle = 135 if rises > falls else 45
    band = [*points, *reversed(parallel(points, -depth))]
    return hatch(band, angle, 5, "none") + line(points, style)


def ground(points: Points, depth: float = 7) -> Markup:
    """The earth's surface along the points, with groups of strokes on their right."""
    strokes: list[Points] = []
    for a, b in pairwise(points):
        groups = repeats(distance(a, b), 30)
        for group in range(groups):
            at = frame(along(a, b, (group + 0.5) / groups), heading(a, b))
            strokes += ([at(x, 0), at(x - 6, -depth)] for x in (-6, -2, 2))
            strokes += ([at(x, 0), at(x + 6 * s, -depth * s)] for x, s in ((2, 1), (6, 1)))
    return path(trace(*strokes), "thin") + line(points)


def pipe(*runs: Points, width: float = 8, bend: float = 10, fill: str = "liquid") -> Markup:
    """Double-line pipes along polylines. Pipes drawn in one call open into each other."""
    walls = "".join(_rounded(run, bend) for run in runs)
    bores = "".join(_rounded(_lengthened(run), bend) for run in runs)
    return stroke(walls, "#000", width + MAIN_WIDTH) + stroke(
        bores, choose(FILLS, fill), width - MAIN_WIDTH
    )


def pipe_line(*runs: Points, bend: float = 0, style: str = "thick") -> Markup:
    return path("".join(_rounded(run, bend) for run in runs), style)


def _lengthened(run: Points) -> Points:
    first = polar(run[0], _MOUTH, heading(run[1], run[0]))
    return [first, *run[1:-1], polar(run[-1], _MOUTH, heading(run[-2], run[-1]))]


def _rounded(run: Points, bend: float) -> str:
    if not bend:
        return trace(run)
    data = f"M{pair(run[0])}"
    for before, corner, after in zip(run, run[1:], run[2:], strict=False):
        cut = min(bend, distance(before, corner) / 2, distance(corner, after) / 2)
        start, end = (polar(corner, cut, heading(corner, other)) for other in (before, after))
        handles = (along(point, corner, 0.55) for point in (start, end))
        data += f"L{pair(start)}C{' '.join(map(pair, handles))} {pair(end)}"
    return f"{data}L{pair(run[-1])}"


def stepped_pipe(start: Point, parts: Points, angle: float = 0, fill: str = "liquid") -> Markup:
    """A straight pipe of parts (length, width), with sudden changes of section."""
    at = frame(start, angle)
    profile: list[Point] = []
    reached = 0.0
    for length, width in parts:
        profile += [(reached, width / 2), (reached + length, width / 2)]
        reached += length
    bore = [(-_MOUTH, profile[0][1]), *profile, (reached + _MOUTH, profile[-1][1])]
    outline = [at(x, y) for x, y in bore] + [at(x, -y) for x, y in reversed(bore)]
    walls = ([at(x, side * y) for x, y in profile] for side in (1, -1))
    return shape(outline, fill, "none") + path(trace(*walls))


def tank(
    a: Point, b: Point, level: float | None = None, closed: bool = False, fill: str = "liquid"
) -> Markup:
    """A vessel from its top left corner to its bottom right, filled up to y = `level`."""
    top_left, top_right, bottom_right, bottom_left = corners(a, b)
    contents = Markup() if level is None else liquid(corners((a[0], level), b), fill)
    walls = [top_left, bottom_left, bottom_right, top_right]
    return contents + path(trace(walls, closed=closed))


def opening(centre: Point, width: float, angle: float = 0, fill: str = "liquid") -> Markup:
    """A hole in a wall drawn before; liquid passes it along `angle`."""
    at = frame(centre, angle)
    return stroke(trace([at(0, -width / 2), at(0, width / 2)]), choose(FILLS, fill), 3.2)


def jet(
    start: Point,
    angle: float = 0,
    length: float = 50,
    drop: float = 16,
    width: float = 6,
    spread: float = 1.3,
    fill: str = "liquid",
    contraction: float = 1,
) -> Markup:
    """A free jet that falls by `drop` over its length and widens `spread` times.

    From a sharp-edged orifice it first narrows to `contraction` of its width.
    """
    neck = min(_NECK_WIDTHS * width / length, 1) if contraction != 1 else 0
    steps = sorted({*shares(length, length / 10), *(neck * share for share in shares(6, 1))})
    axis = [shift(polar(start, length * share, angle), 0, drop * share**2) for share in steps]

    def breadth(share: float) -> float:
        unsettled = (1 - share / neck) ** 2 if share < neck else 0
        return (1 + (spread - 1) * share) * (contraction + (1 - contraction) * unsettled)

    edges = [
        [
            along(middle, edge, breadth(share))
            for middle, edge, share in zip(axis, parallel(axis, half), steps, strict=True)
        ]
        for half in (width / 2, -width / 2)
    ]
    return shape([*edges[0], *reversed(edges[1])], fill, "none") + path(trace(*edges), "thin")


def tower(base: Point, height: float = 90, width: float = 36) -> Markup:
    """A water tower whose water level stands `height` above its base."""
    half, floor, eaves = width / 2, height - width * 0.55, height + width * 0.2
    at = frame(base, 0)
    legs = [[at(side * half * 0.8, 0), at(side * half * 0.5, floor)] for side in (-1, 1)]
    cuts = shares(floor, width * 0.6)
    braces = [
        [along(one[0], one[1], low), along(other[0], other[1], high)]
        for low, high in pairwise(cuts)
        for one, other in (legs, legs[::-1])
    ]
    roof = [at(-half - 3, eaves), at(0, eaves + width * 0.25), at(half + 3, eaves)]
    return (
        path(trace(*braces), "thin")
        + path(trace(*legs, [base, at(0, floor)]))
        + liquid(corners(at(-half, height), at(half, floor)))
        + rect(at(-half, eaves), at(half, floor))
        + shape(roof, "white")
    )
