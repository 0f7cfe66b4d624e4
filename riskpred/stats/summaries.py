"""Summaries of many runs: Monte Carlo errors, and how an outcome varies with each assumption."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from riskpred.stats.arrays import Bools, Floats

# --------------------------------------------------------------------------------------------------
# Summaries of simulations, with their Monte Carlo errors.


def share_and_error(happened: Bools) -> tuple[float, float]:
    share = float(happened.mean())
    return share, float(np.sqrt(share * (1 - share) / len(happened)))


@dataclass(frozen=True)
class Accuracy:
    rmse: float
    bias: float
    rmse_error: float
    missing: int

    @classmethod
    def of(cls, errors: Floats) -> "Accuracy":
        """From an estimator's errors, which are not a number where it gave no estimate."""
        known = errors[~np.isnan(errors)]
        size = np.float64(len(known))
        rmse = np.sqrt((known**2).sum() / size)
        spread = np.sqrt(((known**2 - rmse**2) ** 2).sum()) / size
        return cls(rmse, known.sum() / size, spread / (2 * rmse), len(errors) - len(known))


# --------------------------------------------------------------------------------------------------
# How an outcome varies over a table with one axis for each assumption. Gaps are not a number.


def main_effect(table: Floats, axis: int) -> Floats:
    """The mean outcome at each value of one axis."""
    by_value = np.moveaxis(table, axis, 0).reshape(table.shape[axis], -1)
    # Like is set against like: if it can be, only where every value has an outcome.
    missing = np.isnan(by_value)
    complete = ~missing[~missing.all(axis=1)].any(axis=0)
    return _mean(by_value[:, complete] if complete.any() else by_value)


def joint_effect(table: Floats, axes: Sequence[int]) -> Floats:
    """The mean outcome at each pair of values of two axes."""
    moved = np.moveaxis(table, axes, [0, 1])
    return _mean(moved.reshape(moved.shape[0], moved.shape[1], -1))


@np.errstate(invalid="ignore")  # where none is known
def _mean(values: Floats) -> Floats:
    known = ~np.isnan(values)
    return np.asarray(np.where(known, values, 0.0).sum(axis=-1) / known.sum(axis=-1))
