"""The steady model in brief, where the forecast does not use it."""

from riskpred.report.blocks import Block, heading, text
from riskpred.report.field import words
from riskpred.report.field.assess import checks, fit
from riskpred.results.field.assess import AssessDocument
from riskpred.results.field.variation import VariationSection
from riskpred.results.wording import expected


def steady_model(document: AssessDocument, variation: VariationSection) -> list[Block]:
    said = f"The usual life analysis assumes {words.STEADY}. "
    if (count := variation["steady"]["expected"]) is None:
        said += "It gives no forecast from these data."
    else:
        last = document["forecast"][-1]
        said += (
            f"It would expect about {expected(count)} more reports in "
            f"{words.coming(last, document['time_unit'])}, where this forecast expects "
            f"{expected(last['expected'])}. The forecast does not rest on it."
        )
    found = [heading("The steady model, for comparison"), text(said)]
    if fitted := document["fit"]:
        found += [*fit.estimates(document, fitted), *checks.families(document)]
    return found
