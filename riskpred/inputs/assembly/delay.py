"""Where the delay comes from: the config, the records' two dates, or their last periods."""

import numpy as np

from riskpred.config.field import WaitSetting
from riskpred.errors import InputError, NoEstimateError
from riskpred.field.model.assumptions import Pmf
from riskpred.field.model.delay import DelaySource, delay_counts, timed, timed_fairly
from riskpred.field.model.fleet import Kind, Rows
from riskpred.inputs.field.records import LifeRecords, Records
from riskpred.inputs.tables.date_columns import Warn
from riskpred.results import wording

NOTICEABLE = 0.25  # a mean delay, in time units
ENOUGH_TIMED = 30  # claims with both dates show the delay, even if most have only one


def delay_source(records: Records, given: WaitSetting) -> DelaySource:
    if given != "auto":
        estimate = given.estimate if given else None
        return DelaySource("dates", estimate.longest) if estimate else DelaySource()
    rows = records.rows
    delay, _, count = timed(timed_fairly(rows, records.observed_from))
    # A report date that always repeats the failure's is no second date.
    dated = delay.any() and count.sum() >= min(ENOUGH_TIMED, rows.count[rows.failed].sum() / 2)
    if not isinstance(records, LifeRecords):
        return DelaySource("dates" if dated else "inferred")
    if not dated:  # a life table says that its units are running
        return DelaySource()
    watched = rows.entry.any() or (rows.kind == Kind.REMOVED).any()
    return DelaySource("dates", in_steady_model=not watched)


def warn_if_delayed(rows: Rows, unit: str, warn: Warn, remedy: str) -> None:
    delay, _, count = timed(rows)
    if len(delay) and (mean := float(np.average(delay, weights=count))) >= NOTICEABLE:
        warn(
            "delay_ignored",
            f"Claims were reported {wording.duration(mean, unit, wording.number)} after their "
            "failure on average, but the model has no delay, so recent failures are "
            f"undercounted. {remedy}",
        )


def estimated_delay(records: Records, longest: int | None, unit: str, warn: Warn) -> Pmf:
    table = records.origins.table
    delay, to_freeze, count = timed(timed_fairly(records.rows, records.observed_from))
    try:
        pmf = delay_counts(records.rows, records.observed_from, longest).estimate()
    except NoEstimateError as reason:
        remedy = "Give a smaller `longest`" if len(delay) else "Add failure_date and report_date"
        raise InputError.about(
            table.at_key("model.delay.estimate"),
            f"model.delay.estimate cannot be used with {table}: {reason}.",
            f"{remedy}, or set model.delay: auto.",
        ) from None
    if longest is None:
        return pmf
    if longer := count[delay >= longest + 0.5].sum():
        warn(
            "delay_over_longest",
            f"{wording.counted(longer, 'claim')} took longer than model.delay.estimate.longest, up "
            f"to {wording.duration(delay.max(), unit, wording.number)}, and counted as {longest}. "
            "Raise it.",
        )
    if (reach := to_freeze.max()) < longest:
        warn(
            "delay_out_of_reach",
            f"The first failure was only {wording.duration(reach, unit, wording.number)} "
            "before the freeze. Longer delays cannot show yet, and were taken not to occur.",
        )
    return pmf
