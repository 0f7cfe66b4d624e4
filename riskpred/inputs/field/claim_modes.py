"""What failed. Claims may be chosen by that alone, since every unit was at risk of it."""

import re
from dataclasses import replace

from riskpred.config.base import TableSpec
from riskpred.inputs.field import layouts
from riskpred.inputs.tables.headers import as_text, comparable, find_column
from riskpred.inputs.tables.layout import Layout
from riskpred.inputs.tables.table import Table
from riskpred.notices import Remedy, quoted

# Headers of what only a claim has: what failed, and what became of the claim
OF_THE_CLAIM = re.compile(
    r"\b(modes?|parts?|components?|caus\w+|symptoms?|faults?|defects?|fail\w*|complaints?|claims?"
    r"|repairs?|labou?r|status|approved|accepted|rejected|valid|disposition)\b"
)


def header_words(header: object) -> str:
    parted = re.sub(r"(?<=[a-z])(?=[A-Z])|[\d_]", " ", as_text(header))
    return parted.lower()


def mode_left_open(layout: Layout, spec: TableSpec) -> Layout:
    """Claims often have both a mode and a part, and that is no conflict: `with_mode` chooses."""
    if "mode" in spec.columns:
        return layout
    return replace(layout, columns={k: x for k, x in layout.columns.items() if k != "mode"})


def with_mode(table: Table) -> Table:
    if "mode" in table:
        return table
    for name in ("mode", *layouts.MODE):
        for position in find_column(table.sheet.header, name):
            if position not in table.ignored and table.role_at(position) is None:
                header = as_text(table.sheet.header[position])
                table.account["columns"]["mode"] = header
                if header in table.account["unused_columns"]:
                    table.account["unused_columns"].remove(header)
                return table.with_column("mode", position)
    return table


def warn_of_claims_chosen_alone(claims: Table, batches: Table) -> None:
    """One plant's claims must not be set against the units of every plant."""
    batch_keys = {condition.key for condition in batches.conditions}
    chosen_apart = bool(batch_keys - {condition.key for condition in claims.conditions})
    for condition in claims.conditions:
        key, role = condition.key, claims.role_at(condition.column)
        if key in batch_keys:
            continue
        said = f"Claims were chosen by {key}, but all units of {batches.name} were counted"
        header = as_text(claims.sheet.header[condition.column])
        if like := [
            x for x in batches.account["unused_columns"] if comparable(key) in comparable(x)
        ]:
            claims.warn(
                "where_one_sided",
                f"{said}.",
                batches.block.asks(f"Choose the units by their {quoted(like[0])} too.", "where"),
                place=condition.place,
            )
        elif not (
            chosen_apart
            or role == "mode"
            or (role and condition.has_range)  # which has a warning of its own
            or OF_THE_CLAIM.search(header_words(header))
        ):
            claims.warn(
                "where_one_sided",
                f"{said}, so the failure rate is too low.",
                Remedy(
                    f"Give {batches.name} a {key} column too, and choose by it in both tables.",
                    keys=("data.where",),
                ),
                claims.block.reads(
                    "If it is a failure mode or a part, read it as that.", mode=header
                ),
                place=condition.place,
            )
