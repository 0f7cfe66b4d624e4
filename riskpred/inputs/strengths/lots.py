"""The column of lots in a table of strengths: the one that is named, or else the one so headed."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy import special

from riskpred.errors import InputError
from riskpred.inputs.strengths.forms import Cells
from riskpred.inputs.tables.headers import as_text, words_of
from riskpred.inputs.tables.labels import as_labels
from riskpred.inputs.tables.table import Table
from riskpred.inputs.vocabulary import LOT, names_lots
from riskpred.notices import listed, quoted
from riskpred.placeholders import placeholders
from riskpred.stats.arrays import Floats, Ints, group_rows, totals

LOT_KEY = "data.columns.lot"
# The other words may mean something else, such as a load, so they are asked about.
MENTIONS_LOT = re.compile(rf"\b({LOT}|charge|los|lote|lotto|heat|melt)\b|ロット")
MOST_UNKNOWN = 1 / 3  # of the specimens; with more in no known lot, the run stops to ask
CLEARLY_DIFFER = 0.001  # p-value


def headed_as_lots(header: Sequence[Any]) -> list[int]:
    return [i for i, cell in enumerate(header) if names_lots(cell)]


def with_lots(table: Table, cells: Cells, counts: Floats) -> Table:
    """The table with a `lot`, if it has a column for that. `counts` are those of the cells."""
    if "lot" in table:
        return table
    header = table.sheet.header
    # A column that orders the rows, or chooses among them, can name their lots as well.
    taken = {table.positions.get(role) for role in table.layout.columns if role != "order"}
    free = [
        i
        for i, cell in enumerate(header)
        if i not in taken | table.ignored and MENTIONS_LOT.search(words_of(cell))
    ]
    headed = [i for i in headed_as_lots(header) if i not in taken | table.ignored]
    labels = {i: as_labels(table.column_at(i))[cells.places] for i in {*free, *headed}}
    headed = [i for i in headed if not placeholders(labels[i].values).all()]
    lots = {i: group_rows(cells.group, x.codes)[1] for i, x in labels.items()}
    telling = [i for i in sorted(lots) if _can_differ(lots[i], cells.group, counts)]
    rivals = [i for i in headed if i in telling]
    if not rivals:
        for i in (i for i in telling if i not in headed_as_lots(header)):
            name = as_text(header[i])
            (table.ask if _differ(lots[i], cells, counts) else table.warn)(
                "unused_column",
                f"Column {quoted(name)} of {table.name} was not used. If it tells lots apart, the "
                "bounds are too narrow.",
                table.block.reads("If it does, read it as the lot.", lot=name),
                table.block.ignores("If not, set it aside.", name),
                place=table.sheet.column_place(i),
            )
    if any(not _alike(lots[rivals[0]], lots[i]) for i in rivals[1:]):
        raise _which_one(table, rivals)
    if cells.ends is not None and rivals:
        raise _beside_intervals(table, rivals)
    if cells.ends is not None or not headed:
        return table
    # If none can be tested, the one with the fewest lots says most about the bounds' reach.
    position = rivals[0] if rivals else min(headed, key=lambda i: lots[i].max(initial=0))
    name = as_text(header[position])
    if vague := [x for x in labels[position].values[placeholders(labels[position].values)] if x]:
        unknown = counts[labels[position].map(vague.__contains__, bool)].sum()
        (table.ask if unknown > MOST_UNKNOWN * counts.sum() else table.warn)(
            "lot_unknown",
            f"{name} in {table.name} has {listed(vague)}, which was taken as the name of a lot. If "
            "those specimens are from several lots, the bounds may be too narrow.",
            "Give each its own lot.",
            place=table.sheet.column_place(position),
        )
    return table.using("lot", position)


def _can_differ(lots: Ints, group: Ints, counts: Floats) -> bool:
    """Whether some group has several lots, and some lot several specimens."""
    return bool(len(np.unique(group)) < len(np.unique(lots)) < counts.sum())


@np.errstate(all="ignore")
def _differ(lots: Ints, cells: Cells, counts: Floats) -> bool:
    """Whether the lots within the groups clearly differ in their means, by the F test."""

    def scatter(within: Ints) -> tuple[float, float]:
        within = np.unique(within, return_inverse=True)[1]
        means = totals(within, counts * cells.values) / totals(within, counts)
        return float(counts @ (cells.values - means[within]) ** 2), counts.sum() - len(means)

    (total, total_df), (rest, rest_df) = scatter(cells.group), scatter(lots)
    ratio = np.divide((total - rest) * rest_df, (total_df - rest_df) * rest)
    return bool(special.fdtrc(total_df - rest_df, rest_df, ratio) < CLEARLY_DIFFER)


def _alike(one: Ints, other: Ints) -> bool:
    return bool(one.max() == other.max() == group_rows(one, other)[1].max())


def _which_one(table: Table, positions: list[int]) -> InputError:
    names = [as_text(table.sheet.header[i]) for i in positions]
    return InputError.about(
        table.sheet.column_place(positions[0]).at_key(LOT_KEY),
        f"{listed(names)} in {table.name} could each be the lot, and they part the specimens "
        "differently. If each lot of one lies within a lot of the other, the one with the larger "
        "lots is right.",
        *table.block.choices("lot", names),
        code="several_columns",
    )


def _beside_intervals(table: Table, positions: list[int]) -> InputError:
    names = [as_text(table.sheet.header[i]) for i in positions]
    return InputError.about(
        table.sheet.column_place(positions[0]),
        f"{quoted(names[0])} in {table.name} names lots, but the bounds cannot allow for lots if "
        "values are known only as intervals.",
        table.block.reads("Give each lot its own bounds.", group=names[0]),
        table.block.ignores("Or pool the lots, which is unsafe if they differ.", *names),
    )
