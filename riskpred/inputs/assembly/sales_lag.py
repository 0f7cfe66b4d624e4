"""The sales lag that records show, and what the user should know of its estimate."""

import numpy as np

from riskpred.config.field import WaitSetting
from riskpred.errors import InputError, NoEstimateError
from riskpred.field.model.assumptions import Pmf
from riskpred.field.model.sales_lag import LagSample
from riskpred.inputs.field.records import ClaimRecords, Records
from riskpred.notices import Place, Remedy, Warn, warning
from riskpred.results import wording

KEY = "model.sales_lag.estimate"
NOTICEABLE = 0.01  # of the records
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
                "model’s "
                "intervals do not allow for its error.",
                VARYING_RATE,
                place=table,
            )
        )
    if longest is None:
        return pmf
    longer = waits.count[np.minimum(waits.wait, waits.room) >= longest + 0.5].sum()
    if longer > NOTICEABLE * waits.count.sum():
        warn(
            warning(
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
