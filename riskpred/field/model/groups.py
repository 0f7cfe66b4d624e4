"""The units that a forecast is about."""

from dataclasses import dataclass, fields, replace

import numpy as np

from riskpred.stats.arrays import Bools, Floats, Ints, group_rows, totals


@dataclass(frozen=True)
class Groups:
    """Unreported units by age at the freeze. Units still to come have a negative age."""

    ages: Floats
    units: Floats
    strata: Ints  # units of different strata fail at different rates; all 0 in a steady fleet
    classes: Ints  # units of different classes differ in their remedies; see campaigns.py
    warranties: Floats  # each one's own; infinite where only the model's applies

    @classmethod
    def of(
        cls,
        ages: Floats,
        units: Floats,
        strata: Ints | int = 0,
        classes: Ints | int = 0,
        warranties: Floats | float = np.inf,
    ) -> "Groups":
        """With alike units merged, in order of stratum, class, warranty and age."""
        return cls.each(ages, units, strata, classes, warranties)[units > 0].merged()[0]

    @classmethod
    def each(
        cls,
        ages: Floats,
        units: Floats,
        strata: Ints | int = 0,
        classes: Ints | int = 0,
        warranties: Floats | float = np.inf,
    ) -> "Groups":
        """One group for each element, in that order."""
        kinds = (np.broadcast_to(x, len(units)) for x in (strata, classes, warranties))
        return cls(ages, units, *kinds)

    def merged(self) -> tuple["Groups", Ints]:
        """Alike groups as one, and the place of each among those."""
        first, group = group_rows(*self._kinds, self.ages)
        return replace(self[first], units=totals(group, self.units)), group

    @property
    def _kinds(self) -> tuple[Ints, Ints, Floats]:
        return self.strata, self.classes, self.warranties

    @classmethod
    def none(cls) -> "Groups":
        return cls.of(np.zeros(0), np.zeros(0))

    @classmethod
    def empty(cls) -> "Groups":
        """One group without units, which keeps arrays in shape when nothing is left to fail."""
        return cls.each(np.ones(1), np.zeros(1))

    def __len__(self) -> int:
        return len(self.ages)

    def __getitem__(self, chosen: Bools | Ints | slice) -> "Groups":
        return Groups(*(getattr(self, x.name)[chosen] for x in fields(self)))

    def followed_by(self, other: "Groups") -> "Groups":
        """The groups of both, in that order and not merged."""
        return Groups(
            *(np.append(getattr(self, x.name), getattr(other, x.name)) for x in fields(self))
        )

    def plus(self, other: "Groups") -> "Groups":
        both = self.followed_by(other)
        return Groups.of(both.ages, both.units, *both._kinds)

    def condensed(self, size: int) -> "Groups":
        """At most `size` groups of each kind, with the same spread of ages in every band.

        Each band becomes two groups, placed as in a two-point Gauss rule but with whole units.
        """
        if len(self.ages) <= size or not np.ptp(self.ages):
            return self
        # Bands are narrowest near age 0, where chances change fastest.
        place = np.arcsinh(self.ages / np.abs(self.ages).max() * 20)
        band = np.minimum((place - place.min()) / np.ptp(place) * (size // 2), size // 2 - 1)
        first, index = group_rows(*self._kinds, band.astype(np.int64))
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
        twice = self[np.tile(first, 2)]
        return Groups.of(ages.ravel(), np.concatenate([young, units - young]), *twice._kinds)
