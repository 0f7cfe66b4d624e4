"""Two results side by side: how their main figures changed, and which settings differ."""

import math
from collections.abc import Callable, Iterator, Mapping
from typing import Any, NamedTuple

from riskpred.report.main_figures import FORECAST, GROUPS, Figure, Lines
from riskpred.results import wording
from riskpred.results.document import SavedDocument


class Pair(NamedTuple):
    group: str
    label: str
    old: Figure | None
    new: Figure | None
    change: str
    upper_change: str


def side_by_side(old: Lines, new: Lines) -> list[Pair]:
    in_both = {x.group for x in old.values()} & {x.group for x in new.values()}
    pairs = []
    for label, figure in (old | new).items():
        a, b, change, upper = old.get(label), new.get(label), wording.NONE, ""
        if a and b:
            change, upper = _changes(a, b)
        elif figure.group in in_both - {FORECAST}:
            change = "new" if b else "gone"
        if (a and a.shown) or (b and b.shown):
            pairs.append(Pair(figure.group, label, a, b, change, upper))
    return sorted(pairs, key=lambda pair: GROUPS.index(pair.group))


def _changes(old: Figure, new: Figure) -> tuple[str, str]:
    """How the figure changed, and how the upper end of its interval did."""
    if (old.unit, old.span) != (new.unit, new.span):
        return "not comparable", ""
    upper = _change(old.upper, new.upper) if old.level == new.level else wording.NONE
    change = _change(old.value, new.value)
    if old.value is None and new.value is None and old.said != wording.NONE:  # words
        change = "same" if (old.said, old.interval) == (new.said, new.interval) else "changed"
    return change, "" if upper == wording.NONE or upper == change == "same" else upper


def _change(old: float | None, new: float | None) -> str:
    if old is None or new is None:
        return wording.NONE
    if math.isclose(old, new, rel_tol=1e-6):  # a run and a what-if may add in another order
        return "same"
    if old <= 0:
        return "up" if new > old else "down"
    share = new / old - 1
    if abs(share) < 0.001:
        return "about the same"
    return f"{'up' if share > 0 else 'down'} {wording.number(100 * abs(share), 2)}%"


def leaves(tree: Mapping[str, Any]) -> Iterator[tuple[tuple[str, ...], Any]]:
    """Each setting of a resolved config, with its keys. A range or a pmf is one setting."""
    for key, value in tree.items():
        if isinstance(value, dict) and value and "range" not in value and key != "pmf":
            yield from (((key, *keys), leaf) for keys, leaf in leaves(value))
        else:
            yield (key,), value


def differences(
    old: SavedDocument, new: SavedDocument, name_of: Callable[[str], str]
) -> list[tuple[str, str, str]]:
    """The settings that differ, and the tables whose content does. `name_of` names a key."""
    before, after = (
        {keys: value for keys, value in leaves(x["config"]) if value not in ({}, [], "")}
        for x in (old, new)
    )
    rows = [
        (name_of(".".join(keys)), wording.setting(a), wording.setting(b))
        for keys in before | after
        if (a := before.get(keys)) != (b := after.get(keys))
    ]
    hashes = old["provenance"]["sha256"], new["provenance"]["sha256"]
    for table in hashes[0] | hashes[1]:
        if hashes[0].get(table) != hashes[1].get(table):
            said = [f"checksum {x[table][:8]}" if table in x else "not read" for x in hashes]
            key = table if "." in table or table == "data" else f"data.{table}"
            rows.append((f"{name_of(key)}: its content", said[0], said[1]))
    return [row for row in rows if row[1] != row[2]]
