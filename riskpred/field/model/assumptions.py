"""What is assumed about failure, retirement and reporting."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from scipy import special

from riskpred.field.model.campaigns import Campaigns
from riskpred.field.model.usage import Usage
from riskpred.stats.arrays import Floats, totals
from riskpred.stats.families import FAMILIES, Family, Standard
from riskpred.stats.interpolation import find_root

# A unit whose repeats count is taken as so many sockets, which share its hazard and fail at most
# once. Their failures are a Poisson process to 1 part in 10^7 for each claim on a unit, and every
# formula for first failures serves. Chances are then a socket's, and `Groups` count sockets.
SOCKETS = 2**24


@dataclass(frozen=True)
class Pmf:
    """A discrete waiting time: increasing values, and their probabilities."""

    values: Floats = field(default_factory=lambda: np.zeros(1))
    masses: Floats = field(default_factory=lambda: np.ones(1))

    @classmethod
    def of(cls, values: Floats, masses: Floats) -> "Pmf":
        """From values in any order, repeated or not."""
        distinct, group = np.unique(values[masses > 0], return_inverse=True)
        return cls(distinct, totals(group, masses[masses > 0]) / masses.sum())

    def plus(self, other: "Pmf") -> "Pmf":
        """The sum of two independent waits."""
        values = np.add.outer(self.values, other.values).ravel()
        return Pmf.of(values, np.outer(self.masses, other.masses).ravel())

    def or_none(self, chance: float = 0.01) -> "Pmf":
        """The same wait with a chance of none at all, so that it rules out no claim."""
        return Pmf.of(np.append(self.values, 0.0), np.append(self.masses * (1 - chance), chance))

    def cdf(self, wait: Floats) -> Floats:
        steps = np.concatenate([[0.0], np.cumsum(self.masses)])
        return steps[np.searchsorted(self.values, wait, side="right")]

    def area(self, wait: Floats) -> Floats:
        """The integral of the cdf up to each wait."""
        place = np.searchsorted(self.values, wait)
        masses = np.append(0.0, np.cumsum(self.masses))
        moments = np.append(0.0, np.cumsum(self.masses * self.values))
        return np.asarray(wait * masses[place] - moments[place])

    def share_arrived(self, edges: Floats, times: Floats) -> Floats:
        """Of the waits that begin within each step, the share over by each time: [time, step]."""
        area = self.area(times[:, None] - edges)
        return np.clip(-np.diff(area, axis=1) / np.diff(edges), 0.0, 1.0)

    def condensed(self, size: int) -> "Pmf":
        """At most so many values, each the mean of a run of neighbours."""
        if len(self.values) <= size:
            return self
        # Runs are short where there is much mass, and none spans much of the range.
        place = np.cumsum(self.masses) - self.masses / 2
        place += (self.values - self.values[0]) / np.ptp(self.values)
        _, run = np.unique((place / 2 * size).astype(np.int64), return_inverse=True)
        masses = totals(run, self.masses)
        return Pmf(totals(run, self.masses * self.values) / masses, masses)

    @property
    def mean(self) -> float:
        return float(self.values @ self.masses)

    @property
    def is_zero(self) -> bool:
        return bool(self.values[-1] == 0)


@dataclass(frozen=True)
class Retirement:
    """The age at which a unit that has not failed leaves service."""

    family: Family
    mu: float
    sigma: float

    @classmethod
    def from_mean(
        cls, distribution: str, mean: float, shape: float | None, sd: float | None
    ) -> "Retirement":
        """From the mean and one of the shape (1 / sigma) and the standard deviation."""

        def log_moment(power: float, sigma: float) -> float:  # log E[(R / e^mu)^power]
            if distribution == "weibull":
                return float(special.gammaln(1 + power * sigma))
            return (power * sigma) ** 2 / 2

        def missing_spread(sigma: float) -> float:
            assert sd is not None
            relative_square = log_moment(2, sigma) - 2 * log_moment(1, sigma)
            return float(np.log1p((sd / mean) ** 2)) - relative_square

        sigma = find_root(missing_spread, 1e-6, 1e2) if shape is None else 1 / shape
        return cls(FAMILIES[distribution], float(np.log(mean)) - log_moment(1, sigma), sigma)

    @property
    def mean(self) -> float:
        with_mean_1 = Retirement.from_mean(self.family.name, 1.0, 1 / self.sigma, None)
        return float(np.exp(self.mu - with_mean_1.mu))

    def z(self, log_age: Floats) -> Floats:
        return (log_age - self.mu) / self.sigma

    def log_age_outlived_by(self, share: float) -> float:
        return self.mu + self.sigma * float(self.family.standard.upper_quantile(np.array(share)))


@dataclass(frozen=True)
class Model:
    family: Family = FAMILIES["weibull"]
    sigma: float | None = None  # None: estimated
    defective_fraction: float | None = 1.0  # None: estimated
    retirement: Retirement | None = None
    delay: Pmf = field(default_factory=Pmf)
    sales_lag: Pmf = field(default_factory=Pmf)
    reported_fraction: float = 1.0
    warranty: float = np.inf  # in the past; the longest, if batches have their own
    usage: Usage | None = None
    # In place of `retirement` where removals were seen. A running unit is then known to be in
    # service, so the data follow a model with no retirement, and only predictions have it.
    retirement_ahead: Retirement | None = None
    repeats: bool = False  # every claim counts, and the unit goes on
    campaigns: Campaigns | None = None  # the recall plans that began before the freeze
    # The cover of failures from the freeze on, by age and by use, if stated. No fit depends on it.
    warranty_ahead: float | None = None
    limit_ahead: float | None = None

    def __post_init__(self) -> None:
        if self.ages_in_use and self.usage and np.isinf(self.warranty):
            object.__setattr__(self, "warranty", self.usage.limit)  # on the ages' own scale

    @property
    def ages_in_use(self) -> bool:
        return self.usage is not None and self.usage.ages_in_use

    @property
    def acting_usage(self) -> Usage | None:
        """The usage, if it bears on what has happened to a unit by a given age."""
        usage = self.usage
        if usage is None or usage.ages_in_use:
            return None
        retires = usage.drives_retirement and self.retirement is not None
        return usage if usage.drives_failure or retires or np.isfinite(usage.limit) else None

    @property
    def life_per_age(self) -> float:
        """The use gained in a time unit at the mean rate if use drives failure, and else 1."""
        usage = self.acting_usage
        return usage.mean if usage and usage.drives_failure else 1.0

    def aged_in(self, time: float) -> float:
        """The age that units gain in this time, in the data's own unit of age."""
        return time * self.usage.mean if self.usage and self.ages_in_use else time

    @property
    def sockets(self) -> int:
        """The number of sockets in each unit."""
        return SOCKETS if self.repeats else 1

    @property
    def standard(self) -> Standard:
        """The standard distribution of one socket's life."""
        return self.family.standard.one_of(self.sockets)

    @cached_property
    def lag(self) -> Pmf:
        """The part of a batch's age at a report that was not spent in service."""
        return self.delay.plus(self.sales_lag)

    @property
    def sees_every_failure(self) -> bool:
        """Whether a unit with no report is known to be running."""
        return not self.waits_or_retires and self.reported_fraction == 1

    @property
    def waits_or_retires(self) -> bool:
        """Whether a report may come later than its failure, or a unit may have left unseen."""
        return self.retirement is not None or not self.lag.is_zero

    @property
    def retiring_from_new(self) -> "Model":
        """The model of a new unit, which faces retirement whether or not removals were seen."""
        if self.retirement_ahead is None:
            return self
        return replace(self, retirement=self.retirement_ahead, retirement_ahead=None)

    def with_retirement(self, retirement: Retirement) -> "Model":
        """The model with this retirement in place of its own, from new or from the freeze."""
        if self.retirement_ahead is None:
            return replace(self, retirement=retirement)
        return replace(self, retirement_ahead=retirement)

    @property
    def from_the_freeze(self) -> "Model":
        """The model as it would be if the cover from the freeze on had always held."""
        if self.warranty_ahead is None and self.limit_ahead is None:
            return self
        usage = self.usage and replace(self.usage, limit=self.limit_ahead or self.usage.limit)
        warranty = np.inf if self.ages_in_use else self.warranty_ahead or self.warranty
        return replace(self, warranty=warranty, usage=usage, warranty_ahead=None, limit_ahead=None)

    def at_failure(self) -> "Model":
        """The same fleet with every failure reported at once, so that reports are failures."""
        usage = self.usage and replace(self.usage, limit=np.inf)
        return replace(self, delay=Pmf(), reported_fraction=1.0, warranty=np.inf, usage=usage)

    def age_outlived_by(self, share: float) -> float:
        """The age by which all but about this share have retired, light users included."""
        if self.retirement is None:
            return np.inf
        log_age, usage = self.retirement.log_age_outlived_by(share), self.acting_usage
        if usage and usage.drives_retirement and usage.spread:
            longer = log_age + np.linspace(0.0, -usage.extremes[0], 200)
            left = self.at_failure().share_covered(np.exp(longer))
            log_age = float(longer[min(int((left > share).sum()), len(longer) - 1)])
        return float(np.exp(log_age))

    def share_covered(self, ages: Floats) -> Floats:
        """Of units that do not fail, the share not retired and not past the limit on use."""
        usage = self.acting_usage
        if usage is None:
            return np.exp(self.log_not_retired(ages))
        fastest = usage.fastest_covered(ages)
        if self.retirement is None or not usage.drives_retirement:
            return np.exp(self.log_not_retired(ages)) * usage.share_below(fastest)
        paces, shares = usage.points(64, fastest if np.isfinite(usage.limit) else None)
        kept = np.exp(self.log_not_retired(ages[..., None] * np.exp(paces)))
        return np.asarray((kept * shares).sum(axis=-1))

    @np.errstate(divide="ignore")
    def log_not_retired(self, ages: Floats) -> Floats:
        """The log chance that a unit at the mean rate of use has not retired by each age."""
        if self.retirement is None:
            return np.zeros_like(ages)
        z = self.retirement.z(np.log(np.maximum(ages, 0.0)))
        return self.retirement.family.standard.log_sf(z)
