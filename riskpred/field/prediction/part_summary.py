"""What a portfolio keeps of one fitted part: enough to add it to the others."""

from base64 import b64decode, b64encode
from dataclasses import dataclass, field, fields, replace
from typing import Any

import numpy as np

from riskpred.field.fitting.variation.rates import VaryingFit
from riskpred.field.model.groups import Groups
from riskpred.field.prediction.chances import Chances, at_estimate
from riskpred.field.prediction.forecast import Forecast, never_falling
from riskpred.field.prediction.joined import JoinedChances
from riskpred.field.prediction.predictor import Predictor
from riskpred.field.prediction.steady import SteadyChances
from riskpred.field.prediction.varying import VaryingChances
from riskpred.field.prediction.varying_predictor import chances_of_draws
from riskpred.stats.arrays import Floats, Ints, totals
from riskpred.stats.counts.weights import Weights

DRAWS = 400
GROUPS = 48  # of each stratum, under the draws
RESERVE_STEPS = 12
FINE_STEPS, AGE_CLASSES = 256, 32  # in which competing modes are followed
LARGEST_SHORT = 65_000.0  # that two bytes hold
MOST_REPEATS = int(LARGEST_SHORT**2)


@dataclass(frozen=True)
class Course:
    """The reports to come from some units. Columns are the horizons, and then the periods."""

    horizons: Floats
    units: float
    expected: Floats  # in each period, at the estimate
    means: Floats  # as [period, draw]; the draws are equally likely
    trials: Floats  # for each draw, so many alike units would give its count's variance
    bounds: Ints  # as [2, column]
    calendar: Floats  # for each column, the share of its means' variance that is the calendar's
    # Only if a failure ends the unit's life: the units of each class of age, and their chance of a
    # report by the end of each fine step, as [step, class].
    class_units: Floats
    class_chances: Floats
    # For each column, the share of its means' variance that lies between the values of assumptions
    # that all parts share: ranges, the delay and the sales lag
    ranges: Floats = field(default_factory=lambda: np.zeros(1))

    def packed(self) -> dict[str, Any]:
        arrays = {x.name: getattr(self, x.name) for x in fields(self) if x.name != "units"}
        arrays["means"] = _short(self.means)
        return {"units": self.units} | {name: _packed(x) for name, x in arrays.items()}

    @classmethod
    def unpacked(cls, packed: dict[str, Any]) -> "Course":
        arrays = {name: _unpacked(x) for name, x in packed.items() if name != "units"}
        arrays["means"] = _long(arrays["means"])
        return cls(units=packed["units"], **arrays)


@dataclass(frozen=True)
class PartSummary:
    reports: int  # so far
    repeats: bool
    varies: bool
    free_shape: bool
    ahead: Course  # of all the units at risk
    reserve: Course | None  # of those sold so far, to their last report
    past: Floats  # the calendar effect on the log rate in each past period, newest first

    def packed(self) -> dict[str, Any]:
        """As JSON data, to the last digit."""
        return {
            "reports": self.reports,
            "repeats": self.repeats,
            "varies": self.varies,
            "free_shape": self.free_shape,
            "ahead": self.ahead.packed(),
            "reserve": self.reserve.packed() if self.reserve else None,
            "past": _packed(self.past),
        }

    @classmethod
    def unpacked(cls, packed: dict[str, Any]) -> "PartSummary":
        reserve = Course.unpacked(packed["reserve"]) if packed["reserve"] else None
        ahead, past = Course.unpacked(packed["ahead"]), _unpacked(packed["past"])
        values: dict[str, Any] = {**packed, "ahead": ahead, "reserve": reserve, "past": past}
        return cls(**values)


@np.errstate(all="ignore")
def summarise(
    predictor: Predictor,
    varying: VaryingFit | None,
    at_risk: Groups,
    horizons: Floats,
    sold: Groups,
    reserve_horizon: float | None,
    *,
    repeats: bool = False,
    ends_life: bool = False,
    found: Forecast | None = None,
) -> PartSummary:
    """`found` is the part's forecast with its periods, if there is one: its bounds are kept.

    A varying fit gives a reserve only if it reaches to `reserve_horizon`.
    """
    source = _Source.of(predictor, varying, repeats, ends_life and not repeats)
    ahead, reserve = source.course(at_risk, horizons), None
    if found is not None and found.integrated.shape == ahead.bounds.shape:
        ahead = replace(ahead, bounds=found.integrated)
    reach = varying.layout.times[-1] * (1 + 1e-9) if varying else np.inf
    if reserve_horizon is not None and reserve_horizon <= reach:
        steps = (np.arange(1, RESERVE_STEPS + 1) / RESERVE_STEPS) ** 2
        if reserve_horizon > 0:
            reserve = source.course(sold, reserve_horizon * steps)
        else:
            reserve = source.course(Groups.empty(), horizons[-1] * steps)
    past = _past_calendar(varying) if varying else np.zeros(0)
    assert isinstance(predictor.best, SteadyChances | VaryingChances)
    free_shape = predictor.best.model.sigma is None
    varies = varying is not None
    return PartSummary(predictor.reports, repeats, varies, free_shape, ahead, reserve, past)


def columns(by_period: Floats) -> Floats:
    """From [period, ...]: the sums up to each horizon, and then the periods."""
    return np.concatenate([np.cumsum(by_period, axis=0), by_period])


def fine_steps(horizons: Floats) -> Floats:
    """Ends of short steps, which include the horizons."""
    each = -(-FINE_STEPS // len(horizons))
    shares = np.arange(each - 1, -1, -1) / each
    return (horizons[:, None] - np.diff(horizons, prepend=0.0)[:, None] * shares).ravel()


def equally_likely(order: Ints, weights: Weights, size: int = DRAWS) -> Ints:
    """Draws at even steps of probability along this order."""
    levels = (np.arange(size) + 0.5) / size
    low, high = (np.searchsorted(np.cumsum(weights.sets[end][order]), levels) for end in (0, -1))
    return order[np.minimum(np.where(levels < 0.5, low, high), len(order) - 1)]


@dataclass(frozen=True)
class _Source:
    predictor: Predictor
    draws: Chances
    weights: Weights
    repeats: bool
    ends_life: bool
    varying: VaryingFit | None  # with the same draws

    @classmethod
    def of(
        cls, predictor: Predictor, varying: VaryingFit | None, repeats: bool, ends_life: bool
    ) -> "_Source":
        if varying is None:
            return cls(predictor, predictor.draws, predictor.weights, repeats, ends_life, varying)
        # Evenly over the strength of the unseen wear-out, which makes most of the upper tail
        bands = varying.draws.bands
        order = np.lexsort((bands[-1] / bands[varying.layout.bands_seen // 2], varying.variant_of))
        varying = varying.with_draws(np.sort(equally_likely(order, predictor.weights)))
        weights = Weights.scaled(np.ones(DRAWS))
        return cls(predictor, chances_of_draws(varying), weights, repeats, ends_life, varying)

    def course(self, groups: Groups, horizons: Floats) -> Course:
        best = self.predictor.best
        groups = best.affordable(groups if len(groups) else Groups.empty(), horizons)
        few, units = groups.condensed(GROUPS), float(groups.units.sum())
        means, squares, sum_squares = np.empty((3, len(horizons), len(self.draws)))
        so_far = np.zeros((len(few), len(self.draws)))
        for period, chance in enumerate(self.draws.reports(few, horizons)):
            so_far += chance
            means[period], squares[period] = few.units @ chance, few.units @ chance**2
            sum_squares[period] = few.units @ so_far**2
        means = np.clip(np.nan_to_num(means), 0.0, MOST_REPEATS)
        moments = columns(means)
        variances = moments if self.repeats else moments - np.vstack([sum_squares, squares])
        largest = MOST_REPEATS if self.repeats else int(units)
        predictor = replace(self.predictor, weights=self.weights)
        bounds = predictor.interval(moments, variances, largest)
        bounds[:, : len(horizons)] = never_falling(bounds[:, : len(horizons)])
        if predictor.bounds_only:
            bounds[0] = 0
        total = means.sum(axis=0)
        kept = equally_likely(np.argsort(total, kind="stable"), self.weights)
        trials = np.nan_to_num(total**2 / sum_squares[-1], nan=units, posinf=units)
        expected = at_estimate(best.reports(groups, horizons)) @ groups.units
        class_units, class_chances = self._by_class(groups, horizons)
        return Course(
            horizons=horizons,
            units=units,
            expected=expected,
            means=_long(_short(means[:, kept])),
            trials=np.minimum(np.ceil(trials[kept] - 1e-3), units),
            bounds=bounds,
            calendar=self._calendar_shares(horizons, expected, moments),
            class_units=class_units,
            class_chances=class_chances,
            ranges=self._range_shares(moments),
        )

    def _calendar_shares(self, horizons: Floats, expected: Floats, moments: Floats) -> Floats:
        """The variance of the log calendar factor, over that of the log mean."""
        if self.varying is None:
            return np.zeros(len(moments))
        layout, rates = self.varying.layout, self.varying.draws.periods
        overlap = np.diff(np.clip(layout.times, 0.0, horizons[:, None]), axis=1)
        overlap = np.diff(overlap, axis=0, prepend=0.0)
        ahead = overlap / overlap.sum(axis=1, keepdims=True) @ rates
        # Against the last year or so, since only the product of all the effects is well known
        before = rates[: layout.periods_seen][-12:].mean(axis=0)
        factors = columns(ahead * (expected[:, None] + 1e-12)) / before
        shares = np.log(factors).var(axis=1) / np.log(moments + 1e-12).var(axis=1)
        return np.asarray(np.clip(np.nan_to_num(shares), 0.0, 1.0))

    def _range_shares(self, moments: Floats) -> Floats:
        if not isinstance(self.draws, JoinedChances):
            return np.zeros(len(moments))
        starts = np.cumsum([0, *map(len, self.draws.parts[:-1])])
        weights, logs = self.weights.upper, np.log(moments + 1e-12)
        logs -= (logs @ weights)[:, None]
        of_nodes = np.maximum(np.add.reduceat(weights, starts), 1e-300)
        between = np.add.reduceat(logs * weights, starts, axis=1) ** 2 @ (1 / of_nodes)
        return np.asarray(np.clip(np.nan_to_num(between / (logs**2 @ weights)), 0.0, 1.0))

    def _by_class(self, groups: Groups, horizons: Floats) -> tuple[Floats, Floats]:
        if not self.ends_life:
            return np.zeros(0), np.zeros(0)
        ages, few = np.unique(groups.ages), groups.condensed(8 * AGE_CLASSES)
        place = np.searchsorted(ages, few.ages) * AGE_CLASSES // len(ages)
        units = totals(place, few.units, AGE_CLASSES)
        shares = (place[:, None] == np.arange(AGE_CLASSES)) * few.units[:, None]
        chances = at_estimate(self.predictor.best.reports(few, fine_steps(horizons)))
        return units, np.cumsum(chances, axis=0) @ shares / np.maximum(units, 1e-300)


def _past_calendar(fit: VaryingFit) -> Floats:
    effects = [x.effect.basis.seen @ x.best for x in fit.effects if x.effect.source == "calendar"]
    if not effects:
        return np.zeros(0)
    return np.asarray(np.sum(effects, axis=0)[: fit.layout.periods_seen][::-1])


def _short(means: Floats) -> Floats:
    """In two bytes each, good to a part in a thousand."""
    return np.asarray(np.sqrt(np.minimum(means, LARGEST_SHORT**2)), dtype=np.float16)


def _long(short: Floats) -> Floats:
    return short.astype(np.float64) ** 2


def _packed(array: Floats | Ints) -> dict[str, Any]:
    values = b64encode(array.tobytes()).decode()
    return {"type": array.dtype.str, "shape": list(array.shape), "values": values}


def _unpacked(packed: dict[str, Any]) -> Any:
    return np.frombuffer(b64decode(packed["values"]), packed["type"]).reshape(packed["shape"])
