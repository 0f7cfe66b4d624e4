"""Tables and phrases that the reports of the field commands share."""

from collections.abc import Callable

from riskpred.config.field import spread
from riskpred.report import blocks
from riskpred.report.blocks import Block
from riskpred.report.reconciliation import NEVADA_AGES
from riskpred.results import wording
from riskpred.results.document import Document, Row
from riskpred.results.wording import duration, exact, interval, number

PARAMETER_NAMES = {
    "shape": "Shape β",
    "scale": "Scale η",
    "mu": "Location μ",
    "sigma": "Spread σ",
    "defective_fraction": "Defective fraction",
}


def subtitle(document: Document, what: str) -> str:
    freeze = document["freeze_date"]
    return f"{what} · " + (
        f"data frozen on {freeze}" if freeze else "times count from the data freeze"
    )


def ahead(row: Row, unit: str) -> str:
    return duration(row["horizon"], unit) + (f" ({row['date']})" if row.get("date") else "")


def assumptions(document: Document) -> list[list[str]]:
    """Each part of the model, with whether it was assumed or estimated."""
    model, unit = document["config"]["model"], document["time_unit"]
    family = wording.capitalised(wording.family(model["failure"]["distribution"]))
    rows = [["Failure ages", f"{family} distribution", "assumed"]]
    if fit := document.get("fit"):
        values = {name: number(x["estimate"]) for name, x in fit["parameters"].items()}
        if "shape" in values:
            said = f"shape {values['shape']}, scale {values['scale']} {wording.plural(unit)}"
        else:
            said = f"μ {values['mu']}, σ {values['sigma']} (of log age)"
        rows.append(["Its parameters", said, "estimated"])
    said = "none: units stay in service until they fail"
    if given := model["retirement"]:
        width = f"shape {exact(given['shape'])}" if given["shape"] else f"sd {exact(given['sd'])}"
        name = wording.capitalised(wording.family(given["distribution"]))
        said = f"{name}, mean {duration(given['mean'], unit)}, {width}"
    rows.append(["Retirement", said, "assumed"])
    basis = "estimated" if model["delay"] and model["delay"]["estimate"] else "assumed"
    delay = {row["delay"]: row["probability"] for row in document["delay"]}
    rows.append(["Reporting delay", _wait(delay, unit), basis])
    if model["sales_lag"]:
        rows.append(["Sales lag", _wait(spread(model["sales_lag"]["pmf"]), unit), "assumed"])
    rows += [
        ["Nevada ages", NEVADA_AGES[x["ages"]], "assumed"]
        for x in document["inputs"]
        if "ages" in x
    ]
    return rows


def _wait(pmf: dict[float, float], unit: str) -> str:
    longest, mean = max(pmf), sum(wait * mass for wait, mass in pmf.items())
    return f"mean {number(mean, 2)}, at most {duration(longest, unit)}" if longest else "none"


def assumptions_table(document: Document) -> Block:
    return blocks.table(["Assumptions", "", "Basis"], assumptions(document), words=3)


def parameters_table(fit: Row, level: float) -> Block:
    def figure(value: float | None) -> str:
        return number(value, 4)

    rows = [
        [PARAMETER_NAMES[name], figure(x["estimate"]), number(x["std_error"])]
        + [interval(x[kind], figure) if x["std_error"] else wording.NONE for kind in ["wald"]]
        + [
            "fixed"
            if x["profile"][0] == x["profile"][1] == x["estimate"]
            else interval(x["profile"], figure)
        ]
        for name, x in fit["parameters"].items()
    ]
    share = wording.level(level)
    header = ["Parameter", "Estimate", "Standard error", f"{share} Wald", f"{share} profile"]
    return blocks.table(header, rows)


def intervals_table(rows: list[Row], unit: str, first: str = "Within") -> Block:
    return blocks.table(
        [first, "Expected", "Calibrated", "Integrated", "Plug-in", "Planning bound"],
        [
            [
                ahead(row, unit),
                wording.expected(row["expected"]),
                *(interval(row[kind]) for kind in ("calibrated", "integrated", "plugin")),
                exact(row["planning_bound"]),
            ]
            for row in rows
        ],
    )


def headline(result: Row) -> str:
    """The method whose interval is the prediction interval, for an assessment or a cell."""
    return str(result.get("headline", "calibrated"))


def estimate_with_interval(
    quantity: Row | None, form: Callable[[float | None], str] = exact
) -> str:
    if quantity is None:
        return wording.NONE
    if quantity["expected"] is None:
        return interval(quantity["interval"], form)
    return f"{wording.expected(quantity['expected'])} ({interval(quantity['interval'], form)})"
