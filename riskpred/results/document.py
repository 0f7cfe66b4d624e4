"""A result as plain data: the content of results.json."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

FORMAT = 1
Document = dict[str, Any]
Row = dict[str, Any]

# Keys whose value is [lower, upper], or null where there is no interval
INTERVALS = {
    "calibrated",
    "integrated",
    "plugin",
    "wald",
    "profile",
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
QUANTITIES = {"harms", "harms_averted", "reports", "cost"}


def plain(value: Any) -> Any:
    """Strict JSON data: lists for arrays, and null for what is undefined or infinite."""
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None
    if isinstance(value, dict):
        return {str.__str__(key): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if isinstance(value, np.ndarray | np.generic):
        return plain(value.tolist())
    return str.__str__(value) if isinstance(value, str) else value


def warning(code: str, message: str) -> Row:
    return {"code": code, "message": message}


def as_rows(columns: Mapping[str, Any]) -> list[Row]:
    """Columns of equal length, as one row for each place in them."""
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def flatten(row: Row, prefix: str = "") -> Row:
    """One value to a column: `calibrated` becomes `calibrated_lower` and `calibrated_upper`."""
    flat: Row = {}
    for key, value in row.items():
        if key in INTERVALS:
            flat[f"{prefix}{key}_lower"], flat[f"{prefix}{key}_upper"] = value or (None, None)
        elif key in QUANTITIES and value is None:
            flat |= flatten({"expected": None, "interval": None}, f"{prefix}{key}_")
        elif isinstance(value, dict):
            flat |= flatten(value, f"{prefix}{key}_")
        else:
            flat[prefix + key] = value
    return flat
