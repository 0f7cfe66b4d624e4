"""A fleet with its model and settings."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property

import numpy as np

from riskpred.config import field as schema
from riskpred.config.decision import Harm, Plan
from riskpred.errors import NoEstimateError
from riskpred.field.fitting.progress import Comparison, Outlook
from riskpred.field.fitting.ranges import FRACTION, SHAPE, SIGMA
from riskpred.field.model.assumptions import Model
from riskpred.field.model.delay import Delays, DelaySource, delay_counts
from riskpred.field.model.fleet import Fleet, Rows, while_at_risk
from riskpred.field.model.groups import Groups
from riskpred.field.model.sales_lag import LagSample
from riskpred.field.model.strata import Variation
from riskpred.field.prediction.cost import ClaimCosts, inflation_factors
from riskpred.field.prediction.harm import Scenario
from riskpred.inputs.field.noticed import Noticed
from riskpred.notices import Remedy
from riskpred.results.calendar import DAYS, date_after, days_in
from riskpred.results.field.sections import Horizon
from riskpred.stats.arrays import Bools, Floats


@dataclass(frozen=True)
class Counted:
    """What a plan's table of remedies shows."""

    remedies: int
    outlook: Outlook


@dataclass(frozen=True)
class UnderWay:
    """The evidence on the plans that have begun. The model has the plans themselves."""

    counted: Mapping[str, Counted]  # by plan
    comparison: Comparison | None  # None if the claims do not say which units had been remedied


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
    plans: Mapping[str, Plan] = field(default_factory=dict)  # with a time for each start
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
    scenarios: tuple[Scenario, ...] = ()  # of harm; one if the config names none
    harmful: Rows | None = None  # the failures that did harm, if a column says which
    under_way: UnderWay | None = None

    @cached_property
    def at_risk(self) -> Fleet:
        """The fleet that the steady model is fitted to."""
        return while_at_risk(self.fleet, self.model)

    @property
    def plans_under_way(self) -> list[str]:
        """Their names, in the order of their starts."""
        return [x.name for x in self.model.campaigns.plans] if self.model.campaigns else []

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


# --------------------------------------------------------------------------------------------------
# What a study's reports cost, and how long they go on.

OUTLIVED = 1e-6  # the share of units left in service at the end of an unlimited life
LIGHT_USERS = 1e-4  # the share that have not reached a limit on use when the reserve ends
NEW_UNIT = Groups.of(np.zeros(1), np.ones(1))  # whose terms are priced


def has_costs(study: Study) -> bool:
    in_column = study.claim_costs is not None and len(study.claim_costs) > 0
    return in_column or study.forecast.cost_per_report is not None


def claim_price(study: Study) -> ClaimCosts | None:
    """From the claims' own costs; `cost_per_report` serves where no claim has one."""
    if study.claim_costs is not None and len(study.claim_costs):
        return ClaimCosts.of(study.claim_costs * rise_since_claims(study))
    price = study.forecast.cost_per_report
    return None if price is None else ClaimCosts.fixed(price)


def price_factors(study: Study, horizons: Floats) -> Floats:
    """Inflation from the freeze to each period up to these horizons."""
    return inflation_factors(horizons, study.forecast.inflation, _years_per_unit(study))


def rise_since_claims(study: Study) -> float:
    """Prices at the freeze over those at which the claims were paid; 1 if none has a time."""
    rows = study.fleet.failures
    times = np.where(np.isnan(rows.reported_at), rows.failed_at, rows.reported_at)
    times = np.where(np.isnan(times), (rows.lower + rows.upper) / 2 - rows.batch_age, times)
    if not study.forecast.inflation or not (known := np.isfinite(times)).any():
        return 1.0
    years = np.minimum(times[known], 0.0) * _years_per_unit(study)
    return 1 / float(np.average((1 + study.forecast.inflation) ** years, weights=rows.count[known]))


def _years_per_unit(study: Study) -> float:
    return (days_in(study.time_unit) or 0.0) / DAYS["year"]


def last_claim_under(study: Study, warranty: float) -> float:
    """When the last claim is on file of a unit that is shipped now with this warranty."""
    return warranty + float(study.model.sales_lag.values[-1]) + study.longest_delay


def reserve_horizon(study: Study) -> float | None:
    """When the last report of the units sold or shipped so far is in; None if they never end."""
    model = study.model.from_the_freeze.retiring_from_new
    usage = model.usage
    life = min(model.warranty, model.age_outlived_by(OUTLIVED))
    youngest = study.fleet.running.upper.min(initial=np.inf)
    if usage:
        slowest = usage.mean * float(np.exp(usage.pace_at(np.array([LIGHT_USERS]))[0]))
        if usage.ages_in_use:
            life, youngest = life / slowest, youngest / slowest
        else:
            life = min(life, usage.limit / slowest)
    if np.isinf(life):
        return None
    left = life + model.sales_lag.values[-1] + study.longest_delay - youngest
    if model.warranty < study.model.warranty or study.model.limit_ahead:
        return max(float(left), study.longest_delay)  # claims under the old cover are on their way
    return max(float(left), 0.0)


# --------------------------------------------------------------------------------------------------
# The remedies that several warnings and errors about a field model share.

GIVE_DATES = Remedy("Give batches or dates, and a time unit such as month.", keys=("time_unit",))


def shape_key(study: Study) -> str:
    return SHAPE if study.model.family.has_shape else SIGMA


def state_the_shape(study: Study) -> Remedy:
    low, high = (1, 4) if study.model.family.has_shape else (0.3, 1.5)
    return Remedy(
        "Say what tests or earlier products show of the failure mode’s shape: give a range, such "
        f"as {low} to {high}, or one number if it is known.",
        keys=(shape_key(study),),
        in_yaml=f"That range is written {{range: [{low}, {high}]}}.",
    )


def let_the_rate_vary(
    study: Study, label: str, by: list[str] | None = None, keys: tuple[str, ...] = ()
) -> list[Remedy]:
    """Switch variation on, or name its columns. Empty for a table in units of use: it has none."""
    if study.model.ages_in_use:
        return []
    settings: dict[str, object] = {"model.variation": "auto"}
    if by:
        settings = (
            {"model.variation.by": by} if study.variation else {"model.variation": {"by": by}}
        )
    if study.model.defective_fraction is None and FRACTION not in study.ranges:
        label = f"{label.removesuffix('.')}, in place of the estimated defective fraction."
        settings[FRACTION] = 1
    return [Remedy(label, settings, keys)]
