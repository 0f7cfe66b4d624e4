"""A model's ranges: which are priors of the fit, the model at each node, and the fits there."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from riskpred.errors import NoEstimateError
from riskpred.field.fitting.fit import Fit, Priors
from riskpred.field.fitting.likelihood import STEEPEST, Likelihood
from riskpred.field.fitting.retirement import retirement_draws
from riskpred.field.model.assumptions import Model, Retirement
from riskpred.field.model.fleet import Fleet, Rows, while_at_risk
from riskpred.notices import NOWHERE, Remedy
from riskpred.stats.arrays import Floats
from riskpred.stats.fitting.newton import LOCATION_SCALE, Objective, maximize
from riskpred.stats.fitting.prior import Belief, normal_lattice
from riskpred.stats.fitting.surrogate import build_patch

# --------------------------------------------------------------------------------------------------
# The ranges of a model: which are priors inside the fit, and the model at each node.

SHAPE, SIGMA = "model.failure.shape", "model.failure.sigma"
FRACTION, REPORTED = "model.failure.defective_fraction", "model.reported_fraction"
RETIREMENT, RATE = "model.retirement", "model.usage.rate.mean"
TRACKED = "model.retirement.estimate"
RULED_OUT = 1e-6  # the chance of as many reports as there are, even if every unit failed


@dataclass(frozen=True)
class ModelRanges:
    model: Model  # as stated, with each range's parameter free or at its centre
    inner: dict[str, Belief]  # priors inside the fit
    outer: dict[str, Belief]  # each node has one value of these
    tracked: Rows | None = None  # a sample whose "failures" are retirements
    retirement_sd: float | None = None  # if stated: it holds, and not the shape, as the mean varies

    @classmethod
    def of(
        cls,
        model: Model,
        ends: Mapping[str, tuple[float, float]],
        inside: tuple[str, ...],
        tracked: Rows | None,
        retirement_sd: float | None,
    ) -> "ModelRanges":
        """From the ends of each range by its key. Those named `inside` become priors."""
        begun = tuple(f"recall.{x.name}." for x in model.campaigns.plans) if model.campaigns else ()
        beliefs = {
            key: Belief.of_range(pair, share=key in (FRACTION, REPORTED) or key.startswith(begun))
            for key, pair in ends.items()
            if key.startswith(("model.", *begun))
        }
        inner = {key: x for key, x in beliefs.items() if key in inside}
        outer = {key: x for key, x in beliefs.items() if key not in inside}
        return cls(model, inner, outer, tracked, retirement_sd)

    def __bool__(self) -> bool:
        return bool(self.inner or self.sources)

    @property
    def sources(self) -> list[str]:
        """The key that each row of the nodes' scores stands for."""
        return [*self.outer, *[TRACKED] * 2 * (self.tracked is not None)]

    @property
    def priors(self) -> Priors:
        shape = self.inner.get(SHAPE)
        if sigma := self.inner.get(SIGMA):
            shape = Belief.of_range((1 / sigma.high, 1 / sigma.low))
        return Priors(shape, self.inner.get(FRACTION))

    @property
    def centre(self) -> Model:
        """The model with nothing left free that the nodes vary."""
        return _with_failure(self.model, {key: x.median for key, x in self.outer.items()})

    def inner_scores(self, shapes: Floats, fractions: Floats) -> dict[str, Floats]:
        """Where draws lie in each inner range's prior, in its standard deviations."""
        values = {SHAPE: shapes, SIGMA: 1 / shapes, FRACTION: np.minimum(fractions, 1 - 1e-15)}
        return {key: (x.scaled(values[key]) - x.centre) / x.spread for key, x in self.inner.items()}

    def models(self, scores: Floats) -> list[Model]:
        """The model at each column of scores[source, node]."""
        models = []
        for column in scores.T:
            pairs = zip(self.outer.items(), column, strict=False)
            models.append(self._at({key: float(x.at_score(score)) for (key, x), score in pairs}))
        fitted = self.model.retiring_from_new.retirement
        if self.tracked is None or fitted is None:
            return models
        drawn = retirement_draws(self.tracked, fitted.family.name, special.ndtr(scores[-2:]))
        return list(map(Model.with_retirement, models, drawn))

    def possible_nodes(self, fleet: Fleet, size: int) -> tuple[Floats, list[Model], float]:
        """Equally likely nodes for a fit that cannot weigh them, less those the data rule out.

        Returns their scores[source, node], their models, and the share that was possible. Others
        are repeated in place of those left out.
        """
        if not self.sources:
            return np.zeros((0, 1)), [], 1.0
        lattice = normal_lattice(len(self.sources), size)
        models, tail = self.models(lattice), _LateReports.of(fleet)
        possible = np.flatnonzero([tail.could_come_under(model) for model in models])
        if not len(possible):
            raise self.ruled_out()
        kept = possible[(2 * np.arange(size) + 1) * len(possible) // (2 * size)]
        return lattice[:, kept], [models[i] for i in kept], len(possible) / size

    def ruled_out(self) -> NoEstimateError:
        return NoEstimateError.about(
            NOWHERE,
            "These data rule out the values that the ranges allow.",
            Remedy("Check the ends of the ranges.", keys=tuple(dict.fromkeys(self.sources))),
            code="ranges_ruled_out",
        )

    def _at(self, values: dict[str, float]) -> Model:
        model = _with_failure(self.centre, values)
        if model.campaigns:
            model = replace(model, campaigns=model.campaigns.with_values(values))
        if REPORTED in values:
            model = replace(model, reported_fraction=values[REPORTED])
        if RATE in values and model.usage:
            model = replace(model, usage=replace(model.usage, mean=values[RATE]))
        given = model.retiring_from_new.retirement
        if given and any(key.startswith(RETIREMENT) for key in values):
            mean = values.get(f"{RETIREMENT}.mean", given.mean)
            sd = values.get(f"{RETIREMENT}.sd", self.retirement_sd)
            shape = None if sd else values.get(f"{RETIREMENT}.shape", 1 / given.sigma)
            model = model.with_retirement(Retirement.from_mean(given.family.name, mean, shape, sd))
        return model


def _with_failure(model: Model, values: dict[str, float]) -> Model:
    sigma = 1 / values[SHAPE] if SHAPE in values else values.get(SIGMA, model.sigma)
    fraction = values.get(FRACTION, model.defective_fraction)
    return replace(model, sigma=sigma, defective_fraction=fraction)


@dataclass(frozen=True)
class _LateReports:
    """The units that are known to have served to each of some ages, since they failed later."""

    fleet: Fleet
    ages: Floats
    counts: Floats

    @classmethod
    def of(cls, fleet: Fleet) -> "_LateReports":
        failures = fleet.failures[fleet.failures.count > 0]
        ages = np.unique(np.quantile(failures.lower, np.linspace(0, 1, 21), method="lower"))
        counts = np.array([failures.count @ (failures.lower >= age) for age in ages])
        # If repeats count, one unit may have made all of the claims.
        return cls(fleet, ages, np.ones_like(counts) if fleet.repeats else counts)

    def could_come_under(self, model: Model) -> bool:
        """Whether enough units stay in service, can fail and are reported, at any failure rate."""
        wait = model.lag.values[-1] * self.fleet.rows.age_unknown.any()
        share = model.at_failure().share_covered(np.maximum(self.ages - wait, 0.0))
        if not model.repeats:
            share = share * model.reported_fraction * (model.defective_fraction or 1.0)
        others = self.fleet.units - self.counts + 1
        return bool(special.betainc(self.counts, others, np.minimum(share, 1.0)).min() > RULED_OUT)


# --------------------------------------------------------------------------------------------------
# A quick refit at one node of the ranges, which starts from the fit at their centre.

MANY_TERMS = 200  # from which a node's likelihood is worth interpolating


def _quickest(likelihood: Likelihood, peak: Floats, matrix: Floats) -> Objective:
    exact = likelihood.objective()
    if likelihood.space.names != LOCATION_SCALE or len(likelihood.counts) < MANY_TERMS:
        return exact
    errors = np.maximum(np.sqrt(np.diag(matrix)), 1e-4)
    patch = build_patch(likelihood.many_logs, likelihood.counts[:, 0], peak, errors)
    return patch.objective(likelihood.counts, exact) if patch else exact


@dataclass(frozen=True)
class NodePeak:
    """The peak under other assumptions, on the same axes as the fit at their centre."""

    centre: Fit
    priors: Priors
    likelihood: Likelihood
    theta: Floats
    value: float
    baseline: float = 0.0  # the part of it that is no evidence for the node

    @property
    def height(self) -> float:
        return self.value - self.baseline

    @classmethod
    @np.errstate(all="ignore")
    def of(cls, fleet: Fleet, centre: Fit, model: Model, priors: Priors) -> "NodePeak":
        near = centre.estimate
        likelihood = Likelihood(while_at_risk(fleet, model), model, max(STEEPEST, 2 / near.sigma))
        likelihood = likelihood.at_reference(near.reference)
        objective = priors.times(likelihood.objective(), near.space)
        best = maximize(objective, near.theta, near.space, tolerance=1e-4)
        return cls(centre, priors, likelihood, best.theta, float(best.value[0]))

    @np.errstate(all="ignore")
    def fit(self) -> Fit:
        near, likelihood = self.centre.estimate, self.likelihood
        objective = self.priors.times(
            _quickest(likelihood, self.theta, near.covariance), near.space
        )
        estimate = replace(near, objective=objective, theta=self.theta, log_likelihood=self.value)
        return Fit(self.centre.fleet, likelihood.model, likelihood, estimate, None)
