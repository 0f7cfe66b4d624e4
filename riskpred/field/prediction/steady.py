"""Chances in a steady fleet, whose units differ only in age.

A unit of age A with no report is reported within s with the chance (H(A + s) - H(A)) / (1 - H(A)).
If ages are in units of use, s becomes U s, and the chance is the mean over the rate U.
"""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from itertools import pairwise

import numpy as np

from riskpred.field.model.assumptions import Model, Pmf
from riskpred.field.model.groups import Groups
from riskpred.field.model.use_bands import still_serving
from riskpred.field.model.windows import (
    MOST_WAITS,
    AgeRanges,
    Windows,
    age_before,
    evaluate,
    even_grid,
    failed_by,
    failed_since_shipment,
    has_many_waits,
    on_file_by,
    reported_between,
    reported_by,
)
from riskpred.field.prediction.chances import Chances, by_period
from riskpred.field.prediction.covered import Covered
from riskpred.field.prediction.remedied import remedied
from riskpred.stats.arrays import Floats, chunks
from riskpred.stats.lifetime import Lifetime

MOST_RANGES = 4_000_000
FEWEST_AFFORDABLE = 512  # groups
FEWEST_LEFT = 1e-3  # with a smaller share unreported, differences of H lose their digits
FEW_WAITS = 16
RATES, RATES_AT_LIMIT = 32, 96  # points for the mean over rates, where ages are in units of use
MOST_ENDS = 4096  # under a long lag, draws are worked at no more ages than this
STEEPEST = 60.0  # interpolation is laid out for shapes up to this, or 3 times the median

# From the ages of groups to ranges, with one row for each period and group, period by period
Events = Callable[[Floats], AgeRanges]


@dataclass(frozen=True)
class SteadyChances:
    """Implements `Chances`. One lifetime is worked to full accuracy, and many by interpolation."""

    model: Model
    lifetime: Lifetime
    observed_from: float = -np.inf  # a unit that was reported earlier counts as unreported

    def __len__(self) -> int:
        return len(self.lifetime)

    def reports(self, groups: Groups, horizons: Floats) -> Iterable[Floats]:
        return self._reports(self.model, groups.ages, horizons)

    def failures(self, groups: Groups, horizons: Floats) -> Iterable[Floats]:
        return self._reports(self.model.at_failure(), groups.ages, horizons)

    def failures_reported(self, groups: Groups, horizons: Floats) -> Iterable[Floats]:
        return self._by_period(
            self.model, partial(_failed_and_reported, self.model, horizons), groups.ages
        )

    def unreported(self, groups: Groups) -> Floats:
        return self._unreported(groups.ages)

    def failed_unreported(self, groups: Groups) -> Floats:
        failed, reported = (
            evaluate(seen_as, on_file_by(seen_as, groups.ages, since), self.lifetime)
            for seen_as, since in (
                (self.model.at_failure(), -np.inf),
                (self.model, self.observed_from),
            )
        )
        return np.maximum(failed - reported, 0.0)

    def waiting(self, groups: Groups) -> Floats:
        at_once = replace(self.model, delay=Pmf())

        def so_far(model: Model) -> Floats:
            return 1 - unreported(model, groups.ages, self.lifetime)

        return np.maximum(so_far(at_once) - so_far(self.model), 0.0) / self.unreported(groups)

    def in_service(self, groups: Groups, times: Floats, until: float | None = None) -> Floats:
        model, ages = self.model, times[:, None] + groups.ages
        grace = 0.0 if until is None else (until - times)[:, None, None]
        shape = (len(times), len(groups), len(self))

        def parts() -> Iterator[tuple[Floats, Floats]]:
            """Ages in service, each with the share of its group that is counted at it."""
            lag = model.sales_lag
            for wait, mass in zip(lag.values[:, None], lag.masses, strict=True):
                served = age_before(ages, wait)[..., None]
                present = mass * ((served >= 0) | (served + grace > 0))
                if not model.ages_in_use:
                    yield np.maximum(served, 0.0), present
                    continue
                for rate, share in zip(*_rates(model.at_failure()), strict=True):
                    yield _use_after(groups.ages, times, rate)[..., None], present * share

        usage, unfailed = model.acting_usage, partial(_sf, model, self.lifetime)
        if usage and usage.drives_failure and usage.spread:
            flat = ((served.ravel(), present.ravel()) for served, present in parts())
            serving = still_serving(model, unfailed, _steepest(self.lifetime) + 3, flat)
            return serving.reshape(shape) / model.sockets
        chance, unlimited = np.zeros(shape), model.at_failure()
        for served, present in parts():
            kept = present * unlimited.share_covered(served)
            chance += unfailed(served * model.life_per_age) * kept
        return chance / model.sockets

    def lifetime_failure(self, groups: Groups, life: float) -> Floats:
        parts = (self.lifetime[part] for part in chunks(len(self), 500))
        model = self.model.retiring_from_new.at_failure()
        rates, shares = _rates(model) if model.ages_in_use else (np.ones(1), np.ones(1))
        chance = np.hstack([shares @ failed_by(model, life * rates, part) for part in parts])
        return np.broadcast_to(chance, (len(groups), len(self)))

    def affordable(self, groups: Groups, horizons: Floats) -> Groups:
        per_group = _ranges_per_group(partial(_reported, self.model, horizons), groups.ages)
        return groups.condensed(max(FEWEST_AFFORDABLE, MOST_RANGES // per_group))

    def _unreported(self, ages: Floats) -> Floats:
        return unreported(self.model, ages, self.lifetime, self.observed_from)

    def _reports(self, model: Model, ages: Floats, horizons: Floats) -> Iterable[Floats]:
        if has_many_waits(model):
            ends = _period_ends(horizons, ages)
            if len(self) > 1 and ends.size > MOST_ENDS and 0 < ends.max() < np.inf:
                return self._from_grid(model, ends)
            if len(self) == 1 and (left := self._unreported(ages).T).min(initial=1) > FEWEST_LEFT:
                so_far = reported_by(model, ends, self.lifetime)
                return np.clip(np.diff(so_far, axis=0) / left, 0.0, 1.0)[:, :, None]
        return self._by_period(model, partial(_reported, model, horizons), ages)

    def _from_grid(self, model: Model, ends: Floats) -> Iterator[Floats]:
        """A long lag makes H smooth, so its weights are interpolated at ends[period, group]."""
        grid = even_grid(ends.max(), MOST_ENDS)
        windows = _windows(model, on_file_by(model, grid, -np.inf), self.lifetime)
        bands, so_far = _band_chances(windows, self.lifetime), windows.matrix(slice(0, len(grid)))
        scale = 1 / self._unreported(ends[0])

        def weights_at(ages: Floats) -> Floats:
            place = np.maximum(ages, 0.0) / grid[1]
            below = np.minimum(place.astype(np.int64), len(grid) - 2)
            share = (place - below)[:, None]
            return np.asarray(so_far[below] * (1 - share) + so_far[below + 1] * share)

        for before, after in pairwise(map(weights_at, ends)):
            rise = after - before
            yield _weighted(model, np.where(np.abs(rise) > 1e-13, rise, 0.0), bands, scale)

    def _by_period(self, model: Model, events: Events, ages: Floats) -> Iterable[Floats]:
        if not len(ages):
            return np.zeros((events(np.ones(1)).size, 0, len(self)))
        if len(self) > 1:
            return self._interpolated(model, events, ages)
        parts = [
            evaluate(model, events(ages[part]), self.lifetime).reshape(-1, len(ages[part]))
            for part in chunks(len(ages), MOST_RANGES // 8 // _ranges_per_group(events, ages))
        ]
        chances = np.hstack(parts) / self._unreported(ages).T
        return np.minimum(chances, 1.0)[:, :, None]

    def _interpolated(self, model: Model, events: Events, ages: Floats) -> Iterator[Floats]:
        windows = _windows(model, events(ages), self.lifetime)
        bands = _band_chances(windows, self.lifetime)
        scale = 1 / self._unreported(ages)
        size = len(ages)
        for part in chunks(windows.ranges.size // size, 500_000 // (size * len(bands))):
            block = windows.matrix(slice(part.start * size, part.stop * size))
            for weights in block.reshape(-1, size, len(bands)):
                yield _weighted(model, weights, bands, scale)


def _weighted(model: Model, weights: Floats, bands: Floats, scale: Floats) -> Floats:
    """weights @ bands * scale, over the bands that have any weight."""
    used = np.flatnonzero(weights.any(axis=0))
    span = slice(used[0], used[-1] + 1) if len(used) else slice(0, 1)
    period: Floats = weights[:, span] @ bands[span]
    period *= scale
    if model.usage:  # interpolation overshoots a little where the last units reach the limit
        np.maximum(period, 0.0, out=period)
    return period


def unreported(model: Model, ages: Floats, lifetime: Lifetime, since: float = -np.inf) -> Floats:
    """1 - H(age) + H(age + since), as [age, column]."""
    if model.sees_every_failure and np.isinf(since) and not model.acting_usage:
        covered: Floats = np.clip(ages, 0.0, model.warranty)[:, None]
        return np.maximum(_sf(model, lifetime, covered), 1e-300)
    ranges = on_file_by(model, ages, since)
    if len(lifetime) == 1:
        return np.maximum(1 - evaluate(model, ranges, lifetime), 1e-16)
    windows = _windows(model, ranges, lifetime)
    so_far = windows.matrix(slice(0, len(ages))) @ _band_chances(windows, lifetime)
    return np.maximum(1 - so_far, 1e-16)


def _sf(model: Model, lifetime: Lifetime, ages: Floats) -> Floats:
    if not model.repeats:
        return lifetime.sf(ages)
    return np.exp(-lifetime.cumulative_hazard(ages) / model.sockets)


def _period_ends(horizons: Floats, ages: Floats) -> Floats:
    ends: Floats = np.append(0.0, horizons)[:, None] + ages
    return ends


def _rates(model: Model) -> tuple[Floats, Floats]:
    """Rates of use, and their shares of the fleet."""
    assert model.usage is not None
    paces, shares = model.usage.points(RATES if np.isinf(model.warranty) else RATES_AT_LIMIT)
    return model.usage.mean * np.exp(paces), shares / shares.sum()


def _use_after(uses: Floats, times: Floats, rate: float) -> Floats:
    """The use after each time, as [time, group]. A negative use is the time until units start."""
    running = np.maximum(times[:, None] + np.minimum(uses, 0.0), 0.0)
    return np.asarray(np.maximum(uses, 0.0) + rate * running)


def _reported_in_use(model: Model, horizons: Floats, uses: Floats) -> AgeRanges:
    parts = []
    for rate, share in zip(*_rates(model), strict=True):
        ends = _use_after(uses, np.append(0.0, horizons), rate)
        part = reported_between(model, ends[:-1].ravel(), ends[1:].ravel())
        parts.append(replace(part, weight=part.weight * share))
    return AgeRanges.join(*parts)


def _reported(model: Model, horizons: Floats, ages: Floats) -> AgeRanges:
    if model.ages_in_use:
        return _reported_in_use(model, horizons, ages)
    ends = _period_ends(horizons, ages)
    return reported_between(model, ends[:-1].ravel(), ends[1:].ravel())


def _failed_and_reported(model: Model, horizons: Floats, ages: Floats) -> AgeRanges:
    if model.ages_in_use:  # there are no waits
        return _reported_in_use(model, horizons, ages)
    ends = _period_ends(horizons, ages)
    if min(len(model.delay.values), len(model.sales_lag.values)) > MOST_WAITS:
        # Each pair of waits takes a range.
        model = replace(model, sales_lag=model.sales_lag.condensed(FEW_WAITS))
    reach = np.tile(ends[-1], len(horizons))
    return failed_since_shipment(model, ends[:-1].ravel(), ends[1:].ravel(), reach)


def _ranges_per_group(events: Events, ages: Floats) -> int:
    return max(len(events(ages[-1:]).row), 1)


def _steepest(lifetime: Lifetime) -> float:
    typical, steep = np.quantile(lifetime.shape, [0.5, 0.995])
    return float(np.clip(steep, 2.0, max(STEEPEST, 3 * typical)))


def _windows(model: Model, ranges: AgeRanges, lifetime: Lifetime) -> Windows:
    steepest = _steepest(lifetime)
    youngest = float(np.exp(lifetime.reference - 4 / steepest))
    return Windows.of(model, ranges, steepest, youngest / model.life_per_age, spacing=0.5)


def _band_chances(windows: Windows, lifetime: Lifetime) -> Floats:
    """The chance of failing in service in each band of ages, as [band, column]."""
    bands = windows.bands
    chances = np.empty((len(bands), len(lifetime)))
    fold = bands.unfold(np.eye(len(chances))) if len(chances) <= 100 else None
    for part in chunks(len(lifetime), 40_000 // (len(bands.edges) + 1)):
        pieces = windows.pieces(lifetime[part])
        chances[:, part] = bands.fold(pieces) if fold is None else fold @ pieces
    chances *= lifetime.fraction
    return chances


# --------------------------------------------------------------------------------------------------
# Chances where removals were seen, so that retirement applies only from the freeze on.
#
# A running unit of age A is known to be in service, and has not retired u later with the chance
# S_R(A + u) / S_R(A). Removals are only taken with no sales lag, so A is its age in service.

STEPS = 96
# The log of S_R(A) under which dividing by it would show the error of G, for draws and for one fit
RARE_IN_DRAWS, RARE = -8.0, -200.0

# Picks the chances of one kind of event, such as `reports`, for each period
ChancesOfEvents = Callable[[Chances], Callable[[Groups, Floats], Iterable[Floats]]]


@dataclass(frozen=True)
class Retiring:
    """Implements `Chances`, by thinning the events of units that would never retire."""

    staying: Chances
    model: Model
    # The same fleet with retirement from new. Where that is known, it gives the answer in one step.
    from_new: Chances | None = None

    def __len__(self) -> int:
        return len(self.staying)

    def reports(self, groups: Groups, horizons: Floats) -> Iterator[Floats]:
        return self._thinned(lambda chances: chances.reports, groups, horizons)

    def failures(self, groups: Groups, horizons: Floats) -> Iterator[Floats]:
        return self._thinned(lambda chances: chances.failures, groups, horizons)

    def failures_reported(self, groups: Groups, horizons: Floats) -> Iterator[Floats]:
        return self._thinned(lambda chances: chances.failures_reported, groups, horizons)

    def in_service(
        self, groups: Groups, times: Floats, until: float | None = None
    ) -> Iterator[Floats]:
        kept = self._not_retired(groups.ages, times)
        return map(np.multiply, self.staying.in_service(groups, times, until), kept)

    def unreported(self, groups: Groups) -> Floats:
        return self.staying.unreported(groups)

    def failed_unreported(self, groups: Groups) -> Floats:
        return self.staying.failed_unreported(groups)

    def waiting(self, groups: Groups) -> Floats:
        return self.staying.waiting(groups)

    def lifetime_failure(self, groups: Groups, life: float) -> Floats:
        return self.staying.lifetime_failure(groups, life)

    def affordable(self, groups: Groups, horizons: Floats) -> Groups:
        return self.staying.affordable(groups, horizons)

    def _not_retired(self, ages: Floats, times: Floats) -> Floats:
        """The chance of not retiring between the freeze and each time, as [time, group, 1]."""
        log_kept = self.model.retiring_from_new.log_not_retired
        return np.exp(log_kept(ages + times[:, None]) - log_kept(ages))[:, :, None]

    def _thinned(
        self, events: ChancesOfEvents, groups: Groups, horizons: Floats
    ) -> Iterator[Floats]:
        log_kept = self.model.retiring_from_new.log_not_retired(groups.ages)[:, None]
        least = RARE if len(self) == 1 else RARE_IN_DRAWS
        if self.from_new is not None and log_kept.min(initial=0.0) >= least:
            scale = self.from_new.unreported(groups) / self.unreported(groups) / np.exp(log_kept)
            return (np.clip(x * scale, 0.0, 1.0) for x in events(self.from_new)(groups, horizons))
        # The oldest units may retire soon, so the steps are shortest at first.
        edges = np.union1d(horizons[-1] * np.linspace(0, 1, STEPS + 1) ** 2, horizons)
        kept = self._not_retired(groups.ages, (edges[1:] + edges[:-1]) / 2)
        steps = map(np.multiply, events(self.staying)(groups, edges[1:]), kept)
        return by_period(steps, edges, horizons)


def retiring(chances: Chances, model: Model, from_new: Chances | None = None) -> Chances:
    """The chances with the model's retirement from the freeze on, if it has any."""
    return chances if model.retirement_ahead is None else Retiring(chances, model, from_new)


def steady_chances(model: Model, lifetime: Lifetime, since: float = -np.inf) -> Chances:
    """The chances of a steady fleet whose reports are on file from the time `since`."""

    def under(model: Model, at_once: bool = False) -> Chances:
        model = replace(model, delay=Pmf()) if at_once else model
        from_new = SteadyChances(model.retiring_from_new, lifetime, since)
        return retiring(SteadyChances(model, lifetime, since), model, from_new)

    return remedied(Covered(under(model), under, model, model.delay), model, model.delay)
