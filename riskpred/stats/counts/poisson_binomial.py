"""The Poisson-binomial distribution: successes among trials with unequal chances."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from riskpred.errors import InputError
from riskpred.stats.arrays import Bools, Floats, Ints, chunks, totals
from riskpred.stats.counts.dft import log_probabilities, window_pmfs
from riskpred.stats.counts.mixture import smallest_reaching

PMF, CDF, SF = range(3)
FEW = 100


def cdf_log_odds(chances: Floats, units: Floats, n: Ints) -> Floats:
    """log F(n) - log(1 - F(n)) for each row, which keeps its digits in both tails."""
    logs = log_probabilities(chances, units, n)
    odds: Floats = logs[CDF] - logs[SF]
    return odds


def quantiles(chances: Floats, units: Floats, log_odds: Floats) -> Ints:
    """For each row, the smallest count whose cdf reaches the level with these log odds."""
    spread = chances * (1 - chances)
    variance = spread @ units
    skew = (spread * (1 - 2 * chances)) @ units / np.maximum(variance, 1e-300)
    tail = special.log_expit(-np.minimum(np.abs(log_odds), 1e6))
    z = -np.sign(log_odds) * special.ndtri_exp(tail)
    guess = np.round(chances @ units + z * np.sqrt(variance) + skew * (z * z - 1) / 6)
    goal = np.maximum(log_odds - 1e-11, -1e300)  # a level that equals a cdf value is reached there

    def reaches(n: Ints, rows: Ints) -> Bools:
        return np.asarray(cdf_log_odds(chances[rows], units, n) >= goal[rows])

    return smallest_reaching(reaches, guess, int(units.sum()))


class PoissonBinomial:
    """The sum of independent binomial counts, with `counts[j]` trials at `probabilities[j]`.

    Methods are named as in SciPy and take numbers or arrays. Probabilities keep their relative
    accuracy far into both tails, and cost follows the standard deviation, not the trials.
    """

    def __init__(self, probabilities: ArrayLike, counts: ArrayLike | None = None) -> None:
        chances = np.atleast_1d(_numbers(probabilities, "probabilities"))
        units = np.ones_like(chances) if counts is None else _numbers(counts, "counts")
        if chances.ndim != 1 or (units.ndim and units.shape != chances.shape):
            raise InputError(
                f"probabilities has shape {chances.shape} and counts has shape {units.shape}. "
                "Give a flat list of probabilities, and one count for each."
            )
        units = np.broadcast_to(units, chances.shape)
        _require((chances >= 0) & (chances <= 1), chances, "probabilities", "a number from 0 to 1")
        whole = np.isfinite(units) & (units >= 0) & (units == np.floor(units))
        _require(whole, units, "counts", "a whole number, 0 or more")
        self._chances, group = np.unique(chances[units > 0], return_inverse=True)
        self._units = totals(group, units[units > 0])

    def __repr__(self) -> str:
        return f"PoissonBinomial(trials={self._units.sum():.0f}, mean={self.mean():.6g})"

    def mean(self) -> float:
        return float(self._chances @ self._units)

    def var(self) -> float:
        return float((self._chances * (1 - self._chances)) @ self._units)

    def pmf(self, k: ArrayLike) -> Any:
        """P(N = k)."""
        return self._probability(k, PMF)

    def cdf(self, k: ArrayLike) -> Any:
        """P(N <= k)."""
        return self._probability(k, CDF)

    def sf(self, k: ArrayLike) -> Any:
        """P(N > k)."""
        return self._probability(k, SF)

    def logcdf(self, k: ArrayLike) -> Any:
        """log P(N <= k), also where the probability itself would underflow."""
        return self._log_probability(_numbers(k, "k"), CDF)[()]

    def logsf(self, k: ArrayLike) -> Any:
        """log P(N > k), also where the probability itself would underflow."""
        return self._log_probability(_numbers(k, "k"), SF)[()]

    def ppf(self, q: ArrayLike) -> Any:
        """The smallest possible count whose cdf reaches q."""
        levels = _numbers(q, "q")
        _require((levels >= 0) & (levels <= 1), levels, "q", "a number from 0 to 1")
        flat = levels.ravel()
        odds = special.logit(np.where(flat < 1, flat * (1 - 2e-16), 1.0))
        return quantiles(self._rows(len(flat)), self._units, odds).reshape(levels.shape)[()]

    def rvs(
        self,
        size: int | tuple[int, ...] | None = None,
        random_state: int | np.random.Generator | None = None,
    ) -> Any:
        """Random counts."""
        first, pmf = window_pmfs(self._rows(1), self._units)[0]
        return first + np.random.default_rng(random_state).choice(len(pmf), size, p=pmf / pmf.sum())

    def _rows(self, size: int) -> Floats:
        return np.broadcast_to(self._chances, (size, len(self._chances)))

    def _probability(self, k: ArrayLike, kind: int) -> Any:
        counts = _numbers(k, "k")
        # Bernstein's bound spares the transform where the answer rounds to 0 or 1.
        distance = np.clip(counts, -1, self._units.sum() + 1) - self.mean()
        gap = np.maximum(np.abs(distance) - 1, 1e-100)
        exponent = gap**2 / (2 * self.var() + 2 * gap / 3)
        full = {PMF: np.zeros(counts.shape, dtype=bool), CDF: distance > 0, SF: distance < 0}[kind]
        needed = ~(exponent > np.where(full, 38, 746))
        result = np.array(full, dtype=float)
        if kind != PMF and needed.sum() > 16:
            # One plain transform serves every count whose answer is not small.
            first, pmf = window_pmfs(self._rows(1), self._units)[0]
            sums = (
                np.cumsum(np.append(0.0, pmf))
                if kind == CDF
                else np.cumsum(np.append(0.0, pmf[::-1]))[::-1]
            )
            place = np.clip(np.nan_to_num(np.floor(counts[needed])) - first + 1, 0, len(pmf))
            result[needed] = np.minimum(sums[place.astype(np.int64)] / pmf.sum(), 1.0)
            needed &= (result < 1e-4) | np.isnan(counts)
            low = needed & (counts >= 0) & (counts < FEW)
            if kind == CDF and low.any() and len(self._units) <= FEW and self._chances[-1] < 1:
                place = counts[low].astype(np.int64)
                result[low] = np.cumsum(self._first_pmf(int(place.max()) + 1))[place]
                needed &= ~low | (result < 1e-280)
        if needed.any():
            result[needed] = np.exp(self._log_probability(counts[needed], kind))
        return result[()]

    @np.errstate(divide="ignore")
    def _first_pmf(self, size: int) -> Floats:
        """The first few probabilities, by convolution. That beats a tilted transform for each."""
        k, units, chances = np.arange(1, size), self._units[:, None], self._chances[:, None]
        steps = np.log(np.maximum(units - k + 1, 0.0) / k * chances / (1 - chances))
        binomials = np.exp(np.cumsum(np.hstack([units * np.log1p(-chances), steps]), axis=1))
        pmf: Floats = binomials[0]
        for binomial in binomials[1:]:
            pmf = np.convolve(pmf, binomial)[:size]
        return pmf

    def _log_probability(self, k: Floats, kind: int) -> Floats:
        n = np.clip(np.floor(np.nan_to_num(k.ravel())), -1, self._units.sum() + 1).astype(np.int64)
        logs = np.empty(len(n))
        for part in chunks(len(n), 2_000_000 // max(len(self._units), 1)):
            logs[part] = log_probabilities(self._rows(len(n[part])), self._units, n[part])[kind]
        if kind == PMF:
            logs[n != k.ravel()] = -np.inf
        return np.where(np.isnan(k), np.nan, logs.reshape(k.shape))


def _numbers(values: ArrayLike, name: str) -> Floats:
    try:
        return np.asarray(values, dtype=float)
    except (TypeError, ValueError):
        raise InputError(f"{name} is {values!r:.60}. Give a number or a list of numbers.") from None


def _require(valid: Bools, values: Floats, name: str, wanted: str) -> None:
    if not valid.all():
        index = int(np.argmin(valid))
        place = f"{name}[{index}]" if values.ndim else name
        raise InputError(f"{place} is {values.flat[index]:g}. Give {wanted}.")
