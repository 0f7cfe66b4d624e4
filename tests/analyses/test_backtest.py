"""A rewound fleet is the fleet that a user would have had on that day."""

import fleets
import pandas as pd
import pytest
from support import (
    CASE_A,
    CONFIGS,
    ROOT,
    assess,
    changed,
    cli,
    codes,
    field,
    intervals,
    pdf_pages,
    product_b,
)

import riskpred

approx = pytest.approx


def rewinds(config, *backs):
    return riskpred.backtest(changed(config, backtest__rewind=list(backs)), jobs=1).to_dict()


def assert_same_forecast(row, result):
    (last,) = result["forecast"]
    assert row["failures"] == result["data"]["failures"]
    assert row["expected"] == approx(last["expected"], rel=1e-5)
    assert (row["integrated"], row["plugin"]) == (last["integrated"], last["plugin"])


def test_dated_claims_with_an_estimated_delay():
    sales, claims = fleets.dated(months=24)
    claims = claims.assign(
        report_date=claims.failure_date + pd.to_timedelta(claims.index % 40, "D")
    )
    sales = sales[["batch", "units", "date"]].rename(columns={"date": "start_date"})
    data = {
        "batches": sales,
        "failures": claims[["batch", "failure_date", "report_date"]],
        "freeze_date": "2024-12-31",
    }
    config = field(184, time_unit="day", data=data, model__delay__estimate__longest=40)
    result = rewinds(config, 184)
    (row,) = result["rewinds"]
    then = pd.Timestamp("2024-06-30")
    future = {str((day - then).days - 0.5): 2000 for day in sales.start_date if day > then}
    assert_same_forecast(
        row, assess(changed(config, data__freeze_date=then, forecast__future_units=future))
    )
    assert row["observed"] == claims.report_date.between(then, fleets.FREEZE, "right").sum()
    assert row["date"] == "2024-06-30" and not codes(result)


def test_a_nevada_chart():
    forecast = {"horizon": 3, "step": 3, "replicates": 200}
    config = changed(CONFIGS / "nevada.yaml", forecast=forecast, model__variation=None)
    chart = pd.read_csv(ROOT / "data" / "simulated" / "simulated_nevada.csv")
    (row,) = rewinds(config, 3)["rewinds"]
    future = {"1": int(chart.Shipped[10]), "2": int(chart.Shipped[11])}
    assert_same_forecast(
        row, assess(changed(config, data__freeze_date="2025-03-31", forecast__future_units=future))
    )
    assert row["observed"] == chart.iloc[:, -3:].sum().sum()


def test_units_that_were_removed_later_count_as_running():
    units = pd.read_csv(ROOT / "data" / "simulated" / "simulated_units.csv").query(
        "start_date < '2024-12'"
    )
    config = field(181, time_unit="day", data={"life_table": units, "freeze_date": "2025-06-30"})
    result = rewinds(config, 181)
    assert_same_forecast(
        result["rewinds"][0], assess(changed(config, data__freeze_date="2024-12-31"))
    )
    assert "removed_since" in codes(result)


def test_unknown_report_dates_and_a_rewind_too_far():
    result = rewinds(product_b(), 36, 100, 500)
    near, far, before_any = result["rewinds"]
    batches, failures = (
        pd.read_csv(ROOT / "data" / "product_b" / f"{x}.csv") for x in ("batches", "failures")
    )
    ago = failures.batch.map(batches.set_index("batch").age) - failures.age
    assert (
        near["observed"] == approx((ago < 36).sum(), abs=1)
        and near["failures"] + near["observed"] == 32
    )
    assert (
        "no failure" in far["error"] and far["observed"] == 32 and "No unit" in before_any["error"]
    )
    assert codes(result) == {"report_dates_assumed", "no_estimate"}


def test_ages_alone_are_refused():
    with pytest.raises(riskpred.InputError, match="ages alone do not say when"):
        rewinds(intervals(CASE_A), 6)


@pytest.mark.slow
def test_the_report(project):
    assert cli("backtest", "b/config.yaml", "--jobs", 1).exit_code == 0
    first = pdf_pages("reports/b_backtest/report.pdf")[0]
    assert "5 forecasts from earlier freezes" in first and "Report dates are unknown" in first
    assert len(riskpred.load("reports/b_backtest").rewinds) == 5


def test_the_rewinds_suit_the_data_if_none_is_stated():
    sales, claims = fleets.dated(units=500)
    batches = sales[["batch", "units", "date"]].rename(columns={"date": "start_date"})
    data = {"batches": batches, "freeze_date": "2024-12-31"}

    def found(claims):
        config = field(
            time_unit="month", data=data | {"failures": claims[["batch", "failure_date"]]}
        )
        return riskpred.backtest(config, jobs=1).rewinds

    rows = found(claims)
    assert rows.rewind.tolist() == [3, 6, 9] and rows.failures.min() >= len(claims) / 5
    with pytest.raises(riskpred.NoEstimateError, match="fewer than 5 failures"):
        found(claims[:4])
