"""From the totals and the alarms' evidence to the rows of results.json."""

from datetime import date, timedelta

import numpy as np

from riskpred.analyses.field.costs import as_by_horizon, report_cost, reserve_section
from riskpred.analyses.field.portfolio.book import Part, PreparedBook
from riskpred.analyses.field.study import Study
from riskpred.analyses.sections import brief
from riskpred.field.checks.alarms import Evidence, sounding
from riskpred.field.checks.rewind import SAME_MOMENT
from riskpred.field.prediction.totals import Outlook, Series
from riskpred.inputs.tables.labels import label_key
from riskpred.results.calendar import date_after
from riskpred.results.common import StoredNotice
from riskpred.results.field.money import Reserve, Spares
from riskpred.results.field.portfolio import Alarm, AlarmChart, FittedMode, ModeForecast, Panel
from riskpred.results.field.sections import ForecastRow, PastPeriods, ReportCost, Steps
from riskpred.stats.arrays import Floats

FIRST_KEPT, OTHERS_KEPT = 12, 12  # of the horizons, for each part


def total_rows(study: Study, total: Outlook) -> tuple[list[ForecastRow], list[ForecastRow]]:
    """Up to each horizon, and in each period."""
    rows = []
    for column, horizon in enumerate(2 * study.horizon_rows):
        interval = total.counts.interval[:, column].tolist()
        row: ForecastRow = {
            "horizon": horizon["horizon"],
            "date": horizon["date"],
            "expected": total.counts.at(column).expected,
            "calibrated": None,
            "integrated": interval,
            "plugin": None,
            "planning_bound": interval[1],
            "interval": interval,
            "cost": _cost(study, total.costs, column) if total.costs else None,
        }
        rows.append(row)
    return rows[: len(rows) // 2], rows[len(rows) // 2 :]


def _cost(study: Study, costs: Series, column: int) -> ReportCost:
    amount = costs.at(column)
    return report_cost(study, amount, amount.interval[1])


def reserve_of(study: Study, outlook: Outlook, on_their_way: float) -> Reserve | None:
    if outlook.reserve is None or outlook.runoff is None:
        return None
    reserve = outlook.reserve
    if outlook.costs:
        reserve = as_by_horizon(study, reserve, outlook.costs.at(len(study.horizons) - 1))
    return reserve_section(study, reserve, outlook.runoff, on_their_way)


def kept_rows(study: Study, counts: Series) -> list[ModeForecast]:
    """The first horizons, among which the next run is likely to fall, and some of the others."""
    horizons = study.forecast.horizons
    first = min(FIRST_KEPT, len(horizons))
    others = np.linspace(first - 1, len(horizons) - 1, OTHERS_KEPT + 1).round().astype(int)
    return [
        {
            "horizon": horizons[column],
            "expected": counts.at(column).expected,
            "integrated": counts.interval[:, column].tolist(),
        }
        for column in sorted({*range(first), *others.tolist()})
    ]


def mode_row(
    study: Study,
    part: Part,
    outlook: Outlook,
    sold: Outlook,
    reserve: Reserve | None,
    spares: Spares | None,
    warnings: list[StoredNotice],
) -> FittedMode:
    last = len(study.horizons) - 1
    return {
        "mode": part.name,
        "reports": part.reports,
        "fitted": True,
        "expected": outlook.counts.at(last).expected,
        "integrated": outlook.counts.interval[:, last].tolist(),
        "cost": _cost(study, outlook.costs, last) if outlook.costs else None,
        "reserve": reserve,
        "paid_to_date": part.paid_to_date,
        "spares": spares,
        "warnings": warnings,
        "forecast": kept_rows(study, sold.counts),
    }


def panel(prepared: PreparedBook, part: Part, outlook: Outlook) -> Panel:
    rows = kept_rows(prepared.book.whole, outlook.counts)
    return {
        "history": steps(prepared.times, part.history),
        "horizons": [row["horizon"] for row in rows],
        "expected": [row["expected"] for row in rows],
        "intervals": [row["integrated"] for row in rows],
    }


def steps(times: Floats, counts: Floats) -> Steps:
    return {"at": brief(times), "observed": counts.tolist()}


def past_of_all(parts: list[Part]) -> PastPeriods | None:
    """The parts share their batches, and so their periods."""
    known = [part.past for part in parts if part.past]
    if len(known) < len(parts):
        return None
    reports = np.sum([past["reports"] for past in known], axis=0)
    return {"edges": known[0]["edges"], "reports": reports.round(2).tolist()}


def alarm_rows(
    prepared: PreparedBook, tests: list[tuple[str, Evidence]]
) -> tuple[list[Alarm], list[AlarmChart]]:
    """From each test with its part's name. The strongest evidence comes first."""
    sounds = sounding([test for _, test in tests])
    raised = [pair for pair, loud in zip(tests, sounds, strict=True) if loud]
    earlier = (
        {(label_key(x), kind) for x, kind in prepared.earlier.alarms} if prepared.earlier else ()
    )
    alarms: list[Alarm] = []
    charts: list[AlarmChart] = []
    for mode, test in sorted(raised, key=lambda pair: pair[1].p_value):
        alarm: Alarm = {
            "mode": mode,
            "kind": test.kind,
            "since": _first_day(prepared, _start(prepared.book.whole, test)),
            "time": test.time,
            "observed": test.observed,
            "expected": test.expected,
            "p_value": test.p_value,
            "new": (label_key(mode), test.kind) not in earlier if prepared.earlier else None,
        }
        alarms.append(alarm)
        charts.append(
            {
                "times": brief(test.chart_times),
                "observed": brief(test.chart_observed),
                "expected": brief(test.chart_expected),
            }
        )
    return alarms, charts


def _start(study: Study, test: Evidence) -> float:
    """A month's batch starts in its middle, but its units were built from the first."""
    months = study.variation.months if study.variation else None
    if test.kind != "builds" or months is None:
        return test.time
    first = float(months.starts[months.starts <= test.time + SAME_MOMENT].max())
    starts = -study.fleet.batches.ages
    has_earlier = ((starts > first - SAME_MOMENT) & (starts < test.time - SAME_MOMENT)).any()
    return test.time if has_earlier else first


def _first_day(prepared: PreparedBook, time: float) -> str | None:
    """The first day of the period that starts at this time. A freeze is the end of its day."""
    study, clock = prepared.book.whole, prepared.clock
    if clock is None:
        before = date_after(study.freeze, time, study.time_unit)
        return (date.fromisoformat(before) + timedelta(1)).isoformat() if before else None
    # The clock's own inverse, since it may count by days or by calendar months
    days = np.round(clock.end + time * clock.unit_days) + np.arange(-5.0, 6.0)
    return date.fromordinal(int(days[np.abs(clock.time(days) - time).argmin()])).isoformat()
