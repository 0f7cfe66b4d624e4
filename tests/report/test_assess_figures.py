"""What an assessment's figures draw is what its result says."""

import numpy as np
import pytest
from drawings import (
    Drawn,
    assert_bands,
    assert_bars,
    assert_close,
    assert_histograms,
    assert_lines,
    assert_weibull_axis,
    column,
    document_of,
    figures_of,
    from_zero,
    segments,
    tick_labels,
    vertical,
    weibull_paper,
)

each_fit = pytest.mark.parametrize("name", ["recall", "claims"])
each_result = pytest.mark.parametrize("name", ["recall", "claims", "no_failures"])


@pytest.fixture(scope="module")
def changed():
    """A result that takes the other branch of each figure, and those figures."""
    document = document_of("recall")
    found = document["diagnostics"]
    document["headline"] = "integrated"
    for row in (*document["forecast"], *document["periods"]):
        row["interval"] = row["integrated"]
    document["batches"] *= 3
    document["batches"][2] = document["batches"][2] | {"stands_out": True}
    del document["fit"]["parameters"]["shape"]
    found["history"] = None
    found["events"]["calendar"] = False
    found["events"]["marks"]["line"][0] = -1
    for key in ("sigma", "mu", "share", "relative"):  # one row of the mesh, as with a fixed shape
        found["contours"][key] = found["contours"][key][465:496]
    return document, Drawn(document)


def history_line(history, label):
    """From the start of the grid, up at each report, and level to the end."""
    end = max(history["grid"][-1], history["at"][-1]) if history["at"] else history["grid"][-1]
    counts = [0, *history["observed"]]
    return label, [history["grid"][0], *history["at"], end], [*counts, counts[-1]]


def assert_forecast(document, axes, reported):
    rows, so_far = document["forecast"], document["data"]["failures"]
    times = from_zero(rows, "horizon")
    bound = so_far + from_zero(rows, "planning_bound")
    expected = [("Expected", times, so_far + from_zero(rows, "expected"))] if so_far else []
    if document["headline"] == "calibrated":  # else it is the band's upper edge
        expected.append(("Planning bound", times, bound))
    assert_lines(axes, reported, *expected, vertical(0))
    assert_bands(axes, (times, *(so_far + from_zero(rows, document["headline"]).T)))
    bottom, top = axes.get_ylim()
    assert bottom == 0 and bound.max() < top < 1.5 * bound.max()


@each_result
def test_forecast(name):
    document = document_of(name)
    reported = history_line(document["diagnostics"]["history"], "Reported")
    assert_forecast(document, figures_of(name)["forecast"].axes[0], reported)


def test_forecast_with_another_headline_and_no_history(changed):
    document, figures = changed
    assert document["forecast"][-1]["integrated"] != document["forecast"][-1]["calibrated"]
    assert_forecast(document, figures["forecast"].axes[0], ("Reported", [0], [32]))


def test_the_forecasts_right_axis_counts_from_the_freeze():
    figure = figures_of("recall")["forecast"]
    figure.draw_without_rendering()
    (further,) = figure.axes[0].child_axes
    assert_close(further.get_ylim(), np.array(figure.axes[0].get_ylim()) - 32)
    assert_close(list(map(float, tick_labels(further.yaxis))), further.get_yticks())


@pytest.mark.parametrize("name", ["recall", "no_failures"])
def test_in_service(name):
    document, (axes,) = document_of(name), figures_of(name)["in_service"].axes
    rows = document["in_service"]
    counts = [document["fleet"]["in_service"], *column(rows, "expected")]
    assert_lines(axes, (None, from_zero(rows, "horizon"), counts))


@pytest.mark.parametrize(("with_harm", "chance"), [(True, 0.05), (False, 1)])
def test_recall(with_harm, chance):
    document = document_of("recall") | ({} if with_harm else {"risk": None})
    (axes,) = Drawn(document)["recall"].axes
    assert axes.get_ylabel() == ("Expected harms" if with_harm else "Expected failures")
    courses = zip(document["recall"], document["diagnostics"]["recall"], strict=True)
    lines = [(row["name"], [0, *x["times"]], [0, *x["failures"]]) for row, x in courses]
    assert_lines(axes, *((name, x, chance * np.array(y)) for name, x, y in lines))


@each_fit
def test_events(name):
    found, (axes,) = document_of(name)["diagnostics"]["events"], figures_of(name)["events"].axes
    lines, marks = found["lines"], found["marks"]
    assert_close(segments(axes), [[[(0, i), (-x["age"], i)] for i, x in enumerate(lines)]])
    assert tick_labels(axes.yaxis) == [f"{x['label']} ({x['units']:,.0f})" for x in lines]
    dots = axes.collections[-1]
    assert_close(dots.get_offsets().T, [marks["time"], marks["line"]])
    assert_close(dots.get_sizes(), 14 * np.array(marks["count"]))


def test_events_by_age_with_a_failure_in_no_batch(changed):
    document, figures = changed
    found, (axes,) = document["diagnostics"]["events"], figures["events"].axes
    lines = found["lines"]
    assert_close(segments(axes), [[[(0, i), (x["age"], i)] for i, x in enumerate(lines)]])
    assert_close(axes.collections[-1].get_offsets()[0], [found["marks"]["time"][0], len(lines)])
    assert tick_labels(axes.yaxis)[len(lines)] == "failures"


def test_delay():
    document, (axes,) = document_of("claims"), figures_of("claims")["delay"].axes
    raw = document["diagnostics"]["raw_delay"]
    waits = np.arange(len(raw))
    masses = {row["delay"]: row["probability"] for row in document["delay"]}
    assert_bars(
        axes,
        ("Claims on file", waits - 0.2, raw),
        ("Corrected for claims still to come", waits + 0.2, [masses.get(x, 0) for x in waits]),
    )


def test_reports_by_batch():
    document = document_of("recall")
    rows = document["batches"]
    rows[2]["stands_out"] = True
    (axes,) = Drawn(document)["reports_by_batch"].axes
    places = range(len(rows))
    assert_bars(
        axes,
        ("Observed", places, column(rows, "reports")),
        ("Stands out", [2], [rows[2]["reports"]]),
    )
    assert_lines(axes, ("Expected", places, column(rows, "expected_so_far")))
    assert tick_labels(axes.xaxis) == [row["batch"] for row in rows]


def test_reports_of_many_batches(changed):
    document, figures = changed
    expected = column(document["batches"], "expected_so_far")
    observed = column(document["batches"], "reports")
    assert_lines(
        figures["reports_by_batch"].axes[0],
        ("One batch", expected, observed),
        ("Stands out", [expected[2]], [observed[2]]),
        ("As expected", [0, expected.max()], [0, expected.max()]),
    )


def test_fraction_failing_with_retirement():
    found = document_of("recall")["diagnostics"]
    (axes,) = figures_of("recall")["fraction_failing"].axes
    curves = found["fraction"]
    assert_lines(
        axes,
        ("If none retired", curves["ages"], curves["without_retirement"]),
        ("With retirement", curves["ages"], curves["with_retirement"]),
    )
    (observed,) = axes.patches
    assert_close([observed.get_x(), observed.get_width()], [0, found["oldest_age"]])


def test_fraction_failing_without_retirement():
    curves = document_of("claims")["diagnostics"]["fraction"]
    (axes,) = figures_of("claims")["fraction_failing"].axes
    assert_lines(axes, ("Fitted", curves["ages"], curves["without_retirement"]))


@pytest.mark.parametrize(("panel", "key"), [(0, "mu"), (1, "share")])
def test_likelihood_regions(panel, key):
    mesh = document_of("recall")["diagnostics"]["contours"]
    axes = figures_of("recall")["likelihood"].axes[panel]
    peak = mesh["estimate"]
    assert_lines(axes, ("Estimate", peak[key], 1 / np.array(peak["sigma"])))
    points = np.column_stack([mesh[key], 1 / np.array(mesh["sigma"])])
    relative = np.array(mesh["relative"])
    # Half of chi-squared with 2 degrees of freedom, at 99%, 95% and 50%
    edges = [-4.60517, -2.99573, -0.69315, 1]
    (regions,) = axes.collections
    for ring, low, high in zip(regions.get_paths(), edges[:-1], edges[1:], strict=True):
        outer, *holes = (type(ring)(polygon) for polygon in ring.to_polygons())
        inside = outer.contains_points(points)
        for hole in holes:
            inside ^= hole.contains_points(points)
        assert inside[(relative > low + 0.01) & (relative < high - 0.01)].all()
        assert not inside[(relative < low - 0.01) | (relative > high + 0.01)].any()


def test_likelihood_with_a_fixed_shape(changed):
    document, figures = changed
    mesh = document["diagnostics"]["contours"]
    (axes,) = figures["likelihood"].axes
    assert_lines(axes, (None, mesh["share"], np.exp(mesh["relative"])))


@each_fit
def test_probability_plot(name):
    found = document_of(name)["diagnostics"]["probability"]
    (axes,) = figures_of(name)["probability_plot"].axes
    assert_lines(
        axes,
        ("Data", found["ages"], weibull_paper(found["shares"])),
        ("Fitted Weibull", found["line"], weibull_paper(found["fitted"])),
    )
    assert_bands(axes, (found["line"], *weibull_paper(found["band"])))
    assert_weibull_axis(axes)


@each_fit
def test_reports_over_time(name):
    found = document_of(name)["diagnostics"]
    panels = figures_of(name)["reports_over_time"].axes
    for axes, history in zip(panels, (found["by_age"], found["history"]), strict=True):
        expected = ("Expected", history["grid"], history["expected"])
        assert_lines(axes, history_line(history, "Observed"), expected)
        assert axes.lines[0].get_drawstyle() == "steps-post"


@each_fit
def test_bootstrap(name):
    document, (left, right) = document_of(name), figures_of(name)["bootstrap"].axes
    refits = document["diagnostics"]["bootstrap"]
    best = document["diagnostics"]["contours"]["estimate"]
    assert_lines(left, *((None, x["share"], 1 / np.array(x["sigma"])) for x in (refits, best)))
    assert_histograms(right, (refits["counts"], refits["edges"]))
    assert_lines(right, vertical(document["forecast"][-1]["expected"], "Estimate"))


def test_bootstrap_of_a_family_with_no_shape(changed):
    document, figures = changed
    refits = document["diagnostics"]["bootstrap"]
    best = document["diagnostics"]["contours"]["estimate"]
    left, _ = figures["bootstrap"].axes
    assert_lines(left, *((None, x["share"], x["sigma"]) for x in (refits, best)))
    assert left.get_ylabel() == "Spread σ"
