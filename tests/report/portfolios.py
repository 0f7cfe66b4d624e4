"""A made-up portfolio result of any size. Its numbers are simple, and come from no fit."""

from datetime import date

from drawings import document_of

from riskpred.notices import warning
from riskpred.results.calendar import date_after
from riskpred.results.common import stored

FREEZE = date(2025, 6, 30)
PRICE = 250.0


def warned(code, finding, *remedies):
    return stored(warning(code, finding, *remedies))


def failed(mode, reports):
    return {"mode": mode, "reports": reports, "fitted": False, "error": "No fit."}


def priced(count):
    bounds = [0.6 * count * PRICE, 1.5 * count * PRICE]
    return {
        "expected": count * PRICE,
        "interval": bounds,
        "planning_bound": bounds[1],
        "currency": "USD",
    }


def reserve(count):
    cost = priced(count)
    total = cost["expected"]
    splits = {"on_their_way": 0.1 * total, "failures_to_come": 0.9 * total}
    return cost | splits | {"within_a_year": 0.6 * total, "later": 0.4 * total, "discounted": None}


def rolled(opening, new_sales, paid, closing):
    change = closing - opening - new_sales + paid
    amounts = {"opening": opening, "new_sales": new_sales, "paid": paid, "closing": closing}
    return amounts | {"change_in_estimate": change}


def bounds(count):
    return [int(0.7 * count), int(1.4 * count) + 1]


def row(horizon, count):
    return {
        "horizon": horizon,
        "date": date_after(FREEZE, horizon, "month"),
        "expected": count,
        "calibrated": None,
        "integrated": bounds(count),
        "interval": bounds(count),
        "plugin": None,
        "planning_bound": bounds(count)[1],
        "cost": priced(count),
    }


def history(rate):
    return {"at": list(range(-23, 1)), "observed": [rate * i for i in range(1, 25)]}


def alarm(mode, kind="builds", **more):
    evidence = {"observed": 41, "expected": 10.2, "p_value": 0.0004, "new": None}
    return {"mode": mode, "kind": kind, "since": "2025-04-01", "time": -3.0, **evidence, **more}


def change(mode, observed, outcome, before, now):
    return {
        "mode": mode,
        "observed": observed,
        "expected": 50.0,
        "interval": [35, 71],
        "outcome": outcome,
        "reserve_before": before,
        "reserve_now": now,
        "roll_forward": None,
    }


def with_alarms(document, alarms):
    chart = {
        "times": [-6, -5, -4, -3, -2, -1],
        "observed": [6, 4, 5, 20, 14, 7],
        "expected": [5.5, 5.0, 4.8, 4.4, 3.6, 2.2],
    }
    document["alarms"] = alarms
    document["diagnostics"]["alarms"] = [chart] * len(alarms)
    return document


def book(names=("Pump", "Valve", "Seal")):
    """The last part has 1 report a month, the one before it 2, and so on. Each costs USD 250."""
    rates = range(len(names), 0, -1)
    total = sum(rates)
    claims = document_of("claims")
    config = claims["config"]
    config["forecast"] |= {"currency": "USD", "future_units": {}}
    config["model"] |= {"warranty": 36.0}
    modes = [
        {
            "mode": name,
            "reports": 24 * rate,
            "fitted": True,
            "expected": 12.0 * rate,
            "integrated": bounds(12 * rate),
            "cost": priced(12 * rate),
            "reserve": reserve(20 * rate),
            "spares": None,
            "warnings": [],
        }
        for name, rate in zip(names, rates, strict=True)
    ]
    panels = [
        {
            "history": history(rate),
            "horizons": [6.0, 12.0],
            "expected": [6.0 * rate, 12.0 * rate],
            "intervals": [bounds(6 * rate), bounds(12 * rate)],
        }
        for rate in rates
    ]
    return {key: claims[key] for key in ("format", "inputs", "provenance", "worked_out")} | {
        "command": "portfolio",
        "title": "A simulated book",
        "warnings": [],
        "level": 0.9,
        "time_unit": "month",
        "freeze_date": FREEZE.isoformat(),
        "config": config,
        "data": {"units": 2_000_000, "failures": 24 * total, "batches": 24},
        "headline": "integrated",
        "ends_life": False,
        "forecast": [row(float(month), month * total) for month in range(1, 13)],
        "periods": [row(float(month), total) for month in range(1, 13)],
        "reserve": reserve(20 * total),
        "roll_forward": None,
        "part_rates": [],
        "late_reports": None,
        "modes": modes,
        "alarms": [],
        "previous": None,
        "changes": [],
        "diagnostics": {"history": history(total), "past": None, "panels": panels, "alarms": []},
    }


def crowded(size):
    """Everything at once that could lengthen page one."""
    names = [f"{i} #[*$x_ <b> " + "W" * (i % 4 * 40) for i in range(size)]
    document = book(names)
    with_alarms(document, [alarm(name, new=i % 2 == 1) for i, name in enumerate(names[:40])])
    document["modes"] += [failed("M" * 90, 3)] * 9
    document["diagnostics"]["panels"] += [None] * 9
    document["warnings"] = [warned("x", f"{i}: " + "Look. " * 40) for i in range(9)]
    document["changes"] = [change(name, 60, "inside", 9e4, 8e4) for name in names]
    total = change("", 80, "above", 1e6, 1.2e6)
    document["previous"] = {"freeze_date": "2025-05-31", "total": total, "units_since": None}
    document["roll_forward"] = rolled(1e8, 2e7, 1e7, 1.2e8)
    document["reserve"]["discounted"] = {"expected": 1e8, "interval": [8e7, 2e8]}
    for item in document["changes"]:
        item["roll_forward"] = rolled(9e4, 1e3, 2e3, 8e4)
    for part in document["modes"][:size:3]:
        part["warnings"] = [warned("x", "Few reports, so the shape is uncertain.")]
    return document
