"""The life of classes of units under a rate that varies, as if no unit retired.

Up to the oldest age, the fitted hazard of a report is turned back into that of a failure. From
there it goes on as each draw's curve, age effect and own shape do. A class is a mixture of its
strata. Each kind of unit has the calendar and the season at their mean over its own time at risk.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from riskpred.field.fitting.life import Limited, UnseenWearOut
from riskpred.field.fitting.variation.curve import hazard_rises, unseen_reports
from riskpred.field.fitting.variation.effects import age_basis
from riskpred.field.fitting.variation.fit import AgeCurves, Rates, Variant, VaryingFit
from riskpred.field.model.assumptions import Model
from riskpred.stats.arrays import Bools, Floats, totals

BANDS_IN_STEP = 3
FURTHEST, FAR_GROWTH = 1e4, 1.25  # times the oldest age; and from one far age to the next
RATES = 12  # to which the strata of one kind are condensed
LEAST, MOST = 1e-200, 1 - 1e-15  # of a share failed


@dataclass(frozen=True)
class LifeDraws:
    """The life of one class of units. Column 0 is the mode, and the others are the draws."""

    ages: Floats
    hazards: Floats  # cumulative, as [age, column]
    on_arrival: bool  # the first hazard is that of the units which are dead on arrival

    def with_wear_out(self, unseen: UnseenWearOut, random: np.random.Generator) -> "LifeDraws":
        """With a mode in some of the draws that sets in past this class's own oldest age."""
        draws = self.hazards.shape[1] - 1
        so_far = unseen_reports((random.permutation(draws) + 0.5) / draws)
        added = np.outer(unseen.hazard(self.ages), np.append(0.0, so_far))
        return replace(self, hazards=self.hazards + added)

    @np.errstate(all="ignore")
    def life(self, share: float, level: float) -> Limited:
        """The age by which this share fails; infinite if it is never reached."""
        logs, log_ages = np.log(self.hazards), np.log(self.ages)
        wanted = np.log(-np.log1p(-share))
        above = np.clip((logs < wanted).sum(axis=0), 1, len(logs) - 1)
        lower, upper = (logs[i, np.arange(len(above))] for i in (above - 1, above))
        part = (wanted - lower) / np.maximum(upper - lower, 1e-12)
        ages = np.exp(log_ages[above - 1] + part * np.diff(log_ages)[above - 1])
        ages[self.on_arrival & (wanted <= logs[0])] = 0.0
        return _limited(np.where(logs[-1] < wanted, np.inf, ages), level)

    def share(self, age: float, level: float) -> Limited:
        """The share that fails by this age."""
        above = int(np.clip(np.searchsorted(self.ages, age), 1, len(self.ages) - 1))
        younger, older = self.ages[above - 1 : above + 1]
        lower, upper = np.log(self.hazards[above - 1 : above + 1])
        hazard = np.exp(lower + (upper - lower) * np.log(age / younger) / np.log(older / younger))
        return _limited(-np.expm1(-hazard), level)


def _limited(values: Floats, level: float) -> Limited:
    tails = [(1 - level) / 2, (1 + level) / 2]
    lower, upper = np.quantile(values[1:], tails, method="closest_observation")
    return Limited(values[0], min(lower, values[0]), max(upper, values[0]))


def class_lives(
    fit: VaryingFit, classes: Sequence[Bools], last_age: float, random: np.random.Generator
) -> list[LifeDraws]:
    """Each class is a choice of strata, and parts no kind. The curves go at least to `last_age`."""
    layout, strata = fit.layout, fit.layout.strata
    steps = _Steps.of(fit, last_age)
    best = Variant(fit.model, layout, fit.typical)
    at_mode = _Columns(fit, steps, fit.best, fit.best_curve, steps.share_seen(best), random)
    seen = np.hstack([steps.share_seen(variant) for variant in fit.variants])[:, fit.variant_of]
    drawn = _Columns(fit, steps, fit.draws, fit.drawn_curves, seen, random)
    failed = np.zeros((len(classes), len(steps.ages), 1 + len(fit.draws)))
    units = np.where(strata.of_data, strata.units + 1e-9, 0.0)
    for kind in np.unique(strata.kind[strata.of_data]):
        own = strata.of_data & (strata.kind == kind)
        with np.errstate(all="ignore"):
            count = np.hstack([x.units_failed(own, units[own]) for x in (at_mode, drawn)])
        for total, chosen in zip(failed, classes, strict=True):
            if chosen[own].any():
                total += count / (units @ chosen)
    on_arrival = layout.arrival > 0
    return [LifeDraws(steps.ages, -np.log1p(-x.clip(LEAST, MOST)), on_arrival) for x in failed]


def dead_shares(fit: VaryingFit, level: float) -> tuple[Limited, float]:
    """The share that is dead on arrival: of the units so far, and of the newest."""
    strata = fit.layout.strata
    shares = -np.expm1(-np.hstack([fit.best.arrival, fit.draws.arrival]))
    shares = np.minimum(shares / fit.model.reported_fraction, 1.0)
    units = strata.units * strata.of_data
    return _limited(units @ shares / units.sum(), level), float(strata.recent_mix() @ shares[:, 0])


@dataclass(frozen=True)
class _Steps:
    """The ages at which lives are worked out: runs of the bands with data, and then far ones."""

    edges: Floats  # of the bands with data
    first_bands: list[int]  # of each run
    far: Floats  # edges: of the last band with data, and onwards

    @classmethod
    def of(cls, fit: VaryingFit, last_age: float) -> "_Steps":
        layout, bands = fit.layout, fit.layout.bands_seen
        # The youngest bands span the widest ratios of age, and the last one sets the far hazard.
        first = sorted({*range(10), *range(10, bands, BANDS_IN_STEP), bands - 1})
        furthest = max(FURTHEST, last_age / layout.oldest)
        count = min(int(np.ceil(np.log(furthest) / np.log(FAR_GROWTH))), 200)
        far = layout.oldest * furthest ** (np.linspace(0, 1, count + 1) ** 1.3)
        return cls(layout.ages[: bands + 1], first, np.append(layout.ages[bands - 1], far))

    @property
    def ages(self) -> Floats:
        return np.concatenate([self.edges[self.first_bands[1:]], self.far[1:]])

    def summed(self, by_band: Floats) -> Floats:
        return np.asarray(np.add.reduceat(by_band, self.first_bands))

    @np.errstate(all="ignore")
    def share_seen(self, variant: Variant) -> Floats:
        """The share of each run's failures that retirement and reporting leave, as [run, 1]."""
        model = variant.model
        seen, all_failures = (
            _chances(self.summed(hazard_rises(x, self.edges)(variant.typical)) / model.sockets)
            for x in (model, _never_retiring(model))
        )
        usable = (seen > 0) & (all_failures > 0)
        return np.where(usable, np.minimum(seen / all_failures, 1.0), model.reported_fraction)


def _never_retiring(model: Model) -> Model:
    return replace(model.at_failure(), retirement=None)


def _chances(rises: Floats) -> Floats:
    """Each step's chance of the first event, from the rises of its hazard as [step, column]."""
    return np.asarray(-np.expm1(-rises) * np.exp(rises - np.cumsum(rises, axis=0)))


class _Columns:
    """The mode, or all the draws."""

    def __init__(
        self,
        fit: VaryingFit,
        steps: _Steps,
        rates: Rates,
        curves: AgeCurves,
        seen: Floats,
        random: np.random.Generator,
    ) -> None:
        self._fit, self._steps, self._rates, self._seen = fit, steps, rates, seen
        layout, cells = fit.layout, fit.exposure
        self._middles = (steps.far[1:] + steps.far[:-1]) / 2
        self._far = self._far_rises(curves, random)
        shape = len(layout.strata), layout.periods
        self._time = sparse.coo_array((cells.time, (cells.stratum, cells.period)), shape).toarray()

    @np.errstate(all="ignore")
    def _far_rises(self, curves: AgeCurves, random: np.random.Generator) -> Floats:
        """The rise of the hazard in each far step, over that in the last band with data."""
        fit, edges, layout = self._fit, self._steps.far, self._fit.layout
        rises_under = hazard_rises(_never_retiring(fit.model), np.append(0.0, edges))
        under = {fit.model.family.name: rises_under}
        parts, run = [], len(self._rates) // len(curves.lifetimes)
        for lifetime in curves.lifetimes:
            if (name := lifetime.family.name) not in under:
                model = replace(_never_retiring(fit.model), family=lifetime.family)
                under[name] = hazard_rises(model, np.append(0.0, edges))
            parts.append(np.broadcast_to(under[name](lifetime)[1:], (len(edges) - 1, run)))
        rises = np.hstack(parts)
        rises = np.where((rises[0] > 0) & np.isfinite(rises[0]), rises, np.diff(edges)[:, None])
        if len(curves.coefficients):
            middles = np.append(layout.middle_ages[: layout.bands_seen - 1], self._middles)
            basis = age_basis(layout, fit.variation.months, middles)
            noise = random.standard_normal((basis.unseen.shape[1], len(self._rates)))
            effect = basis.seen @ curves.coefficients + basis.unseen @ noise * curves.sizes
            rises = rises * np.exp(effect[layout.bands_seen - 1 :])
        return np.asarray(np.nan_to_num(rises[1:] / rises[0], nan=1e100, posinf=1e100))

    def units_failed(self, strata: Bools, units: Floats) -> Floats:
        """How many units of these strata, which are of one kind, fail by each age."""
        layout, steps, sockets = self._fit.layout, self._steps, self._fit.model.sockets
        shape, far = layout.shape_of[strata][0], self._far
        bands = self._rates.bands_of(layout, shape)[: layout.bands_seen]
        rises = steps.summed(bands * np.diff(steps.edges)[:, None]) / sockets
        if layout.shapes.kinds:
            logs = layout.shapes.log_factors(self._middles, self._rates.own_shapes, shape)
            far = far * np.exp(logs[1:] - logs[0])
        far = np.cumsum(far, axis=0)
        count = np.zeros((len(steps.ages), len(self._rates)))
        for own, rate in self._condensed(strata, units):
            steps_up = rises * rate
            if layout.arrival:
                steps_up[0] = units @ self._rates.arrival[strata] / units.sum() / sockets
            if (self._seen == 1).all():
                near = np.cumsum(steps_up, axis=0)
            else:
                failed = np.cumsum(_chances(steps_up) / self._seen, axis=0)
                near = -np.log1p(-np.minimum(failed, MOST))
            hazards = np.vstack([near, near[-1] + (near[-1] - near[-2]) * far])
            count -= own * np.expm1(-sockets * hazards)
        return count

    def _condensed(self, strata: Bools, units: Floats) -> Iterator[tuple[float, Floats]]:
        """The units and the mean rate of each of a few sets of strata whose rates are alike."""
        time = self._time[strata].sum(axis=0) + 1e-12 * self._time.sum(axis=0)
        rates = self._rates.strata[strata] * (time @ self._rates.periods / time.sum())
        place = np.log(self._fit.best.strata[strata, 0])
        alike = np.round((place - place.min()) / max(np.ptp(place) / (RATES - 1), 0.15))
        alike = np.unique(alike, return_inverse=True)[1]
        for i, total in enumerate(totals(alike, units)):
            yield total, (units * (alike == i)) @ rates / total
