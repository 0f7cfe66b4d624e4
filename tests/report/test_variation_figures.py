"""What the figures of a rate that varies draw is what the result says."""

from datetime import date

import numpy as np
import pytest
from drawings import (
    assert_bands,
    assert_close,
    assert_lines,
    assert_weibull_axis,
    column,
    document_of,
    from_zero,
    horizontal,
    segments,
    tick_labels,
    vertical,
    weibull_paper,
)

from reports import levels, plants, value
from riskpred.report.figures import draw_figure

CHANGE = vertical(-18.0, "Stated change")  # 1 January 2024, from the end of June 2025


def assert_ratios(axes, places, rows, *others):
    assert_lines(axes, ("Estimate", places, column(rows, "ratio")), horizontal(1), *others)
    intervals = column(rows, "interval")
    assert_bands(axes, (places, *intervals.T))
    low, high = axes.get_ylim()
    assert axes.get_yscale() == "log" and low < intervals.min() and intervals.max() < high
    assert_close(list(map(float, tick_labels(axes.yaxis))), axes.get_yticks())


def test_rate_by_build():
    document = plants()
    (axes,) = draw_figure(document, "rate_by_build").axes
    rows = levels(document, "build")
    assert_ratios(axes, column(rows, "time"), rows, CHANGE)
    assert dict(zip(tick_labels(axes.xaxis), axes.get_xticks(), strict=True))["Jan 2024"] == -18


def test_builds_with_no_freeze_date_count_from_the_freeze():
    (axes,) = draw_figure(plants() | {"freeze_date": None}, "rate_by_build").axes
    assert axes.get_xlabel() == "Build date, from the freeze (months)"


def test_dates_on_an_axis_in_days():
    document = document_of("claims") | {"time_unit": "day"}
    for row in document["in_service"]:
        row["horizon"] *= 100 / document["in_service"][-1]["horizon"]
    (axes,) = draw_figure(document, "in_service").axes
    assert tick_labels(axes.xaxis) == ["Jul 2025", "Aug 2025", "Sep 2025", "Oct 2025"]
    days = [(date(2025, month, 1) - date(2025, 7, 1)).days for month in (7, 8, 9, 10)]
    assert_close(axes.get_xticks(), days)


def test_claims_by_build():
    document = plants()
    (axes,) = draw_figure(document, "claims_by_build").axes
    times = column(levels(document, "build"), "time")
    rows = document["diagnostics"]["variation"]["claims_at_age"]
    assert len(rows) > 1
    lines = [(f"By {row['age']:g} months", times, row["per_thousand"]) for row in rows]
    assert_lines(axes, *lines, CHANGE)


def test_claims_leave_out_a_build_with_very_few_units():
    document = plants()
    levels(document, "build")[1]["units"] = 5
    (axes,) = draw_figure(document, "claims_by_build").axes
    assert np.isnan(axes.lines[0].get_ydata()[:3]).tolist() == [False, True, False]


def test_rate_by_calendar():
    document = plants()
    left, right = draw_figure(document, "rate_by_calendar").axes
    rows = levels(document, "calendar")
    assert_ratios(left, column(rows, "time"), rows)
    assert_ratios(right, range(1, 13), levels(document, "season"))
    assert (right.get_xticks()[1], tick_labels(right.xaxis)[1]) == (3, "Mar")


@pytest.mark.parametrize(("factor", "units"), [(1, 1000), (1e-4, 1_000_000)])
def test_rate_by_age(factor, units):
    document = plants()
    found = document["diagnostics"]["variation"]["rate_by_age"]
    rate, band = factor * np.array(found["rate"]), factor * np.array(found["band"])
    found |= {"rate": rate.tolist(), "band": band.tolist()}
    (axes,) = draw_figure(document, "rate_by_age").axes
    assert_lines(axes, ("Estimate", found["ages"], units * rate))
    assert_bands(axes, (found["ages"], *(units * band)))
    assert axes.get_yscale() == "log" and axes.get_ylabel().endswith(f"per {units:,} units")


def assert_groups(axes, rows, *others):
    places = range(len(rows))
    assert_lines(axes, ("Estimate", column(rows, "ratio"), places), vertical(1), *others)
    assert_close(segments(axes), [[[(x, i) for x in rows[i]["interval"]] for i in places]])
    assert tick_labels(axes.yaxis) == [row["level"] for row in rows]
    assert axes.get_xscale() == "log"


def test_rate_by_group():
    document = plants()
    rows = sorted(levels(document, "column"), key=lambda row: -row["ratio"])
    axes = draw_figure(document, "rate_by_group").axes[0]
    assert rows[0]["level"] == "South"
    assert_groups(axes, rows)
    reference = max(rows, key=lambda row: row["units"])
    assert axes.get_title() == f"Against Plant {reference['level']}"


def test_of_many_groups_the_highest_and_lowest_are_drawn():
    document = plants()
    rows = [value(f"v{i}", i, [i**0.9, i**1.1]) for i in range(200, 0, -1)]
    variation = document["variation"]
    variation["levels"] = [x for x in variation["levels"] if x["kind"] != "column"] + rows[::-1]
    axes = draw_figure(document, "rate_by_group").axes[0]
    assert_groups(axes, rows[:12] + rows[-4:], horizontal(11.5, "Others left out"))


def test_probability_by_group():
    document = plants()
    (axes,) = draw_figure(document, "probability_by_group").axes
    lines = []
    for group in document["diagnostics"]["variation"]["groups"]:
        lines.append((group["label"], group["ages"], weibull_paper(group["shares"])))
        lines.append((None, group["line"], weibull_paper(group["fitted"])))
    assert len(lines) == 6
    assert_lines(axes, *lines)
    assert_weibull_axis(axes)


def test_scope():
    document = plants()
    (axes,) = draw_figure(document, "scope").axes
    units, failures = (from_zero(document["scope"], key) for key in ("units", "failures"))
    shares = failures / failures[-1]
    half = np.argmax(shares >= 0.5)
    assert_lines(
        axes,
        ("Worst batches first", units, shares),
        ("Units taken at random", [0, units[-1]], [0, 1]),
        (f"The worst {units[half]:,.0f}", [units[half]], [shares[half]]),
    )
