"""The page on what the claims' readings show."""

from riskpred.report.blocks import Block, figure, heading, text
from riskpred.report.field.usage import usage_of
from riskpred.results import wording
from riskpred.results.field.assess import AssessDocument
from riskpred.results.field.usage import UseScales
from riskpred.results.wording import exact, number


def use_and_age(document: AssessDocument) -> list[Block]:
    found, given = document["usage"], usage_of(document)
    if not (found and given):
        return []
    rates, per = found["rates"], f"{wording.plural(given.unit)} per {document['time_unit']}"
    said = (
        f"Of {wording.counted(found['claims'], 'claim')}, {exact(found['with_readings'])} can be "
        f"placed by both age and reading. Those units averaged {number(rates['claims'])} {per}, "
        f"and the fleet is taken to average {number(rates['fleet'])}."
    )
    if rates["expected_of_claims"] is not None:
        said += (
            f" Units that claim are not a fair sample: the fit expects them to average "
            f"{number(rates['expected_of_claims'])}."
        )
    caption = "Each point is a claim. A unit moves along a straight line from the origin."
    if len(found["points"]["age"]) < found["with_readings"]:
        caption += f" These are {exact(len(found['points']['age']))} of them, evenly chosen."
    verdict = "These claims cannot say whether age or use explains the failures better."
    if found["scales"]:
        verdict = _verdict(found["scales"])
    return [heading("Age, or use?"), text(verdict), text(said), figure("use_by_age", caption)]


def _verdict(scales: UseScales) -> str:
    gap = abs(scales["log_likelihood_use"] - scales["log_likelihood_age"])
    evidence = f"the log-likelihoods differ by {gap:,.1f}"
    if scales["better"] == "neither":
        return (
            f"Age and use explain the failures about equally well ({evidence}). The forecast "
            f"rests on {scales['assumed']}."
        )
    other = "age" if scales["better"] == "use" else "use"
    said = f"{scales['better'].capitalize()} explains the failures better than {other} ({evidence})"
    if scales["better"] == scales["assumed"]:
        return f"{said}, and the forecast rests on it."
    return f"{said}, but the forecast rests on {other}."
