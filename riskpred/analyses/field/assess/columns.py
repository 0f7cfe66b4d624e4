"""Warnings about columns that matter, or may matter, but have no rate of their own."""

import math
from collections.abc import Iterator

from riskpred.analyses.field.remedies import let_the_rate_vary
from riskpred.analyses.field.study import Study
from riskpred.analyses.field.variation_setup import size_of_grouping
from riskpred.field.checks.screen import Finding, screen
from riskpred.inputs.assembly.fleet import FieldData
from riskpred.notices import Notice, Remedy, quoted, warning
from riskpred.results import wording

MOST_NAMED = 3


def column_warnings(study: Study, data: FieldData) -> Iterator[Notice]:
    if not study.fleet.reports:
        return
    usable = [x for x in data.candidates if size_of_grouping(x.batches)[2]]
    if findings := screen(study.fleet, study.model, usable):
        yield _column_matters(study, findings)
    for plan, columns in data.scope_columns.items():
        if unused := [x for x in columns if x not in study.fleet.batches.attributes]:
            message = (
                f"Plan {quoted(plan)} chooses units by {' and '.join(map(quoted, unused))}, but "
                "the forecast does not tell those units from the others. If they fail more often, "
                "the plan averts more than is shown."
            )
            can_vary = set(unused) <= {x.column for x in usable}
            remedies = _own_rates(study, unused) if can_vary else []
            yield warning("scope_has_no_rate", message, *remedies)


def _column_matters(study: Study, findings: list[Finding]) -> Notice:
    first, others = findings[0], findings[1:MOST_NAMED]
    worst, best = quoted(first.worst), quoted(first.best)
    contrast = f"{worst} had {wording.counted(first.worst_failures, 'failure')} and {best} had none"
    if math.isfinite(first.ratio):
        contrast = f"{worst} fails {wording.number(first.ratio, 2)} times as often as {best}"
    message = (
        f"The column {quoted(first.column)} matters: at equal ages, {contrast} "
        f"({wording.p_value(first.p_value)}). The forecast does not use it."
    )
    if others:
        message += f" {' or '.join(quoted(x.column) for x in others)} may matter too."
    return warning("column_matters", message, *_own_rates(study, [first.column]))


def _own_rates(study: Study, columns: list[str]) -> list[Remedy]:
    by = [*study.fleet.batches.attributes, *columns]
    return let_the_rate_vary(study, "Give each value its own rate.", by)
