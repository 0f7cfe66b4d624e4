"""A result's tables as flat rows, for CSV files and DataFrames."""

from riskpred.results.document import Document, Row, flatten

LISTS = {"assess": ("forecast", "periods", "life", "batches", "delay")}


def tables(document: Document) -> dict[str, list[Row]]:
    found = {name: document[name] for name in LISTS[document["command"]]}
    if document["command"] == "assess":
        found["parameters"] = _parameters(document["fit"])
    return {name: [flatten(row) for row in rows] for name, rows in found.items()}


def _parameters(fit: Row) -> list[Row]:
    return [{"parameter": name, **row} for name, row in fit["parameters"].items()]
