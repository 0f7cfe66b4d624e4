"""Records that seem to start late or end early: a quiet stretch that chance does not explain.

Whatever the failure distribution, a failure at a given age falls in the quiet stretch or beside it
in proportion to the time that units of that age spent in each. So a fleet that had not begun to
wear out, or has outgrown its early failures or its warranty, may be quiet without being doubted.
"""

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
from scipy.special import betainc, xlogy

from riskpred.field.model.assumptions import Model, Pmf
from riskpred.field.model.fleet import Fleet, Kind
from riskpred.stats.arrays import Floats

RECENT = 50  # failures that set the rate before a quiet end, at least
OUTER_BAND = 4  # failures in the youngest and the oldest band of ages; each next has twice as many
# The chances below which a quiet stretch is doubted. The first builds often differ from the rest,
# so a late start needs strong evidence, unless it is a run of zeros that may stand for blanks.
UNLIKELY_END, UNLIKELY_START, UNLIKELY_FIRST_ZEROS = 3e-4, 1e-7, 1e-3
EARLIEST_SHARE = 0.1  # of the failures, whose batches are too early to be compared
UNLIKELY_STOP = 1e-5
STRAYS = 0.02  # of the claims may lie past the cover, as goodwill does
HOLDS_UP, STOPS = 0.65, 0.1  # a rate, as a share of the one at the ages just before
YOUNG, SLOW = 1 / 6, 0.75  # the first part of the ages covered, and its share of what is expected
LEAST_GAIN = 5.0  # in the log-likelihood
FINE_BANDS = 12
SHAPES = np.geomspace(0.3, 8.0, 400)
PLAIN = Model()

Span = tuple[float, float]


@dataclass(frozen=True)
class Quiet:
    time: float  # at which the records seem to start or end; the freeze is at 0
    missing: float  # the failures that the stretch should have held, at least


def early_end(
    fleet: Fleet, model: Model = PLAIN, shortest: float = 0.0, zeros_stated: bool = False
) -> Quiet | None:
    """The quiet from the last failure to the freeze, if it is at least `shortest` and unlikely.

    Unless the data state their zeros, it must also outlast the usual gaps between failures.
    """
    failures, times = fleet.timed_failures
    if not len(times) or not np.isfinite(times).all() or -times.max() < max(shortest, 1e-8):
        return None
    undated = np.isnan(failures.failed_at) & np.isnan(failures.reported_at) & ~failures.age_unknown
    if undated.any() and -times.max() < shortest + model.sales_lag.values[-1]:
        return None  # an age does not say when, since its unit may have waited to be sold
    moments, moment = np.unique(times, return_inverse=True)
    last = float(moments[-1])
    later = failures.count.sum() - np.cumsum(np.bincount(moment, failures.count))
    # The rate is taken from a stretch at least as long as the quiet one.
    first = max(int(((later >= RECENT) & (moments <= 2 * last)).sum()) - 1, 0)
    start = float(moments[first])
    if start == last or (not zeros_stated and -last < 1.5 * np.diff(moments[first:]).max()):
        return None
    ages = failures.batch_age + times
    recent = (times > start) & np.isfinite(ages) & (ages <= model.warranty)
    # A rate that dies away must not be carried far forward.
    quiet = (last, min(0.0, last + (last - start) / 2))
    missing, chance = _Watch.of(fleet, model).compare(
        ages[recent], failures.count[recent], (0.0, model.warranty), (start, last), quiet
    )
    return Quiet(last, missing) if chance < UNLIKELY_END else None


def late_start(
    fleet: Fleet, model: Model = PLAIN, resolution: float = 0.0, zeros_stated: bool = False
) -> Quiet | None:
    """The quiet before the first failure, if it is unlikely. Dates are good to `resolution`."""
    failures, times = fleet.timed_failures
    if not len(times) or not np.isfinite(times).all():
        return None
    widths = np.maximum(failures.upper - failures.lower, resolution)
    first = float((times - widths).min())
    batch_ages = np.append(fleet.batches.ages, np.nan)[failures.batch]
    if not (own := batch_ages > -first).any():
        return None
    # Only batches from the time when failures are common up to the first one are compared, so that
    # neither sound early builds nor bad late ones look like a gap in the file.
    weights = failures.count[own] / failures.count[own].sum()
    order = np.argsort(-batch_ages[own])
    oldest = batch_ages[own][order][np.searchsorted(np.cumsum(weights[order]), EARLIEST_SHARE)]
    own &= batch_ages <= oldest
    ages = (batch_ages + times)[own]
    watch = _Watch.of(fleet, model).aged(-first, oldest)
    reach = (float((ages - widths[own]).min()), np.inf)
    missing, chance = watch.compare(
        ages, failures.count[own], reach, (first, 0.0), (-np.inf, first)
    )
    unlikely = UNLIKELY_FIRST_ZEROS if zeros_stated else UNLIKELY_START
    return Quiet(float(times.min()), missing) if chance < unlikely else None


@dataclass(frozen=True)
class Stop:
    age: float
    missing: float  # the failures that the ages just past it should have held


def end_of_cover(fleet: Fleet, model: Model) -> Stop | None:
    """An age well within the warranty up to which the rate holds up, and at which it ends.

    Early failures, or those of a weak few, die away by degrees and are not taken for that.
    """
    failures = fleet.failures
    ages, count = (failures.lower + failures.upper) / 2, failures.count
    if not count.sum() or not np.isfinite(ages).all():
        return None
    order = np.argsort(ages)
    last = order[np.searchsorted(np.cumsum(count[order]), (1 - STRAYS) * count.sum())]
    age = float(failures.upper[last])
    # Ages that are known only roughly, or that come in a few steps, cannot show an edge.
    if 1.25 * age > model.warranty or age - failures.lower[last] > age / 5:
        return None
    watch = replace(_Watch.of(fleet, model), delay=model.lag)
    bands = [(0.6 * age, 0.8 * age), (0.8 * age, age), (1.1 * age, min(1.6 * age, model.warranty))]
    seen = np.array([count[(ages > low) & (ages <= high)].sum() for low, high in bands])
    exposure = np.array([watch.exposure(band, (-np.inf, 0.0)) for band in bands])
    if (
        not exposure.all()
        or not seen[0]
        or seen[1] / exposure[1] < HOLDS_UP * seen[0] / exposure[0]
    ):
        return None
    ratio = exposure[2] / exposure[:2].sum()
    expected = seen[:2].sum() * ratio
    chance = betainc(seen[:2].sum(), seen[2] + 1, 1 / (1 + ratio))  # of so few, at one rate
    return Stop(age, expected) if seen[2] < STOPS * expected and chance < UNLIKELY_STOP else None


def starts_slowly(fleet: Fleet, model: Model) -> bool:
    """Whether the youngest units plainly fail less often than a Weibull curve allows."""
    failures = fleet.failures
    oldest = min(float(fleet.batches.ages.max(initial=0.0)), model.warranty)
    ends = np.unique(failures.upper[failures.upper < oldest])
    if not len(ends) or not np.isfinite(failures.upper).all():
        return False
    cuts = ends[
        np.searchsorted(ends, oldest * np.array([YOUNG, 0.5]) - 1e-9).clip(max=len(ends) - 1)
    ]
    if not 0 < cuts[0] < cuts[1]:
        return False
    seen = np.bincount(np.searchsorted(cuts, failures.upper), failures.count, 3)
    watch = replace(_Watch.of(fleet, model), delay=model.lag)
    expected = np.full((3, len(SHAPES)), 1e-300)  # in proportion, as [band, shape]
    for band, span in enumerate(pairwise([0.0, *cuts, oldest])):
        for low, high in pairwise(np.linspace(*span, 5)):
            units = watch.exposure((low, high), (-np.inf, 0.0)) / (high - low)
            expected[band] += units * ((high / oldest) ** SHAPES - (low / oldest) ** SHAPES)
    shares = expected / expected.sum(axis=0)
    best = shares[:, (seen @ np.log(shares)).argmax()] * seen.sum()
    if seen[0] >= SLOW * best[0] or xlogy(seen, seen / best).sum() <= LEAST_GAIN:
        return False
    return not _weak_few_run_out(fleet, watch, ends, oldest)


def _weak_few_run_out(fleet: Fleet, watch: "_Watch", ends: Floats, oldest: float) -> bool:
    """Whether a rate that rises and then falls, as a weak few's does, fits better than a wait."""
    at = np.searchsorted(ends, np.linspace(0, oldest, FINE_BANDS + 1)[1:-1] - 1e-9)
    edges = np.unique([0.0, *ends[at.clip(max=len(ends) - 1)], oldest])
    band = np.searchsorted(edges[1:-1], fleet.failures.upper)
    seen = np.bincount(band, fleet.failures.count, len(edges) - 1)
    units = np.array([watch.exposure(x, (-np.inf, 0.0)) for x in pairwise(edges)]) / np.diff(edges)

    def best_fit(curves: Floats) -> float:
        """The highest log-likelihood of these curves of failures by each edge."""
        expected = units * np.diff(curves) + 1e-300
        return float((np.log(expected / expected.sum(axis=-1, keepdims=True)) @ seen).max())

    ages, shapes = edges / oldest, SHAPES[::4, None, None]
    weak_few = -np.expm1(-((ages / np.geomspace(0.1, 2, 60)[:, None]) ** shapes))
    # Waits are spread evenly between two ages. Their mean curve is a difference of two integrals.
    waits = np.linspace(0, 0.75, 25)
    shortest, longest = np.triu_indices(len(waits), 1)
    integrals = (ages - waits[:, None]).clip(0) ** (shapes + 1)
    return best_fit(weak_few) > best_fit(integrals[:, shortest] - integrals[:, longest]) + 1


@dataclass(frozen=True)
class _Watch:
    """Groups of units, and the ages between which a failure of theirs would be on file."""

    age: Floats  # at the freeze
    entry: Floats
    exit: Floats
    count: Floats
    delay: Pmf
    model: Model

    @classmethod
    def of(cls, fleet: Fleet, model: Model) -> "_Watch":
        rows = fleet.rows
        age = np.where(rows.failed, rows.batch_age, rows.upper)
        removed = rows.kind == Kind.REMOVED
        age[removed] = np.append(fleet.batches.ages, np.nan)[rows.batch[removed]]
        if not (known := np.isfinite(age)).all():
            rows, age = rows[known], age[known]
        exit_age = np.where(rows.failed, age + rows.latest_times, rows.upper)
        exit_age = np.minimum(exit_age, fleet.batches.warranty_of(rows))
        by_report = (~np.isnan(rows.reported_at) | (rows.kind == Kind.REPORTED))[rows.failed].all()
        count = rows.count * ~(rows.failed & fleet.repeats)  # a claim that may repeat is no unit
        return cls(age, rows.entry, exit_age, count, Pmf() if by_report else model.delay, model)

    def aged(self, youngest: float, oldest: float) -> "_Watch":
        """Only the groups whose age at the freeze lies in (youngest, oldest]."""
        kept = (self.age > youngest) & (self.age <= oldest)
        arrays = {name: getattr(self, name)[kept] for name in ("age", "entry", "exit", "count")}
        return replace(self, **arrays)

    def compare(
        self, ages: Floats, counts: Floats, reach: Span, busy: Span, quiet: Span
    ) -> tuple[float, float]:
        """The failures expected in the `quiet` times, and the chance of none.

        So many failures came at these ages in the `busy` times. Only ages within `reach` count.
        """
        expected = log_chance = 0.0
        for band in _bands(ages, counts, reach):
            seen = counts[(ages > band[0]) & (ages <= band[1])].sum()
            if seen and (beside := self.exposure(band, busy)) > 0:
                ratio = self.exposure(band, quiet) / beside
                expected += seen * ratio
                log_chance -= seen * np.log1p(ratio)
        return expected, float(np.exp(log_chance))

    def exposure(self, ages: Span, times: Span) -> float:
        low = np.maximum(np.maximum(self.entry, ages[0]), self.age + times[0])
        high = np.minimum(np.minimum(self.exit, ages[1]), self.age + times[1])
        inside = high > low
        low, high, age = low[inside], high[inside], self.age[inside]
        reported = self.delay.area(age - low) - self.delay.area(age - high)
        in_service = np.exp(self.model.log_not_retired((low + high) / 2))
        return float(self.count[inside] @ (reported * in_service))


def _bands(ages: Floats, counts: Floats, reach: Span) -> list[Span]:
    """Bands of age with ever fewer failures towards both ends, where a rate changes fastest."""
    order = np.argsort(ages)
    so_far, total = np.cumsum(counts[order]), counts.sum()
    tails = OUTER_BAND * 2.0 ** np.arange(30)
    tails = tails[tails <= total / 2]
    cuts = ages[order][np.searchsorted(so_far, np.concatenate([tails, total - tails]))]
    return list(pairwise(np.unique([*reach, *cuts[cuts < ages.max(initial=0)]]).tolist()))
