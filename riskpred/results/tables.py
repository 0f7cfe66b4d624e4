"""A result's tables as flat rows, for CSV files and DataFrames."""

import json
from collections.abc import Mapping, Sequence
from pkgutil import resolve_name

from riskpred.commands import command_of
from riskpred.results.common import FitSection
from riskpred.results.document import SavedDocument
from riskpred.results.field.assess import AssessDocument
from riskpred.results.field.assumptions import RangeResult
from riskpred.results.field.decision import RecallRow, UnitRisk
from riskpred.results.field.money import Reserve, Spares
from riskpred.results.field.portfolio import FailedMode, FittedMode, PortfolioDocument
from riskpred.results.field.studies import BacktestDocument, CoverageDocument
from riskpred.results.field.sweep import FittedCell, SweepCell, SweepDocument
from riskpred.results.field.variation import EffectRow
from riskpred.results.tail.percentiles import GroupSection, TailDocument
from riskpred.results.tail.study import TailStudyDocument

# --------------------------------------------------------------------------------------------------
# A result's nested rows, with one value to a column.

FlatRow = dict[str, object]

# Keys whose value is [lower, upper], or null where there is no interval
INTERVALS = {
    "calibrated",
    "integrated",
    "plugin",
    "wald",
    "profile",
    "use_profile",
    "interval",
    "bootstrap_t",
    "bootstrap_percentile",
    "bayesian",
    "nonparametric",
    "nonparametric_bootstrap_t",
    "nonparametric_bootstrap_percentile",
    "posterior_shape",
}
# Keys whose value is {expected, interval}, or null where the config asks for none
AMOUNTS = {"harms", "harms_averted", "reports", "cost", "cost_per_harm_averted"}


def flatten(row: Mapping[str, object], prefix: str = "") -> FlatRow:
    """`calibrated` becomes `calibrated_lower` and `calibrated_upper`."""
    flat: FlatRow = {}
    for key, value in row.items():
        column = prefix + key
        if key == "currency" and value is None:
            continue
        if key in INTERVALS:
            flat[f"{column}_lower"], flat[f"{column}_upper"] = _ends(value)
        elif key in AMOUNTS and value is None:
            flat |= flatten({"expected": None, "interval": None}, f"{column}_")
        elif isinstance(value, dict):
            flat |= flatten(value, f"{column}_")
        else:
            flat[column] = value
    return flat


def _ends(interval: object) -> list[object]:
    if not interval:
        return [None, None]
    if not isinstance(interval, list):
        raise TypeError(f"an interval is {interval!r}")
    return interval


# --------------------------------------------------------------------------------------------------
# A result's tables as flat rows, for CSV files and DataFrames.

Rows = Sequence[Mapping[str, object]]
# The keys of a group that do not go into its row as they are
GROUP_SECTIONS = (
    "fit",
    "ranking",
    "ranking_uncut",
    "percentiles",
    "cuts",
    "description",
    "outliers",
    "without_outliers",
    "lot_checks",
    "fit_test",
)


def tables(document: SavedDocument, *names: str) -> dict[str, list[FlatRow]]:
    """The tables with these names, or else all."""
    found: dict[str, Rows] = resolve_name(command_of(document).tables)(document)
    return {name: [flatten(row) for row in found[name]] for name in names or found}


def _without(rows: Rows, *keys: str) -> Rows:
    return [{key: x for key, x in row.items() if key not in keys} for row in rows]


def _without_nulls(rows: Rows, *keys: str) -> Rows:
    """The rows without these keys where they are None, so that an unused key gets no column."""
    return [{key: x for key, x in row.items() if x is not None or key not in keys} for row in rows]


def backtest_tables(document: BacktestDocument) -> dict[str, Rows]:
    return {"rewinds": document["rewinds"]}


def simulation_tables(document: CoverageDocument | TailStudyDocument) -> dict[str, Rows]:
    return {"rows": document["rows"]}


def _parameters(fit: FitSection | None) -> Rows:
    if fit is None:
        return []
    return [{"parameter": name, **row} for name, row in fit["parameters"].items()]


def _without_parameters(fit: FitSection | None) -> FlatRow:
    if fit is None:
        return {}
    return {key: value for key, value in fit.items() if key != "parameters"}


def assess_tables(document: AssessDocument) -> dict[str, Rows]:
    variation, life = document["variation"], document["life"]
    has_usage = any(row["use_profile"] for row in life)
    return {
        "forecast": _without_nulls(document["forecast"], "cost"),
        "periods": _without_nulls(document["periods"], "cost"),
        "reserve": _reserve_rows(document["reserve"]),
        **_spares_tables([({}, document["spares"])]),
        "terms": _without_nulls(document["terms"], "cost_per_unit"),
        "life": life if has_usage else _without(life, "use", "use_profile"),
        "life_by_group": document["life_by_group"],
        "life_groups": document["life_groups"],
        "batches": document["batches"],
        "delay": document["delay"],
        "in_service": document["in_service"],
        "recall": _plan_rows(document["recall"]),
        **_safety_tables(document),
        "waiting": document["waiting"],
        "parameters": _parameters(document["fit"]),
        "families": document["families"],
        "uncertainty": document["uncertainty"],
        "ranges": [_without_curves(row) for row in document["ranges"]],
        "effects": [_with_contrast(row) for row in variation["effects"]] if variation else [],
        "levels": variation["levels"] if variation else [],
        "changes": variation["changes"] if variation else [],
        "scope": [{**row, "batches": "; ".join(row["batches"])} for row in document["scope"]],
    }


def _plan_rows(plans: list[RecallRow]) -> Rows:
    """The rows less what does not fit in a cell, and less the columns that none of them has."""
    rows = [
        {
            **row,
            "under_way": row["under_way"] or None,
            "risk_level": row["risk"] and row["risk"]["level"],
            "risk_level_upper": row["risk"] and row["risk"]["level_upper"],
        }
        for row in plans
    ]
    added = ("outlay", "cost_per_harm_averted", "beaten_by", "risk_level", "risk_level_upper")
    unused = [key for key in ("under_way", *added) if all(row[key] is None for row in rows)]
    return _without(rows, "uncertainty", "risk", "progress", *unused)


def _safety_tables(document: AssessDocument) -> dict[str, Rows]:
    begun = [{"name": x["name"], **x["progress"]} for x in document["recall"] if x["progress"]]
    tables = {"progress": _without(begun, "course")}
    if (risk := document["risk"]) is None:
        return tables
    risks = {
        "in service, unremedied": (risk["in_service"], risk["worst_in_service"]),
        "over a whole life": (risk, risk["worst"]),
    }
    return tables | {
        "risk": [
            {
                "unit": name,
                "group": group,
                **{key: dict(x)[key] for key in UnitRisk.__annotations__},
            }
            for name, (whole, worst) in risks.items()
            for x, group in ((whole, "all"), (worst, worst and worst["group"]))
            if x
        ],
        "harms": [{"scenario": x["name"], **_without([x], "name")[0]} for x in risk["scenarios"]],
        "harm_history": risk["history"],
    }


def _reserve_rows(reserve: Reserve | None) -> Rows:
    splits = ("on_their_way", "failures_to_come", "within_a_year", "later", "discounted")
    return _without_nulls([reserve] if reserve else [], *splits)


def _spares_tables(named: list[tuple[FlatRow, Spares | None]]) -> dict[str, Rows]:
    """From each section with the columns that say whose it is."""
    found = [(name, spares) for name, spares in named if spares]
    return {
        "spares": _without([{**name, **spares} for name, spares in found], "runs_out"),
        "runs_out": [{**name, **row} for name, spares in found for row in spares["runs_out"]],
    }


def _without_curves(row: RangeResult) -> FlatRow:
    prior, posterior = (
        {"median": x["median"], "interval": x["interval"]} for x in (row["prior"], row["posterior"])
    )
    return {"key": row["key"], "prior": prior, "posterior": posterior, "moved": row["moved"]}


def _with_contrast(row: EffectRow) -> FlatRow:
    """An effect's row, with an empty contrast if it has none, so that all have the same columns."""
    contrast: Mapping[str, object] = row["contrast"] or {}
    keys = ("first", "last", "against", "ratio", "interval")
    return {**row, "contrast": {key: contrast.get(key) for key in keys}}


def sweep_tables(document: SweepDocument) -> dict[str, Rows]:
    cells: list[FlatRow] = []
    forecast: list[FlatRow] = []
    recall: list[FlatRow] = []
    for index, cell in enumerate(document["cells"]):
        name = _cell_name(index, cell)
        if not cell["fitted"]:
            cells.append({**name, "error": cell["error"]})
            continue
        cells.append({**name, **_cell_fit(cell), **cell["forecast"][-1], **_cell_risk(cell)})
        forecast += [{**name, **row} for row in cell["forecast"]]
        recall += [{**name, **row} for row in _plan_rows(cell["recall"])]
    return {
        "cells": _without_nulls(cells, "cost"),
        "forecast": _without_nulls(forecast, "cost"),
        "recall": recall,
        "pooled": document["pooled"],
        "sensitivity": document["sensitivity"],
    }


def _cell_name(index: int, cell: SweepCell) -> FlatRow:
    settings = {
        key: json.dumps(value) if isinstance(value, dict | list) else value
        for key, value in cell["settings"].items()
    }
    return {"cell": index, "scenario": cell["scenario"], **settings}


def _cell_risk(cell: FittedCell) -> FlatRow:
    if not (risk := cell["risk"]):
        return {}
    return {"highest_level": risk["level"], "highest_level_upper": risk["level_upper"]}


def _cell_fit(cell: FittedCell) -> FlatRow:
    columns = _without_parameters(cell["fit"])
    parameters = cell["fit"]["parameters"] if cell["fit"] else {}
    for name, parameter in parameters.items():
        columns[name] = parameter["estimate"]
        columns[f"{name}_std_error"] = parameter["std_error"]
    return {**columns, "weight": cell["weight"]}


def portfolio_tables(document: PortfolioDocument) -> dict[str, Rows]:
    fitted = [mode for mode in document["modes"] if mode["fitted"]]
    return {
        "forecast": _without_nulls(document["forecast"], "cost"),
        "periods": _without_nulls(document["periods"], "cost"),
        "reserve": _reserve_rows(document["reserve"]),
        "roll_forward": [
            {"mode": x["mode"], **x["roll_forward"]}
            for x in document["changes"]
            if x["roll_forward"]
        ],
        **_spares_tables([({"mode": x["mode"]}, x["spares"]) for x in fitted]),
        "part_rates": document["part_rates"],
        "modes": [_mode_row(mode) for mode in document["modes"]],
        "mode_forecast": [{"mode": x["mode"], **row} for x in fitted for row in x["forecast"]],
        "mode_warnings": [
            {"mode": x["mode"], "code": row["code"], "message": row["message"]}
            for x in fitted
            for row in x["warnings"]
        ],
        "alarms": _without_nulls(document["alarms"], "new"),
        "changes": _without(document["changes"], "paid_before", "roll_forward"),
    }


def _mode_row(mode: FittedMode | FailedMode) -> FlatRow:
    """A part's row, with the same columns whether or not it is fitted or priced."""
    amount = {"expected": None, "interval": None}
    row: FlatRow = {"mode": mode["mode"], "reports": mode["reports"]}
    row |= {"expected": None, "integrated": None}
    row |= {"cost": {**amount, "planning_bound": None}, "reserve": amount}
    if not mode["fitted"]:
        return {**row, "warnings": None, "error": mode["error"]}
    row |= {key: value for key, value in mode.items() if key in row and value is not None}
    row["reserve"] = next(iter(_reserve_rows(mode["reserve"])), amount)
    codes = "; ".join(item["code"] for item in mode["warnings"])
    return {**row, "warnings": codes, "error": None}


def tail_tables(document: TailDocument) -> dict[str, Rows]:
    groups = document["groups"]
    common_shape = document["common_shape"]

    def stacked(by_group: list[Rows]) -> Rows:
        pairs = zip(groups, by_group, strict=True)
        return [{"group": group["name"], **row} for group, rows in pairs for row in rows]

    percentiles = stacked([group["percentiles"] for group in groups])
    return {
        "groups": _without_nulls([_group_row(group) for group in groups], "lots", "below_limit"),
        "parameters": stacked([_parameters(group["fit"]) for group in groups]),
        "percentiles": _without_nulls(percentiles, "pooled_lower_bound"),
        "ranking": stacked([group["ranking"] for group in groups]),
        "ranking_uncut": stacked([group["ranking_uncut"] for group in groups]),
        "cuts": stacked([group["cuts"] for group in groups]),
        "outliers": stacked([group["outliers"] for group in groups]),
        "without_outliers": stacked([group["without_outliers"] for group in groups]),
        "tests": document["tests"],
        "differences": document["differences"],
        "curves_differ": document["curves_differ"],
        "kaplan_meier": document["kaplan_meier"],
        "censored": _without_nulls(document["censored"], "interval"),
        "common_shape_percentiles": common_shape["percentiles"] if common_shape else [],
    }


def _group_row(group: GroupSection) -> FlatRow:
    own = {key: value for key, value in group.items() if key not in GROUP_SECTIONS}
    row = {**own, **_without_parameters(group["fit"]), **group["description"]}
    row["fit_test"] = group["fit_test"] or dict.fromkeys(("statistic", "p_value", "tested"))
    return row
