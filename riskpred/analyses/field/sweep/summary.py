"""What a sweep's cells say together: the pooled forecast, and which assumption matters most."""

from collections.abc import Callable, Iterator, Mapping

import numpy as np

from riskpred.config.sweep import Sweep
from riskpred.results import wording
from riskpred.results.field.sweep import (
    Factor,
    FittedCell,
    HeatMap,
    PooledRow,
    SensitivityRow,
    SweepCell,
)
from riskpred.stats.arrays import Floats
from riskpred.stats.counts.mixture import Mixture, central_interval
from riskpred.stats.fitting.estimate import akaike_weights
from riskpred.stats.summaries import joint_effect, main_effect


def weigh(rows: list[SweepCell], priors: list[float], dates: list[float], by_fit: bool) -> None:
    """Give each cell that has a forecast its weight: by its prior and, if asked, by its evidence.

    That is the steady fit's, by its AIC and its log factor in `dates`, times what
    a rate that varies gains over it.
    """
    aic = np.zeros(len(rows))
    for i, row in enumerate(rows):
        if not row["fitted"]:
            aic[i] = np.inf
        elif by_fit and row["fit"]:
            aic[i] = row["fit"]["aic"]
            aic[i] -= 2 * dates[i]
            if row["log_bayes_factor"] is not None:
                aic[i] -= 2 * row["log_bayes_factor"]
    for row, weight in zip(rows, akaike_weights(aic, np.array(priors)).tolist(), strict=True):
        if row["fitted"]:
            row["weight"] = weight


def pool(
    cells: Mapping[int, FittedCell], mixtures: Callable[[int], list[Mixture]], level: float
) -> list[PooledRow]:
    """The weighted mixture of the cells' integrated distributions."""
    weights = {index: cell["weight"] or 0.0 for index, cell in cells.items()}
    used = {index: cell for index, cell in cells.items() if weights[index] > 1e-12}

    def parts(end: int) -> Iterator[tuple[Mixture, float]]:
        return ((mixtures(i)[end], weights[i]) for i in used)

    def expected(step: int) -> float:
        return sum(weights[i] * (x["forecast"][step]["expected"] or 0.0) for i, x in used.items())

    intervals = central_interval([Mixture.pooled(parts(0)), Mixture.pooled(parts(-1))], level)
    return [
        {
            "horizon": row["horizon"],
            "date": row["date"],
            "expected": expected(step),
            "integrated": intervals[:, step].tolist(),
        }
        for step, row in enumerate(next(iter(used.values()))["forecast"])
    ]


def factors(sweep: Sweep) -> list[Factor]:
    """The axes that take more than one value, slowest first."""
    axes = [("scenario", [scenario.name for scenario in sweep.scenarios])]
    axes += [(key, list(map(wording.setting, values))) for key, values in sweep.grid.items()]
    return [{"key": key, "values": values} for key, values in axes if len(values) > 1]


def sensitivity(
    rows: list[SweepCell], axes: list[Factor]
) -> tuple[list[SensitivityRow], HeatMap | None]:
    """For each axis, the range of its values' mean outcomes, widest first; and the heat map.

    The outcomes are the reports at the horizon, and the failures that each plan leaves.
    """
    outcomes = [_outcomes(row) for row in rows]
    shape = [len(axis["values"]) for axis in axes]
    ranking: list[SensitivityRow] = []
    heat: HeatMap | None = None
    for plan in dict.fromkeys(name for outcome in outcomes for name in outcome):
        table = np.array([x.get(plan) for x in outcomes], dtype=float).reshape(shape)
        if np.isnan(table).all():
            continue
        bars = [_bar(main_effect(table, i), axis, plan) for i, axis in enumerate(axes)]
        order = sorted(range(len(bars)), key=lambda i: bars[i]["lowest"] - bars[i]["highest"])
        ranking += [bars[i] for i in order]
        if len(axes) > 1 and heat is None and bars[order[0]]["highest"] > bars[order[0]]["lowest"]:
            pair = sorted(order[:2])
            heat = {"axes": pair, "plan": plan, "values": joint_effect(table, pair).tolist()}
    return ranking, heat


def harm_sensitivity(rows: list[SweepCell], axes: list[Factor]) -> list[SensitivityRow]:
    """The same for the harms with no further action. It is empty unless a cell expects any."""
    harms = [row["recall"][0]["harms"] if row["fitted"] else None for row in rows]
    table = np.array([x["expected"] if x else None for x in harms], dtype=float)
    if np.isnan(table).all():
        return []
    table = table.reshape([len(axis["values"]) for axis in axes])
    bars = [_bar(main_effect(table, i), axis, None) for i, axis in enumerate(axes)]
    return sorted(bars, key=lambda bar: bar["lowest"] - bar["highest"])


def _outcomes(row: SweepCell) -> dict[str | None, float | None]:
    if not row["fitted"]:
        return {}
    outcomes: dict[str | None, float | None] = {None: row["forecast"][-1]["expected"]}
    for plan in row["recall"][1:]:
        outcomes[plan["name"]] = plan["failures"]["expected"]
    return outcomes


def _bar(means: Floats, axis: Factor, plan: str | None) -> SensitivityRow:
    low, high = int(np.nanargmin(means)), int(np.nanargmax(means))
    return {
        "key": axis["key"],
        "lowest": means[low],
        "lowest_at": axis["values"][low],
        "highest": means[high],
        "highest_at": axis["values"][high],
        "plan": plan,
    }
