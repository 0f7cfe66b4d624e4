"""Simulating fleets and analysing each as a user would. This is what a worker runs."""

from dataclasses import dataclass, replace

import numpy as np

from riskpred.analyses.field.fitted import fit_study
from riskpred.analyses.field.study import Study
from riskpred.errors import NoEstimateError
from riskpred.field.checks.simulation import Design, Truth, simulate
from riskpred.field.model.observations import impossible
from riskpred.field.prediction.forecast import Forecast, forecast
from riskpred.results.field.studies import Method
from riskpred.stats.arrays import Floats, Ints

# The last is the planning bound of the fleets that have a fixed shape and no failure.
METHODS: tuple[Method, ...] = (
    "plugin",
    "calibrated",
    "integrated",
    "planning_bound",
    "no_failure_bound",
)


@dataclass(frozen=True)
class Trials:
    study: Study  # the analyst's model and settings
    design: Design
    truth: Truth
    horizons: Floats


def run_trials(trials: Trials, numbers: range) -> tuple[Floats, Floats, Floats]:
    """Each fleet's failures, whether the model ruled them out, and where its counts fell.

    The last is [fleet, method, horizon]: -1 below, 0 inside, 1 above, or not a number.
    """
    failures, ruled_out = np.zeros((2, len(numbers)))
    sides = np.full((len(numbers), len(METHODS), len(trials.horizons)), np.nan)
    settings = trials.study.forecast
    for i, number in enumerate(numbers):
        random = np.random.default_rng([settings.seed, 2, number])
        fleet, count = simulate(
            trials.design, trials.truth, trials.study.model.lag, trials.horizons, random
        )
        failures[i] = fleet.reports
        seeded = settings.model_copy(update={"seed": int(random.integers(2**62))})
        try:
            study = replace(trials.study, forecast=seeded).with_fleet(fleet)
            if sample := study.lag_sample:
                study = study.with_lag_from(sample.redrawn(trials.truth.model.sales_lag, random))
            if impossible(fleet.failures, fleet.batches, study.model).any():
                ruled_out[i] = 1  # by a wrong model, and the user would be told so
                continue
            fitted = fit_study(study, with_steady=False)
            found = forecast(fitted.predictor, fitted.at_risk, trials.horizons)
        except NoEstimateError:
            continue
        for method, (lower, upper) in _intervals(found, fleet.reports).items():
            sides[i, METHODS.index(method)] = np.select([count < lower, count > upper], [-1, 1])
    return failures, ruled_out, sides


def _intervals(found: Forecast, reports: int) -> dict[Method, Ints]:
    up_to_bound = np.array([np.zeros_like(found.planning_bound), found.planning_bound])
    if not reports:
        return {"no_failure_bound": up_to_bound}
    intervals: dict[Method, Ints | None] = {
        "plugin": found.plugin,
        "calibrated": found.calibrated,
        "integrated": found.integrated,
        "planning_bound": up_to_bound,
    }
    return {method: ends for method, ends in intervals.items() if ends is not None}
