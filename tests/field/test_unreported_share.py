"""Late entry and removals where only some failures are reported, against simulated units."""

from functools import cache

import numpy as np
import pandas as pd
import pytest
from support import assess, codes, estimates, field, study

from riskpred.analyses.field.decision import weigh_plans
from riskpred.analyses.field.fitted import fit_study
from riskpred.field.checks.simulation import Design, SteadyTruth, simulate
from riskpred.field.model.assumptions import Model

SHAPE, SCALE, REPORTED, HORIZON, SIZE = 1.8, 50.0, 0.4, 18.0, 120_000
LEAVING = {"mean": 70, "shape": 1}


@cache
def units(leave_later=False):
    """The table, and the reports and failures that follow it. About a third of the units fail."""
    random = np.random.default_rng(4)
    age = random.choice([12.0, 24.0, 36.0, 48.0], SIZE)
    life, removal = SCALE * random.weibull(SHAPE, SIZE), random.exponential(70, SIZE)
    report = np.where(random.random(SIZE) < REPORTED, life, np.inf)
    entry = np.floor(age * random.uniform(0, 0.8, SIZE)) * (random.random(SIZE) < 0.6)
    end = np.minimum(np.minimum(report, removal), age)
    status = np.select([end == age, end == report], ["running", "failed"], "removed")
    lower = np.ceil(end * 4) / 4 - 0.25 * (status == "failed")
    columns = {"lower": lower, "age": np.ceil(end * 4) / 4, "status": status, "entry": entry}
    table = pd.DataFrame(columns | {"batch": age.astype(str)})[end > entry]
    last = np.minimum(age + HORIZON, removal if leave_later else np.inf)
    later = (status == "running") & (life > age) & (life <= last)
    table = table.value_counts().rename("count").reset_index()
    return table, (later & np.isfinite(report)).sum(), later.sum()


def config(**model):
    settings = {"reported_fraction": REPORTED, "variation": None} | model
    return field(HORIZON, data={"life_table": units()[0]}, model=settings)


def test_the_fit_its_checks_and_its_plot_follow_the_true_life():
    result = assess(config())
    found = estimates(result)
    assert (found["shape"], found["scale"]) == pytest.approx((SHAPE, SCALE), rel=0.025)
    assert not {"misfit_by_age", "misfit_by_period", "batches_differ", "misfit"} & codes(result)
    plot = result["diagnostics"]["probability"]
    ages, shares = np.array(plot["ages"]), np.array(plot["shares"])
    true = -np.expm1(-((ages / SCALE) ** SHAPE))
    assert shares[ages > 10] == pytest.approx(true[ages > 10], rel=0.06)


@pytest.mark.parametrize("retirement", [None, LEAVING])
@pytest.mark.parametrize("variation", [None, "auto"])
def test_the_reports_and_failures_to_come_are_those_of_the_units(variation, retirement):
    tree = config(variation=variation, retirement=retirement)
    tree["forecast"] |= {"cost_per_report": 1, "replicates": 20}
    (row,) = weigh_plans(fit_study(study(tree), with_steady=False, quick=True)).rows
    _, reports, failures = units(leave_later=retirement is not None)
    assert row["reports"]["expected"] == pytest.approx(reports, rel=0.05)
    assert row["failures"]["expected"] == pytest.approx(failures, rel=0.05)


def test_simulated_fleets_have_as_many_reports_as_the_real_one():
    given, random = study(config()), np.random.default_rng(5)
    truth = SteadyTruth(Model(sigma=1 / SHAPE, reported_fraction=REPORTED), np.log(SCALE))
    design = Design.of(given.fleet, given.future, 0.0, random)
    fleet, _ = simulate(design, truth, given.model.lag, given.horizons, random)
    assert fleet.reports == pytest.approx(given.fleet.reports, rel=0.06)
