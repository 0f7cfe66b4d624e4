"""Whether a config will run, which analyses suit it, and what its tables hold.

The answer is remembered until the config or one of its files changes.
"""

import json
import threading
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import date
from pathlib import Path
from typing import Any, get_args

from riskpred import boundary
from riskpred.analyses import run
from riskpred.analyses.check import run_check
from riskpred.analyses.field import combinations
from riskpred.analyses.field.backtest import run_backtest
from riskpred.analyses.field.fitted import fit_study
from riskpred.analyses.field.load import Loader
from riskpred.analyses.field.portfolio.book import open_book
from riskpred.analyses.field.sections import worked_out
from riskpred.analyses.field.study import Study, has_costs
from riskpred.analyses.field.sweep.command import check_cells
from riskpred.analyses.request import Request
from riskpred.analyses.tail.command import run_tail
from riskpred.config.base import Block, Where, validate
from riskpred.config.field import FieldConfig
from riskpred.config.layers import Tree, assign
from riskpred.config.sweep import SweepCells
from riskpred.config.tail import TailConfig
from riskpred.errors import InputError, NoEstimateError, RiskpredError
from riskpred.inputs.strengths.read import read_strengths
from riskpred.inputs.tables.column import Column
from riskpred.inputs.tables.headers import as_text
from riskpred.inputs.tables.labels import as_labels
from riskpred.inputs.tables.reader import Reader
from riskpred.inputs.tables.resolver import Layout
from riskpred.inputs.tables.sheet import Sheet
from riskpred.inputs.tables.table import Table
from riskpred.notices import Notice, Place, Remedy
from riskpred.results import wording
from riskpred.runtime.output_folder import input_paths
from riskpred.runtime.process import one_thread
from riskpred.runtime.workers import Runner

NAME = "config.yaml"
MOST_VALUES = 1000  # of a column that are offered
SAMPLE_ROWS = 5000
FEWEST_REPLICATES = 20
REMEMBERED = 16
# Settings that only some analyses work out. The app runs the others without them, and says so.
SET_ASIDE = {f"forecast.{x}" for x in ("discount", "spares", "terms", "warranty", "limit")}
STUDIES = ("sweep", "backtest", "coverage")  # each is a command, and the block that sets it up


@dataclass(frozen=True)
class Contents:
    """What one table holds."""

    values: dict[str, list[str]]  # by header; none if the column has too many to offer
    headers: dict[str, str]  # by role, of the columns that have one
    roles: list[str]  # all that its columns may have


@dataclass
class Readiness:
    faults: list[Notice] = field(default_factory=list)  # errors and open questions: nothing runs
    inputs: str = ""  # the config's fingerprint
    was_read: bool = False  # all its tables, with no fault and no question
    was_fitted: bool = False
    tables: dict[str, Contents] = field(default_factory=dict)  # by the key of the table's block
    hashes: dict[str, str] = field(default_factory=dict)  # of their contents
    batches: list[str] = field(default_factory=list)
    parts: int = 1
    has_costs: bool = False
    freeze_date: str | None = None
    set_up: list[str] = field(default_factory=list)  # the studies that the config has a block for
    # By command: what keeps it from running, and the settings that switch off what it sets aside
    refusals: dict[str, list[Notice]] = field(default_factory=dict)
    set_aside: dict[str, dict[str, Any]] = field(default_factory=dict)

    @property
    def problems(self) -> list[Notice]:
        """All that keeps something which the config asks for from running."""
        return [*self.faults, *(x for name in self.set_up for x in self.refusals[name])]


_known: dict[str, Readiness] = {}
_reading = threading.Lock()


def fingerprint(config: Block) -> str:
    """A text that changes with any setting, and with any file that the config reads."""
    settings = run.resolved(config)
    paths = sorted(input_paths(settings))
    if previous := (settings.get("portfolio") or {}).get("previous"):
        paths.append(Path(previous, "results.json"))
    stamps = [(x.st_mtime_ns, x.st_size) for x in (p.stat() for p in paths if p.is_file())]
    return json.dumps([settings, stamps])


def readiness(tree: Tree, config: Block, fit: bool = False) -> Readiness:
    """Read the data of a valid config. With `fit`, find what only fitting them shows, too."""
    key = fingerprint(config)
    with _reading, one_thread():
        found = _known.pop(key, None)
        if found is None or (fit and not found.was_fitted):
            found = replace(_tried(tree, config, fit), inputs=key)
        if found.was_read or not found.problems:  # a file that Excel held may be free by now
            _known[key] = found
        if len(_known) > REMEMBERED:
            del _known[next(iter(_known))]
    return found


def _tried(tree: Tree, config: Block, fit: bool) -> Readiness:
    found = Readiness(was_fitted=fit)
    reader = _NotingReader(tables_read=found.tables)
    try:
        if isinstance(config, FieldConfig):
            _try_field_data(tree, config, Loader(reader), found)
        elif isinstance(config, TailConfig):
            run_check(tree)
            read_strengths(config, reader)
            found.was_read = True
            if fit:
                run_tail(Request(tree | {"replicates": FEWEST_REPLICATES}, runner=Runner(1)))
        else:
            run_check(tree)
    except boundary.OutsideError:
        raise
    except RiskpredError as error:
        found.faults = list(error.problems)
    found.hashes = dict(reader.hashes)
    return found


def _try_field_data(tree: Tree, config: FieldConfig, loader: Loader, found: Readiness) -> None:
    studies: Iterable[Study]
    if config.portfolio is None:
        whole = loader.study(config)
        studies, parts = [whole], worked_out(whole)["parts"]
        found.parts = parts["count"] if parts else 1
    else:
        book = open_book(tree, NAME, loader, is_output=lambda folder: False).book
        whole, found.parts = book.whole, len(book.names)
        largest_first = sorted(range(found.parts), key=lambda i: -book.reports[i])
        studies = map(book.study, largest_first)
    found.was_read = True
    found.batches = list(dict.fromkeys(whole.fleet.batches.names))
    found.has_costs, found.freeze_date = has_costs(whole), whole.freeze_date
    _note_refusals(config, loader, found)
    if found.was_fitted:
        _fit_any(studies)
    found.set_up = [name for name in STUDIES if getattr(config, name)]
    for name in found.set_up:
        try:
            if not found.refusals[name]:
                _try_study(
                    name,
                    with_settings(tree, found.set_aside[name]),
                    whole,
                    loader,
                    found.was_fitted,
                )
        except boundary.OutsideError:
            raise
        except RiskpredError as error:
            found.refusals[name] = list(error.problems)


def _note_refusals(config: FieldConfig, loader: Loader, found: Readiness) -> None:
    """Note what each command refuses of these data and settings."""
    case = combinations.Case(config)
    with suppress(InputError):  # a book's parts may be sound where their sum is not
        case = replace(case, records=loader.records(config), data=loader.field_data(config))
    for command in get_args(combinations.Command):
        found.refusals[command], found.set_aside[command] = [], {}
        for row in combinations.REFUSALS:
            notice = row.notice(replace(case, command=command))
            if notice and notice.place.key in SET_ASIDE and notice.remedies[0].settings:
                found.set_aside[command] |= notice.remedies[0].settings
            elif notice:
                found.refusals[command].append(notice)


def with_settings(tree: Tree, settings: dict[str, Any]) -> Tree:
    for key, value in settings.items():
        tree = assign(tree, key, value)
    return tree


def _try_study(name: str, tree: Tree, whole: Study, loader: Loader, fit: bool) -> None:
    config = validate(FieldConfig, tree, NAME)
    if name == "sweep" and config.sweep:
        _try_sweep(SweepCells(tree, config.sweep), loader)
    if name == "backtest" and config.backtest and config.backtest.rewind:
        _check_rewinds(config.backtest.rewind, whole)
        if fit:
            _try_backtest(tree, config.backtest.rewind)


def _try_sweep(cells: SweepCells, loader: Loader) -> None:
    """A fault of one cell is the sweep's, and is not mended in the swept key's own field."""
    try:
        check_cells(cells, loader, NAME, "sweep")
    except boundary.OutsideError:
        raise
    except InputError as error:
        stated = {key for scenario in cells.sweep.scenarios for key in scenario.set}
        problems = []
        for problem in error.problems:
            of_grid = cells.sweep.grid and problem.place.key not in stated
            place = problem.place.at_key("sweep.grid" if of_grid else "sweep.scenarios")
            remedies = tuple(Remedy(x.label) for x in problem.remedies)
            problems.append(replace(problem, place=place, remedies=remedies))
        raise InputError.of(str(error), problems) from None


def _check_rewinds(rewinds: list[float], study: Study) -> None:
    oldest = float(study.fleet.batches.ages.max())
    if max(rewinds) >= oldest:
        back = wording.duration(max(rewinds), study.time_unit)
        raise InputError.about(
            Place(key="backtest.rewind"),
            f"No unit had entered service {back} before the freeze.",
            f"Go back less than {wording.duration(oldest, study.time_unit, wording.number)}.",
        )


def _fit_any(studies: Iterable[Study]) -> None:
    """Fit these until one has an estimate: a book runs if any of its parts does."""
    reasons = []
    for study in studies:
        try:
            fit_study(study, with_steady=False, quick=True)
        except NoEstimateError as reason:
            reasons.append(reason)
        else:
            return
    if reasons:
        raise reasons[0]
    raise run.no_estimate("No failure is counted, so there is no part to forecast.")


def _try_backtest(tree: Tree, rewinds: list[float]) -> None:
    """It runs if any rewind leaves an estimate, and the shortest is the likeliest to."""
    tree, problems = assign(tree, "forecast.replicates", FEWEST_REPLICATES), []
    for back in sorted(rewinds):
        try:
            run_backtest(Request(assign(tree, "backtest.rewind", [back]), runner=Runner(1)))
        except NoEstimateError as error:
            problems += [replace(x, place=Place(key="backtest.rewind")) for x in error.problems]
        else:
            return
    raise NoEstimateError.of(str(problems[0]), problems[:1])


@dataclass
class _NotingReader(Reader):
    """A reader that notes what each table holds, before any of its rows are chosen."""

    tables_read: dict[str, Contents] = field(default_factory=dict)

    def fresh(self, freeze: date | None = None) -> Reader:
        return _NotingReader(**vars(super().fresh(freeze)), tables_read=self.tables_read)

    def table(self, sheet: Sheet, layout: Layout, roles: dict[str, int], where: Where) -> Table:
        table = super().table(sheet, layout, roles, where)
        if sheet.block.key not in self.tables_read:
            headers = {i: as_text(cell) for i, cell in enumerate(sheet.header) if cell != ""}
            self.tables_read[sheet.block.key] = Contents(
                {header: _values(table, i) for i, header in headers.items()},
                {role: headers[i] for role, i in roles.items() if i in headers},
                [*layout.columns, *layout.on_request],
            )
        return table


def _values(table: Table, position: int) -> list[str]:
    first_rows = table.rows[:SAMPLE_ROWS] - table.sheet.header_row - 1
    sample = Column.of(table.sheet.columns[position][first_rows])
    if len(sample.values) > MOST_VALUES:  # spares reading a million serial numbers
        return []
    values = [str(x) for x in as_labels(table.column_at(position)).values]
    return values if len(values) <= MOST_VALUES else []
