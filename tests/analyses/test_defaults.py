"""What a config that says nothing of the model gets. The truth is each simulation's own."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from support import assess, changed, codes, product_b

import riskpred
from benchmarks.exports import Kind, simulate, uniform

FREEZE = pd.Timestamp("2024-12-31")


def config(horizon=12, **data):
    forecast = {"horizon": horizon, "step": horizon, "replicates": 20}
    return {
        "time_unit": "month",
        "data": {"freeze_date": FREEZE.date(), **data},
        "forecast": forecast,
    }


def holds(result, count):
    lower, upper = result["forecast"][-1]["interval"]
    return lower <= count <= upper


def days(counts):
    return pd.to_timedelta(np.floor(counts), unit="D")


def test_stock_before_sale():
    export = simulate(Kind(stock=uniform(2, 6)), 1, 0)
    result = assess(export.config)
    assert result["forecast"][-1]["expected"] == pytest.approx(export.came, rel=0.15)
    lag = result["worked_out"]["sales_lag"]
    assert (lag["mean"], lag["unsold"]) == pytest.approx((4, 4 * 1500), rel=0.05)
    assert not codes(result)


@pytest.fixture(scope="module")
def units():
    """3,000 units that were shipped in 2023, and sold 10 to 80 days later."""
    random = np.random.default_rng(1)
    shipped = pd.Timestamp("2023-01-01") + days(random.uniform(0, 365, 3000))
    sold = shipped + days(random.uniform(10, 80, 3000))
    failed = sold + days(1900 * random.weibull(2, 3000) + 1)
    columns = {"ship_date": shipped, "start_date": sold, "failure_date": failed}
    return pd.DataFrame({"serial": range(1, 3001), **columns, "chance": random.random(3000)})


def dated_if_failed(units, registered):
    failed = units.failure_date <= FREEZE
    listed = units.assign(start_date=units.start_date.where(failed | (units.chance < registered)))
    claims = units.loc[failed, ["serial", "failure_date"]]
    return listed[["serial", "ship_date", "start_date"]], claims


@pytest.mark.parametrize(
    ("registered", "header", "lag"),
    [
        (0, "ship_date", "auto"),
        (0.1, "ship_date", {"estimate": {"longest": 36}}),
        (0.6, "Build Date", "auto"),
    ],
)
@pytest.mark.slow
def test_an_empty_start_date_may_mean_unknown(units, registered, header, lag):
    listed, claims = dated_if_failed(units, registered)
    given = config(batches=listed.rename(columns={"ship_date": header}), failures=claims)
    result = assess(changed(given, model__sales_lag=lag))
    assert result["fleet"]["in_service"] == pytest.approx(3000 - len(claims), abs=5)
    assert holds(result, units.failure_date.between("2025-01-01", "2025-12-31").sum())
    assert result["worked_out"]["sales_lag"]["starts_unknown"]
    assert result["inputs"][0]["unsold"] is None


def test_units_with_nothing_to_age_them_by_are_not_taken_for_stock(units):
    listed, claims = dated_if_failed(units, 0.1)
    with pytest.raises(riskpred.InputError, match="cannot all be unsold"):
        assess(config(batches=listed.drop(columns="ship_date"), failures=claims))


@pytest.mark.slow
def test_a_few_slow_sales_do_not_make_stock_of_undated_units(units):
    listed, claims = dated_if_failed(units, 0.6)
    slow = listed.index[listed.start_date.isna() & (listed.ship_date < "2023-02")][:3]
    listed.loc[slow, "start_date"] = pd.Timestamp("2024-12-01")
    lag = assess(config(batches=listed, failures=claims))["worked_out"]["sales_lag"]
    # Of the 150 or so dated units that are old enough to show it, three waited 21 months longer.
    assert 1.5 < lag["mean"] < 1.5 + 21 * 3 / 150 and lag["starts_unknown"]


@pytest.mark.slow
def test_a_list_of_sold_units_has_no_stock(units):
    listed, claims = dated_if_failed(units, 1)
    assert assess(config(batches=listed, failures=claims))["worked_out"]["sales_lag"] is None


@pytest.mark.slow
def test_one_slow_sale_rules_out_no_claim():
    export = simulate(Kind(stock=uniform(0, 4)), 1, 0)
    claims = export.config["data"]["failures"]
    waits = pd.to_datetime(claims.start_date) - pd.to_datetime(claims.ship_date)
    claims["start_date"] = claims.start_date.where(claims.index == waits.idxmax())
    assert holds(assess(export.config), export.came)


def test_a_lag_from_few_claims_widens_the_interval():
    """In a young fleet the lag sets how long units have been at risk, so its error matters."""
    random = np.random.default_rng(2)
    shipped = pd.DatetimeIndex(pd.date_range("2024-07-01", periods=6, freq="MS").repeat(20_000))
    sold = shipped + days(random.exponential(50, len(shipped)))
    failed = sold + days(3000 * random.weibull(1, len(shipped)) + 1)
    claims = pd.DataFrame({"ship_date": shipped, "start_date": sold, "failure_date": failed})
    claims = claims[claims.failure_date <= FREEZE]
    claims.loc[random.random(len(claims)) > 0.004, "start_date"] = pd.NaT
    sales = pd.DataFrame({"ship_date": shipped.unique(), "units": 20_000})
    fixed = {"failure": {"shape": 1}, "delay": None}
    fixed["variation"] = dict.fromkeys(("calendar", "season", "build", "age"), False)
    given = changed(config(batches=sales, failures=claims), model=fixed)
    estimated = assess(given)
    pmf = {str(row["lag"]): row["probability"] for row in estimated["sales_lag"]}
    known = assess(changed(given, model__sales_lag={"pmf": pmf}))
    widths = [np.ptp(x["forecast"][-1]["interval"]) for x in (estimated, known)]
    assert widths[0] > 2 * widths[1]


@pytest.mark.parametrize("life", [stats.lognorm(0.8, scale=42), stats.weibull_min(3, scale=45)])
def test_the_family_is_weighed(life):
    random, rows, to_come = np.random.default_rng(3), [], 0
    for age in range(1, 13):
        failed = random.binomial(40_000, life.cdf(age))
        rows += [(age, "left censored", failed), (age, "running", 40_000 - failed)]
        to_come += (40_000 - failed) * (1 - life.sf(age + 24) / life.sf(age))
    result = assess(config(24, life_table=pd.DataFrame(rows, columns=["age", "status", "count"])))
    weights = result["worked_out"]["families"]
    assert weights["lognormal" if life.dist.name == "lognorm" else "weibull"] > 0.5
    assert holds(result, to_come) and result["fit"]["distribution"] == "weibull"
    if max(weights.values()) > 0.9:
        assert result["forecast"][-1]["expected"] == pytest.approx(to_come, rel=0.15)
    else:  # the data hardly tell them apart, so the interval must hold both forecasts
        assert all(holds(result, row["expected"]) for row in result["families"][:2])


def test_a_stated_shape_is_a_weibull_shape():
    given = changed(simulate(Kind(units=200), 1, 0).config, model__failure={"shape": 1.2})
    assert assess(given)["worked_out"]["families"] == {"weibull": 1}


def test_recalling_the_bad_batch_averts_more():
    random = np.random.default_rng(4)
    rows = []
    for batch, failures in (("good", 4), ("bad", 150)):
        ends = pd.Timestamp("2023-01-10") + days(720 * np.sqrt(random.random(failures)) + 1)
        rows += [(batch, end, "failed", 1) for end in ends]
        rows.append((batch, pd.NaT, "running", 5000 - failures))
    table = pd.DataFrame(rows, columns=["batch", "end_date", "status", "count"])
    plans = {name: {"completion": 1, "batches": [name]} for name in ("good", "bad")}
    result = assess(changed(config(life_table=table.assign(start_date="2023-01-10")), recall=plans))
    _, good, bad = (row["failures_averted"]["expected"] for row in result["recall"])
    assert bad > 10 * good


@pytest.mark.parametrize("form", ["claims", "left out", "returns", "life table", "portfolio"])
@pytest.mark.slow
def test_claims_of_units_sold_late_in_their_month_are_under_warranty(form):
    random = np.random.default_rng(5)
    months = pd.period_range("2022-01", "2024-12", freq="M")
    month = months.repeat(2000)
    sold = month.to_timestamp() + days(random.random(len(month)) * month.days_in_month)
    failed = sold + days(2500 * random.weibull(2, len(month)) + 1)
    covered = failed < sold + pd.DateOffset(months=12)
    known = covered & (failed <= FREEZE)
    claims = pd.DataFrame({"start_date": month.astype(str), "failure_date": failed})[known]
    assert (claims.failure_date - month[known].to_timestamp()).dt.days.gt(365 + 16).sum() > 10
    data = {"batches": pd.DataFrame({"start_date": months.astype(str), "units": 2000})}
    data["failures"] = claims.assign(part="Pump")
    if form == "left out":
        data["leave_out"] = ["past_warranty"]
    elif form == "returns":
        data["failures"] = claims.rename(columns={"failure_date": "report_date"})
    elif form == "life table":
        left = 2000 - claims.start_date.value_counts().reindex(months.astype(str), fill_value=0)
        running = left.rename_axis("start_date").reset_index(name="count").assign(status="running")
        gone = claims.rename(columns={"failure_date": "end_date"}).assign(status="failed", count=1)
        data = {"life_table": pd.concat([gone, running])}
    given = changed(config(**data), model__warranty=12)
    result = riskpred.portfolio(given, jobs=1).to_dict() if form == "portfolio" else assess(given)
    assert result["data"]["failures"] == known.sum()
    assert holds(result, (covered & ~known).sum())


def test_a_claim_that_no_day_of_its_month_covers_is_still_refused():
    sales = pd.DataFrame({"start_date": ["2023-01"], "units": 1000})
    claims = pd.DataFrame({"start_date": "2023-01", "failure_date": ["2023-06-03", "2024-02-02"]})
    with pytest.raises(riskpred.InputError, match="past the warranty"):
        assess(changed(config(batches=sales, failures=claims), model__warranty=12))


@pytest.mark.slow
def test_every_claim_counts_once_units_come_back(units):
    claims = units.loc[units.failure_date <= FREEZE, ["serial", "failure_date"]]
    early = claims[claims.failure_date < "2024-10"].iloc[:40]
    again = early.assign(failure_date=early.failure_date + pd.Timedelta(days=60))

    def counted(extra, **settings):
        given = config(batches=units[["serial", "start_date"]], failures=pd.concat([claims, extra]))
        result = assess(changed(given, model__variation=None, **settings))
        return result["worked_out"]["repeats"], result["data"]["failures"] - len(claims)

    assert counted(again) == ("count", 40)
    assert counted(again, model__repeats="first") == ("first", 0)
    assert counted(again, model__failure__defective_fraction=0.9) == ("first", 0)
    assert counted(early, accept=["repeated_rows"]) == ("first", 0)  # second lines of repairs


@pytest.mark.slow
def test_the_expected_count_is_the_median_and_adds_up():
    given = changed(
        simulate(Kind(uniform(0, 2), units=200), 2, 0).config,
        forecast={"step": 1, "future_units": {"1-3": 200}, "cost_per_report": 1, "level": 0.5},
    )
    result = assess(given)
    total = result["forecast"][-1]["expected"]
    assert sum(row["expected"] for row in result["periods"]) == pytest.approx(total)
    of_batches = sum(row["expected"] for row in result["batches"])
    assert of_batches + result["fleet"]["future_expected"] == pytest.approx(total)
    assert result["recall"][0]["reports"]["expected"] == pytest.approx(total, rel=1e-3)
    for row in result["forecast"][3:]:  # the middle half of the counts lies about it
        lower, upper = row["interval"]
        assert abs(row["expected"] - np.sqrt(lower * upper)) < (upper - lower) / 8


@pytest.mark.slow
def test_the_steady_intervals_stand_beside_the_one_to_use():
    steady = assess(product_b())
    varying = assess(product_b(model__variation="auto"))
    (was,), (row,) = steady["forecast"], varying["forecast"]
    assert (row["calibrated"], row["plugin"]) == (was["calibrated"], was["plugin"])
    assert varying["fit"] == steady["fit"]
    assert was["interval"] == was["calibrated"] and row["interval"] == row["integrated"]


def test_an_estimated_fraction_keeps_the_steady_model():
    given = simulate(Kind(units=200), 1, 0).config
    result = assess(changed(given, model__failure__defective_fraction="estimate"))
    assert result["variation"] is None and result["config"]["model"]["variation"] is None


def weights(export, key, values):
    given = {**export.config, "sweep": {"grid": {key: values}}, "accept": ["silence_before_freeze"]}
    result = riskpred.sweep(given, jobs=1).to_dict()
    return [cell["weight"] for cell in result["cells"]], result["pooled"][-1]["expected"]


@pytest.mark.parametrize("stock", [None, uniform(0, 8)])
@pytest.mark.slow
def test_a_sweep_weighs_varying_cells_by_their_evidence(stock):
    export = simulate(Kind(uniform(1, 3), stock), 1, 0)
    (none, true), pooled = weights(
        export, "model.delay", [None, {"pmf": {1: 0.25, 2: 0.5, 3: 0.25}}]
    )
    assert none < 0.01 < true and pooled == pytest.approx(export.came, rel=0.15)


@pytest.mark.parametrize(("factor", "favoured"), [(1, 0), (3, 1)])
@pytest.mark.slow
def test_a_sweep_weighs_a_steady_cell_against_a_varying_one(factor, favoured):
    export = simulate(Kind(rate=lambda build, time: np.where(build >= 24, factor, 1)), 1, 0)
    assert weights(export, "model.variation", [None, "auto"])[0][favoured] > 0.9
