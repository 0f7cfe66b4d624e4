"""The one interface to a fit: of a steady rate, a bound with no failures, or a rate that varies.

Each kind has a function that makes it. Whatever predicts or reports from a fit sees a `FleetFit`,
and asks for `steady` or `varying` only to give a section that the other kinds do not have.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from riskpred.field.fitting.fit import Fit, bound_fleet
from riskpred.field.fitting.life import BoundedLife, EstimatedLife, LifeCurve
from riskpred.field.fitting.posterior import Replicates
from riskpred.field.fitting.ranges import ModelRanges
from riskpred.field.fitting.variation.fit import VaryingFit
from riskpred.field.model.assumptions import Model
from riskpred.field.model.delay import Delays
from riskpred.field.model.fleet import Fleet, while_at_risk
from riskpred.field.model.groups import Groups
from riskpred.field.prediction.chances import Predictor, Refits
from riskpred.field.prediction.over_ranges import (
    Node,
    RangeDraws,
    bounded_nodes,
    fitted_nodes,
    mix_nodes,
)
from riskpred.field.prediction.steady import steady_chances
from riskpred.field.prediction.varying import chances_of_draws, varying_predictor
from riskpred.runtime.progress import Advance
from riskpred.stats.arrays import Floats
from riskpred.stats.counts.mixture import Weights
from riskpred.stats.lifetime import Lifetime


@dataclass(frozen=True, kw_only=True)
class FleetFit:
    """A fitted fleet. The defaults and the methods here are those of a rate that does not vary."""

    model: Model  # at the centre of the ranges, with the likeliest delay and family
    predictor: Predictor
    life: LifeCurve | None  # the steady model's; None if it has neither an estimate nor a bound
    ranges: RangeDraws | None  # None if the model has no range and no tracked sample
    steady: Fit | None = None  # the steady model's estimate, if it has one
    varying: VaryingFit | None = None
    replicates: Replicates | None = None  # the bootstrap's, if the interval is calibrated
    shape_limits: tuple[float, float] | None = None  # of a prior that is flat between them
    delays: Delays | None = None  # those that were weighed
    families: dict[str, float] = field(default_factory=dict)  # the weight of each, if weighed
    log_bayes_factor: float | None = None  # the evidence over that of the steady model
    follows_age: bool = False  # the rate may leave the family's curve in age
    reach: float = np.inf  # how far past the freeze it can predict

    @property
    def varies(self) -> bool:
        return self.varying is not None

    def with_fewer_draws(self, size: int) -> "FleetFit":
        """The fit with about so many draws, if its draws are costly to predict from."""
        return self

    def past_calendar(self) -> Floats:
        """The calendar effect on the log rate in each past period, newest first."""
        return np.zeros(0)

    def calendar_ahead(self, horizons: Floats) -> Floats:
        """The calendar's factor on the rate up to each horizon in turn, as [period, draw]."""
        return np.ones((len(horizons), 1))


def steady_rate(
    fleet: Fleet,
    fit: Fit,
    ranges: ModelRanges,
    level: float,
    replicates: Replicates | None = None,
    advance: Advance | None = None,
) -> FleetFit:
    """From the fit at the centre of the ranges. With replicates, the interval is calibrated."""
    nodes = fitted_nodes(ranges, fleet, fit, advance)
    found = _over_nodes(fleet, ranges, nodes, fit.lifetime, EstimatedLife(fit), level)
    predictor = found.predictor
    if replicates:
        both = replicates.lifetime.followed_by(nodes[0].grid.lifetime)
        chances = steady_chances(fit.model, both, fit.fleet.batches.observed_from)
        predictor = replace(
            predictor,
            refits=Refits(chances, replicates.uniforms),
            headline="integrated" if fit.fraction_unidentified else "calibrated",
        )
    return replace(found, predictor=predictor, steady=fit, replicates=replicates)


def no_failures(fleet: Fleet, ranges: ModelRanges, level: float) -> FleetFit:
    """The bounds of a fleet with no failures. The shape must be stated, or have a range."""
    chance = (1 - level) / 2
    bound = bound_fleet(while_at_risk(fleet, ranges.centre), ranges.centre, chance)
    nodes = bounded_nodes(ranges, fleet, chance)
    return _over_nodes(fleet, ranges, nodes, bound.lifetime, BoundedLife(bound), level)


def _over_nodes(
    fleet: Fleet,
    ranges: ModelRanges,
    nodes: Sequence[Node],
    best: Lifetime,
    life: LifeCurve,
    level: float,
) -> FleetFit:
    model, since = ranges.centre, fleet.batches.observed_from
    grid, draws, in_ranges = mix_nodes(ranges, nodes, since)
    predictor = Predictor(
        best=steady_chances(model, best, since),
        draws=draws,
        weights=grid.weights,
        level=level,
        reports=fleet.reports,
        narrower_priors=grid.narrowed(),
        batches=fleet.batches,
        sockets=model.sockets,
    )
    return FleetFit(
        model=model, predictor=predictor, life=life, ranges=in_ranges, shape_limits=grid.shapes
    )


def varying_rate(
    fit: VaryingFit, steady: Fit | None, ranges: RangeDraws | None, future: Groups, level: float
) -> FleetFit:
    """`steady` is the steady model's estimate, and `future` are the units still to come."""
    return _VaryingRate(
        model=fit.model,
        predictor=varying_predictor(fit, future, level),
        life=EstimatedLife(steady) if steady else None,
        ranges=ranges,
        steady=steady,
        varying=fit,
        delays=fit.delays,
        families=fit.families,
        log_bayes_factor=fit.log_bayes_factor,
        follows_age=fit.variation.age,
        reach=fit.layout.times[-1] * (1 + 1e-9),
    )


@dataclass(frozen=True, kw_only=True)
class _VaryingRate(FleetFit):
    varying: VaryingFit

    def with_fewer_draws(self, size: int) -> FleetFit:
        # Evenly over the strength of the unseen wear-out, which makes most of the upper tail
        fit, bands = self.varying, self.varying.draws.bands
        order = np.lexsort((bands[-1] / bands[fit.layout.bands_seen // 2], fit.variant_of))
        fit = fit.with_draws(np.sort(self.predictor.weights.equally_likely(order, size)))
        predictor = replace(
            self.predictor,
            draws=chances_of_draws(fit),
            weights=Weights.scaled(np.ones(size)),
            narrower_priors=[],
        )
        return replace(self, varying=fit, predictor=predictor, ranges=None)

    def past_calendar(self) -> Floats:
        fit = self.varying
        effects = [
            x.effect.basis.seen @ x.best for x in fit.effects if x.effect.source == "calendar"
        ]
        if not effects:
            return np.zeros(0)
        return np.asarray(np.sum(effects, axis=0)[: fit.layout.periods_seen][::-1])

    def calendar_ahead(self, horizons: Floats) -> Floats:
        layout, rates = self.varying.layout, self.varying.draws.periods
        overlap = np.diff(np.clip(layout.times, 0.0, horizons[:, None]), axis=1)
        overlap = np.diff(overlap, axis=0, prepend=0.0)
        # Against the last year or so, since only the product of all the effects is well known
        before = rates[: layout.periods_seen][-12:].mean(axis=0)
        return np.asarray(overlap / overlap.sum(axis=1, keepdims=True) @ rates / before)
