"""How the groups of a tail analysis differ."""

from itertools import combinations

import numpy as np

from riskpred.analyses.sections import brief, thinned
from riskpred.analyses.tail.group import Group, end_at_zero
from riskpred.config.tail import TailConfig
from riskpred.results.tail.diagnostics import Residuals
from riskpred.results.tail.percentiles import (
    CommonShape,
    Difference,
    DifferingRange,
    GroupTest,
    GroupTestName,
    KaplanMeierRow,
)
from riskpred.stats.arrays import Floats
from riskpred.stats.families import FAMILIES
from riskpred.stats.fitting.estimate import Estimate
from riskpred.stats.kaplan_meier import differing_ranges
from riskpred.strength import bootstrap
from riskpred.strength.fit import fit_one, known_steps
from riskpred.strength.groups import Test, anova, bartlett, common_shape, levene, t_test
from riskpred.strength.procedure import aic_of

ALL_PAIRS_UP_TO = 6  # groups; with more, each is set against the first
MOST_STEPS = 2000


def _pairs(groups: list[Group]) -> list[tuple[Group, Group]]:
    if len(groups) <= ALL_PAIRS_UP_TO:
        return list(combinations(groups, 2))
    return [(groups[0], other) for other in groups[1:]]


def kaplan_meier_rows(groups: list[Group]) -> list[KaplanMeierRow]:
    rows: list[KaplanMeierRow] = []
    for group in groups:
        curve, known = known_steps(group.sample)
        for i in known[thinned(len(known), MOST_STEPS)]:
            rows.append(
                {
                    "group": group.name,
                    "value": curve.values[i],
                    "failed": curve.shares[i],
                    "std_error": curve.errors[i],
                }
            )
    return rows


def differing_rows(groups: list[Group], level: float) -> list[DifferingRange]:
    return [
        {
            "first": a.name,
            "second": b.name,
            "from": start,
            "to": end,
            "weaker": a.name if first_is_weaker else b.name,
        }
        for a, b in _pairs(groups)
        if a.sample.ends is None and b.sample.ends is None
        for start, end, first_is_weaker in differing_ranges(a.sample.curve, b.sample.curve, level)
    ]


def test_rows(groups: list[Group]) -> list[GroupTest]:
    """The classical tests between groups. They need every value, so censoring leaves none."""
    samples = [group.sample for group in groups]
    if len(groups) < 2 or not all(sample.complete for sample in samples):
        return []
    rows = []
    for a, b in _pairs(groups):
        rows += [
            _test_row("t", t_test(a.sample, b.sample, pooled=True), a.name, b.name),
            _test_row("welch_t", t_test(a.sample, b.sample, pooled=False), a.name, b.name),
        ]
    return [
        *rows,
        _test_row("anova", anova(samples)),
        _test_row("bartlett", bartlett(samples)),
        _test_row("levene", levene(samples, about_median=False)),
        _test_row("brown_forsythe", levene(samples, about_median=True)),
    ]


def _test_row(
    name: GroupTestName, test: Test, first: str | None = None, second: str | None = None
) -> GroupTest:
    return {
        "test": name,
        "first": first,
        "second": second,
        "statistic": test.statistic,
        "df": test.df,
        "p_value": test.p_value,
        "df_within": test.df_within,
    }


def difference_rows(groups: list[Group], config: TailConfig) -> list[Difference]:
    return [row for first, second in _pairs(groups) for row in _differences(first, second, config)]


def _differences(first: Group, second: Group, config: TailConfig) -> list[Difference]:
    probabilities = np.array(config.probabilities)
    each = bootstrap.joint_level(config.level, len(probabilities))

    def fitted(group: Group) -> Floats:
        return group.estimate.lifetime.values_at(probabilities)

    def refitted(group: Group) -> Floats:
        return group.modelled.around(fitted(group), group.estimate.family)

    def empirical(group: Group) -> Floats:
        return bootstrap.empirical(group.sample, probabilities)[0]

    difference, plain = fitted(first) - fitted(second), empirical(first) - empirical(second)
    interval = bootstrap.central(refitted(first) - refitted(second), each)
    no_model = bootstrap.central(plain + first.unmodelled.shifts - second.unmodelled.shifts, each)
    return [
        {
            "first": first.name,
            "second": second.name,
            "probability": probability,
            "difference": difference[i],
            "interval": interval[i].tolist(),
            "empirical": plain[i, 0],
            "nonparametric": no_model[i].tolist(),
            "each_level": each,
        }
        for i, probability in enumerate(config.probabilities)
    ]


def common_shape_section(
    groups: list[Group], config: TailConfig
) -> tuple[CommonShape | None, list[Residuals]]:
    """The model with one shape for all groups, and its residuals."""
    aic = {
        name: sum(aic_of(group.ranking[name]) for group in groups)
        for name, family in FAMILIES.items()
        if family.fixed_sigma is None and config.distribution in ("auto", name)
    }
    if len(groups) < 2 or not aic:
        return None, []
    family = FAMILIES[min(aic, key=lambda name: aic[name])]

    def separate(group: Group) -> Estimate:
        if group.estimate.family is family:
            return group.estimate
        return fit_one(group.sample, group.cut, family, interpolated=True)[0]

    found = common_shape([separate(group) for group in groups])
    probabilities = np.array(config.probabilities)
    pairs = list(zip(groups, found.estimates, strict=True))
    section: CommonShape = {
        "statistic": found.test.statistic,
        "df": len(groups) - 1,
        "p_value": found.test.p_value,
        "shape": 1 / found.estimates[0].sigma,
        "distribution": family.name,
        "log_likelihood": found.log_likelihood,
        "aic": found.aic,
        "aic_separate": aic[family.name],
        "percentiles": [
            {
                "group": group.name,
                "probability": p,
                "estimate": x.estimate,
                "wald": list(x.wald),
                "profile": list(x.profile),
            }
            for group, estimate in pairs
            for p, x in zip(
                probabilities, estimate.quantiles(probabilities, config.level), strict=True
            )
        ],
    }
    for group in groups:
        end_at_zero(group, [x for x in section["percentiles"] if x["group"] == group.name])
    return section, [_residuals(*pair) for pair in pairs]


def _residuals(group: Group, estimate: Estimate) -> Residuals:
    curve = group.sample.curve
    kept = np.flatnonzero((curve.values >= group.cut.lower) & (curve.values <= group.cut.upper))
    shown = kept[thinned(len(kept), 300)]
    z = (estimate.family.transform(curve.values[shown]) - estimate.mu) / estimate.sigma
    return {"z": brief(z), "shares": brief(curve.midpoints[shown])}
