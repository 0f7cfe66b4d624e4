"""The main figures and the settings of results, as lines that can stand side by side."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pkgutil import resolve_name
from typing import Any, NamedTuple, TypedDict

from riskpred.commands import command_of
from riskpred.report.blocks import spread_rows
from riskpred.report.pages import report_pages
from riskpred.results import wording
from riskpred.results.document import SavedDocument
from riskpred.results.field.decision import Cost, PlanRisk, RecallRow, RiskSection
from riskpred.results.field.money import PricedTerm, Reserve, Spares
from riskpred.results.field.portfolio import PortfolioDocument
from riskpred.results.field.sections import ForecastRow, ReportCost
from riskpred.results.field.studies import BacktestDocument, CoverageDocument
from riskpred.results.field.sweep import SweepDocument
from riskpred.results.tail.percentiles import TailDocument
from riskpred.results.tail.study import TailStudyDocument

SHOWN_HORIZONS = 4
# The headings of the lines, in their order
GROUPS = ("Safety", "Forecast", "Warranty terms", "Recall plans", "Alarms", "Parts")
SAFETY, FORECAST, TERMS, PLANS, ALARMS, PARTS = GROUPS
ALARM_KINDS = {"builds": "recent builds", "recent": "recent reports"}


@dataclass(frozen=True)
class Figure:
    value: float | None
    said: str
    interval: str = ""
    shown: bool = True  # else only where the other side shows this line
    group: str = FORECAST
    upper: float | None = None  # the interval's end
    level: float | None = None  # of the interval
    basis: str = ""  # its horizon, currency or unit: no change is given if that differs
    leads: bool = False  # it is part of the run's headline


Lines = dict[str, Figure]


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
    if old.basis != new.basis:
        return "not comparable", ""
    upper = _change(old.upper, new.upper) if old.level == new.level else wording.NONE
    change = _change(old.value, new.value)
    if old.value is None and new.value is None and old.said != wording.NONE:  # words
        change = "same" if (old.said, old.interval) == (new.said, new.interval) else "changed"
    return change, "" if upper == wording.NONE or upper == change == "same" else upper


def _change(old: float | None, new: float | None) -> str:
    if old is None or new is None:
        return wording.NONE
    if old == new:
        return "same"
    if old <= 0:
        return "up" if new > old else "down"
    share = new / old - 1
    size = "under 0.1%" if abs(share) < 0.001 else wording.number(100 * abs(share), 2) + "%"
    return f"{'up' if share > 0 else 'down'} {size}"


def _estimate(
    value: float | None, said: str, ends: Sequence[float], level: float, bounds: str, **more: Any
) -> Figure:
    interval = "" if bounds == wording.NONE else f"{wording.level(level)}: {bounds}"
    return Figure(value, said, interval, upper=ends[-1], level=level, **more)


def _count(value: float | None, ends: Sequence[float], level: float, **more: Any) -> Figure:
    return _estimate(value, wording.expected(value), ends, level, wording.interval(ends), **more)


def _money(cost: ReportCost | Reserve | Cost, level: float, span: str = "", **more: Any) -> Figure:
    value, ends, currency = cost["expected"], cost["interval"], cost["currency"]
    said = wording.in_currency(wording.money(value), currency)
    bounds = wording.interval(ends, wording.money)
    return _estimate(value, said, ends, level, bounds, basis=f"{span} {currency}", **more)


def forecast_lines(rows: Sequence[ForecastRow], level: float, unit: str) -> Lines:
    """The forecast's lines: counts at a few evenly spaced horizons, and the cost at the last."""
    counts, costs, shown = {}, {}, spread_rows(list(rows), SHOWN_HORIZONS)
    for row in rows:
        span, is_last = wording.duration(row["horizon"], unit), row is rows[-1]
        counts[f"Further reports within {span}"] = _count(
            row["expected"], row["interval"], level, shown=row in shown, leads=is_last
        )
        if cost := row["cost"]:
            costs[f"Cost of reports within {span}"] = _money(cost, level, shown=is_last)
    return counts | costs


def reserve_lines(reserve: Reserve | None, level: float) -> Lines:
    if reserve is None:
        return {}
    lines = {"Reserve": _money(reserve, level, leads=True)}
    if worth := reserve["discounted"]:
        cost: Cost = {**worth, "currency": reserve["currency"]}
        lines["Reserve, discounted"] = _money(cost, level)
    return lines


def spares_lines(spares: Spares | None, span: str, of: str = "", group: str = FORECAST) -> Lines:
    if spares is None:
        return {}
    needed, sure = spares["needed"], f"{wording.level(spares['service_level'])} sure to last"
    label = f"{of}: spares needed" if of else "Spares needed"
    return {label: Figure(needed, wording.exact(needed), sure, group=group, basis=span)}


def term_lines(terms: Sequence[PricedTerm], level: float, unit: str, currency: str | None) -> Lines:
    lines = {}
    for term in terms:
        name = wording.duration(term["warranty"], unit)
        name += f" or a use of {wording.exact(term['limit'])}" if term["limit"] else ""
        for what, x in (("claims", term["claims_per_unit"]), ("cost", term["cost_per_unit"])):
            if x:
                money = currency if what == "cost" else None
                lines[f"{name}: {what} of a new unit"] = _estimate(
                    x["expected"],
                    wording.in_currency(wording.number(x["expected"]), money),
                    x["interval"],
                    level,
                    wording.interval(x["interval"], wording.number),
                    group=TERMS,
                    basis=money or "",
                )
    return lines


def _level(risk: RiskSection | PlanRisk, **more: Any) -> Figure:
    level, upper = risk["level"], risk["level_upper"]
    said = wording.capitalised(level) if level else wording.NONE
    return Figure(None, said, f"at the upper bound: {upper}", **more)


def risk_lines(risk: RiskSection | None) -> Lines:
    if risk is None:
        return {}
    lines = {"Risk level": _level(risk, group=SAFETY, leads=True)} if risk["level_upper"] else {}
    for of, own in (("a unit in service", risk["in_service"]), ("a unit sold", risk)):
        if own:
            chance, upper = own["per_unit"], own["per_unit_upper"]
            bound = f"upper bound: {wording.one_in(upper)}"
            figure = Figure(chance, wording.one_in(chance), bound, group=SAFETY, upper=upper)
            lines[f"Chance of harm from {of}"] = figure
    return lines


def recall_lines(rows: Sequence[RecallRow], level: float, unit: str) -> Lines:
    if len(rows) == 1 and rows[0]["harms"] is None:
        return {}  # no action, with nothing to weigh it against
    lines = {}
    for row in rows:
        name, span = wording.capitalised(row["name"]), wording.duration(row["horizon"], unit)
        # The first row's failures and harms are those of a plan under way too.
        amounts = {} if row["under_way"] else {"failures": row["failures"], "harms": row["harms"]}
        for what, x in amounts.items():
            if x:
                figure = _count(x["expected"], x["interval"], level, group=PLANS, basis=span)
                lines[f"{name}: {what}"] = figure
        if progress := row["progress"]:
            share, ends = progress["completion"]["expected"], progress["completion"]["interval"]
            bounds = wording.interval(ends, wording.percent)
            lines[f"{name}, under way: share remedied in the end"] = _estimate(
                share, wording.percent(share), ends, level, bounds, group=PLANS
            )
        if row["cost"]:
            lines[f"{name}: cost"] = _money(row["cost"], level, span, group=PLANS)
        if (risk := row["risk"]) and risk["level_upper"] and not row["under_way"] and len(rows) > 1:
            lines[f"{name}: risk level of the mean unit"] = _level(risk, group=PLANS)
    return lines


def percentile_lines(document: TailDocument) -> Lines:
    lines, level, unit = {}, wording.level(document["bound_level"]), document["unit"]
    for group in document["groups"]:
        name = f"{group['name']}: " if len(document["groups"]) > 1 else ""
        for row in group["percentiles"]:
            label, bound = name + wording.percentile(row["probability"]), row["lower_bound"]
            lines[label] = Figure(row["estimate"], _strength(row["estimate"], unit), basis=unit)
            if bound is not None:
                label += f", {level} lower bound"
                label += f" ({row['basis']}-basis)" if row["basis"] else ""
                is_first = not any(x.leads for x in lines.values())
                lines[label] = Figure(bound, _strength(bound, unit), basis=unit, leads=is_first)
    return lines


def _strength(value: float, unit: str) -> str:
    return f"{wording.number(value, 4)} {unit}".strip()


def study_lines(document: TailStudyDocument) -> Lines:
    lines = {}
    for cut in document["rows"]:
        label = f"{wording.percentile(cut['probability'])}, cut "
        label += f"{wording.setting(cut['cut_quantile'])}: error (%)"
        lines[label] = Figure(cut["scaled_rmse"], wording.number(cut["scaled_rmse"]))
    return lines


class Assessed(TypedDict):
    """The sections of an assessment that its lines come from. A what-if works out only these."""

    level: float
    time_unit: str
    forecast: list[ForecastRow]
    reserve: Reserve | None
    spares: Spares | None
    terms: list[PricedTerm]
    recall: list[RecallRow]
    risk: RiskSection | None


def assess_lines(document: Assessed) -> Lines:
    level, unit, cost = document["level"], document["time_unit"], document["forecast"][-1]["cost"]
    span = wording.duration(document["forecast"][-1]["horizon"], unit)
    return (
        risk_lines(document["risk"])
        | forecast_lines(document["forecast"], level, unit)
        | reserve_lines(document["reserve"], level)
        | spares_lines(document["spares"], span)
        | term_lines(document["terms"], level, unit, cost["currency"] if cost else None)
        | recall_lines(document["recall"], level, unit)
    )


def portfolio_lines(document: PortfolioDocument) -> Lines:
    level, unit, alarms = document["level"], document["time_unit"], document["alarms"]
    span = wording.duration(document["forecast"][-1]["horizon"], unit)
    lines = forecast_lines(document["forecast"], level, unit)
    lines |= reserve_lines(document["reserve"], level)
    count = Figure(None, wording.exact(len(alarms)), group=ALARMS, leads=bool(alarms))
    lines["Alarms"] = count
    for alarm in alarms:
        said = f"{wording.exact(round(alarm['observed']))} reports"
        expected = f"{wording.expected(alarm['expected'])} expected"
        label = f"{alarm['mode']}: alarm on {ALARM_KINDS[alarm['kind']]}"
        lines[label] = Figure(None, said, expected, group=ALARMS)
    for part in document["modes"]:
        name = part["mode"]
        if not part["fitted"]:
            lines[f"{name}: further reports"] = Figure(None, "no estimate", group=PARTS, basis=span)
            continue
        lines[f"{name}: further reports"] = _count(
            part["expected"], part["integrated"], level, group=PARTS, basis=span
        )
        if part["reserve"]:
            lines[f"{name}: reserve"] = _money(part["reserve"], level, group=PARTS)
        elif part["cost"]:
            lines[f"{name}: cost"] = _money(part["cost"], level, span, group=PARTS)
        lines |= spares_lines(part["spares"], span, name, PARTS)
    return lines


def sweep_lines(document: SweepDocument) -> Lines:
    lines = {}
    for cell in document["cells"]:
        if cell["fitted"]:
            last, name = cell["forecast"][-1], wording.cell(cell["settings"], cell["scenario"])
            span = wording.duration(last["horizon"], document["time_unit"])
            lines[f"{name}: reports within {span}"] = _count(
                last["expected"], last["interval"], document["level"]
            )
            if (risk := cell["risk"]) and risk["level_upper"]:
                lines[f"{name}: risk level"] = _level(risk, group=SAFETY)
    return lines


def backtest_lines(document: BacktestDocument) -> Lines:
    lines = {}
    for rewind in document["rewinds"]:
        back = wording.duration(rewind["rewind"], document["time_unit"])
        if rewind["outcome"] is not None:
            lines[f"Forecast from {back} back"] = _count(
                rewind["expected"], rewind["interval"], document["level"]
            )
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


def headline_of(document: SavedDocument) -> str:
    """A result in a few words, for the list of runs."""
    lines = lines_of(document)
    if leading := [f"{label}: {_said(x)}" for label, x in lines.items() if x.leads]:
        return " · ".join(leading)
    return next((x["text"] for x in report_pages(document).summary if x["kind"] == "lead"), "")


def _said(figure: Figure) -> str:
    return figure.interval if figure.said == wording.NONE else figure.said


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
    before, after = dict(leaves(old["config"])), dict(leaves(new["config"]))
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
