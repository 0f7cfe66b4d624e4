"""The reporting delay and the sales lag that records show, and what to say of their estimates."""

from dataclasses import replace

import numpy as np

from riskpred.config.field import WaitSetting
from riskpred.errors import InputError, NoEstimateError
from riskpred.field.model.assumptions import Pmf
from riskpred.field.model.delay import DelaySource, delay_counts, timed, timed_fairly
from riskpred.field.model.fleet import Kind, Rows
from riskpred.field.model.sales_lag import LagSample
from riskpred.inputs.field.claims.ages import dates_show_a_delay
from riskpred.inputs.field.records import ClaimRecords, LifeRecords, Records
from riskpred.inputs.field.rules import moves_the_answer
from riskpred.notices import Place, Remedy, Warn, question, warning
from riskpred.results import wording
from riskpred.stats.arrays import totals

# --------------------------------------------------------------------------------------------------
# Where the delay comes from: the config, the records' two dates, or their last periods.

LONGEST = "model.delay.estimate.longest"
AUTO_DELAY = Remedy("Let the data show the delay.", {"model.delay": "auto"})
NOTICEABLE_DELAY = 0.25  # a mean delay, in time units
CLEAR, FEW_BLANKS = 2.5, 0.05  # in standard deviations, and as a share of the claims


def delay_source(records: Records, given: WaitSetting) -> DelaySource:
    day = 1 / records.clock.unit_days if records.clock else 0.0
    by_dates = DelaySource("dates", day=day, report_width=records.report_width)
    if given != "auto":
        estimate = given.estimate if given else None
        return replace(by_dates, longest=estimate.longest) if estimate else DelaySource()
    rows = records.rows
    dated = dates_show_a_delay(rows, records.observed_from) and not _gaps_follow_the_calendar(rows)
    if not isinstance(records, LifeRecords):
        return by_dates if dated else replace(by_dates, basis="inferred")
    if not dated:  # a life table says that its units are running
        return DelaySource()
    watched = rows.entry.any() or (rows.kind == Kind.REMOVED).any()
    return replace(by_dates, in_steady_model=not watched)


def _gaps_follow_the_calendar(rows: Rows) -> bool:
    """Whether it is mostly the newest claims that have no report date, or many of the oldest.

    The newest are open claims, which are on file before that date. If the oldest have none, those
    of their time that do are the slow ones. Either way, the dates overstate the delay.
    """
    known = ~np.isnan(rows.failed_at) & (rows.count > 0)
    count, blank = rows.count[known], np.isnan(rows.reported_at[known])
    if blank.all() or not blank.any():
        return False
    moment = np.unique(rows.failed_at[known], return_inverse=True)[1]
    shares = totals(moment, count) / count.sum()
    places = (np.cumsum(shares) - shares / 2)[moment]  # even from 0 to 1 over all claims
    blanks, share = count @ blank, count @ blank / count.sum()
    score = ((count * blank) @ places / blanks - 0.5) * np.sqrt(12 * blanks / (1 - share))
    return bool(score > CLEAR or (score < -CLEAR and share > FEW_BLANKS))


def warn_if_delayed(rows: Rows, unit: str, warn: Warn, remedy: Remedy, table: Place) -> None:
    delay, to_freeze, count = timed(rows)
    if not len(delay) or _gaps_follow_the_calendar(rows):
        return
    if (mean := float(np.average(delay, weights=count))) >= NOTICEABLE_DELAY:
        # About as many are on their way now as were some time ago, when they can be counted.
        ago = float(np.quantile(delay, 0.9))
        waiting = count[(to_freeze > ago) & (to_freeze - delay <= ago)].sum()
        warn(
            (question if moves_the_answer(waiting, count.sum()) else warning)(
                "delay_ignored",
                f"Claims were reported {wording.duration(mean, unit, wording.number)} after their "
                "failure on average, but the model has no delay, so recent failures are "
                f"undercounted.",
                remedy,
                place=table,
            )
        )


def estimated_delay(records: Records, source: DelaySource, unit: str, warn: Warn) -> Pmf:
    table, longest = records.origins.table, source.longest
    if longest and _gaps_follow_the_calendar(records.rows):
        raise InputError.about(
            table.at_key("model.delay.estimate"),
            f"model.delay.estimate cannot be used with {table}: the report date is empty mostly "
            "for the newest claims or for the oldest, so it does not show when they came on file.",
            AUTO_DELAY,
        )
    delay, to_freeze, count = timed(timed_fairly(records.rows, records.observed_from))
    try:
        pmf = delay_counts(records.rows, records.observed_from, source).estimate()
    except NoEstimateError as reason:
        shorter = Remedy("Give a smaller longest delay.", keys=(LONGEST,))
        raise InputError.about(
            table.at_key("model.delay.estimate"),
            f"model.delay.estimate cannot be used with {table}: {reason}.",
            shorter if len(delay) else "Add the dates of failure and of report.",
            AUTO_DELAY,
        ) from None
    if longest is None:
        return pmf
    if longer := count[delay >= longest + 0.5].sum():
        warn(
            (question if moves_the_answer(longer, count.sum()) else warning)(
                "delay_over_longest",
                f"{wording.counted(longer, 'claim')} took longer than the longest delay that was "
                f"allowed for, up to {wording.duration(delay.max(), unit, wording.number)}, and "
                f"counted as {longest}.",
                Remedy("Let the data show the longest delay.", {"model.delay": "auto"}),
                place=table,
            )
        )
    if (reach := to_freeze.max()) < longest:
        warn(
            warning(
                "delay_out_of_reach",
                f"The first failure was only {wording.duration(reach, unit, wording.number)} "
                "before the freeze. Longer delays cannot show yet, and were taken not to occur.",
                place=table,
            )
        )
    return pmf


# --------------------------------------------------------------------------------------------------
# The sales lag that records show, and what the user should know of its estimate.

KEY = "model.sales_lag.estimate"
NOTICEABLE_SHARE = 0.01  # of the records
FEW = 30
GIVE_SHARES = Remedy(
    "Give the shares of units by their wait instead.", keys=("model.sales_lag.pmf",)
)
VARYING_RATE = Remedy("Let the failure rate vary.", {"model.variation": "auto"})


def lag_sample(records: Records, given: WaitSetting) -> LagSample | None:
    """None unless the lag is to be estimated."""
    waits = records.waits if isinstance(records, ClaimRecords) else None
    if given == "auto":
        return (
            LagSample(waits, None) if waits and waits.wait[np.isfinite(waits.wait)].any() else None
        )
    if given is None or given.estimate is None or waits is None:
        return None
    return LagSample(waits, given.estimate.longest)


def estimated_lag(sample: LagSample, unit: str, varies: bool, warn: Warn, table: Place) -> Pmf:
    """`varies` says whether the rate does, and with it whether intervals cover the lag's error."""
    waits, longest = sample.waits, sample.longest
    sold = np.isfinite(waits.wait)
    try:
        pmf = sample.estimate()
    except NoEstimateError as reason:
        shorter = Remedy("Give a smaller longest wait.", keys=(f"{KEY}.longest",))
        raise InputError.about(
            Place(key=KEY),
            f"{KEY} cannot be used: {reason}.",
            shorter if sold.any() else "Add the start of service to either table.",
            GIVE_SHARES,
        ) from None
    record = "unit" if waits.of_units else "claim"
    if (size := waits.count[sold].sum()) < FEW and not varies:
        warn(
            warning(
                "lag_from_few",
                f"The sales lag rests on only {wording.counted(size, record)}, and the steady "
                "model’s intervals do not allow for its error.",
                VARYING_RATE,
                place=table,
            )
        )
    if longest is None:
        return pmf
    longer = waits.count[np.minimum(waits.wait, waits.room) >= longest + 0.5].sum()
    if longer > NOTICEABLE_SHARE * waits.count.sum():
        warn(
            (question if moves_the_answer(longer, waits.count.sum()) else warning)(
                "lag_over_longest",
                f"{wording.counted(longer, record)} waited longer than the longest sales lag that "
                "was allowed for, but no unit was taken to.",
                Remedy("Allow for a longer lag.", keys=(f"{KEY}.longest",)),
                "Or remove any stock that will never be sold.",
                place=table,
            )
        )
    if (reach := waits.room.max()) < min(longest, 2 * waits.wait[sold].max()):
        spread = pmf.values[-1] > reach
        taken = (
            "were spread evenly up to the longest allowed for"
            if spread
            else "were taken not to occur"
        )
        warn(
            warning(
                "lag_out_of_reach",
                f"No sales lag over {wording.duration(reach, unit, wording.number)} can show yet. "
                f"Longer ones {taken}.",
                place=table,
            )
        )
    return pmf
