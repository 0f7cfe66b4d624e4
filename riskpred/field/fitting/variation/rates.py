"""What the fit of a varying rate gives."""

from dataclasses import dataclass, replace

from riskpred.field.fitting.variation.effects import Effect
from riskpred.field.fitting.variation.exposure import Exposure
from riskpred.field.fitting.variation.layout import Layout
from riskpred.field.model.assumptions import Model
from riskpred.field.model.delay import Delays
from riskpred.field.model.fleet import Fleet
from riskpred.field.model.variation import Variation
from riskpred.stats.arrays import Bools, Floats, Ints
from riskpred.stats.lifetime import Lifetime


@dataclass(frozen=True)
class Rates:
    """The hazard of a report is the product of these three, each as [level, draw]."""

    strata: Floats
    periods: Floats
    bands: Floats

    def __len__(self) -> int:
        return int(self.strata.shape[1])

    def __getitem__(self, draws: Ints | slice) -> "Rates":
        return Rates(self.strata[:, draws], self.periods[:, draws], self.bands[:, draws])


@dataclass(frozen=True)
class FittedEffect:
    effect: Effect
    best: Floats  # its coefficients at the mode
    draws: Floats  # as [coefficient, draw]


@dataclass(frozen=True)
class Variant:
    """The assumptions behind a run of the draws, with the delay and the lag in the layout."""

    model: Model
    layout: Layout
    typical: Lifetime


@dataclass(frozen=True)
class VaryingFit:
    fleet: Fleet
    model: Model
    variation: Variation
    layout: Layout
    typical: Lifetime  # of a unit, before the effects
    best: Rates
    draws: Rates
    effects: list[FittedEffect]
    wears_out: Bools  # the draws that have a wear-out mode that has not shown yet
    exposure: Exposure
    expected_by_cell: Floats  # at the mode, for each cell of the exposure
    observed: Floats  # the reports of each stratum, period and band, in one list
    expected: Floats  # the same at the mode
    shapes: Floats  # of each draw, if the shape is free
    variants: list[Variant]
    variant_of: Ints  # each draw's, in increasing order
    delays: Delays | None  # unless the delay was stated
    families: dict[str, float]  # the weight of each curve in age; `model` has the heaviest
    # The log of the evidence over that of a steady rate under the model given; 0 in a quick fit
    log_bayes_factor: float

    def with_draws(self, kept: Ints) -> "VaryingFit":
        """The fit with only these draws, which are in increasing order."""
        return replace(
            self,
            draws=self.draws[kept],
            wears_out=self.wears_out[kept],
            variant_of=self.variant_of[kept],
        )
