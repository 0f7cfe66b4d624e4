"""What the reports of sweep, backtest and coverage say, with variation and without."""

import pytest
from drawings import assert_bars, document_of, tick_labels
from portfolios import warned

from reports import details, page_one
from riskpred.report.figures import draw_figure
from riskpred.results import wording

AUTO = {"calendar": True, "season": False, "build": True, "age": True, "by": [], "changes": []}
ONE_METHOD = {"calibrated": None, "plugin": None, "headline": "integrated"}


def vary(cell):
    cell |= {"fit": None, "headline": "integrated", "varies": True}
    for row in cell["forecast"]:
        row |= {"calibrated": None, "plugin": None, "interval": row["integrated"]}
        row["planning_bound"] = row["integrated"][1]


def warn(document, code):
    document["warnings"].append(warned(code, "A warning."))


def test_a_steady_sweep():
    document = document_of("sweep")
    assert "bounds assume a steady rate and alike units" in page_one(document)
    assert "exp(−AIC/2)" in details(document) and "as ordinary" not in details(document)


def test_a_sweep_of_steady_and_varying_cells():
    document = document_of("sweep")
    vary(document["cells"][0])
    warn(document, "pooled_by_priors")
    assert "In 3 of the 4 sets, the intervals and bounds assume" in page_one(document)
    said = details(document)
    assert "retirement shape 1.5 | – | – | – | " in said
    assert "prior weights alone" in said and "AIC" not in said


def test_varying_cells_are_said_to_be_pooled_by_their_evidence():
    document = document_of("sweep")
    document["cells"][0]["varies"] = True
    assert "prior weight times evidence" in details(document)


def test_a_sweep_of_varying_cells_has_no_parameters():
    document = document_of("sweep")
    for cell in document["cells"]:
        vary(cell)
    assert "Cell | Weight | Expected | Interval\n" in details(document)
    assert "steady" not in page_one(document)


@pytest.mark.parametrize(
    ("given", "said"),
    [
        (None, "rate steady"),
        ("auto", "rate varying"),
        ({}, "rate varying"),
        ({"by": ["plant"], "season": False}, "rate varying (by plant, season off)"),
    ],
)
def test_the_label_of_a_swept_variation(given, said):
    assert wording.cell({"model.variation": given}, None) == said


def test_a_swept_variation_on_page_one_and_in_the_figures():
    document = document_of("sweep")
    key = "model.variation"
    document["diagnostics"]["factors"][0] = {"key": key, "values": ["none", "auto"]}
    document["sensitivity"][0] |= {"key": key, "lowest_at": "none", "highest_at": "auto"}
    assert "if it is steady, against" in page_one(document)
    assert tick_labels(draw_figure(document, "heat_map").axes[0].yaxis) == ["steady", "varying"]
    bars = draw_figure(document, "tornado").axes[0]
    assert [text.get_text() for text in bars.texts[:2]] == ["steady", "varying"]


def test_a_sweep_keeps_plans_off_page_one_if_a_batch_stands_out():
    document = document_of("sweep")
    assert "“letter”" in page_one(document)
    warn(document, "batch_stands_out")
    assert "“letter”" not in page_one(document) and "left off this page" in page_one(document)
    assert len(draw_figure(document, "tornado").axes) == 1
    assert "Do not choose between plans" in details(document)


@pytest.mark.parametrize(("start", "is_said"), [(-6, True), (1, False)])
def test_a_backtest_says_that_it_knows_how_a_recall_went(start, is_said):
    document = document_of("backtest")
    document["config"]["recall"] = {"Letter": {"start": start, "completion": 0.5}}
    assert ("how the recall under way went on" in page_one(document)) is is_said


def test_a_backtest_with_variation_has_no_planning_bound():
    document = document_of("backtest")
    assert "| Bound |" in page_one(document) and "Failure rate | steady" in page_one(document)
    document["config"]["model"]["variation"] = AUTO
    document["worked_out"]["varies"] = True
    for row in document["rewinds"]:
        row |= ONE_METHOD | {"interval": row["integrated"]}
        row["planning_bound"] = row["integrated"] and row["integrated"][1]
    assert "bound" not in page_one(document).lower()
    lines = draw_figure(document, "backtests").axes[0].lines
    assert "Planning bound" not in [line.get_label() for line in lines]
    assert "may vary by build date, calendar month and age" in page_one(document)


def test_coverage_with_variation():
    document = document_of("coverage")
    assert "The simulated fleets have a steady rate" in page_one(document)
    document["config"]["model"]["variation"] = AUTO
    document["worked_out"]["varies"] = True
    document["truth"]["varies"] = True
    rows = [x for x in document["rows"] if x["method"] in ("integrated", "planning_bound")]
    document["rows"] = [row | {"below": 0.04, "above": 0.07} for row in rows]
    said = page_one(document)
    assert "The 90% interval held 89% of the time" in said and "| Planning bound |" not in said
    assert "own draw of the fitted effects" in said
    assert "Failure rate | each fleet takes its own draw" in details(document)
    horizons = len(rows) // 2
    above = draw_figure(document, "misses").axes[1]
    assert_bars(above, ("Prediction interval", range(horizons), [0.07] * horizons))
