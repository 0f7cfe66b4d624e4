"""Does a column that was not used separate failures from survivors?

If it does not, the failures at each age fall on its values in proportion to their units at risk:
the log-rank test. Units are compared only with those that agree in the columns of `by`.
"""

from dataclasses import dataclass

import numpy as np
from scipy import special

from riskpred.field.model.assumptions import Model
from riskpred.field.model.fleet import Candidate, Fleet
from riskpred.field.model.risk_sets import risk_sets
from riskpred.placeholders import placeholders
from riskpred.stats.arrays import Floats, group_rows
from riskpred.stats.log_rank import against_the_rest, rate_ratio

FAMILY_ERROR = 0.05  # the chance of naming any column when none matters
MATERIAL = 1.25  # the least ratio of rates that is worth naming


@dataclass(frozen=True)
class Finding:
    column: str
    p_value: float  # allowing for the number of its values, and of the columns tried
    worst: str
    best: str
    ratio: float  # of their rates at equal ages; infinite if the best had no failure there
    worst_failures: int
    best_failures: int


def screen(fleet: Fleet, model: Model, candidates: list[Candidate]) -> list[Finding]:
    """The clearest first."""
    if not fleet.reports:
        return []
    allowed_for = list(fleet.batches.attributes)
    found = [_finding(x, model, allowed_for, len(candidates)) for x in candidates]
    return sorted(filter(None, found), key=lambda finding: (finding.p_value, -finding.ratio))


def _finding(
    candidate: Candidate, model: Model, allowed_for: list[str], columns: int
) -> Finding | None:
    labels, failures, at_risk = _tables(candidate, model, allowed_for)
    # That a value was not recorded is no property of a unit, and may follow from its failure.
    stated = ~placeholders(labels)
    labels = [label for label, is_stated in zip(labels, stated, strict=True) if is_stated]
    if len(labels) < 2:
        return None
    failures, at_risk = failures[stated], at_risk[stated]
    comparisons = [against_the_rest(failures, at_risk, i) for i in range(len(labels))]
    observed, expected, tails, ratios = np.array(comparisons).T
    # A value must stand out by itself, or a tiny one could lend its wild ratio to a huge one.
    material = (ratios >= MATERIAL) | (ratios <= 1 / MATERIAL)
    tests = 2 if len(labels) == 2 else 2 * len(labels)  # with two, one's excess is the other's lack
    p_value = float(tails[material].min(initial=1.0)) * tests * columns
    if p_value > FAMILY_ERROR:
        return None

    # The surest extremes, not the wildest: by the limits of observed over expected.
    expected = np.maximum(expected, 1e-300)
    worst = int(np.argmax(special.gammaincinv(observed + 1e-9, 0.025) / expected))
    upper = special.gammaincinv(observed + 1, 0.975) / expected
    comparable = (at_risk > 0) @ (failures[worst] > 0)
    comparable[worst] = False
    best = int(np.argmin(np.where(comparable, upper, np.inf)))
    ratio = rate_ratio(failures[worst], at_risk[worst], failures[best], at_risk[best])
    if not comparable[best] or not ratio >= MATERIAL:
        return None
    counts = failures.sum(axis=1).round().astype(int).tolist()
    return Finding(
        candidate.column, p_value, labels[worst], labels[best], ratio, counts[worst], counts[best]
    )


def _tables(
    candidate: Candidate, model: Model, allowed_for: list[str]
) -> tuple[list[str], Floats, Floats]:
    """The values; and their failures and units at risk, as [value, set of units that are alike]."""
    batches = candidate.batches
    labels, label = batches.by_value(candidate.column)
    others = [batches.by_value(name)[1] for name in allowed_for if name in batches.attributes]
    if batches.warranties is not None:  # each term has a rate of its own too
        others.append(np.unique(batches.warranties, return_inverse=True)[1])
    _, stratum = group_rows(np.zeros(len(batches)), *others)
    first, group = group_rows(stratum, label)
    sets = risk_sets(candidate.fleet(model.repeats), model, group)
    # Only the pairs of stratum and age that hold a failure say anything.
    by_stratum = np.zeros((stratum.max() + 1, sets.failures.shape[1]))
    np.add.at(by_stratum, stratum[first], sets.failures)
    place = np.cumsum(by_stratum > 0).reshape(by_stratum.shape) - 1
    own, age = np.nonzero((by_stratum > 0)[stratum[first]])
    cells = label[first][own], place[stratum[first][own], age]
    failures = np.zeros((len(labels), place.max() + 1))
    at_risk = np.zeros_like(failures)
    failures[cells] = sets.failures[own, age]
    at_risk[cells] = np.maximum(sets.at_risk[own, age] * model.sockets, failures[cells])
    return labels, failures, at_risk
