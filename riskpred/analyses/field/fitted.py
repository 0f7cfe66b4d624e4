"""Fitting a study: the one place that chooses the kind of fit."""

from dataclasses import dataclass, replace

from riskpred.analyses.field.study import (
    NEW_UNIT,
    OUTLIVED,
    Study,
    has_costs,
    last_claim_under,
    reserve_horizon,
    state_the_shape,
)
from riskpred.analyses.run import no_estimate
from riskpred.errors import NoEstimateError
from riskpred.field.fitting.fit import Fit, fit_fleet, fit_or_none
from riskpred.field.fitting.posterior import refit
from riskpred.field.fitting.ranges import FRACTION, SHAPE, SIGMA, ModelRanges
from riskpred.field.fitting.variation.fit import VaryingFit
from riskpred.field.model.delay import Delays
from riskpred.field.model.groups import Groups
from riskpred.field.prediction.chances import Predictor
from riskpred.field.prediction.fleet_fit import FleetFit, no_failures, steady_rate, varying_rate
from riskpred.field.prediction.over_ranges import RangeDraws
from riskpred.notices import Remedy
from riskpred.runtime.progress import Advance
from riskpred.stats.arrays import Bools


@dataclass(frozen=True)
class Fitted:
    study: Study
    fit: FleetFit

    @property
    def predictor(self) -> Predictor:
        return self.fit.predictor

    @property
    def sold(self) -> Groups:
        return self.predictor.groups(self.study.fleet.running)

    @property
    def future(self) -> Groups:
        return self.predictor.future(self.study.future)

    @property
    def at_risk(self) -> Groups:
        return self.sold.plus(self.future)

    def split(self, batches: Bools | None) -> tuple[Groups, Groups]:
        """The units at risk in these batches (None: all), and the others."""
        if batches is None:
            return self.at_risk, Groups.none()
        running = self.study.fleet.running
        inside = (running.batch >= 0) & batches[running.batch]
        others = self.predictor.groups(running[~inside]).plus(self.future)
        return self.predictor.groups(running[inside]), others


def fit_study(
    study: Study, advance: Advance | None = None, with_steady: bool = True, quick: bool = False
) -> Fitted:
    """`quick` is for one part of many: no bootstrap, and fewer draws of a rate that varies."""
    ranges, level = model_ranges(study), study.forecast.level
    centre = ranges.centre
    if not study.fleet.reports and None not in (centre.sigma, centre.defective_fraction):
        return Fitted(study, no_failures(study.fleet, ranges, level))
    if not (study.variation and study.fleet.reports):
        return Fitted(study, _with_intervals(study, steady_fit(study), advance, quick))
    varying, drawn = _varying_over_ranges(study, quick)
    steady = fit_or_none(study.at_risk, centre, ranges.priors) if with_steady else None
    fit = varying_rate(varying, steady, drawn, study.future, level)
    return Fitted(replace(study, delays=varying.delays), fit)


def as_steady(fitted: Fitted, advance: Advance | None) -> Fitted | None:
    """The study under a steady rate: itself, unless its rate varies. None if that has no fit."""
    if not fitted.fit.varies:
        return fitted
    if (fit := fitted.fit.steady) is None:
        return None
    study = replace(fitted.study, variation=None, delays=None)
    if study.fleet.failed_at_zero and (len(study.future) or not study.model.lag.is_zero):
        return None  # more such failures are to come, and it has none
    if study.model.campaigns and study.model.campaigns.are_counted:
        # A refit for each value of a plan's shares is slow, and this fit is only for comparison.
        ranges = {key: x for key, x in study.ranges.items() if not key.startswith("recall.")}
        study = replace(study, ranges=ranges)
    try:
        if FRACTION in study.ranges:  # it was held at its centre, and is now a prior
            fit = steady_fit(study)
        return Fitted(study, _with_intervals(study, fit, advance, quick=False))
    except NoEstimateError:
        return None


def model_ranges(study: Study) -> ModelRanges:
    # With no failures every range keeps its prior, which nodes give directly.
    inside: tuple[str, ...] = ()
    if study.fleet.reports:
        inside = (SHAPE, SIGMA) if study.variation else (SHAPE, SIGMA, FRACTION)
    return ModelRanges.of(study.model, study.ranges, inside, study.tracked, study.retirement_sd)


def _with_intervals(study: Study, fit: Fit, advance: Advance | None, quick: bool) -> FleetFit:
    ranges, settings, replicates = model_ranges(study), study.forecast, None
    # Only the integrated interval covers ranges, or a recall's future. It needs no bootstrap.
    campaigns = study.model.campaigns
    if not quick and not ranges and not (campaigns and campaigns.are_counted):
        replicates = refit(fit, settings.replicates, settings.seed, advance)
    found = steady_rate(study.fleet, fit, ranges, settings.level, replicates, advance)
    # Harms, plans and the reserve have only integrated intervals, which the count's must match.
    if study.harm or study.plans or (has_costs(study) and reserve_horizon(study) is not None):
        return replace(found, predictor=replace(found.predictor, headline="integrated"))
    return found


def varying_fit(study: Study) -> VaryingFit:
    return _varying_over_ranges(study, quick=False)[0]


def _varying_over_ranges(study: Study, quick: bool) -> tuple[VaryingFit, RangeDraws | None]:
    # Its solvers take a while to import, and a steady study has no use for them.
    from riskpred.field.fitting.variation.fit import SWEEPS, Doubts, fit_varying

    assert study.variation is not None
    fleet, ranges, seed = study.fleet, model_ranges(study), study.forecast.seed
    scores, nodes, possible = ranges.possible_nodes(fleet, SWEEPS)
    doubts = Doubts(
        ranges.priors.shape, nodes, study.delays or study.delay_source, study.lag_sample
    )
    future = study.future.plus(NEW_UNIT) if study.forecast.terms else study.future
    try:
        fit = fit_varying(
            fleet, ranges.centre, study.variation, future, _reach(study), seed, doubts, quick
        )
    except NoEstimateError as reason:
        remedies = [Remedy("Check that the table has the running units too.")]
        if keys := tuple(ranges.outer):
            remedies.insert(0, Remedy("Narrow the ranges to what the data allow.", keys=keys))
        raise no_estimate(f"These data support no finite estimate: {reason}.", *remedies) from None
    if not ranges:
        return fit, None
    of_nodes = scores[:, fit.variant_of] if nodes else scores  # each variant is then a node
    fractions = fit.typical.fraction
    return fit, RangeDraws.of(ranges, fit.shapes, fractions, of_nodes, possible, 1 - possible)


def weighed_delays(study: Study) -> Delays | None:
    """The delays that a varying fit would weigh, for a command that needs them first."""
    from riskpred.field.fitting.variation.fit import fit_delays

    if not study.variation or not study.fleet.reports:
        return None
    model = replace(model_ranges(study).centre, sigma=None)
    try:
        return fit_delays(
            study.fleet, model, study.variation, study.delay_source, study.forecast.seed
        )
    except NoEstimateError:
        return None


def _reach(study: Study) -> float:
    """How far past the freeze predictions go. The risk per unit follows the newest to its end."""
    model, life = study.model.retiring_from_new, 0.0
    if study.harm and study.harm.service_life:
        life = study.harm.service_life
    elif study.harm and model.retirement:
        life = model.age_outlived_by(OUTLIVED)
    reserve = (reserve_horizon(study) or 0.0) if has_costs(study) else 0.0
    terms = (last_claim_under(study, term.warranty) for term in study.forecast.terms)
    life += model.sales_lag.values[-1] if life else 0.0
    return max(study.forecast.horizon, reserve, life, *terms)


def steady_fit(study: Study) -> Fit:
    """At the centre of the ranges, or under them where they are priors."""
    ranges = model_ranges(study)
    try:
        return fit_fleet(study.at_risk, ranges.centre, ranges.priors)
    except NoEstimateError as reason:
        remedies = [state_the_shape(study)]
        if ranges.centre.sigma is not None or ranges.priors.shape:
            label = (
                "Check that the table has the running units too, and that the fixed shape is right."
            )
            remedies = [Remedy(label)]
        if study.model.defective_fraction != 1:
            remedies.append(Remedy("Or change the share that can fail.", keys=(FRACTION,)))
        raise no_estimate(f"These data support no finite estimate: {reason}.", *remedies) from None
