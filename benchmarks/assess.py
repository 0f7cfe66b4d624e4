"""The bootstrap, the Poisson-binomial distribution and the whole assessment."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd
import surpyval
from fast_poibin import PoiBin

from benchmarks.harness import (
    CONFIGS,
    PRODUCT_B,
    Ratio,
    command,
    import_baseline,
    medians,
    peak_megabytes,
)
from riskpred import PoissonBinomial, assess
from riskpred.analyses.field.load import Loader
from riskpred.analyses.run import read_config
from riskpred.config.field import FieldConfig
from riskpred.field.fitting.fit import fit_fleet
from riskpred.field.fitting.posterior import refit


def measure(folder: Path) -> Iterator[Ratio]:
    yield _refits()
    yield _poisson_binomial()
    plain = ("assess", PRODUCT_B, "--no-report")
    base, numbers, scaled, recall = medians(
        import_baseline,
        command(folder, *plain),
        command(folder, *plain, *_more_units(folder)),
        command(folder, "assess", CONFIGS / "product_b_recall.yaml", "--no-report"),
    )
    yield Ratio("`assess` of Product B, `--no-report`", numbers, "import baseline", base, 2)
    yield Ratio("1,000 times the units, `--no-report`", scaled, "Product B", numbers, 1.2)
    yield Ratio("With harm and three plans, `--no-report`", recall, "Product B", numbers, 1.5)
    large = (*plain, *_large_fleet(folder))
    numbers, seconds = medians(command(folder, *plain), command(folder, *large), rounds=3)
    name = "10 million units, 3,650 batches, 50,000 failures, 60 horizons"
    yield Ratio(name, seconds, "Product B", numbers, 15)
    yield Ratio("Its peak memory", peak_megabytes(folder, *large), "the cap", 2000, 1, unit="MB")


def _refits() -> Ratio:
    """SurPyval has no retirement or delay, so it fits the same rows with a simpler model."""
    study = Loader().study(read_config(FieldConfig, PRODUCT_B))
    rows = study.fleet.rows
    ages = [[a, b] if a < b else a for a, b in zip(rows.lower, rows.upper, strict=True)]
    censoring, counts = np.where(rows.failed, 2, 1), rows.count.astype(int)
    ours, theirs = medians(
        lambda: refit(fit_fleet(study.fleet, study.model), 10_000, seed=1),
        lambda: surpyval.Weibull.fit(x=ages, c=censoring, n=counts),
    )
    name = "One bootstrap refit of Product B, of 10,000"
    return Ratio(name, ours / 10_000, "one SurPyval fit", theirs, 1000, faster=True)


def _poisson_binomial() -> Ratio:
    batches = assess(PRODUCT_B).batches
    units = (batches.units - batches.reports).to_numpy()
    chances, counts = batches.expected.to_numpy() / units, np.arange(200)
    each = np.repeat(chances, units)
    np.testing.assert_allclose(
        PoissonBinomial(chances, units).cdf(counts), PoiBin(each).cdf[:200], atol=1e-9
    )
    ours, theirs = medians(
        lambda: [PoissonBinomial(chances, units).cdf(counts) for _ in range(10)],
        lambda: [PoiBin(each).cdf for _ in range(10)],
    )
    name = "Poisson-binomial cdf at 200 counts, 120,889 units in 14 groups"
    return Ratio(name, ours / 10, "fast-poibin", theirs / 10, 50, faster=True)


def _more_units(folder: Path) -> list[str]:
    batches = pd.read_csv(CONFIGS.parent / "data" / "product_b" / "batches.csv")
    batches.assign(units=batches.units * 1000).to_csv(folder / "scaled.csv", index=False)
    return ["--set", f"data.batches={folder / 'scaled.csv'}"]


def _large_fleet(folder: Path) -> list[str]:
    """Simulated: ten years of daily batches, with Product B's retirement and delay."""
    random = np.random.default_rng(1)
    ages = np.arange(3650, 0, -1) / 30.4375
    batch = np.repeat(np.arange(3650), 2740)
    life = 750 * random.weibull(2.0, len(batch))
    masses = np.repeat([0.62, 0.31, 0.04, 0.004, 0.003, 0.001], [1, 1, 1, 3, 4, 6])
    reported = life + random.choice(16, len(batch), p=masses) <= ages[batch]
    reported &= life < 108.56 * random.weibull(1.5, len(batch))
    chosen = random.choice(np.flatnonzero(reported), 50_000, replace=False)
    batches = pd.DataFrame({"batch": np.arange(3650), "units": 2740, "age": ages})
    batches.to_csv(folder / "batches.csv", index=False)
    failures = pd.DataFrame({"batch": batch[chosen], "age": life[chosen].round()})
    failures.to_csv(folder / "failures.csv", index=False)
    tables = [f"data.{name}={folder / name}.csv" for name in ("batches", "failures")]
    return [word for setting in [*tables, "forecast.horizon=60"] for word in ("--set", setting)]
