"""Harm from evidence, its scenarios, the risk level, and the choice among plans."""

import numpy as np
import pandas as pd
import pytest
from scipy import integrate, special, stats
from support import changed, field, product_b, reference_data, study

import riskpred
from riskpred.analyses.field.decision import weigh_plans
from riskpred.analyses.field.fitted import fit_study
from riskpred.field.prediction.harm import PRISM, highest


def weighed(config):
    return weigh_plans(fit_study(study(config), with_steady=False, quick=True))


def with_claims(harms, **settings):
    claims = pd.DataFrame({"batch": "A", "age": np.linspace(2, 23, len(harms)), "Injury": harms})
    data = {
        "batches": pd.DataFrame({"batch": ["A"], "units": [5000], "age": [24]}),
        "failures": {"file": claims, "columns": {"harm": "Injury"}},
    }
    return field(data=data, time_unit="month", harm={"service_life": 60}, **settings)


@pytest.mark.parametrize(
    ("observed", "chance", "interval"),
    [(0, 0.015152, (0.000061, 0.057815)), (3, 0.106061, (0.034649, 0.204691))],
)
def test_the_chance_of_harm_among_product_bs_32_reports(observed, chance, interval):
    found = weighed(product_b(harm={"observed": observed}))
    (scenario,) = found.risk["scenarios"]
    assert scenario["probability"] == pytest.approx(chance, abs=1e-6)
    assert scenario["interval"] == pytest.approx(interval, abs=3e-6)
    (row,) = found.rows
    assert row["harms"]["expected"] == pytest.approx(chance * row["failures"]["expected"], rel=1e-4)


def test_the_units_still_in_service_set_product_bs_level():
    risk = weighed(product_b(harm={"probability": 0.05, "severity": 3})).risk
    serving = risk["in_service"]
    assert 1 / serving["per_unit"] == pytest.approx(12_400, rel=0.02)
    assert 1 / serving["per_unit_upper"] == pytest.approx(5_900, rel=0.03)
    assert (risk["category_upper"], risk["level"], risk["level_upper"]) == (
        "medium",
        "medium",
        "high",
    )


def test_a_range_is_narrowed_by_the_harms_so_far():
    low, high = special.logit([0.01, 0.3])
    prior = stats.norm((low + high) / 2, (high - low) / (2 * 2.575829))

    def moment(power):
        def density(x):
            return (
                prior.pdf(x) * stats.binom.pmf(4, 32, special.expit(x)) * special.expit(x) ** power
            )

        return integrate.quad(density, -12, 4)[0]

    harm = {"probability": {"range": [0.01, 0.3]}, "observed": 4}
    (scenario,) = study(product_b(harm=harm)).scenarios
    assert scenario.chance.estimate == pytest.approx(moment(1) / moment(0), rel=1e-5)


def test_a_stated_chance_that_the_harms_contradict_is_asked_about():
    config = product_b(harm={"probability": 0.001, "observed": 3})
    with pytest.raises(riskpred.InputError) as raised:
        study(config)
    (question,) = raised.value.problems
    assert (question.code, question.remedies[0].settings) == (
        "harm_contradicted",
        {"harm.probability": None},
    )
    assert study(changed(config, harm__probability=None)).scenarios[0].chance.estimate == 3.5 / 33


def test_scenarios_have_their_own_counts_steps_levels_and_costs():
    scenarios = {
        "Burn": {"severity": 1, "cost": 1000},
        "fire": {"severity": 4, "steps": [0.2, 0.05]},
    }
    found = weighed(with_claims(["burn", "BURN ", "no", *[""] * 37], harm__scenarios=scenarios))
    burn, fire = found.risk["scenarios"]
    assert (burn["observed"], fire["observed"], found.risk["observed"]) == (2, 0, 2)
    assert (burn["probability"], fire["probability"]) == pytest.approx((2.5 / 41, 0.01))
    assert 1e-4 < fire["per_unit"] < 1e-3 < burn["per_unit"] < 1e-2
    assert (burn["category"], found.risk["level"]) == ("low", "serious")
    (row,) = found.rows
    assert row["cost"]["expected"] == pytest.approx(1000 * 2.5 / 41 * row["failures"]["expected"])
    assert sum(x["harms"] for x in found.risk["history"]) == 2


@pytest.mark.parametrize(
    ("config", "message"),
    [
        (with_claims(["burn", "shock"], harm__scenarios={"burn": {}}), "row 3: Injury is 'shock'"),
        (with_claims(["burn", "slight"]), "counted as one harm"),
        (product_b(harm={"observed": 33}), "but the data have 32 reports"),
        (product_b(harm={"severity": 2}), "needs a chance of harm"),
        (product_b(harm={"observed": 1, "scenarios": {"a": {}}}), "both observed and scenarios"),
        (product_b(harm={"scenarios": {x: {"probability": 0.6} for x in "ab"}}), "add up to 1.2"),
    ],
)
def test_what_cannot_be_right_is_named(config, message):
    with pytest.raises(riskpred.InputError, match=message):
        study(config)


def test_the_highest_level_is_that_of_the_matrix_and_not_of_the_alphabet():
    assert highest(PRISM, ["medium", "high", "low", None]) == "high"
    assert highest(PRISM, ["serious", "high"]) == "serious"


def test_a_group_of_one_failed_unit_sets_no_level():
    risk = weighed(reference_data("../cases/worst_group_of_one/config.yaml")).risk
    assert (risk["level"], risk["level_upper"]) == ("medium", "medium")
    assert risk["worst"]["units"] > 1000


def test_plans_are_set_against_each_other_by_cost_and_harm():
    plans = {
        "letter": {"completion": 0.5, "cost_per_unit": 2, "fixed_cost": 1000},
        "adverts": {"completion": 0.2, "fixed_cost": 9000},
        "unpriced": {"completion": 0.9},
    }
    config = with_claims(["yes"] * 4 + [""] * 36, recall=plans, forecast__cost_per_report=100)
    nothing, letter, adverts, unpriced = weighed(config).rows
    failures, spent = nothing["failures"]["expected"], 1000 + 2 * 0.5 * 4960
    assert letter["cost"]["expected"] == pytest.approx(spent + 100 * failures / 2)
    per_harm = (spent - 100 * failures / 2) / (failures / 2 * 4.5 / 41)
    assert letter["cost_per_harm_averted"]["expected"] == pytest.approx(per_harm)
    lower, upper = letter["cost_per_harm_averted"]["interval"]
    assert lower < per_harm < upper
    assert [x["beaten_by"] for x in (nothing, letter, adverts)] == [None, None, "letter"]
    assert unpriced["cost_per_harm_averted"] is None
    assert unpriced["risk"]["per_unit"] == pytest.approx(nothing["risk"]["per_unit"] / 10)
