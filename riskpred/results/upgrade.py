"""Bringing a stored result up to today's keys, so that no reader needs to ask if one is there."""

from collections.abc import Iterator
from typing import Any

from riskpred.config.field import spread
from riskpred.notices import warning
from riskpred.results.common import stored

FIELD_COMMANDS = ("assess", "sweep", "portfolio", "backtest", "coverage")
Stored = dict[str, Any]


def upgrade(document: Stored) -> None:
    """Add the keys that earlier versions did not write. No stored value changes."""
    for part in (document, *document.get("cells", []), *document.get("modes", [])):
        for item in part.get("warnings", []):
            item |= stored(warning(item["code"], item["message"])) | item
    if document["command"] not in FIELD_COMMANDS:
        return
    if "worked_out" not in document:
        document["worked_out"] = _as_stated(document)
    if document["command"] in ("assess", "portfolio"):
        document.setdefault("late_reports", None)
    for row, headline in _counts(document):
        row.setdefault("interval", row[headline or "integrated"] or row["integrated"])


def _as_stated(document: Stored) -> Stored:
    """Before `auto`, the data decided nothing that the config did not ask for."""
    model, lag = document["config"]["model"], None
    if given := model["sales_lag"]:
        shares = {row["lag"]: row["probability"] for row in document.get("sales_lag", [])}
        shares = spread(given["pmf"]) if given["pmf"] else shares
        lag = {
            "basis": "stated" if given["pmf"] else "dates",
            "mean": sum(wait * share for wait, share in shares.items()) if shares else None,
            "unsold": None,
            "starts_unknown": False,
        }
    return {
        "varies": model.get("variation") is not None,
        "repeats": model.get("repeats", "first"),
        "repeat_claims": 0,
        "delay": "dates" if model["delay"] and model["delay"]["estimate"] else "stated",
        "sales_lag": lag,
        "families": {},
        "parts": None,
    }


def _counts(document: Stored) -> Iterator[tuple[Stored, str | None]]:
    """Each row that holds a count's intervals, with the name of the one to use."""
    for part in (document, *document.get("cells", [])):
        for row in (*part.get("forecast", []), *part.get("periods", [])):
            yield row, part["headline"]
    courses = document["diagnostics"].get("courses", [])
    for rewind, course in zip(document.get("rewinds", []), courses, strict=True):
        for row in (rewind, *course):
            yield row, rewind["headline"]
