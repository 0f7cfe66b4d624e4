"""Reading the earlier run that `portfolio.previous` names."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path

import numpy as np

from riskpred.analyses.field.study import Study
from riskpred.analyses.result import Portfolio, load
from riskpred.boundary import require_inside
from riskpred.config.field import FieldConfig
from riskpred.errors import InputError
from riskpred.inputs.field.clock import Clock
from riskpred.notices import Notice, Place, Remedy, quoted, warning
from riskpred.results import wording
from riskpred.results.calendar import MONTH, days_in
from riskpred.results.config import field_config
from riskpred.results.field.portfolio import (
    ModeChange,
    ModeForecast,
    PortfolioDocument,
    Previous,
)
from riskpred.results.field.sections import CountInterval, Reserve

KEY = Place(key="portfolio.previous")
DO_NOT_COMPARE = Remedy("Or compare with no earlier run.", {"portfolio.previous": None})


@dataclass(frozen=True)
class Then:
    """What the earlier run said of one part, or of all."""

    reports: int | None  # on file at its freeze
    expected: float | None = None  # from then to this freeze
    interval: CountInterval | None = None
    reserve: float | None = None


@dataclass(frozen=True)
class Earlier:
    freeze_date: str | None
    back: float | None  # how long before this freeze that was; None if either has no date
    units: int
    observed_from: str | None
    total: Then
    parts: dict[str, Then]
    alarms: list[list[str]]


def read_earlier(
    config: FieldConfig, study: Study, clock: Clock | None, is_output: Callable[[Path], bool]
) -> tuple[Earlier | None, list[Notice]]:
    if not config.portfolio or not config.portfolio.previous:
        return None, []
    folder = Path(config.portfolio.previous)
    if is_output(folder) and not (folder / "results.json").exists():
        message = (
            f"The folder for the previous run, {folder}, holds no result yet. If a run writes "
            "there, the next is compared with it."
        )
        return None, [warning("no_previous", message)]
    document = _document(folder, config)
    # A second run on the same data into the same folder must not lose the month's comparison.
    block, kept = field_config(document).portfolio, document["previous"]
    repeated = document["freeze_date"] == study.freeze_date and study.freeze_date is not None
    if kept and repeated and block and block.previous == str(folder):
        return _kept(kept, document["changes"], _back(kept["freeze_date"], study, clock)), []
    back = _back(document["freeze_date"], study, clock)
    earlier = _summary(document, back)
    warnings = []
    if back is None:
        message = (
            "The time since the previous run is unknown, so only reserves and alarms are compared."
        )
        label = "Give both runs a freeze date, and a time unit such as month."
        remedy = Remedy(label, keys=("data.freeze_date", "time_unit"))
        warnings.append(warning("previous_undated", message, remedy))
    elif back and earlier.total.interval is None:
        message = (
            f"The previous run was {wording.duration(back, study.time_unit, wording.number)} ago, "
            "which is past its horizon, so it forecast nothing to compare with."
        )
        warnings.append(warning("previous_too_old", message))
    return earlier, warnings


def _document(folder: Path, config: FieldConfig) -> PortfolioDocument:
    try:
        require_inside(folder / "results.json", KEY)
        result = load(folder)
    except InputError as error:
        problem = error.problems[0]
        said = f"{KEY.key}: {replace(problem, remedies=())}"
        raise InputError.about(KEY, said, *problem.remedies, DO_NOT_COMPARE) from None
    if not isinstance(result, Portfolio):
        said = f"{KEY.key} is {folder}, which holds a result of {result.to_dict()['command']}."
        label = "Give the output folder of an earlier riskpred portfolio."
        raise InputError.about(
            KEY, said, Remedy(label, keys=("portfolio.previous",)), DO_NOT_COMPARE
        )
    document = result.to_dict()
    units = document["time_unit"], config.time_unit
    if len({days_in(unit) or unit for unit in units}) > 1:
        raise _differs("time_unit", *units)
    currencies = field_config(document).forecast.currency, config.forecast.currency
    if all(currencies) and currencies[0] != currencies[1]:
        raise _differs("forecast.currency", *currencies)
    if document["level"] != config.forecast.level:
        raise _differs("forecast.level", document["level"], config.forecast.level)
    return document


def _differs(key: str, then: object, now: object) -> InputError:
    return InputError.about(
        KEY,
        f"The run in {KEY.key} has {key} {quoted(then)}, and this one has {quoted(now)}.",
        Remedy("Use the same in both.", keys=(key,)),
        DO_NOT_COMPARE,
    )


def _back(then: str | None, study: Study, clock: Clock | None) -> float | None:
    unit_days = days_in(study.time_unit)
    if then is None or study.freeze is None or unit_days is None:
        return None
    day = date.fromisoformat(then)
    if day > study.freeze:
        raise InputError.about(
            KEY,
            f"The run in {KEY.key} is frozen on {then}, after this one’s {study.freeze_date}.",
            Remedy("Correct the freeze date.", keys=("data.freeze_date",)),
            Remedy("Or give an earlier run.", keys=("portfolio.previous",)),
        )
    clock = clock or Clock(study.freeze.toordinal() + 1, unit_days, unit_days >= MONTH)
    end = day.toordinal() + clock.end - study.freeze.toordinal()
    return abs(round(float(clock.time(np.array([end], dtype=float))[0]), 9))


def _summary(document: PortfolioDocument, back: float | None) -> Earlier:
    def then(reports: int, rows: list[ModeForecast], reserve: Reserve | None) -> Then:
        amount = reserve["expected"] if reserve else None
        return replace(_forecast_at(rows, back), reports=reports, reserve=amount)

    parts = {
        x["mode"]: Then(x["reports"])
        if not x["fitted"]
        else then(x["reports"], x["forecast"], x["reserve"])
        for x in document["modes"]
    }
    counted = sum(x["reports"] for x in document["modes"] if x["fitted"])
    return Earlier(
        document["freeze_date"],
        back,
        document["data"]["units"],
        field_config(document).data.observed_from,
        then(counted, document["sold_forecast"], document["reserve"]),
        parts,
        [[alarm["mode"], alarm["kind"]] for alarm in document["alarms"]],
    )


def _forecast_at(rows: list[ModeForecast], time: float | None) -> Then:
    """Between two horizons, the squared distance to each end grows evenly, as a variance does."""
    if time is None or time > rows[-1]["horizon"] * (1 + 1e-6):
        return Then(None)
    horizons = [0.0, *(row["horizon"] for row in rows)]
    means = np.array([0.0, *(row["expected"] or 0.0 for row in rows)])
    ends = np.array([[0, 0], *(row["integrated"] for row in rows)])
    mean = float(np.interp(time, horizons, means))
    gaps = ends.T - means
    squares = np.array([np.interp(time, horizons, gap * np.abs(gap)) for gap in gaps])
    lower, upper = mean + np.sign(squares) * np.sqrt(np.abs(squares))
    interval = [max(math.floor(lower + 1e-6), 0), math.ceil(upper - 1e-6)]
    return Then(None, None if rows[-1]["expected"] is None else mean, interval)


def _kept(previous: Previous, changes: list[ModeChange], back: float | None) -> Earlier:
    def then(row: ModeChange) -> Then:
        return Then(row["reports_before"], row["expected"], row["interval"], row["reserve_before"])

    return Earlier(
        previous["freeze_date"],
        back,
        previous["units"],
        previous["observed_from"],
        then(previous["total"]),
        {row["mode"]: then(row) for row in changes if row["reports_before"] is not None},
        previous["alarms"],
    )
