"""A table's block in the config, and the remedies that change it."""

from dataclasses import dataclass
from typing import Any

from riskpred.config.base import TableSpec
from riskpred.errors import InputError
from riskpred.notices import Place, Remedy, quoted
from riskpred.results.frames import RETIREMENT_SAMPLE, USAGE_SAMPLE

# By the table's name, for those that are not a block under `data`
OTHER_KEYS = {
    "data": "data",
    RETIREMENT_SAMPLE: "model.retirement.estimate",
    USAGE_SAMPLE: "model.usage.rate.sample",
}


@dataclass(frozen=True)
class TableBlock:
    name: str  # such as failures
    spec: TableSpec

    @property
    def key(self) -> str:
        """The block's dotted key, such as data.failures."""
        return OTHER_KEYS.get(self.name, f"data.{self.name}")

    def sets(self, label: str, **values: Any) -> Remedy:
        """A remedy that gives keys of the block these values."""
        return Remedy(label, {f"{self.key}.{name}": value for name, value in values.items()})

    def asks(self, label: str, *names: str) -> Remedy:
        """A remedy for which the user must give these keys of the block."""
        return Remedy(label, keys=tuple(f"{self.key}.{name}" for name in names))

    def reads(self, label: str, **headers: str | None) -> Remedy:
        """A remedy that gives each of these roles the column with that header."""
        return self.sets(label, **{f"columns.{role}": header for role, header in headers.items()})

    def ignores(self, label: str, *headers: str) -> Remedy:
        """A remedy that sets these columns aside, as well as those that already are."""
        ignored = list(dict.fromkeys([*self.spec.ignore, *headers]))
        dropped = {header.casefold() for header in headers}
        roles = [role for role, name in self.spec.columns.items() if name.casefold() in dropped]
        return self.sets(label, ignore=ignored, **{f"columns.{role}": None for role in roles})

    def choices(self, role: str, headers: list[str]) -> list[Remedy]:
        """The remedies when several columns could have one role."""
        if len(set(headers)) < len(headers):
            return [Remedy("Rename or remove one.")]
        return [self.reads(f"Use {quoted(header)}.", **{role: header}) for header in headers]

    def refuse(self, place: Place, reason: str, *names: str, remedy: Remedy | str = "") -> None:
        """Raise an error if any of these keys is given, since it would have no effect."""
        given = [name for name in names if getattr(self.spec, name, None)]
        if given:
            keys = [f"{self.key}.{name}" for name in given]
            raise InputError.about(
                place.at_key(keys[0]),
                f"{' and '.join(keys)} would have no effect, since {reason}.",
                remedy,
                self.sets("Remove what has no effect.", **dict.fromkeys(given)),
                code="no_effect",
            )
