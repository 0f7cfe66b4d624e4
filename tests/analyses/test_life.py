"""Lives by group, lives beyond the data, and units that are dead on arrival. All are simulated."""

from functools import cache

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from support import assess, changed, field, forecast_of, study

import riskpred
from benchmarks.grouped_fleets import FORMS, Designs, config_of, young_fleet
from riskpred.analyses.field.fitted import fit_study
from riskpred.report.field.assess import life

DESIGNS = Designs(np.array([6000, 6000, 500]), np.array([0.7, 3, 1.5]), np.array([400, 55, 900.0]))


@cache
def designs():
    config = config_of(DESIGNS.table(np.random.default_rng(1)))
    return config, assess(changed(config, forecast__life={"probabilities": [0.1], "ages": [24]}))


def of_group(document, level):
    return [row for row in document["life_by_group"] if row["level"] == level]


def table_of(document):
    block = next(x for x in life.details(document) if x["kind"] == "table")
    return {row[0]: dict(zip(block["header"], row, strict=True)) for row in block["rows"]}


def aged(ages, end, **settings):
    """A config for units with these lives, all watched to one age."""
    rows = {"age": np.minimum(ages, end), "status": np.where(ages < end, "failed", "running")}
    table = pd.DataFrame(rows).value_counts().reset_index()
    return field(end, data__life_table=table, forecast__replicates=20, **settings)


def test_each_group_has_its_own_life():
    _, result = designs()
    assert [x["level"] for x in result["life_groups"]] == [None, "D0", "D1", "D2"]
    shares = stats.weibull_min(DESIGNS.shapes, scale=DESIGNS.scales).cdf(24)
    truths = {"D0": shares[0], "D1": shares[1], "D2": shares[2]}
    for level, share in (truths | {None: np.average(shares, weights=DESIGNS.units)}).items():
        lower, upper = of_group(result, level)[1]["interval"]
        assert lower < share < upper
    for i in (0, 1):
        assert of_group(result, f"D{i}")[0]["age"] == pytest.approx(DESIGNS.lives(0.1)[i], rel=0.1)


def test_a_groups_shape_and_scale_are_those_of_scipy():
    config, result = designs()
    table = config["data"]["life_table"].query("design == 'D1'")
    table = table.loc[table.index.repeat(table["count"])]
    ages = (table.end_date.fillna(pd.Timestamp("2024-12-31")) - table.start_date).dt.days / 30.4375
    data = stats.CensoredData.right_censored(ages, table.status != "failed")
    shape, _, scale = stats.weibull_min.fit(data, 3, floc=0, scale=50)
    own = result["life_groups"][2]
    assert (own["shape"], own["scale"]) == pytest.approx((shape, scale), rel=0.01)


def test_the_forecast_follows_each_groups_shape():
    config, result = designs()
    running = config["data"]["life_table"].query("status == 'running' and design == 'D1'")
    ages = (pd.Timestamp("2024-12-31") - running.start_date).dt.days / 30.4375
    left = stats.weibull_min(3, scale=55).sf
    (row,) = (x for x in result["variation"]["levels"] if x["level"] == "D1")
    truth = running["count"] @ (1 - left(ages + 12) / left(ages))
    assert row["expected"] == pytest.approx(truth, rel=0.15)


def test_the_report_ranks_the_groups_and_draws_what_its_table_says():
    _, result = designs()
    table = table_of(result)
    assert list(table) == ["Whole fleet", "design: D0", "design: D1", "design: D2"]
    assert table["design: D2"]["B10 life (months)"] == "over 35.5*"
    figure = life.life_figure(result)
    (drawn,) = (x for x in figure.series[figure.axes[1]] if x.name == "Estimate")
    assert list(drawn.x) == [
        of_group(result, x)[1]["probability"] for x in (None, "D0", "D1", "D2")
    ]


@pytest.mark.parametrize("variation", ["auto", None])
def test_a_life_beyond_the_data_is_marked_and_covers_unseen_wear_out(variation):
    random = np.random.default_rng(2)
    early, worn = 1.6e8 * random.weibull(0.5, 5000), 90_000 * random.weibull(4.5, 5000)
    config = aged(np.minimum(early, worn), 17_000, time_unit="hour", model__variation=variation)
    result = assess(changed(config, forecast__life={"probabilities": [0.005, 0.1]}))
    near, far = result["life_by_group"]
    assert [x["extrapolated"] for x in (near, far, *result["life"])] == [False, True, False, True]
    assert far["interval"][0] < 53_000 < far["age"] / 5  # the truth is 53,400
    assert table_of(result)["Whole fleet"]["B10 life (hours)"] == "over 17,000*"


@cache
def histories():
    """Units that differ in how prone they are, each watched for 800 to 1,000 days."""
    random, rows = np.random.default_rng(3), []
    for unit, end in enumerate(random.choice([800.0, 900.0, 1000.0], 300)):
        repairs = random.uniform(0, end, random.poisson(random.gamma(0.4, 4) * end / 1000))
        rows += [*((unit, age, "repair") for age in repairs.round(1)), (unit, end, "end")]
    table = pd.DataFrame(rows, columns=["serial", "age", "status"])
    forecast = {"horizon": 100, "replicates": 20, "life": {"ages": [800]}}
    return {"time_unit": "day", "data": {"life_table": table}, "forecast": forecast}


def test_with_repeats_the_share_failed_is_that_of_first_failures():
    table, result = histories()["data"]["life_table"], assess(histories())
    counted = table.query("status == 'repair' and age <= 800").serial.nunique() / 300
    assert result["life_basis"] == "first_failures"
    for (row,) in (result["life_by_group"], result["life"]):
        assert row["probability"] == pytest.approx(counted, abs=0.03)


def test_a_history_by_age_is_rewound_from_each_units_own_end():
    config = changed(histories(), backtest={"rewind": [300]})
    table, result = config["data"]["life_table"], riskpred.backtest(config, jobs=1).to_dict()
    later = table.age > table.groupby("serial").age.transform("max") - 300
    (row,) = result["rewinds"]
    assert row["observed"] == (later & (table.status == "repair")).sum()
    assert row["expected"] == pytest.approx(300 * 1.6 * 0.3, rel=0.25)
    assert "rewound_by_age" in [x["code"] for x in result["warnings"]]


@pytest.mark.parametrize("form", FORMS)
def test_the_dead_on_arrival_do_not_bend_the_curve(form):
    """The same units are forecast as they are with none dead."""
    (config, _), (without, _) = (
        young_fleet(form, 1.0, np.random.default_rng(4), dead) for dead in (0.02, 0.0)
    )
    result = assess(config)
    assert result["dead_on_arrival"]["share"] == pytest.approx(0.02, rel=0.15)
    assert result["life_groups"][0]["shape"] == pytest.approx(1.0, abs=0.2)
    assert result["forecast"][0]["expected"] == pytest.approx(forecast_of(without)[0, 0], rel=0.2)
    assert table_of(result)["Whole fleet"]["B1 life (months)"] == "on arrival"
    assert "dead on arrival" in life.summary(result)[0]["text"]


@pytest.mark.parametrize("form", FORMS)
def test_ordinary_early_failures_are_not_taken_for_dead_on_arrival(form):
    config, _ = young_fleet(form, 0.5, np.random.default_rng(5), 0.0)
    assert not fit_study(study(config), with_steady=False, quick=True).fit.varying.arrivals


def test_sales_by_month_do_not_make_claims_early_in_it_seem_dead_on_arrival():
    config, _ = young_fleet("claims", 1.0, np.random.default_rng(5), 0.0, each=100_000)
    assert not fit_study(study(config), with_steady=False, quick=True).fit.varying.arrivals


def test_with_a_delay_the_shape_is_still_that_of_the_others():
    random = np.random.default_rng(9)
    batch = np.repeat(np.arange(1, 13), 20_000)
    age = 12 * (random.exponential(size=len(batch)) / 0.02) ** (1 / 0.8)
    age[random.random(len(batch)) < 0.02] = 0.0
    known = np.ceil(age).clip(1) + random.integers(2, size=len(batch)) <= batch
    data = {
        "batches": pd.DataFrame(
            {"batch": range(1, 13), "batch_age": range(1, 13), "units": 20_000}
        ),
        "failures": pd.DataFrame({"batch": batch, "age": np.ceil(age).clip(1) - 0.5})[known],
        "rounding": 1,
    }
    model = {"delay": {"pmf": {0: 0.5, 1: 0.5}}, "variation": "auto"}
    result = assess(field(data=data, model=model, forecast__replicates=20))
    assert result["dead_on_arrival"]["within"] == 1
    assert result["life_groups"][0]["shape"] == pytest.approx(0.8, abs=0.08)


def test_future_units_are_dead_on_arrival_as_often_as_the_newest_builds():
    dead = np.array([0.08, 0.08, 0.08, 0.02, 0.02, 0.02])
    config, came = young_fleet("dates", 1.0, np.random.default_rng(6), dead, new=True)
    assert forecast_of(config)[0, 0] == pytest.approx(came, rel=0.2)


def test_if_all_were_dead_on_arrival_few_more_are_expected():
    ages = np.where(np.arange(1000) < 20, 0.0, np.inf)
    result = assess(aged(ages, 6, model__variation="auto"))
    assert result["dead_on_arrival"]["share"] == pytest.approx(0.02, rel=0.03)
    (row,) = result["forecast"]
    assert row["interval"][0] == 0 < row["expected"] < 20 / 4


def test_a_steady_fit_leaves_out_an_age_of_zero_and_adds_its_share():
    ages = 40 * np.random.default_rng(7).weibull(2, 980)
    asked = {"forecast__life": {"probabilities": [0.01, 0.118], "ages": [10]}}
    config = aged(np.append(ages, np.zeros(20)), 20, **asked)
    whole = assess(config)
    alive = assess(aged(ages, 20, forecast__life={"probabilities": [0.1], "ages": [10]}))
    assert whole["forecast"][0]["expected"] == pytest.approx(alive["forecast"][0]["expected"])
    assert [x["age"] for x in whole["life"][:2]] == pytest.approx([0, alive["life"][0]["age"]])
    share = 0.02 + 0.98 * alive["life"][1]["probability"]
    assert whole["life"][2]["probability"] == pytest.approx(share)
    with pytest.raises(riskpred.InputError, match="age of 0"):
        study(changed(config, forecast__future_units={1: 100}))


def test_an_age_of_zero_among_whole_numbers_may_be_a_rounded_one():
    ages = (30 * np.random.default_rng(8).exponential(size=20_000)).round()
    result = assess(aged(ages, 12.5, forecast__life={"ages": [6]}))
    assert result["life_groups"][0]["shape"] == pytest.approx(1.0, abs=0.05)
    assert result["life"][0]["probability"] == pytest.approx(1 - np.exp(-0.2), rel=0.04)
    assert result["dead_on_arrival"]["within"] == 0.5
