"""Parts of results.json that several field commands share."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal, cast

import numpy as np

from riskpred.analyses.field.fitted import Fitted
from riskpred.analyses.field.study import Study
from riskpred.analyses.sections import PARAMETER_LEVEL, brief, parameter_rows
from riskpred.field.checks.expected import has_calendar, reports_between
from riskpred.field.model.assumptions import Pmf
from riskpred.field.model.fleet import Fleet
from riskpred.field.prediction.cost import ClaimCosts, cost_draws
from riskpred.field.prediction.fleet_fit import FleetFit
from riskpred.field.prediction.forecast import Forecast
from riskpred.results.common import FitSection
from riskpred.results.field.assess import RetirementEstimate
from riskpred.results.field.sections import (
    CountInterval,
    DataSection,
    DelayRow,
    ForecastRow,
    LateCost,
    LateReports,
    PastPeriods,
    Prediction,
    SalesLagFound,
    SalesLagRow,
    WorkedOut,
)
from riskpred.stats.arrays import Floats, Ints


def data_section(fleet: Fleet) -> DataSection:
    return {
        "units": fleet.units,
        "failures": fleet.reports,
        "batches": len(set(fleet.batches.names)) or len(set(fleet.running.upper.tolist())),
    }


def delay_rows(delay: Pmf) -> list[DelayRow]:
    pairs = zip(delay.values, delay.masses, strict=True)
    return [{"delay": wait, "probability": mass} for wait, mass in pairs]


def sales_lag_rows(study: Study) -> list[SalesLagRow]:
    pairs = zip(study.model.sales_lag.values, study.model.sales_lag.masses, strict=True)
    return [{"lag": wait, "probability": mass} for wait, mass in pairs]


def retirement_section(study: Study) -> RetirementEstimate | None:
    tracked, found = study.tracked, study.model.retiring_from_new.retirement
    if tracked is None or found is None:
        return None
    return {
        "mean": found.mean,
        "shape": 1 / found.sigma,
        "units": int(tracked.count.sum()),
        "retired": int(tracked.count[tracked.failed].sum()),
    }


def field_fit_section(fit: FleetFit) -> FitSection | None:
    """The steady model's parameters, or their bounds."""
    if (curve := fit.life) is None:
        return None
    return {
        "distribution": curve.family.name,
        "log_likelihood": curve.log_likelihood,
        "aic": curve.aic,
        "parameters": parameter_rows(curve.parameters(PARAMETER_LEVEL)),
    }


def predictions(forecast: Forecast) -> list[Prediction]:
    """Each column of a forecast."""

    def optional(bounds: Ints | None, column: int) -> CountInterval | None:
        return None if bounds is None else bounds[:, column].tolist()

    expected = forecast.expected.tolist()
    return [
        {
            "expected": None if np.isnan(expected[column]) else expected[column],
            "calibrated": optional(forecast.calibrated, column),
            "integrated": forecast.integrated[:, column].tolist(),
            "plugin": optional(forecast.plugin, column),
            "planning_bound": bound,
            "interval": forecast.interval[:, column].tolist(),
        }
        for column, bound in enumerate(forecast.planning_bound.tolist())
    ]


def forecast_rows(study: Study, counts: list[Prediction]) -> list[ForecastRow]:
    """One count for each horizon, with its date."""
    pairs = zip(study.horizon_rows, counts, strict=True)
    return [cast(ForecastRow, {**horizon, **count, "cost": None}) for horizon, count in pairs]


PAST_PERIODS = 36  # or three times those of the forecast, if that is more


def past_periods(study: Study) -> PastPeriods | None:
    """The latest periods' reports. None if they cannot be placed in time."""
    if not has_calendar(study.fleet):
        return None
    step, most = study.horizons[0], max(PAST_PERIODS, 3 * len(study.horizons))
    size = min(int(study.fleet.batches.ages.max() / step) + 1, most)
    edges = step * np.arange(-size, 1)
    reports = reports_between(study.model, study.fleet.failures, edges)
    return {"edges": brief(edges), "reports": reports.round(2).tolist()}


# --------------------------------------------------------------------------------------------------
# How what came stands to what was forecast.


def outcome(observed: int, lower: int, upper: int) -> Literal["below", "inside", "above"]:
    if observed < lower:
        return "below"
    return "above" if observed > upper else "inside"


# --------------------------------------------------------------------------------------------------
# The `worked_out` and `late_reports` sections: what the data decided for the user.

GROUPS = 64  # of each stratum, under the draws
MEANS, COUNTS = 100, 40  # equally likely means, and the counts that are drawn for each


def worked_out(study: Study, families: Mapping[str, float] | None = None) -> WorkedOut:
    noticed = study.noticed
    return {
        "varies": study.variation is not None,
        "repeats": "count" if study.model.repeats else "first",
        "repeat_claims": noticed.repeat_claims,
        "delay": study.delay_source.basis,
        "sales_lag": _sales_lag(study),
        "families": dict(families or {}),
        "parts": {"column": noticed.part_column, "count": noticed.parts} if noticed.parts else None,
    }


def _sales_lag(study: Study) -> SalesLagFound | None:
    lag, running = study.model.sales_lag, study.fleet.running
    if lag.is_zero and not study.lag_sample:
        return None
    return {
        "basis": "dates" if study.lag_sample else "stated",
        "mean": lag.mean,
        "unsold": float(running.count @ np.maximum(1 - lag.cdf(running.upper), 0.0)),
        "starts_unknown": study.noticed.starts_unknown,
    }


@dataclass(frozen=True)
class Waiting:
    """The failures so far whose reports are still to come."""

    expected: float
    means: Floats  # equally likely, in increasing order

    @classmethod
    def of(cls, fitted: Fitted) -> "Waiting | None":
        """None if the model has no delay, or there is no estimate."""
        study, predictor, sold = fitted.study, fitted.predictor, fitted.sold
        if predictor.bounds_only or (study.model.delay.is_zero and study.delays is None):
            return None
        if not len(sold):
            return cls(0.0, np.zeros(MEANS))
        few = sold.condensed(GROUPS)
        means = np.nan_to_num(few.units @ predictor.draws.waiting(few))
        kept = predictor.weights.equally_likely(np.argsort(means), MEANS)
        return cls(float(sold.units @ predictor.best.waiting(sold)[:, 0]), means[kept])


def late_reports(
    study: Study, parts: Sequence[tuple[Waiting, ClaimCosts | None]]
) -> LateReports | None:
    """The reports on their way from priced parts. These share a delay, so move in step."""
    if not parts:
        return None
    random = np.random.default_rng([study.forecast.seed, 8])
    counts = [random.poisson(np.repeat(waiting.means, COUNTS)) for waiting, _ in parts]
    expected = sum(waiting.expected for waiting, _ in parts)
    lower, upper = _central(np.sum(counts, axis=0), expected, study.forecast.level)
    cost: LateCost | None = None
    priced = [(x, price, count) for (x, price), count in zip(parts, counts, strict=True) if price]
    if len(priced) == len(parts):
        paid = sum(cost_draws(n[None], price, np.ones(1), random)[0] for _, price, n in priced)
        mean = sum(waiting.expected * price.mean for waiting, price, _ in priced)
        bounds = _central(paid, mean, study.forecast.level)
        cost = {"expected": mean, "interval": bounds, "currency": study.forecast.currency}
    return {
        "basis": study.delay_source.basis,
        "mean_delay": _mean_delay(study),
        "expected": expected,
        "interval": [round(lower), round(upper)],
        "cost": cost,
        "ends_early": study.delays.ends_early if study.delays else 0.0,
    }


def _central(draws: Any, expected: float, level: float) -> list[float]:
    """The draws' central interval, widened if need be to hold the expected value."""
    lower, upper = np.quantile(draws, [(1 - level) / 2, (1 + level) / 2], method="inverted_cdf")
    return [min(float(lower), expected), max(float(upper), expected)]


def _mean_delay(study: Study) -> float:
    """From a failure to the file. On the calendar of reports, `delays` have only its end."""
    known = study.model.delay.mean
    if study.delays is None:
        return known
    return study.delays.best.mean + known * study.fleet.is_by_report
