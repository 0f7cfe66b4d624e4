"""A fleet's history in cells, ready to be fitted under any curve in age, delay or sales lag."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import special

from riskpred.errors import NoEstimateError
from riskpred.field.fitting.variation.curve import LOG_SHAPES, Curves, typical_curves
from riskpred.field.fitting.variation.effects import Effect, effects
from riskpred.field.fitting.variation.exposure import (
    Exposure,
    exposure,
    time_at_risk,
    without_unfiled,
)
from riskpred.field.fitting.variation.layout import Layout, with_waits
from riskpred.field.fitting.variation.likelihood import CellLikelihood
from riskpred.field.fitting.variation.placing import Placed, place_failures
from riskpred.field.fitting.variation.regression import LEVEL, SHAPE, Regression
from riskpred.field.model.assumptions import Model, Pmf
from riskpred.field.model.fleet import Fleet
from riskpred.field.model.strata import Variation
from riskpred.stats.arrays import Floats
from riskpred.stats.families import FAMILIES
from riskpred.stats.fitting import latent
from riskpred.stats.fitting.prior import Belief

UNFILED_ROUNDS = 3


@dataclass(frozen=True)
class History:
    fleet: Fleet
    model: Model
    variation: Variation
    layout: Layout
    effects: list[Effect]
    exposure: Exposure
    placed: Placed
    shape: Belief | None  # a range for the shape
    flat_shape: bool = False  # its prior is the steady model's
    # If the file begins late: the log rates by which units failed unseen before then
    earlier_rates: Floats | None = None

    @classmethod
    def of(
        cls,
        fleet: Fleet,
        model: Model,
        variation: Variation,
        layout: Layout,
        shape: Belief | None,
    ) -> "History":
        at_risk = exposure(fleet, model, layout)
        if not len(at_risk.time):
            raise NoEstimateError("no unit was watched for any time")
        placed, chosen = _placed(fleet, model, layout, at_risk), effects(layout, variation)
        history = cls(fleet, model, variation, layout, chosen, at_risk, placed, shape)
        all_at_risk = fleet.batches.fully_on_file or model.repeats
        for _ in range(0 if all_at_risk else UNFILED_ROUNDS):
            regression = history.regression
            rates = regression.log_rates(regression.first_mode().x[:, None])[:, 0]
            at_risk = without_unfiled(fleet, model, layout, rates)
            history = replace(history, exposure=at_risk, earlier_rates=rates)
        return history

    @cached_property
    def cells(self) -> CellLikelihood:
        return CellLikelihood(self.layout, self.exposure, self.placed)

    @cached_property
    def regression(self) -> Regression:
        return self.regression_under(self.model)

    def regression_under(self, model: Model) -> Regression:
        """The regression with that model's curve in age, and its recall under way."""
        if (key := repr(replace(model, campaigns=None))) not in self._curves:
            self._curves[key] = typical_curves(
                model, self.layout, self.exposure, self.cells.reports
            )
        cells = self.cells
        if model.campaigns is not self.model.campaigns:
            cells = CellLikelihood(self.layout, self._exposure_under(model), self.placed)
        return Regression(
            self.layout, cells, self._curves[key], self.effects, self.flat_shape, self.shape
        )

    @cached_property
    def _curves(self) -> dict[str, Curves]:
        """Those made so far, by their models. A recall does not change them."""
        return {}

    def _exposure_under(self, model: Model) -> Exposure:
        """The exposure under that model's recall."""
        recalled = replace(self.model, campaigns=model.campaigns)
        ratio = self._plain_time(recalled) / np.maximum(self._own_plain_time, 1e-300)
        return replace(self.exposure, time=self.exposure.time * np.where(ratio > 0, ratio, 1.0))

    def _plain_time(self, model: Model) -> Floats:
        """The time at risk in the exposure's cells, before that was scaled for anything."""
        cells = self.exposure
        return time_at_risk(self.fleet, model, self.layout)[cells.stratum, cells.period, cells.band]

    @cached_property
    def _own_plain_time(self) -> Floats:
        return self._plain_time(self.model)

    def with_delay(self, delay: Pmf) -> "History":
        """The history with each period's time at risk scaled to its share on file."""
        if delay.is_zero and self.layout.delay.is_zero:
            return self
        first, last, _ = self.layout.offsets
        factor = np.exp(self.layout.offset_for(delay)[first:last])
        layout, cells, pieces = replace(self.layout, delay=delay), self.exposure, self.placed.pieces
        pieces = replace(pieces, weight=pieces.weight * factor[pieces.period])
        return replace(
            self,
            model=self.model if layout.by_report else replace(self.model, delay=delay),
            layout=layout,
            effects=effects(layout, self.variation),
            exposure=replace(cells, time=cells.time * factor[cells.period]),
            placed=replace(self.placed, pieces=pieces),
        )

    def with_sales_lag(self, lag: Pmf) -> "History":
        fleet, model = self.fleet, replace(self.model, sales_lag=lag)
        layout = with_waits(self.layout, model)
        if self.earlier_rates is None:
            at_risk = exposure(fleet, model, layout)
        else:
            at_risk = without_unfiled(fleet, model, layout, self.earlier_rates)
        placed = _placed(fleet, model, layout, at_risk)
        return replace(self, model=model, layout=layout, exposure=at_risk, placed=placed)


def _placed(fleet: Fleet, model: Model, layout: Layout, at_risk: Exposure) -> Placed:
    """If all were dead on arrival, Jeffreys' half a failure is spread over the later time."""
    placed = place_failures(fleet, model, layout)
    if len(placed.pieces.counts) or placed.certain.any():
        return placed
    time = CellLikelihood(layout, at_risk, placed).expected_by_level(np.zeros(layout.levels))
    return replace(placed, certain=time / at_risk.time.sum() / 2)


# --------------------------------------------------------------------------------------------------
# Rival curves in age, weighed by their evidence.
#
# Beyond the oldest age the age effect fades and the curve takes over, so its family matters.


@dataclass(frozen=True)
class Curve:
    """One family's fit."""

    model: Model
    regression: Regression
    mode: latent.Mode
    weight: float = 1.0


def weigh_families(history: History, settled: latent.Mode) -> tuple[list[Curve], float]:
    """The curves with their weights, and the log of their evidence over that of the first.

    `settled` is the mode under the history's own family.
    """
    own = Curve(history.model, history.regression, settled)
    if not history.variation.weighs_families:
        return [own], 0.0
    model = replace(history.model, family=FAMILIES["lognormal"])
    regression = history.regression_under(model)
    regression.borrow_information(own.regression)
    try:
        mode = latent.climb(regression, _nearest(own, regression))
        rival = Curve(model, regression, latent.settle(regression, mode, regression.blocks, 2))
    except NoEstimateError:
        return [own], 0.0
    curves = [own, rival]
    evidences = np.array(
        [latent.log_evidence(x.regression, x.mode, regression.blocks) for x in curves]
    )
    weights = special.softmax(evidences).tolist()
    gain = special.logsumexp(evidences) - np.log(len(curves)) - evidences[0]
    return [replace(x, weight=w) for x, w in zip(curves, weights, strict=True)], float(gain)


def _nearest(fitted: Curve, other: Regression) -> latent.Mode:
    """A start for another family: the level and shape that come nearest to the fitted curve."""
    regression, x = fitted.regression, fitted.mode.x.copy()
    expected = regression.cells.expected_by_level(regression.log_rates(x[:, None])[:, 0])
    shares = expected[regression.bands] / expected[regression.bands].sum()
    gaps = regression.curves.at(regression.mean_log_shape + x[SHAPE:]) - other.curves.log_hazards
    levels = shares @ gaps
    best = int(np.argmin((shares @ (gaps - levels) ** 2)[1:-1])) + 1
    x[LEVEL] += levels[best]
    x[SHAPE] = LOG_SHAPES[best] - other.mean_log_shape
    return latent.Mode(x, fitted.mode.precisions, other.information(x))
