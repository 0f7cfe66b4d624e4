"""The sales lag that records show, and what the user should know of its estimate."""

import numpy as np

from riskpred.config.field import WaitSetting
from riskpred.errors import InputError, NoEstimateError
from riskpred.field.model.assumptions import Pmf
from riskpred.field.model.sales_lag import LagSample
from riskpred.inputs.field.records import ClaimRecords, Records
from riskpred.inputs.tables.date_columns import Warn
from riskpred.notices import Place
from riskpred.results import wording

KEY = "model.sales_lag.estimate"
NOTICEABLE = 0.01  # of the records
FEW = 30


def lag_sample(records: Records, given: WaitSetting) -> LagSample | None:
    """None unless the lag is to be estimated."""
    waits = records.waits if isinstance(records, ClaimRecords) else None
    if given == "auto":
        return (
            LagSample(waits, None) if waits and waits.wait[np.isfinite(waits.wait)].any() else None
        )
    if given is None or given.estimate is None:
        return None
    if waits is None:
        raise InputError.about(
            Place(key=KEY),
            f"{KEY} needs batches and failures, one of which has a ship_date and a start_date.",
            "Give a pmf instead.",
        )
    return LagSample(waits, given.estimate.longest)


def estimated_lag(sample: LagSample, unit: str, varies: bool, warn: Warn) -> Pmf:
    """`varies` says whether the rate does, and with it whether intervals cover the lag's error."""
    waits, longest = sample.waits, sample.longest
    sold = np.isfinite(waits.wait)
    try:
        pmf = sample.estimate()
    except NoEstimateError as reason:
        remedy = "Give a smaller `longest`" if sold.any() else "Add start_date to either table"
        raise InputError.about(
            Place(key=KEY), f"{KEY} cannot be used: {reason}.", f"{remedy}, or give a pmf."
        ) from None
    record = "unit" if waits.of_units else "claim"
    if (size := waits.count[sold].sum()) < FEW and not varies:
        warn(
            "lag_from_few",
            f"The sales lag rests on only {wording.counted(size, record)}, and the steady model’s "
            "intervals do not allow for its error. Set model.variation: auto.",
        )
    if longest is None:
        return pmf
    longer = waits.count[np.minimum(waits.wait, waits.room) >= longest + 0.5].sum()
    if longer > NOTICEABLE * waits.count.sum():
        warn(
            "lag_over_longest",
            f"{wording.counted(longer, record)} waited longer than {KEY}.longest, but no unit was "
            "taken to. Raise it; or remove any stock that will never be sold.",
        )
    if (reach := waits.room.max()) < min(longest, 2 * waits.wait[sold].max()):
        spread = pmf.values[-1] > reach
        taken = "were spread evenly up to `longest`" if spread else "were taken not to occur"
        warn(
            "lag_out_of_reach",
            f"No sales lag over {wording.duration(reach, unit, wording.number)} can show yet. "
            f"Longer ones {taken}.",
        )
    return pmf
