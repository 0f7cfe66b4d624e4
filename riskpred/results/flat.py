"""A result's nested rows, with one value to a column."""

from collections.abc import Mapping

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
AMOUNTS = {"harms", "harms_averted", "reports", "cost"}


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
