"""The numbers behind an assessment's figures."""

import numpy as np

from riskpred.analyses.field.fitted import Fitted
from riskpred.analyses.field.sections import past_periods
from riskpred.analyses.field.study import Study
from riskpred.analyses.sections import MOST_POINTS, brief, thinned
from riskpred.field.checks import expected
from riskpred.field.checks.nonparametric import plotting_points
from riskpred.field.fitting.fit import Fit
from riskpred.field.fitting.posterior import Replicates
from riskpred.field.model.assumptions import Model
from riskpred.field.model.delay import raw_histogram
from riskpred.field.model.fleet import Fleet
from riskpred.field.model.use_bands import failed_by_age
from riskpred.field.model.windows import failed_by
from riskpred.field.prediction.forecast import Forecast
from riskpred.results.field import diagnostics as shapes
from riskpred.results.field.sections import Steps
from riskpred.stats.arrays import Floats, group_rows, totals
from riskpred.stats.fitting.estimate import Estimate, relative_likelihood
from riskpred.stats.lifetime import Lifetime

MOST_LINES = 30
MESH = 31  # points in a row of the likelihood's contours


def diagnostics(
    fitted: Fitted,
    replicates: Replicates | None,
    forecast: Forecast,
    courses: list[shapes.RecallCourse],
    bins: shapes.BinsByTest,
) -> shapes.AssessDiagnostics:
    """The refits and the forecast are the steady model's."""
    study, fit, life = fitted.study, fitted.fit.steady, fitted.fit.life
    fleet, source = study.fleet, study.delay_source
    longest = source.longest or round(study.model.delay.values[-1]) * (source.basis == "dates")
    found: shapes.AssessDiagnostics = {
        "raw_delay": raw_histogram(fleet.rows, longest).tolist() if longest else None,
        "oldest_age": fleet.oldest,
        "reference_age": life.reference_age if life else fleet.oldest,
        "events": _events(fleet, study.model),
        "history": _history(study, fit),
        "past": past_periods(study),
        "recall": courses,
        "bins": bins,
        "ages_in_use": study.model.ages_in_use,
        "retires_from_freeze": study.model.retirement_ahead is not None,
        "waiting": [],
        "variation": None,
        "by_age": None,
        "fraction": None,
        "probability": None,
        "mean_count": None,
        "contours": None,
        "bootstrap": None,
    }
    if fit:
        found["by_age"] = _by_age(fit)
        found["fraction"] = _fraction(
            fit, fleet.oldest + study.model.aged_in(study.forecast.horizon)
        )
        if study.model.repeats:
            found["mean_count"] = _mean_count(fit)
        else:
            found["probability"] = _probability(fit)
        found["contours"] = _contours(fit.estimate, study.model)
    if replicates:
        found["bootstrap"] = _bootstrap(replicates, forecast, study.model)
    return found


def _events(fleet: Fleet, model: Model) -> shapes.Events:
    """Lines of units with marks for failures: over the calendar if possible, else over age."""
    failures = fleet.failures
    calendar = expected.has_calendar(fleet)
    if fleet.batches.dated:
        ages, units, names = fleet.batches.ages, fleet.batches.units, list(fleet.batches.names)
    else:
        unfailed = fleet.rows[~fleet.rows.failed]
        ages, index = np.unique(unfailed.upper, return_inverse=True)
        units, names = totals(index, unfailed.count), [f"age {age:.4g}" for age in ages]
    bands = np.array_split(np.argsort(-ages, kind="stable"), max(min(len(ages), MOST_LINES), 1))
    line_of = np.full(len(ages) + 1, -1)  # the last stands for no batch
    lines: list[shapes.EventLine] = []
    for number, band in enumerate(band for band in bands if len(band)):
        line_of[band] = number
        label = names[band[0]] if len(band) == 1 else f"{names[band[0]]} +{len(band) - 1}"
        lines.append({"label": label, "age": ages[band[0]], "units": units[band].sum()})
    line = line_of[failures.batch if fleet.batches.dated else np.full(len(failures), -1)]
    time = expected.calendar_time(model, failures) if calendar else expected.typical_age(failures)
    first, group = group_rows(line, np.round(time / fleet.oldest * 150))
    marks: shapes.EventMarks = {
        "line": line[first].tolist(),
        "time": time[first].tolist(),
        "count": totals(group, failures.count).tolist(),
    }
    return {"calendar": calendar, "lines": lines, "marks": marks}


def _cumulative(places: Floats, counts: Floats) -> Steps:
    distinct, index = np.unique(places, return_inverse=True)
    shown = thinned(len(distinct))
    return {
        "at": brief(distinct[shown]),
        "observed": np.cumsum(totals(index, counts))[shown].tolist(),
    }


def _history(study: Study, fit: Fit | None) -> shapes.History | None:
    fleet = study.fleet
    if not expected.has_calendar(fleet):
        return None
    times = np.linspace(-fleet.batches.ages.max(), 0.0, 61)
    steps = _cumulative(expected.calendar_time(study.model, fleet.failures), fleet.failures.count)
    curve = expected.by_time(fit, times) if fit else np.zeros(len(times))
    return {**steps, "grid": brief(times), "expected": brief(curve)}


def _by_age(fit: Fit) -> shapes.HistoryByAge:
    failures = fit.fleet.failures
    ages = np.linspace(0.0, fit.fleet.oldest, 61)
    steps = _cumulative(np.minimum(failures.upper, failures.batch_age), failures.count)
    by_report = bool(failures.age_unknown.all())
    curve = brief(expected.by_age(fit, ages))
    return {**steps, "grid": brief(ages), "expected": curve, "by_report": by_report}


def _fraction(fit: Fit, last: float) -> shapes.FractionFailing:
    ages = np.linspace(0.0, last, 121)
    model = fit.model.retiring_from_new
    in_service = failed_by(model.at_failure(), ages, fit.lifetime)[:, 0] * model.sockets
    return {
        "ages": brief(ages),
        "without_retirement": brief(failed_by_age(model, fit.lifetime, ages)),
        "with_retirement": brief(in_service) if model.retirement else None,
    }


def _longest_life(fit: Fit, plotted: Floats) -> float:
    return float(plotted.max(initial=fit.fleet.oldest * fit.model.life_per_age))


def _probability(fit: Fit) -> shapes.ProbabilityPlot:
    ages, shares = plotting_points(fit)
    longest = _longest_life(fit, ages)
    youngest = min(ages.min(initial=np.inf), longest / 2)
    line = np.geomspace(youngest / 1.3, longest * 1.5, 15)
    shown = thinned(len(ages))
    return {
        "ages": brief(ages[shown]),
        "shares": brief(shares[shown]),
        "line": brief(line),
        "fitted": brief(fit.lifetime.cdf(line)),
        "band": brief(fit.estimate.cdf_intervals(line, 0.95)),
    }


def _mean_count(fit: Fit) -> shapes.MeanCount:
    ages, counts = plotting_points(fit)
    line = np.linspace(0.0, 1.0, 26)[1:] ** 2 * _longest_life(fit, ages) * 1.1
    shown = thinned(len(ages))
    return {
        "ages": brief(ages[shown]),
        "counts": brief(counts[shown]),
        "line": brief(line),
        "fitted": brief(fit.lifetime.cumulative_hazard(line)),
        "band": brief(-fit.model.family.standard.log_sf(fit.estimate.z_intervals(line, 0.95))),
    }


def _points(lifetime: Lifetime, model: Model) -> shapes.ParameterPoints:
    share = lifetime.share_at_reference
    if model.repeats:
        share = lifetime.cumulative_hazard(np.exp([lifetime.reference]))
    return {
        "sigma": brief(lifetime.sigma),
        "mu": brief(lifetime.mu),
        "share": brief(share),
    }


def _contours(estimate: Estimate, model: Model) -> shapes.Contours:
    theta, log_ratio = relative_likelihood(estimate, MESH)
    return {
        "columns": MESH,
        **_points(estimate.lifetime_at(theta), model),
        "relative": np.round(np.maximum(log_ratio, -99), 3).tolist(),
        "estimate": _points(estimate.lifetime, model),
    }


def _bootstrap(replicates: Replicates, forecast: Forecast, model: Model) -> shapes.Refits:
    means = np.maximum(np.nan_to_num(forecast.refit_means), 0.0)
    low, high = np.quantile(means, [0.002, 0.99])
    counts, edges = np.histogram(means, 40, (low, max(high, low * 1.001 + 1e-9)))
    points = _points(replicates.lifetime[:MOST_POINTS], model)
    return {**points, "edges": edges.tolist(), "counts": counts.tolist()}
