"""Simulated fleets with a recall under way, unit by unit. It shares no code with riskpred."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

FREEZE, MONTH, HORIZON = pd.Timestamp("2025-06-30"), 365.25 / 12, 24
RETIREMENT = {"mean": 80, "shape": 2}
SECOND = {"start": 1, "completion": 0.4, "half_time": 2, "effectiveness": 0.8}


@dataclass(frozen=True)
class Truth:
    units: int = 30_000
    scale: float = 260.0  # of the Weibull life, in months, with a shape of 1.5
    began: int = 6  # months before the freeze
    completion: float = 0.6
    half_time: float = 3.0
    slow_tail: bool = False  # owners then differ widely in how quickly they act
    ramp: float = 1.0  # the Weibull shape of the first plan's waits; over 1 it starts slowly
    works: float = 0.8
    harm: float = 0.06
    second_began: int | None = None  # a second letter that has gone out too


def dates(months: np.ndarray) -> pd.Series:
    days = np.ceil(np.minimum(months, 1200) * MONTH)
    return pd.Series(FREEZE + pd.to_timedelta(days, unit="D"))


class RecalledFleet:
    """Times are in months from the freeze."""

    def __init__(self, truth: Truth, random: np.random.Generator) -> None:
        self.truth, size = truth, truth.units
        self.sold = random.uniform(-42, -truth.began - 1, size)
        self.retired = self.sold + RETIREMENT["mean"] / 0.8862 * random.weibull(2, size)
        self.breaks = self.sold + truth.scale * random.weibull(1.5, size)
        self.delay = np.minimum(random.exponential(0.7, size), 4)
        self.harms = random.random(size) < truth.harm
        self.works = random.random(size) < truth.works

        def answers(start: float, share: float, half_time: float, slow: bool = False) -> np.ndarray:
            pace = random.gamma(1.0, 1 / np.log(2), size) if slow else 1.0
            wait = random.exponential(half_time / np.log(2), size) / pace
            return np.where(random.random(size) < share, start + wait, np.inf)

        self.first = answers(-truth.began, truth.completion, truth.half_time, truth.slow_tail)
        waited = (self.first + truth.began) / truth.half_time
        self.first = truth.half_time * waited ** (1 / truth.ramp) - truth.began
        start = -truth.second_began if truth.second_began else SECOND["start"]
        self.second = answers(start, SECOND["completion"], SECOND["half_time"])
        self.remedy = np.minimum(self.first, self.second) if truth.second_began else self.first

    def failed(self, remedy: np.ndarray) -> np.ndarray:
        spared = (self.works & (remedy < self.breaks)) | (self.retired < self.breaks)
        return np.where(spared, np.inf, self.breaks)

    def to_come(self, with_second: bool) -> tuple[int, int]:
        """The failures and harms within the horizon."""
        failed = self.failed(np.minimum(self.first, self.second) if with_second else self.remedy)
        coming = (failed > 0) & (failed <= HORIZON)
        return int(coming.sum()), int((coming & self.harms).sum())

    def share_remedied(self, time: float) -> float:
        """Of the units in service at the freeze, by the first plan."""
        serving = (self.retired > 0) & (self.failed(self.remedy) > 0)
        return float(np.mean((self.first <= np.minimum(time, self.remedy))[serving]))

    def tables(self, by_serial: bool) -> dict[str, pd.DataFrame]:
        failed, serial = (
            self.failed(self.remedy),
            np.char.add("H", np.arange(1e5, 1e5 + self.truth.units).astype(int).astype(str)),
        )
        month = dates(self.sold).dt.strftime("%Y-%m")
        units = pd.DataFrame({"Serial": serial, "Sale date": month})
        claims = units.assign(
            **{"Failure date": dates(failed), "Report date": dates(failed + self.delay)}
        )
        claims["Harm"] = np.where(self.harms, "yes", "")
        if not by_serial:
            claims["Remedied"] = np.where(self.remedy < failed, "yes", "no")
            units = (
                month.value_counts().sort_index().rename_axis("Sale date").reset_index(name="Units")
            )
        found = {"units": units, "claims": claims[failed + self.delay <= 0]}
        done = self.remedy < np.minimum(np.minimum(self.retired, failed), 0)
        for name, times in (("first", self.first), ("second", self.second)):
            log = pd.DataFrame({"Serial": serial, "Date": dates(times)})[
                done & (times == self.remedy)
            ]
            if not by_serial:
                quarter = log["Date"].clip(lower=FREEZE - pd.offsets.MonthBegin(self.truth.began))
                quarter = (quarter + pd.offsets.QuarterEnd(0)).rename("Date")
                log = quarter.value_counts().sort_index().reset_index(name="Remedies")
            found[name] = log
        return found

    def config(self, by_serial: bool) -> dict:
        tables, began = self.tables(by_serial), self.truth.second_began
        counts = {} if by_serial else {"cumulative": False}
        second = {"progress": {"file": tables["second"], **counts}} if began else SECOND
        if began and len(tables["second"]) == 1:
            second["start"] = -began
        return {
            "time_unit": "month",
            "data": {
                "batches": tables["units"],
                "failures": {"file": tables["claims"], "columns": {"harm": "Harm"}},
                "freeze_date": f"{FREEZE:%Y-%m-%d}",
            },
            "model": {"retirement": RETIREMENT},
            "forecast": {"horizon": HORIZON, "step": 12},
            "harm": {"severity": 3},
            "recall": {
                "first": {"progress": {"file": tables["first"], **counts}},
                "second": second,
            },
        }
