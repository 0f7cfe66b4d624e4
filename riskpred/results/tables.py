"""A result's tables as flat rows, for CSV files and DataFrames."""

import json
from collections.abc import Callable
from operator import itemgetter

from riskpred.results.document import Document, Row, flatten

Tables = dict[str, list[Row]]


def tables(document: Document, *names: str) -> Tables:
    """The tables with these names, or else all."""
    found = BY_COMMAND[document["command"]](document)
    return {name: [flatten(row) for row in found[name]] for name in names or found}


def _parameters(fit: Row) -> list[Row]:
    return [{"parameter": name, **row} for name, row in fit["parameters"].items()]


def _assess(document: Document) -> Tables:
    names = ("forecast", "periods", "life", "batches", "delay", "in_service", "recall", "waiting")
    lists = {name: document[name] for name in names}
    return lists | {"parameters": _parameters(document["fit"])}


def _sweep(document: Document) -> Tables:
    found: Tables = {"cells": [], "forecast": [], "recall": []}
    for index, cell in enumerate(document["cells"]):
        settings = {
            key: json.dumps(value) if isinstance(value, dict | list) else value
            for key, value in cell["settings"].items()
        }
        name = {"cell": index, "scenario": cell["scenario"], **settings}
        if "error" in cell:
            found["cells"].append(name | {"error": cell["error"]})
            continue
        fit = {key: value for key, value in cell["fit"].items() if key != "parameters"}
        for parameter, row in cell["fit"]["parameters"].items():
            fit |= {parameter: row["estimate"], f"{parameter}_std_error": row["std_error"]}
        found["cells"].append(name | fit | {"weight": cell.get("weight")} | cell["forecast"][-1])
        for table in ("forecast", "recall"):
            found[table] += [name | row for row in cell[table]]
    return found | {name: document[name] for name in ("pooled", "sensitivity")}


def _tail(document: Document) -> Tables:
    groups, shared = document["groups"], document["common_shape"]

    def each(rows: Callable[[Row], list[Row]]) -> list[Row]:
        return [{"group": group["name"], **row} for group in groups for row in rows(group)]

    lists = ("fit", "ranking", "ranking_uncut", "percentiles", "cuts", "description")
    return {
        "groups": [
            {key: value for key, value in group.items() if key not in lists}
            | {key: value for key, value in group["fit"].items() if key != "parameters"}
            | group["description"]
            for group in groups
        ],
        "parameters": each(lambda group: _parameters(group["fit"])),
        **{
            name: each(itemgetter(name))
            for name in ("percentiles", "ranking", "ranking_uncut", "cuts")
        },
        **{
            name: document[name]
            for name in ("tests", "differences", "curves_differ", "kaplan_meier", "censored")
        },
        "common_shape_percentiles": shared["percentiles"] if shared else [],
    }


def _listed(name: str) -> Callable[[Document], Tables]:
    return lambda document: {name: document[name]}


BY_COMMAND = {
    "assess": _assess,
    "sweep": _sweep,
    "backtest": _listed("rewinds"),
    "coverage": _listed("rows"),
    "tail": _tail,
    "tail-study": _listed("rows"),
}
