"""The small charts of parts and alarms, as data for the renderer to draw."""

import math
from collections.abc import Sequence
from itertools import pairwise
from statistics import median

from riskpred.report.blocks import Chart, Mark, Point
from riskpred.report.field.portfolio.phrases import best
from riskpred.report.field.timeline import date_ticks
from riskpred.results import wording
from riskpred.results.field.portfolio import Alarm, AlarmChart, Panel, PartRate, PortfolioDocument
from riskpred.results.field.sections import Steps

BAR_GAP = 0.1  # of a period, on each side


def first_time(document: PortfolioDocument) -> float:
    """The time at which the charts of reports so far start, the same for every part."""
    return min([0.0, *document["diagnostics"]["history"]["at"]])


def staircase(history: Steps, start: float) -> list[Point]:
    """The corners of the cumulative reports, from the start to the freeze."""
    corners = [(min([start, *history["at"]]), 0.0)]
    for time, count in zip(history["at"], history["observed"], strict=True):
        corners += [(time, corners[-1][1]), (time, count)]
    return [*corners, (max(corners[-1][0], 0.0), corners[-1][1])]


def part_chart(document: PortfolioDocument, panel: Panel, so_far: int) -> Chart:
    ahead = list(zip(panel["horizons"], panel["expected"], panel["intervals"], strict=True))
    now: Point = (0.0, so_far)
    lower = [(time, so_far + bounds[0]) for time, _, bounds in ahead]
    upper = [(time, so_far + bounds[1]) for time, _, bounds in ahead]
    marks = [Mark(kind="band", points=[now, *upper, *reversed(lower)])]
    shown = [(time, best(count, bounds)) for time, count, bounds in ahead]
    if expected := [(time, so_far + count) for time, count in shown if count is not None]:
        marks.append(Mark(kind="expected", points=[now, *expected]))
    if panel["history"]["at"]:
        reported = staircase(panel["history"], first_time(document))
        marks.append(Mark(kind="reported", points=reported))
    chart = _framed(document, marks, most=4)
    chart["marks"].insert(0, Mark(kind="freeze", points=[(0.0, 0.0), (0.0, chart["top"])]))
    return chart


def alarm_chart(document: PortfolioDocument, alarm: Alarm, counts: AlarmChart) -> Chart | None:
    times = counts["times"]  # at which each build or period starts
    if not times:
        return None
    usual = median([b - a for a, b in pairwise(times)] or [1.0])
    ends = [min(b, a + 1.2 * usual) for a, b in pairwise([*times, times[-1] + usual])]
    before: list[Point] = []
    since: list[Point] = []
    expected: list[Point] = []
    for start, end, count, mean in zip(
        times, ends, counts["observed"], counts["expected"], strict=True
    ):
        gap = BAR_GAP * (end - start)
        bars = since if (start + end) / 2 > alarm["time"] else before
        bars += [(start + gap, count), (end - gap, count)]
        expected += [(start, mean), (end, mean)]
    marks = [
        Mark(kind="bars", points=before),
        Mark(kind="alarming bars", points=since),
        Mark(kind="expected", points=expected),
    ]
    return _framed(document, [mark for mark in marks if mark["points"]], most=5)


def rate_chart(document: PortfolioDocument, rates: list[PartRate]) -> Chart | None:
    """A part's rate by build, if it has several."""
    builds = [(x["time"], x) for x in rates if x["time"] is not None]
    if len(builds) < 2:
        return None
    lower, upper = ([(time, x["interval"][end]) for time, x in builds] for end in (0, 1))
    marks = [
        Mark(kind="band", points=[*upper, *reversed(lower)]),
        Mark(kind="expected", points=[(time, x["ratio"]) for time, x in builds]),
    ]
    chart = _framed(document, marks, most=5)
    chart["y_ticks"] = _labelled(_round_values(0, chart["top"], 4))
    return chart


def _framed(document: PortfolioDocument, marks: list[Mark], most: int) -> Chart:
    times, counts = zip(*(point for mark in marks for point in mark["points"]), strict=True)
    left, right, top = min(times), max(times), 1.04 * max(*counts, 1)
    dates = list(date_ticks(document, left, right, most).items())
    return Chart(
        left=left,
        right=right,
        top=top,
        x_ticks=dates if len(dates) > 1 else _labelled(_round_values(left, right, most)),
        y_ticks=_labelled([y for y in _round_values(0, top, 4) if y % 1 == 0]),
        marks=marks,
    )


def _round_values(low: float, high: float, most: int) -> list[float]:
    least = (high - low) / most
    power = 10.0 ** math.floor(math.log10(least))
    step = next((m * power for m in (1, 2, 5) if m * power >= least), 10 * power)
    return [round(i * step, 9) for i in range(math.ceil(low / step), math.floor(high / step) + 1)]


def _labelled(values: Sequence[float]) -> list[tuple[float, str]]:
    return [(value, wording.exact(value).replace("-", "−")) for value in values]
