"""A fleet with its model and settings."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import date

import numpy as np

from riskpred.config import field as schema
from riskpred.config.decision import Harm, Plan
from riskpred.errors import NoEstimateError
from riskpred.field.model.assumptions import Model
from riskpred.field.model.delay import Delays, DelaySource, delay_counts
from riskpred.field.model.fleet import Fleet, Rows
from riskpred.field.model.groups import Groups
from riskpred.field.model.sales_lag import LagSample
from riskpred.field.model.variation import Variation
from riskpred.inputs.field.records import Noticed
from riskpred.results.calendar import date_after
from riskpred.results.field.sections import Horizon
from riskpred.stats.arrays import Bools, Floats


@dataclass(frozen=True)
class Study:
    """All that an analysis needs. It holds no reference to a file, so it can go to a worker."""

    fleet: Fleet
    model: Model
    forecast: schema.Forecast
    time_unit: str
    freeze: date | None = None
    delay_source: DelaySource = field(default_factory=DelaySource)
    future: Groups = field(default_factory=Groups.none)
    harm: Harm | None = None
    plans: Mapping[str, Plan] = field(default_factory=dict)
    variation: Variation | None = None
    lag_sample: LagSample | None = None  # if the sales lag was estimated
    claim_costs: Floats | None = None  # of each counted claim that has one; None with no column
    # By dotted key. The model, the harm and the plans hold the centre of each.
    ranges: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    tracked: Rows | None = None  # a sample whose "failures" are retirements; the model has its fit
    retirement_sd: float | None = None  # if stated: it holds, and not the shape, as the mean varies
    noticed: Noticed = field(default_factory=Noticed)
    # Of a rate that varies, once they are weighed. The model has the steady model's delay.
    delays: Delays | None = None

    @property
    def freeze_date(self) -> str | None:
        return self.freeze.isoformat() if self.freeze else None

    @property
    def horizons(self) -> Floats:
        return np.array(self.forecast.horizons)

    @property
    def horizon_rows(self) -> list[Horizon]:
        return [
            {"horizon": horizon, "date": date_after(self.freeze, horizon, self.time_unit)}
            for horizon in self.forecast.horizons
        ]

    @property
    def longest_delay(self) -> float:
        """The longest delay that has a chance worth following."""
        longest = float(self.model.delay.values[-1])
        if self.delays is None:
            return longest
        likely = [self.delays.options[i] for i in self.delays.equally_likely(100)]
        furthest = max(float(option.values[-1]) for option in likely)
        return furthest + longest * self.fleet.is_by_report

    def with_fleet(self, fleet: Fleet) -> "Study":
        """The same study of other data. A delay that was estimated is estimated again."""
        source = self.delay_source
        if source.basis != "dates" or not source.in_steady_model:
            return replace(self, fleet=fleet)
        try:
            delay = delay_counts(fleet.rows, fleet.batches.observed_from, source).estimate()
        except NoEstimateError as reason:
            raise NoEstimateError(f"The delay cannot be estimated: {reason}.") from None
        return replace(self, fleet=fleet, model=replace(self.model, delay=delay))

    def with_lag_from(self, sample: LagSample) -> "Study":
        """The same study, with its sales lag estimated from other records."""
        try:
            lag = sample.estimate()
        except NoEstimateError as reason:
            raise NoEstimateError(f"The sales lag cannot be estimated: {reason}.") from None
        return replace(self, lag_sample=sample, model=replace(self.model, sales_lag=lag))

    def covered_by(self, name: str) -> Bools | None:
        """The batches that a plan covers; None if that is all, future units included."""
        return self.fleet.batches.covered_by(name, self.plans[name].batches)
