"""`riskpred coverage`: how often the intervals hold, on fleets simulated like this one."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from riskpred import limits
from riskpred.analyses import run
from riskpred.analyses.field.coverage_trials import METHODS, Trials, run_trials
from riskpred.analyses.field.fitted import steady_fit, varying_fit
from riskpred.analyses.field.load import Loader
from riskpred.analyses.field.sections import data_section, delay_rows, sales_lag_rows, worked_out
from riskpred.analyses.field.setup import FromTables, build_model
from riskpred.analyses.field.study import Study, shape_key
from riskpred.analyses.request import Request
from riskpred.analyses.result import Coverage
from riskpred.analyses.run import no_estimate
from riskpred.config import field as schema
from riskpred.config.layers import Source
from riskpred.errors import InputError
from riskpred.field.checks.simulation import Design, SteadyTruth, Truth, VaryingTruth
from riskpred.field.model.fleet import Fleet, Kind
from riskpred.notices import Notice, Place, Remedy, warning
from riskpred.results import wording
from riskpred.results.field.studies import CoverageDocument, CoverageRow, TruthSection
from riskpred.runtime.process import one_thread
from riskpred.runtime.workers import Runner
from riskpred.stats.arrays import Floats
from riskpred.stats.summaries import share_and_error

TRUTH = ("coverage.truth",)
FLEETS_PER_TASK = 10
TOLERATED = 1.4  # times the nominal share of misses, before Monte Carlo error


def coverage(config: Source, *, jobs: int | None = None, scheduler: str | None = None) -> Coverage:
    """Simulate fleets like the config's, analyse each, and count how often each interval missed."""
    return run_coverage(Request(config, runner=Runner(jobs, scheduler)))


def run_coverage(request: Request) -> Coverage:
    config, loader = run.read_config(schema.FieldConfig, request.source, request.settings), Loader()
    asked = config.coverage or schema.Coverage()
    horizons = sorted(set(asked.horizons or [config.forecast.horizon]))
    config = config.model_copy(update={"coverage": asked.model_copy(update={"horizons": horizons})})
    study = loader.study(config, "coverage")
    seed, level = config.forecast.seed, config.forecast.level
    settings = study.forecast.model_copy(
        update={"replicates": asked.replicates, "horizon": horizons[-1]}
    )
    study = replace(study, forecast=settings, harm=None)
    with one_thread():
        truth = _given_truth(asked.truth, study) if asked.truth else _fitted_truth(study)
        random, varies = np.random.default_rng(seed), study.variation is not None
        design = Design.of(study.fleet, study.future, config.data.rounding, random, varies)
        if (draws := truth.expected_draws(design, horizons[-1])) > limits.SIMULATED_FAILURES:
            raise InputError.about(
                Place(key="coverage.horizons"),
                f"Each simulated fleet would have about {draws:,.0f} failures, over the limit of "
                f"{limits.SIMULATED_FAILURES:,}.",
                Remedy("Give shorter horizons.", keys=("coverage.horizons",)),
                "Or simulate fewer units.",
            )
    no_data = Fleet(study.fleet.rows[np.arange(0)])  # the workers have no use for the real rows
    trials = Trials(replace(study, fleet=no_data), design, truth, np.array(horizons))
    starts = range(0, asked.fleets, FLEETS_PER_TASK)
    parts = request.runner.all(
        lambda i: partial(
            run_trials, trials, range(starts[i], min(starts[i] + FLEETS_PER_TASK, asked.fleets))
        ),
        len(starts),
        request.progress("Fleets"),
    )
    failures, ruled_out, sides = (np.concatenate(x) for x in zip(*parts, strict=True))
    headline = METHODS.index("integrated")
    estimated = int((~np.isnan(sides[:, headline, 0])).sum())
    refused = (
        f"{ruled_out.sum():,.0f} of the {asked.fleets:,} simulated fleets had a failure that the "
        "model rules out, by its warranty or its shortest delay"
    )
    if ruled_out.all():
        raise no_estimate(
            f"All {refused}.", Remedy("Give the truth the same.", keys=TRUTH), "Or widen the model."
        )
    if np.isnan(sides).all():
        raise no_estimate(
            f"None of the {asked.fleets:,} simulated fleets had an estimate; they had "
            f"{failures.mean():.2g} failures on average.",
            Remedy("Give the shape a range.", keys=(shape_key(study),)),
            Remedy("Or check the truth.", keys=TRUTH),
        )
    rows = _rows(horizons, sides)
    warnings = list(_warnings(config, study, rows))
    if ruled_out.any():
        message = f"{refused}. They count as having no estimate, and the rates are of the others."
        warnings.append(warning("ruled_out", message))
    document: CoverageDocument = {
        **run.common_keys(config, seed, loader.reader, warnings),
        "command": "coverage",
        "level": level,
        "time_unit": study.time_unit,
        "freeze_date": study.freeze_date,
        "data": data_section(study.fleet),
        "truth": _truth_section(truth, fitted=asked.truth is None),
        "simulated": {
            "fleets": asked.fleets,
            "no_estimate": asked.fleets - estimated,
            "mean_failures": failures.mean(),
        },
        "rows": rows,
        "delay": delay_rows(study.model.delay),
        "worked_out": worked_out(study),
        "sales_lag": sales_lag_rows(study),
        "config": run.resolved(config),
        "diagnostics": {},
    }
    return Coverage(run.finished(document), loader.reader.frames)


def _given_truth(block: schema.Truth, study: Study) -> Truth:
    """The truth's keys mean what the model's do on these data."""
    removals = bool((study.fleet.rows.kind == Kind.REMOVED).any())
    shown = FromTables(ages_in_use=study.model.ages_in_use, removals_seen=removals)
    failure, model = block.failure, replace(build_model(block, shown), repeats=study.model.repeats)
    return SteadyTruth(model, float(np.log(failure.scale)) if failure.scale else failure.mu or 0.0)


def _fitted_truth(study: Study) -> Truth:
    if not study.fleet.reports:
        raise no_estimate(
            "With no failures there is no fit to simulate from.",
            Remedy("State the model to simulate.", keys=TRUTH),
        )
    if study.variation:
        return VaryingTruth.of(varying_fit(study), np.random.default_rng([study.forecast.seed, 4]))
    estimate = steady_fit(study).estimate
    fraction = float(estimate.lifetime.fraction[0])
    return SteadyTruth(
        replace(study.model, sigma=estimate.sigma, defective_fraction=fraction), estimate.mu
    )


def _truth_section(truth: Truth, fitted: bool) -> TruthSection:
    model = truth.model
    assert model.sigma is not None and model.defective_fraction is not None
    has_shape = model.family.has_shape
    return {
        "fitted": fitted,
        "distribution": model.family.name,
        "shape": 1 / model.sigma if has_shape else None,
        "scale": np.exp(truth.mu) if has_shape else None,
        "mu": truth.mu,
        "sigma": model.sigma,
        "defective_fraction": model.defective_fraction,
        "varies": isinstance(truth, VaryingTruth),
    }


def _rows(horizons: list[float], sides: Floats) -> list[CoverageRow]:
    rows: list[CoverageRow] = []
    for i, horizon in enumerate(horizons):
        for j, method in enumerate(METHODS):
            judged = sides[:, j, i][~np.isnan(sides[:, j, i])]
            if not len(judged):
                continue
            below, below_error = share_and_error(judged < 0)
            above, above_error = share_and_error(judged > 0)
            rows.append(
                {
                    "horizon": horizon,
                    "method": method,
                    "below": below,
                    "below_error": below_error,
                    "above": above,
                    "above_error": above_error,
                    "fleets": len(judged),
                }
            )
    return rows


def _warnings(
    config: schema.FieldConfig, study: Study, rows: list[CoverageRow]
) -> Iterator[Notice]:
    nominal = (1 - config.forecast.level) / 2
    bounds = [row for row in rows if row["method"] == "planning_bound"]
    worst = max(bounds, key=lambda row: row["above"], default=None)
    if worst and worst["above"] > TOLERATED * nominal + 2 * worst["above_error"]:
        yield warning(
            "bound_exceeded",
            f"At {wording.duration(worst['horizon'], config.time_unit)}, the count exceeded the "
            f"planning bound in {wording.percent(worst['above'], 2)} of the fleets, where "
            f"{wording.level(nominal)} is meant. Under this truth, the bound is too low.",
        )
    if truth := config.coverage and config.coverage.truth:
        has = {
            "retirement": config.model.retirement is not None,
            "delay": not study.model.delay.is_zero,
            "sales_lag": not study.model.sales_lag.is_zero,
            "warranty": config.model.warranty is not None,
        }
        if lacking := [x for x in has if has[x] and x not in truth.model_fields_set]:
            names = " or ".join(map(wording.setting_name, lacking))
            keys = tuple(f"coverage.truth.{x}" for x in lacking)
            yield warning(
                "truth_lacks",
                f"The stated truth is a whole model, and it has no {names}, so the simulated "
                "fleets have none.",
                Remedy("Add what it lacks.", keys=keys),
                Remedy("Or say that this is meant.", dict.fromkeys(keys)),
            )
