"""Reading the tables with the real readers, as if each question had its suggested answer."""

from dataclasses import dataclass
from typing import Any

from riskpred.config.base import validate
from riskpred.config.data import Data
from riskpred.config.layers import Tree
from riskpred.config.tail import TailConfig
from riskpred.errors import InputError
from riskpred.inputs.field.read import read_records
from riskpred.inputs.field.records import NO_SALES_LAG, ClaimRecords, NevadaRecords, Records
from riskpred.inputs.field.spec import DataSpec
from riskpred.inputs.inspection.found import (
    Inspection,
    Key,
    answers_to,
    asked_key,
    suggested_answer,
)
from riskpred.inputs.strengths.read import read_strengths
from riskpred.inputs.tables.reader import Reader
from riskpred.notices import Notice
from riskpred.results.common import TableAccount

MOST_GAPS = 3  # a chart may have one in every row


@dataclass(frozen=True)
class Trial:
    accounts: list[TableAccount]
    problems: list[Notice]
    warnings: list[Notice]
    records: Records | None = None


def as_tree(inspection: Inspection) -> Tree:
    """The config with the suggested answers. A question that has none takes its first option."""
    values: dict[Key, Any] = {setting.key: setting.value for setting in inspection.settings}
    for question in inspection.questions:
        key, suggested = asked_key(question), suggested_answer(question)
        guess = None if key[-1].endswith("_code") else next(iter(answers_to(question)), None)
        values[key] = guess if suggested is None else suggested
    tree: Tree = {}
    for (*parents, last), value in values.items():
        block = tree
        for parent in parents:
            block = block.setdefault(parent, {})
        block[last] = value
    return tree


def try_reading(inspection: Inspection) -> Trial:
    tree, reader = as_tree(inspection), Reader()
    try:
        if inspection.form == "strengths":
            read_strengths(validate(TailConfig, tree, "config"), reader)
            return Trial(reader.accounts, [], reader.warnings)
        data = validate(Data, tree["data"], "config")
        repeats = tree.get("model", {}).get("repeats") == "count"
        unit = tree.get("time_unit") or "month"
        spec = DataSpec(data, unit, lag_if_dated=True, repeats=repeats, repeats_if_seen=True)
        records = read_records(spec, reader)
    except InputError as error:
        return Trial(reader.accounts, list(error.problems), reader.warnings)
    problems = list(records.problems.error().problems)
    if isinstance(records, NevadaRecords):  # the config has no warranty to excuse a gap
        problems += [gap.problem for gap in records.gaps[:MOST_GAPS]]
    has_lag = isinstance(records, ClaimRecords) and records.waits is not None
    warnings = [x for x in records.warnings if not (has_lag and x.code == NO_SALES_LAG)]
    return Trial(reader.accounts, problems, warnings, records)
