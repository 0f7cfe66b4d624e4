"""The batches of a fleet: units that started together and are alike."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from riskpred.stats.arrays import Bools, Floats, Ints


@dataclass(frozen=True)
class Batches:
    """One element for each batch. A batch that started in parts has one for each part."""

    names: tuple[str, ...]
    ages: Floats  # at the freeze; not a number where the data do not say
    units: Floats  # failed and removed ones included
    attributes: Mapping[str, tuple[str, ...]] = field(default_factory=dict)  # by column
    scopes: Mapping[str, Bools] = field(default_factory=dict)  # by plan: those that it covers
    observed_from: float = -np.inf  # earlier reports are not on file; the freeze is at 0

    @classmethod
    def undated(cls, names: tuple[str, ...], units: Floats) -> "Batches":
        return cls(names, np.full(len(names), np.nan), units)

    @classmethod
    def none(cls) -> "Batches":
        return cls.undated((), np.zeros(0))

    def __len__(self) -> int:
        return len(self.names)

    def __getitem__(self, chosen: Bools | Ints) -> "Batches":
        index = np.arange(len(self))[chosen]
        return Batches(
            tuple(self.names[i] for i in index),
            self.ages[index],
            self.units[index],
            {key: tuple(values[i] for i in index) for key, values in self.attributes.items()},
            {plan: covered[index] for plan, covered in self.scopes.items()},
            self.observed_from,
        )

    @cached_property
    def dated(self) -> bool:
        """Whether every unit has a batch of known age, so that ages can be placed in time."""
        return len(self) > 0 and not np.isnan(self.ages).any()

    @property
    def fully_on_file(self) -> bool:
        return bool(np.isinf(self.observed_from))

    def on_file_from(self, time: float) -> "Batches":
        return replace(self, observed_from=time) if (self.ages > -time).any() else self

    def aged(self, ages: Floats) -> "Batches":
        return replace(self, ages=ages)

    def by_name(self) -> tuple[list[str], Ints]:
        """The distinct names, and each batch's place among them."""
        return _numbered(self.names)

    def covered_by(self, plan: str, names: Sequence[str] | None) -> Bools | None:
        """The batches in the plan's scope that have one of these names; None if all are covered."""
        scope = self.scopes.get(plan)
        if names is None:
            return scope
        named = np.isin(self.names, names)
        return named if scope is None else named & scope

    def by_value(self, column: str) -> tuple[list[str], Ints]:
        """The distinct values of an attribute, and each batch's place among them."""
        return _numbered(self.attributes[column])


def _numbered(labels: Sequence[str]) -> tuple[list[str], Ints]:
    places: dict[str, int] = {}
    index = [places.setdefault(label, len(places)) for label in labels]
    return list(places), np.array(index, dtype=np.int64)
