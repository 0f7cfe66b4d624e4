"""The `sweep` block, and its expansion into cells."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Annotated, Any, Self

from pydantic import AfterValidator, Field, model_validator

from riskpred import limits
from riskpred.config.about import About
from riskpred.config.base import Block, Label, Positive, locate
from riskpred.config.layers import TABLES, Tree, assign
from riskpred.config.messages import Invalid
from riskpred.notices import Remedy, quoted

NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d\d?)?")
HOLD_LABELS = {
    "title",
    "report",
    "time_unit",
    "where",
    "columns",
    "ignore",
    "by",
    "changes",
    "freeze_date",
    "sheet",
    "failed_code",
    "running_code",
    "removed_code",
    "left_censored_code",
    "categories",
}


def plain_setting(value: Any, path: list[str], absolute: bool = False) -> Any:
    """A swept value as plain data: 1e-3 as a number and, if `absolute`, a table's whole path."""
    if isinstance(value, dict):
        return {k: plain_setting(v, [*path, *k.split(".")], absolute) for k, v in value.items()}
    if isinstance(value, list):
        return [plain_setting(item, path, absolute) for item in value]
    if hasattr(value, "to_csv"):
        raise Invalid("holds a DataFrame.", "Save each table to a file, and sweep the paths.")
    if value is None or isinstance(value, int | float):
        return value
    is_table = path[0] in ("data", "model") and path[-1] in TABLES | {"file"}
    if is_table and "where" not in path and (path[-1], value) != ("estimate", "removed"):
        return locate(value) if absolute else str(value)
    if HOLD_LABELS.isdisjoint(path) and path[-1] != "batches" and NUMBER.fullmatch(str(value)):
        return float(value)
    return str(value)


# The cover in the past is a fact of the data, so a sweep changes that from the freeze on.
FROM_NOW_ON = {"model.warranty": "forecast.warranty", "model.usage.limit": "forecast.limit"}


def _settings(given: dict[str, Any]) -> dict[str, Any]:
    for key in given:
        if key.split(".")[0] in ("sweep", "extends"):
            raise Invalid(f"has the key {quoted(key)}, which cannot be swept.", "Remove it.")
    return {
        key: plain_setting(value, key.split("."), absolute=True) for key, value in given.items()
    }


class Scenario(Block):
    name: Annotated[Label, About("Name", "What the report calls the scenario.")]
    set: Annotated[
        dict[str, Any],
        AfterValidator(_settings),
        About("Settings", "Dotted keys, each with its value in this scenario."),
    ] = {}
    weight: Annotated[
        Positive, About("Weight", "The scenario's weight in the pooled forecast.")
    ] = 1.0


class Sweep(Block):
    grid: Annotated[
        dict[str, Annotated[list[Any], Field(min_length=1)]],
        AfterValidator(_settings),
        About(
            "Values to try",
            "Dotted keys, each with its values. Every combination is run. In the app, point at a "
            "field's label to see its key.",
            example={"model.retirement.mean": [85, 98]},
            see="testing.md#sweeps",
        ),
    ] = {}
    scenarios: Annotated[
        list[Scenario],
        About(
            "Named scenarios",
            "Each is crossed with the values to try, and may have a weight.",
            example=[{"name": "short life", "set": {"model.retirement.mean": 85}}],
            see="testing.md#sweeps",
            advanced=True,
        ),
    ] = []

    @model_validator(mode="after")
    def _has_cells(self) -> Self:
        if not self.grid and not self.scenarios:
            raise Invalid(
                "is empty.", Remedy("Give values to try, or scenarios.", keys=("grid", "scenarios"))
            )
        size = math.prod(map(len, self.grid.values())) * max(len(self.scenarios), 1)
        if size > limits.CELLS:
            shown = f"{size:,}" if size < 1e18 else "far more"
            raise Invalid(
                f"has {shown} cells, over the limit of {limits.CELLS:,}.",
                Remedy("Sweep fewer values.", keys=("grid",)),
            )
        names: set[str] = set()
        for scenario in self.scenarios:
            if scenario.name in names:
                raise Invalid(f"has two scenarios called {quoted(scenario.name)}.", "Rename one.")
            names.add(scenario.name)
        return self


@dataclass(frozen=True)
class Cell:
    settings: dict[str, Any]  # as they were written, so that errors can name their place
    scenario: Scenario | None
    tree: Tree

    @property
    def shown(self) -> dict[str, Any]:
        return {key: plain_setting(value, key.split(".")) for key, value in self.settings.items()}


@dataclass(frozen=True)
class SweepCells:
    """Scenarios crossed with the grid, whose last key varies fastest. Each is made on demand."""

    tree: Tree
    sweep: Sweep

    @cached_property
    def shape(self) -> list[int]:
        return [max(len(self.sweep.scenarios), 1), *map(len, self.sweep.grid.values())]

    def __len__(self) -> int:
        return math.prod(self.shape)

    def __iter__(self) -> Iterator[Cell]:
        return (self[index] for index in range(len(self)))

    def __getitem__(self, index: int) -> Cell:
        written = self.tree["sweep"]
        from_grid = {}
        for key, values in reversed((written.get("grid") or {}).items()):
            index, position = divmod(index, len(values))
            from_grid[key] = values[position]
        from_grid = dict(reversed(from_grid.items()))
        scenario = None
        from_scenario: dict[str, Any] = {}
        if self.sweep.scenarios:
            scenario = self.sweep.scenarios[index]
            from_scenario = written["scenarios"][index].get("set") or {}
        tree = {key: value for key, value in self.tree.items() if key != "sweep"}
        for layer in (from_grid, from_scenario):
            for key in sorted(layer, key=_outer_first):
                tree = assign(tree, FROM_NOW_ON.get(key, key), layer[key])
        return Cell(from_grid | from_scenario, scenario, tree)


def _outer_first(key: str) -> tuple[int, bool]:
    """Blocks and families go first, so that they cannot undo a setting inside them."""
    return key.count("."), not key.endswith(".distribution")
