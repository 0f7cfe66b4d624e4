"""What a recall plan changes: failures to come, failures averted, and units remedied."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial

import numpy as np

from riskpred.field.model.groups import Groups
from riskpred.field.prediction.chances import Chances, Predictor, at_estimate
from riskpred.stats.arrays import Floats, weighted_quantile
from riskpred.stats.counts.mixture import Weights
from riskpred.stats.fitting.prior import Belief

# --------------------------------------------------------------------------------------------------
# How a recall plan reaches the units.
#
# A share c(u) of the units still in service has been remedied by time u after the freeze. Time is
# cut into periods over which c changes little, and each period's failures are thinned by its mean.

EVEN_PERIODS, STEPS_OF_C = 40, 40


@dataclass(frozen=True)
class Remedy:
    """c(u) = completion * (1 - 2^(-(u - start) / half_time)) after the start."""

    horizon: float
    start: float = 0.0
    completion: float = 0.0
    half_time: float = 0.0
    effectiveness: float = 1.0

    @cached_property
    def edges(self) -> Floats:
        left = np.concatenate(
            [np.linspace(1, 0, STEPS_OF_C, endpoint=False), 2.0 ** -np.arange(6, 20, 2)]
        )
        marks = self.start - self.half_time * np.log2(left)
        even = np.linspace(0, self.horizon, EVEN_PERIODS + 1)
        return np.union1d(even, marks[marks < self.horizon])

    @np.errstate(all="ignore")
    def _progress(self) -> tuple[Floats, Floats]:
        """For each period, the rise in c / completion and its mean."""
        since = self.edges - self.start
        begun = (since > 0).astype(float)
        if not self.half_time:
            return np.diff(begun), begun[1:]
        rise = -np.diff(np.exp2(-np.maximum(since, 0.0) / self.half_time))
        mean = 1 - rise * self.half_time / np.log(2) / np.diff(since)
        return rise, np.clip(mean, 0.0, 1.0) * begun[1:]

    @property
    def prevented(self) -> Floats:
        """The share of each period's failures that the plan prevents."""
        return self.effectiveness * self.completion * self._progress()[1]

    @property
    def visits(self) -> tuple[Floats, Floats]:
        """The times at which units are remedied, and the share remedied at each."""
        if not self.half_time:
            share = self.completion if self.start <= self.horizon else 0.0
            return np.array([self.start]), np.array([share])
        rise = self._progress()[0]
        width = np.diff(self.edges)[rise > 0] * np.log(2) / self.half_time
        # The mean of an exponential wait within its period
        within = np.where(width < 1e-6, width / 2, 1 - width / np.expm1(np.minimum(width, 700)))
        times = self.edges[:-1][rise > 0] + within * self.half_time / np.log(2)
        return times, self.completion * rise[rise > 0]


# --------------------------------------------------------------------------------------------------
# Ranges of a decision's shares: the chance of harm, and a plan's completion and effectiveness.
#
# They do not touch the likelihood, so each parameter draw is repeated with values of its own.

SAMPLE = 32_768  # draws and their repeats, in all
# Multiples of the square roots of distinct primes spread evenly in every direction.
STRIDES = {"probability": np.sqrt(2), "completion": np.sqrt(3), "effectiveness": np.sqrt(5)}

RangeEnds = Mapping[str, tuple[float, float]]  # by the names in STRIDES


@dataclass(frozen=True)
class RangeFactors:
    """Each range's values over its centre, as [repeat, draw]."""

    repeats: int = 1
    factors: Mapping[str, Floats] = field(default_factory=dict)

    @classmethod
    def of(cls, ranges: RangeEnds, draws: int) -> "RangeFactors":
        if not ranges:
            return cls()
        repeats = -(-SAMPLE // draws)
        place = np.arange(1, draws * repeats + 1).reshape(draws, repeats).T
        factors: dict[str, Floats] = {}
        for name, ends in ranges.items():
            belief = Belief.of_range(ends, share=True)
            factors[name] = belief.quantile(place * STRIDES[name] % 1) / belief.median
        return cls(repeats, factors)

    def factor(self, name: str, repeat: int) -> Floats | float:
        return self.factors[name][repeat] if name in self.factors else 1.0

    def repeated(self, predictor: Predictor) -> Predictor:
        """For intervals over all the draws of one repeat, followed by those of the next."""
        sets = (np.tile(x, self.repeats) / self.repeats for x in predictor.weights.sets)
        return replace(predictor, weights=Weights(tuple(sets)))

    def moments(self, name: str) -> tuple[float, float]:
        """A factor's mean and variance."""
        values = self.factors.get(name, np.ones(1))
        return float(values.mean()), float(values.var())


def variance_shares(
    drawn: RangeFactors,
    weights: Floats,
    left: Floats,
    averted: Floats,
    chance: float,
    of_harms: bool,
) -> dict[str, float]:
    """The shares of each range, the "fit" and "chance" in the variance of failures or harms.

    `left` and `averted` are each draw's mean counts at the centres; `chance` is the mean variance
    about them. The mean count is p (whole - c e averted), with independent factors p, c and e.
    What they do jointly is shared out in proportion to what each does alone.
    """
    p, p_variance = drawn.moments("probability") if of_harms else (1.0, 0.0)
    (c, c_variance), (e, e_variance) = map(drawn.moments, ("completion", "effectiveness"))
    by_draw = left + (1 - c * e) * averted
    mean = float(weights @ by_draw)
    fit, spared = float(weights @ (by_draw - mean) ** 2), float(weights @ averted)
    alone: dict[str, float] = {
        "completion": c_variance * (p * e * spared) ** 2,
        "effectiveness": e_variance * (p * c * spared) ** 2,
    }
    if of_harms:
        alone["probability"] = p_variance * mean**2
    alone = {name: x for name, x in alone.items() if name in drawn.factors} | {"fit": p**2 * fit}
    of_plan = c_variance * e_variance + c_variance * e**2 + e_variance * c**2
    together = (p**2 + p_variance) * (fit + of_plan * (weights @ averted**2)) + p_variance * mean**2
    if not together + chance:  # nothing can fail
        return {}
    scale = together / max(sum(alone.values()), 1e-300)
    parts = {name: x * scale for name, x in alone.items()} | {"chance": chance}
    return {name: float(x / (together + chance)) for name, x in parts.items()}


# --------------------------------------------------------------------------------------------------
# What a recall plan changes: failures to come, failures averted, and units remedied.

GROUPS_AT_ESTIMATE, GROUPS_FOR_DRAWS = 256, 32


@dataclass(frozen=True)
class Amount:
    expected: float | None  # None with no failures
    interval: tuple[float, float]


@dataclass(frozen=True)
class Outcome:
    """Up to the horizon. What was not asked for is None."""

    failures: Amount
    failures_averted: Amount
    units_remedied: Amount
    harms: Amount | None
    harms_averted: Amount | None
    reports: Amount | None
    any_harm: float | None
    course: Floats  # the expected failures by the end of each of the remedy's periods
    shares: dict[str, dict[str, float]]  # of the variance of failures and harms; only with ranges


@dataclass(frozen=True)
class Recall:
    remedy: Remedy
    covered: Groups
    others: Groups
    harm_probability: float | None = None
    with_reports: bool = False
    ranges: RangeEnds = field(default_factory=dict)  # the values above are their centres


def outcome(predictor: Predictor, recall: Recall) -> Outcome:
    units, fitted, course = _unit_chances(predictor.best, recall, GROUPS_AT_ESTIMATE)
    expected = {
        name: float(units @ x[:, 0]) for name, x in _outcome_chances(fitted, recall).items()
    }
    units, central, _ = _unit_chances(predictor.draws, recall, GROUPS_FOR_DRAWS)
    drawn = RangeFactors.of(recall.ranges, len(predictor.draws))
    # All the sockets of a unit are remedied together.
    together = {name: predictor.sockets if name == "units_remedied" else 1 for name in expected}
    moments, any_harm = [], []
    for repeat in range(drawn.repeats):
        varied = _outcome_chances(central, recall, drawn, repeat)
        moments.append(
            [(units @ x, units @ (x * (1 - together[name] * x))) for name, x in varied.items()]
        )
        if "harms" in varied:
            any_harm.append(chance_of_any(predictor, units, varied["harms"]))
    means, variances = np.concatenate(moments, axis=-1).swapaxes(0, 1)
    repeated = drawn.repeated(predictor)
    intervals = repeated.interval(means, variances, int(units.sum())).T.tolist()
    by_chance = dict(zip(expected, variances @ repeated.weights.upper, strict=True))
    amounts = {}
    for name, (lower, upper) in zip(expected, intervals, strict=True):
        if predictor.bounds_only:
            amounts[name] = Amount(None, (lower if name == "units_remedied" else 0, upper))
        else:
            amounts[name] = Amount(expected[name], (lower, upper))
    return Outcome(
        failures=amounts["failures"],
        failures_averted=amounts["failures_averted"],
        units_remedied=amounts["units_remedied"],
        harms=amounts.get("harms"),
        harms_averted=amounts.get("harms_averted"),
        reports=amounts.get("reports"),
        any_harm=float(np.mean(any_harm)) if any_harm else None,
        course=course,
        shares=_shares(predictor, drawn, units, _outcome_chances(central, recall), by_chance),
    )


def _outcome_chances(
    central: dict[str, Floats], recall: Recall, drawn: RangeFactors | None = None, repeat: int = 0
) -> dict[str, Floats]:
    """The chances of each outcome under one repeat's values of the ranges, or their centres."""
    factor = partial((drawn or RangeFactors()).factor, repeat=repeat)
    prevented = factor("completion") * factor("effectiveness")
    found = {
        "failures": central["failures"] + (1 - prevented) * central["failures_averted"],
        "failures_averted": prevented * central["failures_averted"],
        "units_remedied": factor("completion") * central["units_remedied"],
    }
    if recall.harm_probability is not None:
        probability = recall.harm_probability * factor("probability")
        found["harms"] = probability * found["failures"]
        found["harms_averted"] = probability * found["failures_averted"]
    if recall.with_reports:
        found["reports"] = central["reports"] + (1 - prevented) * central["reports_averted"]
    return {name: np.clip(chance, 0.0, 1.0) for name, chance in found.items()}


def _shares(
    predictor: Predictor,
    drawn: RangeFactors,
    units: Floats,
    central: dict[str, Floats],
    by_chance: dict[str, float],
) -> dict[str, dict[str, float]]:
    return {
        name: variance_shares(
            drawn,
            predictor.weights.upper,
            units @ central[name],
            units @ central[f"{name}_averted"],
            by_chance[name],
            of_harms=name == "harms",
        )
        for name in ("failures", "harms")
        if drawn.factors and name in central
    }


def added_by_waiting(best: Chances, recall: Recall, waits: Sequence[float]) -> list[float]:
    """The failures that the plan would no longer avert if it started so much later."""
    groups = recall.covered.condensed(GROUPS_FOR_DRAWS)

    def averted(wait: float) -> float:
        remedy = replace(recall.remedy, start=recall.remedy.start + wait)
        periods = at_estimate(best.failures(groups, remedy.edges[1:]))
        return float(remedy.prevented @ periods @ groups.units)

    now = averted(0)
    return [max(now - averted(wait), 0.0) for wait in waits]


def _unit_chances(
    chances: Chances, recall: Recall, most_groups: int
) -> tuple[Floats, dict[str, Floats], Floats]:
    """The units of each group, their chances of each outcome, and the course of the failures."""
    no_remedy = replace(recall.remedy, completion=0.0)
    parts = [
        (groups.condensed(most_groups), remedy)
        for groups, remedy in ((recall.covered, recall.remedy), (recall.others, no_remedy))
        if len(groups)
    ] or [(Groups.empty(), recall.remedy)]
    failures, averted, courses = zip(*(_failures(chances, *part) for part in parts), strict=True)
    found = {
        "failures": np.vstack(failures),
        "failures_averted": np.vstack(averted),
        "units_remedied": np.vstack([_remedied(chances, *part) for part in parts]),
    }
    if recall.with_reports:
        left, prevented = zip(*(_reports(chances, *part) for part in parts), strict=True)
        found["reports"], found["reports_averted"] = np.vstack(left), np.vstack(prevented)
    units = np.concatenate([groups.units for groups, _ in parts])
    found = {name: np.clip(np.nan_to_num(chance), 0.0, 1.0) for name, chance in found.items()}
    return units, found, np.sum(courses, axis=0)


def _failures(chances: Chances, groups: Groups, remedy: Remedy) -> tuple[Floats, Floats, Floats]:
    """The chances of failing and of being spared; and the course under the first draw."""
    without_plan, spared = np.zeros((2, len(groups), len(chances)))
    course = []
    periods = chances.failures(groups, remedy.edges[1:])
    for period, share in zip(periods, remedy.prevented, strict=True):
        without_plan += period
        spared += share * period
        course.append(groups.units @ (without_plan[:, 0] - spared[:, 0]))
    return without_plan - spared, spared, np.array(course)


def _remedied(chances: Chances, groups: Groups, remedy: Remedy) -> Floats:
    remedied = np.zeros((len(groups), len(chances)))
    if not remedy.completion:
        return remedied
    times, shares = remedy.visits
    for serving, share in zip(
        chances.in_service(groups, times, remedy.horizon), shares, strict=True
    ):
        remedied += share * serving
    return remedied / chances.unreported(groups)


def _reports(chances: Chances, groups: Groups, remedy: Remedy) -> tuple[Floats, Floats]:
    """The chances of a report, and of being spared one."""
    (reports,) = chances.reports(groups, np.array([remedy.horizon]))
    spared = np.zeros(reports.shape)
    if remedy.completion:
        periods = chances.failures_reported(groups, remedy.edges[1:])
        for period, share in zip(periods, remedy.prevented, strict=True):
            spared += share * period
    return reports - spared, spared


# --------------------------------------------------------------------------------------------------
# Harm: the chance of any, the risk from one unit, and its level in a risk matrix.

# The least chance of harm in a row, and its levels for severity 1 to 4
Matrix = Sequence[tuple[float, Sequence[str]]]
# From the UK Office for Product Safety and Standards' method, PRISM
PRISM: Matrix = (
    (1 / 2, ("high", "serious", "serious", "serious")),
    (1e-2, ("medium", "serious", "serious", "serious")),
    (1e-3, ("low", "high", "serious", "serious")),
    (1e-4, ("low", "medium", "high", "serious")),
    (1e-5, ("low", "low", "medium", "high")),
    (1e-6, ("low", "low", "low", "medium")),
    (0.0, ("low", "low", "low", "low")),
)


def category(matrix: Matrix, chance: float, severity: int) -> str:
    """A chance under every row is said to be so, and is not given a level that no row states."""
    found = (levels[severity - 1] for least, levels in matrix if chance >= least)
    return next(found, "below the matrix")


def chance_of_any(predictor: Predictor, units: Floats, harm: Floats) -> float:
    """From each unit's chance as [group, draw]. It is not 1 - exp(-expected): draws differ."""
    log_none = units @ np.log1p(-np.minimum(harm, 1 - 1e-16))
    return min(float(predictor.weights.upper @ -np.expm1(log_none)), 1.0)


@dataclass(frozen=True)
class Risk:
    """The chance that a unit sold causes harm in its life."""

    estimate: float | None  # None with no failures
    upper: float


class Risks:
    """The chance that a unit of each group causes harm, over its whole life."""

    def __init__(
        self,
        predictor: Predictor,
        groups: Groups,
        probability: float,
        life: float,
        ranges: RangeEnds,
    ) -> None:
        self._factors = RangeFactors.of(ranges, len(predictor.draws))
        self._predictor = self._factors.repeated(predictor)
        best = probability * predictor.best.lifetime_failure(groups, life)
        self.estimates = self._of_unit(best)[:, 0]
        self._draws = probability * predictor.draws.lifetime_failure(groups, life)

    @np.errstate(divide="ignore")
    def _of_unit(self, each: Floats) -> Floats:
        """A unit's chance of any harm, from that of each of its sockets."""
        if (sockets := self._predictor.sockets) == 1:
            return each
        return np.asarray(-np.expm1(sockets * np.log1p(-np.minimum(each, 1.0))))

    def mean(self, units: Floats) -> Risk:
        """The mean risk over so many units of each group."""
        predictor, shares = self._predictor, units / units.sum()
        level = np.array((1 + predictor.level) / 2)
        factors = (self._factors.factor("probability", i) for i in range(self._factors.repeats))
        risks = np.concatenate([shares @ self._of_unit(x * self._draws) for x in factors])
        upper = float(weighted_quantile(risks, predictor.weights.upper, level))
        if predictor.bounds_only:
            return Risk(None, upper)
        estimate = float(shares @ self.estimates)
        return Risk(estimate, max(upper, estimate))
