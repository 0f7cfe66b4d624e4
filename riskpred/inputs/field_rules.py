"""Rules that hold for field data in every form."""

import numpy as np

from riskpred.field.fleet import Rows
from riskpred.field.likelihood import impossible
from riskpred.field.model import Model
from riskpred.inputs.table import Table
from riskpred.stats.arrays import Floats, Ints, group_rows


def rounded(age: Floats, width: float) -> tuple[Floats, Floats]:
    """The interval that an age stands for when it was rounded to this width."""
    return np.maximum(age - width / 2, 0.0), age + width / 2


def flag_impossible(
    table: Table, rows: Rows, source: Ints, model: Model, ages: Floats | None, units: Floats | None
) -> None:
    """Flag the failures that could not have been reported, whatever the failure distribution.

    `source` gives the table's row for each of `rows`.
    """
    first, group = group_rows(rows.kind, rows.lower, rows.upper, rows.batch_age)
    wrong = impossible(rows[first], ages, units, model)[group] & (rows.count > 0)
    at = np.full(len(table), -1)
    at[source[wrong]] = np.flatnonzero(wrong)

    def describe(i: int) -> str:
        lower, upper, batch_age = (x[at[i]] for x in (rows.lower, rows.upper, rows.batch_age))
        age = f"of {upper:.6g}" if lower == upper else f"from {lower:.6g} to {upper:.6g}"
        if upper == 0:
            return (
                "a failure at an age of exactly 0 has no likelihood. If ages are rounded, "
                "set data.rounding to their width, such as 1."
            )
        whose = "its batch's"
        if np.isinf(batch_age) and ages is not None:
            whose, batch_age = "the oldest batch's", ages.max()
        if lower > batch_age or (lower == batch_age and upper > lower):
            return (
                f"a failure age {age} is past {whose} age of {batch_age:.6g} at the freeze. "
                "Correct the age or the batch."
            )
        return (
            f"a failure at an age {age} could not have been reported by {whose} age of "
            f"{batch_age:.6g}, since the shortest delay is {model.lag.values[0]:g}. "
            "Correct the row, or allow a shorter delay in the model."
        )

    table.flag(at >= 0, describe)
