"""What a recall plan changes: failures to come, failures averted, and units remedied."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from riskpred.field.model.groups import Groups
from riskpred.field.prediction.chances import Chances, at_estimate
from riskpred.field.prediction.decision_ranges import RangeEnds, RangeFactors, variance_shares
from riskpred.field.prediction.harm import chance_of_any
from riskpred.field.prediction.predictor import Predictor
from riskpred.field.prediction.remedy import Remedy
from riskpred.stats.arrays import Floats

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
