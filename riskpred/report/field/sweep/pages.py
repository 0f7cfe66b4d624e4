"""The words and tables of a sweep's report."""

from collections.abc import Callable, Sequence

from riskpred.report import blocks
from riskpred.report.blocks import Block, Pages, figure, heading, note, table, text
from riskpred.report.field import words
from riskpred.report.reconciliation import provenance
from riskpred.report.sections import PARAMETER_NAMES
from riskpred.results import wording
from riskpred.results.common import FitSection, Parameter, ParameterName
from riskpred.results.config import field_config
from riskpred.results.field.decision import RiskSection
from riskpred.results.field.sweep import FittedCell, SensitivityRow, SweepCell, SweepDocument
from riskpred.results.wording import exact, expected, in_currency, interval, money, number

MOST_ON_PAGE_ONE = 8
MOST_CELLS = 40
LISTED_OF_MANY = 20
ORDINARY = "treat as ordinary a batch that stands out"


def sweep_pages(document: SweepDocument) -> Pages:
    listed = _listed_cells(document)
    return Pages(
        words.subtitle(document, "Sensitivity to assumptions", not is_swept(document, "where")),
        _summary(document),
        [
            *([] if _risks_on_page_one(document) else _risk_section(document, listed)),
            *_forecasts(document),
            *_pooled(document),
            *_heat(document),
            *_plans(document, listed),
        ],
        [*_cells(document, listed), *provenance(document)],
    )


def is_swept(document: SweepDocument, key: str) -> bool:
    """Whether any cell sets this key, by a dotted name or inside a block."""
    return any(key in str(cell["settings"]) for cell in document["cells"])


def fitted_cells(document: SweepDocument) -> list[FittedCell]:
    return [cell for cell in document["cells"] if cell["fitted"]]


def cell_label(document: SweepDocument, cell: SweepCell) -> str:
    """The scenario's name and the grid's values."""
    sweep = field_config(document).sweep
    assert sweep is not None
    grid = sweep.grid
    varied = {k: v for k, v in cell["settings"].items() if k in grid and len(grid[k]) > 1}
    return wording.cell(varied, cell["scenario"]) or "the only cell"


def ranking_on_page_one(document: SweepDocument) -> dict[str, list[SensitivityRow]]:
    """One or two outcomes that the keys move, by name, each with its rows, widest first.

    With harms, they are the one outcome. Plans are left out if a batch stands out.
    """
    harms = document["diagnostics"]["harms"]
    if harms and harms[0]["highest"] > harms[0]["lowest"]:
        return {"harms": harms}
    by_outcome: dict[str, list[SensitivityRow]] = {}
    for row in document["sensitivity"]:
        if row["plan"] is None or not _warns(document, "batch_stands_out"):
            by_outcome.setdefault(outcome_name(row["plan"]), []).append(row)
    moved = [(name, x) for name, x in by_outcome.items() if x[0]["highest"] > x[0]["lowest"]]
    return dict(moved[:2])


def value_name(key: str, said: str, most: int) -> str:
    return wording.shortened(wording.setting_of(key, said), most)


def _warns(document: SweepDocument, code: str) -> bool:
    return any(item["code"] == code for item in document["warnings"])


def outcome_name(plan: str | None) -> str:
    return "reports" if plan is None else f"failures under “{wording.shortened(plan, 30)}”"


def _summary(document: SweepDocument) -> list[Block]:
    cells = fitted_cells(document)
    worst = max(cells, key=_conservatism)
    lasts = [cell["forecast"][-1] for cell in cells]
    span = "by each one’s horizon"
    if len({last["horizon"] for last in lasts}) == 1:
        span = f"in {words.coming(lasts[0], document['time_unit'])}"
    spread = _spread([last["expected"] for last in lasts], expected)
    bound = exact(worst["forecast"][-1]["planning_bound"])
    name = "planning bound" if words.has_own_bound(lasts) else "upper bound"
    facts = [(spread or wording.NONE, "further reports expected"), (bound, f"highest {name}")]
    if pooled := document["pooled"]:
        facts.append(
            (interval(pooled[-1]["integrated"]), f"pooled {words.interval_name(document)}")
        )
    label = wording.shortened(cell_label(document, worst), 160)
    highest = _riskiest(document) or [f"The {name} on the reports is highest with {label}."]
    said = []
    ranking = ranking_on_page_one(document)
    for outcome, (top, *_) in ranking.items():
        low = value_name(top["key"], top["lowest_at"], 60)
        high = value_name(top["key"], top["highest_at"], 60)
        said.append(
            f"What matters most for the {outcome} is "
            f"{wording.setting_name(top['key'])}: on average {expected(top['lowest'])} if it is "
            f"{low}, against {expected(top['highest'])} if it is {high}."
        )
    found = [
        blocks.lead(_answer(document, span, spread)),
        blocks.facts(*facts),
        blocks.points("Which assumptions matter", [*said, *highest]),
        figure("tornado" if ranking else "forecasts"),
    ]
    if ranking:
        found += [
            note(
                "Each bar spans one assumption’s values, averaged over the others. The longest is "
                "the assumption to go and check. Assumptions that were not swept are not covered."
            ),
        ]
    if _risks_on_page_one(document):
        found += _risks(document, document["cells"])
    return found + _limits(document)


def _answer(document: SweepDocument, span: str, reports: str) -> str:
    """The sentence on harms, else on cost, else on the reports, whose spread is given."""
    cells = fitted_cells(document)
    sets = f"{wording.counted(len(cells), 'set')} of assumptions"
    harms = _spread([x["expected"] for c in cells if (x := c["recall"][0]["harms"])], expected)
    costs = [cost for cell in cells if (cost := cell["forecast"][-1]["cost"])]
    level = _levels(document)
    if harms:
        said = f"Over {sets}, expect {harms} harms {span} with no further action"
        return f"{said}; {level}." if level else f"{said}."
    if not reports:
        return f"With no failures, the {sets} give bounds only{f'; {level}' * bool(level)}."
    if len(costs) == len(cells) and len({cost["currency"] for cost in costs}) == 1:
        spread = in_currency(_spread([x["expected"] for x in costs], money), costs[0]["currency"])
        return f"Over {sets}, the failure reports {span} are expected to cost {spread}."
    return f"Over {sets}, expect {reports} more failure reports {span}."


def _spread(values: list[float | None], form: Callable[[float | None], str]) -> str:
    """From the least to the greatest, or one value if they read the same. Empty with none."""
    if not (known := [value for value in values if value is not None]):
        return ""
    low, high = min(known), max(known)
    return form(low) if form(low) == form(high) else interval([low, high], form)


# --------------------------------------------------------------------------------------------------
# The risk under each set of assumptions.


def _with_risk(cells: Sequence[SweepCell]) -> list[tuple[FittedCell, RiskSection]]:
    """The cells that have a risk, the highest first."""
    found = [(cell, cell["risk"]) for cell in cells if cell["fitted"] and cell["risk"]]
    return sorted(found, key=lambda pair: -_highest_risk(pair[1]))


def _highest_risk(risk: RiskSection) -> float:
    parts = (risk, risk["in_service"], risk["worst"], risk["worst_in_service"])
    return max(x["per_unit"] or x["per_unit_upper"] for x in parts if x)


def _levels(document: SweepDocument) -> str:
    """The clause that names every level reached. It is empty with none, or if it could mislead."""
    risks = [risk for _, risk in reversed(_with_risk(document["cells"]))]
    levels = list(dict.fromkeys(f"“{x['level']}”" for x in risks if x["level"]))
    upper = list(dict.fromkeys(f"“{x['level_upper']}”" for x in risks if x["level_upper"]))
    if not upper or _warns(document, "batch_stands_out"):
        return ""
    if not levels:
        return f"at its upper bound, the risk level is {wording.listed(upper, 'or')}"
    said = f"the risk level is {wording.listed(levels, 'or')}"
    if beyond := [level for level in upper if level not in levels]:
        said += f", and reaches {wording.listed(beyond, 'or')} at the upper bound"
    return said


def _riskiest(document: SweepDocument) -> list[str]:
    risks = _with_risk(document["cells"])
    if len({_highest_risk(risk) for _, risk in risks}) < 2 or _warns(document, "batch_stands_out"):
        return []
    cell, risk = risks[0]
    label = wording.shortened(cell_label(document, cell), 160)
    chance = wording.one_in(_highest_risk(risk))
    return [f"A unit’s risk of harm is highest with {label}: {chance}."]


def _risks_on_page_one(document: SweepDocument) -> bool:
    return len(document["cells"]) <= MOST_ON_PAGE_ONE and not _warns(document, "batch_stands_out")


def _risk_section(document: SweepDocument, cells: list[SweepCell]) -> list[Block]:
    found = _risks(document, cells)
    return [heading("The risk"), *found] if found else []


def _risks(document: SweepDocument, cells: list[SweepCell]) -> list[Block]:
    every = _with_risk(document["cells"])
    rows = [
        [
            cell_label(document, cell),
            words.amount(cell["recall"][0]["harms"]),
            wording.one_in(_highest_risk(risk)),
            risk["level"] or wording.NONE,
            risk["level_upper"] or wording.NONE,
        ]
        for cell, risk in every[: len(cells)]
    ]
    if not rows:
        return []
    said = (
        "With no further action, the highest risk first. The risk is the highest for a unit, in "
        "service or over its whole life, and takes in the worst group. An authority "
        "may presume a serious risk whatever a matrix gives."
    )
    if any(risk["per_unit"] is None for _, risk in every):
        said += " With no failures, the risk is an upper bound."
    if len(rows) < len(every):
        said += f" These are the first {len(rows)} of {len(every):,}; the workbook has all."
    if _warns(document, "batch_stands_out"):
        said = f"At a steady rate, these figures {ORDINARY}, whose risk may be far higher. {said}"
    header = ["Assumptions", "Harms to come", "Risk of harm", "Risk level", "At the upper bound"]
    return [table(header, rows), note(said)]


# --------------------------------------------------------------------------------------------------
# The limits of the forecasts, and the other pages.


def _limits(document: SweepDocument) -> list[Block]:
    cells = fitted_cells(document)
    steady = sum(not cell["varies"] for cell in cells)
    said = []
    if steady == len(cells):
        said.append(f"The intervals and bounds assume {words.STEADY}.")
    elif steady:
        said.append(
            f"In {steady:,} of the {len(cells):,} sets, the intervals and bounds assume "
            f"{words.STEADY}; in the others the rate may vary."
        )
    if _warns(document, "batch_stands_out") and any(cell["recall"][1:] for cell in cells):
        said.append(
            f"The figures for the recall plans are left off this page: they {ORDINARY}, and so "
            "could mislead. They are under “Recall plans”."
        )
    return [text(" ".join(said))] if said else []


def _conservatism(cell: FittedCell) -> tuple[float, float]:
    last = cell["forecast"][-1]
    return last["planning_bound"], last["expected"] or 0.0


def _forecasts(document: SweepDocument) -> list[Block]:
    """The chart of every cell's forecast, unless page one has it for want of a ranking."""
    return [heading("The forecasts"), figure("forecasts")] if ranking_on_page_one(document) else []


def _pooled(document: SweepDocument) -> list[Block]:
    if not document["pooled"]:
        return []
    rows = [
        [
            words.ahead(x, document["time_unit"]),
            expected(x["expected"]),
            interval(x["integrated"]),
        ]
        for x in words.spread_horizons(document["pooled"], document["time_unit"], 6)
    ]
    level = wording.level(document["level"])
    weights = "prior weight times exp(−AIC/2)."
    if _warns(document, "pooled_by_priors"):
        weights = "their prior weights alone: the data do not weigh them."
    elif any(cell["varies"] for cell in document["cells"] if cell["fitted"]):
        weights = (
            "prior weight times evidence. That is exp(−AIC/2) of the steady fit, times what a rate "
            "that varies gains over it."
        )
    return [
        heading("The pooled forecast"),
        text(
            f"The cells’ forecasts, mixed in proportion to {weights} It covers the "
            "uncertainty about which of these assumptions holds."
        ),
        table(["Further reports within", "Expected", f"{level} interval"], rows),
    ]


def _heat(document: SweepDocument) -> list[Block]:
    if not (heat := document["diagnostics"]["heat"]):
        return []
    rows = heat["values"]
    if all(row == rows[0] for row in rows) or all(len(set(row)) == 1 for row in rows):
        return []  # one of the two makes no difference
    caption = f"Expected {outcome_name(heat['plan'])} by the horizon."
    if len(document["diagnostics"]["factors"]) > 2:
        caption += " The two keys that matter most, averaged over the others."
    if heat["plan"] is not None and _warns(document, "batch_stands_out"):
        caption += f" These figures {ORDINARY}."
    return [heading("Two assumptions together"), figure("heat_map", caption)]


def _listed_cells(document: SweepDocument) -> list[SweepCell]:
    """All the cells or, of many, those with the highest bounds."""
    if len(document["cells"]) <= MOST_CELLS:
        return document["cells"]
    return list(reversed(sorted(fitted_cells(document), key=_conservatism)[-LISTED_OF_MANY:]))


def _which(document: SweepDocument, cells: list[SweepCell]) -> list[Block]:
    if len(cells) == len(document["cells"]):
        return []
    return [text(f"The {len(cells)} cells with the highest bounds; the workbook has all.")]


def _cells(document: SweepDocument, cells: list[SweepCell]) -> list[Block]:
    labelled = [(cell_label(document, cell), cell) for cell in cells]
    return [
        heading("The fits"),
        *_which(document, cells),
        *_fits_table(document, cells),
        *cell_costs(labelled),
        *cell_warnings(labelled),
    ]


def _plans(document: SweepDocument, cells: list[SweepCell]) -> list[Block]:
    plans = [(cell, plan) for cell in cells if cell["fitted"] for plan in cell["recall"][1:]]
    if not plans:
        return []
    header = ["Cell", "Plan", "Failures to come", "Failures averted"]
    if with_harms := any(plan["harms"] for _, plan in plans):
        header[2:] = ["Harms to come", "Harms averted", "Risk level after"]
    rows = []
    for cell, plan in plans:
        outcomes = [words.amount(plan["failures"]), words.amount(plan["failures_averted"])]
        if with_harms:
            outcomes = [words.amount(plan["harms"]), words.amount(plan["harms_averted"])]
            outcomes.append(words.level_after(plan))
        rows.append([cell_label(document, cell), plan["name"], *outcomes])
    found = [heading("Recall plans"), *_which(document, cells)]
    if _warns(document, "batch_stands_out"):
        caveat = (
            f"At a steady rate, these figures {ORDINARY}. A recall there may avert far more "
            "than is shown, and one elsewhere far less. Do not choose between plans by them."
        )
        found.append(text(caveat))
    return [*found, table(header, rows, words=2)]


def _fits_table(document: SweepDocument, cells: list[SweepCell]) -> list[Block]:
    fitted = fitted_cells(document)
    fits = [fit for fit in map(_own_fit, fitted) if fit]
    names: list[ParameterName] = ["mu", "sigma"]
    if all("shape" in fit["parameters"] for fit in fits):
        names = ["shape", "scale"]
    header = ["Cell"]
    with_bound = words.has_own_bound(cell["forecast"][-1] for cell in fitted)
    said = "The last columns are the further reports at the horizon, with their prediction interval"
    said += " and the planning bound." if with_bound else "."
    if fits:
        header += [*(PARAMETER_NAMES[name] for name in names), "Log-lik."]
        said = f"Standard errors are in brackets. {said}"
    if 0 < len(fits) < len(fitted):
        said += " A rate that varies has no one set of parameters."
    header += ["Weight", "Expected", "Interval", *["Bound"] * with_bound]
    rows = []
    for cell in cells:
        row = [cell_label(document, cell)]
        if not cell["fitted"]:
            row += ["no estimate", *[wording.NONE] * (len(header) - 2)]
        elif fits:
            row += _fit_cells(_own_fit(cell), names) + _forecast_cells(cell)
        else:
            row += _forecast_cells(cell)
        rows.append(row[: len(header)])
    return [table(header, rows), note(said)]


def _own_fit(cell: FittedCell) -> FitSection | None:
    """The cell's fit, or None if its rate varies: the forecast then does not rest on that fit."""
    return None if cell["varies"] else cell["fit"]


def _fit_cells(fit: FitSection | None, names: list[ParameterName]) -> list[str]:
    if fit is None:
        return [wording.NONE] * (len(names) + 1)
    return [
        *(_with_error(fit["parameters"][name]) for name in names),
        wording.fixed(fit["log_likelihood"], 3),
    ]


def _forecast_cells(cell: FittedCell) -> list[str]:
    last = cell["forecast"][-1]
    return [
        wording.percent(round(cell["weight"], 5), 2)
        if cell["weight"] is not None
        else wording.NONE,
        expected(last["expected"]),
        interval(last["interval"]),
        exact(last["planning_bound"]),
    ]


def _with_error(parameter: Parameter) -> str:
    said = number(parameter["estimate"], 4)
    error = parameter["std_error"]
    return wording.worded(f"{said} ({number(error)})", said) if error else said


# --------------------------------------------------------------------------------------------------
# The costs and the warnings of a sweep's cells. Each cell comes with its label.

MOST_NAMED = 8  # cells, beside one warning


def cell_costs(cells: list[tuple[str, SweepCell]]) -> list[Block]:
    rows = []
    for label, cell in cells:
        if cell["fitted"] and (cost := cell["forecast"][-1]["cost"]):
            currency = cost["currency"]
            said = (
                money(cost["expected"]),
                interval(cost["interval"], money),
                money(cost["planning_bound"]),
            )
            rows.append([label, *(in_currency(amount, currency) for amount in said)])
    if not rows:
        return []
    with_bound = words.has_own_bound(cell["forecast"][-1] for _, cell in cells if cell["fitted"])
    header = ["Cell", "Expected", "Interval", *["Bound"] * with_bound]
    rows = [row[: len(header)] for row in rows]
    return [heading("Cost of the reports by the horizon"), table(header, rows)]


def cell_warnings(cells: list[tuple[str, SweepCell]]) -> list[Block]:
    """The table of every distinct warning, with the cells that have it."""
    labels: dict[str, list[str]] = {}
    for label, cell in cells:
        said = [x["message"] for x in cell["warnings"]] if cell["fitted"] else [cell["error"]]
        for message in said:
            labels.setdefault(message, []).append(label)
    if not labels:
        return []
    rows = [[_named(named, len(cells)), message] for message, named in labels.items()]
    return [heading("The cells’ warnings"), table(["Cells", "Warning"], rows, words=2)]


def _named(labels: list[str], cells: int) -> str:
    if len(labels) == cells:
        return "All"
    named = [wording.shortened(label, 160) for label in labels[:MOST_NAMED]]
    if len(labels) > MOST_NAMED:
        named.append(f"and {len(labels) - MOST_NAMED:,} more")
    return "\n".join(named)
