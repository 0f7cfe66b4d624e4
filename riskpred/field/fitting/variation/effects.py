"""The effects on the log of the rate: the table in docs/method.md, row by row."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

import numpy as np

from riskpred.field.fitting.variation.layout import Layout
from riskpred.field.model.strata import Months, Strata, Variation
from riskpred.stats.arrays import Floats, totals
from riskpred.stats.fitting.latent import Basis, exponential, matern

# A nuisance is fitted, and then left out of every prediction.
Source = Literal[
    "calendar", "season", "build", "batch", "change", "age", "column", "shape", "nuisance"
]
CHANGE_SIZE = 1.5
KNOWN_SIZE: tuple[Source, ...] = ("change", "nuisance")


@dataclass(frozen=True)
class Effect:
    source: Source
    first_level: int  # in the list of strata, periods, bands and own shapes
    basis: Basis
    size: float  # the prior mean of its standard deviation; or that deviation, if known
    column: str | None = None

    @property
    def levels(self) -> slice:
        return slice(self.first_level, self.first_level + len(self.basis.seen))


def effects(layout: Layout, variation: Variation) -> list[Effect]:
    found: list[Effect] = []
    months, strata = variation.months, layout.strata
    if months and variation.calendar:
        found += [*_calendar(layout, months), _within_cells(layout, months)]
        found.append(_late_reports(layout, 0.05 if variation.delay_is_measured else 0.3))
    if months and variation.season:
        found.append(_season(layout, months))
    if months and variation.build:
        found += _build(strata, months)
    if variation.build and strata.lot.max() >= 0:
        found += _lots(strata)
    if variation.changes:
        steps = strata.changes_passed[:, None] > np.arange(len(variation.changes))
        found.append(Effect("change", 0, Basis.of_columns(steps.astype(float)), CHANGE_SIZE))
    if variation.age:
        basis = age_basis(layout, months, layout.middle_ages)
        found.append(Effect("age", layout.offsets[1], basis, 0.5))
    for column, values in strata.values.items():
        each = Basis.of_columns(np.eye(len(strata.labels[column])))
        found.append(Effect("column", 0, each.at(values), 0.7, column))
        if layout.shapes.kinds and len(strata.labels[column]) > 1:
            found += _own_shapes(layout, column)
    return found


def _own_shapes(layout: Layout, column: str) -> Iterator[Effect]:
    """For each value of the column: a slope in log age, and any bumps."""
    strata, shapes = layout.strata, layout.shapes
    first = np.unique(layout.shape_of, return_index=True)[1][: shapes.kinds]
    has_value = np.eye(len(strata.labels[column]))[strata.values[column][first]]
    terms = np.eye(shapes.terms)
    for own, size in ((terms[:, :1], 0.4), (terms[:, 1:], 0.2)):
        if own.size:
            basis = Basis.of_columns(np.asarray(np.kron(has_value, own), dtype=float))
            yield Effect("shape", layout.offsets[-1], basis, size, column)


def _calendar(layout: Layout, months: Months) -> Iterator[Effect]:
    edges, first = layout.times / months.length, layout.offsets[0]
    middles = (edges[1:] + edges[:-1]) / 2
    past = middles < 0
    # A long period averages several months' own effects.
    monthly = 1 / np.sqrt(np.maximum(np.diff(edges), 1.0))
    yield Effect("calendar", first, Basis.independent(monthly, past), 0.2)
    yield Effect("calendar", first, Basis.of(matern(middles, 12.0), past), 0.5)
    yield Effect("calendar", first, Basis.of(matern(middles, 36.0), past), 0.5)


def _within_cells(layout: Layout, months: Months) -> Effect:
    """A slope within the cells.

    Age is the date less the build, so data cannot tell a trend in one from trends in the other two.
    With steps for effects they would seem to, by where in its month each failure lies; and in a
    large fleet the least quirk of the dates would then swamp the priors. This takes that up.
    """
    past = layout.times[1:] <= 0
    times = np.where(past, (layout.times[1:] + layout.times[:-1]) / 2, 0.0)
    starts = np.where(layout.strata.of_data, layout.strata.starts + layout.lag.mean, 0.0)
    ages = np.minimum(layout.middle_ages, layout.oldest)
    column = np.concatenate([starts, -times, ages]) / months.length
    return Effect("nuisance", 0, Basis.of_columns(column[:, None]), 0.3)


def _late_reports(layout: Layout, size: float) -> Effect:
    """An error in the delay, which would otherwise be taken for a turn in the last months."""
    waiting = 1 - layout.share_on_file(layout.delay)
    return Effect("nuisance", layout.offsets[0], Basis.of_columns(waiting[:, None]), size)


def season_waves(edges: Floats) -> Floats:
    """The year's and the half year's waves, averaged between these months, as [period, wave]."""
    middles, widths = (edges[1:] + edges[:-1]) / 2, np.diff(edges)
    waves = []
    for length, weight in ((12, 1.0), (6, 0.5)):
        angle, height = 2 * np.pi * middles / length, weight * np.sinc(widths / length)
        waves += [height * np.cos(angle), height * np.sin(angle)]
    return np.column_stack(waves)


def _season(layout: Layout, months: Months) -> Effect:
    waves = season_waves(months.at(layout.times))
    return Effect("season", layout.offsets[0], Basis.of_columns(waves), 0.15)


def _build(strata: Strata, months: Months) -> Iterator[Effect]:
    weights = strata.units + 1e-9
    places = totals(strata.build, weights * strata.starts) / totals(strata.build, weights)
    places /= months.length
    built = np.arange(len(places)) <= strata.build[: strata.known].max()
    independent = Basis.independent(np.ones(len(places)), built)
    yield Effect("build", 0, independent.at(strata.build), 0.2)
    yield Effect("build", 0, Basis.of(exponential(places, 24.0), built).at(strata.build), 0.4)
    # A trend over the builds is followed for a year past the newest, and no further.
    followed = np.minimum(places, places[built].max() + 12)
    line = (followed - places[built].mean())[:, None] / 24
    yield Effect("build", 0, Basis.of_columns(line).at(strata.build), 0.3)


def _lots(strata: Strata) -> Iterator[Effect]:
    each = np.eye(strata.lot.max() + 1)
    yield Effect("batch", 0, Basis.of_columns(each).at(strata.lot), 0.2)
    # One bad lot among many good ones would otherwise be pulled far towards them.
    if len(strata.odd_lots):
        yield Effect("batch", 0, Basis.of_columns(each[:, strata.odd_lots]).at(strata.lot), 1.0)


def age_basis(layout: Layout, months: Months | None, ages: Floats) -> Basis:
    """The age effect at these ages, which begin with the middles of the bands that have data."""
    offset = months.length / 2 if months else layout.oldest / 100
    covariance = matern(np.log(ages + offset), 1.5)
    return Basis.of(covariance, ages < layout.oldest)
