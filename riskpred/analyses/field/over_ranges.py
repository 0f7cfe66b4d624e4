"""One predictor over all the nodes of a study's ranges."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from riskpred.analyses.field.model_ranges import RATE, ModelRanges
from riskpred.analyses.no_estimate import no_estimate
from riskpred.field.fitting.fit import Fit
from riskpred.field.fitting.posterior import Posterior, posterior, posterior_with_no_failures
from riskpred.field.fitting.ranged import NodePeak
from riskpred.field.fitting.variation.rates import VaryingFit
from riskpred.field.fitting.zero_failures import ZeroFailureBound, bound_fleet
from riskpred.field.prediction.joined import JoinedChances
from riskpred.field.prediction.predictor import Predictor, steady_predictor
from riskpred.notices import Remedy
from riskpred.report.field.ranges import source_name
from riskpred.runtime.progress import Advance
from riskpred.stats.arrays import Floats
from riskpred.stats.counts.weights import Weights
from riskpred.stats.fitting.nodes import effective_share, follow_evidence, normal_lattice
from riskpred.stats.fitting.prior import Belief

NODES_FOR_ONE, NODES_FOR_MORE = 31, 47
DRAWS = 6000  # at most, over all nodes


@dataclass(frozen=True)
class RangeDraws:
    """Where each of the predictor's draws lies in the ranges."""

    beliefs: dict[str, Belief]
    scores: dict[
        str, Floats
    ]  # [row, draw], in the prior's standard deviations; a range has one row
    evenness: float = 1.0  # the effective share of the nodes

    def moments(self, key: str, weights: Weights) -> tuple[float, float]:
        """The mean and standard deviation of a range's scores. Its prior has 0 and 1."""
        scores = self.scores[key][0]
        mean = float(weights.upper @ scores)
        return mean, float(np.sqrt(weights.upper @ (scores - mean) ** 2))


def steady_over_ranges(
    ranges: ModelRanges, fit: Fit | ZeroFailureBound, advance: Advance | None = None
) -> tuple[Predictor, Posterior, RangeDraws]:
    """`fit` is that at the centre. The posterior has the shapes and fractions of all the draws."""
    level, model = ranges.study.forecast.level, ranges.centre
    fit = replace(fit, model=model)
    if not ranges.sources:
        assert isinstance(fit, Fit)
        grid = posterior(fit, ranges.priors)
        scores = _scores(ranges, grid.lifetime.shape, grid.lifetime.fraction, np.zeros((0, 1)), [1])
        return steady_predictor(fit, grid, None, level), grid, RangeDraws(ranges.inner, scores)

    size = NODES_FOR_ONE if len(ranges.sources) == 1 else NODES_FOR_MORE
    lattice = normal_lattice(len(ranges.sources), size)
    nodes = _nodes(ranges, fit, lattice, advance)
    log_weights = np.array([node.log_weight for node in nodes])
    grids = [node.grid.thinned(DRAWS // size, i) for i, node in enumerate(nodes)]
    whole = _joined(grids, special.softmax(log_weights))
    parts = [steady_predictor(x.fit, y, None, level) for x, y in zip(nodes, grids, strict=True)]
    predictor = replace(
        steady_predictor(fit, whole, None, level), draws=JoinedChances([x.draws for x in parts])
    )
    outer, sizes = np.array([node.scores for node in nodes]).T, [len(x.lifetime) for x in grids]
    scores = _scores(ranges, whole.lifetime.shape, whole.lifetime.fraction, outer, sizes)
    evenness = effective_share(log_weights) * len(nodes) / size
    return predictor, whole, RangeDraws(ranges.inner | ranges.outer, scores, evenness)


def varying_over_ranges(ranges: ModelRanges, fit: VaryingFit) -> RangeDraws:
    outer: Floats = np.zeros((0, 1))
    sizes = np.bincount(fit.variant_of).tolist()
    if ranges.sources:  # each variant is a node
        outer = normal_lattice(len(ranges.sources), len(sizes))
    scores = _scores(ranges, fit.shapes, fit.typical.fraction, outer, sizes)
    return RangeDraws(ranges.inner | ranges.outer, scores)


@dataclass(frozen=True)
class _Node:
    scores: Floats
    fit: Fit | ZeroFailureBound
    grid: Posterior
    log_weight: float


def _nodes(
    ranges: ModelRanges, centre: Fit | ZeroFailureBound, lattice: Floats, advance: Advance | None
) -> list[_Node]:
    priors, nodes = ranges.priors, []
    if isinstance(centre, ZeroFailureBound):
        chance = (1 - ranges.study.forecast.level) / 2
        for i, model in enumerate(ranges.models(lattice, centre.model)):
            bound = bound_fleet(centre.fleet, model, chance)
            nodes.append(_Node(lattice[:, i], bound, posterior_with_no_failures(bound, i), 0.0))
        return nodes

    placed, peaks = follow_evidence(lattice, lambda x: _peaks(ranges, centre, x))
    for i, peak in enumerate(peaks):
        if np.isfinite(peak.height):  # else the data rule it out
            fit = peak.fit()
            grid = posterior(fit, priors, i)
            log_weight = placed.log_weights[i] + grid.log_evidence - peak.baseline
            nodes.append(_Node(placed.scores[:, i], fit, grid, log_weight))
        if advance:
            advance(1 / len(peaks))
    if not nodes:
        names = " and the ".join(map(source_name, ranges.sources))
        raise no_estimate(
            f"These data rule out the range of the {names}.",
            Remedy("Check its ends.", keys=tuple(ranges.sources)),
        )
    return nodes


def _peaks(ranges: ModelRanges, centre: Fit, scores: Floats) -> list[NodePeak]:
    models = ranges.models(scores, centre.model)
    peaks = [NodePeak.of(centre, model, ranges.priors) for model in models]
    if RATE not in ranges.outer or np.isnan(centre.fleet.failures.reading).all():
        return peaks
    # The likelihood leaves out the density of a claim's own rate, so it cannot compare rates of
    # use. Each node is measured against the centre at the node's rate, which keeps its prior.
    alike = peaks
    if len(ranges.sources) > 1:
        at_rates = (replace(centre.model, usage=model.usage) for model in models)
        alike = [NodePeak.of(centre, model, ranges.priors) for model in at_rates]
    return [replace(x, baseline=y.value) for x, y in zip(peaks, alike, strict=True)]


def _joined(grids: Sequence[Posterior], shares: Floats) -> Posterior:
    lifetime = grids[0].lifetime
    for grid in grids[1:]:
        lifetime = lifetime.followed_by(grid.lifetime)
    by_set = zip(*(grid.weights.sets for grid in grids), strict=True)
    sets = (np.concatenate([x * y for x, y in zip(own, shares, strict=True)]) for own in by_set)
    return replace(grids[0], lifetime=lifetime, weights=Weights.scaled(*sets))


def _scores(
    ranges: ModelRanges, shapes: Floats, fractions: Floats, outer: Floats, sizes: list[int]
) -> dict[str, Floats]:
    found = {key: x[None] for key, x in ranges.inner_scores(shapes, fractions).items()}
    for key in dict.fromkeys(ranges.sources):
        found[key] = np.repeat(outer[[x == key for x in ranges.sources]], sizes, axis=1)
    return found
