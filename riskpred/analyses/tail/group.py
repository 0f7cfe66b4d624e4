"""One group of a tail analysis: its fits, its section of the results, and its checks."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from riskpred.analyses.run import no_estimate
from riskpred.analyses.sections import fit_section
from riskpred.config import tail as schema
from riskpred.config.tail import TailConfig
from riskpred.errors import InputError, NoEstimateError
from riskpred.notices import Place, Remedy, quoted
from riskpred.results.common import Interval
from riskpred.results.tail.percentiles import (
    Basis,
    CutRow,
    Description,
    FitTest,
    GroupChecks,
    GroupSection,
    LotChecks,
    Outlier,
    PercentileRow,
    PercentileWithout,
    RankingRow,
)
from riskpred.stats.arrays import Bools, Floats, weighted_quantile
from riskpred.stats.families import FAMILIES
from riskpred.stats.fitting.estimate import Estimate
from riskpred.stats.fitting.grid import Draws
from riskpred.stats.fitting.prior import Belief
from riskpred.strength import bayes, bootstrap, groups
from riskpred.strength.bootstrap import Replicates
from riskpred.strength.bounds import Bounds, allowing_for_lots, safest, share_below
from riskpred.strength.checks import goodness_of_fit, unsuspected_range
from riskpred.strength.fit import Cut, fit_one
from riskpred.strength.lot_checks import check_lots
from riskpred.strength.lots import lot_test
from riskpred.strength.procedure import (
    AsRounded,
    Procedure,
    Ranking,
    best_family,
    best_for_lower_half,
    fit_as_rounded,
    percentiles_by_cut,
    rank_families,
)
from riskpred.strength.samples import Samples, Specimens

# --------------------------------------------------------------------------------------------------
# One group of a tail analysis: its cut, its fits and its bootstraps.


@dataclass(frozen=True)
class Group:
    name: str
    sample: Samples
    condensed: Samples
    cut_quantile: float  # 1 for none
    cut: Cut
    estimate: Estimate
    ranking: Ranking
    uncut: Ranking
    modelled: Replicates  # on the family's scale of y
    unmodelled: Replicates
    posterior: Draws | None
    as_rounded: AsRounded | None  # if ties at the cut matter

    def uncut_values(self, probabilities: Floats) -> Floats | None:
        """The same family's quantiles with no cut, if it has a fit then."""
        fit = self.uncut[self.estimate.family.name]
        return None if isinstance(fit, str) else fit.lifetime.values_at(probabilities)


def belief(given: schema.Belief) -> Belief:
    low, high = given.range
    return Belief(given.distribution == "loguniform", low, high)


def upper_cut_key(config: schema.TailConfig) -> str:
    return "censor_above_quantile" if config.censor_above_value is None else "censor_above_value"


def analyse_group(
    name: str,
    sample: Samples,
    config: schema.TailConfig,
    random: np.random.Generator,
    advance: Callable[[int], None],
) -> Group:
    probabilities = np.array(config.probabilities)
    below, above = config.censor_below_quantile, config.censor_above_quantile
    given = None if config.distribution == "auto" else FAMILIES[config.distribution]
    sample = replace(sample, stated_cut=config.censor_above_value)
    few = sample.condensed(probabilities)
    try:
        judge = (given or best_for_lower_half(few, below)) if above == "auto" else None
        quantile = float(Procedure(judge or FAMILIES["weibull"], below, above).quantiles(few)[0])
        cut = Cut.at(sample, below, quantile)
        _refuse_censored_below(name, sample, cut)
        ranking = rank_families(sample, cut)
        family = given or best_family(ranking)
        estimate, _ = fit_one(sample, cut, family, interpolated=True)
    except NoEstimateError as reason:
        raise no_estimate(
            f"The group {quoted(name)} supports no estimate: {reason}.",
            Remedy(
                "Cut less, with a higher cut or none.",
                keys=(upper_cut_key(config),),
                in_yaml="None is written null.",
            ),
            "Or measure more specimens, or more finely.",
            Remedy("Or leave the group out.", keys=("data.where",)),
        ) from None
    procedure, streams = Procedure(family, below, above, judge), random.spawn(2)
    if config.bootstrap == "parametric" and sample.size <= bootstrap.MOST_PARAMETRIC:
        base, draws = sample, bootstrap.simulated(sample, estimate, config.replicates, streams[0])
    else:
        base, draws = few, bootstrap.resampled(few, config.replicates, streams[0])
    resampled = bootstrap.resampled(few, config.replicates, streams[1])
    posterior = _posterior(name, estimate, config.prior) if config.prior else None
    return Group(
        name=name,
        sample=sample,
        condensed=few,
        cut_quantile=quantile,
        cut=cut,
        estimate=estimate,
        ranking=ranking,
        uncut=rank_families(sample, Cut.at(sample, None, None)),
        modelled=bootstrap.refits(base, procedure, draws, probabilities, advance),
        unmodelled=bootstrap.without_a_model(few, resampled, probabilities),
        posterior=posterior,
        as_rounded=fit_as_rounded(sample, below, quantile, estimate, probabilities),
    )


def _posterior(name: str, estimate: Estimate, prior: schema.Prior) -> Draws:
    beliefs = belief(prior.percentile), belief(prior.shape)
    try:
        return bayes.posterior(estimate, prior.probability, *beliefs)
    except NoEstimateError as reason:
        percentile = estimate.lifetime.values_at(np.array([prior.probability]))[0]
        raise InputError.about(
            Place(key="prior"),
            f"The prior cannot be used for the group {quoted(name)}: {reason}. The data alone put "
            f"the percentile at {percentile:.4g}, and the shape, which is 1/σ, at "
            f"{1 / estimate.sigma:.4g}.",
            Remedy(
                "Check the unit of each range, or widen them.",
                keys=("prior.percentile.range", "prior.shape.range"),
            ),
            Remedy("Or leave the prior out.", {"prior": None}),
        ) from None


def _refuse_censored_below(name: str, sample: Samples, cut: Cut) -> None:
    if (stopped := sample.values[~sample.failed & (sample.values < cut.lower)]).size:
        raise InputError.about(
            Place(key="censor_below_quantile"),
            f"The group {quoted(name)} has a row that is censored at {stopped[0]:g}, below the "
            f"lower cut of {cut.lower[0]:g}. Censoring the failures there too would bias the "
            "fit.",
            Remedy("Give a lower cut.", keys=("censor_below_quantile",)),
            Remedy("Or cut nothing below.", {"censor_below_quantile": None}),
        )


# --------------------------------------------------------------------------------------------------
# One of the `groups` of results.json, with its percentiles by every method.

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
        "lot_checks": None,
    }
    if lots := lot_test(group.sample, group.estimate.family):
        section["lots"] = {"count": lots.count, "p_value": lots.p_value}
        if lots.p_value is not None:
            _allow_for_lots(section["percentiles"], bounds)
    end_at_zero(group, [*section["percentiles"], *section["cuts"]])
    if config.spec_limit is not None:
        share, upper = share_below(bounds, config.spec_limit)
        section["below_limit"] = {"estimate": share, "upper_bound": upper}
    return section


def end_at_zero(group: Group, rows: Iterable[Any]) -> None:
    """Raise the rows' negative percentiles, bounds and intervals to 0, if all values are above it.

    A strength cannot be negative, so no interval holds less often for this.
    """
    if group.sample.values[0, 0] <= 0:
        return
    for row in rows:
        for key, value in row.items():
            if isinstance(value, float | list):  # the other numbers of a row are never negative
                row[key] = np.maximum(value, 0.0).tolist()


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
    _, mean, variance = groups.moments([sample])[:, 0] if sample.complete else np.full(3, np.nan)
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


# --------------------------------------------------------------------------------------------------
# The checks on one group: its suspect values, the results without them, and the test of fit.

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
        for (row, file), value in zip(map(specimens.source_of, rows), values, strict=True):
            outliers.append({"row": row, "value": value, "file": file})
        if outliers:
            without = _without(group, _chosen(group.sample, specimens, ~suspect), config, seed)
    checks: GroupChecks = {
        "outliers": outliers,
        "without_outliers": _percentiles_without(without.section) if without else [],
        "fit_test": _fit_test(group, config, seed),
        "lot_checks": _lot_checks(group),
    }
    return checks, without


def _lot_checks(group: Group) -> LotChecks | None:
    found, specimens = check_lots(group.sample, group.estimate.family), group.sample.specimens
    if found is None or specimens is None:
        return None
    checks: LotChecks = {"spread_p_value": found.spread_p_value, "outliers": []}
    for i, p_value in sorted(found.outliers.items()):
        row, file = specimens.source_of(int(specimens.rows[i]))
        value = specimens.values[i]
        checks["outliers"].append({"row": row, "value": value, "file": file, "p_value": p_value})
    return checks


def _fresh(seed: np.random.SeedSequence) -> np.random.Generator:
    """The group's random stream from its start, as a run on a corrected table would have it."""
    return np.random.default_rng(np.random.SeedSequence(seed.entropy, spawn_key=seed.spawn_key))


def _chosen(sample: Samples, given: Specimens, chosen: Bools) -> Samples:
    values, failed, counts = given.values[chosen], given.failed[chosen], given.counts[chosen]
    lots = None if given.lots is None else np.unique(given.lots[chosen], return_inverse=True)[1]
    rest = Samples.of(values, failed, counts, sample.rounding)
    if sample.by_class:
        rest = rest.with_zeros_as_a_class()
    specimens = Specimens(values, failed, counts, given.rows[chosen], lots, given.files)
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


def _percentiles_without(section: GroupSection) -> list[PercentileWithout]:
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
