"""Writes the simulated example tables in this folder. data/README.md gives their true models."""

from pathlib import Path

import numpy as np
import pandas as pd

HERE = Path(__file__).parent
FREEZE = pd.Timestamp("2025-06-30")
MONTH = 365.25 / 12


def save(name: str, table: pd.DataFrame) -> None:
    table.to_csv(HERE / f"simulated_{name}.csv", index=False, lineterminator="\n")


def after(start: pd.Series, months: np.ndarray) -> pd.Series:
    return start + pd.to_timedelta(np.round(np.minimum(months, 900) * MONTH), unit="D")


def claims(random: np.random.Generator) -> None:
    months = pd.period_range(end=FREEZE, periods=30, freq="M")
    units = random.integers(600, 1000, len(months))
    save("shipments", pd.DataFrame({"Ship date": months, "Units": units}))
    month = months.repeat(units)
    size = len(month)
    shipped = after(pd.Series(month.start_time), random.uniform(0, 0.9, size))
    sold = after(shipped, random.choice(5, size, p=[0.1, 0.3, 0.3, 0.2, 0.1]))
    lives = {"seal leak": 190 * random.weibull(2, size), "switch": 6000 * random.weibull(1, size)}
    parts = []
    for mode, life in lives.items():
        failed = after(sold, life)
        columns = {
            "Serial": [f"P{100_000 + i}" for i in range(size)],
            "Ship date": month,
            "Sold": sold,
            "Failure date": failed,
            "Report date": after(failed, np.minimum(random.exponential(0.9, size), 6)),
            "Mode": mode,
        }
        parts.append(pd.DataFrame(columns))
    table = pd.concat(parts).sort_values("Report date", kind="stable")
    save("claims", table[table["Report date"] <= FREEZE])


def nevada(random: np.random.Generator) -> None:
    months = pd.period_range(end=FREEZE, periods=13, freq="M").astype(str)
    rows = []
    for i, units in enumerate(random.integers(900, 1400, 12)):
        returns = np.histogram(150 * random.weibull(1.6, units), np.arange(13 - i))[0]
        rows.append([months[i], units, *[""] * i, *returns])
    save("nevada", pd.DataFrame(rows, columns=["Month", "Shipped", *months[1:]]))


def life_table(random: np.random.Generator) -> None:
    life, hours = 14_000 * random.weibull(2.4, 1200), 500 * random.integers(2, 10, 1200)
    status = np.where(life < hours, "F", np.where(random.random(1200) < 0.03, "removed", "S"))
    table = pd.DataFrame({"age": np.minimum(life, hours).round().astype(int), "status": status})
    save("life_table", table.value_counts().sort_index().reset_index())


def units(random: np.random.Generator) -> None:
    start = FREEZE - pd.to_timedelta(pd.Series(7 * random.integers(4, 150, 400)), unit="D")
    failed, removed = (
        after(start, 90 * random.weibull(1.7, 400)),
        after(start, random.exponential(300, 400)),
    )
    end = failed.where(failed < removed, removed)
    status = np.where(end > FREEZE, "running", np.where(failed < removed, "failed", "removed"))
    table = pd.DataFrame(
        {"start_date": start, "end_date": end.where(end <= FREEZE), "status": status}
    )
    save("units", table.sort_values("start_date", kind="stable"))


def strength(random: np.random.Generator) -> None:
    press = random.choice(["A", "B"], 500)
    weak, strong = 790 * random.weibull(18, 500), random.normal(900, 70, 500)
    bond = np.where(random.random(500) < 0.6, weak, strong) * np.where(press == "A", 1, 0.95)
    save("strength", pd.DataFrame({"board": range(1, 501), "press": press, "bond": bond.round(1)}))


def plants(random: np.random.Generator) -> None:
    months = pd.period_range(end=FREEZE, periods=36, freq="M")
    sales = pd.MultiIndex.from_product(
        [months, ["North", "East", "South"]], names=["Sale date", "Plant"]
    ).to_frame(index=False)
    sales["Units"] = random.integers(400, 600, len(sales)) + np.where(
        sales["Plant"] == "North", 400, 0
    )
    save("plant_sales", sales)
    each = sales.loc[sales.index.repeat(sales["Units"])].reset_index(drop=True)
    rate = np.where(each["Plant"] == "South", 3, 1) * np.where(
        each["Sale date"] >= "2024-01", 0.3, 1
    )
    life = 400 * (random.exponential(size=len(each)) / rate) ** (1 / 1.5)
    sold = after(each["Sale date"].dt.start_time, random.uniform(0, 0.9, len(each)))
    table = each[["Sale date", "Plant"]].assign(**{"Failure date": after(sold, life)})
    save(
        "plant_claims",
        table[table["Failure date"] <= FREEZE].sort_values("Failure date", kind="stable"),
    )


def heaters(random: np.random.Generator) -> None:
    months = pd.period_range("2022-01", "2024-09", freq="M")
    units = random.integers(900, 1300, len(months))
    save("heater_sales", pd.DataFrame({"Sale date": months, "Units": units}))
    month = pd.Series(months.repeat(units))
    size, letter = len(month), pd.Timestamp("2024-11-01")
    sold = after(month.dt.start_time, random.uniform(0, 0.9, size))
    failed = after(sold, 330 * random.weibull(1.6, size))
    retired = after(sold, 94.8 * random.weibull(2, size))
    wait = np.where(random.random(size) < 0.6, random.exponential(3 / np.log(2), size), np.inf)
    remedied = after(pd.Series([letter] * size), wait)
    fails = (failed < retired) & ~((remedied < failed) & (random.random(size) < 0.9))
    columns = {
        "Sale date": month,
        "Failure date": failed,
        "Report date": after(failed, np.minimum(random.exponential(0.6, size), 4)),
        "Harm": random.choice(["", "burn", "fire"], size, p=[0.966, 0.03, 0.004]),
        "Remedied": np.where(remedied < failed, "yes", "no"),
    }
    table = pd.DataFrame(columns)[fails].sort_values("Report date", kind="stable")
    save("heater_claims", table[table["Report date"] <= FREEZE])
    done = remedied[(remedied < retired) & (remedied < failed) & (remedied <= FREEZE)]
    counts = done.dt.to_period("M").value_counts().sort_index()
    save("heater_remedies", counts.rename_axis("Month").reset_index(name="Remedies"))
    ahead = fails & (failed > FREEZE) & (failed <= FREEZE + pd.DateOffset(years=2))
    print(f"The heaters have {ahead.sum()} more failures in 24 months.")


if __name__ == "__main__":
    tables = (claims, nevada, life_table, units, strength, plants, heaters)
    for seed, make in enumerate(tables, 1):
        make(np.random.default_rng(seed))
