"""The sheets of a project's files: what each is now, and what new ones are likely to be."""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from difflib import SequenceMatcher
from itertools import product
from pathlib import Path

import numpy as np

from riskpred.app.data.reading import Preview
from riskpred.app.data.slots import (
    BY_KIND,
    CLAIMS,
    LIFE_TABLE,
    NEW_PLAN,
    SALES,
    Slot,
    filled_slots,
    remedies_of,
)
from riskpred.config.layers import Tree
from riskpred.errors import InputError
from riskpred.inputs.field.safety import remedies_layout
from riskpred.inputs.inspection.files import inspect_files
from riskpred.inputs.inspection.forms import reading_as
from riskpred.inputs.inspection.found import Stated
from riskpred.inputs.inspection.parts import repeat_one_another
from riskpred.inputs.inspection.sheets import Source, read_sources, sheet_titles
from riskpred.inputs.tables.headers import comparable
from riskpred.inputs.tables.profiles import SAMPLE_ROWS, ColumnProfile
from riskpred.inputs.tables.resolver import Resolver
from riskpred.notices import Notice, Place

LEAST_LIKENESS = 0.5  # of two sheets' headers are shared, if one is a later export of the other


@dataclass(frozen=True)
class Entry:
    """A sheet of a workbook, or a file that has no sheets."""

    path: Path
    title: str | None
    source: Source | None = field(default=None, compare=False)  # if its cells were read

    @property
    def label(self) -> str:
        return str(Place(self.path.name, self.title))

    @property
    def headers(self) -> frozenset[str]:
        return self.source.headers if self.source else frozenset()


Uses = dict[Entry, Slot | None]
Tables = dict[Slot, list[Entry]]  # each in its parts


def entries_in(paths: Iterable[Path]) -> tuple[list[Entry], list[Notice]]:
    """The files' sheets with their cells, and why some cannot be read. Those are listed too."""
    entries, problems = [], []
    for path in paths:
        sources, faults = read_sources(path)
        entries += [Entry(path, x.sheet.place.sheet, x) for x in sources] or [Entry(path, None)]
        problems += faults
    return entries, problems


def present_tables(tree: Tree, previews: Mapping[Slot, Preview]) -> Tables:
    """The sheets that the config reads, by their own titles where it leaves them to be found."""
    tables: Tables = {}
    for slot in filled_slots(tree):
        read = [x.place for x in previews[slot].sheet.parts] if slot in previews else []
        sources = slot.sources(tree)
        titles = [x.sheet for x in read] if len(read) == len(sources) else [x for _, x in sources]
        tables[slot] = [Entry(path, x) for (path, _), x in zip(sources, titles, strict=True)]
    return tables


def present_uses(tables: Tables, with_cells: bool = False) -> Uses:
    """Every sheet of the files in use, with what it is."""
    used = {entry: slot for slot, entries in reversed(tables.items()) for entry in entries}
    entries: list[Entry] = []
    for path in dict.fromkeys(entry.path for entries in tables.values() for entry in entries):
        own = [x for x in used if x.path == path]
        if with_cells:
            entries += [x for x in entries_in([path])[0] if x.source]
        elif any(x.title for x in own):
            with suppress(InputError):
                entries += [Entry(path, title) for title in sheet_titles(path)]
        entries += [x for x in own if x not in entries]
    return {entry: used.get(entry) for entry in entries}


def tables_with(tables: Tables, before: Uses, after: Uses) -> Tables:
    """The tables once these sheets have their new uses. A sheet's second use stays as it is."""
    changed = {slot: list(entries) for slot, entries in tables.items()}
    for entry, slot in after.items():
        if (old := before.get(entry)) != slot:
            if old:
                changed[old].remove(entry)
            if slot and entry not in changed.setdefault(slot, []):
                changed[slot].append(entry)
    return {slot: entries for slot, entries in changed.items() if entries}


def as_stated(tables: Tables) -> Stated:
    """The project's data, as an inspection is told what they are."""
    kinds = {x: slot.kind for slot, entries in tables.items() for x in entries if slot.kind}
    others: Stated = {(x.path, None): "unused" for x in kinds}
    return {**others, **{(x.path, x.title): kind for x, kind in kinds.items()}}


# --------------------------------------------------------------------------------------------------
# What new sheets are likely to be. The user sees it, and can say otherwise.


def lists_remedies(entry: Entry) -> bool:
    """Whether the sheet has the columns of remedies, and its name or a header says so."""
    if not entry.source or not Resolver(entry.source.sheet.header, remedies_layout("")).complete:
        return False
    words = [entry.title or entry.path.stem, *entry.headers]
    return any(x in word.casefold() for word in words for x in ("remedy", "remedies"))


def likely_uses(old: Uses, new: Sequence[Entry], previews: Mapping[Slot, Preview]) -> Uses:
    """Each new sheet takes the use of the one that it is a later export of, which gives way."""
    uses = old | dict.fromkeys(new)
    if not any(slot and slot.key[0] == "recall" for slot in old.values()):
        uses |= {x: remedies_of(NEW_PLAN) for x in new if lists_remedies(x)}
    new = [x for x in new if not uses[x]]
    earlier = _paired(list(old), new)
    for entry, before in earlier.items():
        uses[entry] = slot = old[before]
        is_renamed = entry.path.name != before.path.name
        if not (is_renamed and slot and slot in previews and _follows(entry, previews[slot])):
            uses[before] = None
    for entry in (x for x in new if x not in earlier):
        uses[entry] = _table_continued(entry, old, [x for x in new if uses[x]], previews)
    for before, entry in product(old, new):
        if uses[before] and uses[before] == uses[entry] and _repeats(before, entry):
            uses[before] = None
    if new and not any(uses[x] for x in new):
        uses |= _as_other_data(old, new)
    return uses


def _likeness(one: Entry, other: Entry) -> float:
    every = one.headers | other.headers
    if not every:  # neither can be read until its encoding is named
        return float(one.path.suffix == other.path.suffix)
    return len(one.headers & other.headers) / len(every)


def _repeats(one: Entry, other: Entry) -> bool:
    if not one.source or not other.source or one.headers != other.headers:
        return False
    return repeat_one_another([one.source, other.source])


def _paired(old: list[Entry], new: Sequence[Entry]) -> dict[Entry, Entry]:
    """For each new sheet, the old one that it follows: by columns, then by names, then by rows."""
    ranked = []
    for entry in new:
        best = max((_likeness(x, entry) for x in old), default=0)
        for before in old:
            likeness = _likeness(before, entry)
            same_title = bool(entry.title) and comparable(entry.title) == comparable(before.title)
            same_name = (entry.path.name, entry.title) == (before.path.name, before.title)
            is_near = likeness >= LEAST_LIKENESS and (likeness == best or same_title)
            if is_near or (same_name and likeness):
                names = SequenceMatcher(None, before.label, entry.label).ratio()
                rank = (
                    likeness == 1,
                    same_name,
                    same_title,
                    _repeats(before, entry),
                    likeness,
                    names,
                )
                ranked.append((rank, entry, before))
    pairs: dict[Entry, Entry] = {}
    for _, entry, before in sorted(ranked, key=lambda x: x[0], reverse=True):
        if entry not in pairs and before not in pairs.values():
            pairs[entry] = before
    return pairs


def _table_continued(
    entry: Entry, old: Uses, chosen: list[Entry], previews: Mapping[Slot, Preview]
) -> Slot | None:
    """The table of which a sheet is one more part: it was in parts, or the sheet comes after it."""
    if any(_repeats(x, entry) for x in chosen):
        return None
    for before, slot in old.items():
        table = previews.get(slot) if slot and before.headers == entry.headers else None
        if table and entry.headers and (table.sheet.joined or _follows(entry, table)):
            return slot
    return None


def _follows(entry: Entry, table: Preview) -> bool:
    """Whether the sheet's dates begin after the table's end, so that it adds to the table."""
    if not entry.source or table.slot is LIFE_TABLE:
        return False
    sheet = entry.source.sheet
    for position in table.date_columns:
        for own in sheet.positions_of([table.headers[position]]):
            old, new = _days(table.sheet.columns[position]), _days(sheet.columns[own])
            if len(old) and len(new) and new.min() > old.max():
                return True
    return False


def _days(cells: np.ndarray) -> np.ndarray:
    """The dates of a column, in rows that are spread over all of it."""
    rows = np.unique(np.linspace(0, len(cells) - 1, min(len(cells), SAMPLE_ROWS)).astype(int))
    days = ColumnProfile("", cells, rows).days
    return np.asarray(days[np.isfinite(days)])


def _as_other_data(old: Uses, new: Sequence[Entry]) -> Uses:
    """What sheets that follow no old one seem to be. If they are whole data, the old give way."""
    readable = {(x.path, x.title): x for x in new if x.source}
    paths = [path for path, _ in readable]
    others = {(x.path, x.title): x for x in entries_in(dict.fromkeys(paths))[0] if x not in new}
    found = inspect_files(paths, dict.fromkeys(others, "unused"))
    if found.form:
        gone: Uses = {entry: None for entry, slot in old.items() if slot and slot.kind}
        return gone | {
            readable[x.path, x.place.sheet]: BY_KIND[x.kind] for x in found.tables if x.kind
        }
    if old and CLAIMS not in old.values():  # one half, given alone, may have passed for whole data
        every = {(x.path, x.title): x for x in [*old, *new]}
        found = inspect_files(list(dict.fromkeys(path for path, _ in every)), {})
        pair = {
            every[x.path, x.place.sheet]: BY_KIND[x.kind]
            for x in found.tables
            if x.kind and (x.path, x.place.sheet) in every
        }
        if found.form == "claims" and pair.keys() & old.keys() and pair.keys() - old.keys():
            return {entry: None for entry, slot in old.items() if slot and slot.kind} | pair
    halves: Uses = {}
    for entry in () if old else new:
        readings = [
            x
            for slot in (SALES, CLAIMS)
            if entry.source and slot.kind and (x := reading_as(entry.source, slot.kind))
        ]
        if readings:
            halves[entry] = BY_KIND[max(readings, key=lambda x: (x.sure, x.weight)).kind]
    return halves
