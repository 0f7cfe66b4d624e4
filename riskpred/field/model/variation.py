"""Which differences a fleet's failure rate is allowed to have."""

from dataclasses import dataclass, replace

import numpy as np

from riskpred.stats.arrays import Floats, Ints


@dataclass(frozen=True)
class Months:
    """The calendar on the model's clock, where 0 is the freeze."""

    length: float  # of a month, in time units
    starts: Floats  # of every month from before the first batch to after the freeze
    first: int | None  # the first of those in months since 1970, if the freeze has a date

    @classmethod
    def back_from_freeze(cls, length: float, oldest: float) -> "Months":
        return cls(length, length * np.arange(-np.ceil(oldest / length) - 1, 2), None)

    def at(self, times: Floats) -> Floats:
        """The month of each time, with the share of it that has passed."""
        inside = np.clip(times, self.starts[0], self.starts[-1])
        place = np.interp(inside, self.starts, np.arange(len(self.starts)))
        return np.asarray((self.first or 0) + place + (times - inside) / self.length)

    def ending_by(self, times: Floats) -> Ints:
        """The whole month of each time. A moment between two belongs to the one that it ends."""
        return np.asarray(np.floor(self.at(times) - 1e-6), dtype=np.int64)

    def rewound(self, back: float) -> "Months":
        return Months(self.length, self.starts + back, self.first)


@dataclass(frozen=True)
class Variation:
    months: Months | None  # None if the data have no calendar
    calendar: bool = True
    season: bool = True
    build: bool = True
    age: bool = True
    by: tuple[str, ...] = ()  # attributes of the batches
    changes: tuple[float, ...] = ()  # the times from which builds were different, increasing
    weighs_families: bool = False  # the lognormal curve in age is a rival to the model's
    delay_is_measured: bool = False  # by the claims' own dates, so that it can hide no rise

    def rewound(self, back: float) -> "Variation":
        months = self.months.rewound(back) if self.months else None
        return replace(self, months=months, changes=tuple(x + back for x in self.changes))
