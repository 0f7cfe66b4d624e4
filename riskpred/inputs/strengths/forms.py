"""The forms of a strength table: a value in each row, its two ends, or a column for each group."""

from dataclasses import dataclass, replace

import numpy as np

from riskpred.config.tail import TailConfig
from riskpred.errors import InputError, Problems
from riskpred.inputs.tables.column import Column
from riskpred.inputs.tables.headers import as_text, is_number
from riskpred.inputs.tables.reader import Reader
from riskpred.inputs.tables.resolver import Layout, Resolver
from riskpred.inputs.tables.sheet import Sheet
from riskpred.inputs.tables.table import Table
from riskpred.inputs.vocabulary import CLUES, COUNT, STATUS, TOTALLED, has_few_values, names_lots
from riskpred.notices import Place, Remedy, listed
from riskpred.stats.arrays import Bools, Floats, Ints

ENDS = ("lower", "upper")
ANY_SIGN = Remedy("Or choose sev, normal, logistic, lev or auto.", keys=("distribution",))


@dataclass(frozen=True)
class Cells:
    """The values that were read from a table, with one element for each."""

    places: Ints  # among the table's rows
    values: Floats
    failed: Bools
    names: list[str]
    group: Ints
    ends: Floats | None = None  # as [2, value], if any is known only as an interval


def layout(unit: str) -> Layout:
    return Layout(
        "data",
        {"value": ("strength",), "group": (), "status": STATUS, "count": COUNT, "order": ()},
        measures=("value",),
        counts=("count",),
        unit=unit,
        required=(("value",),),
        clues=CLUES,
        fits={  # lots called A, B and C are no status, and numbered ones no values or counts
            "value": lambda x: not names_lots(x.header),
            "count": lambda x: not names_lots(x.header),
            "status": lambda x: not names_lots(x.header) and has_few_values(x),
        },
        totalled=TOTALLED,
        on_request=("lot", *ENDS),
    )


def layout_with_ends(unit: str) -> Layout:
    plain = layout(unit)
    return replace(
        plain,
        columns={**plain.columns, "lower": (), "upper": ()},
        measures=("value", *ENDS),
        required=(("lower",), ("upper",)),
        on_request=("lot",),
    )


def wide_roles(config: TailConfig) -> list[str]:
    later = range(2, len(config.data.group_columns) + 1)
    return ["value", *(f"value {i}" for i in later)]


def open_table(config: TailConfig, reader: Reader) -> Table:
    """The table of strengths. Beside a value, `lower` and `upper` are read only if named."""
    spec = config.data
    if spec.group_columns:
        roles = wide_roles(config)
        wide = replace(
            layout(config.unit),
            columns=dict.fromkeys([*roles, "order"], ()),
            measures=tuple(roles),
            counts=(),
            required=tuple((role,) for role in roles),
        )
        columns = spec.columns | dict(zip(roles, spec.group_columns, strict=True))
        return reader.tables((spec.model_copy(update={"columns": columns}), wide))[0]
    if spec.columns.keys() & ENDS:
        return reader.tables((spec, layout_with_ends(config.unit)))[0]
    try:
        return reader.tables((spec, layout(config.unit)))[0]
    except InputError as error:
        if all(problem.code != "missing_column" for problem in error.problems):
            raise
        sheet = Reader().sheet(spec, "data", _words)
        if Resolver(sheet.header, layout_with_ends(config.unit)).complete:
            reader.problems = Problems()
            return reader.tables((spec, layout_with_ends(config.unit)))[0]
        if len(numeric := _numeric_headers(sheet)) < 2:
            raise
        raise InputError.about(
            sheet.header_place,
            f"{sheet.header_place} has no value column. Its columns are "
            f"{listed(as_text(cell) for cell in sheet.header if cell != '')}.",
            "Add or rename one.",
            sheet.block.asks("Or say which column it is.", "columns.value"),
            sheet.block.sets(
                "If each group has its own column, read them all.", group_columns=numeric
            ),
            code="missing_column",
        ) from None


def _words(row: list[object]) -> float:
    return sum(cell != "" and not is_number(cell) for cell in row)


def _numeric_headers(sheet: Sheet) -> list[str]:
    found = []
    for header, cells in zip(sheet.header, sheet.columns, strict=False):
        column = Column.of(cells[:200])
        numbers = column.map(is_number, bool)[~column.blank]
        counts_rows = np.array_equal(cells[:3].astype(str), ["1", "2", "3"])
        if header != "" and len(numbers) and numbers.mean() > 0.8 and not counts_rows:
            found.append(as_text(header))
    return found


def stacked(table: Table, roles: list[str], columns: list[Floats]) -> Cells:
    """A wide table's values, column after column."""
    if len({table.positions[role] for role in roles}) < len(roles):
        raise InputError.about(
            Place(key="data.group_columns"),
            "data.group_columns names a column twice.",
            "Remove one.",
        )
    for role in roles:
        if table.missing(role).all():
            raise InputError.about(
                table.place.at_column(table.headers[role]),
                f"{listed([table.headers[role]])} has no values.",
                table.block.asks("Take it out of the groups' columns.", "group_columns"),
            )
    grid = np.array(columns)
    group, places = np.nonzero(~np.isnan(grid))
    names = [table.headers[role] for role in roles]
    return Cells(places, grid[group, places], np.ones(len(group), dtype=bool), names, group)


def between_ends(table: Table, cells: Cells, config: TailConfig, logarithmic: bool) -> Cells:
    """The cells with their intervals. Equal ends are an exact value, and an empty end is open."""
    lower, upper = (table.numbers(role, optional=True, signed=True) for role in ENDS)
    plain = np.isnan(lower) & np.isnan(upper)
    running = np.where(plain, ~cells.failed, np.isnan(upper))

    def refuse(wrong: Bools, role: str, *remedies: Remedy | str) -> None:
        table.flag_cells(wrong & ~table.flagged, role, *remedies)

    refuse(plain & np.isnan(cells.values), "lower", "Give the row at least one of its ends.")
    refuse(lower > upper, "lower", "It cannot lie above the upper end; correct one.")
    outside = (cells.values < lower) | (cells.values > upper)
    refuse(outside, "value", "It lies outside the row's ends; correct it, or leave it empty.")
    if "status" in table:
        remedy = "The upper end must be empty if the specimen did not fail, and only then."
        refuse(running == cells.failed, "upper", remedy)
    if logarithmic:
        needs = f"A {config.distribution} distribution needs values above 0."
        remedies = f"{needs} Correct it.", ANY_SIGN
        refuse((lower < 0) | (running & (lower == 0)), "lower", *remedies)
        refuse(upper <= 0, "upper", *remedies)
    if (cut := config.censor_above_value) is not None:
        label = f"The interval spans the cut at {cut:g}. Cut where no interval does."
        refuse(
            ~(lower >= cut) & (upper > cut), "upper", Remedy(label, keys=("censor_above_value",))
        )

    upper = np.where(plain, cells.values, np.where(running, lower, upper))
    lower = np.where(plain, cells.values, np.nan_to_num(lower, nan=-np.inf))
    middles = np.where(np.isinf(lower), upper, (lower + upper) / 2)
    ends = np.stack([lower, upper]) if (lower < upper).any() else None
    return replace(cells, values=middles, failed=~running, ends=ends)


def refuse_what_needs_exact_values(config: TailConfig) -> None:
    asked = {  # whether the key is given, the value that switches it off, and what to do
        "rounding": (config.rounding, None, "Remove it, and give the rounded values' ends too."),
        "censor_below_quantile": (
            config.censor_below_quantile,
            None,
            "Remove it, and leave the lower ends empty instead.",
        ),
        "bootstrap": (config.bootstrap == "parametric", "rows", "Resample the rows."),
        "data.columns.lot": (
            "lot" in config.data.columns,
            None,
            "Remove it, and either set that column aside or make it the group.",
        ),
    }
    for key, (given, off, label) in asked.items():
        if given:
            finding = f"This `{key}` cannot be used with values that are known only as intervals."
            raise InputError.about(Place(key=key), finding, Remedy(label, {key: off}))
