"""The shared cases that turn on a forecast, from their files to a finished run, by the app's forms.

    pytest -n0 benchmarks/app_cases.py -o pythonpath="tests tests/app ."

RISKPRED_REFERENCE_DATA must be set. The right results are those of the cases' README: a
simulation's truth, or an independent fit. tests/app/test_app_cases.py has the other cases.
"""

import json
import time

import pytest
from app_support import client_for
from case_support import FREEZE, HORIZON, UNIT, Case
from support import ROOT, estimates

import riskpred

JUNE = {FREEZE: "2025-06-30"}
A_YEAR = {HORIZON: "12"}
TWO_YEARS_COVER = {"model.warranty": "24"}
STEADY = {"model.variation": "It is steady"}


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    with client_for(tmp_path_factory.mktemp("cases")) as client:
        yield client


def run(case, button="Run assessment"):
    """Press the button, and give the run's result once its report is on the screen."""
    page = case.page.follow("3 Results").press(button)
    while page.client.get(f"{page.address}/progress").json()["running"]:
        time.sleep(0.2)
    assert any(page.open(page.address).root.all("iframe")), page.text
    return page.client.get(f"{page.address}/files/results.json").json()


def holds(result, truth):
    last = result["forecast"][-1]
    lower, upper = last[result["headline"]]
    print(f"{result['title']}: {last['expected']:,.1f} ({lower:,} to {upper:,}); truth {truth:,}")
    return lower <= truth <= upper


def rows(*cells):
    """What a field of ticks or rows sends."""
    return json.dumps(cells)


@pytest.mark.parametrize(
    ("name", "answers", "assumptions", "truth"),
    [
        ("late_claims_one_date", JUNE, A_YEAR, 1023),
        ("late_claims_two_dates", JUNE, A_YEAR, 990),
        ("stock_before_sale", JUNE, A_YEAR, 962),
        ("stale_export", {}, A_YEAR, 583),
        ("start_known_if_failed", {}, A_YEAR, 335),
        ("lognormal_fleet", {UNIT: "month", HORIZON: "24"}, {}, 161_570),
        ("claims_near_warranty_end", JUNE, A_YEAR | TWO_YEARS_COVER, 535),
    ],
)
def test_the_interval_holds_the_truth(client, name, answers, assumptions, truth):
    assert holds(run(Case(client, name, answers).assume(assumptions)), truth)


@pytest.mark.parametrize(
    ("name", "answers", "assumptions", "expected"),
    [
        ("dates_from_1904", JUNE, STEADY, 66.08),
        ("parquet_int96", JUNE, STEADY, 66.08),
        ("parquet_uuid", JUNE, STEADY, 66.08),
        ("nevada_future_zeros", {}, STEADY | A_YEAR, 820.63),
    ],
)
def test_the_steady_forecast(client, name, answers, assumptions, expected):
    case = Case(client, name, answers).assume(assumptions)
    assert run(case)["forecast"][-1]["expected"] == pytest.approx(expected, abs=0.01)


def test_late_claims_in_a_book(client):
    case = Case(client, "late_claims_portfolio", JUNE).assume(A_YEAR | TWO_YEARS_COVER)
    lower, upper = run(case, "Run portfolio")["reserve"]["interval"]
    assert lower < 104_700 < upper


def test_a_short_delay(client):
    exact = {f"data.{x}.date_precision": "exact days" for x in ("batches", "failures")}
    result = run(Case(client, "short_delay", exact).assume(A_YEAR))
    assert result["fleet"]["failed_unreported"] == pytest.approx(65, rel=0.15)


def test_a_recall_by_batch(client):
    case = Case(client, "recall_by_batch", {FREEZE: "2024-12-31"}).assume(A_YEAR)
    for batch in ("good", "bad"):
        case.assume({"new_plan": batch, "recall..completion": "1", "recall..batches": rows(batch)})
    averted = {x["name"]: x["failures_averted"]["expected"] for x in run(case)["recall"]}
    assert averted["bad"] > 10 * averted["good"]


def test_columns_that_only_failed_units_have(client):
    case = Case(client, "screen_names_missingness", {UNIT: "day", HORIZON: "365"})
    named = [x["remedies"][0]["settings"] for x in run(case)["warnings"] if x["remedies"]]
    assert [x for x in named if x] == [{"model.variation.by": ["fuel"]}]
    assert holds(run(case.assume({"model.variation.by": rows("fuel")})), 85.5)


def test_lots_of_strengths(client):
    (group,) = run(Case(client, "lot_column_unused"), "Run ")["groups"]
    bounds = {x["probability"]: x["lower_bound"] for x in group["percentiles"]}
    assert bounds[0.01] == pytest.approx(31, rel=0.1)


def test_open_ends_of_strengths(client):
    case = Case(client, "tail_inf_ends", {"s.csv": "Strengths"}).answer()
    case.assume({"distribution": "Normal", "censor_above_quantile": "none"})
    (group,) = run(case, "Run ")["groups"]
    found = estimates(group)
    assert (found["mu"], found["sigma"]) == pytest.approx((36.89, 4.61), abs=0.006)


def test_a_repair_date_beside_a_report_date(client):
    page = Case(client, "header_changes_ages", {FREEZE: "2024-06-30"}).page
    assert (page["What Repair Date is"], page["What report_date is"]) == (
        "Failure date",
        "Report date",
    )


@pytest.mark.parametrize(
    ("name", "remedy"),
    [("cost_placeholder", "placeholder or a slip"), ("cost_of_open_claims", "still open")],
)
def test_costs_that_stand_for_none(client, name, remedy):
    case = Case(client, name, JUNE).choose(remedy).assume(A_YEAR | TWO_YEARS_COVER)
    assert run(case)["reserve"]["expected"] == pytest.approx(75_000, rel=0.05)


def test_an_extended_warranty(client):
    case = Case(client, "warranty_extended", {UNIT: "month", HORIZON: "36"})
    page = case.assume({"model.warranty": "36"}).page
    page.press("is longer from now on")
    assert holds(run(case), 2700)


def test_a_filter_on_claims_alone(client):
    case = Case(client, "where_on_claims_only", {FREEZE: "2024-12-31"})
    page = case.assume({"data.where": rows(["plant", "", ["North"]])}).page
    assert "all units of shipments.csv were counted" in page.text


def test_durations_in_an_ods_workbook(client):
    case = Case(client, "ods_durations", {UNIT: "hour", HORIZON: "3000"}).assume(STEADY)
    example = {"extends": str(ROOT / "configs/life_table.yaml"), "model": {"variation": None}}
    assert estimates(run(case)) == pytest.approx(estimates(riskpred.assess(example).to_dict()))


def test_a_group_of_one_failed_unit(client):
    harm = {"harm.probability": "0.001", "harm.severity": "2", "harm.service_life": "60"}
    case = Case(client, "worst_group_of_one", JUNE)
    risk = run(
        case.assume(A_YEAR | TWO_YEARS_COVER | harm | {"model.variation.by": rows("plant")})
    )["risk"]
    assert risk["level"] == "medium" and risk["worst"]["units"] > 1


def test_a_recall_a_year_old(client):
    case = Case(client, "recall_under_way", {UNIT: "month", HORIZON: "24"})
    result = run(
        case.assume({"new_plan": "first", "recall..start": "-12", "recall..completion": "0.7"})
    )
    assert result["fleet"]["unremedied"] == pytest.approx(10_783, rel=0.01) and holds(result, 242)


def test_a_life_far_beyond_the_data(client):
    case = Case(client, "b10_far_out", {UNIT: "hour", HORIZON: "5000"})
    (row,) = run(case.assume({"forecast.life.probabilities": "0.1"}))["life"]
    assert row["extrapolated"]


def test_the_share_that_fails_at_least_once(client):
    case = Case(client, "share_with_repeats", {UNIT: "day", HORIZON: "365"})
    lives = run(case.assume({"forecast.life.ages": "1000"}))["life"]
    (row,) = (x for x in lives if x["age"] == 1000)
    assert row["probability"] == pytest.approx(0.47, abs=0.03)
