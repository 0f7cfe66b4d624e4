"""Chebyshev interpolation of log-likelihood terms over the region that refits occupy.

A weighted sum of terms is then one small polynomial, so a refit costs the same whatever the size
of the data. Points outside the region are passed to the exact likelihood.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.polynomial import chebyshev

from riskpred.stats.arrays import Derivatives, Floats, Ints
from riskpred.stats.fitting.newton import Objective

# (half-width in standard errors, points on each axis), in order of preference
ATTEMPTS = ((6.0, 8), (6.0, 14), (5.0, 22), (3.0, 22), (1.8, 22))
TOLERANCE = 1e-6  # on the log-likelihood, as judged by the last coefficients


@dataclass(frozen=True)
class Patch:
    """Interpolants of every term, over a box in two parameters."""

    centre: Floats
    half_width: Floats
    coefficients: Floats  # [degree in the first, degree in the second, term]

    @classmethod
    def through(cls, values: Floats, centre: Floats, half_width: Floats) -> "Patch":
        """The patch through values[term, point] at the box's `nodes`."""
        size = math.isqrt(values.shape[1])
        transform = _transform(size)
        coefficients = (transform @ values.reshape(-1, size, size) @ transform.T).transpose(1, 2, 0)
        return cls(centre, half_width, np.ascontiguousarray(coefficients))

    @property
    def errors(self) -> Floats:
        """Each term's error, as judged by its last coefficients."""
        last = np.vstack([self.coefficients[-1], self.coefficients[:, -1]])
        return np.asarray(np.abs(last).sum(axis=0))

    def each(self, theta: Floats, orders: int) -> Floats:
        """Every term's mixed derivatives inside the box, as [order, order, term, problem]."""
        size, _, terms = self.coefficients.shape
        first, second = _bases((theta - self.centre) / self.half_width, size, orders)
        half = (self.coefficients.reshape(size, -1).T @ first).reshape(orders, size, terms, -1)
        table = np.zeros((orders, orders, terms, theta.shape[1]))
        for i in range(orders):
            for j in range(orders - i):
                scale = self.half_width[0] ** i * self.half_width[1] ** j
                table[i, j] = np.einsum("dtb,db->tb", half[i], second[j] / scale)
        return table

    def objective(self, weights: Floats, exact: Objective) -> Objective:
        """The sum of terms under weights[term, problem]; one column serves all problems."""
        size, _, terms = self.coefficients.shape
        summed = self.coefficients.reshape(-1, terms) @ weights
        return _Interpolated(self, summed.reshape(size, size, -1), exact)


@np.errstate(all="ignore")
def build_patch(
    terms: Callable[[Floats], Floats], counts: Floats, centre: Floats, errors: Floats
) -> Patch | None:
    """The widest patch that meets the tolerance, or None if the terms are too rough for any."""
    for reach, size in ATTEMPTS:
        half_width = reach * errors[:, None]
        patch = Patch.through(terms(nodes(centre, half_width, size)), centre, half_width)
        if patch.errors @ np.abs(counts) < TOLERANCE:
            return patch
    return None


def nodes(centre: Floats, half_width: Floats, size: int) -> Floats:
    """The Chebyshev points of a box, `size` on each axis."""
    points = chebyshev.chebpts1(size)
    mesh = np.array(np.meshgrid(points, points, indexing="ij")).reshape(2, -1)
    return np.asarray(centre + half_width * mesh)


@cache
def _transform(size: int) -> Floats:
    """From values at the Chebyshev points to coefficients."""
    return np.linalg.inv(chebyshev.chebvander(chebyshev.chebpts1(size), size - 1))


@cache
def _differentiation(size: int) -> Floats:
    """From the Chebyshev polynomials to themselves and their first two derivatives."""
    matrices = np.zeros((3, size, size))
    for order in range(3):
        matrices[order, :, : size - order] = chebyshev.chebder(np.eye(size), order).T
    return matrices.reshape(-1, size)


def _bases(x: Floats, size: int, orders: int) -> tuple[Floats, Floats]:
    """For each axis, the polynomials and their derivatives, as [order, degree, problem]."""
    basis = np.empty((size, *x.shape))
    basis[0], basis[1] = 1.0, np.clip(x, -1, 1)
    double = 2 * basis[1]
    for degree in range(2, size):
        np.subtract(double * basis[degree - 1], basis[degree - 2], out=basis[degree])
    derive = _differentiation(size)[: orders * size]
    first, second = ((derive @ basis[:, i]).reshape(orders, size, -1) for i in range(2))
    return first, second


@dataclass(frozen=True)
class _Interpolated:
    patch: Patch
    coefficients: Floats  # [degree, degree, problem]
    exact: Objective

    def value(self, theta: Floats, which: Ints) -> Floats:
        table, outside = self._table(theta, which, 1)
        if len(outside):
            table[0, 0, outside] = self.exact.value(theta[:, outside], which[outside])
        value: Floats = table[0, 0]
        return value

    def derivatives(self, theta: Floats, which: Ints) -> Derivatives:
        table, outside = self._table(theta, which, 3)
        width = self.patch.half_width
        value = table[0, 0]
        gradient = np.array([table[1, 0], table[0, 1]]) / width
        hessian = np.array([[table[2, 0], table[1, 1]], [table[1, 1], table[0, 2]]])
        hessian /= width[:, None] * width
        if len(outside):
            exact = self.exact.derivatives(theta[:, outside], which[outside])
            value[outside], gradient[:, outside], hessian[:, :, outside] = exact
        return value, gradient, hessian

    def _table(self, theta: Floats, which: Ints, orders: int) -> tuple[Floats, Ints]:
        """Mixed derivatives [order, order, problem], and the columns that lie outside the box."""
        x = (theta - self.patch.centre) / self.patch.half_width
        outside = np.flatnonzero(~(np.abs(x) <= 1).all(axis=0))
        size, _, problems = self.coefficients.shape
        first, second = _bases(x, size, orders)
        if problems == 1:
            half = self.coefficients[:, :, 0] @ second
        else:
            whole = len(which) == problems and (np.diff(which) == 1).all()
            own = self.coefficients if whole else self.coefficients.take(which, axis=2)
            half = np.einsum("ijb,djb->dib", own, second)
        return np.einsum("cib,dib->cdb", first, half), outside
