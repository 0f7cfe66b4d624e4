"""A card's chart in the coordinates of its SVG picture."""

from dataclasses import dataclass

from riskpred.report.blocks import Chart, Mark

TOP = 6.0  # room for the highest label


@dataclass(frozen=True)
class Drawing:
    width: float
    left: float
    right: float
    bottom: float
    x_ticks: list[tuple[float, str]]
    y_ticks: list[tuple[float, str]]
    marks: list[tuple[str, str]]  # the kind, and the points as SVG lists them


def lay_out(chart: Chart, across: int) -> Drawing:
    """The chart in SVG coordinates. Narrower cards get fewer units, so labels keep their size."""
    width = round(640 / across)
    left = 6 + 5 * max([3, *(len(label) for _, label in chart["y_ticks"])])
    right, bottom = width - 12, round(TOP + 0.3 * width)

    def x_of(x: float) -> float:
        share = (x - chart["left"]) / (chart["right"] - chart["left"])
        return round(left + (right - left) * share, 1)

    def y_of(y: float) -> float:
        return round(bottom - (bottom - TOP) * y / chart["top"], 1)

    return Drawing(
        width,
        left,
        right,
        bottom,
        [(x_of(x), label) for x, label in chart["x_ticks"]],
        [(y_of(y), label) for y, label in chart["y_ticks"]],
        [
            (mark["kind"], " ".join(f"{x_of(x)},{y_of(y)}" for x, y in _outline(mark)))
            for mark in chart["marks"]
        ],
    )


def _outline(mark: Mark) -> list[tuple[float, float]]:
    points = mark["points"]
    if mark["kind"] not in ("bars", "alarming bars"):
        return points
    tops = zip(points[::2], points[1::2], strict=True)
    return [corner for a, b in tops for corner in ((a[0], 0.0), a, b, (b[0], 0.0))]
