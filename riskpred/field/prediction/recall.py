"""What a recall plan changes: failures to come, failures averted, and units remedied."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from itertools import tee

import numpy as np

from riskpred.field.model.campaigns import Campaigns, Curve
from riskpred.field.model.groups import Groups
from riskpred.field.prediction.chances import Chances, Predictor, at_estimate
from riskpred.field.prediction.harm import Scenario
from riskpred.field.prediction.remedied import among, has_campaigns
from riskpred.stats.arrays import Floats
from riskpred.stats.counts.mixture import Weights
from riskpred.stats.fitting.prior import Belief

# --------------------------------------------------------------------------------------------------
# How a recall plan reaches the units.
#
# A share c(u) of the units still in service has been remedied by time u after the freeze. Time is
# cut into periods over which c changes little, and each period's failures are thinned by its mean.

# Of time, and as many of c. The draws of a rate that varies are followed month by month as well.
STEPS, VARYING_STEPS = 40, 10


@dataclass(frozen=True)
class Remedy:
    """c(u) = completion * (1 - 2^(-(u - start) / half_time)) after the start."""

    horizon: float
    start: float = 0.0
    completion: float = 0.0
    half_time: float = 0.0
    effectiveness: float = 1.0
    steps: int = STEPS

    @cached_property
    def edges(self) -> Floats:
        left = np.concatenate(
            [np.linspace(1, 0, self.steps, endpoint=False), 2.0 ** -np.arange(6, 20, 2)]
        )
        marks = self.start - self.half_time * np.log2(left)
        even = np.linspace(0, self.horizon, self.steps + 1)
        return np.union1d(even, marks[marks < self.horizon])

    @property
    def curve(self) -> Curve:
        return Curve(self.start, self.completion, self.half_time)

    @property
    def prevented(self) -> Floats:
        """The share of each period's failures that the plan prevents."""
        return self.effectiveness * self.curve.means(self.edges)

    @property
    def visits(self) -> tuple[Floats, Floats]:
        """The times at which units are remedied, and the share remedied at each."""
        if not self.half_time:
            share = self.completion if self.start <= self.horizon else 0.0
            return np.array([self.start]), np.array([share])
        rise = np.diff(self.curve.at(self.edges))
        width = np.diff(self.edges)[rise > 0] * np.log(2) / self.half_time
        # The mean of an exponential wait within its period
        within = np.where(width < 1e-6, width / 2, 1 - width / np.expm1(np.minimum(width, 700)))
        times = self.edges[:-1][rise > 0] + within * self.half_time / np.log(2)
        return times, rise[rise > 0]


# --------------------------------------------------------------------------------------------------
# Ranges of a decision's shares: the chance of harm, and a plan's completion and effectiveness.
#
# They do not touch the likelihood, so each parameter draw is repeated with values of its own.

SAMPLE = 32_768  # draws and their repeats, in all
# Multiples of the square roots of distinct primes spread evenly in every direction.
STRIDES = {"completion": np.sqrt(3), "effectiveness": np.sqrt(5)}
SCENARIO_STRIDES = np.sqrt([2, 7, 11, 13, 17, 19, 23, 29, 31, 37])

RangeEnds = Mapping[str, tuple[float, float]]  # by the names in STRIDES


@dataclass(frozen=True)
class RangeFactors:
    """Each range's values over its centre, as [repeat, draw].

    "probability" is for the chance of any harm, and `scenario_key` names that of one scenario.
    """

    repeats: int = 1
    factors: Mapping[str, Floats] = field(default_factory=dict)

    @classmethod
    def of(cls, ranges: RangeEnds, draws: int, harms: Sequence[Scenario] = ()) -> "RangeFactors":
        is_doubted = any(x.chance.logits is not None for x in harms)
        if not ranges and not is_doubted:
            return cls()
        repeats = -(-SAMPLE // draws)
        place = np.arange(1, draws * repeats + 1).reshape(draws, repeats).T
        factors: dict[str, Floats] = {}
        for name, ends in ranges.items():
            belief = Belief.of_range(ends, share=True)
            factors[name] = belief.quantile(place * STRIDES[name] % 1) / belief.median
        if is_doubted:
            pairs = zip(harms, SCENARIO_STRIDES, strict=False)
            chances = [x.chance.quantile(place * stride % 1) for x, stride in pairs]
            factors["probability"] = np.sum(chances, axis=0) / chance_of_harm(harms)
            for x, values in zip(harms, chances, strict=True):
                factors[scenario_key(x)] = values / x.chance.estimate
        return cls(repeats, factors)

    def of_plan(self, repeat: int) -> Floats | float:
        """The factor on what a plan averts."""
        return self.factor("completion", repeat) * self.factor("effectiveness", repeat)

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


def scenario_key(scenario: Scenario) -> str:
    return f"probability of {scenario.name}"


def chance_of_harm(harms: Sequence[Scenario]) -> float:
    return min(sum(x.chance.estimate for x in harms), 1.0)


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
    means: dict[str, Floats]  # of each count: at the estimate, and then in each draw
    weights: Floats  # of the draws


@dataclass(frozen=True)
class Recall:
    remedy: Remedy
    covered: Groups
    others: Groups
    harms: Sequence[Scenario] = ()
    with_reports: bool = False
    ranges: RangeEnds = field(default_factory=dict)  # the values above are their centres
    # In place of the remedy's shares: the place of a plan among those that are under way
    under_way: int | None = None


def outcome(predictor: Predictor, recall: Recall) -> Outcome:
    units, fitted, course = _unit_chances(predictor.best, recall, GROUPS_AT_ESTIMATE)
    expected = {
        name: float(units @ x[:, 0]) for name, x in _outcome_chances(fitted, recall).items()
    }
    if predictor.strata is not None and recall.under_way is None:
        recall = replace(recall, remedy=replace(recall.remedy, steps=VARYING_STEPS))
    units, central, _ = _unit_chances(predictor.draws, recall, GROUPS_FOR_DRAWS)
    drawn = RangeFactors.of(recall.ranges, len(predictor.draws), recall.harms)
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
        means={name: np.append(x, y) for (name, x), y in zip(expected.items(), means, strict=True)},
        weights=repeated.weights.upper,
    )


def _outcome_chances(
    central: dict[str, Floats], recall: Recall, drawn: RangeFactors | None = None, repeat: int = 0
) -> dict[str, Floats]:
    """The chances of each outcome under one repeat's values of the ranges, or their centres."""
    drawn = drawn or RangeFactors()
    factor, prevented = partial(drawn.factor, repeat=repeat), drawn.of_plan(repeat)
    found = {
        "failures": central["failures"] + (1 - prevented) * central["failures_averted"],
        "failures_averted": prevented * central["failures_averted"],
        "units_remedied": factor("completion") * central["units_remedied"],
    }
    if recall.harms:
        probability = chance_of_harm(recall.harms) * factor("probability")
        found["harms"] = probability * found["failures"]
        found["harms_averted"] = probability * found["failures_averted"]
    if recall.with_reports:
        found["reports"] = central["reports"] + (1 - prevented) * central["reports_averted"]
        found["reports_averted"] = prevented * central["reports_averted"]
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
    groups, best = recall.covered.condensed(GROUPS_FOR_DRAWS), among(best, Campaigns.unreached)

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
    if recall.under_way is not None:
        found |= _of_plan_under_way(chances, [x for x, _ in parts], recall.under_way, no_remedy)
    if recall.with_reports:
        left, prevented = zip(*(_reports(chances, *part) for part in parts), strict=True)
        found["reports"], found["reports_averted"] = np.vstack(left), np.vstack(prevented)
    units = np.concatenate([groups.units for groups, _ in parts])
    found = {name: np.clip(np.nan_to_num(chance), 0.0, 1.0) for name, chance in found.items()}
    return units, found, np.sum(courses, axis=0)


def _failures(chances: Chances, groups: Groups, remedy: Remedy) -> tuple[Floats, Floats, Floats]:
    """The chances of failing and of being spared; and the course under the first draw."""
    without_plan, spared = np.zeros((2, len(groups), len(chances)))
    if not remedy.completion and len(chances) > 1:  # only the estimate's course is drawn
        (failing,) = chances.failures(groups, np.array([remedy.horizon]))
        return without_plan + failing, spared, np.zeros(len(remedy.edges) - 1)
    course = []
    periods = chances.failures(groups, remedy.edges[1:])
    if remedy.completion and has_campaigns(chances):  # it acts on the units that they leave
        unreached = among(chances, Campaigns.unreached).failures(groups, remedy.edges[1:])
        pairs = zip(periods, unreached, strict=True)
    else:
        pairs = zip(*tee(periods), strict=True)
    for (period, within_reach), share in zip(pairs, remedy.prevented.tolist(), strict=True):
        without_plan += period
        spared += share * within_reach
        course.append(groups.units @ (without_plan[:, 0] - spared[:, 0]))
    return without_plan - spared, spared, np.array(course)


def _remedied(chances: Chances, groups: Groups, remedy: Remedy) -> Floats:
    remedied = np.zeros((len(groups), len(chances)))
    if not remedy.completion:
        return remedied
    times, shares = remedy.visits
    unreached = among(chances, Campaigns.unreached).in_service(groups, times, remedy.horizon)
    for serving, share in zip(unreached, shares.tolist(), strict=True):
        remedied += share * serving
    return remedied / chances.unreported(groups)


def _reports(chances: Chances, groups: Groups, remedy: Remedy) -> tuple[Floats, Floats]:
    """The chances of a report, and of being spared one."""
    (reports,) = chances.reports(groups, np.array([remedy.horizon]))
    spared = np.zeros(reports.shape)
    if remedy.completion:
        periods = among(chances, Campaigns.unreached).failures_reported(groups, remedy.edges[1:])
        for period, share in zip(periods, remedy.prevented, strict=True):
            spared += share * period
    return reports - spared, spared


def _of_plan_under_way(
    chances: Chances, parts: list[Groups], plan: int, steps: Remedy
) -> dict[str, Floats]:
    """The failures to come that the plan averts, and the remedies that it has still to do."""
    edges = steps.edges

    def spared(campaigns: Campaigns, times: Floats, draws: int) -> Floats:
        return campaigns.plans[plan].effectiveness * campaigns.reached(times, draws)[plan]

    def rises(campaigns: Campaigns, times: Floats, draws: int) -> Floats:
        return np.maximum(np.diff(campaigns.reached(edges, draws)[plan], axis=0), 0.0)

    averted: list[Floats] = []
    remedied, middles = [], (edges[1:] + edges[:-1]) / 2
    for groups in parts:
        averted += among(chances, spared).failures(groups, edges[-1:])
        serving = among(chances, rises).in_service(groups, middles, steps.horizon)
        remedied.append(sum(serving) / chances.unreported(groups))
    return {"failures_averted": np.vstack(averted), "units_remedied": np.vstack(remedied)}


def chance_of_any(predictor: Predictor, units: Floats, harm: Floats) -> float:
    """From each unit's chance as [group, draw]. It is not 1 - exp(-expected): draws differ."""
    log_none = units @ np.log1p(-np.minimum(harm, 1 - 1e-16))
    return min(float(predictor.weights.upper @ -np.expm1(log_none)), 1.0)
