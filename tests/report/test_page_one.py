"""What page one of every report says to a manager, and what it leaves to the last page."""

import numpy as np
import pandas as pd
import pytest
from drawings import document_of, tick_labels
from portfolios import warned
from support import CASE_A, assess, intervals

import riskpred
from reports import details, page_one
from riskpred.notices import Remedy
from riskpred.report.figures import draw_figure
from riskpred.report.pages import report_pages
from riskpred.report.reconciliation import PROVENANCE
from riskpred.results.calendar import round_horizons, round_waits

NAMES = ["recall", "sweep", "backtest", "coverage", "tail", "tail_study"]


def test_a_groups_name_cannot_cut_its_warning_short():
    name, strengths = "North: change of line", 100 * np.random.default_rng(1).weibull(8, 140)
    table = pd.DataFrame({"value": strengths, "group": [name] * 20 + ["South"] * 120})
    document = riskpred.tail({"data": table, "replicates": 20}).to_dict()
    (finding,) = (x["finding"] for x in document["warnings"] if x["code"] == "small_bootstrap")
    assert finding.startswith(f"Group {name}: A bootstrap on 20 values")
    assert finding.endswith("do not use it.") and finding in page_one(document)


def test_a_warning_that_the_release_stored_is_shown_whole():
    document = document_of("no_failures")
    assert document["warnings"]
    for item in document["warnings"]:
        assert item["finding"] == item["message"] and item["message"] in page_one(document)


@pytest.mark.parametrize("name", NAMES)
def test_a_finding_is_beside_the_headline_and_its_remedy_is_last(name):
    message = "The model fits poorly. Let the rate vary (model.variation: auto)."
    remedy = Remedy("Let the rate vary.", {"model.variation": "auto"})
    warnings = [warned("x", "The model fits poorly.", remedy)]
    pages = report_pages(document_of(name) | {"warnings": warnings})
    assert pages.summary[0]["kind"] == "lead"
    assert pages.summary[1]["items"] == ["The model fits poorly."]
    assert pages.appendix[pages.appendix.index(PROVENANCE) - 1]["items"] == [message]


@pytest.mark.parametrize("name", NAMES)
def test_the_report_block_is_printed_as_given(name):
    document = document_of(name)
    assert "Signature" not in page_one(document)
    given = {"author": "A. *B*", "date": "Q3", "reference": None, "notes": "#x", "sign_off": True}
    document["config"]["report"] = given
    said = page_one(document)
    assert said.startswith("Author: A. *B* · Date: Q3\n")
    assert "Notes: #x" in said and "Approved by" in said


def test_the_failures_with_no_action_have_no_second_interval():
    document = document_of("recall")
    document["recall"][0]["failures"]["interval"] = [31, 987]
    assert "987" not in page_one(document) and "987" in details(document)


def test_the_subtitle_names_the_filter_and_the_freeze():
    document = document_of("recall") | {"freeze_date": "2025-06-30"}
    document["config"]["data"]["where"] = {"Part": ["Pump"]}
    assert report_pages(document).subtitle.endswith("only Part Pump · data frozen on 2025-06-30")


@pytest.mark.parametrize(("name", "figure"), [("sweep", "forecasts"), ("backtest", "backtests")])
def test_dated_data_are_drawn_on_dates(name, figure):
    document = document_of(name) | {"freeze_date": "2025-06-30"}
    labels = tick_labels(draw_figure(document, figure).axes[0].xaxis)
    assert len(labels) > 1 and all(int(label[-4:]) > 2000 for label in labels)


def test_periods_and_waits_suit_the_unit():
    assert round_horizons(range(1, 51), "month", 5) == [12, 24, 36, 48, 50]
    assert round_horizons(range(1, 53), "weeks", 5) == [13, 26, 39, 52]
    assert round_horizons([10, 20, 30, 40, 50], "month", 3) == []
    assert round_waits(300, "hour") == [5, 10, 20, 50, 100]
    assert round_waits(100, "day") == [7, 14, 30, 90]


def test_the_waits_are_round_whatever_the_step():
    plans = {"all": {"completion": 0.5}}
    document = assess(intervals(CASE_A, 30, time_unit="month", forecast__step=10, recall=plans))
    assert [row["wait"] for row in document["waiting"][:5]] == [1, 2, 3, 6, 12]
    assert "later, by | 1 month | 2 months | 3 months | 6 months | 12 months" in details(document)


def test_page_one_says_if_retirement_starts_at_the_freeze():
    document = document_of("recall")
    assert "starts at the freeze" not in page_one(document)
    document["diagnostics"]["retires_from_freeze"] = True
    assert "starts at the freeze" in page_one(document)
