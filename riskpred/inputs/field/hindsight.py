"""Columns of `by` that were filled in with the outcome known.

If a value is recorded when a unit fails, the units without one seem never to fail. Most of those in
service are among them, so a rate for each value forecasts far too few failures.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from riskpred.errors import InputError
from riskpred.field.model.risk_sets import RiskSets
from riskpred.inputs.field.grouping import BY
from riskpred.inputs.field.remedies import without_column
from riskpred.inputs.tables.column import Column
from riskpred.notices import Place, listed, quoted
from riskpred.placeholders import placeholders
from riskpred.stats.arrays import Bools, Floats, totals
from riskpred.stats.log_rank import against_the_rest

BY_CHANCE = 0.002  # in each direction
UNLIKE = 1.5  # the ratio of rates, either way, at which a placeholder follows the outcome
UNLIKE_IF_NONE = 5.0  # "none" may be a real value, such as no coating
LEAST_IN_BAND = 20  # units


@dataclass(frozen=True)
class Outcomes:
    """The units and failures of some sets of units, with one element for each set."""

    units: Floats
    failures: Floats
    compared: Callable[[Bools], RiskSets]  # the others and the chosen sets, at equal ages

    @classmethod
    def of_batches(cls, ages: Floats, units: Floats, failures: Floats) -> "Outcomes":
        """The outcomes of batches.

        Those of one age share their waits, so need no model to compare.
        """
        age = np.unique(ages, return_inverse=True)[1]
        sizes = totals(age, units)
        band = np.unique((np.cumsum(sizes) - sizes) // LEAST_IN_BAND, return_inverse=True)[1][age]
        bands = int(band.max()) + 1

        def compared(chosen: Bools) -> RiskSets:
            failed, at_risk = (
                totals(chosen * bands + band, x, 2 * bands).reshape(2, -1)
                for x in (failures, units)
            )
            return RiskSets(failed, at_risk * failed.any(axis=0))

        return cls(units, failures, compared)


def refuse_hindsight(name: str, column: Column, outcomes: Outcomes, place: Place) -> None:
    """Refuse a column whose labels, one for each set of units, follow from the outcome."""
    if not outcomes.failures.any():
        return
    units, failures = (
        totals(column.codes, x, len(column.values)) for x in (outcomes.units, outcomes.failures)
    )
    for values, least, most in _suspects(column, units, failures):
        sets = outcomes.compared(values[column.codes])
        *_, chance, ratio = against_the_rest(sets.failures, sets.at_risk, 1)
        if chance > BY_CHANCE or least < ratio < most:
            continue
        words = [x for x in column.values[values] if x != ""]
        held = " or ".join(["empty"] * ("" in column.values[values]) + [*map(quoted, words[:3])])
        renamed = f"If {listed(words, 3)} is such a value, give it another name in the table."
        raise InputError.about(
            place.at_key(BY),
            f"{BY} names {quoted(name)}, but in {place.at_column(None)} it is {held} for "
            f"{units[values].sum():,.0f} of the {units.sum():,.0f} units, and for "
            f"{failures[values].sum():,.0f} of the {failures.sum():,.0f} failures. So it seems to "
            "have been filled in by what became of each unit, and a rate for each value would give "
            "a wrong forecast.",
            without_column(name),
            "Or give every unit the value that it had at its start.",
            renamed if words else "",
        )


def _suspects(
    column: Column, units: Floats, failures: Floats
) -> Iterator[tuple[Bools, float, float]]:
    """Sets of values, each with the limits of a believable ratio of its rate to the others'."""
    unstated = placeholders(column.values)
    if unstated.any():
        yield unstated, 1 / UNLIKE, UNLIKE
    if unstated.sum() > 1:  # one may mark the failed units, and another the rest
        for i in np.flatnonzero(unstated):
            yield np.arange(len(unstated)) == i, 1 / UNLIKE, UNLIKE
    if (none := np.array([x.casefold() == "none" for x in column.values])).any():
        yield none, 1 / UNLIKE_IF_NONE, np.inf
    if ((failures == 0) | (failures >= units)).all():  # whatever the words, they tell the outcome
        yield failures == 0, 1 / UNLIKE, np.inf
