"""The units that a forecast is about."""

from dataclasses import dataclass

import numpy as np

from riskpred.stats.arrays import Bools, Floats, Ints, group_rows, totals


@dataclass(frozen=True)
class Groups:
    """Unreported units by age at the freeze. Units still to come have a negative age."""

    ages: Floats
    units: Floats
    strata: Ints  # units of different strata fail at different rates; all 0 in a steady fleet
    classes: Ints  # units of different classes differ in their remedies; see campaigns.py

    @classmethod
    def of(
        cls, ages: Floats, units: Floats, strata: Ints | int = 0, classes: Ints | int = 0
    ) -> "Groups":
        """With alike units merged, in order of stratum, class and age."""
        present = units > 0
        strata, classes = (np.broadcast_to(x, len(units))[present] for x in (strata, classes))
        first, group = group_rows(strata, classes, ages := ages[present])
        return cls(ages[first], totals(group, units[present]), strata[first], classes[first])

    @classmethod
    def none(cls) -> "Groups":
        return cls.of(np.zeros(0), np.zeros(0))

    @classmethod
    def empty(cls) -> "Groups":
        """One group without units, which keeps arrays in shape when nothing is left to fail."""
        return cls(np.ones(1), np.zeros(1), *np.zeros((2, 1), dtype=np.int64))

    def __len__(self) -> int:
        return len(self.ages)

    def __getitem__(self, chosen: Bools | slice) -> "Groups":
        return Groups(
            self.ages[chosen], self.units[chosen], self.strata[chosen], self.classes[chosen]
        )

    def followed_by(self, other: "Groups") -> "Groups":
        """The groups of both, in that order and not merged."""
        return Groups(
            np.append(self.ages, other.ages),
            np.append(self.units, other.units),
            np.append(self.strata, other.strata),
            np.append(self.classes, other.classes),
        )

    def plus(self, other: "Groups") -> "Groups":
        both = self.followed_by(other)
        return Groups.of(both.ages, both.units, both.strata, both.classes)

    def condensed(self, size: int) -> "Groups":
        """At most `size` groups of a stratum and class, with the same spread of ages in every band.

        Each band becomes two groups, placed as in a two-point Gauss rule but with whole units.
        """
        if len(self.ages) <= size or not np.ptp(self.ages):
            return self
        # Bands are narrowest near age 0, where chances change fastest.
        place = np.arcsinh(self.ages / np.abs(self.ages).max() * 20)
        band = np.minimum((place - place.min()) / np.ptp(place) * (size // 2), size // 2 - 1)
        first, index = group_rows(self.strata, self.classes, band.astype(np.int64))
        units = totals(index, self.units)
        mean = totals(index, self.units * self.ages) / units
        sd = np.sqrt(totals(index, self.units * (self.ages - mean[index]) ** 2) / units)
        standard = (self.ages - mean[index]) / np.maximum(sd[index], 1e-300)
        skew = totals(index, self.units * standard**3) / units
        young = np.round(units * (1 + skew / np.sqrt(4 + skew**2)) / 2)
        young = np.clip(young, 1, np.maximum(units - 1, 1))
        ratio = np.sqrt(np.maximum(units - young, 1) / young)
        youngest, oldest = self.ages[first], np.maximum.reduceat(self.ages, first)
        ages = np.clip([mean - sd * ratio, mean + sd / ratio], youngest, oldest)
        strata, classes = np.tile(self.strata[first], 2), np.tile(self.classes[first], 2)
        return Groups.of(ages.ravel(), np.concatenate([young, units - young]), strata, classes)
