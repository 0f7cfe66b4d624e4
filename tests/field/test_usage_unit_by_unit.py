"""Usage beside a simulation of single units, with retirement, delay and both ends of a warranty."""

import pandas as pd
import pytest
import used_fleet as fleet
from support import assess, estimates, field

BOTH = ["failure", "retirement"]
# What use drives, the share of claims that have a reading, and whether the rates are a sample
CASES = [
    (["failure"], 0, False),
    (BOTH, 0, False),
    (["retirement"], 0, False),
    ([], 0, False),
    pytest.param(BOTH, 0, True, marks=pytest.mark.slow),
    (["failure"], 1, False),
    (BOTH, 1, False),
    (BOTH, 0.5, False),
    (["retirement"], 1, False),
]


def config(simulated, drives, read, sampled):
    claims = simulated.claims.copy()
    if read:
        claims["usage"] = claims["usage"].sample(frac=read, random_state=1)
        data = {"failures": {"file": claims, "columns": {"usage": "usage"}}, "rounding": 0}
    else:
        counts = claims[["batch", "age"]].round().value_counts().reset_index()
        data = {"failures": counts, "rounding": 1}
    rate = {"mean": fleet.RATE_MEAN, "sd": fleet.RATE_SD}
    if sampled:
        rate = {"sample": pd.DataFrame({"rate": fleet.RATES.repeat(20)})}
    return field(
        fleet.HORIZON,
        data=data | {"batches": simulated.batches},
        model={
            "warranty": fleet.WARRANTY,
            "usage": {"unit": "mile", "rate": rate, "limit": fleet.LIMIT, "drives": drives},
            "retirement": {"mean": fleet.RETIREMENT_MEAN, "shape": fleet.RETIREMENT_SHAPE},
            "delay": {"pmf": fleet.DELAY},
        },
        forecast__replicates=20,
        forecast__cost_per_report=1,
        harm={"probability": fleet.HARM, "service_life": fleet.SERVICE_LIFE},
        recall={"plan": fleet.PLAN},
    )


def figures(result):
    no_action, plan = result["recall"]
    return {
        "reports": result["forecast"][-1]["expected"],
        "in_service": result["fleet"]["in_service"],
        "failed_unreported": result["fleet"]["failed_unreported"],
        "failures": no_action["failures"]["expected"],
        "failures_averted": plan["failures_averted"]["expected"],
        "units_remedied": plan["units_remedied"]["expected"],
        "reports_with_plan": plan["reports"]["expected"],
        "share_failing": result["risk"]["per_unit"] / fleet.HARM,
    }


@pytest.mark.parametrize(("drives", "read", "sampled"), CASES, ids=str)
@pytest.mark.slow
def test_fit_forecast_and_recall(drives, read, sampled):
    # Each claim with a reading is a row of its own, so those fleets are smaller and rougher.
    power, error = (15, 0.04) if read else (19, 0.01)
    simulated = fleet.simulate(drives, power, sampled)
    result = assess(config(simulated, drives, read, sampled))
    found = estimates(result)
    truth = (fleet.SHAPE, simulated.scale)
    assert (found["shape"], found["scale"]) == pytest.approx(truth, rel=error)
    assert figures(result) == pytest.approx(simulated.truth, rel=error)
