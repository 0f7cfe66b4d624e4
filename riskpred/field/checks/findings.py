"""What a varying fit says of each effect: its ratios, and whether it matters."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

import numpy as np

from riskpred.field.fitting.variation.effects import Source, season_waves
from riskpred.field.fitting.variation.fit import FittedEffect, VaryingFit
from riskpred.stats.arrays import Bools, Floats, Ints, group_rows, totals

Kind = Literal["calendar", "season", "build", "batch", "age", "column"]
CLEAR = 3.0  # posterior standard deviations
MATERIAL = 0.1  # as a standard deviation of log ratios
FEWEST_REPORTS = 3  # of a group that may set the risk level


@dataclass(frozen=True)
class Ratio:
    estimate: float
    interval: tuple[float, float]


@dataclass(frozen=True)
class Profile:
    """One effect at each of its levels."""

    kind: Kind
    log_rates: Floats  # [level, the mode and then each draw], up to a constant for each column
    reports: Floats
    expected: Floats  # the reports that the fit gives each level, which say how well it is known
    base: Floats  # the weights of the levels whose mean rate has the ratio 1
    of_stratum: Ints | None = None  # each stratum's level, or -1; None for times and ages
    column: str | None = None

    def ratio(self, these: Floats, others: Floats, level: float) -> Ratio:
        """Between two weighted means of the rates."""
        rates = np.exp(self.log_rates - self.log_rates.max(axis=0))
        ratios = (these @ rates / these.sum()) / (others @ rates / others.sum())
        lower, upper = np.quantile(ratios[1:], [(1 - level) / 2, (1 + level) / 2])
        return Ratio(float(ratios[0]), (float(lower), float(upper)))

    def ratios(self, level: float) -> tuple[Floats, Floats]:
        """Each level's rate over the base rate, and the intervals as [level, 2]."""
        rates = np.exp(self.log_rates - self.log_rates.max(axis=0))
        ratios = rates / (self.base @ rates / self.base.sum())
        return ratios[:, 0], np.quantile(
            ratios[:, 1:], [(1 - level) / 2, (1 + level) / 2], axis=1
        ).T

    @cached_property
    def _weights(self) -> Floats:
        return np.asarray(self.expected / self.expected.sum())

    @cached_property
    def _departures(self) -> Floats:
        return np.asarray(self.log_rates - self._weights @ self.log_rates)

    @property
    def size(self) -> float:
        return float(np.sqrt(self._weights @ self._departures[:, 0] ** 2))

    @property
    def clarity(self) -> float:
        """How many standard deviations the draws lie from no effect, along the fitted pattern."""
        along = (self._weights * self._departures[:, 0]) @ self._departures[:, 1:]
        return float(along.mean() / max(along.std(), 1e-300))

    @property
    def matters(self) -> bool:
        return self.clarity > CLEAR and self.size > MATERIAL

    def plainest(self) -> tuple[Bools, Bools]:
        """Some levels, and those to set them against, that show the effect best."""
        best, places = self._departures[:, 0], np.arange(len(self.reports))
        if self.kind == "season":
            return places == np.argmax(best), places == np.argmin(best)
        if self.kind in ("build", "calendar"):
            inside = _best_run(best, self._weights)
            return inside, ~inside
        worst = places == np.argmax(best)
        if len(places) == 2 or worst @ self._weights < 0.5:
            return worst, ~worst
        return worst, places == np.argmin(best)


def _best_run(values: Floats, weights: Floats) -> Bools:
    """The run of levels whose mean explains most of their spread. It never holds the first."""
    sums, shares = (np.append(0.0, np.cumsum(x)) for x in (weights * values, weights))
    total, share = sums - sums[:, None], shares - shares[:, None]  # [start, end]
    explained = np.where(share > 0, total**2 / np.maximum(share * (1 - share), 1e-9), -1.0)
    explained[0] = -1.0
    explained[:, -1] *= 1.1  # "since" is the plainer account, and the last levels weigh little
    start, end = np.unravel_index(np.argmax(explained), explained.shape)
    return (np.arange(len(values)) >= start) & (np.arange(len(values)) < end)


def profiles(fit: VaryingFit) -> Iterator[Profile]:
    strata = fit.layout.strata
    for column, values in strata.values.items():
        own = [x for x in _from(fit, "column") if x.effect.column == column]
        yield _with_own_shapes(fit, _of_strata(fit, "column", own, values, column))
    if own := _from(fit, "build", "change"):
        yield _of_strata(fit, "build", own, strata.build)
    if own := _from(fit, "batch"):
        yield _of_strata(fit, "batch", own, strata.lot)
    seasonal = _from(fit, "season")
    season = _season(fit, seasonal[0]) if seasonal else None
    if own := _from(fit, "calendar"):
        # Unless the season is a finding, its part in each month is just more of the calendar's.
        yield _calendar(fit, own if season and season.matters else own + seasonal)
    if season:
        yield season
    if own := _from(fit, "age"):
        yield _age(fit, own)


def change_ratios(fit: VaryingFit, level: float) -> Iterator[tuple[Ratio | None, float, float]]:
    """For each stated change: the builds after it over those before, and the reports of each."""
    strata, known = fit.layout.strata, fit.layout.strata.known
    observed, units = fit.observed[:known], strata.units[:known]
    for change in range(len(fit.variation.changes)):
        log_rates = _summed(_from(fit, "build", "batch", "change"))[:known]
        each = Profile("build", log_rates, observed, fit.expected[:known], units)
        before, after = (strata.changes_passed[:known] == n for n in (change, change + 1))
        ratio = None
        if units @ before and units @ after:
            ratio = each.ratio(units * after, units * before, level)
        yield ratio, float(observed @ before), float(observed @ after)


def risk_groups(fit: VaryingFit) -> tuple[list[Ints], bool]:
    """The strata of each group whose rate the data support, and whether lots were told apart.

    Groups follow the user's columns and changes, and the findings. The worst single stratum would
    be small, and mostly noise.
    """
    strata = fit.layout.strata
    keys, with_lot = [strata.changes_passed, *strata.values.values()], False
    for profile in profiles(fit):
        if profile.kind == "batch" and profile.matters:
            keys, with_lot = [*keys, strata.lot], True
        elif profile.kind == "build" and profile.matters:
            run = np.flatnonzero(profile.plainest()[0])
            keys.append(np.searchsorted([run[0], run[-1] + 1], strata.build, side="right"))
    kept = np.flatnonzero(strata.of_data & (strata.units > 0))
    first, group = group_rows(*(key[kept] for key in keys))
    supported = np.flatnonzero(totals(group, fit.observed[kept]) >= FEWEST_REPORTS - 1e-6)
    return [kept[group == i] for i in supported if len(first) > 1], with_lot


def _from(fit: VaryingFit, *sources: Source) -> list[FittedEffect]:
    return [x for x in fit.effects if x.effect.source in sources]


def _summed(effects: list[FittedEffect]) -> Floats:
    parts = [x.effect.basis.seen @ np.column_stack([x.best, x.draws]) for x in effects]
    return np.asarray(np.sum(parts, axis=0))


def _of_strata(
    fit: VaryingFit, kind: Kind, effects: list[FittedEffect], level: Ints, column: str | None = None
) -> Profile:
    strata = fit.layout.strata
    level = np.where(strata.of_data, level, -1)
    if kind == "batch" and (level[strata.of_data] < 0).any():  # a last level for all other batches
        level = np.where(strata.of_data & (level < 0), level.max() + 1, level)
    members = np.flatnonzero(level >= 0)
    first = members[np.unique(level[members], return_index=True)[1]]
    units = totals(level[members], strata.units[members]) + 1e-9
    base = np.eye(len(units))[np.argmax(units)] if kind == "column" else units
    observed, expected = (totals(level[members], x[members]) for x in (fit.observed, fit.expected))
    return Profile(kind, _summed(effects)[first], observed, expected + 1e-12, base, level, column)


def _with_own_shapes(fit: VaryingFit, profile: Profile) -> Profile:
    """A column's rates, each times the mean of its own shape over its own time at risk."""
    effects = [x for x in _from(fit, "shape") if x.effect.column == profile.column]
    if not effects or (level := profile.of_stratum) is None:
        return profile
    layout, cells, size = fit.layout, fit.exposure, len(profile.reports)
    bands, coefficients = layout.bands_seen, _summed(effects)
    expected = totals(level[cells.stratum] * bands + cells.band, fit.expected_by_cell, size * bands)
    log_rates = profile.log_rates.copy()
    for i, own in enumerate(expected.reshape(size, bands) + 1e-300):
        kind = layout.shape_of[level == i][0]
        logs = layout.shapes.log_factors(layout.middle_ages[:bands], coefficients, kind)
        weights = own / np.exp(logs[:, 0])
        log_rates[i] += np.log(weights @ np.exp(logs) / weights.sum())
    # Where groups were seen at unlike ages, the mode can lie at the edge of the draws.
    log_rates[:, 0] = np.median(log_rates[:, 1:] - log_rates[profile.reports.argmax(), 1:], axis=1)
    return replace(profile, log_rates=log_rates)


def _calendar(fit: VaryingFit, effects: list[FittedEffect]) -> Profile:
    past = slice(fit.layout.offsets[0], fit.layout.offsets[0] + fit.layout.periods_seen)
    expected, log_rates = fit.expected[past] + 1e-12, _summed(effects)[: fit.layout.periods_seen]
    base = expected / np.exp(log_rates[:, 0])
    return Profile("calendar", log_rates, fit.observed[past], expected, base)


def _season(fit: VaryingFit, effect: FittedEffect) -> Profile:
    """January to December; or with no dates, the twelve months after the freeze."""
    months, layout = fit.variation.months, fit.layout
    assert months is not None
    first = 0.0 if months.first is not None else float(months.at(np.zeros(1))[0])
    log_rates = season_waves(first + np.arange(13.0)) @ np.column_stack([effect.best, effect.draws])
    edges = months.at(layout.times[: layout.periods_seen + 1]) - first
    # A period's reports are shared among the months that it covers.
    whole = np.arange(np.floor(edges[0]), np.ceil(edges[-1]) + 1)
    so_far = np.append(0.0, np.cumsum(fit.observed[layout.offsets[0] :][: layout.periods_seen]))
    reports = totals(whole[:-1].astype(np.int64) % 12, np.diff(np.interp(whole, edges, so_far)), 12)
    return Profile("season", log_rates, reports, np.ones(12), np.ones(12))


def _age(fit: VaryingFit, effects: list[FittedEffect]) -> Profile:
    """The profile by age, less the part that another level and shape could give."""
    layout = fit.layout
    seen = slice(layout.offsets[1], layout.offsets[1] + layout.bands_seen)
    expected, log_rates = fit.expected[seen] + 1e-12, _summed(effects)[: layout.bands_seen]
    middles = layout.middle_ages[: layout.bands_seen]
    plain, root = (
        np.column_stack([np.ones(len(middles)), np.log(middles)]),
        np.sqrt(expected)[:, None],
    )
    log_rates = log_rates - plain @ (np.linalg.pinv(plain * root) @ (log_rates * root))
    return Profile("age", log_rates, fit.observed[seen], expected, expected)
