"""The numbers behind the figures of a tail analysis."""

import math

import numpy as np
from scipy import special

from riskpred.analyses.sections import brief, thinned
from riskpred.analyses.tail.group import Group, belief
from riskpred.config import tail as schema
from riskpred.inputs.strengths.read import Strengths
from riskpred.results.tail.diagnostics import (
    Belief,
    Box,
    GroupDiagnostics,
    Histogram,
    Plane,
    Points,
    RunChart,
)
from riskpred.stats.arrays import Floats
from riskpred.stats.fitting.estimate import Estimate
from riskpred.stats.fitting.grid import Draws
from riskpred.strength.bayes import likelihood_contour, posterior_density
from riskpred.strength.groups import outlying
from riskpred.strength.samples import Samples

OTHER_FAMILIES = 2
MOST_IN_RUN = 2000
PLANE_POINTS = 400
RELATIVE_LIKELIHOODS = (0.5, 0.1, 0.01)


def group_diagnostics(group: Group, config: schema.TailConfig) -> GroupDiagnostics:
    curve, estimate = group.sample.curve, group.estimate
    shown = thinned(len(curve.values), 300)
    least = min(curve.midpoints[0], *config.probabilities) / 2
    most = max(curve.midpoints[-1], *config.probabilities)
    shares = special.expit(np.linspace(float(special.logit(least)), float(special.logit(most)), 40))
    others = [
        fit.lifetime
        for fit in group.ranking.values()
        if not isinstance(fit, str) and fit.family is not estimate.family
    ]
    uncut = group.uncut_values(shares)
    fitted = estimate.lifetime.values_at(np.array(config.probabilities))
    found: GroupDiagnostics = {
        "values": curve.values[shown].tolist(),
        "shares": brief(curve.midpoints[shown]),
        "pointwise": brief(curve.band(float(special.ndtri((1 + config.level) / 2)))[:, shown]),
        "simultaneous": brief(curve.simultaneous_band(config.level)[:, shown]),
        "line": brief(shares),
        "fitted": estimate.lifetime.values_at(shares).tolist(),
        "uncut": None if uncut is None else uncut.tolist(),
        "rivals": {x.family.name: x.values_at(shares).tolist() for x in others[:OTHER_FAMILIES]},
        "histograms": [_histogram(row) for row in group.modelled.around(fitted, estimate.family)],
        "box": _box(group.sample),
        "beliefs": [],
        "plane": None,
    }
    if config.prior and group.posterior:
        lifetime, weights = estimate.lifetime_at(group.posterior.theta), group.posterior.weights
        percentile = lifetime.values_at(np.array([config.prior.probability]))
        found["beliefs"] = [
            _densities(percentile, weights, config.prior.percentile),
            _densities(lifetime.shape, weights, config.prior.shape),
        ]
        if estimate.family.fixed_sigma is None:
            found["plane"] = _plane(estimate, group.posterior, config.prior)
    return found


def _histogram(replicates: Floats) -> Histogram | None:
    values = replicates[np.isfinite(replicates)]
    if len(np.unique(values)) < 5:
        return None
    counts, edges = np.histogram(values, 30, tuple(np.quantile(values, [0.002, 0.998])))
    return {"counts": counts.tolist(), "edges": edges.tolist()}


def _box(sample: Samples) -> Box:
    values = sample.values[:, 0]
    outside = outlying(values, sample.quantile(0.25)[0], sample.quantile(0.75)[0])
    near, far = values[~outside], values[outside]
    return {"whiskers": [near[0], near[-1]], "outliers": far[thinned(len(far), 100)].tolist()}


def _densities(values: Floats, weights: Floats, given: schema.Belief) -> Belief:
    prior_edges, prior = belief(given).density()
    edges, posterior = posterior_density(values, weights)
    return {
        "prior": {"edges": prior_edges.tolist(), "density": prior.tolist()},
        "posterior": {"edges": edges.tolist(), "density": posterior.tolist()},
    }


def _plane(estimate: Estimate, posterior: Draws, prior: schema.Prior) -> Plane:
    def points(theta: Floats) -> Points:
        lifetime = estimate.lifetime_at(theta)
        percentile = lifetime.values_at(np.array([prior.probability]))
        return {"percentile": brief(percentile), "shape": brief(lifetime.shape)}

    random = np.random.default_rng(0)  # the points only illustrate, and no number rests on them
    drawn = random.choice(len(posterior.weights), PLANE_POINTS, p=posterior.weights)
    return {
        "prior": {
            "percentile": brief(belief(prior.percentile).quantile(random.random(PLANE_POINTS))),
            "shape": brief(belief(prior.shape).quantile(random.random(PLANE_POINTS))),
        },
        "posterior": points(posterior.theta[:, drawn]),
        "estimate": points(estimate.theta),
        "contours": [
            {"relative": relative, **points(likelihood_contour(estimate, relative))}
            for relative in RELATIVE_LIKELIHOODS
        ],
    }


def run_chart(data: Strengths) -> RunChart:
    stride = math.ceil(len(data.order) / MOST_IN_RUN)
    shown = np.argsort(data.order)[::stride]
    return {
        "order": data.order[shown].tolist(),
        "values": data.values[shown].tolist(),
        "group": data.group[shown].tolist(),
    }
