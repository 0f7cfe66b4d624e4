"""`riskpred tail-study`: the error of low percentiles by cut, on simulated samples."""

from functools import partial

import numpy as np

from riskpred.analyses import run
from riskpred.analyses.request import Request
from riskpred.analyses.result import TailStudy
from riskpred.analyses.run import no_estimate
from riskpred.config.layers import Source
from riskpred.config.tail import TailStudyConfig
from riskpred.errors import InputError
from riskpred.inputs.tables.reader import Reader
from riskpred.notices import Place, Remedy, warning
from riskpred.results import wording
from riskpred.results.tail.study import StudyRow, TailStudyDocument, UpperCut
from riskpred.runtime.process import one_thread
from riskpred.runtime.workers import Runner
from riskpred.stats.arrays import Floats, chunks
from riskpred.stats.families import FAMILIES
from riskpred.stats.summaries import Accuracy
from riskpred.strength.procedure import Procedure
from riskpred.strength.samples import OneFamily, Population, TwoRegimes, draw

VALUES_PER_TASK = 100_000


def tail_study(
    config: Source, *, jobs: int | None = None, scheduler: str | None = None
) -> TailStudy:
    """Draw samples from a known population, and measure each cut's error in the percentiles."""
    return run_tail_study(Request(config, runner=Runner(jobs, scheduler)))


def run_tail_study(request: Request) -> TailStudy:
    config = run.read_config(TailStudyConfig, request.source, request.settings)
    population = build_population(config, run.source_name(request.source))
    parts = list(chunks(config.samples, VALUES_PER_TASK // config.size))
    found = request.runner.all(
        lambda i: partial(_estimates, config, population, i, parts[i].stop - parts[i].start),
        len(parts),
        request.progress("Samples"),
    )
    with one_thread():
        truth = population.quantile(np.array(config.probabilities))
        errors = 100 * (np.concatenate(found, axis=2) - truth[:, None]) / np.abs(truth)[:, None]
        rows = [
            _row(cut, p, truth[j], Accuracy.of(errors[i, j]))
            for i, cut in enumerate(config.cut_quantiles)
            for j, p in enumerate(config.probabilities)
        ]
    warnings = []
    if most := max(row["failed"] for row in rows):
        why = f"A {config.distribution} fit needs three values kept"
        if FAMILIES[config.distribution].logarithmic:
            why += ", and none of 0 or less"
        if min(row["failed"] for row in rows) == config.samples:
            remedy = Remedy("Change the size or the distribution.", keys=("size", "distribution"))
            raise no_estimate(f"No sample has an estimate. {why}.", remedy)
        samples = wording.counted(most, "sample")
        message = f"At some cuts, up to {samples} had no estimate, and are left out. {why}."
        warnings.append(warning("no_estimate", message))
    document: TailStudyDocument = {
        **run.common_keys(config, config.seed, Reader(), warnings),
        "command": "tail-study",
        "level": None,
        "rows": rows,
        "config": run.resolved(config),
        "diagnostics": {},
    }
    return TailStudy(run.finished(document))


@np.errstate(all="ignore")
def build_population(config: TailStudyConfig, name: str) -> Population:
    given = config.population
    if given.shapes and given.scales and given.change:
        two = TwoRegimes(
            (given.shapes[0], given.shapes[1]), (given.scales[0], given.scales[1]), given.change
        )
        if given.shapes[1] < 1 and two.constant < 0:
            raise InputError.at(
                Place(name, key="population.shapes"),
                f"population has a second shape of {given.shapes[1]:g}, with which the "
                "hazard would fall below 0.",
                Remedy("Give a second shape of 1 or more.", keys=("population.shapes",)),
                Remedy("Or give a larger scale.", keys=("population.scales",)),
            )
        return two
    mu = float(np.log(given.scale)) if given.scale else given.mu or 0.0
    return OneFamily(given.distribution, mu, 1 / given.shape if given.shape else given.sigma or 1.0)


def _estimates(config: TailStudyConfig, population: Population, task: int, size: int) -> Floats:
    """The percentiles as [cut, probability, sample]. Every cut is tried on the same samples."""
    samples = draw(population, config.size, size, np.random.default_rng([config.seed, task]))
    family, probabilities = FAMILIES[config.distribution], np.array(config.probabilities)
    fits = (Procedure(family, None, cut).fit(samples) for cut in config.cut_quantiles)
    return family.restore(np.array([x.quantiles(probabilities) for x in fits]))


def _row(cut: UpperCut, probability: float, true: float, accuracy: Accuracy) -> StudyRow:
    return {
        "cut_quantile": cut,
        "probability": probability,
        "true": true,
        "scaled_rmse": accuracy.rmse,
        "scaled_bias": accuracy.bias,
        "rmse_error": accuracy.rmse_error,
        "failed": accuracy.missing,
    }
