"""Bringing a stored result up to today's keys, so that no reader needs to ask if one is there."""

from collections.abc import Iterable, Iterator
from copy import deepcopy
from typing import Any

from riskpred.commands import command_of
from riskpred.config.field import spread
from riskpred.notices import warning
from riskpred.results.common import no_details, stored
from riskpred.results.field.life import is_far_out

Stored = dict[str, Any]

# For each command: a path to some of its dicts, and the value of each key that they may lack.
# A path goes through every item of a list, and ends at a section that is null or not there.
_OF_RESERVES = dict.fromkeys(
    ("currency", "on_their_way", "failures_to_come", "within_a_year", "later", "discounted")
)
_OF_CHANGES = dict.fromkeys(("paid_before", "roll_forward"))
_OF_FORECASTS: dict[str, Stored] = {
    "forecast": {"cost": None},
    "forecast.cost": {"currency": None},
    "periods": {"cost": None},
    "periods.cost": {"currency": None},
    "reserve": _OF_RESERVES,
    "late_reports.cost": {"currency": None},
}
_OF_DECISIONS: dict[str, Stored] = {
    "recall": {
        "uncertainty": None,
        "under_way": False,
        "outlay": None,
        "cost_per_harm_averted": None,
        "beaten_by": None,
        "risk": None,
        "progress": None,
    },
    "recall.cost": {"currency": None},
    "risk": {
        "worst": None,
        "in_service": None,
        "worst_in_service": None,
        "observed": None,
        "scenarios": [],
        "affected": [],
        "history": [],
    },
}
ADDED: dict[str, dict[str, Stored]] = {
    "assess": {
        "": {
            "late_reports": None,
            "reserve": None,
            "spares": None,
            "terms": [],
            "cost_per_report": None,
            "life_by_group": [],
            "life_groups": [],
            "dead_on_arrival": None,
            "families": [],
            "sales_lag": [],
            "variation": None,
            "scope": [],
            "uncertainty": [],
            "ranges": [],
            "usage": None,
            "retirement": None,
        },
        **_OF_FORECASTS,
        **_OF_DECISIONS,
        "life": {"use": None, "use_profile": None},
        "diagnostics": {
            "past": None,
            "ages_in_use": False,
            "retires_from_freeze": False,
            "waiting": [],
            "variation": None,
            "by_age": None,
            "fraction": None,
            "probability": None,
            "mean_count": None,
            "contours": None,
            "bootstrap": None,
        },
    },
    "sweep": {
        **{f"cells.{path}": x for path, x in (_OF_FORECASTS | _OF_DECISIONS).items()},
        "diagnostics": {"harms": []},
    },
    "portfolio": {
        "": {"late_reports": None, "roll_forward": None, "part_rates": []},
        **_OF_FORECASTS,
        "modes.cost": {"currency": None},
        "modes.reserve": _OF_RESERVES,
        "modes": {"paid_to_date": None},
        "changes": _OF_CHANGES,
        "previous": {"oldest_age": None},
        "previous.total": _OF_CHANGES,
        "alarms": {"new": None},
        "diagnostics": {"past": None},
    },
    "backtest": {"": {"sales_lag": []}},
    "coverage": {"": {"sales_lag": []}, "truth": {"shape": None, "scale": None, "varies": False}},
    "tail": {
        "groups": {
            "outliers": [],
            "without_outliers": [],
            "fit_test": None,
            "lot_checks": None,
            "lots": None,
            "below_limit": None,
        },
        "groups.outliers": {"file": None},
        "groups.percentiles": {
            "basis": None,
            "bound_method": "profile",
            "pooled_lower_bound": None,
        },
        "censored": {"interval": None},
        "diagnostics.groups": {"beliefs": [], "plane": None},
    },
    "tail-study": {},
}


def upgrade(document: Stored) -> None:
    """Add the keys that earlier versions did not write. No stored value changes."""
    command = command_of(document)
    for path, values in ADDED[command.name].items():
        _add(_at(document, path), values)
    document["config"].setdefault("report", None)
    _add(document["inputs"], dict(no_details()))
    for item in _at(document, "warnings", "cells.warnings", "modes.warnings"):
        _add([item], dict(stored(warning(item["code"], item["message"]))))
    if command.of_field_data:
        _upgrade_field_result(document)


def _upgrade_field_result(document: Stored) -> None:
    # What a config meant before it had these keys, which is not what their defaults mean today
    _add(_at(document, "config.model"), {"variation": None, "repeats": "first"})
    if "worked_out" not in document:
        document["worked_out"] = _as_stated(document)
    for part in _at(document, "cells", "modes"):
        part.setdefault("fitted", "error" not in part)
    _add((mode for mode in _at(document, "modes") if mode["fitted"]), {"spares": None})
    fitted_cells = [cell for cell in _at(document, "cells") if cell["fitted"]]
    _add(fitted_cells, {"weight": None, "varies": False, "log_bayes_factor": None})
    for risk in _at(document, "risk", "cells.risk"):
        worst = risk["worst"] or risk
        _add([risk], {"level": worst["category"], "level_upper": worst["category_upper"]})
    if document["command"] == "assess":
        document["fleet"].setdefault("unremedied", document["fleet"]["in_service"])
        _upgrade_lives(document)
    for contrast in _at(document, "variation.effects.contrast"):
        contrast.setdefault("span", [contrast["first"], contrast["last"]])
    for row, headline in _counts(document):
        row.setdefault("interval", row[headline or "integrated"] or row["integrated"])


def _upgrade_lives(document: Stored) -> None:
    repeats = document["worked_out"]["repeats"] == "count"
    document.setdefault("life_basis", "all_failures" if repeats else "first_failures")
    oldest, in_use = (document["diagnostics"][key] for key in ("oldest_age", "ages_in_use"))
    for row in document["life"]:
        life, limits = row["age"], row["profile"]
        if in_use:  # the oldest age is then a reading, and a share by an age has none to compare
            life, limits = (row["use"], row["use_profile"]) if any(row["use_profile"]) else (0, [0])
        row.setdefault("extrapolated", is_far_out(life, limits[0], oldest))


def _add(parts: Iterable[Stored], values: Stored) -> None:
    for part in parts:
        part |= {key: deepcopy(value) for key, value in values.items() if key not in part}


def _at(document: Stored, *paths: str) -> Iterator[Stored]:
    """Every dict at these dotted paths."""
    for path in paths:
        parts = [document]
        for key in filter(None, path.split(".")):
            found = [part[key] for part in parts if part.get(key)]
            parts = [item for x in found for item in (x if isinstance(x, list) else [x])]
        yield from parts


def _as_stated(document: Stored) -> Stored:
    """The `worked_out` section for a result from before `auto`, when the config stated it all."""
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
        "varies": model["variation"] is not None,
        "repeats": model["repeats"],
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
