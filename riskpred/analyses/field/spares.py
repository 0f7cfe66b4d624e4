"""The stock that a service level needs, and when a given stock runs out."""

from dataclasses import replace

import numpy as np

from riskpred.analyses.field.study import Study, reserve_horizon
from riskpred.config import field as schema
from riskpred.field.prediction.forecast import Forecast
from riskpred.results.field.money import RunsOut, Spares
from riskpred.stats.counts.mixture import Mixture


def demand_of(study: Study, found: Forecast) -> Mixture:
    """The distribution of the reports up to each horizon.

    It is the integrated one, since far ahead the calibrated interval tends to be too low.
    """
    whole, rows = found.mixtures[-1], slice(len(study.horizons))
    weights, means, variances = whole.weights[rows], whole.means[rows], whole.variances[rows]
    return replace(whole, weights=weights, means=means, variances=variances)


def spares_section(study: Study, found: Forecast) -> Spares | None:
    asked = study.forecast.spares
    return spares_for(study, asked, demand_of(study, found)) if asked else None


def spares_for(study: Study, asked: schema.Spares, demand: Mixture) -> Spares:
    runs_out: list[RunsOut] = []
    if asked.stock is not None:
        chances = np.maximum.accumulate(np.clip(1 - demand.cdf(asked.stock), 0.0, 1.0)).round(9)
        for row, chance in zip(study.horizon_rows, chances.tolist(), strict=True):
            runs_out.append({**row, "chance": chance})
    return {
        "service_level": asked.service_level,
        "needed": int(demand.quantile(asked.service_level).max()),
        "stock": asked.stock,
        "runs_out": runs_out,
        "last_report": reserve_horizon(study),
    }
