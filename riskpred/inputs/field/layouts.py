"""The columns of a table of batches, and of a table of failures."""

from riskpred.inputs import vocabulary as words
from riskpred.inputs.field.claims import warranties
from riskpred.inputs.tables.resolver import Layout

MODES = tuple(("mode", (name,)) for name in words.MODE)


def batches(unit: str) -> Layout:
    return Layout(
        "batches",
        {
            "batch": (),
            "units": words.UNITS,
            "age": ("batch_age",),
            "start_date": words.START,
            "ship_date": words.SHIP,
            "serial": words.SERIAL,
            "build_date": (),
            "warranty": warranties.HEADERS,
        },
        measures=("age",),
        counts=("units",),
        dates=("start_date", "ship_date", "build_date"),
        unit=unit,
        required=(("units", "serial"), ("age", "start_date", "ship_date", "build_date")),
        by_context=warranties.take_if_terms,
        clues=words.CLUES,
        fits=words.FITS | {"warranty": warranties.holds_terms},
        totalled=words.TOTALLED,
        aliases={"in_service_dt": "start_date"},
    )


def failures(unit: str) -> Layout:
    return Layout(
        "failures",
        {
            "batch": (),
            "batch_age": (),
            "start_date": words.START,
            "ship_date": words.SHIP,
            "age": ("failure_age",),
            "failure_date": words.FAILURE,
            "report_date": words.REPORT,
            "count": (*words.COUNT, "quantity returned"),
            "serial": words.SERIAL,
            "mode": (),
            "build_date": (),
        },
        measures=("age", "batch_age"),
        counts=("count",),
        dates=("ship_date", "start_date", "failure_date", "report_date", "build_date"),
        unit=unit,
        required=(("age", "failure_date", "report_date"),),
        substitutes=(("failure_date", words.REPAIRED), ("report_date", words.PAID), *MODES),
        clues=words.CLAIM_CLUES,
        fits=words.FITS,
        totalled=words.TOTALLED,
        on_request=("cost", "usage", "harm", "remedied"),
        aliases={
            "in_service_dt": "start_date",
            "repair_date": "failure_date",
            "paid_date": "report_date",
        },
    )
