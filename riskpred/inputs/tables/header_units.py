"""A column whose header states one unit must not be read in another."""

from riskpred.errors import InputError
from riskpred.inputs.tables.headers import comparable
from riskpred.inputs.tables.table import Table
from riskpred.inputs.tables.units import split_unit, unit_among_words, unit_named
from riskpred.notices import Remedy, quoted


def check_units(table: Table) -> None:
    """Check the headers' units: a plain conflict is an error, and a possible one a warning."""
    given = table.layout.unit
    ours = unit_named(given)
    key = table.layout.unit_key
    headers = [table.headers[role] for role in table.layout.measures if role in table]
    for header in headers if given else []:
        _, stated = split_unit(header)
        unit = stated or unit_among_words(header)
        if unit in (None, ours) or (not ours and comparable(given) in comparable(header)):
            continue
        if not ours and unit == unit_among_words(given) and not any(map(str.isdigit, given)):
            continue  # operating hours
        conflict = (
            f"{quoted(header)} names the unit {unit}, but the analysis is in {quoted(given)}."
        )
        remedies = (
            Remedy(
                f"Change the unit to {unit}, and give the other figures in it too.", keys=(key,)
            ),
            "Or convert the column, and correct its header.",
        )
        if stated and ours:
            raise InputError.at(table.sheet.header_place.at_column(header), conflict, *remedies)
        finding = f"In {table.name}, {conflict} Nothing was converted."
        table.warn("header_unit", finding, *remedies, place=table.place.at_column(header))
