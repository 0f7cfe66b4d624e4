"""The four failure distributions side by side."""

from riskpred.report.blocks import Block, heading, note, table, text
from riskpred.report.field import words
from riskpred.report.field.worked_out import steady_family
from riskpred.results import wording
from riskpred.results.config import field_config
from riskpred.results.field.assess import FAMILY_NAMES, AssessDocument, FamilyRow


def families(document: AssessDocument) -> list[Block]:
    if not document["families"]:
        return []
    rows = {row["distribution"]: row for row in document["families"]}
    given = field_config(document).model.failure
    least = min(row["aic"] for row in rows.values())
    body = []
    for name in FAMILY_NAMES:
        label = wording.capitalised(wording.family(name))
        if name == steady_family(document) and not document["variation"]:
            label += " (used)"
        body.append([label, *_cells(rows.get(name), least)])
    span = words.ahead(document["forecast"][-1], document["time_unit"])
    said = (
        f"Each is fitted to the same data under the same assumptions, and forecasts the next "
        f"{span}. A lower AIC is a better fit; within 4 of the best, the data hardly tell them "
        "apart. They part most at ages not yet seen, and a steady interval does not cover that."
    )
    if document["variation"]:
        said += " All four are steady models, so compare them with each other."
    header = ["Distribution", "Fit", "Spread σ", "AIC", "Above the best", "Further reports"]
    found = [heading("Would another distribution do?"), text(said), table(header, body, words=2)]
    if given.shape or given.sigma:
        said = (
            "The shape was given, and a shape means something else in each family. So the others "
            "are held to the σ that makes failures rise as steeply at the ages observed."
        )
        found.append(note(said))
    return found


def _cells(row: FamilyRow | None, least: float) -> list[str]:
    if row is None:
        return ["no estimate", *[wording.NONE] * 4]
    verdict = "about as good" if row["close"] else "worse"
    return [
        "best" if row["aic"] == least else verdict,
        wording.number(row["sigma"]),
        wording.fixed(row["aic"], 1),
        wording.fixed(row["aic"] - least, 1),
        wording.expected(row["expected"]),
    ]
