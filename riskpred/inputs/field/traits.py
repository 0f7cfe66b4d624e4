"""What sets units apart besides their batch: their attributes, and the plans that cover them."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from riskpred.field.model.batches import Batches
from riskpred.inputs.tables.column import Column
from riskpred.stats.arrays import Bools, Ints


@dataclass(frozen=True)
class Traits:
    """The attributes of some rows, and the plans that cover each."""

    attributes: Mapping[str, Column]  # by the name in `by`
    scopes: Mapping[str, Bools]  # by plan

    def __bool__(self) -> bool:
        return bool(self.attributes or self.scopes)

    def __getitem__(self, rows: Bools | Ints) -> "Traits":
        return Traits(
            {name: column[rows] for name, column in self.attributes.items()},
            {plan: covered[rows] for plan, covered in self.scopes.items()},
        )

    @property
    def attribute_codes(self) -> list[Ints]:
        return [column.codes for column in self.attributes.values()]

    @property
    def codes(self) -> list[Ints]:
        """A code for each row in each trait. Rows that agree in all of them may share a batch."""
        return self.attribute_codes + [covered.astype(int) for covered in self.scopes.values()]

    def given_to(self, batches: Batches) -> Batches:
        """The batches with these traits, which have one row for each batch."""
        attributes = {name: tuple(x.values[x.codes]) for name, x in self.attributes.items()}
        return replace(batches, attributes=attributes, scopes=self.scopes)
