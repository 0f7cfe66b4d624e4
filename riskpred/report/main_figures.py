"""A result's main figures, one to a line. The app compares them, and the workbook lists them."""

from collections.abc import Sequence
from dataclasses import dataclass
from pkgutil import resolve_name
from typing import Any, TypedDict

from riskpred.commands import command_of
from riskpred.config.field import FieldConfig
from riskpred.report.blocks import spread_rows
from riskpred.results import wording
from riskpred.results.config import field_config
from riskpred.results.document import SavedDocument
from riskpred.results.field.assess import AssessDocument
from riskpred.results.field.decision import Cost, PlanRisk, RecallRow, RiskSection, UnitRisk
from riskpred.results.field.life import GroupLifeRow
from riskpred.results.field.money import PricedTerm, Reserve, Spares
from riskpred.results.field.portfolio import PortfolioDocument
from riskpred.results.field.sections import DataSection, ForecastRow, ReportCost
from riskpred.results.field.studies import BacktestDocument, CoverageDocument
from riskpred.results.field.sweep import SweepDocument
from riskpred.results.tail.percentiles import TailDocument
from riskpred.results.tail.study import TailStudyDocument

SHOWN_HORIZONS = 4
# The headings of the lines, in their order
GROUPS = ("Safety", "Forecast", "Life", "Warranty terms", "Recall plans", "Alarms", "Parts", "Data")
SAFETY, FORECAST, LIFE, TERMS, PLANS, ALARMS, PARTS, DATA = GROUPS
LIFE_LEVEL = 0.95
ALARM_KINDS = {"builds": "recent builds", "recent": "recent reports"}


@dataclass(frozen=True)
class Figure:
    value: float | None
    said: str
    interval: str = ""
    shown: bool = True  # else only where the other side shows this line
    group: str = FORECAST
    lower: float | None = None  # the interval's ends
    upper: float | None = None
    level: float | None = None  # of the interval
    unit: str = ""  # such as a currency
    span: str = ""  # its horizon, if its label does not give that
    is_share: bool = False
    is_extrapolated: bool = False
    leads: bool = False  # it is part of the run's headline


Lines = dict[str, Figure]


def _estimate(
    value: float | None,
    said: str,
    ends: Sequence[float | None],
    level: float,
    bounds: str,
    **more: Any,
) -> Figure:
    interval = "" if bounds == wording.NONE else f"{wording.level(level)}: {bounds}"
    return Figure(value, said, interval, lower=ends[0], upper=ends[-1], level=level, **more)


def _count(value: float | None, ends: Sequence[float], level: float, **more: Any) -> Figure:
    return _estimate(value, wording.expected(value), ends, level, wording.interval(ends), **more)


def _money(cost: ReportCost | Reserve | Cost, level: float, span: str = "", **more: Any) -> Figure:
    value, ends, currency = cost["expected"], cost["interval"], cost["currency"]
    said = wording.in_currency(wording.money(value), currency)
    bounds = wording.interval(ends, wording.money)
    return _estimate(value, said, ends, level, bounds, unit=currency or "", span=span, **more)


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
    return {label: Figure(needed, wording.exact(needed), sure, group=group, span=span)}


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
                    is_extrapolated=term["extrapolated"],
                    group=TERMS,
                    unit=money or "",
                )
    return lines


def asks_for_lives(config: FieldConfig) -> bool:
    life = config.forecast.life
    return bool(life and (life.probabilities or life.ages))


def life_lines(rows: Sequence[GroupLifeRow], unit: str) -> Lines:
    """As in the report, a life that lies beyond the data gets no estimate."""
    lines = {}
    for row in rows:
        of = f"{row['column']} {row['level']}: " if row["column"] else ""
        ends, share = row["interval"], row["probability"]
        if row["interval_of"] == "probability":
            label = f"Failed by {wording.duration(row['age'] or 0, unit)}"
            bounds = wording.interval(ends, wording.percent)
            said = wording.percent(share)
            figure = _estimate(
                share,
                said,
                ends,
                LIFE_LEVEL,
                bounds,
                group=LIFE,
                is_share=True,
                is_extrapolated=row["extrapolated"],
            )
        else:
            label = f"B{100 * (share or 0):.6g} life ({wording.plural(unit)})"
            said, bounds = wording.number(row["age"]), wording.interval(ends, wording.number)
            figure = _estimate(row["age"], said, ends, LIFE_LEVEL, bounds, group=LIFE)
            if row["extrapolated"]:
                figure = Figure(None, "beyond the data", group=LIFE)
        lines[of + label] = figure
    return lines


def data_lines(data: DataSection) -> Lines:
    counts = {"Units": data["units"], "Failures reported": data["failures"]}
    return {label: Figure(x, wording.exact(x), group=DATA) for label, x in counts.items()}


def _level(risk: RiskSection | PlanRisk, **more: Any) -> Figure:
    level, upper = risk["level"], risk["level_upper"]
    said = wording.capitalised(level) if level else wording.NONE
    return Figure(None, said, f"at the upper bound: {upper}", **more)


def risk_lines(risk: RiskSection | None) -> Lines:
    if risk is None:
        return {}
    lines = {"Risk level": _level(risk, group=SAFETY, leads=True)} if risk["level_upper"] else {}
    serving, sold = "an unremedied unit in service", "a unit sold"
    named: list[tuple[str, UnitRisk | None]] = [(serving, risk["in_service"]), (sold, risk)]
    for of, worst in ((serving, risk["worst_in_service"]), (sold, risk["worst"])):
        if worst:  # which may be what sets the level
            group = wording.shortened(worst["group"], 80)
            named.append((f"{of}, in the worst group ({group})", worst))
    for of, own in named:
        if own:
            chance, upper = own["per_unit"], own["per_unit_upper"]
            bound = f"upper bound: {wording.one_in(upper)}"
            figure = Figure(
                chance, wording.one_in(chance), bound, group=SAFETY, upper=upper, is_share=True
            )
            lines[f"Chance of harm from {of}"] = figure
    return lines


def recall_lines(rows: Sequence[RecallRow], level: float, unit: str) -> Lines:
    if len(rows) == 1 and rows[0]["harms"] is None:
        return {}  # no action, with nothing to weigh it against
    lines = {}
    for row in rows:
        name, span = wording.capitalised(row["name"]), wording.duration(row["horizon"], unit)
        if row is rows[0] and any(x["under_way"] for x in rows):
            name = "No further action"
        # The first row's failures and harms are those of a plan under way too.
        amounts = {} if row["under_way"] else {"failures": row["failures"], "harms": row["harms"]}
        for what, x in amounts.items():
            if x:
                figure = _count(x["expected"], x["interval"], level, group=PLANS, span=span)
                lines[f"{name}: {what}"] = figure
        if progress := row["progress"]:
            share, ends = progress["completion"]["expected"], progress["completion"]["interval"]
            bounds = wording.interval(ends, wording.percent)
            lines[f"{name}: share remedied in the end"] = _estimate(
                share, wording.percent(share), ends, level, bounds, group=PLANS, is_share=True
            )
        if row["cost"]:
            lines[f"{name}: cost"] = _money(row["cost"], level, span, group=PLANS)
        if (risk := row["risk"]) and risk["level_upper"] and not row["under_way"] and len(rows) > 1:
            lines[f"{name}: risk level after"] = _level(risk, group=PLANS)
    return lines


def percentile_lines(document: TailDocument) -> Lines:
    lines, level, unit = {}, wording.level(document["bound_level"]), document["unit"]
    for group in document["groups"]:
        name = f"{group['name']}: " if len(document["groups"]) > 1 else ""
        for row in group["percentiles"]:
            label, bound = name + wording.percentile(row["probability"]), row["lower_bound"]
            lines[label] = Figure(row["estimate"], _strength(row["estimate"], unit), unit=unit)
            if bound is not None:
                label += f", {level} lower bound"
                label += f" ({row['basis']}-basis)" if row["basis"] else ""
                is_first = not any(x.leads for x in lines.values())
                lines[label] = Figure(bound, _strength(bound, unit), unit=unit, leads=is_first)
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
    data: DataSection
    forecast: list[ForecastRow]
    reserve: Reserve | None
    spares: Spares | None
    terms: list[PricedTerm]
    recall: list[RecallRow]
    risk: RiskSection | None


def assess_lines(document: AssessDocument) -> Lines:
    asked = asks_for_lives(field_config(document))
    lives = life_lines(document["life_by_group"] if asked else [], document["time_unit"])
    return assessed_lines(document) | lives


def assessed_lines(document: Assessed) -> Lines:
    level, unit, cost = document["level"], document["time_unit"], document["forecast"][-1]["cost"]
    span = wording.duration(document["forecast"][-1]["horizon"], unit)
    return (
        risk_lines(document["risk"])
        | forecast_lines(document["forecast"], level, unit)
        | reserve_lines(document["reserve"], level)
        | spares_lines(document["spares"], span)
        | term_lines(document["terms"], level, unit, cost["currency"] if cost else None)
        | recall_lines(document["recall"], level, unit)
        | data_lines(document["data"])
    )


def portfolio_lines(document: PortfolioDocument) -> Lines:
    level, unit, alarms = document["level"], document["time_unit"], document["alarms"]
    span = wording.duration(document["forecast"][-1]["horizon"], unit)
    lines = forecast_lines(document["forecast"], level, unit)
    lines |= reserve_lines(document["reserve"], level)
    count = Figure(None, wording.exact(len(alarms)), group=ALARMS, leads=bool(alarms))
    lines["Alarms"] = count
    for alarm in alarms:
        seen = round(alarm["observed"])
        said = wording.worded(wording.counted(seen, "report"), seen)
        expected = f"{wording.expected(alarm['expected'])} expected"
        label = f"{alarm['mode']}: alarm on {ALARM_KINDS[alarm['kind']]}"
        lines[label] = Figure(None, said, expected, group=ALARMS)
    for part in document["modes"]:
        name = part["mode"]
        if not part["fitted"]:
            lines[f"{name}: further reports"] = Figure(None, "no estimate", group=PARTS, span=span)
            continue
        lines[f"{name}: further reports"] = _count(
            part["expected"], part["integrated"], level, group=PARTS, span=span
        )
        if part["reserve"]:
            lines[f"{name}: reserve"] = _money(part["reserve"], level, group=PARTS)
        elif part["cost"]:
            lines[f"{name}: cost"] = _money(part["cost"], level, span, group=PARTS)
        lines |= spares_lines(part["spares"], span, name, PARTS)
    lines |= data_lines(document["data"])
    since = document["previous"]["total"] if document["previous"] else None
    if since and since["observed"] is not None and since["interval"]:
        seen = since["observed"]
        lines["Reported since the earlier run"] = Figure(seen, wording.exact(seen), group=DATA)
        lines["Forecast for that time"] = _count(
            since["expected"], since["interval"], level, group=DATA
        )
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
        lines[f"{label}: share that held"] = Figure(held, wording.percent(held), is_share=True)
    return lines


def lines_of(document: SavedDocument) -> Lines:
    lines: Lines = resolve_name(command_of(document).lines)(document)
    return lines
