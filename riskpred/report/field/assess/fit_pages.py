"""The pages on the failure distribution: its fit or, with no failures, its bounds."""

from riskpred.report.blocks import Block, figure, heading, table, text
from riskpred.report.field import ranges
from riskpred.report.field.usage import data_scale, usage_of
from riskpred.report.field.worked_out import counts_repeats
from riskpred.report.parameters import PARAMETER_NAMES, parameters_table
from riskpred.results import wording
from riskpred.results.config import field_config
from riskpred.results.field.assess import AssessDocument
from riskpred.results.field.life_unit import life_scale
from riskpred.results.fit import FitSection
from riskpred.results.wording import duration, interval, number, percent

REPEATS = (
    "It is the distribution of the age at a unit’s first failure. Its hazard is also the rate of "
    "every later failure, and the fit uses them all."
)


def fit(document: AssessDocument, fitted: FitSection) -> list[Block]:
    scale = "reading" if data_scale(document)[0] == "use" else "age"
    caption = f"The share of units that fail by each {scale}."
    seen = "share that fails"
    if counts_repeats(document):
        seen = "failures per unit"
        caption = f"The mean number of failures of a unit by each {scale}, repeats included."
    fraction = document["diagnostics"]["fraction"]
    if fraction and fraction["with_retirement"] is not None:
        caption += " Retirement removes units before they can fail."
    return [
        heading("The fitted failure distribution"),
        *estimates(document, fitted),
        figure("fraction_failing", caption),
        figure(
            "likelihood",
            f"Parameters that fit the data{' and the range' if _priors(document) else ''}, as "
            "likelihood confidence regions. The data fix the "
            f"{seen} at an observed {life_scale(document)[0]} far better than they fix the scale.",
        ),
    ]


def estimates(document: AssessDocument, fitted: FitSection) -> list[Block]:
    scale, unit = life_scale(document)
    measure = f"{'ages' if scale == 'age' else scale} in {wording.plural(unit)}"
    method = "by maximum likelihood"
    if _priors(document):
        method = "from the data and the given range together"
    said = (
        f"{wording.capitalised(wording.family(fitted['distribution']))} distribution, {method}, "
        f"with {measure}. Log-likelihood {fitted['log_likelihood']:,.3f}, AIC "
        f"{fitted['aic']:,.2f}. With few failures, trust the profile intervals over Wald’s."
    )
    return [
        text(said),
        *_at_centre(document),
        *([text(REPEATS)] if counts_repeats(document) else []),
        parameters_table(fitted, 0.95),
        *_lives(document, "95% profile"),
    ]


def _priors(document: AssessDocument) -> list[str]:
    """The ranges that are part of the fit. It holds the others at their centre."""
    if not document["data"]["failures"]:
        return []
    keys = ranges.range_keys(field_config(document).model.failure, "model.failure")
    return [key for key in keys if not (key == ranges.FRACTION and document["variation"])]


def _at_centre(document: AssessDocument) -> list[Block]:
    sources = [x for x in ranges.model_sources(document) if x not in _priors(document)]
    if not sources:
        return []
    said = (
        f"This section takes the {ranges.named_sources(sources)} at one central value, so its "
        "limits leave out that uncertainty."
    )
    return [text(said)]


def bounds(document: AssessDocument, fitted: FitSection) -> list[Block]:
    share = wording.level((1 - document["level"]) / 2)
    rows = []
    for name, parameter in fitted["parameters"].items():
        if parameter["estimate"] is None:
            value = interval(parameter["profile"], number)
        else:
            value = wording.worded(f"{number(parameter['estimate'])}, fixed", parameter["estimate"])
        rows.append([PARAMETER_NAMES[name], value])
    return [
        heading("Bounds on the failure distribution"),
        text(f"With a smaller scale, the chance of seeing no report would be under {share}."),
        *_at_centre(document),
        table(["Parameter", "Value"], rows),
        *_lives(document, "Bound"),
    ]


def _lives(document: AssessDocument, interval_name: str) -> list[Block]:
    asked = field_config(document).forecast.life
    if asked is None or not document["life"]:
        return []
    unit = document["time_unit"]
    unknown = "not reached" if document["data"]["failures"] else wording.NONE
    once = " at least once" if counts_repeats(document) else ""
    # The rows answer the probabilities that were asked, and then the ages.
    split = len(asked.probabilities)
    rows = [
        [
            f"Age by which {wording.level(probability)} fail{once}",
            unknown if row["age"] is None else duration(row["age"], unit, number),
            interval(row["profile"], number),
        ]
        for probability, row in zip(asked.probabilities, document["life"][:split], strict=True)
    ]
    usage = usage_of(document)
    rows += [
        [
            f"Use by which {wording.level(probability)} fail{once}",
            unknown if row["use"] is None else duration(row["use"], usage.unit, number),
            interval(row["use_profile"], number),
        ]
        for probability, row in zip(asked.probabilities, document["life"][:split], strict=True)
        if usage
    ]
    rows += [
        [
            f"Share failing{once} by {duration(age, unit)}",
            percent(row["probability"]),
            interval(row["profile"], percent),
        ]
        for age, row in zip(asked.ages, document["life"][split:], strict=True)
    ]
    return [table(["If no unit retired", "Estimate", interval_name], rows)]
