"""What the figures of `tail` and `tail-study` draw is what their results say."""

import numpy as np
import pytest
from drawings import (
    Drawn,
    assert_bands,
    assert_close,
    assert_histograms,
    assert_lines,
    assert_weibull_axis,
    bars,
    column,
    document_of,
    figures_of,
    from_zero,
    horizontal,
    segments,
    tick_labels,
    vertical,
    weibull_paper,
)

from riskpred.results import wording


@pytest.fixture(scope="module")
def document():
    """With an outlier in each group and a second percentile, which the stored one lacks."""
    found = document_of("tail")
    found["config"]["probabilities"].append(0.1)
    for group, own in zip(found["groups"], found["diagnostics"]["groups"], strict=True):
        own["box"]["outliers"].append(300)
        own["histograms"].append({"counts": [3, 5], "edges": [600, 650, 700]})
        for rows in (group["percentiles"], group["cuts"]):
            rows += [row | {"probability": 0.1, "estimate": row["estimate"] + 30} for row in rows]
    return found


@pytest.fixture(scope="module")
def figures(document):
    return Drawn(document)


@pytest.fixture
def groups(document):
    return list(zip(document["groups"], document["diagnostics"]["groups"], strict=True))


def test_by_cut(document, figures):
    panels = figures["tail_by_cut"].axes
    assert [axes.get_title("left") for axes in panels] == ["5th percentile", "10th percentile"]
    for i, axes in enumerate(panels):
        lines, bands = [], []
        for group in document["groups"]:
            used = group["percentiles"][i]
            rows = [row for row in group["cuts"] if row["probability"] == used["probability"]]
            cuts = column(rows, "cut_quantile")
            lines.append((group["name"], cuts, column(rows, "estimate")))
            lines.append((None, [group["cut_quantile"]], [used["estimate"]]))
            bands.append((cuts, *column(rows, "wald").T))
        if i == 0:
            lines.append(("The cut used", [], []))
        assert_lines(axes, *lines)
        assert_bands(axes, *bands)


def test_one_vast_interval_does_not_flatten_the_chart_by_cut():
    document = document_of("tail")
    rows = [row for group in document["groups"] for row in group["cuts"]]
    ends = column(rows, "wald")
    rows[-1]["wald"][1] = 1e9
    bottom, top = Drawn(document)["tail_by_cut"].axes[0].get_ylim()
    assert bottom < column(rows, "estimate").min() < column(rows, "estimate").max() < top
    assert top - bottom < 5 * np.ptp(ends)


def test_probability_plot(groups, figures):
    for axes, (group, found) in zip(figures["tail_probability"].axes, groups, strict=True):
        x, y = np.array(found["values"]), weibull_paper(found["shares"])
        kept, line = x <= group["cut_value"], weibull_paper(found["line"])
        assert_lines(
            axes,
            ("Kept", x[kept], y[kept]),
            (None, x[~kept], y[~kept]),
            ("Fitted Weibull", found["fitted"], line),
            ("The same with no cut", found["uncut"], line),
            *(
                (wording.capitalised(wording.family(name)), curve, line)
                for name, curve in found["rivals"].items()
            ),
        )
        bands = [(x, *weibull_paper(found[key])) for key in ("simultaneous", "pointwise")]
        assert_bands(axes, *bands, step="post")
        assert_weibull_axis(axes)


def test_bootstrap(groups, figures):
    first, second = figures["tail_bootstrap"].axes
    for i, axes in enumerate((first, second)):
        histograms = [found["histograms"][i] for _, found in groups]
        assert_histograms(axes, *((x["counts"], x["edges"]) for x in histograms))
        assert_lines(axes, *(vertical(group["percentiles"][i]["estimate"]) for group, _ in groups))


@pytest.mark.parametrize("panel", [0, 1])
def test_beliefs(groups, figures, panel):
    axes = figures["tail_beliefs"].axes[panel]
    lines = []
    for group, found in groups:
        posterior = found["beliefs"][panel]["posterior"]
        middles = np.convolve(posterior["edges"], [0.5, 0.5], "valid")
        lines.append((f"Posterior, {group['name']}", middles, posterior["density"]))
    assert_lines(axes, *lines)
    prior = found["beliefs"][panel]["prior"]
    assert_histograms(axes, (prior["density"], prior["edges"]))


def test_boxes(groups, figures):
    axes, _ = figures["tail_data"].axes
    lines, boxes, whiskers = [], [], []
    for i, (group, found) in enumerate(groups):
        described, outliers = group["description"], found["box"]["outliers"]
        lines.append((None, [i - 0.25, i + 0.25], [described["median"]] * 2))
        lines.append((None, [i] * len(outliers), outliers))
        boxes.append([[i], [described["q1"]], [described["q3"]]])
        whiskers.append([[(i, end) for end in found["box"]["whiskers"]]])
    assert_lines(axes, *lines)
    assert_close(list(bars(axes).values()), boxes)
    assert_close(segments(axes), whiskers)
    assert tick_labels(axes.xaxis) == [group["name"] for group, _ in groups]


def test_run_chart(document, figures):
    run = {key: np.array(found) for key, found in document["diagnostics"]["run"].items()}
    lines = [
        (group["name"], run["order"][run["group"] == i], run["values"][run["group"] == i])
        for i, group in enumerate(document["groups"])
    ]
    assert_lines(figures["tail_data"].axes[1], *lines)


def test_curves(document, groups, figures):
    (axes,) = figures["tail_curves"].axes
    lines = []
    for group, _ in groups:
        rows = [row for row in document["kaplan_meier"] if row["group"] == group["name"]]
        x = [rows[0]["value"], *column(rows, "value")]
        lines.append((group["name"], x, from_zero(rows, "failed")))
    (span,) = document["curves_differ"]
    assert_lines(axes, *lines, ("The curves differ", [span["from"], span["to"]], [-0.04, -0.04]))
    assert_bands(axes, *((x["values"], *x["pointwise"]) for _, x in groups), step="post")


def test_residuals(document, figures):
    (axes,) = figures["tail_residuals"].axes
    lines = [
        (group["name"], own["z"], weibull_paper(own["shares"]))
        for group, own in zip(document["groups"], document["diagnostics"]["residuals"], strict=True)
    ]
    heights = np.concatenate([y for _, _, y in lines])
    ends = [heights.min(), heights.max()]
    assert_lines(axes, *lines, ("The model", ends, ends))
    assert_weibull_axis(axes)


def test_study_errors():
    document, panels = document_of("tail_study"), figures_of("tail_study")["study_errors"].axes
    for axes, probability in zip(panels, document["config"]["probabilities"], strict=True):
        own = [row for row in document["rows"] if row["probability"] == probability]
        by_cut = {row["cut_quantile"] or 1: row for row in own}
        automatic = by_cut.pop("auto")
        cuts = sorted(by_cut)
        rows = [by_cut[cut] for cut in cuts]
        assert_lines(
            axes,
            ("RMSE", cuts, column(rows, "scaled_rmse")),
            ("Bias", cuts, column(rows, "scaled_bias")),
            horizontal(automatic["scaled_rmse"], "RMSE of the automatic cut"),
            horizontal(0),
        )
