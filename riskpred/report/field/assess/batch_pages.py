"""The pages that set the batches side by side."""

from riskpred.report.blocks import Block, figure, heading, note, table, text
from riskpred.report.field.variation import has_own_rates
from riskpred.report.field.words import estimate_with_interval
from riskpred.report.field.worked_out import counts_repeats
from riskpred.results import wording
from riskpred.results.field.assess import AssessDocument, BatchRow, ModelTest
from riskpred.results.wording import exact, expected, one_in

MOST_BATCHES = 40
LISTED_OF_MANY = 15


def batches(document: AssessDocument) -> list[Block]:
    if not (rows := document["batches"]):
        return []
    varies = document["variation"] is not None
    found = [heading("One batch, or all of them?")]
    sentences = []
    if has_own_rates(document):
        sentences.append("In this forecast each batch has its own rate.")
    if test := document["tests"]["equal_batches"]:
        sentences.append(_verdict(test, rows, varies))
    if sentences:
        found.append(text(" ".join(sentences)))
    if document["data"]["failures"] and document["fit"]:
        model = "the steady model" if varies else "the fit"
        caption = f"Each batch’s reports, beside what {model} expects."
        found.append(figure("reports_by_batch", caption))
    ranked = sorted(rows, key=lambda row: row["rank"] or 0)
    said = (
        f"Batches are ranked by the failures to come for each unit in service. {_basis(document)}"
    )
    if len(rows) > MOST_BATCHES:
        if varies:
            said += f" These are the worst {LISTED_OF_MANY}; batches.csv has all."
        else:
            ranked.sort(key=lambda row: not row["stands_out"])
            said += " Those that stand out come first; batches.csv has all."
        ranked = ranked[:LISTED_OF_MANY]
    so_far = "Expected if alike" if varies else "Expected so far"
    header = ["Batch", "Units", "Reports", so_far, "Reports to come", "In service", "Will fail"]
    if repeats := counts_repeats(document):
        header[-1] = "Per unit"
    return [*found, table(header, [_cells(row, repeats) for row in ranked]), note(said)]


def _basis(document: AssessDocument) -> str:
    if has_own_rates(document):
        return (
            "One with few reports is taken to be much like its "
            "peers. “Expected if alike” is the steady model’s count so far."
        )
    return "That takes them to be alike but for age; one that stands out may be far worse."


def _verdict(test: ModelTest, rows: list[BatchRow], varies: bool) -> str:
    standing_out = sum(row["stands_out"] for row in rows)
    verb = "stands out" if standing_out < 2 else "stand out"
    mark = " (marked ▲)" if standing_out else ""
    start = "Under the steady model, a" if varies else "A"
    return (
        f"{start} simulated test of equal batches gives {wording.p_value(test['p_value'])}. "
        f"Allowing for their number, {standing_out or 'none'} of the {len(rows):,} {verb}{mark}. "
        "In a batch with few failures, only a large difference can show."
    )


def _cells(row: BatchRow, repeats: bool) -> list[str]:
    return [
        f"{row['batch']} ▲" if row["stands_out"] else row["batch"],
        exact(row["units"]),
        exact(round(row["reports"], 1)),
        expected(row["expected_so_far"]),
        estimate_with_interval(row["expected"], row["integrated"]),
        exact(round(row["in_service"])),
        (wording.number if repeats else one_in)(row["failures_per_unit"]),
    ]
