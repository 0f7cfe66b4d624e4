"""Harm, recall and the fleet today, against a unit-by-unit simulation in plain NumPy."""

import numpy as np
import pandas as pd
import pytest
from support import assess, estimates, field

SIZE, HORIZON, HARM = 600_000, 30, 0.2
BATCHES = pd.DataFrame({"batch": ["old", "new"], "units": [900, 1500], "age": [24, 2]})
FAILURES = pd.DataFrame(
    {"batch": "old", "age": [1, 3, 6, 10, 14, 19], "count": [22, 18, 15, 14, 9, 6]}
)
PLANS = {
    "slow": {
        "start": 3,
        "completion": 0.7,
        "half_time": 5,
        "effectiveness": 0.8,
        "cost_per_unit": 2,
    },
    "step": {"start": 0, "completion": 0.5, "half_time": 0, "batches": ["old"]},
    "late": {"start": 31, "completion": 1, "half_time": 0},
}
MODEL = {
    "failure": {"defective_fraction": 0.6},
    "retirement": {"mean": 40 * 0.886226925, "shape": 2},
    "delay": {"pmf": {"0": 0.6, "4": 0.4}},
    "sales_lag": {"pmf": {"0": 0.5, "3": 0.5}},
    "reported_fraction": 0.7,
    "warranty": 28,
}


@pytest.fixture(scope="module")
def result():
    return assess(
        field(
            HORIZON,
            data={"batches": BATCHES, "failures": FAILURES},
            model=MODEL,
            forecast={"step": 10, "future_units": {"0": 200, "6": 400}, "cost_per_report": 50},
            harm={"probability": HARM, "severity": 2},
            recall=PLANS,
        )
    )


@pytest.fixture(scope="module")
def units(result):
    """Units with no report at the freeze, with times from it; each stands for `weight` units."""
    random, fit, parts = np.random.default_rng(1), estimates(result), []
    for name, age, count in (
        ("old", 24, 816),
        ("new", 2, 1500),
        ("future", 0, 200),
        ("future", -6, 400),
    ):
        life = np.where(
            random.random(SIZE) < 0.6, fit["scale"] * random.weibull(fit["shape"], SIZE), np.inf
        )
        retirement, sold = 40 * random.weibull(2, SIZE), random.choice([0, 3], SIZE) - age
        fails = np.where(life < retirement, sold + life, np.inf)
        told = (life <= 28) & (random.random(SIZE) < 0.7)
        reported = np.where(told, fails + random.choice([0, 4], SIZE, p=[0.6, 0.4]), np.inf)
        columns = {"sold": sold, "fails": fails, "ends": sold + np.minimum(life, retirement)}
        part = pd.DataFrame(columns | {"reported": reported, "batch": name})[reported > 0]
        parts.append(part.assign(weight=count / len(part)))
    return pd.concat(parts)


def agrees(found, units, happens):
    """Within four standard errors of the simulation."""
    error = np.sqrt(units.weight**2 @ happens)
    return found == pytest.approx(units.weight @ happens, abs=4 * error + 1e-9)


def remedy_times(plan, units):
    random = np.random.default_rng(2)
    reached = random.random(len(units)) < plan["completion"]
    reached &= units.batch.isin(plan.get("batches", units.batch.unique()))
    wait = random.exponential(plan["half_time"] / np.log(2), len(units))
    works = random.random(len(units)) < plan.get("effectiveness", 1)
    return np.where(reached, plan["start"] + wait, np.inf), works


def test_the_fleet(result, units):
    now, fleet = units.batch != "future", result["fleet"]
    assert agrees(fleet["in_service"], units, now & (units.sold <= 0) & (units.ends > 0))
    assert agrees(fleet["failed_unreported"], units, units.fails <= 0)
    assert agrees(fleet["future_expected"], units, ~now & (units.reported <= HORIZON))
    for row, reports in zip(result["in_service"], result["forecast"], strict=True):
        assert agrees(
            row["expected"], units, (units.sold <= row["horizon"]) & (units.ends > row["horizon"])
        )
        assert agrees(reports["expected"], units, units.reported <= row["horizon"])
    for row in result["batches"]:
        own = units.batch == row["batch"]
        assert agrees(row["expected"], units, own & (units.reported <= HORIZON))
        to_come = own & (units.fails > 0) & (units.fails <= HORIZON)
        assert agrees(
            row["failures_per_unit"] * units.weight[own & (units.ends > 0)].sum(), units, to_come
        )


@pytest.mark.parametrize("index", range(4))
def test_plans(result, units, index):
    row = result["recall"][index]
    plan = PLANS.get(row["name"], {"start": 0, "completion": 0, "half_time": 0})
    when, works = remedy_times(plan, units)
    coming = (units.fails > 0) & (units.fails <= HORIZON)
    averted = coming & works & (when < units.fails)
    assert agrees(row["failures"]["expected"], units, coming & ~averted)
    assert agrees(row["failures_averted"]["expected"], units, averted)
    assert agrees(row["harms"]["expected"] / HARM, units, coming & ~averted)
    assert agrees(row["units_remedied"]["expected"], units, (when <= HORIZON) & (when < units.ends))
    assert agrees(row["reports"]["expected"], units, (units.reported <= HORIZON) & ~averted)
    remedies = plan.get("cost_per_unit", 0) * row["units_remedied"]["expected"]
    assert row["cost"]["expected"] == pytest.approx(50 * row["reports"]["expected"] + remedies)
    for wait in (x for x in result["waiting"] if x["name"] == row["name"]):
        assert agrees(wait["failures_added"], units, averted & (when + wait["wait"] >= units.fails))


def test_risk_per_unit(result, units):
    fails = np.isfinite(units.fails[units.batch == "future"]).mean()
    risk = result["risk"]
    assert risk["per_unit"] == pytest.approx(HARM * fails, rel=0.01)
    assert risk["per_unit_upper"] > risk["per_unit"] > 0.01 and risk["category"] == "serious"


def test_intervals_and_the_chance_of_any_harm():
    """With a fixed shape of 1 the rate's posterior is a gamma, so whole futures can be drawn."""
    table = pd.DataFrame({"age": [4, 9, 12], "status": [*"FFS"], "count": [1, 2, 3000]})
    result = assess(
        field(
            60,
            data__life_table=table,
            model__failure__shape=1,
            harm={"probability": 0.1, "service_life": 100},
            recall={"half": {"start": 20, "completion": 0.5}},
        )
    )
    random = np.random.default_rng(3)
    rate = random.gamma(3.5, 1 / (table.age @ table["count"]), 400_000)
    early = random.binomial(3000, -np.expm1(-20 * rate))
    remedied = random.binomial(3000 - early, 0.5)
    late, averted = (
        random.binomial(n, -np.expm1(-40 * rate)) for n in (3000 - early - remedied, remedied)
    )
    harms = random.binomial(early + late, 0.1)
    row = result["recall"][1]
    drawn = {
        "failures": early + late,
        "failures_averted": averted,
        "harms": harms,
        "units_remedied": remedied,
    }
    for name, counts in drawn.items():
        assert row[name]["interval"] == pytest.approx(np.quantile(counts, [0.05, 0.95]), abs=1)
    assert row["any_harm"] == pytest.approx((harms > 0).mean(), abs=0.003)
    upper = np.quantile(-0.1 * np.expm1(-100 * rate), 0.95)
    assert result["risk"]["per_unit_upper"] == pytest.approx(upper, rel=0.01)
