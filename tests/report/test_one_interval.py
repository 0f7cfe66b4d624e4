"""One quantity has one interval: in the result, the pages, the workbook and the what-if."""

import io
from functools import cache

import openpyxl
import pandas as pd
import pytest
from drawings import document_of
from support import CASE_A, assess, intervals, product_b

import riskpred
from reports import details, levels, page_one, plants
from riskpred.report.main_figures import lines_of
from riskpred.report.render.workbook.book import workbook_bytes
from riskpred.report.tail.words import measure
from riskpred.results import wording

PLAN = {"letter": {"completion": 0.5, "cost_per_unit": 40}}


@cache
def weighed():
    """Product B with a price, harm and a plan, up to a horizon by which all units have retired."""
    harm = {"probability": 0.05, "severity": 3}
    return assess(product_b(600, forecast__cost_per_report=25_000, harm=harm, recall=PLAN))


def sheets(document):
    book = openpyxl.load_workbook(io.BytesIO(workbook_bytes(document)), read_only=True)
    return {sheet.title: list(sheet.values) for sheet in book}


def test_the_forecast_no_action_and_the_reserve_agree():
    document = weighed()
    last, nothing = document["forecast"][-1], document["recall"][0]
    assert last["interval"] == last["integrated"] != last["calibrated"]
    assert nothing["reports"] == {"expected": last["expected"], "interval": last["interval"]}
    costs = (last["cost"], nothing["cost"], document["reserve"])
    assert [x["interval"] for x in costs] == [[25_000 * end for end in last["interval"]]] * 3


def test_the_what_if_has_one_interval_for_the_cost():
    lines = lines_of(weighed())
    names = ("Cost of reports within 600 months", "No action: cost", "Reserve")
    assert len({(lines[name].said, lines[name].interval) for name in names}) == 1


@pytest.mark.parametrize(
    ("settings", "headline"),
    [
        ({}, "calibrated"),
        ({"forecast__cost_per_report": 10}, "calibrated"),
        ({"forecast__cost_per_report": 10, "model__warranty": 30}, "integrated"),
        ({"recall": PLAN}, "integrated"),
        ({"harm": {"probability": 0.1, "service_life": 60}}, "integrated"),
    ],
)
def test_the_count_takes_the_method_of_the_figures_beside_it(settings, headline):
    document = assess(intervals(CASE_A, **settings))
    last, nothing = document["forecast"][-1], document["recall"][0]
    assert document["headline"] == headline and last["interval"] == last[headline]
    if "model__warranty" not in settings:  # every failure is then a report
        assert nothing["failures"]["interval"] == last["interval"]
    if last["cost"]:
        assert nothing["cost"]["interval"] == last["cost"]["interval"]


@pytest.mark.parametrize(("horizon", "is_same"), [(12, True), (3, False)])
def test_a_books_reserve_is_its_cost_if_the_warranty_ends_by_the_horizon(horizon, is_same):
    batches = pd.DataFrame({"batch": ["a", "b"], "units": 2000, "age": [14, 18]})
    failures = pd.DataFrame({"batch": ["a", "b"] * 12, "age": [x / 2 + 2 for x in range(24)]})
    failures["mode"], failures["cost"] = ["x", "x", "y"] * 8, range(100, 340, 10)
    config = {
        "data": {"batches": batches, "failures": {"file": failures, "columns": {"cost": "cost"}}},
        "model": {"variation": None, "warranty": 24},
        "forecast": {"horizon": horizon, "step": 3},
    }
    book = riskpred.portfolio(config, jobs=1).to_dict()
    pairs = [(book["forecast"][-1], book), *zip(book["modes"], book["modes"], strict=True)]
    assert [a["cost"]["interval"] == b["reserve"]["interval"] for a, b in pairs] == [is_same] * 3
    assert sum(book["diagnostics"]["past"]["reports"]) == pytest.approx(24)


@pytest.mark.parametrize("make", [weighed, plants, lambda: document_of("claims")])
def test_no_other_methods_interval_is_printed(make):
    document = make()
    last, said = document["forecast"][-1], page_one(document) + details(document)
    assert wording.interval(last["interval"]) in page_one(document)
    for other in (last[method] for method in ("calibrated", "integrated", "plugin")):
        assert other == last["interval"] or wording.interval(other) not in said
    header, *_, row = sheets(document)["Forecast"]
    ends = [x for name, x in zip(header, row, strict=True) if name.startswith("90%")]
    assert ends == last["interval"]


def test_a_planning_bound_is_printed_only_if_it_says_more():
    varying, steady = plants(), document_of("recall")
    assert "planning bound" not in f"{page_one(varying)}{details(varying)}{sheets(varying)}".lower()
    last = steady["forecast"][-1]
    assert last["planning_bound"] > last["interval"][1]
    assert f"the planning bound is {last['planning_bound']:,}" in page_one(steady)
    assert "Planning bound (reports)" in sheets(steady)["Forecast"][0]


def test_the_workbook_has_the_interval_of_each_groups_rate():
    document = plants()
    numbers = [x for row in sheets(document)["Rates by group"] for x in row]
    for row in levels(document, "column"):
        assert all(pytest.approx(end) in numbers for end in row["interval"])


def test_the_workbook_has_one_interval_for_a_life():
    document = plants()
    lives = {"probability": 0.01, "age": 15.9, "profile": [15.2, 16.6], "extrapolated": False}
    document["life"] = [lives | {"use": None, "use_profile": None}]
    assert {"Life", "Life by group"} & set(sheets(document)) == {"Life by group"}
    document["life"] = [lives | {"use": 9000.0, "use_profile": [8000.0, 9900.0]}]
    _, row = sheets(document)["Life"]
    assert {8000, 9000, 9900} < set(row) and not {15.2, 15.9, 16.6} & set(row)


def test_a_percentile_has_one_interval_from_the_data():
    document = document_of("tail")
    said, book = page_one(document) + details(document), sheets(document)
    numbers = {
        round(x, 6) for rows in book.values() for row in rows for x in row if type(x) is float
    }
    for row in (row for group in document["groups"] for row in group["percentiles"]):
        assert wording.interval(row["profile"], measure) in said
        assert round(row["profile"][0], 6) in numbers
        for method in ("wald", "bootstrap_t", "bootstrap_percentile", "nonparametric_bootstrap_t"):
            assert wording.interval(row[method], measure) not in said
            assert round(row[method][0], 6) not in numbers
