"""The keys that every result has."""

from dataclasses import asdict
from typing import Any, TypedDict

from riskpred.notices import Notice, Place, Remedy
from riskpred.results.account import TableAccount

Interval = list[float | None]  # [lower, upper]; an end may not exist
Series = list[float | None]  # numbers to draw, which may have gaps
StoredConfig = dict[str, Any]  # with every default filled in; results/config.py reads it


class StoredRemedy(TypedDict):
    label: str
    settings: dict[str, Any]
    keys: list[str]


class StoredNotice(TypedDict):
    """One of a result's `warnings`: a `Notice` as plain data."""

    code: str
    message: str  # the finding and the remedies, as the terminal prints them
    finding: str
    remedies: list[StoredRemedy]
    place: dict[str, Any]  # the fields of a `Place`


def stored(notice: Notice) -> StoredNotice:
    return {
        "code": notice.code,
        "message": str(notice),
        "finding": notice.finding,
        "remedies": [
            {"label": x.label, "settings": dict(x.settings), "keys": list(x.keys)}
            for x in notice.remedies
        ],
        "place": asdict(notice.place),
    }


def restored(item: StoredNotice) -> Notice:
    remedies = tuple(Remedy(x["label"], x["settings"], tuple(x["keys"])) for x in item["remedies"])
    return Notice("warning", item["code"], Place(**item["place"]), item["finding"], remedies)


class Provenance(TypedDict):
    version: str
    seed: int
    sha256: dict[str, str]  # by table


class BaseDocument(TypedDict):
    """Each command adds `command`, `level`, `config` and `diagnostics`, with types of its own."""

    format: int
    title: str
    warnings: list[StoredNotice]
    inputs: list[TableAccount]
    provenance: Provenance


class NoDiagnostics(TypedDict):
    """The empty diagnostics of a command whose figures need no further numbers."""
