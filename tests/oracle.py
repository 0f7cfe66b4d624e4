"""The field model by plain quadrature and SciPy. It shares no code with riskpred."""

from dataclasses import dataclass, field

import numpy as np
from scipy import integrate, stats

FROZEN = {
    "weibull": lambda mu, sigma: stats.weibull_min(1 / sigma, scale=np.exp(mu)),
    "lognormal": lambda mu, sigma: stats.lognorm(sigma, scale=np.exp(mu)),
    "loglogistic": lambda mu, sigma: stats.fisk(1 / sigma, scale=np.exp(mu)),
    "frechet": lambda mu, sigma: stats.invweibull(1 / sigma, scale=np.exp(mu)),
}


@dataclass
class Oracle:
    failure: object
    retirement: object = None
    delay: dict = field(default_factory=lambda: {0: 1.0})
    fraction: float = 1.0
    reported: float = 1.0
    warranty: float = np.inf

    def kept(self, age):
        return 1.0 if self.retirement is None else self.retirement.sf(age)

    def failing(self, lower, upper):
        """G(upper) - G(lower), integrated over the failure distribution's own quantiles."""
        lower, upper = max(lower, 0.0), min(upper, self.warranty)
        if upper <= lower:
            return 0.0
        with np.errstate(all="ignore"):
            ends = self.failure.cdf([lower, upper])
            found = integrate.tanhsinh(
                lambda u: self.kept(self.failure.ppf(u)) + 0 * u, *ends, rtol=1e-12
            )
        return self.fraction * float(found.integral)

    def reported_by(self, age):
        return self.failed_term(0, np.inf, age)

    def failed_term(self, lower, upper, age):
        if lower == upper:
            in_time = sum(p for wait, p in self.delay.items() if wait <= age - upper)
            density = self.fraction * self.failure.pdf(upper) * self.kept(upper)
            return self.reported * density * in_time
        return self.reported * sum(
            p * self.failing(lower, min(upper, age - wait)) for wait, p in self.delay.items()
        )

    def log_likelihood(self, failures, running):
        """For failures as (lower, upper, batch age) and unreported units as (age, count)."""
        return sum(np.log(self.failed_term(*row)) for row in failures) + sum(
            count * np.log1p(-self.reported_by(age)) for age, count in running
        )

    def chance(self, age, start, end):
        before = self.reported_by(age + start)
        return (self.reported_by(age + end) - before) / (1 - self.reported_by(age))


def convolved(chances, counts):
    """The pmf of a sum of binomials, by direct convolution."""
    pmf = np.ones(1)
    for chance, count in zip(chances, counts, strict=True):
        pmf = np.convolve(pmf, stats.binom.pmf(np.arange(count + 1), count, chance))
    return pmf
