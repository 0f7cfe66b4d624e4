"""Readings against the model's rate of use and its limit."""

from dataclasses import replace

import numpy as np

from riskpred.errors import InputError, Problems
from riskpred.field.model.assumptions import Model
from riskpred.field.model.fleet import Rows
from riskpred.field.model.usage import Usage
from riskpred.inputs.field.records import Origins, Records
from riskpred.notices import Notice, Remedy, question, warning
from riskpred.results import wording
from riskpred.stats.arrays import Bools

ABSURD = 20  # times the fastest rate that the model has, or as far below the slowest
FAR = 5  # the claims' median rate over the fleet's mean, or the other way round
CHECK_UNITS = (
    Remedy(
        "Check that the rate is the use in each unit of time, in the column's unit.",
        keys=("model.usage.rate",),
    ),
    "If the column holds no readings, set it aside.",
)


def with_credible_readings(records: Records, usage: Usage) -> Records:
    """A reading that no unit could show is taken as unknown, and its claim still counts."""
    rows, origins = records.rows, records.origins
    given = ~np.isnan(rows.reading) & (rows.count > 0)
    if not given.any():
        return records
    slowest, fastest = _extremes(usage)
    zero = rows.reading == 0
    absurd = rows.reading > ABSURD * fastest * rows.upper
    # The time since shipment may be far more than the age.
    absurd |= ~zero & ~rows.age_unknown & (rows.reading * ABSURD < slowest * rows.lower)
    problems = Problems()
    problems.add_all(records.problems)
    aged = given & ~zero & (rows.upper > 0)
    if aged.sum() >= 5:
        rate = float(np.median(2 * rows.reading[aged] / (rows.lower + rows.upper)[aged]))
        said = (
            f"The readings in {origins.table} give a median rate of {wording.number(rate)}, but "
            f"the fleet's rate of use has a mean of {wording.number(usage.mean)}."
        )
        if absurd[aged].mean() > 0.5:
            raise InputError.about(origins.table.at_key("model.usage.rate"), said, *CHECK_UNITS)
        if not usage.mean / FAR < rate < usage.mean * FAR:
            finding = f"{said} Both were used as given."
            problems.warn(
                question("readings_far_from_rate", finding, *CHECK_UNITS, place=origins.table)
            )
    for code, wrong, what in (
        ("reading_zero", zero, "is 0"),
        ("reading_absurd", absurd, "is far from any that the rate of use allows at that age"),
    ):
        if wrong.any():
            place = origins.at_row(origins.rows[wrong].min())
            first = f"{place.row} of {place.table}" if origins.parts else place.row
            finding = (
                f"In {wording.counted(int(wrong.sum()), 'row')} of {origins.table}, first in row "
                f"{first}, the reading {what}. Those failures count, as failures with no reading."
            )
            problems.warn(warning(code, finding, "Correct the readings if you can.", place=place))
    rows = replace(rows, reading=np.where(zero | absurd, np.nan, rows.reading))
    return replace(records, rows=rows, problems=problems)


def _extremes(usage: Usage) -> tuple[float, float]:
    """The slowest and fastest rates: a sample's, or 3 deviations from a lognormal's middle."""
    if usage.sample is not None:
        scale = usage.mean / usage.sample.mean()
        return float(usage.sample.min() * scale), float(usage.sample.max() * scale)
    sigma = np.sqrt(np.log1p((usage.sd / usage.mean) ** 2))
    median = usage.mean * np.exp(-(sigma**2) / 2)
    return float(median * np.exp(-3 * sigma)), float(median * np.exp(3 * sigma))


def flag_past_limit(
    failures: Rows, origins: Origins, model: Model, problems: Problems, if_uncovered: Remedy
) -> Bools:
    """Returns the failures that were flagged."""
    usage = model.usage
    assert usage is not None
    use = failures.lower if usage.ages_in_use else failures.reading
    past = use > usage.limit
    too_old = np.zeros(len(failures), dtype=bool)
    slowest, _ = _extremes(usage)
    if not usage.ages_in_use and (usage.sample is not None or not usage.sd):
        youngest = failures.lower - failures.age_unknown * model.lag.values[-1]
        too_old = np.isnan(use) & (youngest * slowest > usage.limit) & (failures.count > 0)

    def problem(i: int) -> Notice:
        if too_old[i]:
            return Notice.at(
                origins.place(i),
                f"at an age of {failures.lower[i]:.6g}, even the slowest rate of use, "
                f"{slowest:,.6g}, is past model.usage.limit of {usage.limit:,.10g}.",
                "Give the failure its reading.",
                Remedy(
                    "Or give the rate of use a mean and a standard deviation.",
                    keys=("model.usage.rate",),
                ),
            )
        return Notice.at(
            origins.place(i).at_column(None),
            f"a reading of {use[i]:,.10g} is past model.usage.limit of {usage.limit:,.10g}, so the "
            "model says that it cannot be reported.",
            if_uncovered,
            Remedy(
                "Only if every failure at such use is on file, raise the limit.",
                keys=("model.usage.limit",),
            ),
            code="past_warranty",
        )

    wrong = (past | too_old) & (failures.count > 0)
    origins.flag(wrong, problem, problems)
    return np.asarray(wrong)
