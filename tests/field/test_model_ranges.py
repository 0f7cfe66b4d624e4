"""Ranges in the model, against fixed values and against sums written out here."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from support import PRODUCT_B, assess, changed, field, intervals, product_b, study

import riskpred
from riskpred.analyses.field.assess.uncertainty import range_results, uncertainty_shares
from riskpred.analyses.field.fitted import fit_study
from riskpred.analyses.field.warnings import forecast_warnings
from riskpred.errors import NoEstimateError
from riskpred.field.prediction.forecast import forecast
from riskpred.runtime.process import one_thread
from riskpred.stats.fitting.prior import follow_evidence, normal_lattice

Z99 = stats.norm.ppf(0.995)
ALL_AT_THE_END = [(10, 10, 3), (10, None, 2000)]
VARIES = {"model__variation": "auto"}
NONE = [(10, None, 2000)]


def between(low, high):
    return {"range": [low, high]}


@one_thread()
def predicted(config):
    fitted = fit_study(study(config))
    return fitted, forecast(fitted.predictor, fitted.at_risk, fitted.study.horizons)


def interval(config):
    return predicted(config)[1].integrated[:, -1].tolist()


def warnings(config):
    return {x.code: str(x) for x in forecast_warnings(*predicted(config))}


def prior_points(low, high, size=400):
    scores = stats.norm.ppf((np.arange(size) + 0.5) / size)
    return np.sqrt(low * high) * (high / low) ** (scores / Z99 / 2)


@pytest.mark.parametrize(
    ("settings", "wanted"),
    [
        (
            {
                "model__retirement__mean": between(70, 130),
                "model__retirement__shape": between(1.2, 2.5),
            },
            [16, 123],
        ),
        ({"model__failure__shape": between(1.5, 3)}, [26, 81]),
        ({"model__failure__sigma": between(1 / 3, 1 / 1.5)}, [26, 81]),
    ],
)
def test_product_b(settings, wanted):
    fitted, found = predicted(product_b(300, **settings))
    assert found.integrated[:, 0] == pytest.approx(wanted, rel=0.03, abs=2)
    assert fitted.predictor.headline == "integrated"
    assert found.planning_bound[0] == found.integrated[1, 0]


@pytest.mark.parametrize(
    ("key", "value", "others"),
    [
        ("model__failure__shape", 2.0, {}),
        ("model__failure__defective_fraction", 0.002, {}),
        ("model__retirement__mean", 98.0, {}),
        ("model__reported_fraction", 0.001, {}),
        pytest.param("model__failure__shape", 2.0, VARIES, marks=pytest.mark.slow),
        pytest.param("model__retirement__mean", 98.0, VARIES, marks=pytest.mark.slow),
    ],
)
def test_a_very_narrow_range_is_a_number(key, value, others):
    fixed, ranged = (
        predicted(product_b(**others, **{key: x}))[1]
        for x in (value, between(value * 0.9999, value * 1.0001))
    )
    assert ranged.expected == pytest.approx(fixed.expected, rel=0.01 if others else 1e-3)
    assert ranged.integrated == pytest.approx(fixed.integrated, rel=0.08 if others else 0.01, abs=1)


def test_with_no_failures_the_bound_mixes_the_shapes():
    # The hazard so far is exponential with mean 1 / 2001, so the count is geometric.
    growth = 3.0 ** prior_points(1, 4) - 1
    counts = np.arange(400)[:, None]
    cdf = stats.geom.cdf(counts + 1, 1 / (1 + growth)).mean(axis=1)
    bound = interval(intervals(NONE, 20, model__failure__shape=between(1, 4)))[1]
    assert bound == pytest.approx(np.searchsorted(cdf, 0.95), rel=0.04)


def test_data_with_no_estimate_are_led_to_a_range_that_serves():
    with pytest.raises(NoEstimateError, match=r"\(model.failure.shape\).*\{range: \[1, 4\]\}"):
        predicted(intervals(ALL_AT_THE_END, 5))
    # Each failure's density is proportional to the shape, and the hazard so far is Gamma(3.5).
    shapes, counts = prior_points(1, 4), np.arange(200)[:, None]
    cdf = stats.nbinom.cdf(counts, 3.5, 1.5**-shapes) @ shapes**3 / np.sum(shapes**3)
    found = interval(intervals(ALL_AT_THE_END, 5, model__failure__shape=between(1, 4)))
    assert found == pytest.approx(np.searchsorted(cdf, [0.05, 0.95]), abs=1)


def test_few_failures_lead_to_a_range_until_there_is_one():
    rows = [(3, 3, 1), (6, 6, 1), (8, 8, 1), (10, None, 500)]
    assert "{range: [1, 4]}" in warnings(intervals(rows))["few_failures"]
    ranged = warnings(intervals(rows, model__failure__shape=between(1, 4)))
    assert "range" not in ranged["few_failures"]
    assert "range_conflict" not in ranged


def test_a_range_that_the_data_contradict_is_named():
    found = warnings(product_b(model__failure__shape=between(0.5, 1)))
    assert "failure shape, 0.5 to 1" in found["range_conflict"]
    assert "(model.failure.shape)" in found["range_conflict"]


def retiring(mean, units=2e8):
    """Exponential failure and retirement, as their expected counts."""
    edges, rate = np.arange(0.0, 41, 5), 1e-4 + 1 / 50
    counts = np.round(units * 1e-4 / rate * -np.diff(np.exp(-rate * edges)))
    rows = [*zip(edges[:-1], edges[1:], counts, strict=True), (40, None, units - counts.sum())]
    retirement = {"distribution": "weibull", "mean": mean, "shape": 1}
    config = intervals(rows, 100, model__retirement=retirement, model__failure__shape=1)
    config["data"]["life_table"]["batch"] = "all"
    return config


def test_data_that_show_retirement_narrow_its_range():
    fitted, found = predicted(retiring(between(30, 200)))
    (row,) = range_results(fitted)
    assert row["moved"]
    assert row["posterior"]["median"] == pytest.approx(50, rel=0.005)
    # The information about an exponential's rate, from ages cut at 40
    spread = 50 * Z99 / np.sqrt(fitted.study.fleet.reports) / (11.27 / 50)
    assert np.ptp(row["posterior"]["interval"]) == pytest.approx(2 * spread, rel=0.05)
    truth = 2e8 * 1e-4 / 0.0201 * (np.exp(-0.0201 * 40) - np.exp(-0.0201 * 140))
    assert found.integrated[0, 0] < truth < found.integrated[1, 0] < 1.03 * truth
    assert [x.code for x in forecast_warnings(fitted, found)] == [
        "centre_unlikely",
        "long_extrapolation",
    ]


def test_a_wide_range_for_the_fraction_serves_with_one_rough_failure():
    # So few have failed that the fraction has no bearing, but its tail allows that all have.
    rows, shape = [(0, 10, 1), (10, None, 2000)], between(1, 2)
    config = intervals(rows, 5, model__failure__shape=shape)
    ranged = changed(config, model__failure__defective_fraction=between(0.01, 0.3))
    assert interval(ranged) == pytest.approx(interval(config), abs=1)


@pytest.mark.slow
def test_an_assessment_takes_a_range_for_the_fraction():
    result = assess(product_b(model__failure__defective_fraction=between(0.001, 0.1)))
    assert result["forecast"][0]["planning_bound"] < interval(product_b())[1]


def test_the_shares_are_those_of_the_law_of_total_variance():
    rows = [(0, 10, 100), (10, None, 1e6)]  # which say nothing of the shape
    fitted, _ = predicted(intervals(rows, 5, model__failure__shape=between(1.5, 2.5)))
    growth, so_far = 1.5 ** prior_points(1.5, 2.5, 4000) - 1, 100.5
    parts = {
        "model.failure.shape": so_far**2 * growth.var(),
        "fit": so_far * np.mean(growth**2),
        "chance": so_far * growth.mean(),
    }
    wanted = {source: x / sum(parts.values()) for source, x in parts.items()}
    found = {x["source"]: x["share"] for x in uncertainty_shares(fitted)}
    assert found == pytest.approx(wanted, abs=0.005)
    (row,) = range_results(fitted)
    assert not row["moved"]
    assert np.trapezoid(row["prior"]["density"], row["values"]) == pytest.approx(1, abs=0.005)


@pytest.mark.slow
def test_a_small_tracked_sample_widens_the_interval():
    def tracked(size):
        ages = stats.weibull_min.ppf((np.arange(size) + 0.5) / size, 1.5, scale=108.56)
        table = intervals([(age, age, 1) for age in ages])["data"]["life_table"]
        return interval(product_b(300, model__retirement={"estimate": table}))

    assert tracked(1000) == pytest.approx(interval(product_b(300)), rel=0.04, abs=1)
    assert tracked(8)[1] > 1.3 * tracked(1000)[1]


@pytest.mark.slow
def test_ranges_widen_a_varying_forecast():
    fixed, ranged = (
        interval(product_b(**VARIES, model__failure__shape=2.8, model__retirement__mean=mean))
        for mean in (98, between(48, 200))
    )
    assert ranged[0] < 0.7 * fixed[0] and ranged[1] > 1.2 * fixed[1]


@pytest.mark.slow
def test_readings_do_not_move_a_range_for_the_rate_of_use():
    config = changed(PRODUCT_B.with_name("vehicles.yaml"), model__variation=None)
    fitted, _ = predicted(changed(config, model__usage__rate__mean=between(900, 1400)))
    (row,) = range_results(fitted)
    assert row["posterior"]["interval"] == pytest.approx([900, 1400], rel=0.01)


def test_nodes_find_a_narrow_posterior_far_from_the_centre():
    class Node:
        def __init__(self, x):
            self.height = -((x[0] - 2) ** 2) / 2e-4 - (x[1] + x[0]) ** 2 / 2

    placed, nodes = follow_evidence(normal_lattice(2, 47), lambda x: [Node(y) for y in x.T])
    weights = np.exp(placed.log_weights + [x.height for x in nodes])
    assert placed.scores @ weights / weights.sum() == pytest.approx([2, -1], abs=0.01)


@pytest.mark.slow
def test_other_commands_cover_the_ranges():
    config = product_b(model__retirement__mean=between(40, 250))
    wanted = interval(config)
    swept = changed(config, sweep={"grid": {"model.reported_fraction": [1]}})
    assert (
        riskpred.sweep(swept, jobs=1).to_dict()["cells"][0]["forecast"][0]["integrated"] == wanted
    )
    (row,) = riskpred.backtest(changed(config, backtest={"rewind": [24]}), jobs=1).to_dict()[
        "rewinds"
    ]
    assert (row["headline"], row["calibrated"]) == ("integrated", None)
    trials = changed(config, coverage={"fleets": 10, "horizons": [12]})
    assert riskpred.coverage(trials, jobs=1).to_dict()["simulated"]["no_estimate"] == 0


def outliving(mean):
    """Twenty of 200 units failed at ages 9 to 12, so retirement cannot come much before."""
    failures = pd.DataFrame({"batch": "A", "age": np.linspace(9, 12, 20)})
    batches = pd.DataFrame({"batch": ["A"], "age": [13], "units": [200]})
    model = {"retirement": {"mean": {"range": mean}, "shape": 4}, "variation": "auto"}
    return field(3, data={"batches": batches, "failures": failures}, model=model)


@pytest.mark.slow
def test_a_varying_rate_leaves_out_the_values_that_the_data_rule_out():
    fitted, found = predicted(outliving([2, 40]))
    ranges = fitted.fit.ranges
    means = ranges.beliefs["model.retirement.mean"].at_score(ranges.scores["model.retirement.mean"])
    assert 6 < means.min() < 9 and means.max() > 20
    assert "ranges_partly_ruled_out" in {x.code for x in forecast_warnings(fitted, found)}


def test_a_range_that_is_wholly_ruled_out_is_named():
    with pytest.raises(NoEstimateError) as raised:
        predicted(outliving([2, 4]))
    assert [x.keys for x in raised.value.problems[0].remedies] == [("model.retirement.mean",)]
