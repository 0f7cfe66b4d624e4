"""The public results, and reading a saved one back."""

import json
import os
from collections.abc import Mapping
from copy import deepcopy
from dataclasses import dataclass, field
from pathlib import Path
from pkgutil import resolve_name
from typing import TYPE_CHECKING

from riskpred.analyses.distribution import Distribution, fitted_distribution, life_distribution
from riskpred.commands import command_of
from riskpred.errors import InputError
from riskpred.notices import Place
from riskpred.results.common import (
    BootstrapSection,
    FitSection,
    Provenance,
    StoredConfig,
    StoredNotice,
)
from riskpred.results.csv_files import frame_path
from riskpred.results.document import FORMAT, FieldResult, SavedDocument
from riskpred.results.field.assess import AssessDocument, FleetSection, ModelComparison, ModelTests
from riskpred.results.field.decision import RiskSection
from riskpred.results.field.money import Reserve, Spares
from riskpred.results.field.portfolio import PortfolioDocument, Previous, RollForward
from riskpred.results.field.sections import DataSection, LateReports
from riskpred.results.field.studies import (
    BacktestDocument,
    CoverageDocument,
    SimulatedSection,
    TruthSection,
)
from riskpred.results.field.sweep import SweepDocument
from riskpred.results.field.variation import VariationSection
from riskpred.results.tables import tables
from riskpred.results.tail.percentiles import CommonShape, TailDocument
from riskpred.results.tail.study import TailStudyDocument
from riskpred.results.upgrade import upgrade

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from pandas import DataFrame


class _Table:
    """The table of the same name in results.json, as a new DataFrame."""

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    def __get__(self, result: "Result | None", owner: type) -> "DataFrame":
        from pandas import DataFrame

        if result is None:
            return DataFrame([])
        return DataFrame(tables(result._document, self._name)[self._name])


@dataclass(frozen=True, repr=False)
class Result:
    """What every result offers. Results come from the analyses and from `load`.

    A section is given as a copy, so that the result cannot be changed through it.
    """

    _document: SavedDocument
    _frames: Mapping[str, bytes] = field(default_factory=dict, compare=False)

    @property
    def title(self) -> str:
        return deepcopy(self._document["title"])

    @property
    def level(self) -> float | None:
        return deepcopy(self._document["level"])

    @property
    def config(self) -> StoredConfig:
        return deepcopy(self._document["config"])

    @property
    def warnings(self) -> list[StoredNotice]:
        return deepcopy(self._document["warnings"])

    @property
    def provenance(self) -> Provenance:
        return deepcopy(self._document["provenance"])

    def __repr__(self) -> str:
        return f"<{type(self).__name__} {self.title!r}>"

    def _repr_html_(self) -> str:
        """Page one, for a notebook."""
        from riskpred.report.build import page_one_html

        return page_one_html(self._document)

    def to_dict(self) -> SavedDocument:
        """The content of results.json."""
        return deepcopy(self._document)

    def figures(self) -> "dict[str, Figure]":
        """The report's figures, by the names of their PNG files."""
        from riskpred.report.build import draw_figures
        from riskpred.report.render.notebook import Figures

        return Figures(draw_figures(self._document))

    def save(self, folder: str | os.PathLike[str], *, report: bool = True) -> Path:
        """Write results.json, CSV tables, the config and, if `report`, the reports and figures.

        Only files that riskpred wrote before are replaced. Returns the folder.
        """
        from riskpred.report.render.files import result_files
        from riskpred.runtime.output_folder import input_paths, write_folder

        files = result_files(self._document, self._frames, report)
        write_folder(Path(folder), files, input_paths(self._document["config"]))
        return Path(folder)


@dataclass(frozen=True, repr=False)
class _FieldResult(Result):
    _document: FieldResult

    @property
    def level(self) -> float:
        return deepcopy(self._document["level"])


@dataclass(frozen=True, repr=False)
class Assessment(_FieldResult):
    """The result of `assess`."""

    _document: AssessDocument

    forecast = _Table()
    periods = _Table()
    parameters = _Table()
    life = _Table()
    life_by_group = _Table()
    life_groups = _Table()
    batches = _Table()
    delay = _Table()
    in_service = _Table()
    recall = _Table()
    waiting = _Table()
    families = _Table()
    uncertainty = _Table()
    ranges = _Table()
    effects = _Table()
    levels = _Table()
    changes = _Table()
    scope = _Table()
    terms = _Table()

    @property
    def data(self) -> DataSection:
        return deepcopy(self._document["data"])

    @property
    def fit(self) -> FitSection | None:
        return deepcopy(self._document["fit"])

    @property
    def distribution(self) -> Distribution | None:
        """The life that `fit` describes, as if no unit retired. None if it has no estimate."""
        return life_distribution(self._document)

    @property
    def bootstrap(self) -> BootstrapSection:
        return deepcopy(self._document["bootstrap"])

    @property
    def fleet(self) -> FleetSection:
        return deepcopy(self._document["fleet"])

    @property
    def tests(self) -> ModelTests:
        return deepcopy(self._document["tests"])

    @property
    def comparison(self) -> ModelComparison | None:
        return deepcopy(self._document["comparison"])

    @property
    def variation(self) -> VariationSection | None:
        return deepcopy(self._document["variation"])

    @property
    def late_reports(self) -> LateReports | None:
        """The failures so far whose reports are still to come. None if there is no delay."""
        return deepcopy(self._document["late_reports"])

    @property
    def reserve(self) -> Reserve | None:
        return deepcopy(self._document["reserve"])

    @property
    def spares(self) -> Spares | None:
        return deepcopy(self._document["spares"])

    @property
    def risk(self) -> RiskSection | None:
        return deepcopy(self._document["risk"])

    def to_dict(self) -> AssessDocument:
        """The content of results.json."""
        return deepcopy(self._document)


@dataclass(frozen=True, repr=False)
class Sweep(_FieldResult):
    """The result of `sweep`. `forecast` and `recall` hold every cell's rows."""

    _document: SweepDocument

    cells = _Table()
    forecast = _Table()
    recall = _Table()
    pooled = _Table()
    sensitivity = _Table()

    def to_dict(self) -> SweepDocument:
        """The content of results.json."""
        return deepcopy(self._document)


@dataclass(frozen=True, repr=False)
class Portfolio(_FieldResult):
    """The result of `portfolio`. `forecast`, `periods` and `reserve` are of all parts together."""

    _document: PortfolioDocument

    forecast = _Table()
    periods = _Table()
    modes = _Table()
    mode_forecast = _Table()
    mode_warnings = _Table()
    spares = _Table()
    runs_out = _Table()
    alarms = _Table()
    part_rates = _Table()
    changes = _Table()

    @property
    def data(self) -> DataSection:
        return deepcopy(self._document["data"])

    @property
    def reserve(self) -> Reserve | None:
        return deepcopy(self._document["reserve"])

    @property
    def late_reports(self) -> LateReports | None:
        """The failures so far whose reports are still to come. None if there is no delay."""
        return deepcopy(self._document["late_reports"])

    @property
    def roll_forward(self) -> RollForward | None:
        return deepcopy(self._document["roll_forward"])

    @property
    def previous(self) -> Previous | None:
        return deepcopy(self._document["previous"])

    def to_dict(self) -> PortfolioDocument:
        """The content of results.json."""
        return deepcopy(self._document)


@dataclass(frozen=True, repr=False)
class Backtest(_FieldResult):
    """The result of `backtest`."""

    _document: BacktestDocument

    rewinds = _Table()

    def to_dict(self) -> BacktestDocument:
        """The content of results.json."""
        return deepcopy(self._document)


@dataclass(frozen=True, repr=False)
class Coverage(_FieldResult):
    """The result of `coverage`."""

    _document: CoverageDocument

    rows = _Table()

    @property
    def simulated(self) -> SimulatedSection:
        return deepcopy(self._document["simulated"])

    @property
    def truth(self) -> TruthSection:
        return deepcopy(self._document["truth"])

    def to_dict(self) -> CoverageDocument:
        """The content of results.json."""
        return deepcopy(self._document)


@dataclass(frozen=True, repr=False)
class Tail(Result):
    """The result of `tail`. The tables of all groups are stacked, with a `group` column."""

    _document: TailDocument

    groups = _Table()
    percentiles = _Table()
    parameters = _Table()
    ranking = _Table()
    ranking_uncut = _Table()
    cuts = _Table()
    outliers = _Table()
    without_outliers = _Table()
    censored = _Table()
    tests = _Table()
    differences = _Table()
    kaplan_meier = _Table()
    curves_differ = _Table()
    common_shape_percentiles = _Table()

    @property
    def level(self) -> float:
        return deepcopy(self._document["level"])

    @property
    def distribution(self) -> dict[str, Distribution]:
        """Each group's fitted distribution, by its name. With a cut, it fits only what was kept."""
        unit, groups = self._document["unit"], self._document["groups"]
        found = {group["name"]: fitted_distribution(group["fit"], unit) for group in groups}
        return {name: fitted for name, fitted in found.items() if fitted}

    @property
    def common_shape(self) -> CommonShape | None:
        return deepcopy(self._document["common_shape"])

    def to_dict(self) -> TailDocument:
        """The content of results.json."""
        return deepcopy(self._document)


@dataclass(frozen=True, repr=False)
class TailStudy(Result):
    """The result of `tail_study`."""

    _document: TailStudyDocument

    rows = _Table()

    def to_dict(self) -> TailStudyDocument:
        """The content of results.json."""
        return deepcopy(self._document)


AnyResult = Assessment | Sweep | Portfolio | Backtest | Coverage | Tail | TailStudy


def load(folder: str | os.PathLike[str]) -> AnyResult:
    """Read back the result that was saved in a folder, as the type that its command returns."""
    path = Path(folder) if Path(folder).is_file() else Path(folder) / "results.json"
    place = Place(str(path))
    try:
        document = json.loads(path.read_bytes())
        if document["format"] > FORMAT:
            raise InputError.about(
                place,
                f"{path} has format {document['format']}, and this version reads up to {FORMAT}.",
                "Upgrade riskpred.",
            )
        kind: type[AnyResult] = resolve_name(command_of(document).result)
        upgrade(document)
        frames = _saved_frames(document, path.parent)
        tables(document)  # a damaged result should fail here, and not at its first use
        return kind(document, frames)
    except OSError as error:
        raise InputError.about(
            place, f"{path} cannot be read: {error.strerror}.", "Give a folder that riskpred wrote."
        ) from None
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError) as error:
        raise InputError.about(
            place,
            f"{path} is not a whole riskpred result ({type(error).__name__}: {error}).",
            "Run the analysis again.",
        ) from None


def _saved_frames(document: SavedDocument, folder: Path) -> dict[str, bytes]:
    """The tables that were given as DataFrames, and so were saved beside the result."""
    hashes = document["provenance"]["sha256"]
    config = json.dumps(document["config"])
    frames = {}
    for table in hashes:
        name = frame_path(table)
        if table.isidentifier() and f'"{name}"' in config and (folder / name).is_file():
            frames[table] = (folder / name).read_bytes()
    return frames
