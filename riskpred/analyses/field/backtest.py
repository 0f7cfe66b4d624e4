"""`riskpred backtest`: forecasts from earlier freezes, beside what was then reported."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from riskpred.analyses import run
from riskpred.analyses.field import under_way
from riskpred.analyses.field.fitted import fit_study, weighed_delays
from riskpred.analyses.field.load import Loader
from riskpred.analyses.field.sections import (
    data_section,
    delay_rows,
    outcome,
    predictions,
    sales_lag_rows,
    worked_out,
)
from riskpred.analyses.field.setup import tracked_by_removals
from riskpred.analyses.field.study import Study
from riskpred.analyses.request import Request
from riskpred.analyses.result import Backtest
from riskpred.analyses.run import no_estimate, reason_of
from riskpred.config.field import FieldConfig
from riskpred.config.layers import Source
from riskpred.errors import NoEstimateError
from riskpred.field.checks.rewind import dated_by_record_ends, reports_by, rewind
from riskpred.field.model.assumptions import Model
from riskpred.field.model.fleet import Kind
from riskpred.field.prediction.forecast import forecast
from riskpred.notices import Notice, Remedy, warning
from riskpred.results import wording
from riskpred.results.calendar import date_after, round_span
from riskpred.results.field.sections import Steps
from riskpred.results.field.studies import (
    BacktestDocument,
    CoursePoint,
    FailedRewind,
    JudgedRewind,
    Rewind,
)
from riskpred.runtime.process import one_thread
from riskpred.runtime.workers import Runner

REWIND = ("backtest.rewind",)
FEWEST_KNOWN, SHARE_KNOWN = 5, 0.2  # of the failures, at the furthest rewind by default
POINTS = 24  # along each forecast, to draw its band
BY_AGE = (
    "The repairs have ages but no dates, so the record of each running unit was cut back from its "
    "own end. Those of removed units count as known at every rewind."
)


def backtest(config: Source, *, jobs: int | None = None, scheduler: str | None = None) -> Backtest:
    """Move the freeze back by each of `backtest.rewind`, refit, and compare with what followed."""
    return run_backtest(Request(config, runner=Runner(jobs, scheduler)))


def run_backtest(request: Request) -> Backtest:
    config, loader = run.read_config(FieldConfig, request.source, request.settings), Loader()
    study = loader.study(config, "backtest")
    backs = (config.backtest and config.backtest.rewind) or _suitable_rewinds(study)
    if not study.fleet.batches.dated:
        study = replace(study, fleet=dated_by_record_ends(study.fleet, max(backs)))
        loader.reader.warn(warning("rewound_by_age", BY_AGE))
    from_removals = bool(config.model.retirement and config.model.retirement.estimate == "removed")
    with one_thread():
        filing = _Filing.of(study)
    found = request.runner.all(
        lambda i: partial(_rewind, study, filing, backs[i], from_removals),
        len(backs),
        request.progress("Rewinds"),
    )
    rows = [row for row, _, _ in found]
    reasons = [reason for _, _, reason in found if reason]
    if len(reasons) == len(rows):
        first = reasons[0]
        raise no_estimate(
            f"No rewind leaves an estimate. The first: {first.finding}", *first.remedies
        )
    document: BacktestDocument = {
        **run.common_keys(
            config,
            config.forecast.seed,
            loader.reader,
            _warnings(study, filing, rows, reasons),
        ),
        "command": "backtest",
        "level": config.forecast.level,
        "time_unit": study.time_unit,
        "freeze_date": study.freeze_date,
        "data": data_section(study.fleet),
        "rewinds": rows,
        "delay": delay_rows(filing.model.delay),
        "worked_out": worked_out(study),
        "sales_lag": sales_lag_rows(study),
        "config": run.resolved(config),
        "diagnostics": {
            "history": _history(study, filing, backs),
            "courses": [x for _, x, _ in found],
        },
    }
    return Backtest(run.finished(document), loader.reader.frames)


def _suitable_rewinds(study: Study) -> list[float]:
    """Up to three, a round span apart, that each leave enough failures to fit."""
    fleet = study.fleet
    if not fleet.batches.dated:
        fleet = dated_by_record_ends(fleet, 0.0)
    failures, times = fleet.timed_failures
    order = np.argsort(times)
    known = np.cumsum(failures.count[order])
    enough = known >= max(FEWEST_KNOWN, SHARE_KNOWN * fleet.reports)
    furthest = -float(times[order][enough][0]) if enough.any() else 0.0
    if not 0 < furthest < np.inf:
        raise no_estimate(
            f"These data have fewer than {FEWEST_KNOWN} failures at any earlier time.",
            Remedy("To try anyway, say how far to go back.", keys=REWIND),
        )
    step = min(round_span(furthest / 5, study.time_unit), study.forecast.horizon)
    return [step * n for n in (1, 2, 3) if step * n <= furthest] or [furthest]


@dataclass(frozen=True)
class _Filing:
    """How claims came on file, as all the data show it. That decides what was known when."""

    model: Model
    ends_early: float = 0.0  # the file lacks the reports of so long before the freeze

    @classmethod
    def of(cls, study: Study) -> "_Filing":
        delays = weighed_delays(study)
        if delays is None or not delays.shortfall_is_likely:
            return cls(study.model)
        if delays.by_dates:
            return cls(study.model, delays.ends_early)
        return cls(replace(study.model, delay=delays.best))


@one_thread()
def _history(study: Study, filing: _Filing, backs: list[float]) -> Steps:
    first = -study.fleet.batches.ages.max()
    times = np.union1d(np.linspace(first, 0, 241), np.maximum(-np.array(backs), first))
    counts = reports_by(study.fleet, filing.model, -times)
    return {"at": times.tolist(), "observed": np.floor(counts + 0.5).tolist()}


def _with_own_removals(study: Study) -> Study:
    """Retirement from the removals known at an earlier freeze, and not from later ones."""
    if not (study.fleet.rows.kind == Kind.REMOVED).any():
        raise NoEstimateError("No unit had been removed by then, so retirement has no estimate.")
    assert study.model.retirement_ahead is not None
    tracked = tracked_by_removals(study.fleet)
    model = study.model.with_retirement(tracked.fit(study.model.retirement_ahead.family.name))
    return replace(study, model=model, tracked=tracked.rows)


def _rewind(
    study: Study, filing: _Filing, back: float, from_removals: bool
) -> tuple[Rewind, list[CoursePoint], Notice | None]:
    """The row of results.json; and the forecast along the way, or else why there is none."""
    earlier = rewind(study.fleet, filing.model, back)
    date = date_after(study.freeze, -back, study.time_unit)
    try:
        if not earlier.fleet.oldest:
            raise no_estimate(
                "No unit had entered service by then.", Remedy("Rewind less far.", keys=REWIND)
            )
        if back <= filing.ends_early:
            raise no_estimate(
                "The file seems to end before then.", Remedy("Rewind further.", keys=REWIND)
            )
        then = replace(
            under_way.rewound(study, back).with_fleet(earlier.fleet),
            forecast=study.forecast.model_copy(update={"horizon": back}),
            future=earlier.future,
            harm=None,
            variation=study.variation.rewound(back) if study.variation else None,
        )
        if study.lag_sample:
            then = then.with_lag_from(study.lag_sample.rewound(back))
        if from_removals:
            then = _with_own_removals(then)
        fitted = fit_study(then, with_steady=False)
    except NoEstimateError as error:
        failed: FailedRewind = {
            "rewind": back,
            "date": date,
            "failures": earlier.fleet.reports,
            "observed": earlier.observed,
            "expected": None,
            "calibrated": None,
            "integrated": None,
            "plugin": None,
            "interval": None,
            "planning_bound": None,
            "headline": None,
            "outcome": None,
            "uncertain": earlier.uncertain,
            "removed": earlier.removed,
            "error": str(error),
        }
        return failed, [], reason_of(error)
    horizons = np.linspace(0, back - filing.ends_early, POINTS + 1)[1:]
    predictor = fitted.predictor
    counts = predictions(forecast(predictor, fitted.at_risk, horizons))
    judged: JudgedRewind = {
        "rewind": back,
        "date": date,
        "failures": earlier.fleet.reports,
        "observed": earlier.observed,
        **counts[-1],
        "headline": predictor.headline,
        "outcome": outcome(earlier.observed, *counts[-1]["interval"]),
        "uncertain": earlier.uncertain,
        "removed": earlier.removed,
    }
    return (
        judged,
        [{"horizon": h, **count} for h, count in zip(horizons, counts, strict=True)],
        None,
    )


def _warnings(
    study: Study, filing: _Filing, rows: list[Rewind], reasons: list[Notice]
) -> Iterator[Notice]:
    if failed := [row for row in rows if row["outcome"] is None]:
        backs = ", ".join(wording.exact(row["rewind"]) for row in failed)
        said = f"There is no estimate at a rewind of {backs}. {reasons[0].finding}"
        yield warning("no_estimate", said, *reasons[0].remedies)
    undated = np.isnan(study.fleet.failures.reported_at) & (
        study.fleet.failures.kind != Kind.REPORTED
    )
    if undated.any() and not filing.model.lag.is_zero:
        yield warning(
            "report_dates_assumed",
            "Report dates are unknown, so they were assumed to follow the model’s delay: failures "
            "count as known at an earlier freeze in proportion to their chance of having been "
            f"reported. That decides at most {max(row['uncertain'] for row in rows):,} at any "
            "rewind.",
        )
    elif uncertain := max(row["uncertain"] for row in rows):
        yield warning(
            "freeze_inside_interval",
            f"At some rewinds, the freeze falls inside the intervals of up to {uncertain:,} "
            "failures. They were shared between before and after, in proportion.",
        )
    removed = max(row["removed"] for row in rows)
    if removed and not study.model.retirement_ahead:
        yield warning(
            "removed_since",
            f"Up to {wording.counted(removed, 'unit')} left service unfailed after an earlier "
            "freeze. A forecast made then could not know that, and counts them as staying.",
            Remedy(
                "Estimate retirement from the removals.",
                {"model.retirement": {"estimate": "removed"}},
            ),
        )
