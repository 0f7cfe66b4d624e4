"""A freeze long after the last failure, as when the export is older than the stated freeze.

The recent rate at each age is set against the units that were at risk during the silence. So a
fleet that has outgrown its early failures or its warranty may fall silent without a warning.
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from riskpred.field.model.assumptions import Model, Pmf
from riskpred.field.model.fleet import Fleet, Kind
from riskpred.inputs.field.records import Records
from riskpred.notices import Remedy, Warn, warning
from riskpred.results import wording
from riskpred.stats.arrays import Floats

SHORTEST = 30  # days; holidays and monthly closings make shorter silences
SHORTEST_UNEXPLAINED = 100  # days, if late reports are worked out
RECENT = 50  # failures that set the rate, at least
OLDEST_BAND = 4  # failures; each younger band of ages has as many as all the older ones
CHANCE = 3e-4  # of such a silence, below which it gets a warning


@dataclass(frozen=True)
class _Watch:
    """Groups of units, and the ages between which a failure of theirs would be on file."""

    age: Floats  # at the freeze
    entry: Floats
    exit: Floats
    count: Floats
    delay: Pmf
    model: Model

    def exposure(self, ages: tuple[float, float], times: tuple[float, float]) -> float:
        low = np.maximum(np.maximum(self.entry, ages[0]), self.age + times[0])
        high = np.minimum(np.minimum(self.exit, ages[1]), self.age + times[1])
        inside = high > low
        low, high, age = low[inside], high[inside], self.age[inside]
        reported = self.delay.area(age - low) - self.delay.area(age - high)
        in_service = np.exp(self.model.log_not_retired((low + high) / 2))
        return float(self.count[inside] @ (reported * in_service))


def warn_if_silent(
    records: Records, fleet: Fleet, model: Model, unit: str, may_be_late: bool, warn: Warn
) -> None:
    """`may_be_late` says that the fit takes a short silence for claims that are on their way."""
    shortest = SHORTEST_UNEXPLAINED if may_be_late else SHORTEST
    clock, rows = records.clock, fleet.rows
    failed = rows.failed & (rows.count > 0)
    if clock is None or not failed.any():
        return
    times = np.fmax(np.fmax(rows.failed_at, rows.reported_at), rows.upper - rows.batch_age)
    last = float(times[failed].max())
    if not np.isfinite(times[failed]).all() or -last * clock.unit_days < shortest:
        return
    expected = _missing_failures(fleet, times.round(8), model)
    if expected:
        month = np.datetime64(int(np.floor(clock.months(np.array([last]))[0] - 1e-6)), "M")
        warn(
            warning(
                "silence_before_freeze",
                f"{records.origins.table} has no failure after {month}, "
                f"{wording.duration(-last, unit, wording.number)} before the freeze, though the "
                "recent "
                f"rate would have brought {expected:,.0f} or more. That time counts as free of "
                "failures, which lowers the forecast.",
                Remedy(
                    "If the data end earlier, give the last day that they cover.",
                    keys=("data.freeze_date",),
                ),
                Remedy(
                    "If claims are still on their way or cover has ended, say so.",
                    keys=("model.delay", "model.warranty"),
                ),
                place=records.origins.table,
            )
        )


def _missing_failures(fleet: Fleet, times: Floats, model: Model) -> float:
    """How many the silence should have held; 0 if chance explains it."""
    rows = fleet.rows
    failed = rows.failed & (rows.count > 0)
    moments, moment = np.unique(times[failed], return_inverse=True)
    last = moments[-1]
    later = rows.count[failed].sum() - np.cumsum(np.bincount(moment, rows.count[failed]))
    # The rate is taken from a stretch at least as long as the silence.
    first = max(int(((later >= RECENT) & (moments <= 2 * last)).sum()) - 1, 0)
    start = moments[first]
    if start == last or -last < 1.5 * np.diff(moments[first:]).max():  # such as yearly inspections
        return 0.0
    watch = _watch(fleet, times, model)
    recent = failed & (times > start) & np.isfinite(rows.batch_age)
    ages, counts = rows.batch_age[recent] + times[recent], rows.count[recent]
    ages, counts = ages[ages <= model.warranty], counts[ages <= model.warranty]
    # A rate that dies away must not be carried far forward.
    silence = (last, min(0.0, last + (last - start) / 2))
    expected = log_chance = 0.0
    for band in _bands(ages, counts, model.warranty):
        seen = counts[(ages > band[0]) & (ages <= band[1])].sum()
        if seen and (before := watch.exposure(band, (start, last))) > 0:
            ratio = watch.exposure(band, silence) / before
            expected += seen * ratio
            log_chance -= seen * np.log1p(ratio)  # that all of them fell before the silence
    return expected if log_chance < np.log(CHANCE) else 0.0


def _watch(fleet: Fleet, times: Floats, model: Model) -> _Watch:
    rows = fleet.rows
    age = np.where(rows.failed, rows.batch_age, rows.upper)
    removed = rows.kind == Kind.REMOVED
    age[removed] = np.append(fleet.batches.ages, np.nan)[rows.batch[removed]]
    known = np.isfinite(age)
    rows, age, times = rows[known], age[known], times[known]
    exit_age = np.where(rows.failed, age + times, rows.upper)
    by_report = (~np.isnan(rows.reported_at) | (rows.kind == Kind.REPORTED))[rows.failed].all()
    return _Watch(age, rows.entry, exit_age, rows.count, Pmf() if by_report else model.delay, model)


def _bands(ages: Floats, counts: Floats, warranty: float) -> list[tuple[float, float]]:
    """Bands of age with ever fewer failures towards both ends, where a rate changes fastest."""
    order = np.argsort(ages)
    so_far, total = np.cumsum(counts[order]), counts.sum()
    tails = OLDEST_BAND * 2.0 ** np.arange(30)
    tails = tails[tails <= total / 2]
    cuts = ages[order][np.searchsorted(so_far, np.concatenate([tails, total - tails]))]
    edges = np.unique([0.0, *cuts[cuts < ages.max(initial=0)], warranty]).tolist()
    return list(pairwise(edges))
