"""Simulates a warranty book unit by unit, and writes the example. data/README.md gives its truth.

Times are in months, and 0 is the freeze.
"""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

END = np.datetime64("2025-07-01")  # the freeze is the end of the day before
MONTH = 365.25 / 12
MONTHS, WARRANTY = 36, 24
PLANTS = {"North": 600, "East": 400, "South": 350}  # units a month
COMEBACKS, COMEBACK_AFTER = 0.1, 2.0
COST_SIGMA, INFLATION = 0.6, 0.03
EXAMPLE_SEED = 6  # the first that gives every part a claim, and some part only one
PARTS = {  # the Weibull shape, first claims for 1,000 units in the warranty, and the mean cost
    "Door seal": (1.3, 22, 70),
    "Control board": (1.0, 12, 240),
    "Condenser fan": (1.2, 14, 130),
    "Drain pump": (1.5, 9, 110),
    "Ice maker": (1.6, 12, 160),
    "Compressor": (2.0, 6, 620),
    "Thermostat": (0.9, 7, 85),
    "Water valve": (1.4, 6, 75),
    "Display": (0.7, 5, 150),
    "Defrost heater": (1.8, 4, 95),
    "Door hinge": (2.2, 3.5, 60),
    "Light module": (0.8, 3, 35),
    "Evaporator": (1.7, 2, 480),
    "Start relay": (1.0, 1.6, 55),
    "Door switch": (1.2, 1.2, 40),
    "Damper": (1.5, 0.8, 90),
    "Wiring harness": (0.6, 0.4, 210),
    "Power cord": (1.0, 0.12, 45),
    "Leveling foot": (1.0, 0.05, 25),
    "Nameplate": (1.0, 0.03, 20),
}


@dataclass(frozen=True)
class Book:
    sales: pd.DataFrame
    claims: pd.DataFrame  # up to the freeze
    to_come: pd.DataFrame  # every later claim on the units sold: Part, Time and Cost


def simulate(random: np.random.Generator, shock: float = 0.0) -> Book:
    """`shock` is the standard deviation of a calendar effect on the log rate of every part."""
    months = np.repeat(END.astype("datetime64[M]") - np.arange(MONTHS, 0, -1), len(PLANTS))
    plants = np.tile(list(PLANTS), MONTHS)
    units = np.round(np.tile(list(PLANTS.values()), MONTHS) * random.uniform(0.8, 1.2, len(plants)))
    sales = pd.DataFrame({"Sale date": months.astype(str), "Plant": plants, "Units": units})
    month, plant = months.repeat(units.astype(int)), plants.repeat(units.astype(int))
    sold = random.uniform(time_of(month), time_of(month + 1))
    calendar = np.exp(shock * wandering(random, MONTHS + WARRANTY + 2))
    by_unit = {
        "Door seal": np.where(month >= np.datetime64("2024-01"), 0.3, 1.0),
        "Control board": np.where(month >= np.datetime64("2024-10"), 4.0, 1.0),
        "Drain pump": np.where(plant == "South", 3.0, 1.0),
    }
    tables = []
    for part, (shape, per_thousand, price) in PARTS.items():
        # Claims are drawn at the highest rate that the calendar reaches, and then thinned.
        swing = 0.5 if part == "Condenser fan" else 0.0
        highest = calendar.max() * np.exp(swing)
        rate = per_thousand / 1000 * by_unit.get(part, 1.0) * highest
        unit = np.repeat(np.arange(len(sold)), random.poisson(rate, len(sold)))
        time = sold[unit] + WARRANTY * random.random(len(unit)) ** (1 / shape)
        season = np.exp(swing * np.cos(2 * np.pi * (time - 0.5) / 12))
        factor = season * calendar[np.floor(time).astype(int) + MONTHS + 1]
        kept = random.random(len(unit)) * highest < factor
        unit, time = with_comebacks(random, unit[kept], time[kept])
        covered = time - sold[unit] < WARRANTY
        unit, time = unit[covered], time[covered]
        cost = random.lognormal(np.log(price) - COST_SIGMA**2 / 2, COST_SIGMA, len(unit))
        columns = {
            "Serial": np.char.add("R", (100_000 + unit).astype(str)),
            "Plant": plant[unit],
            "Sale date": date_of(sold[unit]),
            "Failure date": date_of(time),
            "Part": part,
            "Cost": np.round(cost * (1 + INFLATION) ** (time / 12), 2),
            "Time": time,
        }
        tables.append(pd.DataFrame(columns))
    table = pd.concat(tables).sort_values("Time", kind="stable", ignore_index=True)
    past = table["Time"] < 0
    claims, to_come = table[past].drop(columns="Time"), table.loc[~past, ["Part", "Time", "Cost"]]
    return Book(sales.astype({"Units": int}), claims, to_come)


def wandering(random: np.random.Generator, size: int) -> np.ndarray:
    """Monthly values with variance 1: a fifth of it each month's own, and the rest lasting."""
    lasting = random.standard_normal(size)
    for i in range(1, size):
        lasting[i] = 0.9 * lasting[i - 1] + np.sqrt(1 - 0.9**2) * lasting[i]
    return np.sqrt(0.8) * lasting + np.sqrt(0.2) * random.standard_normal(size)


def with_comebacks(
    random: np.random.Generator, unit: np.ndarray, time: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    units, times = [unit], [time]
    while len(unit):
        again = random.random(len(unit)) < COMEBACKS
        unit, time = unit[again], time[again] + random.exponential(COMEBACK_AFTER, again.sum())
        units.append(unit)
        times.append(time)
    return np.concatenate(units), np.concatenate(times)


def time_of(months: np.ndarray) -> np.ndarray:
    return (months.astype("datetime64[D]") - END).astype(float) / MONTH


def date_of(times: np.ndarray) -> np.ndarray:
    return END + np.floor(times * MONTH).astype("timedelta64[D]")


def a_month_earlier(book: Book) -> Book:
    """The export as it was at the end of the month before."""
    month = END.astype("datetime64[M]") - 1
    sold, known = book.sales["Sale date"] < str(month), book.claims["Failure date"] < str(month)
    return Book(book.sales[sold], book.claims[known], pd.DataFrame())


def write(book: Book, path: Path) -> None:
    claims = book.claims.copy()
    for column in ("Sale date", "Failure date"):
        claims[column] = claims[column].dt.date
    with pd.ExcelWriter(path, engine="openpyxl") as writer:
        for name, table in (("Sales", book.sales), ("Claims", claims)):
            table.to_excel(writer, sheet_name=name, index=False, freeze_panes=(1, 0))
            for letter in "ABCDEF":
                writer.sheets[name].column_dimensions[letter].width = 16


if __name__ == "__main__":
    example = simulate(np.random.default_rng(EXAMPLE_SEED))
    write(example, Path(__file__).parent / "simulated_book.xlsx")
    write(a_month_earlier(example), Path(__file__).parent / "simulated_book_may.xlsx")
