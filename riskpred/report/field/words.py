"""Phrases and tables that the field reports share."""

from collections.abc import Iterable, Iterator, Sequence
from typing import TypeVar

from riskpred.config.field import Forecast
from riskpred.config.usage import Usage
from riskpred.report import blocks
from riskpred.report.blocks import Block, points
from riskpred.results import wording
from riskpred.results.calendar import MONTH, days_in, round_horizons
from riskpred.results.config import field_config, stored_block
from riskpred.results.field.assess import AssessDocument
from riskpred.results.field.decision import Amount, RecallRow
from riskpred.results.field.portfolio import PortfolioDocument
from riskpred.results.field.sections import (
    FieldDocument,
    Horizon,
    LateReports,
    Prediction,
    SalesLagFound,
)
from riskpred.results.wording import duration, exact, interval

# --------------------------------------------------------------------------------------------------
# Tables and phrases that the reports of the field commands share.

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
    # Each part of a book asks, so only this block is read.
    return stored_block(Forecast, document["config"]["forecast"]).currency


def with_currency(header: str, currency: str | None) -> str:
    return f"{header} ({currency})" if currency else header


def dated_duration(time: float, date: str | None, unit: str) -> str:
    return (
        wording.worded(f"{duration(time, unit)} ({date})", time) if date else duration(time, unit)
    )


def ahead(row: Horizon, unit: str) -> str:
    return dated_duration(row["horizon"], row["date"], unit)


def coming(row: Horizon, unit: str) -> str:
    """The time up to a horizon, to follow "in": "the 24 months to 30 June 2027"."""
    span = unit if row["horizon"] == 1 else duration(row["horizon"], unit)
    return f"the {span} to {wording.long_date(row['date'])}" if row["date"] else f"the next {span}"


def spread_horizons(rows: list[Row], unit: str, most: int) -> list[Row]:
    """At most so many rows: whole years, say, and not every tenth month."""
    if len(rows) > most and (kept := round_horizons([x["horizon"] for x in rows], unit, most)):
        return [row for row in rows if row["horizon"] in kept]
    return blocks.spread_rows(rows, most)


def is_outside(expected: float | None, bounds: Sequence[float]) -> bool:
    """Whether the best fit's count lies outside its own interval, and so is no answer."""
    return expected is not None and not bounds[0] - 0.5 <= expected <= bounds[1] + 0.5


def has_own_bound(rows: Iterable[Prediction]) -> bool:
    """Whether a planning bound lies past its interval's upper end. Only then is it printed."""
    return any(row["planning_bound"] > row["interval"][1] for row in rows)


def interval_name(document: FieldDocument) -> str:
    return f"{wording.level(document['level'])} interval"


def amount(given: Amount | None, money: bool = False) -> str:
    if given is None:
        return wording.NONE
    return estimate_with_interval(given["expected"], given["interval"], money)


def level_after(plan: RecallRow) -> str:
    """The risk level under a plan: that at the estimate, up to that at the upper bound."""
    risk = plan["risk"]
    if risk is None or risk["level_upper"] is None:
        return wording.NONE
    if risk["level"] is None:
        return f"up to {risk['level_upper']}"
    return " to ".join(dict.fromkeys([risk["level"], risk["level_upper"]]))


def share_with_interval(share: Amount) -> str:
    """Such as "62% (55% to 70%)"; or the share alone, if it is certain."""
    lower, upper = share["interval"]

    def form(value: float | None) -> str:
        return wording.percent(value, 2)

    if share["expected"] is None:
        return f"up to {form(upper)}"
    if lower == upper:
        return wording.level(lower)
    return wording.with_interval(form(share["expected"]), interval([lower, upper], form))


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


# --------------------------------------------------------------------------------------------------
# Which scale a result's ages are on, if its model has usage.


def usage_of(document: FieldDocument) -> Usage | None:
    return field_config(document).model.usage


def scale_label(scale: tuple[str, str]) -> str:
    """The label of an axis of ages or of use, with its unit."""
    what, unit = scale
    return f"{what.capitalize()} ({wording.shortened(wording.plural(unit), 30)})"


def data_scale(document: AssessDocument) -> tuple[str, str]:
    """What the data's own ages measure, and its unit."""
    usage, found = usage_of(document), document["diagnostics"]
    if usage and found["ages_in_use"]:
        return "use", usage.unit
    return "age", document["time_unit"]


# --------------------------------------------------------------------------------------------------
# What the data decided for the user: the lines on page one, and the words that follow from it.


def counts_repeats(document: FieldDocument) -> bool:
    """Whether every claim counts, which changes what shares and labels mean."""
    return document["worked_out"]["repeats"] == "count"


def sold_or_shipped(document: FieldDocument) -> str:
    """The word for the units in the data: "shipped" if there is a sales lag, or else "sold"."""
    return "shipped" if document["worked_out"]["sales_lag"] else "sold"


def steady_family(document: FieldDocument) -> str:
    return field_config(document).model.failure.family


def varying_family(document: FieldDocument) -> str:
    """The name of the distribution of ages on which a varying rate is built."""
    weights = document["worked_out"]["families"]
    return max(weights, key=weights.__getitem__, default=steady_family(document))


def worked_out_points(document: AssessDocument | PortfolioDocument, *more: str) -> list[Block]:
    said = [*_lines(document), *more]
    return [points("Worked out from the data", said)] if said else []


def _lines(document: AssessDocument | PortfolioDocument) -> Iterator[str]:
    found, unit = document["worked_out"], document["time_unit"]
    if (late := document["late_reports"]) and late["basis"] != "stated" and late["interval"][1]:
        yield _late(late, unit)
    if (lag := found["sales_lag"]) and lag["basis"] == "dates":
        yield from _stock(lag, unit)
    if claims := found["repeat_claims"]:
        yield (
            f"Units come back after a repair ({wording.counted(claims, 'claim')} so far), so every "
            "claim counts, and not only a unit’s first."
        )


def parts_taken_together(document: AssessDocument) -> Iterator[str]:
    if parts := document["worked_out"]["parts"]:
        yield (
            f"This is one forecast for the {parts['count']:,} values of "
            f"“{wording.shortened(parts['column'], 30)}” taken together. A portfolio (riskpred "
            "portfolio) forecasts each of them, and their total."
        )


def _late(late: LateReports, unit: str) -> str:
    lower, upper = late["interval"]
    if not late["mean_delay"]:
        return (
            f"The interval allows for up to {wording.counted(upper, 'claim')} on their way, though "
            "the last months show no clear sign of any."
        )
    count = f"some {_roughly(late['expected'])} ({lower:,} to {upper:,})"
    if late["expected"] < 1:
        count = f"hardly any (0 to {upper:,})"
    early, wait = late["ends_early"], late["mean_delay"] - late["ends_early"]
    if late["basis"] == "dates":
        said = f"Claims take about {everyday_span(wait, unit)} to come on file"
        if early:
            said += f", and the file seems to end {everyday_span(early, unit)} before the freeze"
        return f"{said}, so {count} are still on their way."
    seem = "seem to" if lower else "may"
    if early:
        said = f"The file seems to end about {everyday_span(early, unit)} before the freeze"
    else:
        said = f"Claims {seem} take about {everyday_span(wait, unit)} to come on file"
    return (
        f"{said}, so {count} are still on their way. This is inferred from how few the last months "
        "have; a real fall so recent would look the same."
    )


def _stock(lag: SalesLagFound, unit: str) -> Iterator[str]:
    if lag["mean"] is None or lag["unsold"] is None:
        return
    said = f"Units wait about {everyday_span(lag['mean'], unit)} between shipment and service"
    if lag["unsold"] >= 1:
        unsold = _roughly(lag["unsold"])
        said += f", so some {unsold} are not in service yet. The forecast includes them"
    if lag["starts_unknown"]:
        said += ". Those with no start date are taken as undated, not unsold"
    yield f"{said}."


def _roughly(count: float) -> str:
    return wording.exact(round(float(f"{count:.2g}")))


def everyday_span(time: float, unit: str) -> str:
    """A length of time in the days, weeks or months that a person would use."""
    if (unit_days := days_in(unit)) is None:
        return wording.duration(time, unit, lambda x: wording.number(x, 2))
    days = time * unit_days
    name, length = ("day", 1.0) if days < 14 else ("week", 7.0) if days < 80 else ("month", MONTH)
    return wording.duration(max(round(days / length), 1), name)
