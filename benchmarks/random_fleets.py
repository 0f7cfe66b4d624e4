"""Random fleets under random combinations of options. All are simulated, and many are absurd."""

import numpy as np
import pandas as pd

from benchmarks.dice import Dice
from benchmarks.random_assumptions import add_estimated_retirement, add_ranges, add_usage

FREEZE = pd.Timestamp("2024-12-31")
MONTH = 30.4375
FAMILIES = ["weibull", "lognormal", "loglogistic", "frechet"]


def random_run(seed: int) -> tuple[str, dict]:
    """A command's name, and its config."""
    dice = Dice(seed)
    form = dice.one_of("ages", "claims", "claims", "units", "life_table", "nevada")
    model = _model(dice, has_waits=form in ("ages", "claims", "nevada"))
    units = _units(dice, model)
    horizon = dice.one_of(1, 6, 24, 240)
    config = {
        "time_unit": "month",
        "data": FORMS[form](dice, units),
        "model": model,
        "forecast": {"horizon": horizon, "step": horizon / dice.one_of(1, 4), "replicates": 40},
    }
    _add_options(dice, config, form, units)
    command = dice.one_of(*["assess"] * 7, "sweep", "backtest", "coverage")
    config["sweep"] = {"grid": {"model.failure.distribution": FAMILIES[:2]}}
    config["backtest"] = {"rewind": [dice.one_of(0.5, 3, 12)]}
    config["coverage"] = {"fleets": 2, "replicates": 20}
    if form == "claims":
        _add_clues(dice, config["data"]["failures"], units)
    _leave_to_the_data(dice, config)
    return command, config


def _model(dice: Dice, has_waits: bool) -> dict:
    failure: dict = {"distribution": dice.one_of("weibull", *FAMILIES)}
    model: dict = {"failure": failure, "variation": None}
    if dice.chance(0.25):
        failure["shape"] = dice.between(0.3, 8)
    if dice.chance(0.2):
        failure["defective_fraction"] = dice.one_of("estimate", 0.5, 0.02)
    if dice.chance(0.25):
        model["warranty"] = dice.one_of(3, 12, 60)
    if has_waits:
        if dice.chance(0.35):
            model["retirement"] = {"mean": dice.between(5, 200), "shape": dice.between(0.7, 5)}
        for key in ("delay", "sales_lag"):
            if dice.chance(0.35):
                model[key] = {"pmf": dice.one_of({0: 0.5, 1: 0.3, 4: 0.2}, {0: 0.1, 2: 0.9})}
        if dice.chance(0.2):
            model["reported_fraction"] = dice.one_of(0.9, 0.2)
    return model


def _units(dice: Dice, model: dict) -> pd.DataFrame:
    """One row for each unit. The truth often differs from the model's family and shape."""
    batches, each = dice.one_of(1, 2, 5, 12, 30), int(dice.between(3, 2000))
    months = dice.one_of(1, 1, 3) * np.arange(1, batches + 1) + dice.one_of(0, 0, 20)
    batch = np.repeat(np.arange(batches), each)
    size, shape = len(batch), dice.between(0.4, 6)
    hazard = (
        dice.between(1, 400) / size * np.exp(dice.one_of(0, 1) * dice.random.normal(size=batches))
    )
    life = months.max() / 2 * (dice.random.exponential(size=size) / hazard[batch]) ** (1 / shape)
    if (own := Dice(size + round(1e6 * shape))).chance(0.2):  # dead on arrival
        life[own.random.random(size) < own.one_of(0.002, 0.02, 0.3)] = 0.0
    failed = life + dice.waits(model.get("sales_lag"), size)
    reported = failed + dice.waits(model.get("delay"), size)
    age = months[batch] - 0.5
    return pd.DataFrame(
        {
            "batch": [f"L{i}" for i in batch],
            "month": FREEZE.to_period("M") + 1 - months[batch],
            "plant": np.array(["North", "South"])[batch % 2],
            "batch_age": age,
            "age": life,
            "failed": failed,
            "reported": reported,
            "known": (reported < age - 0.05) & (life < model.get("warranty", np.inf) - 0.6),
        }
    )


def _batches(units: pd.DataFrame) -> pd.DataFrame:
    keys = ["batch", "month", "plant", "batch_age"]
    return units.groupby(keys).size().rename("units").reset_index()


def _date(units: pd.DataFrame, column: str) -> pd.Series:
    before = (units.batch_age - units[column]).clip(lower=0) * MONTH
    return (FREEZE - pd.to_timedelta(before.round(), unit="D")).dt.strftime("%Y-%m-%d")


def _ages(dice: Dice, units: pd.DataFrame) -> dict:
    failures, rounding = units.loc[units.known, ["batch", "age"]], dice.one_of(0, 0.5)
    if rounding:
        failures["age"] = (failures.age / rounding).round() * rounding
    if dice.chance(0.2):
        failures = failures[["age"]]
    batches = _batches(units).drop(columns="month")
    return {"batches": batches, "failures": failures, "rounding": rounding}


def _claims(dice: Dice, units: pd.DataFrame) -> dict:
    known, batches = units[units.known], _batches(units)
    failures = known[["batch"]].copy()
    for header, column in dice.one_of(
        [("failure_date", "failed")],
        [("report_date", "reported")],
        [("failure_date", "failed"), ("report_date", "reported")],
    ):
        failures[header] = _date(known, column)
    batches["ship_date"] = batches.pop("month").astype(str)
    return {
        "batches": batches.drop(columns="batch_age"),
        "failures": failures,
        "freeze_date": "2024-12-31",
    }


def _dated_units(dice: Dice, units: pd.DataFrame) -> dict:
    removed = ~units.known & (dice.random.random(len(units)) < dice.one_of(0, 0.2))
    ended = units.assign(end=np.where(units.known, units.age, units.batch_age * 0.6))
    table = pd.DataFrame(
        {
            "start_date": units.month.astype(str),
            "end_date": _date(ended, "end").where(units.known | removed, ""),
            "status": np.select([units.known, removed], ["failed", "removed"], "running"),
            "plant": units.plant,
        }
    )
    return {"life_table": table.value_counts().reset_index(), "freeze_date": "2024-12-31"}


def _life_table(dice: Dice, units: pd.DataFrame) -> dict:
    width = dice.one_of(0.01, 1, 12)
    lower = np.where(units.known, np.floor(units.age / width) * width, units.batch_age)
    upper = np.where(units.known, lower + width, -1)
    table = pd.DataFrame({"lower": lower, "upper": upper, "plant": units.plant})
    if dice.chance(0.3):
        table["entry"] = lower * dice.one_of(0.1, 0.9) * (np.arange(len(table)) % 2)
    table = table.value_counts().reset_index()
    return {"life_table": table.assign(upper=table.upper.where(table.upper > 0))}


def _nevada(dice: Dice, units: pd.DataFrame) -> dict:
    chart = _batches(units).sort_values("month").set_index("batch")
    known, ages = units[units.known], np.arange(1, int(chart.batch_age.max()) + 2)
    counts = pd.crosstab(known.batch, np.ceil(known.reported).clip(lower=1))
    counts = counts.reindex(index=chart.index, columns=ages, fill_value=0)
    counts = counts.where(ages <= chart.batch_age.to_numpy()[:, None] + 0.5)
    table = pd.concat([chart.month.astype(str), chart.units, counts], axis=1)
    return {"nevada": {"file": table.reset_index(drop=True), "layout": "age"}}


FORMS = {
    "ages": _ages,
    "claims": _claims,
    "units": _dated_units,
    "life_table": _life_table,
    "nevada": _nevada,
}


def _add_options(dice: Dice, config: dict, form: str, units: pd.DataFrame) -> None:
    """Every new option of the field commands joins here."""
    model, forecast = config["model"], config["forecast"]
    if dice.chance(0.4) and model["failure"].get("defective_fraction") != "estimate":
        model["variation"] = {
            key: dice.chance(0.8) for key in ("calendar", "season", "build", "age")
        }
        if form != "nevada" and dice.chance(0.4):
            model["variation"]["by"] = ["plant"]
    if form == "claims" and dice.chance(0.2):
        config["data"]["observed_from"] = dice.one_of("2024-07-01", "2023-02-15")
    if form == "claims" and config["data"]["failures"].shape[1] == 3 and dice.chance(0.4):
        model["delay"] = {"estimate": {"longest": 5}}
    if dice.chance(0.3):
        forecast["future_units"] = {"0-3": dice.one_of(1, 5000)}
    if dice.chance(0.3):
        forecast["cost_per_report"] = 120
    if dice.chance(0.2):
        forecast["life"] = {"probabilities": [0.01, 0.5], "ages": [12]}
    if dice.chance(0.35):
        probability = dice.one_of(1, 0.01)
        config["harm"] = {"probability": probability, "severity": 3, "service_life": 60}
    if dice.chance(0.35):
        plan = {"completion": dice.one_of(1, 0.4), "start": dice.one_of(0, 2)}
        config["recall"] = {"plan": plan | {"half_time": dice.one_of(0, 3), "cost_per_unit": 5}}
    if dice.chance(0.15):
        add_estimated_retirement(dice, config, form)
    if dice.chance(0.3):
        add_usage(dice, config, units)
    if dice.chance(0.3):
        add_ranges(dice, config)
    if dice.chance(0.25) and "defective_fraction" not in model["failure"]:
        model["repeats"] = "count"
        _add_comebacks(dice, config["data"])
    if dice.chance(0.2):
        forecast["warranty"] = dice.one_of(3, 18, 120)
    if dice.chance(0.15):
        forecast["terms"] = [6, 60]
    if model["variation"]:
        model["variation"] |= {key: dice.chance(0.8) for key in ("shapes", "dead_on_arrival")}


def _add_clues(dice: Dice, claims: pd.DataFrame, units: pd.DataFrame) -> None:
    """The columns from which a sales lag and repeats are worked out."""
    own = units.loc[claims.index]
    if dice.chance(0.4):
        claims["start_date"] = _date(own.assign(sold=own.failed - own.age), "sold").to_numpy()
    if dice.chance(0.4):
        claims["serial"] = [f"S{i}" for i in claims.index]


def _leave_to_the_data(dice: Dice, config: dict) -> None:
    """Some of what the data can decide becomes `auto` or goes unstated, whatever the truth is."""
    model, share = config["model"], dice.one_of(0, 0.5, 0.5, 1)
    failure = model["failure"]
    for key, plain in (("delay", None), ("sales_lag", None), ("repeats", "first")):
        model.setdefault(key, plain)
    places = [(model, key) for key in ("variation", "delay", "sales_lag", "repeats")]
    for block, key in [*places, (failure, "distribution")]:
        if dice.chance(share):
            del block[key]
            is_steady = key == "variation" and failure.get("defective_fraction") == "estimate"
            if dice.chance(0.4) and not is_steady:
                block[key] = "auto"
    if dice.chance(0.3):
        config["sweep"]["grid"]["model.failure.distribution"] = ["auto", "lognormal"]


def _add_comebacks(dice: Dice, data: dict) -> None:
    """Claims come again, and a life table becomes a repair history."""
    if "failures" in data:
        claims = data["failures"]
        again = claims.sample(frac=dice.one_of(0.3, 5), replace=True, random_state=dice.random)
        data["failures"] = pd.concat([claims, again])  # the index still names the unit
    elif "life_table" in data:
        table = data["life_table"]
        table = table.loc[table.index.repeat(table.pop("count").clip(upper=50))]
        table = table.assign(serial=[f"S{i}" for i in range(len(table))])
        if "status" in table:
            ends = table[table.status == "failed"].assign(status="running", end_date="")
        else:
            failed = table[table.upper.notna()]
            ends = failed.assign(lower=failed.upper + 1, upper=np.nan)
        data["life_table"] = pd.concat([table, ends], ignore_index=True)
