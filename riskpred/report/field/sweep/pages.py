"""The words and tables of a sweep's report."""

from riskpred.report import blocks
from riskpred.report.blocks import Block, Pages, figure, heading, note, table, text
from riskpred.report.field import words
from riskpred.report.reconciliation import provenance
from riskpred.report.sections import PARAMETER_NAMES
from riskpred.results import wording
from riskpred.results.common import FitSection, Parameter, ParameterName
from riskpred.results.config import field_config
from riskpred.results.field.sweep import FittedCell, SensitivityRow, SweepCell, SweepDocument
from riskpred.results.wording import exact, expected, in_currency, interval, money, number

MOST_CELLS = 120
LISTED_OF_MANY = 40
ORDINARY = "treat as ordinary a batch that stands out"


def sweep_pages(document: SweepDocument) -> Pages:
    return Pages(
        words.subtitle(document, "Sensitivity to assumptions", not is_swept(document, "where")),
        _summary(document),
        [*_pooled(document), *_heat(document), *_cells(document), *provenance(document)],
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


def ranking_on_page_one(document: SweepDocument) -> list[SensitivityRow]:
    """The sensitivity rows for page one. Plans are left out if a batch stands out."""
    rows = document["sensitivity"]
    if _warns(document, "batch_stands_out"):
        return [row for row in rows if row["plan"] is None]
    return rows


def value_name(key: str, said: str, most: int) -> str:
    return wording.shortened(wording.setting_of(key, said), most)


def _warns(document: SweepDocument, code: str) -> bool:
    return any(item["code"] == code for item in document["warnings"])


def outcome_name(plan: str | None) -> str:
    return "reports" if plan is None else f"failures under “{wording.shortened(plan, 30)}”"


def _summary(document: SweepDocument) -> list[Block]:
    cells = fitted_cells(document)
    lasts = [cell["forecast"][-1] for cell in cells]
    worst = max(cells, key=_conservatism)
    bound = exact(worst["forecast"][-1]["planning_bound"])
    span = "by each one’s horizon"
    if len({last["horizon"] for last in lasts}) == 1:
        span = f"in the next {words.ahead(lasts[0], document['time_unit'])}"
    counts = [last["expected"] for last in lasts if last["expected"] is not None]
    spread = interval([min(counts), max(counts)], expected) if counts else wording.NONE
    sets = wording.counted(len(cells), "set")
    if counts:
        overall = (
            f"Over {sets} of assumptions, the expected further reports {span} range from {spread}."
        )
    else:
        overall = f"With no failures, the {sets} of assumptions give bounds only."
    said = [
        overall,
        f"The most conservative is {wording.shortened(cell_label(document, worst), 160)}, with a "
        f"planning bound of {bound}.",
    ]
    ranking = ranking_on_page_one(document)
    for top in _widest_by_outcome(ranking)[:2]:
        low = value_name(top["key"], top["lowest_at"], 60)
        high = value_name(top["key"], top["highest_at"], 60)
        said.append(
            f"What matters most for the {outcome_name(top['plan'])} is "
            f"{wording.setting_name(top['key'])}: on average {expected(top['lowest'])} if it is "
            f"{low}, against {expected(top['highest'])} if it "
            f"is {high}."
        )
    facts = [(spread, "expected, over all cells"), (bound, "highest planning bound")]
    if pooled := document["pooled"]:
        level = wording.level(document["level"])
        facts.append((interval(pooled[-1]["integrated"]), f"pooled {level} interval"))
    found = [blocks.lead(" ".join(said)), blocks.facts(*facts), figure("forecasts")]
    if ranking:
        found += [
            figure("tornado"),
            note(
                "Each bar spans one assumption’s values, averaged over the others. The longest is "
                "the assumption to go and check. Assumptions that were not swept are not covered."
            ),
        ]
    return found + _limits(document)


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
    else:
        said.append("In every set of assumptions, the rate may vary.")
    if _warns(document, "batch_stands_out") and any(cell["recall"][1:] for cell in cells):
        said.append(
            f"The figures for the recall plans are left off this page: they {ORDINARY}, and so "
            "could mislead. They are under “Recall plans” in the report’s details."
        )
    return [text(" ".join(said))]


def _widest_by_outcome(rows: list[SensitivityRow]) -> list[SensitivityRow]:
    """The key that matters most for each outcome on which any key has an effect."""
    widest: dict[str | None, SensitivityRow] = {}
    for row in rows:  # each outcome's rows come widest first
        widest.setdefault(row["plan"], row)
    return [row for row in widest.values() if row["highest"] > row["lowest"]]


def _conservatism(cell: FittedCell) -> tuple[float, float]:
    last = cell["forecast"][-1]
    return last["planning_bound"], last["expected"] or 0.0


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
            f"The cells’ integrated distributions, mixed in proportion to {weights} It covers the "
            "uncertainty about which of these assumptions holds."
        ),
        table(["Further reports within", "Expected", f"{level} interval"], rows),
    ]


def _heat(document: SweepDocument) -> list[Block]:
    if not (heat := document["diagnostics"]["heat"]):
        return []
    caption = f"Expected {outcome_name(heat['plan'])} by the horizon."
    if len(document["diagnostics"]["factors"]) > 2:
        caption += " The two keys that matter most, averaged over the others."
    if heat["plan"] is not None and _warns(document, "batch_stands_out"):
        caption += f" These figures {ORDINARY}."
    return [heading("Two assumptions together"), figure("heat_map", caption)]


def _cells(document: SweepDocument) -> list[Block]:
    found = [heading("The fits")]
    cells = document["cells"]
    fitted = fitted_cells(document)
    if len(cells) > MOST_CELLS:
        cells = list(reversed(sorted(fitted, key=_conservatism)[-LISTED_OF_MANY:]))
        said = f"The {LISTED_OF_MANY} cells with the highest planning bounds; cells.csv has all."
        found.append(text(said))
    found += _fits_table(document, cells)
    labelled = [(cell_label(document, cell), cell) for cell in cells]
    found += [*cell_costs(labelled), *cell_warnings(labelled)]
    plans = [
        [
            cell_label(document, cell),
            plan["name"],
            words.amount(plan["failures"]),
            words.amount(plan["failures_averted"]),
        ]
        for cell in cells
        if cell["fitted"]
        for plan in cell["recall"][1:]
    ]
    if plans:
        header = ["Cell", "Plan", "Failures to come", "Failures averted"]
        found.append(heading("Recall plans"))
        if _warns(document, "batch_stands_out"):
            caveat = (
                f"At a steady rate, these figures {ORDINARY}. A recall there may avert far more "
                "than is shown, and one elsewhere far less. Do not choose between plans by them."
            )
            found.append(text(caveat))
        found.append(table(header, plans, words=2))
    return found


def _fits_table(document: SweepDocument, cells: list[SweepCell]) -> list[Block]:
    fitted = fitted_cells(document)
    fits = [fit for fit in map(_own_fit, fitted) if fit]
    names: list[ParameterName] = ["mu", "sigma"]
    if all("shape" in fit["parameters"] for fit in fits):
        names = ["shape", "scale"]
    header = ["Cell"]
    said = (
        "The last three columns are the further reports at the horizon, their prediction interval "
        "and the planning bound."
    )
    if fits:
        header += [*(PARAMETER_NAMES[name] for name in names), "Log-lik."]
        said = f"Standard errors are in brackets. {said}"
    if 0 < len(fits) < len(fitted):
        said += " A rate that varies has no one set of parameters."
    header += ["Weight", "Expected", "Interval", "Bound"]
    rows = []
    for cell in cells:
        row = [cell_label(document, cell)]
        if not cell["fitted"]:
            row += ["no estimate", *[wording.NONE] * (len(header) - 2)]
        elif fits:
            row += _fit_cells(_own_fit(cell), names) + _forecast_cells(cell)
        else:
            row += _forecast_cells(cell)
        rows.append(row)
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
    header = ["Cell", "Expected", "Interval", "Bound"]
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
