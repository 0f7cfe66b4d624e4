"""Rules and remedies that hold for field data in every form."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from riskpred.errors import InputError
from riskpred.inputs.field.clock import Clock, TimeSpan
from riskpred.inputs.field.records import NO_SALES_LAG
from riskpred.inputs.tables.column import Column
from riskpred.inputs.tables.dates import Days
from riskpred.inputs.tables.selection import judge
from riskpred.inputs.tables.table import Table
from riskpred.inputs.tables.where import Condition
from riskpred.notices import Notice, Remedy
from riskpred.stats.arrays import Bools, Floats

# --------------------------------------------------------------------------------------------------
# Rules that hold for field data in every form.


NOTICEABLE = 0.05  # of the claims or units


def moves_the_answer(doubted: float, of: float, exact: bool = False) -> bool:
    """Whether a forecast from `of` claims would leave its interval if `doubted` were wrong.

    `exact` makes no allowance for chance, for a fault that is one of the method and not of a row.
    """
    return bool(doubted > max(NOTICEABLE * of, 0 if exact else 1.645 * np.sqrt(of)))


def doubt(table: Table, is_large: bool) -> Callable[..., None]:
    """What records a doubt about the table: a question if it is large, else a warning."""
    return table.ask if is_large else table.warn


def drops_many(table: Table, condition: Condition) -> bool:
    """Whether this one condition rules out many of the rows that the table had before `where`."""
    sheet = table.sheet
    every = replace(
        table.unrecorded(),
        rows=sheet.header_row + 1 + np.arange(len(sheet.columns[0])),
        columns={role: Column.of(sheet.columns[i]) for role, i in table.positions.items()},
    )
    dropped = judge(every, condition).fails & ~every.columns[condition.role].blank
    return moves_the_answer(dropped.sum(), table.account["rows"], exact=True)


def rounded(age: Floats, width: float) -> tuple[Floats, Floats]:
    """The interval that an age stands for when it was rounded to this width."""
    return np.maximum(age - width / 2, 0.0), age + width / 2


def dated_ages(start: Floats, span: TimeSpan, width: float) -> tuple[Floats, Floats]:
    """The ages that a date's period covers, made at least as wide as the rounding."""
    first, last = span
    extra = np.maximum(width - (last - first), 0.0) / 2
    lower = first - start - extra
    upper = last - start + extra
    # Equal ages from different dates must be equal to the last digit, or they would not merge.
    return np.maximum(lower, 0.0).round(10), upper.round(10)


def flag_order(
    table: Table, earlier: str, later: str, days: dict[str, Days], among: Bools, *others: Remedy
) -> None:
    """Flag the rows whose later date lies wholly before their earlier one.

    `others` are remedies besides correcting the cells.
    """
    if earlier not in days or later not in days:
        return

    def problem(i: int) -> Notice:
        return Notice.at(
            table.place_of(i, later),
            f"{table.describe_cell(later, i)}, but {table.describe_cell(earlier, i)}, which is "
            "after it.",
            "Correct one of them.",
            *others,
        )

    table.flag(among & (days[later].end <= days[earlier].first), problem)


def after_freeze(table: Table, clock: Clock, days: dict[str, Days]) -> Bools:
    """The rows with any of these dates after the freeze."""
    after = np.zeros(len(table), dtype=bool)
    for role, column in days.items():
        late = column.first >= clock.end
        across = (column.end > clock.end) & ~late
        if late.any() and across.any():
            row = int(np.argmax(across))
            raise InputError.at(
                table.place_of(row, role),
                f"{table.describe_cell(role, row)}, which may be before or after the freeze.",
                Remedy("Freeze on the last day of a period.", keys=("data.freeze_date",)),
            )
        after |= late
    return after


def warn_of_ranges_on(table: Table, roles: list[str]) -> None:
    """Warn of a range on these roles, which leaves out failures but none of the units."""
    for condition in table.conditions:
        if condition.has_range and table.role_at(condition.column) in roles:
            doubt(table, drops_many(table, condition))(
                "where_drops_failures",
                f"Rows of {table.name} were chosen by their {condition.key}. The model does not "
                "know that failures outside the range are missing, so the fit is biased.",
                Remedy(
                    "Choose by a column that every unit has from its start.",
                    keys=(condition.setting,),
                ),
                Remedy(
                    "Or, in place of the range, say which days or ages the data cover.",
                    keys=("data.observed_from", "data.freeze_date", "model.warranty"),
                ),
                place=condition.place,
            )


def warn_of_shipments(table: Table) -> None:
    """Warn that units are taken to start when shipped. A model with a sales lag withdraws this."""
    table.warn(
        NO_SALES_LAG,
        f"{table.name} gives shipments, which were taken to enter service at once. Time in the "
        "shop can triple a forecast.",
        Remedy("Say how long units wait to be sold.", keys=("model.sales_lag",)),
    )


# --------------------------------------------------------------------------------------------------
# Remedies that field data of every form may need.

COUNT_REPEATS = Remedy(
    "If units are repaired and fail again, count every failure.", {"model.repeats": "count"}
)
CHOOSE_MODE = Remedy("If it is a failure mode, choose one.", keys=("data.where",))
LEAVE_OUT = {
    "before_service": "Leave out claims from before service.",
    "past_warranty": "Leave out claims past the warranty.",
    "unlisted_units": "If they are on other units, leave those claims out.",
}


def leaving_out(reason: str, already: Sequence[str]) -> Remedy:
    """The remedy that leaves out one more kind of claim."""
    return Remedy(LEAVE_OUT[reason], {"data.leave_out": list(dict.fromkeys([*already, reason]))})


def without_column(name: str) -> Remedy:
    """The remedy for a column by which the rate cannot vary."""
    return Remedy(f"Do not let the rate vary by {name}.", keys=("model.variation.by",))
