"""The alarms' tests, and a quick part of `python -m benchmarks.alarm_validation`."""

from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from support import changed, field, reference_data

from benchmarks.alarm_parts import Part, simulate
from benchmarks.alarm_validation import STEADY, evidence_of, fit_of, steady_part, titan
from riskpred.field.checks.alarms import Evidence, evidence, sounding
from riskpred.field.checks.alarms.builds import newest_builds
from riskpred.runtime.process import one_thread


def found(p_value, observed=30.0, expected=10.0):
    return Evidence.of_last("builds", 1, p_value, *np.array([[-1.0], [observed], [expected]]))


@cache
def fitted(part):
    return fit_of(simulate(part, 1))


@one_thread()
def both(fit, recent=3):
    return {x.kind: x for x in evidence(fit, recent, np.random.default_rng(0))}


def test_the_rule_is_benjamini_and_hochbergs():
    random = np.random.default_rng(0)
    for _ in range(50):
        p_values = random.uniform(size=12) ** 4
        wanted = stats.false_discovery_control(p_values) <= 0.05
        assert sounding([found(p) for p in p_values]).tolist() == wanted.tolist()
    assert sounding([]).tolist() == []


def test_an_alarm_needs_half_as_many_again_and_three_claims():
    cases = [found(1e-9, 149, 100), found(1e-9, 150, 100), found(1e-9, 2, 0), found(1e-9, 3, 0)]
    assert sounding(cases).tolist() == [False, True, False, True]


def test_worse_builds_are_named_with_their_counts():
    config = simulate(Part(rate=0.1, worse=6), 1)
    builds = both(fit_of(config))["builds"]
    assert builds.time == -5.5 and builds.p_value < 1e-5
    assert builds.observed == (config["data"]["failures"].batch >= 42).sum()
    at_the_old_rate = 1200 * 0.1 * ((np.arange(0.5, 6) / 36) ** 1.5).sum()
    assert builds.expected == pytest.approx(at_the_old_rate, rel=0.2)
    inside = builds.chart_times >= builds.time
    assert builds.chart_observed[inside].sum() == builds.observed
    assert builds.chart_expected[inside].sum() == pytest.approx(builds.expected)


@pytest.mark.parametrize("extra", [8, 14])
def test_the_builds_p_value_is_that_of_dealing_the_claims_again(extra):
    """With all claims at one age the builds' counts are multinomial, whatever the fit."""
    fit, claims = fitted(Part()), 96
    bands, observed = fit.layout.offsets[1], np.zeros(len(fit.observed))
    observed[:48], observed[bands] = 2, claims
    observed[:extra] -= 1
    observed[44:48] += extra / 4
    once = replace(fit.exposure, time=1.0 * (fit.exposure.band == 0))
    p_value = newest_builds(replace(fit, observed=observed, exposure=once, effects=[])).p_value

    def least_tail(newest_first):
        tails = stats.binom.sf(np.arange(-1, claims)[:, None], claims, np.arange(1, 13) / 48)
        return tails[newest_first.cumsum(axis=-1).round().astype(int), np.arange(12)].min(axis=-1)

    dealt = np.random.default_rng(0).multinomial(claims, [1 / 48] * 12 + [0.75], 400_000)[:, :12]
    simulated = np.mean(least_tail(dealt) <= least_tail(observed[47:35:-1]))
    assert simulated <= p_value <= 2.5 * simulated


def test_a_surge_is_measured_against_the_forecast_before_it():
    config = simulate(Part(rate=0.05, surge=3), 1)
    claims, recent = config["data"]["failures"], both(fit_of(config))["recent"]
    assert recent.time == pytest.approx(-3) and recent.p_value < 0.05 / 1000
    assert recent.observed == pytest.approx((claims.batch + 0.5 + claims.age > 45).sum(), rel=0.02)
    ages = np.arange(0.5, 48)
    steady = 1200 * 0.05 * np.diff((np.clip([ages - 3, ages], 0, 36) / 36) ** 1.5, axis=0).sum()
    assert recent.expected == pytest.approx(steady, rel=0.2)


def test_a_part_with_no_earlier_claims_raises_the_recent_alarm():
    config = simulate(Part(rate=1e-6, surge=1e4), 1)
    recent = both(fit_of(config))["recent"]
    assert recent.chart_observed[:-4].sum() == 0 and recent.p_value < 0.05 / 40


@pytest.mark.slow
def test_a_plant_that_takes_over_is_an_alarm_only_if_it_is_not_in_by():
    config = simulate(Part(rate=0.1, plants=True), 1)
    assert both(fit_of(config))["builds"].p_value > 0.05
    assert both(fit_of(changed(config, model__variation="auto")))["builds"].p_value < 1e-3


@pytest.mark.slow
def test_a_stated_change_is_allowed_for():
    config = simulate(Part(rate=0.1, change=4), 1)
    assert not sounding(evidence_of(config)).any()
    assert both(fit_of(changed(config, model__variation="auto")))["builds"].time == -7.5


def test_there_is_no_evidence_without_a_calendar_claims_or_history():
    table = pd.DataFrame({"age": np.arange(1, 21), "status": ["failed", "running"] * 10})
    assert evidence_of(field(data__life_table=table, model__variation="auto")) == []
    config = simulate(Part(), 1)
    assert evidence_of(changed(config, data__failures=config["data"]["failures"][:4])) == []
    assert list(both(fitted(Part()), recent=46)) == ["builds"]


@pytest.mark.slow
def test_a_book_raises_an_alarm_only_for_its_worse_builds():
    kinds = enumerate(STEADY.values())
    steady = [x for i, kind in kinds for x in evidence_of(simulate(steady_part(kind, i), i))]
    assert len(steady) == 2 * len(STEADY) and not sounding(steady).any()
    worse = [both(fit_of(simulate(Part(worse=9), seed)))["builds"] for seed in range(4)]
    assert sum(x.p_value < 0.05 / 40 and sounding([x, *steady])[0] for x in worse) >= 3


@pytest.mark.slow
def test_titans_old_lot_raises_the_recent_alarm_when_its_failures_take_off():
    folder = reference_data("titan_gpus.csv").parent
    before, after = (both(fit_of(titan(folder, x)))["recent"] for x in ("2015-07-31", "2015-09-30"))
    assert before.p_value > 0.05 and sounding([after])[0]
    assert after.observed == pytest.approx(2 + 13 + 12)
