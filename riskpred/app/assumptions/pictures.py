"""Small pictures of the saved distributions, as points for an inline SVG."""

from dataclasses import dataclass

import numpy as np

from riskpred.config.base import Block
from riskpred.config.field import FieldConfig, Wait, spread
from riskpred.config.tail import TailConfig
from riskpred.field.model.assumptions import Retirement
from riskpred.stats.arrays import Floats
from riskpred.stats.families import FAMILIES, Family

WIDTH, HEIGHT = 240, 60
EXAMPLE_SHAPE = 2.0


@dataclass(frozen=True)
class Picture:
    points: str
    left: str
    right: str
    caption: str


def pictures(config: Block) -> dict[str, Picture]:
    """A picture of each stated distribution, by the id of the section that shows it."""
    if isinstance(config, TailConfig) and config.distribution in FAMILIES:
        family = FAMILIES[config.distribution]
        values, density = _density(family, 0.0, family.fixed_sigma or 0.2)
        caption = "An example of this family. Yours is fitted to the data."
        return {"strength": Picture(_points(values, density), "weak", "strong", caption)}
    if not isinstance(config, FieldConfig):
        return {}
    model, unit = config.model, config.time_unit
    stated = 1 / model.failure.sigma if model.failure.sigma else model.failure.shape
    shape = stated or EXAMPLE_SHAPE
    ages, density = _density(FAMILIES[model.failure.family], 0.0, 1 / shape)
    caption = f"Ages at failure, with shape {shape:.3g}" + ("." if stated else " as an example.")
    found = {"failure": Picture(_points(ages, density), "new", "old", caption)}
    if (given := model.retirement) and given.mean:
        life = Retirement.from_mean(given.distribution, given.mean, given.shape, given.sd)
        ages, density = _density(life.family, life.mu, life.sigma)
        found["retirement"] = _scaled(ages, density, f"Ages at retirement, in {unit}s.")
    for name, wait in (("delay", model.delay), ("sales_lag", model.sales_lag)):
        if isinstance(wait, Wait) and wait.pmf:
            found[name] = _bars(spread(wait.pmf), f"The share with each wait, in {unit}s.")
    if model.usage and (rate := model.usage.rate).mean and rate.sd:
        sigma = float(np.sqrt(np.log1p((rate.sd / rate.mean) ** 2)))
        uses, density = _density(FAMILIES["lognormal"], np.log(rate.mean) - sigma**2 / 2, sigma)
        found["usage"] = _scaled(uses, density, f"Use per {unit}, from unit to unit.")
    return found


def _density(family: Family, mu: float, sigma: float) -> tuple[Floats, Floats]:
    """Points of a family's density, up to a factor, as far as its 99th percentile."""
    low, high = family.restore(mu + sigma * family.standard.quantile(np.array([0.001, 0.99])))
    values = np.linspace(high / 1000 if family.logarithmic else low, high, 120)
    log_density = family.standard.log_pdf((family.transform(values) - mu) / sigma)
    if family.logarithmic:
        log_density = log_density - np.log(values)
    return values, np.exp(log_density - log_density.max())


def _scaled(values: Floats, heights: Floats, caption: str) -> Picture:
    return Picture(_points(values, heights), "0", f"{float(f'{values[-1]:.3g}'):,g}", caption)


def _bars(shares: dict[float, float], caption: str) -> Picture:
    waits = np.array(sorted(shares))
    half = 0.4 * np.diff(waits).min() if len(waits) > 1 else 0.4
    edges = (waits[:, None] + half * np.array([-1, -1, 1, 1])).ravel()
    heights = np.outer([shares[wait] for wait in waits], [0, 1, 1, 0]).ravel()
    return Picture(_points(edges, heights), f"{waits[0]:g}", f"{waits[-1]:g}", caption)


def _points(values: Floats, heights: Floats) -> str:
    across = WIDTH * (values - values[0]) / (values[-1] - values[0])
    down = HEIGHT - (HEIGHT - 2) * heights / heights.max()
    outline = " ".join(f"{x:.1f},{y:.1f}" for x, y in zip(across, down, strict=True))
    return f"0,{HEIGHT} {outline} {WIDTH},{HEIGHT}"
