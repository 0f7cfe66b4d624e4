"""Draws from the posterior, given the effects' standard deviations.

The coefficients are taken as normal. The shape and the level are not: with few failures both are
far from normal, and the shape trades off against the age effect along a curve.
"""

import numpy as np
from scipy import linalg, special

from riskpred.field.fitting.variation.curve import LOG_SHAPES
from riskpred.field.fitting.variation.regression import SHAPE, Regression
from riskpred.stats.arrays import Floats
from riskpred.stats.fitting.latent import Mode

SHAPES_TRIED = np.sinh(np.linspace(-1, 1, 17) * 2.2) * 1.6  # in standard errors


def draw_parameters(
    regression: Regression, mode: Mode, uniforms: Floats, random: np.random.Generator
) -> Floats:
    """Draws as [parameter, draw], from uniforms[2, draw] for the shape and the level."""
    size, cells = uniforms.shape[1], regression.cells
    free_shape = len(regression.curves.lifetime) > 1
    x = np.repeat(mode.x[:, None], size, axis=1)
    if free_shape:
        ridge = _Ridge(regression, mode)
        x = ridge.at(ridge.shape_quantiles(uniforms[0]))
    # With the shape last, the rest of the factor is that of the others given the shape.
    noise = random.standard_normal((len(x) - 1, size // 2))
    shifts = linalg.solve_triangular(mode.root[:SHAPE, :SHAPE], noise, trans="T", lower=True)
    x[:SHAPE] += np.hstack([shifts, -shifts])
    # Given all else the level is a gamma variable. A stated shape has the steady model's prior.
    is_stated = regression.has_range or not free_shape
    reports = special.gammaincinv(cells.reports + (0.5 if is_stated else 0.0), uniforms[1])
    return regression.levelled(x, reports)


class _Ridge:
    """The likeliest other parameters for each shape."""

    def __init__(self, regression: Regression, mode: Mode) -> None:
        self._regression, self._mode = regression, mode
        pull = regression.design[:, :SHAPE].T @ regression.band_information(mode.x)
        self._response = -linalg.cho_solve((mode.root[:SHAPE, :SHAPE], True), pull)

    def at(self, shapes: Floats) -> Floats:
        curves, x = self._regression.curves, self._mode.x
        mean = self._regression.mean_log_shape
        change = curves.at(mean + shapes) - curves.at(mean + x[SHAPE:])
        return np.vstack([x[:SHAPE, None] + self._response @ change, shapes])

    def shape_quantiles(self, levels: Floats) -> Floats:
        """The shape's quantiles along the ridge, with the level integrated out."""
        mode, cells = self._mode, self._regression.cells
        lowest, highest = LOG_SHAPES[[0, -1]] - self._regression.mean_log_shape
        shapes = mode.x[SHAPE] + SHAPES_TRIED / mode.root[SHAPE, SHAPE]
        shapes = np.unique(np.clip(shapes, lowest, highest))
        x = self.at(shapes)
        u = self._regression.filed_rates(x)
        density = cells.of_failures(u) - cells.reports * np.log(cells.total(u))
        density -= mode.precisions @ x**2 / 2
        density = np.nan_to_num(density, nan=-np.inf, posinf=-np.inf, neginf=-np.inf)
        # Its excess over the normal density is smooth, so that is what is interpolated.
        normal = -(((shapes - mode.x[SHAPE]) * mode.root[SHAPE, SHAPE]) ** 2) / 2
        fine = np.linspace(shapes[0], shapes[-1], 400)
        excess = np.interp(fine, shapes, np.maximum(density - density.max(), -60.0) - normal)
        fine_density = np.exp(excess - ((fine - mode.x[SHAPE]) * mode.root[SHAPE, SHAPE]) ** 2 / 2)
        cdf = np.append(0.0, np.cumsum(fine_density[1:] + fine_density[:-1]))
        return np.asarray(np.interp(levels * cdf[-1], cdf, fine))
