"""Draws over all the nodes of a model's ranges, and what each range adds to the variance."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from riskpred.field.fitting.fit import Fit, bound_fleet
from riskpred.field.fitting.posterior import Posterior, posterior, posterior_with_no_failures
from riskpred.field.fitting.ranges import RATE, ModelRanges, NodePeak
from riskpred.field.model.assumptions import Model
from riskpred.field.model.fleet import Fleet, while_at_risk
from riskpred.field.model.groups import Groups
from riskpred.field.prediction.chances import Chances, JoinedChances, Predictor
from riskpred.field.prediction.steady import steady_chances
from riskpred.runtime.progress import Advance
from riskpred.stats.arrays import Floats
from riskpred.stats.counts.mixture import Weights
from riskpred.stats.fitting.prior import Belief, effective_share, follow_evidence, normal_lattice

NODES_FOR_ONE, NODES_FOR_MORE = 31, 47
NODES_FOR_A_PLAN = 9  # the counts are nearly linear in a plan's share, and each refit is slow
DRAWS = 6000  # at most, over all nodes
GROUPS = 128  # in which the forecast's variance is divided
NO_SCORES = np.zeros(0)


@dataclass(frozen=True)
class RangeDraws:
    """Where each of the predictor's draws lies in the ranges."""

    beliefs: dict[str, Belief]
    # As [row, draw], in the prior's standard deviations. A range has one row, and a sample two.
    scores: dict[str, Floats]
    evenness: float  # the effective share of the nodes
    left_out: float = 0.0  # the share that the data rule out, where nodes cannot be weighed

    @classmethod
    def of(
        cls,
        ranges: ModelRanges,
        shapes: Floats,
        fractions: Floats,
        of_nodes: Floats,
        evenness: float,
        left_out: float = 0.0,
    ) -> "RangeDraws":
        """From each draw's shape, its defective fraction, and its node's scores[source, draw]."""
        scores = {key: x[None] for key, x in ranges.inner_scores(shapes, fractions).items()}
        for key in dict.fromkeys(ranges.sources):
            scores[key] = of_nodes[[x == key for x in ranges.sources]]
        return cls(ranges.inner | ranges.outer, scores, evenness, left_out)

    def moments(self, key: str, weights: Weights) -> tuple[float, float]:
        """The mean and standard deviation of a range's scores. Its prior has 0 and 1."""
        scores = self.scores[key][0]
        mean = float(weights.upper @ scores)
        return mean, float(np.sqrt(weights.upper @ (scores - mean) ** 2))

    @np.errstate(all="ignore")
    def variance_shares(
        self, predictor: Predictor, groups: Groups, horizon: float
    ) -> dict[str, float]:
        """The share of the count's variance that is each range's, the "fit"'s and "chance"'s.

        What ranges do only jointly is the fit's. It is empty if nothing can fail.
        """
        if not len(groups := groups.condensed(GROUPS)):
            return {}
        (chance,) = predictor.draws.reports(groups, np.array([horizon]))
        chance, weights = np.nan_to_num(chance).astype(float), predictor.weights.upper
        means = groups.units @ chance
        means -= weights @ means
        parts = _main_effects(means, weights, self.scores)
        parts["fit"] = max(float(weights @ means**2) - sum(parts.values()), 0.0)
        parts["chance"] = max(float(groups.units @ (chance * (1 - chance)) @ weights), 0.0)
        total = sum(parts.values())
        return {source: part / total for source, part in parts.items()} if total > 0 else {}


def _main_effects(means: Floats, weights: Floats, scores: dict[str, Floats]) -> dict[str, float]:
    """The variance that a quadratic in each source's scores explains, all fitted together."""
    blocks = []
    for rows in scores.values():
        centred = rows - (rows @ weights)[:, None]
        block = np.vstack([centred, centred**2 - (centred**2 @ weights)[:, None]])
        blocks.append(block * np.sqrt(weights))
    found = np.linalg.lstsq(np.vstack(blocks).T, means * np.sqrt(weights))[0]
    own = np.split(found, np.cumsum([len(block) for block in blocks])[:-1])
    effects = np.array([x @ block for x, block in zip(own, blocks, strict=True)])
    # Sources that the data tie together overlap, so they share what they explain in all.
    variances = (effects**2).sum(axis=1)
    variances *= (effects.sum(axis=0) ** 2).sum() / max(variances.sum(), 1e-300)
    return dict(zip(scores, variances.tolist(), strict=True))


@dataclass(frozen=True)
class Node:
    """The steady model at one value of each range that is no prior inside the fit."""

    scores: Floats  # for each of those ranges
    model: Model
    grid: Posterior
    log_weight: float = 0.0


def fitted_nodes(
    ranges: ModelRanges, fleet: Fleet, centre: Fit, advance: Advance | None
) -> list[Node]:
    """The nodes that the data allow, weighed by their evidence. With no such range there is one."""
    priors, nodes = ranges.priors, []
    if not ranges.sources:
        return [Node(NO_SCORES, centre.model, posterior(centre, priors))]
    placed, peaks = follow_evidence(_lattice(ranges), lambda x: _peaks(ranges, fleet, centre, x))
    for i, peak in enumerate(peaks):
        if np.isfinite(peak.height):  # else the data rule it out
            fit = peak.fit()
            grid = posterior(fit, priors, i)
            log_weight = placed.log_weights[i] + grid.log_evidence - peak.baseline
            nodes.append(Node(placed.scores[:, i], fit.model, grid, log_weight))
        if advance:
            advance(1 / len(peaks))
    if not nodes:
        raise ranges.ruled_out()
    return nodes


def bounded_nodes(ranges: ModelRanges, fleet: Fleet, chance: float) -> list[Node]:
    """The nodes of a fleet with no failures, which keep their prior weights."""

    def node(scores: Floats, model: Model, number: int | None) -> Node:
        grid = posterior_with_no_failures(
            bound_fleet(while_at_risk(fleet, model), model, chance), number
        )
        return Node(scores, model, grid)

    if not ranges.sources:
        return [node(NO_SCORES, ranges.centre, None)]
    lattice = _lattice(ranges)
    return [node(lattice[:, i], model, i) for i, model in enumerate(ranges.models(lattice))]


def mix_nodes(
    ranges: ModelRanges, nodes: Sequence[Node], since: float
) -> tuple[Posterior, Chances, RangeDraws | None]:
    """The draws of all the nodes as one posterior, their chances, and their places in the ranges.

    `since` is the time from which reports are on file.
    """
    whole, evenness = nodes[0].grid, 1.0
    grids, chances = [whole], steady_chances(nodes[0].model, whole.lifetime, since)
    if ranges.sources:
        size, log_weights = _lattice(ranges).shape[1], np.array([x.log_weight for x in nodes])
        grids = [node.grid.thinned(DRAWS // size, i) for i, node in enumerate(nodes)]
        whole = _joined(grids, special.softmax(log_weights))
        pairs = zip(nodes, grids, strict=True)
        chances = JoinedChances([steady_chances(x.model, y.lifetime, since) for x, y in pairs])
        evenness = effective_share(log_weights) * len(nodes) / size
    if not ranges:
        return whole, chances, None
    drawn, sizes = whole.lifetime, [len(x.lifetime) for x in grids]
    scores = np.repeat(np.array([node.scores for node in nodes]).T, sizes, axis=1)
    return whole, chances, RangeDraws.of(ranges, drawn.shape, drawn.fraction, scores, evenness)


def _lattice(ranges: ModelRanges) -> Floats:
    count = len(ranges.sources)
    if count == 1 and ranges.sources[0].startswith("recall."):
        return normal_lattice(1, NODES_FOR_A_PLAN)
    return normal_lattice(count, NODES_FOR_ONE if count == 1 else NODES_FOR_MORE)


def _peaks(ranges: ModelRanges, fleet: Fleet, centre: Fit, scores: Floats) -> list[NodePeak]:
    models = ranges.models(scores)
    peaks = [NodePeak.of(fleet, centre, model, ranges.priors) for model in models]
    if RATE not in ranges.outer or np.isnan(centre.fleet.failures.reading).all():
        return peaks
    # The likelihood leaves out the density of a claim's own rate, so it cannot compare rates of
    # use. Each node is measured against the centre at the node's rate, which keeps its prior.
    alike = peaks
    if len(ranges.sources) > 1:
        at_rates = (replace(ranges.centre, usage=model.usage) for model in models)
        alike = [NodePeak.of(fleet, centre, model, ranges.priors) for model in at_rates]
    return [replace(x, baseline=y.value) for x, y in zip(peaks, alike, strict=True)]


def _joined(grids: Sequence[Posterior], shares: Floats) -> Posterior:
    lifetime = grids[0].lifetime
    for grid in grids[1:]:
        lifetime = lifetime.followed_by(grid.lifetime)
    by_set = zip(*(grid.weights.sets for grid in grids), strict=True)
    sets = (np.concatenate([x * y for x, y in zip(own, shares, strict=True)]) for own in by_set)
    return replace(grids[0], lifetime=lifetime, weights=Weights.scaled(*sets))
