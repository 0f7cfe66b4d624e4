"""The totals of a portfolio, against independent calculations."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import integrate, stats
from support import reference_data

from riskpred.analyses import run
from riskpred.analyses.field.fitted import fit_study
from riskpred.analyses.field.load import Loader
from riskpred.config.field import FieldConfig
from riskpred.field.prediction.cost import ClaimCosts
from riskpred.field.prediction.part_summary import DRAWS, PartSummary, Projection, summarise
from riskpred.field.prediction.totals import LEAST_SHARED, add_up, shared_calendar
from riskpred.runtime.journal import open_journal

NORMAL = stats.norm.ppf((np.arange(DRAWS) + 0.5) / DRAWS)


def made_up(means, reports=100, calendar=None, units=1e7, repeats=False, past=()):
    """A part with one period, whose mean has these draws."""
    means = np.sort(np.broadcast_to(means, DRAWS)).astype(float)
    ends = np.quantile(np.random.default_rng(0).poisson(np.tile(means, 50)), [0.05, 0.95])
    projection = Projection(
        horizons=np.array([12.0]),
        units=units,
        expected=np.array([np.median(means)]),
        roots=np.sqrt(means)[None],
        trials=np.full(DRAWS, units),
        bounds=np.tile(ends.astype(int)[:, None], 2),
        calendar=np.full(2, calendar or 0.0),
        class_units=np.zeros(0),
        class_chances=np.zeros(0),
    )
    return PartSummary(
        reports, repeats, calendar is not None, True, projection, projection, np.array(past)
    )


def totals(parts, cost=None, **more):
    return add_up(parts, [cost] * len(parts), 0.9, 1, **more)


def fitted_part(table, horizon, step, ends_life=False, reserve=None, **model):
    source = {
        "data": {"life_table": table},
        "model": {"variation": None} | model,
        "forecast": {"horizon": horizon, "step": step, "replicates": 20, "cost_per_report": 1},
    }
    study = Loader().study(run.read_config(FieldConfig, source, ()))
    fitted = fit_study(study)
    at_risk, sold = fitted.at_risk, fitted.sold
    return summarise(
        fitted.fit,
        at_risk,
        study.horizons,
        sold,
        reserve,
        ends_life=ends_life,
    )


def life_table(ages, running=5000):
    rows = [(age, "failed", 1) for age in ages] + [(20, "running", running)]
    return pd.DataFrame(rows, columns=["age", "status", "count"])


def test_known_rates_add_to_a_poisson_count():
    total = totals([made_up(50, repeats=True, units=3)] * 8).total
    assert total.counts.expected[0] == 400
    assert total.counts.interval[:, 0] == pytest.approx(stats.poisson.interval(0.9, 400), abs=3)


def test_no_more_units_fail_than_there_are():
    total = totals([made_up(18, units=20)] * 2).total
    assert total.counts.interval[:, 0] == pytest.approx(stats.binom.interval(0.9, 40, 0.9), abs=1)


@pytest.mark.parametrize("together", [False, True])
def test_a_shared_calendar_widens_the_total(together):
    random = np.random.default_rng(2)
    past = random.normal(size=(1 if together else 16, 400)) * np.ones((16, 1))
    parts = [made_up(1e4 + 1e3 * NORMAL, calendar=1.0, past=row) for row in past]
    share = 1.0 if together else LEAST_SHARED
    assert shared_calendar(parts) == pytest.approx(share, abs=0.02)
    sd = np.sqrt(16 * 1e4 + 1e6 * (16 + 16 * 15 * share))
    assert np.ptp(totals(parts).total.counts.interval[:, 0]) == pytest.approx(3.29 * sd, rel=0.07)


def test_a_fixed_price_multiplies_the_counts():
    parts = [made_up(200 * np.exp(0.2 * NORMAL))] * 3
    found = totals(parts, ClaimCosts.fixed(10.0), price_factors=lambda x: np.full(len(x), 1.5))
    for outlook in (*found.parts, found.total):
        assert outlook.costs.expected == pytest.approx(15 * outlook.counts.expected)
        assert outlook.costs.interval == pytest.approx(15 * outlook.counts.interval)
        assert outlook.reserve.expected == pytest.approx(outlook.costs.expected[0])


def test_a_total_has_no_reserve_if_a_part_has_none():
    found = totals([made_up(5), replace(made_up(5), reserve=None)], ClaimCosts.fixed(2.0))
    assert [x.reserve is None for x in (*found.parts, found.total)] == [False, True, True]


def test_parts_with_one_claim_keep_their_bounds_and_do_not_swamp_the_total():
    common = [made_up(300 * np.exp(0.1 * NORMAL), reports=300)] * 4
    rare = [fitted_part(life_table([age]), 12, 12) for age in (6, 15, 19)]
    alone, found = totals(common).total.counts, totals(common + rare)
    assert found.parts[-1].counts.interval[1, 0] > 1000
    assert found.total.counts.expected[0] < 1.02 * alone.expected[0]
    assert found.total.counts.interval[1, 0] < 1.05 * alone.interval[1, 0]


@pytest.mark.parametrize("variation", [None, "auto"])
def test_a_summary_survives_the_journal(variation):
    part = fitted_part(
        life_table(range(1, 20)), 12, 3, reserve=16, variation=variation, warranty=36
    )
    with open_journal(None, "run", [PartSummary, Projection]) as journal:
        journal[0] = part
        again = journal[0]
    cost = ClaimCosts.of(np.array([10.0, 30.0, 80.0]))
    first, second = (totals([x, x], cost).total for x in (part, again))
    assert np.array_equal(first.costs.interval, second.costs.interval)
    assert first.reserve == second.reserve
    assert (np.diff(first.costs.interval[:, :4]) >= 0).all()
    assert first.reserve.expected > first.costs.expected[3]


def test_no_bound_of_the_total_is_below_a_parts():
    large = made_up(1000 * np.exp(0.5 * NORMAL))
    large = replace(large, ahead=replace(large.ahead, bounds=large.ahead.bounds + 60))
    found = totals([large, made_up(0.01)])
    assert (found.total.counts.interval >= found.parts[0].counts.interval).all()


def test_a_part_whose_warranty_is_over_adds_nothing_to_the_reserve():
    table = life_table(range(1, 10))
    parts = [fitted_part(table, 12, 6, reserve=x - 20, warranty=x) for x in (20, 30)]
    found = totals(parts, ClaimCosts.fixed(1.0))
    assert found.parts[0].reserve.interval == (0, 0)
    assert found.total.reserve.expected == found.parts[1].reserve.expected > 0


def test_competing_modes_with_units_of_two_ages_and_warranties_of_two_lengths():
    ages, shapes, ends = [np.arange(1.0, 13), np.arange(10.0, 20)], (1, 3), (30, 45)
    running = {5: 10, 20: 15}
    everyone = np.concatenate([*ages, np.repeat(list(running), list(running.values()))])
    rates = [len(x) / (everyone**shape).sum() for x, shape in zip(ages, shapes, strict=True)]

    def survival(age):
        return np.exp(-sum(rates[k] * min(age, ends[k]) ** shapes[k] for k in (0, 1)))

    parts, exact = [], []
    for k, shape in enumerate(shapes):
        rows = [(x, "failed", 1) for x in ages[k]] + [(x, "removed", 1) for x in ages[1 - k]]
        rows += [(age, "running", units) for age, units in running.items()]
        table = pd.DataFrame(rows, columns=["age", "status", "count"])
        model = {"warranty": ends[k], "failure": {"shape": shape}}
        parts.append(fitted_part(table, 12, 6, True, ends[k] - 5, **model))

        def density(age, k=k):
            return rates[k] * shapes[k] * age ** (shapes[k] - 1) * survival(age)

        each = [
            n * integrate.quad(density, x, ends[k])[0] / survival(x) for x, n in running.items()
        ]
        exact.append(sum(each))
    found = totals(parts, ClaimCosts.fixed(1.0))
    assert [x.reserve.expected for x in found.parts] == pytest.approx(exact, rel=0.01)
    assert found.total.reserve.interval[1] <= 25


@pytest.mark.parametrize("step", [100, 10])
def test_device_g(step):
    """Meeker and Escobar (1998). The values are integrals of h_k S / S(300), by quadrature."""
    table = pd.read_csv(reference_data("device_g.csv"))
    parts = []
    for mode in ("Surge", "Wearout"):
        others = np.where(table["mode"].isin(["Surge", "Wearout"]), "removed", "running")
        status = np.where(table["mode"] == mode, "failed", others)
        rows = pd.DataFrame({"age": table["kilocycles"], "status": status})
        parts.append(fitted_part(rows, 100, step, ends_life=True))
    found, last = totals(parts), 100 // step - 1
    expected = [x.counts.expected[last] for x in (*found.parts, found.total)]
    assert expected == pytest.approx([0.72880, 5.65252, 6.38132], abs=2e-5)
    assert found.total.counts.interval[1, last] == 8
