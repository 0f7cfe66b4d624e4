"""A column whose header states one unit must not be read in another."""

from riskpred.errors import InputError
from riskpred.inputs.tables.headers import comparable
from riskpred.inputs.tables.table import Table
from riskpred.inputs.tables.units import split_unit, unit_among_words, unit_named
from riskpred.notices import quoted


def check_units(table: Table) -> list[str]:
    """A plain conflict is an error. Where there may be one, a warning is returned."""
    given = table.layout.unit
    ours = unit_named(given)
    key = table.layout.unit_key
    headers = [table.headers[role] for role in table.layout.measures if role in table]
    doubts = []
    for header in headers if given else []:
        _, stated = split_unit(header)
        unit = stated or unit_among_words(header)
        if unit in (None, ours) or (not ours and comparable(given) in comparable(header)):
            continue
        if not ours and unit == unit_among_words(given) and not any(map(str.isdigit, given)):
            continue  # operating hours
        conflict = f"{quoted(header)} names the unit {unit}, but {key} is {quoted(given)}."
        remedy = (
            f"Set {key}: {unit}, and give the config's other figures in that unit; or convert "
            "the column, and correct its header."
        )
        if stated and ours:
            raise InputError.at(table.sheet.header_place.at_column(header), conflict, remedy)
        doubts.append(f"In {table.name}, {conflict} Nothing was converted. {remedy}")
    return doubts
