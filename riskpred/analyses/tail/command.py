"""`riskpred tail`: low percentiles of strength or life, by forced censoring."""

from typing import Final

import numpy as np

from riskpred.analyses import run
from riskpred.analyses.request import Request
from riskpred.analyses.result import Tail
from riskpred.analyses.tail import comparison
from riskpred.analyses.tail.diagnostics import run_chart
from riskpred.analyses.tail.each_group import analyse_groups
from riskpred.analyses.tail.group import Group
from riskpred.analyses.tail.warnings import tail_warnings
from riskpred.config.layers import Source
from riskpred.config.tail import TailConfig
from riskpred.errors import answered
from riskpred.inputs.strengths.read import Strengths, read_strengths
from riskpred.inputs.tables.reader import Reader
from riskpred.results.tail.percentiles import CensoredRow, TailDocument
from riskpred.runtime.process import one_thread
from riskpred.runtime.workers import Runner
from riskpred.stats.arrays import Ints, group_rows, totals

MOST_LISTED = 20_000  # rows of the censored table; beyond this, equal rows are merged
LEFT, FAILED, RIGHT = range(3)
STATUSES: Final = ("left censored", "failed", "right censored")


def tail(config: Source, *, jobs: int | None = 1) -> Tail:
    """Estimate low percentiles, with their lower bounds, from the table that `config` describes."""
    return run_tail(Request(config, runner=Runner(jobs)))


@one_thread()
def run_tail(request: Request) -> Tail:
    config, reader = run.read_config(TailConfig, request.source, request.settings), Reader()
    data = read_strengths(config, reader)
    answered(reader.warnings, config.accept)
    found = analyse_groups(data, config, request.runner, request.progress("Bootstrap"))
    groups, sections = [x.group for x in found], [x.section for x in found]
    shared, residuals = comparison.common_shape_section(groups, config)
    warnings = answered(tail_warnings(found, config), config.accept)
    document: TailDocument = {
        **run.common_keys(config, config.seed, reader, warnings),
        "command": "tail",
        "level": config.level,
        "unit": config.unit,
        "bound_level": config.bound_level,
        "groups": sections,
        "common_shape": shared,
        "tests": comparison.test_rows(groups),
        "differences": comparison.difference_rows(groups, config),
        "curves_differ": comparison.differing_rows(groups, config.level),
        "kaplan_meier": comparison.kaplan_meier_rows(groups),
        "censored": _censored(data, groups),
        "config": run.resolved(config),
        "diagnostics": {
            "groups": [x.diagnostics for x in found],
            "run": run_chart(data),
            "residuals": residuals,
        },
    }
    return Tail(run.finished(document), reader.frames)


def _censored(data: Strengths, groups: list[Group]) -> list[CensoredRow]:
    """The table as it was fitted."""
    lower, upper = np.array([[x.cut.lower[0], x.cut.upper[0]] for x in groups])[data.group].T
    left = data.failed & (data.values < lower)
    status = np.select([left, data.failed & (data.values <= upper)], [LEFT, FAILED], RIGHT)
    values = np.where(left, lower, np.minimum(data.values, upper))
    chosen: Ints = np.arange(len(values))
    counts, rows = data.counts, data.rows.tolist()
    inside = np.zeros(len(values), dtype=bool)
    if data.ends is not None:
        inside = (status == FAILED) & (data.ends[0] < data.ends[1])
    if len(values) > MOST_LISTED:
        widths = (
            np.where(inside, np.diff(data.ends, axis=0)[0], 0) if data.ends is not None else inside
        )
        chosen, alike = group_rows(data.group, values, status, widths)
        counts, rows = totals(alike, counts), [None] * len(chosen)
    columns = (
        x.tolist() for x in (data.group[chosen], values[chosen], status[chosen], counts.astype(int))
    )
    found: list[CensoredRow] = [
        {
            "row": row,
            "group": data.names[group],
            "value": value,
            "status": STATUSES[kind],
            "count": count,
            "interval": None,
        }
        for row, group, value, kind, count in zip(rows, *columns, strict=True)
    ]
    if data.ends is not None:
        for i in np.flatnonzero(inside[chosen]):
            found[i]["status"] = "in an interval"
            found[i]["interval"] = data.ends[:, chosen[i]].tolist()
    return found
