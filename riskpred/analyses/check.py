"""`riskpred check`: read a config and its data, and say what was understood. Nothing is fitted."""

from collections.abc import Sequence

from riskpred.analyses import run
from riskpred.analyses.field.load import Loader
from riskpred.analyses.field.portfolio.book import open_book
from riskpred.analyses.field.sections import data_section
from riskpred.analyses.field.sweep.command import check_cells
from riskpred.analyses.tail.study import build_population
from riskpred.config.base import validate
from riskpred.config.field import FieldConfig
from riskpred.config.layers import Source, Tree, is_of_strengths
from riskpred.config.sweep import SweepCells
from riskpred.config.tail import TailConfig, TailStudyConfig
from riskpred.inputs.strengths.read import read_strengths
from riskpred.inputs.tables.reader import Reader
from riskpred.results.check import CheckDocument, CostTotals, NoCounts, StrengthCounts
from riskpred.runtime.process import one_thread


def run_check(source: Source, settings: Sequence[str] = ()) -> CheckDocument:
    tree = run.confirmed_tree(source, settings)
    name = run.source_name(source)
    if "population" in tree:
        return _check_tail_study(tree, name)
    if is_of_strengths(tree):
        return _check_strengths(tree, name)
    return _check_field(tree, name)


def _check_tail_study(tree: Tree, name: str) -> CheckDocument:
    config = validate(TailStudyConfig, tree, name)
    build_population(config, name)
    return run.finished(_checked(config, None, config.seed, Reader()))


def _check_strengths(tree: Tree, name: str) -> CheckDocument:
    config = validate(TailConfig, tree, name)
    reader = Reader()
    with one_thread():
        data = read_strengths(config, reader)
    document = _checked(config, config.level, config.seed, reader)
    document["data"] = StrengthCounts(values=int(data.counts.sum()), groups=len(data.names))
    return run.finished(document)


def _check_field(tree: Tree, name: str) -> CheckDocument:
    loader, prepared = Loader(), None
    if tree.get("portfolio") is None:
        config = validate(FieldConfig, tree, name)
        study = loader.study(config, "check")
    else:
        # Nothing here says which folder the run will write to.
        prepared = open_book(tree, name, loader, is_output=lambda folder: True)
        config, study = prepared.config, prepared.book.whole
        loader.reader.warnings.extend(prepared.warnings)
    cells = SweepCells(tree, config.sweep) if config.sweep else None
    if cells:
        check_cells(cells, loader, name)
    document = _checked(config, config.forecast.level, config.forecast.seed, loader.reader)
    document["time_unit"] = study.time_unit
    document["freeze_date"] = study.freeze_date
    document["data"] = data_section(study.fleet)
    if (costs := study.claim_costs) is not None and len(costs):
        document["costs"] = CostTotals(
            claims=len(costs), total=costs.sum(), mean=costs.mean(), largest=costs.max()
        )
    if cells:
        document["cells"] = len(cells)
    if prepared:
        document["modes"] = {part.name: part.reports for part in prepared.parts}
    return run.finished(document)


def _checked(
    config: FieldConfig | TailConfig | TailStudyConfig,
    level: float | None,
    seed: int,
    reader: Reader,
) -> CheckDocument:
    common = run.common_keys(config, seed, reader)
    return {
        "format": common["format"],
        "command": "check",
        "title": common["title"],
        "level": level,
        "time_unit": None,
        "freeze_date": None,
        "data": NoCounts(),
        "costs": None,
        "cells": None,
        "modes": None,
        "warnings": common["warnings"],
        "inputs": common["inputs"],
        "config": run.resolved(config),
        "provenance": common["provenance"],
        "diagnostics": {},
    }
