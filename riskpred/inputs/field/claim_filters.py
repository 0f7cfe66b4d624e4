"""A warning for a filter that chooses among the claims, but not among the units.

Claims may be chosen by what failed, since every unit was at risk of that.
"""

import re

from riskpred.inputs.tables.headers import as_text, comparable, words_of
from riskpred.inputs.tables.table import Table
from riskpred.notices import Remedy, quoted

# Headers of what only a claim has: what failed, and what became of the claim
OF_THE_CLAIM = re.compile(
    r"\b(modes?|parts?|components?|caus\w+|symptoms?|faults?|defects?|fail\w*|complaints?|claims?"
    r"|repairs?|labou?r|status|approved|accepted|rejected|valid|disposition)\b"
)


def warn_of_claims_chosen_alone(claims: Table, batches: Table) -> None:
    """Warn if, say, one plant's claims would be set against the units of every plant."""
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
            or OF_THE_CLAIM.search(words_of(header, digits=False))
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
