"""The columns of a life table."""

from riskpred.inputs import vocabulary as words
from riskpred.inputs.field.life.counts import COUNTED, take_counts
from riskpred.inputs.tables.headers import comparable
from riskpred.inputs.tables.resolver import Layout, Resolver


def life_table(unit: str) -> Layout:
    return Layout(
        "life_table",
        {
            "age": ("state end time",),
            "status": words.STATUS,
            "lower": ("start time",),
            "upper": ("end time",),
            "start_date": words.START,
            "end_date": (),
            "failure_date": words.FAILURE,
            "count": words.COUNT,
            "entry": ("entry_age",),
            "entry_date": ("date of entry",),
            "batch": (),
            "report_date": words.REPORT,
            "serial": words.SERIAL,
        },
        measures=("age", "lower", "upper", "entry"),
        counts=("count", *COUNTED),
        dates=("start_date", "entry_date", "end_date", "failure_date", "report_date"),
        unit=unit,
        required=(
            ("age", "lower", "end_date", "failure_date"),
            ("status", "upper", "failure_date", "failed"),
        ),
        substitutes=(
            ("start_date", words.STARTED_ON),
            ("failure_date", words.FAILED_ON),
            ("serial", ("vin",)),
        ),
        by_context=_take_ages_by_context,
        clues=words.LIFE_TABLE_CLUES,
        fits=words.FITS,
        totalled=words.TOTALLED,
        on_request=("mode", "cost", "usage", "harm", "remedied", *COUNTED),
    )


def _take_ages_by_context(resolver: Resolver) -> None:
    """Read Start, End and Time as ages, though only in a life table that has no others."""
    sure, layout = resolver.sure, resolver.layout
    take_counts(resolver)
    has_outcomes = "status" in sure or "failed" in sure
    ages = ("age", *layout.columns["age"])
    if "lower" in sure and has_outcomes and "upper" not in sure:
        resolver.take_together(age=ages)  # in any unit, though the header looks complete
    if comparable(resolver.header_of("age")).startswith("stateendtime"):
        resolver.take_together(lower=("last inspected",))
    dated = "end_date" in sure or ("start_date" in sure and "failure_date" in sure)
    if not (dated or "age" in sure or "lower" in sure):
        unit = layout.unit.removesuffix("s")
        has_ends = resolver.take_together(lower=("start",), upper=("end",))
        if "failed" in sure and not has_ends:
            has_ends = resolver.take_together(lower=("from",), upper=("to",))
        if has_outcomes and not has_ends:
            resolver.take_together(age=ages)
            resolver.take_together(age=(*words.TIME, unit, f"{unit}s") if unit else words.TIME)
            if resolver.holds_dates("age"):  # Time may be a time stamp
                del sure["age"]
    # Two ends may be ages or dates, and only their cells tell.
    ends = {"lower": "start_date", "upper": "end_date"}
    unnamed = all(x in sure and x not in resolver.named and y not in sure for x, y in ends.items())
    if unnamed and resolver.holds_dates("lower"):
        for of_ages, of_dates in ends.items():
            sure[of_dates] = sure.pop(of_ages)
