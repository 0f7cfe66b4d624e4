"""Columns that were filled in once a unit had failed. The fleets are simulated."""

import numpy as np
import pandas as pd
import pytest
from field_data import load
from scipy import stats
from support import assess

from riskpred.errors import InputError

FORMS = ["life table", "unit list"]
FREEZE = "2024-12-20"
SHAPE, SCALES = 1.5, {"petrol": 40.0, "diesel": 90.0}


def cars(of_failed=1.0, of_running=0.08, word="NA", size=1500, seed=1):
    """The fuel matters. The region does not, and is known for these shares of the cars."""
    random = np.random.default_rng(seed)
    fuel = random.choice(list(SCALES), size)
    scale = np.array([SCALES[x] for x in fuel])
    life, served = scale * random.weibull(SHAPE, size), random.integers(7, 24, size)
    failed = life < served
    known = random.random(size) < np.where(failed, of_failed, of_running)
    region = np.where(known, random.choice(["east", "west"], size), word)
    return pd.DataFrame(
        {"life": life, "served": served, "failed": failed, "fuel": fuel, "region": region}
    )


def ago(months):
    return (pd.Timestamp(FREEZE) - pd.to_timedelta(months * 30.4375, "D")).dt.strftime("%Y-%m-%d")


def data(fleet, form):
    traits = fleet[["fuel", "region"]]
    if form == "life table":
        age = np.minimum(fleet.life, fleet.served)
        return {"life_table": traits.assign(age=age, status=np.where(fleet.failed, "F", "S"))}
    serial = "S" + fleet.index.astype(str)
    claims = pd.DataFrame({"serial": serial, "failure_date": ago(fleet.served - fleet.life)})
    units = traits.assign(serial=serial, start_date=ago(fleet.served))
    return {"batches": units, "failures": claims[fleet.failed], "freeze_date": FREEZE}


def tried(fleet, form):
    return [x.column for x in load(**data(fleet, form)).candidates]


def run(fleet, form, variation):
    model = {"variation": variation}
    given = {"data": data(fleet, form), "model": model, "forecast": {"horizon": 12}}
    return assess(given | {"time_unit": "month"})


def advice(result):
    return " ".join(x["message"] for x in result["warnings"] if x["code"] == "column_matters")


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("variation", [None, "auto"])
def test_the_fuel_is_named_and_the_region_is_not(form, variation):
    said = advice(run(cars(), form, variation))
    assert "'fuel' matters" in said and "region" not in said


@pytest.mark.parametrize("form", FORMS)
def test_following_the_advice_holds_the_truth(form):
    fleet = cars()
    running = fleet[~fleet.failed]
    life = stats.weibull_min(SHAPE, scale=running.fuel.map(SCALES))
    truth = (1 - life.sf(running.served + 12) / life.sf(running.served)).sum()
    low, high = run(fleet, form, {"by": ["fuel"]})["forecast"][-1]["integrated"]
    assert low < truth < high


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize(
    ("of_failed", "of_running", "word"),
    [
        (1, 0.08, "NA"),
        (1, 0.7, "-"),
        (0.8, 0.3, "Unknown"),
        (0.2, 0.9, "not recorded"),
        (1, 0.1, "none"),
    ],
)
def test_by_stops_with_the_counts(form, of_failed, of_running, word):
    fleet = cars(of_failed, of_running, word)
    without = fleet.region == word
    counts = (
        f"'region', but .* '{word}' for {without.sum():,} of the 1,500 units, and for "
        f"{(without & fleet.failed).sum()} of the {fleet.failed.sum()} failures.*Do not let the "
        "rate vary by region"
    )
    with pytest.raises(InputError, match=counts):
        load(**data(fleet, form), by=["fuel", "region"])
    assert tried(fleet, form) == ["fuel"]


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize(("of_running", "word"), [(0, "NA"), (0, "in use"), (0, ""), (0.7, "")])
def test_empty_cells_and_columns_that_only_failures_have(form, of_running, word):
    fleet = cars(1, of_running, word)
    with pytest.raises(
        InputError, match=r"\d of the [\d,]+ .*o not let the rate vary by (region|it)"
    ):
        load(**data(fleet, form), by=["region"])
    assert tried(fleet, form) == ["fuel"]


@pytest.mark.parametrize("form", FORMS)
def test_values_that_are_unknown_for_other_reasons_are_accepted(form):
    assert tried(cars(0.6, 0.6), form) == ["fuel", "region"]
    fleet = cars(1, 1, size=6000)
    fleet.loc[fleet.served < 13, "region"] = "unknown"  # the young have failed less
    assert tried(fleet, form) == ["fuel", "region"]


@pytest.mark.parametrize("names", [("EU", "NA"), ("+", "-"), ("none", "zinc"), ("turbo", "none")])
def test_real_values_that_look_like_placeholders(names):
    fleet = cars()
    fleet["fuel"] = fleet.fuel.map(dict(zip(SCALES, names, strict=True)))
    assert f"'{names[0]}' fails" in advice(run(fleet, "life table", None))
