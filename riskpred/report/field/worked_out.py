"""What the data decided for the user: the lines on page one, and the words that follow from it."""

from collections.abc import Iterator

from riskpred.report.blocks import Block, points
from riskpred.results import wording
from riskpred.results.calendar import MONTH, days_in
from riskpred.results.config import field_config
from riskpred.results.field.assess import AssessDocument
from riskpred.results.field.portfolio import PortfolioDocument
from riskpred.results.field.sections import FieldDocument, LateReports, SalesLagFound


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
    if (late := document["late_reports"]) and late["basis"] != "stated":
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
        allowed = f" The interval allows for up to {upper:,} on their way." if upper else ""
        return f"The last months show no clear sign of claims that are still to come.{allowed}"
    count = f"some {_roughly(late['expected'])} ({lower:,} to {upper:,})"
    if late["expected"] < 1:
        count = f"hardly any (0 to {upper:,})"
    early, wait = late["ends_early"], late["mean_delay"] - late["ends_early"]
    if late["basis"] == "dates":
        said = f"Claims take about {_span(wait, unit)} to come on file"
        if early:
            said += f", and the file seems to end {_span(early, unit)} before the freeze"
        return f"{said}, so {count} are still on their way."
    seem = "seem to" if lower else "may"
    if early:
        said = f"The file seems to end about {_span(early, unit)} before the freeze"
    else:
        said = f"Claims {seem} take about {_span(wait, unit)} to come on file"
    return (
        f"{said}, so {count} are still on their way. This is inferred from how few the last months "
        "have; a real fall so recent would look the same."
    )


def _stock(lag: SalesLagFound, unit: str) -> Iterator[str]:
    if lag["mean"] is None or lag["unsold"] is None:
        return
    said = f"Units wait about {_span(lag['mean'], unit)} between shipment and service"
    if lag["unsold"] >= 1:
        unsold = _roughly(lag["unsold"])
        said += f", so some {unsold} are not in service yet. The forecast includes them"
    if lag["starts_unknown"]:
        said += ". Those with no start date are taken as undated, not unsold"
    yield f"{said}."


def _roughly(count: float) -> str:
    return wording.exact(round(float(f"{count:.2g}")))


def _span(time: float, unit: str) -> str:
    """A length of time in the days, weeks or months that a person would use."""
    if (unit_days := days_in(unit)) is None:
        return wording.duration(time, unit, lambda x: wording.number(x, 2))
    days = time * unit_days
    name, length = ("day", 1.0) if days < 14 else ("week", 7.0) if days < 80 else ("month", MONTH)
    return wording.duration(max(round(days / length), 1), name)
