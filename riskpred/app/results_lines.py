"""The main figures and the settings of results, as lines that can stand side by side."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pkgutil import resolve_name
from typing import Any, NamedTuple

from riskpred.commands import command_of
from riskpred.results import wording
from riskpred.results.document import SavedDocument
from riskpred.results.field.assess import AssessDocument
from riskpred.results.field.decision import RecallRow
from riskpred.results.field.portfolio import PortfolioDocument
from riskpred.results.field.sections import ForecastRow, Prediction
from riskpred.results.field.studies import BacktestDocument, CoverageDocument
from riskpred.results.field.sweep import SweepDocument
from riskpred.results.tail.percentiles import TailDocument
from riskpred.results.tail.study import TailStudyDocument

SHOWN_HORIZONS = 5


@dataclass(frozen=True)
class Figure:
    value: float | None
    said: str
    interval: str = ""
    shown: bool = True  # else only where the other side shows this line


Lines = dict[str, Figure]


class Pair(NamedTuple):
    label: str
    old: Figure | None
    new: Figure | None
    change: str


def side_by_side(old: Lines, new: Lines) -> list[Pair]:
    pairs = [(label, old.get(label), new.get(label)) for label in old | new]
    return [
        Pair(label, a, b, _change(a, b))
        for label, a, b in pairs
        if (a and a.shown) or (b and b.shown)
    ]


def _change(old: Figure | None, new: Figure | None) -> str:
    if not old or not new or old.value is None or new.value is None:
        return wording.NONE
    if old.value == new.value:
        return "same"
    if old.value <= 0:
        return wording.NONE
    share = new.value / old.value - 1
    size = "under 0.1%" if abs(share) < 0.001 else wording.number(100 * abs(share), 2) + "%"
    return f"{'up' if share > 0 else 'down'} {size}"


def _bounds(bounds: str, level: float) -> str:
    return "" if bounds == wording.NONE else f"{wording.level(level)}: {bounds}"


def _count(row: Prediction, level: float, shown: bool = True) -> Figure:
    bounds = _bounds(wording.interval(row["interval"]), level)
    return Figure(row["expected"], wording.expected(row["expected"]), bounds, shown)


def forecast_lines(rows: Sequence[ForecastRow], level: float, unit: str) -> Lines:
    """The forecast's lines, at a few evenly spaced horizons and always the last."""
    lines, stride = {}, -(-len(rows) // SHOWN_HORIZONS)
    for place, row in enumerate(rows, 1):
        label = f"Further reports within {wording.duration(row['horizon'], unit)}"
        lines[label] = _count(row, level, place % stride == 0 or place == len(rows))
    last = rows[-1]
    if cost := last["cost"]:
        lines[f"Cost of reports within {wording.duration(last['horizon'], unit)}"] = Figure(
            cost["expected"],
            wording.in_currency(wording.money(cost["expected"]), cost["currency"]),
            _bounds(wording.interval(cost["interval"], wording.money), level),
        )
    return lines


def recall_lines(rows: Sequence[RecallRow], level: float) -> Lines:
    if len(rows) == 1 and rows[0]["harms"] is None:
        return {}  # no action, with nothing to weigh it against
    lines = {}
    for row in rows:
        currency = row["cost"]["currency"] if row["cost"] else None
        amounts = {"failures": row["failures"], "harms": row["harms"], "cost": row["cost"]}
        for name, amount in amounts.items():
            if amount is None:
                continue
            value, ends = amount["expected"], amount["interval"]
            said, bounds = wording.expected(value), wording.interval(ends)
            if name == "cost":
                said = wording.in_currency(wording.money(value), currency)
                bounds = wording.interval(ends, wording.money)
            label = f"{wording.capitalised(row['name'])}: {name}"
            lines[label] = Figure(value, said, _bounds(bounds, level))
    return lines


def percentile_lines(document: TailDocument) -> Lines:
    lines, bound_level = {}, wording.level(document["bound_level"])
    for group in document["groups"]:
        name = f"{group['name']}: " if len(document["groups"]) > 1 else ""
        for row in group["percentiles"]:
            bound = row["lower_bound"]
            lines[name + wording.percentile(row["probability"])] = Figure(
                row["estimate"],
                wording.number(row["estimate"], 4),
                "" if bound is None else f"{bound_level} lower bound: {wording.number(bound, 4)}",
            )
    return lines


def study_lines(document: TailStudyDocument) -> Lines:
    lines = {}
    for cut in document["rows"]:
        label = f"{wording.percentile(cut['probability'])}, cut "
        label += f"{wording.setting(cut['cut_quantile'])}: error (%)"
        lines[label] = Figure(cut["scaled_rmse"], wording.number(cut["scaled_rmse"]))
    return lines


def assess_lines(document: AssessDocument) -> Lines:
    lines = forecast_lines(document["forecast"], document["level"], document["time_unit"])
    return lines | recall_lines(document["recall"], document["level"])


def portfolio_lines(document: PortfolioDocument) -> Lines:
    return forecast_lines(document["forecast"], document["level"], document["time_unit"])


def sweep_lines(document: SweepDocument) -> Lines:
    lines = {}
    for cell in document["cells"]:
        if cell["fitted"]:
            last = cell["forecast"][-1]
            label = f"{wording.cell(cell['settings'], cell['scenario'])}: reports within "
            label += wording.duration(last["horizon"], document["time_unit"])
            lines[label] = _count(last, document["level"])
    return lines


def backtest_lines(document: BacktestDocument) -> Lines:
    lines = {}
    for rewind in document["rewinds"]:
        back = wording.duration(rewind["rewind"], document["time_unit"])
        if rewind["outcome"] is not None:
            lines[f"Forecast from {back} back"] = _count(rewind, document["level"])
        observed = rewind["observed"]
        lines[f"Reported in the last {back}"] = Figure(observed, wording.exact(observed))
    return lines


def coverage_lines(document: CoverageDocument) -> Lines:
    lines, unit = {}, document["time_unit"]
    for row in document["rows"]:
        label = f"{wording.duration(row['horizon'], unit)}, {row['method'].replace('_', ' ')}"
        held = 1 - row["below"] - row["above"]
        lines[f"{label}: share that held"] = Figure(held, wording.percent(held))
    return lines


def lines_of(document: SavedDocument) -> Lines:
    lines: Lines = resolve_name(command_of(document).lines)(document)
    return lines


def leaves(tree: Mapping[str, Any]) -> Iterator[tuple[tuple[str, ...], Any]]:
    """Each setting of a resolved config, with its keys. A range or a pmf is one setting."""
    for key, value in tree.items():
        if isinstance(value, dict) and value and "range" not in value and key != "pmf":
            yield from (((key, *keys), leaf) for keys, leaf in leaves(value))
        else:
            yield (key,), value


def differences(old: SavedDocument, new: SavedDocument) -> list[tuple[str, str, str]]:
    """The settings that differ, and the tables whose content does."""
    before, after = dict(leaves(old["config"])), dict(leaves(new["config"]))
    rows = [
        (wording.setting_name(".".join(keys)), wording.setting(a), wording.setting(b))
        for keys in before | after
        if (a := before.get(keys)) != (b := after.get(keys))
    ]
    hashes = old["provenance"]["sha256"], new["provenance"]["sha256"]
    for table in hashes[0] | hashes[1]:
        if hashes[0].get(table) != hashes[1].get(table):
            said = [f"checksum {x[table][:8]}" if table in x else "not read" for x in hashes]
            rows.append((f"content of {table}", said[0], said[1]))
    return [row for row in rows if row[1] != row[2]]
