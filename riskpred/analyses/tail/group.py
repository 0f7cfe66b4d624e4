"""One group of a tail analysis: its cut, its fits and its bootstraps."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from riskpred.analyses.no_estimate import no_estimate
from riskpred.config import tail as schema
from riskpred.errors import InputError, NoEstimateError
from riskpred.notices import Place, Remedy, quoted
from riskpred.stats.arrays import Floats
from riskpred.stats.families import FAMILIES
from riskpred.stats.fitting.draws import Draws
from riskpred.stats.fitting.estimate import Estimate
from riskpred.stats.fitting.prior import Belief
from riskpred.strength import bayes, bootstrap
from riskpred.strength.bootstrap import Replicates
from riskpred.strength.fit import Cut, fit_one
from riskpred.strength.procedure import Procedure
from riskpred.strength.ranking import Ranking, best_family, best_for_lower_half, rank_families
from riskpred.strength.samples import Samples
from riskpred.strength.ties import AsRounded, fit_as_rounded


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
            Remedy("Cut less, with a higher cut or null.", keys=(upper_cut_key(config),)),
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
