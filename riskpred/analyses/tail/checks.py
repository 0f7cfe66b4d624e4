"""The checks on one group: its suspect values, the results without them, and the test of fit."""

from dataclasses import dataclass, replace

import numpy as np

from riskpred.analyses.tail.group import Group, analyse_group
from riskpred.analyses.tail.group_section import group_section
from riskpred.config.tail import TailConfig
from riskpred.errors import InputError, NoEstimateError
from riskpred.results.tail.checks import FitTest, GroupChecks, Outlier, PercentileWithout
from riskpred.results.tail.group import GroupSection
from riskpred.stats.arrays import Bools
from riskpred.strength.goodness import goodness_of_fit
from riskpred.strength.samples import Samples, Specimens
from riskpred.strength.suspects import unsuspected_range

FEW_REPLICATES = 20  # without the suspects, no bootstrap interval is reported


@dataclass(frozen=True)
class Without:
    """The group, analysed again without its suspect values."""

    group: Group
    section: GroupSection


def check_group(
    group: Group, config: TailConfig, seed: np.random.SeedSequence
) -> tuple[GroupChecks, Without | None]:
    outliers: list[Outlier] = []
    without = None
    if specimens := group.sample.specimens:
        low, high = unsuspected_range(group.sample, group.cut, group.estimate.family)
        suspect = specimens.failed & ((specimens.values < low) | (specimens.values > high))
        rows, values = specimens.rows[suspect].tolist(), specimens.values[suspect].tolist()
        outliers = [{"row": row, "value": value} for row, value in zip(rows, values, strict=True)]
        if outliers:
            without = _without(group, _chosen(group.sample, specimens, ~suspect), config, seed)
    checks: GroupChecks = {
        "outliers": outliers,
        "without_outliers": _percentiles(without.section) if without else [],
        "fit_test": _fit_test(group, config, seed),
    }
    return checks, without


def _fresh(seed: np.random.SeedSequence) -> np.random.Generator:
    """The group's random stream from its start, as a run on a corrected table would have it."""
    return np.random.default_rng(np.random.SeedSequence(seed.entropy, spawn_key=seed.spawn_key))


def _chosen(sample: Samples, given: Specimens, chosen: Bools) -> Samples:
    values, failed, counts = given.values[chosen], given.failed[chosen], given.counts[chosen]
    lots = None if given.lots is None else np.unique(given.lots[chosen], return_inverse=True)[1]
    rest = Samples.of(values, failed, counts, sample.rounding)
    if sample.by_class:
        rest = rest.with_zeros_as_a_class()
    specimens = Specimens(values, failed, counts, given.rows[chosen], lots)
    return replace(rest, specimens=specimens, stated_cut=sample.stated_cut)


def _without(
    group: Group, rest: Samples, config: TailConfig, seed: np.random.SeedSequence
) -> Without | None:
    """The group, analysed again on the rest of its values.

    An automatic cut or family is chosen anew, since the suspects may have swayed it.
    """
    config = config.model_copy(update={"replicates": FEW_REPLICATES, "prior": None})
    try:
        other = analyse_group(group.name, rest, config, _fresh(seed), lambda count: None)
    except (NoEstimateError, InputError):
        return None
    section = group_section(other, config)
    section["fit_test"] = _fit_test(other, config, seed)
    return Without(other, section)


def _percentiles(section: GroupSection) -> list[PercentileWithout]:
    return [
        {
            "probability": row["probability"],
            "estimate": row["estimate"],
            "lower_bound": row["lower_bound"],
            "upper_bound": row["upper_bound"],
        }
        for row in section["percentiles"]
    ]


def _fit_test(group: Group, config: TailConfig, seed: np.random.SeedSequence) -> FitTest | None:
    below, family = config.censor_below_quantile, group.estimate.family
    found = goodness_of_fit(group.sample, below, group.cut_quantile, family, _fresh(seed))
    if found is None:
        return None
    return {"statistic": found.statistic, "p_value": found.p_value, "tested": found.tested}
