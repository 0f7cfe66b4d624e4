"""The shared cases that turn on how files are read, taken through the Data screen.

The right results are those of the cases' README. benchmarks/app_cases.py has the other cases.
"""

import pytest
from app_support import client_for
from case_support import UNIT, Case
from support import assess, estimates

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    with client_for(tmp_path_factory.mktemp("cases")) as client:
        yield client


@pytest.mark.parametrize(
    ("name", "answers", "totals"),
    [
        ("erp_headers", {}, (12_556, 174)),
        ("numeric_dates", {}, (12_556, 174)),
        ("chart_with_blanks", {}, (15_300, 284)),
        ("triangle_ages_in_months", {}, (12_200, 560)),
        ("life_taken_for_strengths", {}, (400, 70)),
        ("units_and_claims_swapped", {}, (60, 15)),
        ("status_1_and_2", {UNIT: "day", "2 (5 rows)": "Failed", "1 (2 rows)": "running"}, (7, 5)),
    ],
)
def test_the_totals(client, name, answers, totals):
    assert Case(client, name, answers).totals == totals


def test_november_is_read_as_october_was(client):
    case = Case(client, "sap_headers", file="october.xlsx")
    assert case.totals == (12_556, 174)
    case.page.drop(case.files / "november.xlsx").press("Use these sheets")
    assert case.page["last day"].startswith("2026-11") and not case.page.of_class("guess")
    assert case.answer().totals == (13_076, 191)


@pytest.mark.parametrize(
    ("name", "answers", "totals", "fit"),
    [
        ("age_is_status", {}, (12, 5), {"shape": 1.259, "scale": 1782}),
        ("failure_counts_ignored", {UNIT: "hour"}, (26, 23), {"shape": 4.246}),
        ("failed_and_suspended_counts", {}, (2950, 45), {"shape": 2.782, "scale": 18.40}),
        ("repair_history_as_units", {UNIT: "day"}, (12, 27), {"shape": 1.300}),
        ("repair_history_refused", {}, (12, 27), {"shape": 1.300}),
        ("interval_bounds_not_found", {}, (12, 7), {"shape": 0.929, "scale": 11.31}),
    ],
)
def test_the_fit(client, name, answers, totals, fit):
    case = Case(client, name, answers)
    assert case.totals == totals
    found = estimates(assess({"extends": str(case.config), "forecast": {"replicates": 20}}))
    assert {x: found[x] for x in fit} == pytest.approx(fit, rel=6e-4)


@pytest.mark.parametrize(
    ("name", "remedy", "rows", "totals"),
    [
        ("claim_twice", "count each once", [41, 42], (12_556, 174)),
        ("sales_month_twice", "count each once", [13, 14], (12_556, 174)),
        ("pasted_twice", "count each once", [2, 3, 4, 20, 21, 22], (18, 6)),
        ("claim_contradicts_unit", "go by the list of units", [2], (30, 3)),
        ("placeholder_date", "right as they are", [20], (19, 6)),
        ("half_converted_dates", "right as they are", [2, 12], (18, 6)),
    ],
)
def test_what_is_asked_at_its_rows(client, name, remedy, rows, totals):
    assert Case(client, name).choose(remedy, rows).totals == totals


def test_bad_dates_are_all_named_at_once(client):
    notices = Case(client, "bad_dates").page.of_class("notice")
    rows = [next(row.all("th")).text for x in notices for row in list(x.all("tr"))[1:]]
    assert sorted(rows) == [str(row) for row in range(31, 37)]


def test_batches_of_strengths_are_lots(client):
    case = Case(client, "batch_as_status")
    assert case.totals == (18, 1)
    assert "Lot" in [case.page[x.get("name")] for x in case.page.of_class("taken")]
