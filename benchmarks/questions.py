"""python -m benchmarks.questions [EXPORTS]: how often clean data raise a question.

It checks simulated exports of varied size and form, the shipped examples, and the public data in
the folder that RISKPRED_REFERENCE_DATA names. Nothing is fitted. It exits 1 if a target is missed.
"""

import os
import sys
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from riskpred.analyses.check import run_check
from riskpred.errors import InputError

MOST_ASKED = 0.01
EXAMPLES = Path(__file__).parent.parent / "configs"
FORMS = ("monthly sales", "orders", "serials", "shipments", "ages", "life table", "chart")
FREEZE, MONTH = np.datetime64("2025-06-30"), 30.4375


def clean_export(seed: int) -> dict:
    """The config of a simulated fleet with nothing wrong in its files."""
    random = np.random.default_rng([seed, 22])
    form = FORMS[seed % len(FORMS)]
    size = int(np.exp(random.uniform(np.log(200), np.log(30_000))))
    first = (FREEZE.astype("M8[M]") - int(random.integers(8, 48))).astype("M8[D]")
    days = int((FREEZE - first).astype(int))
    shipped = first + (days * random.random(size) ** random.uniform(0.6, 1.2)).astype(int)
    sold = shipped + (random.integers(0, 120, size) if form == "shipments" else 0)
    shape, by_a_year = random.uniform(0.6, 3), np.exp(random.uniform(np.log(0.005), np.log(0.15)))
    age = np.ceil(365 * (random.exponential(size=size) / by_a_year) ** (1 / shape)).clip(1, 9000)
    if random.random() < 0.2:  # only a weak few can fail
        age[random.random(size) > 0.1] = 9000
        age = np.where(age < 9000, np.ceil(age / 4), age)
    failed = sold + age.astype(int)
    delay = random.choice([0, 20, 60]) if form in FORMS[:4] else 0
    reported = failed + random.integers(0, delay + 1, size)
    warranty = random.choice([None, 12, 24, 36]) if form != "life table" else None
    seen = (reported <= FREEZE) & (age < (warranty or np.inf) * MONTH - 2)
    serial = np.char.add("SN", (100_000 + np.arange(size)).astype(str))
    month = shipped.astype("M8[M]")

    claims = pd.DataFrame({"Sale Date": sold, "Failure Date": failed, "Date Reported": reported})
    claims = claims.astype(str).assign(month=month.astype(str), serial=serial, age=age / MONTH)
    claims = claims[seen].sort_values(random.choice(["Date Reported", "Sale Date"]))
    columns = ["Sale Date", "Failure Date", *["Date Reported"] * int(random.integers(2))]
    sales = pd.Series(month.astype(str)).value_counts().sort_index()
    units = pd.DataFrame({"Sale Date": sales.index, "Units Sold": sales.to_numpy()})
    if form == "monthly sales" and random.random() < 0.5:
        claims["Sale Date"] = claims["month"]
        claims["Failure Date"] = claims["Failure Date"].str[:7]
        columns = columns[:2]
    elif form == "orders":
        orders = pd.DataFrame({"Sale Date": sold.astype(str), "n": random.integers(0, 3, size)})
        units = orders.value_counts().sort_index().reset_index(name="Units Sold").drop(columns="n")
    elif form == "serials":
        units = pd.DataFrame({"serial": serial, "Sale Date": sold.astype(str)})
        columns.append("serial")
    elif form == "shipments":
        units = units.rename(columns={"Sale Date": "ship_date"})
        claims["ship_date"] = claims["month"]
        columns.append("ship_date")
    elif form == "ages":
        claims["Sale Date"], columns = claims["month"], ["Sale Date", "age"]
    failures = _with_extras(claims[columns].reset_index(drop=True), random)
    priced = {"cost": "Amount"} if "Amount" in failures and len(failures) else {}
    data = {"batches": units, "failures": {"file": failures, "columns": priced}}
    if form == "life table":
        table = {"serial": serial, "start_date": sold.astype(str)}
        table["failure_date"] = np.where(seen, failed.astype(str), "")
        data = {"life_table": pd.DataFrame(table).iloc[:, random.integers(2) :]}
    elif form == "chart":
        months = np.arange(first.astype("M8[M]"), FREEZE.astype("M8[M]") + 1).astype(str)
        chart = pd.crosstab(claims["month"], claims["Failure Date"].str[:7])
        chart = chart.reindex(index=sales.index, columns=months, fill_value=0).astype(str)
        chart = chart.where(sales.index.to_numpy(str)[:, None] <= months, "")
        chart.insert(0, "units", sales)
        data = {"nevada": chart.rename_axis(index="ship_date", columns=None).reset_index()}
    return {
        "time_unit": "month",
        "data": data | {"freeze_date": str(FREEZE)},
        "model": {"warranty": warranty},
        "forecast": {"horizon": 12},
    }


def _with_extras(claims: pd.DataFrame, random: np.random.Generator) -> pd.DataFrame:
    """With some of the columns that exports have, which may or may not tell equal claims apart."""
    size = len(claims)
    cost = random.lognormal(5, random.uniform(0.1, 1.5), size).round(random.choice([0, 2]))
    extras = {
        random.choice(["Claim No", "QMNUM"]): 300_000 + np.arange(size),
        "Dealer": np.char.add("D", random.integers(100, 140, size).astype(str)),
        "Part": random.choice(["Pump", "Valve", "Seal"], size),
        "Amount": cost * (random.random(size) >= random.choice([0, 0.1])),
    }
    return claims.assign(**{name: x for name, x in extras.items() if random.random() < 0.5})


def public_data(folder: Path) -> Iterator[tuple[str, dict]]:
    def config(unit: str, **data: object) -> dict:
        return {"time_unit": unit, "data": data, "forecast": {"horizon": 1}}

    for name, unit, columns in [
        ("bearing_cage", "hour", {"age": "hours"}),
        ("lfp1370", "hour", {"age": "hours"}),
        ("shock_absorber", "km", {"age": "km"}),
        ("bleed_system", "hour", {"age": "hours", "status": "event"}),
        ("relife_circuit_breaker", "year", {"age": "years", "entry": "entry_years"}),
    ]:
        yield name, config(unit, life_table={"file": folder / f"{name}.csv", "columns": columns})
    table = {"file": folder / "device_g.csv", "columns": {"age": "kilocycles", "status": "mode"}}
    yield "device_g", config("kilocycle", life_table=table | {"failed_code": ["Wearout", "Surge"]})
    columns = {"age": "days", "serial": "engine", "status": "event"}
    table = {"file": folder / "valve_seats.csv", "columns": columns, "running_code": "end"}
    table["failed_code"] = "replacement"
    yield "valve_seats", config("day", life_table=table) | {"model": {"repeats": "count"}}
    yield "nist_ceramic", {"data": folder / "nist_ceramic.csv"}
    columns = {"start_date": "first_date", "end_date": "last_date"}
    table = {"file": folder / "backblaze_2013.csv", "columns": columns}
    yield "backblaze_2013", config("month", life_table=table, freeze_date="2013-12-31")
    freezes = pd.read_csv(folder / "real_forecasts.csv").groupby(["file", "fleet"])["freeze_date"]
    for (file, fleet), freeze in freezes.max().items():
        table = {"file": folder / file, "where": {"fleet": fleet}}
        yield fleet, config("month", life_table=table, freeze_date=freeze)
    people = pd.DataFrame({"start_date": ["2011-05-01"], "units": [100_000]})
    table = {"file": folder / "hus_reporting_delay.csv", "columns": {"failure_date": "event_date"}}
    yield "hus", config("day", batches=people, failures=table, freeze_date="2011-07-05")


def stops(name: object, config: dict | Path) -> bool:
    """Whether a question or an error stops the check. It is printed."""
    try:
        run_check(config)
    except InputError as error:
        print(f"{name}: {error.problems[0].kind} {error.problems[0].code}: {error.problems[0]}")
        return True
    return False


def main() -> int:
    size = int(sys.argv[1]) if len(sys.argv) > 1 else 210
    real = [(path.name, path) for path in sorted(EXAMPLES.glob("*.yaml"))]
    if folder := os.environ.get("RISKPRED_REFERENCE_DATA"):
        real += public_data(Path(folder))
    of_real = sum(stops(name, config) for name, config in real)
    asked = sum(stops(f"{FORMS[i % len(FORMS)]}, {i}", clean_export(i)) for i in range(size))
    print(f"Stopped: {asked} of {size} exports; {of_real} of {len(real)} examples and public sets.")
    return int(of_real > 0 or asked > MOST_ASKED * size)


if __name__ == "__main__":
    sys.exit(main())
