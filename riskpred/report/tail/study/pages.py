"""The words and tables of a tail study's report."""

from riskpred.report import blocks
from riskpred.report.blocks import Block, Pages, figure, note, table
from riskpred.report.reconciliation import provenance
from riskpred.results import wording
from riskpred.results.config import study_config
from riskpred.results.tail.study import StudyRow, TailStudyDocument, UpperCut
from riskpred.results.wording import number, percentile

PERCENTILES_ACROSS = 4


def study_pages(document: TailStudyDocument) -> Pages:
    config = study_config(document)
    columns = by_probability(document)
    population = wording.setting({k: v for k, v in config.population if v is not None})
    first, *others = (_errors(part) for part in blocks.in_parts(columns, PERCENTILES_ACROSS))
    summary = [
        blocks.lead(_answer(columns)),
        blocks.text(
            f"{config.samples:,} simulated samples of {config.size:,} values, each fitted by "
            f"a {wording.family(config.distribution)} distribution. Population: "
            f"{population.replace('_', ' ')}."
        ),
        figure("study_errors"),
        first,
        note(
            "Errors are in percent of the true percentile. A positive bias overstates the strength."
        ),
    ]
    return Pages("Forced censoring on simulated samples", summary, [*others, *provenance(document)])


def by_probability(document: TailStudyDocument) -> list[list[StudyRow]]:
    """For each probability, its row at every cut."""
    size = len(study_config(document).probabilities)
    return [document["rows"][i::size] for i in range(size)]


def _cut_name(cut: UpperCut) -> str:
    if cut is None or cut == 1:
        return "no cut"
    if cut == "auto":
        return "auto"
    return f"keep {wording.level(cut)}"


def _answer(columns: list[list[StudyRow]]) -> str:
    said = []
    for rows in columns[:3]:
        if known := [(row["scaled_rmse"], row) for row in rows if row["scaled_rmse"] is not None]:
            least, best = min(known, key=lambda pair: pair[0])
            said.append(
                f"{number(least)}% for the {percentile(best['probability'])} "
                f"({_cut_name(best['cut_quantile'])})"
            )
    return f"The least root-mean-square error is {', '.join(said) or 'undefined'}."


def _errors(columns: list[list[StudyRow]]) -> Block:
    header = ["RMSE (bias), in %", *(percentile(rows[0]["probability"]) for rows in columns)]
    body = []
    for i in range(len(columns[0])):
        at_cut = [rows[i] for rows in columns]
        cells = [
            wording.worded(
                f"{number(x['scaled_rmse'])} ({number(x['scaled_bias'], 2)})", x["scaled_rmse"]
            )
            for x in at_cut
        ]
        body.append([_cut_name(at_cut[0]["cut_quantile"]), *cells])
    return table(header, body)
