"""What to call the builds, periods, lots and strata of a varying fit."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from riskpred.field.fitting.variation.fit import VaryingFit
from riskpred.results import wording
from riskpred.stats.arrays import Floats, Ints


@dataclass(frozen=True)
class Names:
    fit: VaryingFit

    @cached_property
    def builds(self) -> list[str]:
        months, strata = self.fit.variation.months, self.fit.layout.strata
        if months is None:
            return []
        names: list[str] = []
        for level in range(strata.build[: strata.known].max() + 1):
            name = self.of_builds(level, level)
            names.append(f"{name} (after the change)" if name in names else name)
        return names

    def of_builds(self, first: int, last: int) -> str:
        months, ages = self.fit.variation.months, self._ages_of_builds(first, last)
        assert months is not None
        if months.first is None:
            oldest, newest = (
                f"{x / months.length:.1f}".removesuffix(".0") for x in (ages.max(), ages.min())
            )
            span = oldest if oldest == newest else f"{oldest} to {newest}"
            return f"{span} {'month' if span == '1' else 'months'} before the freeze"
        month = months.ending_by(-ages)
        return self._months(int(month.min()), int(month.max()))

    def _ages_of_builds(self, first: int, last: int) -> Floats:
        strata = self.fit.layout.strata
        build = strata.build[strata.of_batch[:-1]]
        return self.fit.fleet.batches.ages[(build >= first) & (build <= last)]

    def span(self, kind: str, first: int, last: int) -> list[str]:
        """In words, when a run of builds or of periods begins and ends; nothing for other kinds."""
        months = self.fit.variation.months
        if months is None or kind not in ("build", "calendar"):
            return []
        if kind == "calendar":
            ends = [self._period_months[0][first], self._period_months[1][last]]
        else:
            ages = self._ages_of_builds(first, last)
            ages = np.array([ages.max(), ages.min()])
            if months.first is None:
                spans = (wording.duration(round(x / months.length, 1), "month") for x in ages)
                return [f"{x} before the freeze" for x in spans]
            ends = list(months.ending_by(-ages))
        names = [self._months(x, x) for x in ends]
        return names if months.first is None else [wording.long_date(x) for x in names]

    @cached_property
    def lots(self) -> list[str]:
        strata = self.fit.layout.strata
        lot = strata.lot[strata.of_batch[:-1]]
        levels, first = np.unique(lot, return_index=True)
        names = [self.fit.fleet.batches.names[i] for i in first[levels >= 0]]
        return [*names, "all other batches"]

    @property
    def periods(self) -> list[str]:
        return [self._months(*pair) for pair in zip(*self._period_months, strict=True)]

    @cached_property
    def _period_months(self) -> tuple[Ints, Ints]:
        """The first and the last month of each period."""
        months, layout = self.fit.variation.months, self.fit.layout
        assert months is not None
        edges = layout.times[: layout.periods_seen + 1]
        last = months.ending_by(edges[1:])
        # Each is named by the month that holds most of it.
        first: Ints = np.minimum(months.ending_by(edges[:-1] + months.length / 2), last)
        return first, last

    @property
    def seasons(self) -> list[str]:
        months = self.fit.variation.months
        if months and months.first is None:
            return [f"month {number} after the freeze" for number in range(1, 13)]
        return list(wording.MONTHS)

    def of_group(self, members: Ints, with_lot: bool) -> str:
        """The name of some strata that have the same values, and perhaps the same lot."""
        strata, parts = self.fit.layout.strata, []
        if with_lot:
            lot = strata.lot[members[0]]
            parts.append(f"batch {self.lots[lot]}" if lot >= 0 else self.lots[lot])
        first, last = int(strata.build[members].min()), int(strata.build[members].max())
        if first >= 0 and last - first < len(self.builds) - 1:
            parts.append(f"built {self.of_builds(first, last)}")
        return ", ".join([*parts, *self.columns(int(members[0]))]) or "units with no batch"

    def columns(self, stratum: int) -> list[str]:
        strata = self.fit.layout.strata
        known = {
            name: codes[stratum] for name, codes in strata.values.items() if codes[stratum] >= 0
        }
        return [f"{name} {strata.labels[name][code]}" for name, code in known.items()]

    def _months(self, first: int, last: int) -> str:
        months = self.fit.variation.months
        assert months is not None
        if months.first is None:
            freeze = int(months.ending_by(np.zeros(1))[0])
            oldest, newest = freeze - first + 1, freeze - last + 1
            if first == last:
                return f"month {newest} before the freeze"
            return f"months {oldest} to {newest} before the freeze"
        start, end = (f"{1970 + x // 12}-{x % 12 + 1:02}" for x in (first, last))
        return start if first == last else f"{start} to {end}"
