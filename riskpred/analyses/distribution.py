"""A result's fitted distribution, rebuilt from what results.json holds."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from riskpred.results.common import FitSection
from riskpred.results.config import field_config
from riskpred.results.field.assess import AssessDocument
from riskpred.results.field.life_unit import life_unit
from riskpred.stats.arrays import Floats
from riskpred.stats.families import FAMILIES


@dataclass(frozen=True)
class Distribution:
    """A life or a strength at the fitted parameters. Each method takes a number or an array."""

    family: str
    mu: float
    sigma: float
    defective_fraction: float  # the share that can fail at all
    unit: str
    note: str = ""  # how it differs from the model behind the forecast, if it does

    def cdf(self, x: ArrayLike) -> Floats:
        """The share that has failed by x."""
        return self.defective_fraction * FAMILIES[self.family].standard.cdf(self._z(x))

    def sf(self, x: ArrayLike) -> Floats:
        """The share that outlasts x, with those that never fail."""
        left: Floats = np.exp(FAMILIES[self.family].standard.log_sf(self._z(x)))
        return 1 - self.defective_fraction + self.defective_fraction * left

    @np.errstate(all="ignore")
    def pdf(self, x: ArrayLike) -> Floats:
        """The slope of `cdf`. Its area is the defective fraction."""
        family, values, z = FAMILIES[self.family], np.asarray(x, dtype=float), self._z(x)
        density = np.exp(family.standard.log_pdf(z)) / self.sigma
        if family.logarithmic:
            density = density / values
        density = np.where(np.isinf(z), 0.0, density)
        if family.logarithmic:
            density = np.where(values == 0, self._density_at_zero(), density)
        return np.asarray(self.defective_fraction * density)[()]

    @np.errstate(all="ignore")
    def ppf(self, q: ArrayLike) -> Floats:
        """The x by which the share q has failed; infinite if so many never do."""
        family, shares = FAMILIES[self.family], np.asarray(q, dtype=float)
        z = family.standard.quantile(np.minimum(shares / self.defective_fraction, 1.0))
        values = family.restore(self.mu + self.sigma * z)
        return np.where((shares < 0) | (shares > 1), np.nan, values)[()]

    @np.errstate(divide="ignore")
    def _z(self, x: ArrayLike) -> Floats:
        values = np.asarray(x, dtype=float)
        if FAMILIES[self.family].logarithmic:
            values = np.log(np.maximum(values, 0.0))
        z: Floats = (values - self.mu) / self.sigma
        return z

    def _density_at_zero(self) -> float:
        """The density's limit from above at 0, where some families' cdf is a power of x."""
        if self.family in ("lognormal", "frechet") or self.sigma < 1:
            return 0.0
        return float(np.exp(-self.mu)) if self.sigma == 1 else np.inf


def fitted_distribution(
    fit: FitSection | None, unit: str, fraction: float = 1.0, note: str = ""
) -> Distribution | None:
    """The distribution that a result's `fit` section describes.

    `fraction` serves if the fit estimated none. None if there are no estimates.
    """
    if fit is None or fit["log_likelihood"] is None:
        return None
    estimates = {name: row["estimate"] for name, row in fit["parameters"].items()}
    mu, sigma = estimates["mu"], estimates["sigma"]
    share = estimates.get("defective_fraction", fraction)
    if mu is None or sigma is None or share is None:
        return None
    return Distribution(fit["distribution"], mu, sigma, share, unit, note)


def life_distribution(document: AssessDocument) -> Distribution | None:
    given = field_config(document).model.failure.defective_fraction
    fraction = 1.0 if given == "estimate" else float(given)
    note = ""
    if document["variation"]:
        note = "This is the steady fit. The forecast lets the rate vary, and does not follow it."
    return fitted_distribution(document["fit"], life_unit(document), fraction, note)
