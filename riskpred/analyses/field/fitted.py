"""Fitting a study, and saying what to do if that cannot be done."""

from dataclasses import dataclass, replace

from riskpred.analyses.field.model_ranges import FRACTION, ModelRanges
from riskpred.analyses.field.over_ranges import RangeDraws, steady_over_ranges, varying_over_ranges
from riskpred.analyses.field.prices import OUTLIVED, has_costs, reserve_horizon
from riskpred.analyses.field.remedies import state_the_shape
from riskpred.analyses.field.study import Study
from riskpred.analyses.no_estimate import no_estimate
from riskpred.errors import NoEstimateError
from riskpred.field.fitting.bootstrap import Replicates, refit
from riskpred.field.fitting.fit import Fit, fit_fleet
from riskpred.field.fitting.posterior import Posterior, posterior, posterior_with_no_failures
from riskpred.field.fitting.ranged import fit_within
from riskpred.field.fitting.variation.rates import VaryingFit
from riskpred.field.fitting.zero_failures import ZeroFailureBound, bound_fleet
from riskpred.field.model.assumptions import Model
from riskpred.field.model.delay import Delays
from riskpred.field.model.groups import Groups
from riskpred.field.prediction.predictor import Predictor, steady_predictor
from riskpred.field.prediction.varying_predictor import varying_predictor
from riskpred.notices import Remedy
from riskpred.runtime.progress import Advance
from riskpred.stats.arrays import Bools
from riskpred.stats.fitting.nodes import normal_lattice


@dataclass(frozen=True)
class Fitted:
    study: Study
    predictor: Predictor
    steady: Fit | ZeroFailureBound | None  # with variation, None if it has none or was not wanted
    # Of a steady study
    posterior: Posterior | None = None
    replicates: Replicates | None = None
    # Of one with variation and failures
    varying: VaryingFit | None = None
    # Of one whose model has ranges or a tracked sample
    ranges: RangeDraws | None = None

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
    ranges, settings = ModelRanges.of(study), study.forecast
    if study.variation and study.fleet.reports:
        varying = varying_fit(study, quick)
        steady = steady_or_none(study) if with_steady else None
        predictor = varying_predictor(varying, study.future, settings.level)
        drawn = varying_over_ranges(ranges, varying) if ranges else None
        study = replace(study, delays=varying.delays)
        return Fitted(study, predictor, steady, varying=varying, ranges=drawn)
    model = ranges.centre
    has_bound = not study.fleet.reports and None not in (model.sigma, model.defective_fraction)
    fit = _bound(study, model) if has_bound else steady_fit(study)
    return _with_intervals(study, fit, advance, quick)


def steady_twin(fitted: Fitted, advance: Advance | None) -> Fitted | None:
    """The steady model in full, beside a rate that varies. None if it has no estimate."""
    study = replace(fitted.study, variation=None, delays=None)
    if fitted.steady is None:
        return None
    try:
        fit = steady_fit(study) if ModelRanges.of(study) else fitted.steady
        return _with_intervals(study, fit, advance, quick=False)
    except NoEstimateError:
        return None


def _with_intervals(
    study: Study, fit: Fit | ZeroFailureBound, advance: Advance | None, quick: bool
) -> Fitted:
    ranges, settings = ModelRanges.of(study), study.forecast
    if ranges:
        predictor, grid, drawn = steady_over_ranges(ranges, fit, advance)
        return Fitted(study, predictor, fit, grid, ranges=drawn)
    replicates = None
    if isinstance(fit, Fit):
        # Under any range the headline is the integrated interval, which needs no bootstrap.
        if not quick and not study.ranges:
            replicates = refit(fit, settings.replicates, settings.seed, advance)
        grid = posterior(fit)
    else:
        grid = posterior_with_no_failures(fit)
    return Fitted(
        study, steady_predictor(fit, grid, replicates, settings.level), fit, grid, replicates
    )


def varying_fit(study: Study, quick: bool = False) -> VaryingFit:
    # Its solvers take a while to import, and a steady study has no use for them.
    from riskpred.field.fitting.variation.fit import SWEEPS, Doubts, fit_varying

    assert study.variation is not None
    ranges = ModelRanges.of(study)
    fleet, model, seed = study.fleet, ranges.centre, study.forecast.seed
    nodes = []
    if ranges.sources:
        nodes = ranges.models(normal_lattice(len(ranges.sources), SWEEPS), model)
    doubts = Doubts(
        ranges.priors.shape, nodes, study.delays or study.delay_source, study.lag_sample
    )
    try:
        return fit_varying(
            fleet, model, study.variation, study.future, _reach(study), seed, doubts, quick
        )
    except NoEstimateError as reason:
        raise no_estimate(
            f"These data support no finite estimate: {reason}.",
            "Check that the table has the running units too.",
        ) from None


def weighed_delays(study: Study) -> Delays | None:
    """Those that a varying fit of the study would have, for a command that needs them first."""
    from riskpred.field.fitting.variation.fit import fit_delays

    if not study.variation or not study.fleet.reports:
        return None
    model = replace(ModelRanges.of(study).centre, sigma=None)
    try:
        return fit_delays(
            study.fleet, model, study.variation, study.delay_source, study.forecast.seed
        )
    except NoEstimateError:
        return None


def _reach(study: Study) -> float:
    """How far past the freeze predictions go. The risk per unit follows the newest to its end."""
    model, life = study.model, 0.0
    if study.harm and study.harm.service_life:
        life = study.harm.service_life
    elif study.harm and model.retirement:
        life = model.age_outlived_by(OUTLIVED)
    reserve = (reserve_horizon(study) or 0.0) if has_costs(study) else 0.0
    return max(study.forecast.horizon, reserve, life + model.sales_lag.values[-1] if life else 0.0)


def steady_fit(study: Study) -> Fit:
    """At the centre of the ranges, or under them where they are priors."""
    ranges = ModelRanges.of(study)
    try:
        if ranges.priors:
            return fit_within(study.fleet, ranges.centre, ranges.priors)
        return fit_fleet(study.fleet, ranges.centre)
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


def steady_or_none(study: Study) -> Fit | None:
    try:
        return steady_fit(study)
    except NoEstimateError:
        return None


def _bound(study: Study, model: Model) -> ZeroFailureBound:
    try:
        return bound_fleet(study.fleet, model, (1 - study.forecast.level) / 2)
    except NoEstimateError as reason:
        raise no_estimate(f"These data support no bound: {reason}.", "Check the ages.") from None
