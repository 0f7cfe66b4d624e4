"""The pages on what is to come."""

from riskpred.report.blocks import Block, figure, heading, text
from riskpred.report.field import ranges, words
from riskpred.report.field.worked_out import counts_repeats
from riskpred.results import wording
from riskpred.results.field.assess import AssessDocument


def forecast(document: AssessDocument) -> list[Block]:
    unit = document["time_unit"]
    rows = words.spread_horizons(document["forecast"], unit, 12)
    serving = "repaired ones included" if counts_repeats(document) else "neither failed nor retired"
    return [
        heading("Forecast in detail"),
        text(_methods(document)),
        words.intervals_table(
            "Within", [(words.ahead(row, unit), row) for row in rows], bool(document["variation"])
        ),
        figure(
            "periods",
            "Reports in each step of the forecast. Every step has its own interval; they do not "
            "add up to the cumulative one.",
        ),
        figure(
            "in_service",
            f"Units expected to be in service, {serving}, with no recall.",
        ),
    ]


def _methods(document: AssessDocument) -> str:
    level = wording.level(document["level"])
    if document["variation"]:
        return (
            f"There is one {level} interval for the further reports. It averages over all rates "
            "that fit the data, and over the ways in which they may go on. The expected count is "
            "the median of what those rates expect."
        )
    sources = ranges.named_sources(ranges.model_sources(document))
    also = f", and over the uncertainty of the {sources}" if sources else ""
    if not document["data"]["failures"]:
        return (
            f"With no failures there is one {level} interval for the further reports. It averages "
            f"over all scales that fit the data{also}."
        )
    if not words.has_other_methods(document["forecast"]):
        return (
            f"There is one {level} interval for the further reports. It averages over all "
            f"parameters that fit the data{also}. The expected count is that of the best fit, so "
            "it need not lie in the middle."
        )
    return (
        f"Three {level} intervals for the further reports; page one gives the "
        f"{document['headline']} one. The calibrated one comes from the bootstrap, and far "
        "ahead it tends to be too low. The integrated one averages over all parameters that "
        "fit the data. The plug-in one treats the estimates as exact; it is too narrow, and is "
        "shown only for comparison with other tools."
    )
