"""A result's table as the workbook's columns: a header, and cells with their formats."""

import math
import re
from dataclasses import dataclass
from datetime import date
from pkgutil import resolve_name

from riskpred.commands import command_of
from riskpred.report.render.workbook.cells import Cell, Formatted, number_code
from riskpred.report.render.workbook.names import COLUMNS, IN_TABLE
from riskpred.report.sections import PARAMETER_NAMES
from riskpred.results import wording
from riskpred.results.config import field_config
from riskpred.results.document import FieldResult, SavedDocument, is_of_field_data
from riskpred.results.field.life_unit import life_unit
from riskpred.results.tables import FlatRow
from riskpred.results.tail.percentiles import TailDocument

FIT_LEVEL = "95%"  # of a field result's parameters and lives
ISO_DATE = re.compile(r"(\d{4})-(\d\d)(?:-(\d\d))?")
METHODS = ("calibrated", "integrated", "plugin")
# Intervals that only check the report's own. The CSV files have them.
CHECKS = ("wald", "bootstrap_t", "bootstrap_percentile", "nonparametric")
MOST_DECIMALS = 6
SET_BY = (("forecast.currency", "money"), ("forecast.level", "level"), ("model.usage", "scale"))


@dataclass(frozen=True)
class Column:
    header: str
    cells: list[Cell]


def columns(document: SavedDocument, table: str, rows: list[FlatRow]) -> list[Column]:
    """A table's columns, without the empty ones or that of a currency that is in the headers."""
    if table == "life":
        rows = _steady_lives(document, rows)
    if table == "life_by_group":
        rows = list(map(_of_group, rows))
    rows = [{key: x for key, x in row.items() if not key.startswith(CHECKS)} for row in rows]
    rows = _with_one_interval(rows)
    keys = dict.fromkeys(key for row in rows for key in row)
    terms: dict[str, str] = resolve_name(command_of(document).workbook_terms)(document)
    for setting, term in SET_BY:
        if any(key.startswith(setting) for key in keys):  # swept, so no one value is true of all
            terms[term] = ""
    names = {**COLUMNS, **IN_TABLE.get(table, {})}
    found = []
    for key in keys:
        values = [row.get(key) for row in rows]
        if all(x is None for x in values) or (key.endswith("currency") and terms["money"]):
            continue
        header, is_share = _header(key, names, terms)
        if key in ("date", "since"):
            cells = [_date(x) for x in values]
        elif table == "parameters":  # each row is of another size
            cells = [number_cells([_in_words(key, x, terms)], is_share)[0] for x in values]
        # Amounts that add up to the cent, and numbers of which only the differences matter
        elif key in ("log_likelihood", "aic") or (table == "roll_forward" and key != "mode"):
            cells = [
                Formatted(x, number_code(2)) if isinstance(x, int | float) else None for x in values
            ]
        else:
            cells = number_cells([_in_words(key, x, terms) for x in values], is_share)
        found.append(Column(header, cells))
    return found


def _with_one_interval(rows: list[FlatRow]) -> list[FlatRow]:
    """Forecasts with only the interval to use, and a planning bound only if it says more."""
    forecasts = [row for row in rows if "planning_bound" in row and "interval_upper" in row]
    if not forecasts:
        return rows
    left_out = {f"{name}_{end}" for name in (*METHODS, "interval") for end in ("lower", "upper")}
    if all(row["planning_bound"] == row["interval_upper"] for row in forecasts):
        left_out |= {"planning_bound", "cost_planning_bound"}
    to_use = {"integrated_lower": "interval_lower", "integrated_upper": "interval_upper"}
    return [
        {key: row.get(to_use.get(key, key)) for key in row if key in to_use or key not in left_out}
        for row in rows
    ]


def _steady_lives(document: SavedDocument, rows: list[FlatRow]) -> list[FlatRow]:
    """If `life_by_group` gives every age again at a rate that varies, only the lives in use."""
    assert document["command"] == "assess"
    if not (document["variation"] and document["life_by_group"]):
        return _with_shares_apart(document, rows)
    return [
        {key: x for key, x in row.items() if not key.startswith(("age", "profile"))}
        for row, life in zip(rows, document["life"], strict=True)
        if life["use"] or any(life["use_profile"] or ())
    ]


def _with_shares_apart(document: SavedDocument, rows: list[FlatRow]) -> list[FlatRow]:
    """The rows of `life`, with the intervals of shares under other keys than those of ages."""
    assert is_of_field_data(document)
    life = field_config(document).forecast.life
    ages_asked = len(life.ages) if life else 0
    first = len(rows) - ages_asked
    return rows[:first] + [
        {f"share_{key}" if key.startswith("profile") else key: x for key, x in row.items()}
        for row in rows[first:]
    ]


def _of_group(row: FlatRow) -> FlatRow:
    """The same for a row of `life_by_group`."""
    prefix = "share_" if row["interval_of"] == "probability" else ""
    kept = {key: x for key, x in row.items() if key != "interval_of"}
    return {prefix + key if key.startswith("interval") else key: x for key, x in kept.items()}


def common_terms(document: SavedDocument) -> dict[str, str]:
    level = wording.level(document["level"]) if document["level"] else ""
    terms = dict.fromkeys(("time", "money", "unit", "use", "scale"), "")
    return terms | {"level": level}


def tail_terms(document: TailDocument) -> dict[str, str]:
    terms, unit = common_terms(document), _aside(document["unit"])
    levels = {"fit_level": terms["level"], "bound_level": wording.level(document["bound_level"])}
    return terms | {"unit": unit, "scale": unit} | levels


def field_terms(document: FieldResult) -> dict[str, str]:
    terms, config = common_terms(document), field_config(document)
    terms["fit_level"] = FIT_LEVEL
    terms["time"] = _aside(wording.plural(document["time_unit"]))
    terms["scale"] = _aside(wording.plural(life_unit(document)))
    terms["money"] = _aside(config.forecast.currency)
    if config.model.usage:
        terms["use"] = _aside(wording.plural(config.model.usage.unit))
    return terms


def _aside(unit: str | None) -> str:
    return f" ({unit})" if unit else ""


def _header(key: str, names: dict[str, str], terms: dict[str, str]) -> tuple[str, bool]:
    """A column's header, and whether the column holds shares."""
    stem, _, end = key.rpartition("_")
    if key in names:
        name, ending = names[key], ""
    elif end in ("lower", "upper") and stem in names:
        name, ending = names[stem], f", {end}"
    else:
        return wording.capitalised(wording.setting_name(key)), False
    header = name.removesuffix(" %").format_map(terms) + ending
    return wording.capitalised(" ".join(header.split())), name.endswith(" %")


def _in_words(key: str, value: object, terms: dict[str, str]) -> object:
    """A value with our own codes put as the report says them. Users' text is left alone."""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if not isinstance(value, str):
        return value
    if key == "parameter":
        name = next((said for code, said in PARAMETER_NAMES.items() if code == value), value)
        return name + terms["scale"] if value == "scale" else name
    if key == "distribution":
        return wording.capitalised(wording.family(value))
    if key in ("key", "source", "method", "bound_method", "test"):
        return wording.setting_name(value)
    return value


def _date(value: object) -> Cell:
    if value is None:
        return None
    match = ISO_DATE.fullmatch(str(value))
    if not match or int(match[1]) <= 1900:  # Excel's calendar is right only after that
        return str(value)
    day = date(int(match[1]), int(match[2]), int(match[3] or 1))
    return Formatted(day, "yyyy-mm-dd" if match[3] else "mmm yyyy")


def number_cells(values: list[object], is_share: bool) -> list[Cell]:
    """A column's cells, with decimals for four digits of the largest, or fewer if those suffice."""
    factor = 100 if is_share else 1
    sizes = [abs(x) * factor for x in values if isinstance(x, int | float)]
    most = min(_decimals(max(sizes, default=0), 4), MOST_DECIMALS)
    enough = (n for n in range(most) if all(math.isclose(x, round(x, n)) for x in sizes))
    decimals = next(enough, most)
    cells: list[Cell] = []
    for value in values:
        if isinstance(value, int | float):
            cells.append(Formatted(value, _code(abs(value) * factor, decimals, is_share)))
        else:
            cells.append(None if value is None else str(value))
    return cells


def _decimals(size: float, digits: int) -> int:
    return max(digits - 1 - math.floor(math.log10(size)), 0) if size else 0


def _code(size: float, decimals: int, is_share: bool) -> str:
    """Excel's format for a number. A small one keeps two digits, so that it never looks like 0."""
    if not math.isclose(size, round(size, decimals)):
        decimals = max(decimals, _decimals(size, 2))
    if decimals > MOST_DECIMALS or size >= 1e12:
        return "0.00E+00"
    return number_code(decimals, is_share)
