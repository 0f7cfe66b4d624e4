"""Costs, accruals and the reserve, against sums by hand and fleets simulated unit by unit."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from support import assess, codes, field, intervals, study

import riskpred
from benchmarks.cost_validation import LAWS, book, one_part
from riskpred.analyses.field import costs
from riskpred.analyses.field.fitted import fit_study
from riskpred.analyses.field.study import claim_price, reserve_horizon
from riskpred.field.prediction.cost import ClaimCosts, Pricing, cost_draws, shrunk, sum_of_claims
from riskpred.field.prediction.recall import Amount
from riskpred.report.field.assess.pages import assess_pages
from riskpred.report.field.sweep.pages import sweep_pages

# An exponential life: 20 failures in 120,000 months of service
ROWS = [(6, 6, 20), (12, None, 9990)]
RATE = 20 / 120_000


def priced(**settings):
    given = {"model__failure__shape": 1, "forecast__cost_per_report": 100, "time_unit": "month"}
    table = pd.DataFrame(ROWS, columns=["lower", "upper", "count"]).assign(batch="A")
    return field(data__life_table=table, **given | settings)


def test_the_reserve_runs_to_the_end_of_the_warranty_and_leaves_out_future_units():
    result = assess(priced(model__warranty=36, forecast__future_units={"1": 5000}))
    assert result["reserve"]["expected"] == pytest.approx(-100 * 9990 * np.expm1(-24 * RATE), 1e-4)
    assert result["cost_per_report"]["reserve_horizon"] == 24


@pytest.mark.parametrize(("warranty", "is_far"), [(20, False), (36, True)])
def test_page_one_says_if_the_reserve_runs_far_past_the_data(warranty, is_far):
    pages = assess_pages(assess(priced(model__warranty=warranty)))
    assert ("far past the ages observed" in str(pages)) == is_far


def test_the_reserve_waits_for_late_sales_and_reports():
    waits = {"model__delay": {"pmf": {0: 0.5, 2: 0.5}}, "model__sales_lag": {"pmf": {3: 1}}}
    assert reserve_horizon(study(priced(model__warranty=36, **waits))) == 36 + 3 + 2 - 12


def test_retirement_ends_the_reserve():
    result = assess(priced(model__retirement={"distribution": "weibull", "mean": 60, "shape": 1}))
    rate = 1 / result["fit"]["parameters"]["scale"]["estimate"]
    both = rate + 1 / 60
    ever, so_far = rate / both, -rate / both * np.expm1(-12 * both)
    expected = 100 * 9990 * (ever - so_far) / (1 - so_far)
    assert result["reserve"]["expected"] == pytest.approx(expected, rel=1e-3)


def test_inflation_follows_each_report_to_its_time():
    config = priced(
        model__warranty=72,
        forecast__inflation=0.2,
        forecast__step=6,
        forecast__currency="EUR",
        recall={"fix": {"completion": 0.5}},
    )
    result, net = assess(config), np.log(1.2) / 12 - RATE

    def by(time):
        return 100 * 9990 * RATE * np.expm1(net * time) / net

    accruals = [row["cost"]["expected"] for row in result["periods"]]
    assert accruals == pytest.approx([by(6), by(12) - by(6)], rel=1e-4)
    assert result["forecast"][-1]["cost"]["expected"] == pytest.approx(by(12), rel=1e-4)
    assert result["recall"][0]["cost"]["expected"] == pytest.approx(by(12), rel=1e-4)
    assert result["reserve"]["expected"] == pytest.approx(by(60), rel=2e-4)
    pages = assess_pages(result)
    assert "'16,200 EUR', 'reserve" in str(pages) and round(by(60), -2) == 16_200
    assert "Cost (EUR)" in str(pages)


def test_past_costs_are_brought_to_the_prices_of_the_freeze():
    base = study(priced(forecast__inflation=0.1))
    rows = replace(base.fleet.rows, reported_at=np.full(len(base.fleet.rows), -24.0))
    old = replace(base, fleet=replace(base.fleet, rows=rows), claim_costs=np.array([50.0, 150.0]))
    assert claim_price(old).mean == pytest.approx(121)


def test_inflation_needs_a_unit_with_a_length():
    with pytest.raises(riskpred.InputError, match="no length in years"):
        assess(priced(time_unit="cycle", forecast__inflation=0.03))


def test_page_one_says_why_there_is_no_reserve():
    result = assess(priced())
    assert result["reserve"] is None
    assert "There is no reserve, since nothing ends the reports" in str(assess_pages(result))


def test_a_column_goes_before_a_price_and_says_so():
    both = replace(study(priced()), claim_costs=np.array([10.0, 30.0]))
    assert costs.cost_per_report(both)["mean"] == 20
    assert [x.code for x in costs.cost_warnings(both)] == ["cost_per_report_unused", "few_costs"]
    blank = replace(both, claim_costs=np.zeros(0))
    assert costs.cost_per_report(blank)["mean"] == 100
    assert [x.code for x in costs.cost_warnings(blank)] == ["no_claim_costs"]


def test_with_no_failures_the_reserve_has_only_bounds():
    given = {"model__warranty": 36, "forecast__cost_per_report": 100, "forecast__inflation": 0.1}
    config = intervals([(12, None, 1000)], model__failure__shape=1, time_unit="month", **given)
    result = assess(config)
    assert result["reserve"]["expected"] is None
    assert result["reserve"]["interval"][1] > result["forecast"][-1]["cost"]["interval"][1] > 0
    assert "no_failures" in codes(result)


def test_a_well_known_mean_stays_and_a_single_claim_moves():
    random = np.random.default_rng(1)
    modes = [ClaimCosts.of(random.gamma(2, mean / 2, 400)) for mean in (80, 100, 120, 150, 5000)]
    *_, dear, single, unknown = shrunk([*modes, ClaimCosts.of(np.array([2.0])), None])
    assert dear.mean == pytest.approx(modes[-1].mean, rel=0.005)
    assert 2 < single.mean < 80
    assert np.log(unknown.means).std() > np.log(single.means).std() > np.log(dear.means).std()


def test_a_sum_of_claims_agrees_with_adding_them_one_by_one():
    random = np.random.default_rng(2)
    known = ClaimCosts.of(random.lognormal(0, 1, 200_000))
    counts = random.poisson(30, 8000)
    sums = np.array([random.lognormal(0, 1, count).sum() for count in counts])
    drawn = np.quantile(cost_draws(counts[None], known, np.ones(1), random), [0.05, 0.95])
    found = Pricing.of(known, 0.9, 1).cost(Amount(30, (21, 39)), 1.0).interval
    for lower, upper in (drawn, found):
        assert [np.mean(sums < lower), np.mean(sums > upper)] == pytest.approx(
            [0.05] * 2, abs=0.015
        )


def test_a_larger_count_never_costs_less():
    counts, spreads, scores = np.ix_(np.arange(200), np.geomspace(1e-3, 1e4, 60), np.arange(-6, 7))
    assert (np.diff(sum_of_claims(counts, np.ones(1), spreads, scores), axis=0) > 0).all()


@pytest.mark.parametrize("name", ["Lognormal, sigma 0.3", "Gamma, shape 0.5", "30% cost nothing"])
def test_many_costs_give_the_normal_interval_of_their_mean(name):
    values = LAWS[name](np.random.default_rng(4), 20_000)
    ends = np.array(Pricing.of(ClaimCosts.of(values), 0.9, 1).mean_interval)
    assert (ends - values.mean()) / stats.sem(values) == pytest.approx([-1.645, 1.645], abs=0.15)


@pytest.mark.parametrize("values", [[7.0], [7.0] * 500, [0, 0, 0, 7.0], [1e-9, 1, 1e12]])
def test_odd_costs_have_a_finite_interval_in_any_currency(values):
    found = []
    for unit in (1, 1000):
        alone = ClaimCosts.of(unit * np.array(values))
        pooled = shrunk([alone, alone, ClaimCosts.of(np.zeros(2)), ClaimCosts.fixed(unit), None])
        for each in (alone, pooled[0], pooled[-1]):
            cost = Pricing.of(each, 0.9, 1).cost(Amount(30, (21, 39)), 1.0)
            assert 0 < cost.interval[0] < cost.expected < cost.interval[1] < np.inf
            found.append(np.array(cost.interval) / unit)
    assert np.array(found[:3]) == pytest.approx(np.array(found[3:]))


def assert_held(figures):
    """Neither end is passed more often than 5%, by three standard errors."""
    assert (figures[:2].mean(axis=1) < 0.05 + 3 * stats.sem(figures[:2], axis=1)).all()


@pytest.mark.parametrize("claims", [3, 8])
@pytest.mark.parametrize("name", ["Lognormal, sigma 1.5", "5% cost 10 times as much"])
def test_the_interval_holds_with_few_skewed_costs(name, claims):
    assert_held(one_part(LAWS[name], claims, samples=150))


def test_even_costs_add_little_to_the_upper_end():
    assert np.median(one_part(LAWS["Lognormal, sigma 0.3"], 30, samples=20)[2]) < 1.15


@pytest.mark.parametrize("name", ["Lognormal, sigma 0.3", "5% cost 10 times as much"])
def test_a_book_of_parts_with_few_costs_holds_in_each_and_in_total(name):
    each, total, bias = book(LAWS[name], parts=20, claims=8, books=10)
    assert_held(each)
    assert_held(total)
    assert abs(bias) < 0.07


def reserves_missed(fleets, claims, sigma):
    """The shares of simulated fleets whose cost to come fell below, and above, the interval."""
    random, units, missed = np.random.default_rng(3), 2000, []
    while len(missed) < fleets:
        lives = random.exponential(12 * units / claims, units)
        paid, seen = random.lognormal(5, sigma, units), lives <= 12
        if seen.any():
            rows = [*((age, age, 1) for age in lives[seen]), (12, None, int((~seen).sum()))]
            model = {"model__failure__shape": 1, "model__warranty": 36, "model__variation": None}
            given = study(intervals(rows, **model))
            fitted = fit_study(replace(given, claim_costs=paid[seen]))
            lower, upper = costs.reserve(fitted)["interval"]
            cost = paid[~seen & (lives <= 36)].sum()
            missed.append((cost < lower, cost > upper))
    return np.mean(missed, axis=0)


@pytest.mark.slow
def test_the_reserve_holds_with_few_claims_and_skewed_costs():
    # 10% should miss; 17% is three standard errors more.
    assert 0.02 < reserves_missed(160, claims=8, sigma=1.0).sum() < 0.17


def test_a_sweep_shows_each_cells_cost_and_warnings():
    grid = {"grid": {"forecast.horizon": [12, 60, 120]}}
    result = riskpred.sweep(priced(forecast__currency="SEK", sweep=grid), jobs=1)
    assert set(result.cells["cost_currency"]) == {"SEK"}
    pages = str(sweep_pages(result.to_dict()))
    assert "2,000 SEK" in pages
    assert "an age of 72" in pages and "an age of 132" in pages
