"""A project's tables: their part of the config, and how they are read."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from riskpred.analyses.check import run_check
from riskpred.app import projects
from riskpred.app.projects import Project
from riskpred.config.base import TableSpec, as_labels, validate
from riskpred.config.layers import Tree, read_tree
from riskpred.config.messages import MARK, USERS_NAMES
from riskpred.config.yaml_io import stated_path
from riskpred.errors import InputError, RiskpredError
from riskpred.inputs.inspection.found import Key, Kind
from riskpred.inputs.inspection.sheets import PREVIEW_ROWS, header_score, layout_of
from riskpred.inputs.strengths.lots import headed_as_lots
from riskpred.inputs.tables.column import trimmed
from riskpred.inputs.tables.headers import as_text
from riskpred.inputs.tables.reader import Reader
from riskpred.inputs.tables.resolver import Resolver
from riskpred.inputs.tables.sheet import Sheet
from riskpred.notices import NOWHERE, Notice, Place
from riskpred.report.reconciliation import understood
from riskpred.results.check import CheckDocument
from riskpred.results.common import TableAccount, restored

# --------------------------------------------------------------------------------------------------
# The part of a project's config that describes its tables, open questions included.

Edits = dict[Key, Any]  # None removes a key
FIELD_KINDS: tuple[Kind, ...] = ("batches", "failures", "life_table", "nevada")


def config_tree(project: Project) -> Tree:
    projects.check_confined(project)
    return read_tree(project.config_path)


def open_keys(tree: Tree, parent: Key = ()) -> Iterator[Key]:
    for name, value in tree.items():
        if name.startswith(f"{MARK} "):
            yield (*parent, name.removeprefix(MARK).strip())
        elif isinstance(value, dict) and name not in USERS_NAMES:
            yield from open_keys(value, (*parent, str(name)))


def as_suggested(tree: Tree) -> Tree:
    """The config as if every open question had its suggested answer."""
    return {
        name.removeprefix(f"{MARK} ") if name.startswith(f"{MARK} ") else name: (
            as_suggested(value) if isinstance(value, dict) and name not in USERS_NAMES else value
        )
        for name, value in tree.items()
    }


def block_key(kind: Kind) -> Key:
    return ("data",) if kind == "strengths" else ("data", kind)


def tables(tree: Tree) -> dict[Kind, Tree]:
    """Each table's block, in its long form."""
    data = as_suggested(tree).get("data")
    if isinstance(data, dict) and "file" not in data:
        found = {kind: data[kind] for kind in FIELD_KINDS if data.get(kind)}
    else:
        found = {"strengths": data} if data else {}
    return {kind: x if isinstance(x, dict) else {"file": x} for kind, x in found.items()}


def sources_of(block: Tree) -> list[tuple[Path, str | None]]:
    """Each file that a table's block names, with its sheet. A wrong block has none."""
    try:
        spec = validate(TableSpec, {x: block.get(x) for x in ("file", "sheet")}, "config")
    except InputError:
        return []
    return [(stated_path(file), sheet) for file, sheet in spec.sources]


# --------------------------------------------------------------------------------------------------
# A config's tables as `check` reads them, with each problem at its own cell.

TITLES: dict[Kind, str] = {
    "batches": "Units sold or shipped",
    "failures": "Failures or claims",
    "life_table": "Life table",
    "nevada": "Nevada chart",
    "strengths": "Strengths",
}


@dataclass(eq=False)
class Preview:
    kind: Kind
    block: Tree
    path: Path
    sheet: Sheet
    roles: dict[int, str]  # by the column's position
    choices: list[str]
    summary: list[str] = field(default_factory=list)
    notices: list[Notice] = field(default_factory=list)

    @property
    def headers(self) -> list[str]:
        return [as_text(cell) for cell in self.sheet.header]

    @property
    def size(self) -> int:
        return len(self.sheet.columns[0]) if self.sheet.columns else 0

    @property
    def rows(self) -> dict[int, list[str]]:
        """The first rows and those at fault, by their numbers in the spreadsheet."""
        first = self.sheet.header_row + 1
        wanted = {*range(first, first + PREVIEW_ROWS), *map(self.row_of, self.notices)}
        return {
            row: [as_text(trimmed(cells[row - first])) for cells in self.sheet.columns]
            for row in sorted(wanted)
            if first <= row < first + self.size
        }

    def holds(self, place: Place) -> bool:
        """Whether the place is this table, or lies in one of its files."""
        return place.table in (self.sheet.place, *(part.place for part in self.sheet.parts))

    def row_of(self, notice: Notice) -> int:
        """The sheet's number for the notice's row, which counts on past its first file; or 0."""
        place = notice.place
        for part in self.sheet.parts:
            if place.row and part.place == place.table and place.row > part.header_row:
                return part.start + place.row - part.header_row - 1
        return 0

    def notices_at(self, row: int) -> list[Notice]:
        return [notice for notice in self.notices if self.row_of(notice) == row]

    def with_roles(self, wanted: Mapping[int, str]) -> Edits:
        """The edits that give columns other roles; '' is none. A role leaves its old column."""
        headers, block = self.headers, block_key(self.kind)
        changed = {i: role for i, role in wanted.items() if role != self.roles.get(i, "")}
        given = [role for role in changed.values() if role]
        if len(set(given)) < len(given):
            raise InputError.about(
                NOWHERE, "Two columns were given the same meaning.", "Give it to one of them."
            )
        changed |= {i: "" for i, role in self.roles.items() if role in given and i not in changed}
        edits: Edits = {(*block, "columns", x): None for i, x in self.roles.items() if i in changed}
        edits |= {(*block, "columns", role): headers[i] for i, role in changed.items() if role}
        ignored = {str(x) for x in as_labels(self.block.get("ignore") or [])}
        ignored -= {headers[i] for i in changed}
        ignored |= {headers[i] for i, role in changed.items() if not role}
        return edits | {(*block, "ignore"): sorted(ignored) or None}


@dataclass
class Reading:
    document: CheckDocument | None
    previews: list[Preview]
    notices: list[Notice]  # those of no one table

    @property
    def has_only_questions(self) -> bool:
        """Whether questions, and no errors, keep the data from being used."""
        kinds = {x.kind for holder in self.previews for x in holder.notices}
        kinds |= {x.kind for x in self.notices}
        return "question" in kinds and "error" not in kinds


def checked(tree: Tree) -> tuple[CheckDocument | None, list[Notice]]:
    """What `check` finds, with its warnings; or else None, with the problems."""
    try:
        document = run_check(as_suggested(tree))
    except InputError as error:
        return None, [*error.problems, *error.warnings]
    except RiskpredError as error:
        return None, [Notice.about(Place(), str(error))]
    return document, [restored(warning) for warning in document["warnings"]]


def read_tables(tree: Tree) -> Reading:
    document, notices = checked(tree)
    accounts = {x["table"]: x for x in document["inputs"]} if document else {}
    reading = Reading(document, [], [])
    for kind, block in tables(tree).items():
        account = accounts.get(kind) or accounts.get(block_key(kind)[-1])
        with suppress(InputError):  # the check has told why
            preview = _preview(kind, block, account, str(tree.get("time_unit") or ""))
            preview.summary = _summary(document, account) if document and account else []
            reading.previews.append(preview)
    for notice in notices:
        own = [x for x in reading.previews if x.holds(notice.place)]
        (own[0].notices if len(own) == 1 else reading.notices).append(notice)
    return reading


def _summary(document: CheckDocument, account: TableAccount) -> list[str]:
    """The lines that `riskpred check` prints for the table."""
    alone = document.copy()
    alone["inputs"] = [account]
    return next(x["text"] for x in understood(alone) if x["kind"] == "text").splitlines()


def _preview(kind: Kind, block: Tree, account: TableAccount | None, unit: str) -> Preview:
    common = {key: value for key, value in block.items() if key in TableSpec.model_fields}
    if account and account["header_row"]:
        common["header_row"] = account["header_row"]
    spec = validate(TableSpec, common, "config")
    sheet = Reader().sheet(spec, kind, header_score)
    found: dict[str, list[int]] = {}
    choices = []
    if kind != "nevada":  # a chart's columns are periods
        layout = layout_of(kind, unit)
        found = Resolver.of(sheet, layout).sure
        choices = [*layout.columns, *layout.on_request]
    if kind == "strengths" and "lot" not in found:
        taken = sheet.positions_of(spec.ignore).union(*found.values())
        lots = [i for i in headed_as_lots(sheet.header) if i not in taken]
        found["lot"] = lots if len(lots) == 1 else []
    if account and choices:
        found = {x: sorted(sheet.positions_of([name])) for x, name in account["columns"].items()}
    roles = {positions[0]: role for role, positions in found.items() if positions}
    choices += [role for role in roles.values() if role not in choices]
    return Preview(kind, block, Path(spec.sources[0][0]), sheet, roles, choices)
