"""Location-scale distributions. Each is one record; one fitter serves them all."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import special

from riskpred.stats.arrays import Floats

Curve = Callable[[Floats], Floats]
LOG_ROOT_2PI = 0.5 * np.log(2 * np.pi)


@dataclass(frozen=True)
class Standard:
    """A distribution of z with location 0 and scale 1."""

    cdf: Curve
    log_cdf: Curve
    log_sf: Curve
    log_pdf: Curve
    hazard: Curve
    reverse_hazard: Curve
    score: Curve  # d log pdf / dz
    score_slope: Curve
    quantile: Curve
    upper_quantile: Curve  # inverse of the survival function

    def mirrored(self) -> "Standard":
        """The distribution of -z."""
        return Standard(
            cdf=lambda z: np.exp(self.log_sf(-z)),
            log_cdf=lambda z: self.log_sf(-z),
            log_sf=lambda z: self.log_cdf(-z),
            log_pdf=lambda z: self.log_pdf(-z),
            hazard=lambda z: self.reverse_hazard(-z),
            reverse_hazard=lambda z: self.hazard(-z),
            score=lambda z: -self.score(-z),
            score_slope=lambda z: self.score_slope(-z),
            quantile=lambda p: -self.upper_quantile(p),
            upper_quantile=lambda p: -self.quantile(p),
        )

    def one_of(self, parts: int) -> "Standard":
        """The distribution of each of so many alike parts, whose least has this one."""
        if parts == 1:
            return self
        others = 1 - 1 / parts

        def log_sf(z: Floats) -> Floats:
            return self.log_sf(z) / parts

        def log_pdf(z: Floats) -> Floats:
            low, high = np.minimum(z, 0.0), np.maximum(z, 0.0)  # each form keeps its digits there
            below = self.log_pdf(low) - self.log_sf(low)
            return np.asarray(
                np.where(z < 0, below, np.log(self.hazard(high))) + log_sf(z) - np.log(parts)
            )

        def score_slope(z: Floats) -> Floats:
            hazard = self.hazard(z)
            return self.score_slope(z) + others * hazard * (self.score(z) + hazard)

        return Standard(
            cdf=lambda z: -np.expm1(log_sf(z)),
            log_cdf=lambda z: np.log(-np.expm1(log_sf(z))),
            log_sf=log_sf,
            log_pdf=log_pdf,
            hazard=lambda z: self.hazard(z) / parts,
            reverse_hazard=lambda z: np.exp(log_pdf(z)) / -np.expm1(log_sf(z)),
            score=lambda z: self.score(z) + others * self.hazard(z),
            score_slope=score_slope,
            quantile=lambda p: self.at_hazard(-parts * np.log1p(-p)),
            upper_quantile=lambda p: self.at_hazard(-parts * np.log(p)),
        )

    @np.errstate(all="ignore")
    def at_hazard(self, total: Floats) -> Floats:
        """The z at which the cumulative hazard reaches these totals."""
        z = np.where(
            total < 1,
            self.quantile(-np.expm1(-total)),
            self.upper_quantile(np.exp(-np.minimum(total, 700.0))),
        )
        if (beyond := total > 700).any():  # exp(-total) underflows, so Newton's method on the log
            for _ in range(20):
                reached = -self.log_sf(z)
                z = np.where(beyond, z + np.log(total / reached) * reached / self.hazard(z), z)
        return z


def _exp(z: Floats) -> Floats:
    # Capped so that products of these stay finite; the likelihood is nil long before.
    return np.exp(np.minimum(z, 300.0))


def _sev_log_cdf(z: Floats) -> Floats:
    tiny = np.minimum(z + 40.0, 0.0)  # below -40, log cdf = z to the last digit
    hazard = _exp(z - tiny)
    upper = np.log1p(-np.exp(-np.maximum(hazard, 1.0)))
    return np.where(hazard > 1, upper, np.log(-np.expm1(-hazard)) + tiny)


def _normal_hazard(z: Floats) -> Floats:
    return np.asarray(np.sqrt(2 / np.pi) / special.erfcx(z / np.sqrt(2)))


SEV = Standard(
    cdf=lambda z: -np.expm1(-_exp(z)),
    log_cdf=_sev_log_cdf,
    log_sf=lambda z: -_exp(z),
    log_pdf=lambda z: z - _exp(z),
    hazard=_exp,
    reverse_hazard=lambda z: 1 / special.exprel(_exp(z)),
    score=lambda z: 1 - _exp(z),
    score_slope=lambda z: -_exp(z),
    quantile=lambda p: np.log(-np.log1p(-p)),
    upper_quantile=lambda p: np.log(-np.log(p)),
)
NORMAL = Standard(
    cdf=special.ndtr,
    log_cdf=special.log_ndtr,
    log_sf=lambda z: special.log_ndtr(-z),
    log_pdf=lambda z: -0.5 * z * z - LOG_ROOT_2PI,
    hazard=_normal_hazard,
    reverse_hazard=lambda z: _normal_hazard(-z),
    score=lambda z: -z,
    score_slope=lambda z: np.full_like(z, -1.0),
    quantile=special.ndtri,
    upper_quantile=lambda p: -special.ndtri(p),
)
LOGISTIC = Standard(
    cdf=special.expit,
    log_cdf=special.log_expit,
    log_sf=lambda z: special.log_expit(-z),
    log_pdf=lambda z: -np.abs(z) - 2 * np.log1p(np.exp(-np.abs(z))),
    hazard=special.expit,
    reverse_hazard=lambda z: special.expit(-z),
    score=lambda z: -np.tanh(z / 2),
    score_slope=lambda z: -2 * special.expit(z) * special.expit(-z),
    quantile=special.logit,
    upper_quantile=lambda p: -special.logit(p),
)
LEV = SEV.mirrored()


@dataclass(frozen=True)
class Family:
    """z = (y - mu) / sigma has the standard distribution; y is the value or its logarithm."""

    name: str
    standard: Standard
    logarithmic: bool
    has_shape: bool = False  # usually quoted as shape 1/sigma and scale e^mu
    fixed_sigma: float | None = None

    def transform(self, values: Floats) -> Floats:
        return np.log(values) if self.logarithmic else values

    def restore(self, y: Floats) -> Floats:
        return np.exp(y) if self.logarithmic else y

    def __reduce__(self) -> tuple[Callable[[str], "Family"], tuple[str]]:
        # By name: its curves would travel as bytecode, which another Python cannot run.
        return _named, (self.name,)


def _named(name: str) -> Family:
    return FAMILIES[name]


FAMILIES = {
    family.name: family
    for family in (
        Family("weibull", SEV, logarithmic=True, has_shape=True),
        Family("lognormal", NORMAL, logarithmic=True),
        Family("loglogistic", LOGISTIC, logarithmic=True),
        Family("frechet", LEV, logarithmic=True, has_shape=True),
        Family("exponential", SEV, logarithmic=True, has_shape=True, fixed_sigma=1.0),
        Family("normal", NORMAL, logarithmic=False),
        Family("logistic", LOGISTIC, logarithmic=False),
        Family("sev", SEV, logarithmic=False),
        Family("lev", LEV, logarithmic=False),
    )
}
