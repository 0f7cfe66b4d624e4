"""Tables and phrases that the reports of the field commands share."""

from collections.abc import Iterable, Sequence
from typing import TypeVar

from riskpred.report import blocks
from riskpred.report.blocks import Block
from riskpred.results import wording
from riskpred.results.config import field_config
from riskpred.results.field.decision import Amount
from riskpred.results.field.sections import FieldDocument, Horizon, Prediction
from riskpred.results.spans import round_horizons
from riskpred.results.wording import duration, exact, interval

LONGEST_ON_ONE_LINE = 19  # characters of an estimate and its interval
STEADY = "a steady rate and alike units"

Row = TypeVar("Row", bound=Horizon)


def subtitle(document: FieldDocument, what: str, same_rows: bool = True) -> str:
    """A report's subtitle. `same_rows` is false if it compares several choices of rows."""
    if same_rows and (chosen := chosen_rows(document)):
        what += f" · only {wording.shortened('; '.join(chosen), 160)}"
    if freeze := document["freeze_date"]:
        return f"{what} · data frozen on {freeze}"
    return f"{what} · times count from the data freeze"


def chosen_rows(document: FieldDocument) -> list[str]:
    """The conditions of `where` in words, so that one part is not taken for the whole product."""
    data = field_config(document).data
    tables = (data.batches, data.failures, data.life_table, data.nevada)
    wheres = [data.where, *(table.where for table in tables if table)]
    conditions = [item for where in wheres for item in where.items()]
    return list(dict.fromkeys(f"{column} {_choice(choice)}" for column, choice in conditions))


def _choice(choice: object) -> str:
    if isinstance(choice, dict):
        return " ".join(f"{word} {_choice(limit)}" for word, limit in choice.items())
    return " or ".join(map(str, choice)) if isinstance(choice, list) else str(choice)


def currency(document: FieldDocument) -> str | None:
    return field_config(document).forecast.currency


def with_currency(header: str, currency: str | None) -> str:
    return f"{header} ({currency})" if currency else header


def dated_duration(time: float, date: str | None, unit: str) -> str:
    return (
        wording.worded(f"{duration(time, unit)} ({date})", time) if date else duration(time, unit)
    )


def ahead(row: Horizon, unit: str) -> str:
    return dated_duration(row["horizon"], row["date"], unit)


def spread_horizons(rows: list[Row], unit: str, most: int) -> list[Row]:
    """At most so many rows: whole years, say, and not every tenth month."""
    if len(rows) > most and (kept := round_horizons([x["horizon"] for x in rows], unit, most)):
        return [row for row in rows if row["horizon"] in kept]
    return blocks.spread_rows(rows, most)


def is_outside(expected: float | None, bounds: Sequence[float]) -> bool:
    """Whether the best fit's count lies outside its own interval, and so is no answer."""
    return expected is not None and not bounds[0] - 0.5 <= expected <= bounds[1] + 0.5


def has_other_methods(rows: Iterable[Prediction]) -> bool:
    """Whether any row has a calibrated or plug-in interval besides the integrated one."""
    return any(row["calibrated"] or row["plugin"] for row in rows)


def intervals_table(
    first: str, rows: Sequence[tuple[str, Prediction]], varies: bool = False
) -> Block:
    """Every method's interval. Each row comes with its label, which goes under `first`.

    If the rate varies, the other methods are the steady model's, and are left out.
    """
    if varies or not has_other_methods(row for _, row in rows):
        return blocks.table(
            [first, "Expected", "Interval", "Planning bound"],
            [
                [
                    label,
                    wording.expected(row["expected"]),
                    interval(row["integrated"]),
                    exact(row["planning_bound"]),
                ]
                for label, row in rows
            ],
        )
    return blocks.table(
        [first, "Expected", "Calibrated", "Integrated", "Plug-in", "Planning bound"],
        [
            [
                label,
                wording.expected(row["expected"]),
                interval(row["calibrated"]),
                interval(row["integrated"]),
                interval(row["plugin"]),
                exact(row["planning_bound"]),
            ]
            for label, row in rows
        ],
    )


def amount(given: Amount | None, money: bool = False) -> str:
    if given is None:
        return wording.NONE
    return estimate_with_interval(given["expected"], given["interval"], money)


def estimate_with_interval(
    expected: float | None, bounds: Sequence[float] | None, money: bool = False
) -> str:
    value = wording.money(expected) if money else wording.expected(expected)
    if bounds is None:
        return value
    if bounds[1] == 0 and expected == 0:
        return exact(0)
    said = interval(bounds, wording.money if money else exact)
    if expected is None:
        return said
    gap = "\n" if len(value + said) > LONGEST_ON_ONE_LINE else " "
    return wording.with_interval(value, said, gap)
