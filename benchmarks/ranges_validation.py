"""python -m benchmarks.ranges_validation [TIMES]: the coverage table of docs/validation.md.

Every fleet is simulated unit by unit up to the freeze. It has Product B's batches and delay, and
its own true retirement, drawn from the ranges. Its interval is judged by the exact distribution of
its count to come. It exits 1 if an upper end that allows for retirement is passed too often.
TIMES multiplies the number of fleets. The "reference" is the tracked sample's interval by a
separate calculation, which is quick enough for thousands of fleets.
"""

import sys
from functools import reduce
from typing import NamedTuple

import numpy as np
import pandas as pd
from joblib import Parallel, delayed
from scipy import integrate, special, stats

from benchmarks.field_validation import line
from benchmarks.harness import CONFIGS
from riskpred.analyses.field.fitted import fit_study
from riskpred.analyses.field.load import Loader
from riskpred.analyses.field.sections import predictions
from riskpred.config.base import validate
from riskpred.config.field import FieldConfig
from riskpred.field.prediction.forecast import forecast

HORIZON, TRACKED, NOMINAL = 200, 200, 0.05
BATCHES = pd.read_csv(CONFIGS.parent / "data" / "product_b" / "batches.csv")
RANGES = {"mean": [70, 130], "shape": [1.2, 2.5]}
DELAY = {0: 0.62, 1: 0.31, 2: 0.04, 4: 0.012, 8: 0.012, 12: 0.006}
SHAPE = 2.8
SCALES = {"Like Product B": 1670, "Ten times its failures": 730}


class Study(NamedTuple):
    design: str
    retirement: str
    variation: str | None
    fleets: int


STUDIES = [
    Study("Like Product B", "tracked", None, 400),
    Study("Like Product B", "reference", None, 2000),
    Study("Like Product B", "ranges", None, 100),
    Study("Like Product B", "fixed", None, 100),
    Study("Like Product B", "tracked", "auto", 40),
    Study("Ten times its failures", "tracked", None, 120),
    Study("Ten times its failures", "ranges", None, 120),
    Study("Ten times its failures", "fixed", None, 100),
]


def true_retirements(fleets: int) -> np.ndarray:
    """A mean and a shape for each fleet, spread evenly over lognormals with the ranges as 99%."""
    normal = special.ndtri(stats.qmc.LatinHypercube(2, seed=1).random(fleets))
    low, high = np.log(list(RANGES.values())).T
    return np.exp((low + high) / 2 + normal * (high - low) / 2 / special.ndtri(0.995))


def true_counts(scale: float, mean: float, shape: float, unreported: np.ndarray) -> np.ndarray:
    """The chance of each count to come, from 0 up, given each batch's units with no report."""
    ages = np.linspace(0, BATCHES["age"].max() + HORIZON, 20_001)
    stays = stats.weibull_min.sf(ages, shape, scale=mean / special.gamma(1 + 1 / shape))
    density = stats.weibull_min.pdf(ages, SHAPE, scale=scale) * stays
    failed = integrate.cumulative_trapezoid(density, ages, initial=0)
    so_far, by_horizon = (
        sum(p * np.interp(BATCHES["age"] + ahead - wait, ages, failed) for wait, p in DELAY.items())
        for ahead in (0, HORIZON)
    )
    chances = (by_horizon - so_far) / (1 - so_far)
    most = int(2 * (unreported * chances).max()) + 30  # far beyond any batch's count
    return reduce(np.convolve, stats.binom.pmf(np.arange(most)[:, None], unreported, chances).T)


def simulated(seed: int, scale: int, mean: float, shape: float) -> list[pd.DataFrame]:
    """The failures reported by the freeze, indexed by their batch's row, and a tracked sample."""
    random = np.random.default_rng([seed, scale])

    def retirements(size: int) -> np.ndarray:
        return mean / special.gamma(1 + 1 / shape) * random.weibull(shape, size)

    row = np.repeat(BATCHES.index, BATCHES["units"])
    life = scale * random.weibull(SHAPE, len(row))
    fails = life < retirements(len(row))
    life, batches = life[fails], BATCHES.loc[row[fails]]
    reported = life + random.choice(list(DELAY), len(life), p=list(DELAY.values()))
    wait = reported - batches["age"].to_numpy()
    failures = pd.DataFrame({"batch": batches["batch"], "age": life.round()})[wait <= 0]

    ended, followed = retirements(TRACKED), random.choice(BATCHES["age"], TRACKED)
    status = np.where(ended < followed, "retired", "running")
    return [failures, pd.DataFrame({"age": np.minimum(ended, followed), "status": status})]


def trial(seed: int, study: Study, mean: float, shape: float) -> tuple[float, float, float]:
    """The chances that the count falls below and above the integrated interval, and its width."""
    scale = SCALES[study.design]
    data = simulated(seed, scale, mean, shape)
    lower, upper = reference(*data) if study.retirement == "reference" else interval(study, *data)
    reports = np.bincount(data[0].index, minlength=len(BATCHES))
    chances = true_counts(scale, mean, shape, BATCHES["units"].to_numpy() - reports)
    return chances[:lower].sum(), chances[upper + 1 :].sum(), upper / max(lower, 1)


def interval(study: Study, failures: pd.DataFrame, tracked: pd.DataFrame) -> list[int]:
    """That of `assess`, without the checks that take most of its time."""
    retirement = {
        "fixed": {key: np.sqrt(np.prod(ends)) for key, ends in RANGES.items()},
        "ranges": {key: {"range": ends} for key, ends in RANGES.items()},
        "tracked": {"estimate": tracked},
    }[study.retirement]
    stated = {"variation": study.variation, "failure": {"distribution": "weibull"}}
    config = {
        "data": {"batches": BATCHES, "failures": failures, "rounding": 1},
        "model": {"retirement": retirement, "delay": {"pmf": DELAY}} | stated,
        "forecast": {"horizon": HORIZON, "step": HORIZON},
    }
    loaded = Loader().study(validate(FieldConfig, config, "config"))
    fitted = fit_study(loaded, quick=True)
    (count,) = predictions(forecast(fitted.predictor, fitted.at_risk, loaded.horizons))
    return list(count["integrated"])


def reference(failures: pd.DataFrame, tracked: pd.DataFrame) -> list[int]:
    """The interval under a tracked sample by importance sampling, with none of riskpred's code.

    A cumulative hazard is level * (age / 100) ** shape, with priors flat in both logarithms.
    Failures are rare, so they are taken as Poisson, and their level integrates out exactly.
    """
    uniforms = stats.qmc.Sobol(3, seed=1).random(1024).T
    shapes, edges = np.geomspace(0.35, 10, 300), np.arange(0, 322, 2) / 100
    reached = (
        BATCHES["age"].to_numpy()[:, None, None] - np.array(list(DELAY)) - 100 * edges[:-1, None]
    )
    so_far, by_horizon = (
        BATCHES["units"].to_numpy() @ (np.clip((reached + x) / 2, 0, 1) @ list(DELAY.values()))
        for x in (0, HORIZON)
    )

    def log_density(shape: np.ndarray, events: np.ndarray, exposure: np.ndarray) -> np.ndarray:
        return len(events) * np.log(shape / exposure) + shape * np.log(events).sum()

    def drawn(logs: np.ndarray, levels: np.ndarray) -> np.ndarray:
        masses = special.softmax(logs)
        return np.interp(levels, np.cumsum(masses) - masses / 2, shapes)

    # Retirement is drawn from the sample's posterior.
    followed = tracked["age"].to_numpy() / 100
    retired = followed[tracked["status"] == "retired"]
    exposures = (followed ** shapes[:, None]).sum(axis=1)
    leaving = drawn(log_density(shapes, retired, exposures), uniforms[0])[:, None]
    level = special.gammaincinv(len(retired), uniforms[1]) / (followed**leaving).sum(axis=1)
    stays = np.exp(-level[:, None] * ((edges[1:] + edges[:-1]) / 2) ** leaving)

    # The failure shape is drawn from a widened posterior under the mean retirement, and reweighted.
    ages = np.maximum(failures["age"].to_numpy(), 0.25) / 100
    rough = log_density(shapes, ages, np.diff(edges ** shapes[:, None]) @ (stays.mean(0) * so_far))
    shape = drawn(rough / 2.5, uniforms[2])
    failing = np.diff(edges ** shape[:, None]) * stays
    past, whole = failing @ so_far, failing @ by_horizon
    logs = log_density(shape, ages, past) - level * (ages**leaving).sum(axis=1)
    weights = special.softmax(logs - np.interp(shape, shapes, rough / 2.5))
    picked = np.searchsorted(np.cumsum(weights), (np.arange(20_000) + 0.5) / 20_000)
    counts = np.random.default_rng(0).negative_binomial(len(ages), (past / whole)[picked])
    return np.quantile(counts, [NOMINAL, 1 - NOMINAL], method="inverted_cdf").tolist()


def trials(study: Study) -> np.ndarray:
    """As [figure, fleet]."""
    truths = enumerate(true_retirements(study.fleets))
    return np.array(Parallel(-1)(delayed(trial)(seed, study, *x) for seed, x in truths)).T


def main() -> int:
    times = int(sys.argv[1]) if sys.argv[1:] else 1
    print("| Design | Retirement | `variation` | Fleets | Below | Above | Width |")
    print("|---" * 7 + "|")
    met = True
    for given in STUDIES:
        study = given._replace(fleets=given.fleets * times)
        below, above, widths = trials(study)
        names = (study.design, study.retirement, study.variation or "null", study.fleets)
        rates = (f"{100 * x.mean():.1f} ± {stats.sem(x):.1%}" for x in (below, above))
        line(*names, *rates, f"{np.median(widths):.1f}")
        if study.retirement != "fixed":
            met &= above.mean() - 2 * stats.sem(above) <= NOMINAL
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main())
