"""`riskpred sweep`: the assessment over a grid of assumptions and named scenarios."""

from collections.abc import Iterator
from functools import partial

from riskpred.analyses import run
from riskpred.analyses.field.assess.model_checks import batch_warnings
from riskpred.analyses.field.combinations import Command
from riskpred.analyses.field.load import Loader
from riskpred.analyses.field.sections import worked_out
from riskpred.analyses.field.study import Study
from riskpred.analyses.field.sweep.cell import Finished, assess_cell
from riskpred.analyses.field.sweep.summary import (
    factors,
    harm_sensitivity,
    pool,
    sensitivity,
    weigh,
)
from riskpred.analyses.field.warnings import one_of_each_kind
from riskpred.analyses.request import Request
from riskpred.analyses.result import Sweep
from riskpred.analyses.resume import finished_tasks
from riskpred.analyses.run import no_estimate
from riskpred.config.base import validate
from riskpred.config.field import FieldConfig
from riskpred.config.layers import Source
from riskpred.config.sweep import FROM_NOW_ON, SweepCells
from riskpred.errors import InputError, Problems
from riskpred.notices import Notice, Remedy, warning
from riskpred.results import wording
from riskpred.results.common import restored
from riskpred.results.field.ranges import source_name
from riskpred.results.field.sweep import BaseCell, FittedCell, SweepCell, SweepDocument
from riskpred.runtime.process import one_thread
from riskpred.runtime.workers import Runner, Task
from riskpred.stats.counts.mixture import Mixture

JOURNAL_FORMAT = 6  # a journal in another is not resumed


def sweep(config: Source, *, jobs: int | None = None, scheduler: str | None = None) -> Sweep:
    """Refit and forecast under every combination of assumptions in the config's `sweep` block.

    Cells run on `jobs` cores (default: all), or on the Dask cluster at the address `scheduler`.
    """
    return run_sweep(Request(config, runner=Runner(jobs, scheduler)))


def run_sweep(request: Request) -> Sweep:
    """With a folder, finished cells are kept there, and a repeated run starts from them."""
    tree = run.confirmed_tree(request.source, request.settings)
    name = run.source_name(request.source)
    config, loader = validate(FieldConfig, tree, name), Loader()
    block = run.required(
        config.sweep, request.source, "sweep", in_yaml="{grid: {model.retirement.mean: [85, 98]}}"
    )
    cells = SweepCells(tree, block)
    differing = check_cells(cells, loader, name, "sweep")

    def study(index: int) -> Study:
        return loader.study(validate(FieldConfig, cells[index].tree, name))

    def task(index: int) -> Task[Finished]:
        cell = cells[index]
        label: BaseCell = {
            "settings": cell.shown,
            "scenario": cell.scenario.name if cell.scenario else None,
        }
        return partial(assess_cell, label, study(index))

    first = study(0)

    identity = [JOURNAL_FORMAT, run.resolved(config), loader.reader.hashes]
    with finished_tasks(request, "Cells", identity, task, len(cells), [Mixture]) as journal:
        rows: list[SweepCell] = [journal[index]["row"] for index in range(len(cells))]
        fitted = {index: row for index, row in enumerate(rows) if row["fitted"]}
        if not fitted:
            reason = restored(journal[0]["reason"])
            raise no_estimate(
                f"No cell has an estimate. The first: {reason.finding}", *reason.remedies
            )
        refusal = _why_not_pooled(differing, list(fitted.values()))
        pooled, varies = [], any(row["varies"] for row in fitted.values())
        by_fit = all(row["fit"] for row in fitted.values())
        with one_thread():
            if not refusal:
                priors = [cell.scenario.weight if cell.scenario else 1.0 for cell in cells]
                # A rate that varies is fitted to the dates too, so then all cells answer for them.
                dates = [journal[i]["dates"] * varies for i in range(len(cells))]
                weigh(rows, priors, dates, by_fit)
                pooled = pool(fitted, lambda i: journal[i]["mixtures"], first.forecast.level)
            varied = factors(cells.sweep)
            ranking, heat = sensitivity(rows, varied)
            of_batches = [] if varies else batch_warnings(first)
    warnings = [*_warnings(cells, rows), *refusal, *of_batches]
    if pooled and not by_fit:
        message = (
            "The data are too thin to weigh the cells, so the pooled forecast takes them by their "
            "prior weights alone."
        )
        warnings.append(warning("pooled_by_priors", message))
    document: SweepDocument = {
        **run.common_keys(config, config.forecast.seed, loader.reader, warnings),
        "command": "sweep",
        "level": config.forecast.level,
        "time_unit": first.time_unit,
        "freeze_date": first.freeze_date,
        "worked_out": worked_out(first),
        "cells": rows,
        "pooled": pooled,
        "sensitivity": ranking,
        "config": run.resolved(config),
        "diagnostics": {"factors": varied, "heat": heat, "harms": harm_sensitivity(rows, varied)},
    }
    return Sweep(run.finished(document), loader.reader.frames)


def check_cells(
    cells: SweepCells, loader: Loader, name: str, command: Command = "assess"
) -> set[str]:
    """Validate every cell and read its data. Returns the top-level keys in which cells differ."""
    problems, seen = Problems(), set()
    first: dict[str, object] = {}
    differing: set[str] = set()
    for cell in cells:
        try:
            config = validate(FieldConfig, cell.tree, name)
            loader.study(config, command)
        except InputError as error:
            if str(error) not in seen:
                seen.add(str(error))
                label = wording.cell(cell.shown, cell.scenario.name if cell.scenario else None)
                problems.add_error(error, f"(In the cell {wording.shortened(label, 200)}.)")
            continue
        tree = run.resolved(config)
        first = first or tree
        differing |= {key for key in tree if tree[key] != first[key]}
    problems.raise_any()
    return differing


def _why_not_pooled(differing: set[str], rows: list[FittedCell]) -> list[Notice]:
    if others := sorted(differing - {"model", "title", "report"}):
        names = " and ".join(map(wording.setting_name, others))
        reason = (
            f"the cells differ in {names}. Only cells that differ in the model alone "
            "are rival answers to one question about the same data"
        )
    elif any(row["forecast"][-1]["expected"] is None for row in rows):
        reason = "with no failures, the data cannot weigh the cells"
    else:
        return []
    return [warning("not_pooled", f"There is no pooled forecast: {reason}.")]


def _warnings(cells: SweepCells, rows: list[SweepCell]) -> Iterator[Notice]:
    if failed := sum(not row["fitted"] for row in rows):
        yield warning(
            "no_estimate",
            f"{failed:,} of {len(rows):,} cells have no estimate. They are left out of the range, "
            "the charts and the pooled forecast.",
        )
    raised = [[] if not row["fitted"] else [restored(x) for x in row["warnings"]] for row in rows]
    yield from one_of_each_kind(raised, "cell")
    swept = {*cells.sweep.grid, *(key for x in cells.sweep.scenarios for key in x.set)}
    if swept & {*FROM_NOW_ON, *FROM_NOW_ON.values()}:
        yield warning(
            "cover_swept_from_now_on",
            "Each case’s warranty holds from the freeze on, for units already sold too. The claims "
            "on file are fitted under the cover that they had.",
        )
    for scenario in cells.sweep.scenarios:
        for key in cells.sweep.grid:
            if any(
                _overrides(own.split("."), v, key.split(".")) for own, v in scenario.set.items()
            ):
                yield warning(
                    "scenario_overrides_grid",
                    f"The scenario “{scenario.name}” overrides the {source_name(key)}, so its "
                    "cells do not follow the grid’s values of that.",
                    Remedy(
                        "Take it out of the scenario, or out of the grid.",
                        keys=("sweep.scenarios", f"sweep.grid.{key}"),
                    ),
                )


def _overrides(path: list[str], value: object, swept: list[str]) -> bool:
    if path != swept[: len(path)]:
        return False
    if not isinstance(value, dict):
        return True
    return any(_overrides([*path, key], item, swept) for key, item in value.items())
