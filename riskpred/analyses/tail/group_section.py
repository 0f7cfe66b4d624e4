"""One of the `groups` of results.json, with its percentiles by every method."""

import numpy as np

from riskpred.analyses.fit_section import fit_section
from riskpred.analyses.tail.group import Group
from riskpred.config.tail import TailConfig
from riskpred.results.common import Interval
from riskpred.results.tail.group import (
    Basis,
    CutRow,
    Description,
    GroupSection,
    PercentileRow,
    RankingRow,
)
from riskpred.stats.arrays import weighted_quantile
from riskpred.strength import bootstrap, classical
from riskpred.strength.bounds import Bounds, allowing_for_lots, safest, share_below
from riskpred.strength.lots import lot_test
from riskpred.strength.procedure import percentiles_by_cut
from riskpred.strength.ranking import Ranking
from riskpred.strength.samples import Samples

BASES: dict[tuple[float, float], Basis] = {(0.01, 0.95): "A", (0.10, 0.95): "B"}


def group_section(group: Group, config: TailConfig) -> GroupSection:
    cut, bounds = group.cut, _bounds(group, config.bound_level)
    section: GroupSection = {
        "name": group.name,
        "n": int(group.sample.size),
        "kept": int(cut.exact(group.sample).sum()),
        "cut_quantile": group.cut_quantile if np.isfinite(cut.upper[0]) else None,
        "cut_value": cut.upper[0],
        "lower_cut_value": cut.lower[0],
        "fit": fit_section(group.estimate, config.level),
        "ranking": _ranking_rows(group.ranking),
        "ranking_uncut": _ranking_rows(group.uncut),
        "percentiles": _percentiles(group, bounds, config),
        "posterior_shape": _credible(group, config.level, probability=None),
        "bootstrap": {
            "replicates": config.replicates,
            "failed": int(np.isnan(group.modelled.shifts[0]).sum()),
        },
        "description": _description(group.sample),
        "cuts": _by_cut(group, config),
        "lots": None,
        "below_limit": None,
        # Until `check_group` has made its checks
        "outliers": [],
        "without_outliers": [],
        "fit_test": None,
    }
    if lots := lot_test(group.sample, group.estimate.family):
        section["lots"] = {"count": lots.count, "p_value": lots.p_value}
        if lots.p_value is not None:
            _allow_for_lots(section["percentiles"], bounds)
    if config.spec_limit is not None:
        share, upper = share_below(bounds, config.spec_limit)
        section["below_limit"] = {"estimate": share, "upper_bound": upper}
    return section


def _allow_for_lots(rows: list[PercentileRow], bounds: list[Bounds]) -> None:
    probabilities = np.array([row["probability"] for row in rows])
    pooled = np.array([[row["lower_bound"], row["upper_bound"]] for row in rows]).T
    moved = allowing_for_lots(bounds, probabilities, pooled)
    for row, (lower, upper) in zip(rows, moved.T, strict=True):
        row["pooled_lower_bound"] = row["lower_bound"]
        row["lower_bound"], row["upper_bound"], row["bound_method"] = lower, upper, "lots"


def _ranking_rows(ranking: Ranking) -> list[RankingRow]:
    rows: list[RankingRow] = []
    for name, fit in ranking.items():
        if isinstance(fit, str):
            rows.append({"distribution": name, "log_likelihood": None, "aic": None, "error": fit})
        else:
            rows.append(
                {"distribution": name, "log_likelihood": fit.log_likelihood, "aic": fit.aic}
            )
    return rows


def _credible(group: Group, level: float, probability: float | None) -> Interval | None:
    """The posterior interval of a percentile, or with no probability of the shape."""
    if group.posterior is None:
        return None
    lifetime = group.estimate.lifetime_at(group.posterior.theta)
    values = lifetime.shape if probability is None else lifetime.values_at(np.array([probability]))
    tails = np.array([1 - level, 1 + level]) / 2
    interval: Interval = weighted_quantile(values, group.posterior.weights, tails).tolist()
    return interval


def _bounds(group: Group, level: float) -> list[Bounds]:
    """The fit's one-sided bounds; and, if ties at the cut matter, those allowing for rounding."""
    found = [Bounds(group.sample, group.cut, group.estimate, level)]
    if other := group.as_rounded:
        found.append(Bounds(group.sample, other.cut, other.estimate, level))
    return found


def _percentiles(group: Group, bounds: list[Bounds], config: TailConfig) -> list[PercentileRow]:
    estimate, family, level = group.estimate, group.estimate.family, config.level
    probabilities = np.array(config.probabilities)
    found = estimate.quantiles(probabilities, level)
    lower, upper = safest(bounds, probabilities)
    best = np.array([x.estimate for x in found])
    # At a low level, a bound that allows for a small sample's bias could pass the estimate.
    lower, upper = np.minimum(lower, best), np.maximum(upper, best)
    studentized, percentile = bootstrap.intervals(group.modelled, found, family, level)
    plain, plain_errors = (x[:, 0] for x in bootstrap.empirical(group.sample, probabilities))
    plain_studentized = group.unmodelled.studentized(plain, plain_errors, level)
    plain_percentile = group.unmodelled.percentile(plain, level)
    uncut = group.uncut_values(probabilities)
    return [
        {
            "probability": p,
            "estimate": found[i].estimate,
            "std_error": found[i].std_error,
            "lower_bound": lower[i],
            "upper_bound": upper[i],
            "wald": list(found[i].wald),
            "profile": list(found[i].profile),
            "bootstrap_t": studentized[i].tolist(),
            "bootstrap_percentile": percentile[i].tolist(),
            "bayesian": _credible(group, level, p),
            "empirical": plain[i],
            "nonparametric": list(bootstrap.order_interval(group.sample, p, level)),
            "nonparametric_bootstrap_t": plain_studentized[i].tolist(),
            "nonparametric_bootstrap_percentile": plain_percentile[i].tolist(),
            "uncut_estimate": None if uncut is None else uncut[i],
            "basis": BASES.get((p, config.bound_level)),
            "bound_method": bounds[0].method,
            "pooled_lower_bound": None,
        }
        for i, p in enumerate(config.probabilities)
    ]


def _description(sample: Samples) -> Description:
    """A sample's summary. If rows are censored it has no mean, and Kaplan-Meier's quartiles."""
    _, mean, variance = classical.moments([sample])[:, 0] if sample.complete else np.full(3, np.nan)
    return {
        "mean": mean,
        "sd": np.sqrt(variance),
        "min": sample.values[0, 0],
        "q1": sample.quantile(0.25)[0],
        "median": sample.quantile(0.5)[0],
        "q3": sample.quantile(0.75)[0],
        "max": sample.values[-1, 0],
    }


def _by_cut(group: Group, config: TailConfig) -> list[CutRow]:
    below, probabilities = config.censor_below_quantile, np.array(config.probabilities)
    family = group.estimate.family
    found = percentiles_by_cut(group.condensed, below, family, probabilities, config.level)
    return [
        {"cut_quantile": cut, "probability": p, "estimate": estimate, "wald": wald.tolist()}
        for cut, p, estimate, wald in found
    ]
