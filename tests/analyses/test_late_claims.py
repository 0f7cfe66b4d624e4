"""Exports whose last claims are still on their way. The truth is each simulation's own."""

import numpy as np
import pandas as pd
import pytest
from support import assess, changed, codes, pdf_pages

import riskpred
from benchmarks.exports import Kind, simulate, step, uniform
from benchmarks.exports_validation import KINDS, judged, names_a_fall, summary

LATE = Kind(uniform(1, 3))


def assert_true_forecast(result, export):
    last, late = result["forecast"][-1], result["late_reports"]
    assert last["expected"] == pytest.approx(export.came, rel=0.15)
    assert last["interval"][0] <= export.came <= last["interval"][1]
    assert late["interval"][0] <= export.on_their_way <= late["interval"][1]


@pytest.mark.parametrize(("dates", "basis"), [(1, "inferred"), (2, "dates")])
@pytest.mark.slow
def test_a_wait_of_two_months_is_worked_out(dates, basis):
    export = simulate(LATE, dates, 0)
    result = assess(export.config)
    assert_true_forecast(result, export)
    assert result["late_reports"]["basis"] == basis
    assert result["late_reports"]["mean_delay"] == pytest.approx(2, abs=0.4)
    assert not names_a_fall(result) and not codes(result)


@pytest.mark.slow
def test_the_user_can_say_that_nothing_is_late():
    export = simulate(LATE, 1, 0)
    result = assess(changed(export.config, model__delay=None, accept=["silence_before_freeze"]))
    assert result["late_reports"] is None
    assert result["forecast"][-1]["expected"] < export.came / 2 and names_a_fall(result)


def test_the_steady_model_takes_a_delay_from_two_dates_and_none_from_one():
    one, two = (changed(simulate(LATE, n, 0).config, model__variation=None) for n in (1, 2))
    with pytest.raises(riskpred.InputError, match="silence_before_freeze"):
        assess(one)
    one, two = assess(changed(one, accept=["silence_before_freeze"])), assess(two)
    assert one["late_reports"] is None
    assert_true_forecast(two, simulate(LATE, 2, 0))


@pytest.mark.parametrize("variation", ["auto", None])
@pytest.mark.slow
def test_a_delay_of_days_is_not_rounded_to_months(variation):
    export = simulate(Kind(uniform(0, 1 / 3), units=8000), 2, 0)
    late = assess(changed(export.config, model__variation=variation))["late_reports"]
    last_year = (export.config["data"]["failures"].failure_date >= "2025-01").sum() / 6
    assert late["mean_delay"] == pytest.approx(1 / 6, rel=0.05)
    assert late["expected"] == pytest.approx(last_year / 6, rel=0.2)  # Little's law


@pytest.mark.parametrize(("months", "by_month"), [(1, False), (3, False), (1, True)])
@pytest.mark.slow
def test_claims_that_are_posted_in_runs(months, by_month):
    export = simulate(Kind(uniform(0, 0.5), units=8000, posted=months), 2, 0)
    claims = export.config["data"]["failures"]
    claims["report_date"] = claims.report_date.str[: 7 if by_month else 10]
    assert_true_forecast(assess(export.config), export)


@pytest.mark.slow
def test_open_claims_are_on_file_before_their_report_date():
    export = simulate(Kind(units=8000), 1, 0)
    claims = export.config["data"]["failures"]
    waits = np.random.default_rng(1).integers(0, 90, len(claims))
    paid = pd.to_datetime(claims.failure_date) + pd.to_timedelta(waits, unit="D")
    claims["report_date"] = paid.where(paid <= "2025-06-30")
    assert_true_forecast(assess(export.config), export)
    assert not codes(assess(changed(export.config, model={"delay": None, "variation": None})))
    with pytest.raises(riskpred.InputError, match=r"\(model\.delay: auto\)"):
        assess(changed(export.config, model__delay={"estimate": {"longest": 6}}))


@pytest.mark.slow
def test_report_dates_that_were_kept_only_of_late():
    export = simulate(Kind(uniform(0, 3), units=8000), 2, 0)
    claims = export.config["data"]["failures"]
    claims["report_date"] = claims.report_date.where(claims.report_date >= "2025-05")
    result = assess(export.config)
    assert result["forecast"][-1]["expected"] == pytest.approx(export.came, rel=0.15)
    assert result["late_reports"]["basis"] == "inferred"


@pytest.mark.parametrize("stock", [None, uniform(0, 0.1)])
@pytest.mark.slow
def test_claims_that_know_their_start_better_than_the_sales_do(stock):
    export = simulate(Kind(uniform(0, 0.5), stock, units=8000, exact_starts=True), 2, 0)
    assert_true_forecast(assess(export.config), export)


@pytest.mark.slow
def test_a_steady_part_takes_the_books_delay():
    export = simulate(Kind(uniform(0, 2), portfolio=True), 1, 0)
    config = changed(export.config, portfolio__models={"Pump": {"variation": None}})
    assert_true_forecast(riskpred.portfolio(config, jobs=1).to_dict(), export)


def by_report_alone(config):
    claims = config["data"]["failures"].drop(columns="failure_date")
    return changed(config, data__failures=claims)


@pytest.mark.parametrize("form", ["one date", "two dates", "report dates"])
@pytest.mark.slow
def test_an_export_older_than_its_freeze(form):
    export = simulate(Kind(uniform(0, 0.2), stale=28), 1 if form == "one date" else 2, 0)
    result = assess(by_report_alone(export.config) if form == "report dates" else export.config)
    assert_true_forecast(result, export)
    if form != "one date":
        assert result["late_reports"]["ends_early"] == pytest.approx(28 / 31, abs=0.1)


@pytest.mark.slow
def test_a_chart_whose_last_month_is_cut_short():
    export = simulate(Kind(units=8000), 1, 0)
    claims = export.config["data"]["failures"]
    claims = claims[claims.failure_date < "2025-06-13"]
    chart = pd.crosstab(claims.start_date, claims.failure_date.str[:7])
    months = export.config["data"]["batches"].start_date
    chart = chart.reindex(index=months, columns=months, fill_value=0)
    chart = chart.where(np.triu(np.ones(chart.shape, dtype=bool))).rename_axis("Shipped")
    chart.insert(0, "Units", 8000)
    config = {**export.config, "data": {"nevada": chart.reset_index()}}
    result = assess(config)
    assert result["late_reports"]["ends_early"] == pytest.approx(0.6, abs=0.1)
    assert result["forecast"][-1]["expected"] == pytest.approx(export.came, rel=0.15)


@pytest.mark.slow
def test_a_fall_half_a_year_ago_is_kept():
    export = simulate(Kind(rate=step(0.3, 6)), 1, 0)
    result = assess(export.config)
    lower, upper = result["forecast"][-1]["interval"]
    assert names_a_fall(result) and lower <= export.came <= upper
    assert result["forecast"][-1]["expected"] < 1.5 * export.came


def test_a_life_table_gets_no_allowance():
    export = simulate(Kind(uniform(1, 3), units=300), 1, 0)
    failed = export.config["data"]["failures"].rename(columns={"failure_date": "end_date"})
    months = export.config["data"]["batches"].start_date
    left = 300 - failed.start_date.value_counts().reindex(months, fill_value=0)
    running = pd.DataFrame({"start_date": months, "status": "running", "count": left.to_numpy()})
    table = pd.concat([failed.assign(status="failed", count=1), running])
    data = {"life_table": table, "freeze_date": "2025-06-30"}
    result = assess({**export.config, "data": data, "accept": ["silence_before_freeze"]})
    assert result["late_reports"] is None


@pytest.mark.slow
def test_the_parts_of_a_book_share_the_delay_and_raise_no_alarm():
    export = simulate(Kind(uniform(0, 2), portfolio=True), 1, 0)
    config = changed(export.config, forecast__cost_per_report=100)
    result = riskpred.portfolio(config, jobs=1).to_dict()
    assert_true_forecast(result, export)
    late = result["late_reports"]
    assert late["cost"]["expected"] == pytest.approx(100 * late["expected"])
    total = sum(mode["expected"] for mode in result["modes"])
    assert total == pytest.approx(result["forecast"][-1]["expected"]) and not result["alarms"]


@pytest.mark.slow
def test_the_reserve_has_the_claims_on_their_way():
    export = simulate(Kind(uniform(1, 3), units=8000), 1, 0)
    config = changed(
        export.config,
        model__warranty=3,
        data__leave_out=["past_warranty"],
        forecast__cost_per_report=1,
    )
    result = assess(config)
    # All cover ends within 3 months, and every claim is in 3 months later.
    assert result["reserve"]["expected"] == pytest.approx(result["forecast"][-1]["expected"], 1e-3)
    # A month's units have 8000 (1 - 0.988 ** (1 / 4) ** 1.2) = 18.3 claims. Two months' are on
    # their way, and the last three months' units have 1.64 months' worth still to fail.
    assert result["reserve"]["expected"] == pytest.approx(18.3 * 3.64, rel=0.25)


@pytest.mark.parametrize("kind", [Kind(uniform(1, 3), units=8000), Kind(stale=28, units=8000)])
@pytest.mark.slow
def test_a_back_test_knows_what_was_not_yet_on_file(kind):
    config = changed(simulate(kind, 1, 0).config, backtest__rewind=[3])
    (row,) = riskpred.backtest(config, jobs=1).to_dict()["rewinds"]
    assert row["expected"] == pytest.approx(row["observed"], rel=0.15)


@pytest.mark.slow
def test_page_one_says_what_was_worked_out(tmp_path):
    export = simulate(Kind(uniform(0.9, 1.4), uniform(1, 5), portfolio=True), 2, 0)
    riskpred.assess(export.config).save(tmp_path)
    page = pdf_pages(tmp_path / "report.pdf")[0]
    assert "Claims take about 5 weeks to come on file, so some" in page
    assert "Units wait about 3 months between shipment and service" in page
    assert "4 values of “part” taken together" in page and "riskpred portfolio" in page
    assert "The intervals cover" in page  # its last line


@pytest.mark.slow
@pytest.mark.parametrize(
    "name", ["No wait", "A long tail, with a mean of 1", "A season, and 0 to 2"]
)
def test_a_part_of_the_benchmark(name):
    found = summary([judged(KINDS[name], 1, seed) for seed in range(6)])
    assert abs(found["error"]) <= 0.15 and found["held"] == 1 and not found["fall"]
