"""A tail analysis's page one, and the order of its other pages."""

from riskpred.report import blocks
from riskpred.report.blocks import Block, Pages, figure, note, table
from riskpred.report.reconciliation import provenance
from riskpred.report.tail import checks, fit, groups
from riskpred.report.tail.words import (
    MOST_GROUPS_SHOWN,
    basis_name,
    bound_name,
    censored_by_cut,
    group_cell,
    is_upper_tail,
    measure,
)
from riskpred.results import wording
from riskpred.results.config import tail_config
from riskpred.results.tail.percentiles import BoundMethod, PercentileRow, TailDocument
from riskpred.results.wording import exact, interval, percentile

# --------------------------------------------------------------------------------------------------
# The order of a tail analysis's report.


def tail_pages(document: TailDocument) -> Pages:
    subtitle = "Percentiles by forced censoring"
    if document["unit"]:
        subtitle += f" · values in {document['unit']}"
    details = [*checks.checks(document), *fit.agreement(document), *groups.comparison(document)]
    appendix = [*groups.data(document), *fit.fits(document), *provenance(document)]
    return Pages(subtitle, page_one(document), details, appendix)


# --------------------------------------------------------------------------------------------------
# Page one of a tail analysis.

MOST_ON_PAGE_ONE = 18  # rows of percentiles
BOUND_SOURCES: dict[BoundMethod, str] = {
    "noncentral_t": "the noncentral t distribution",
    "simulated": "simulated samples of the same size and cut",
    "profile": "the profile likelihood",
    "lots": "the variation within and between lots",
}


def page_one(document: TailDocument) -> list[Block]:
    asked = tail_config(document).probabilities
    upper_tail = is_upper_tail(document)
    outermost = asked.index(max(asked) if upper_tail else min(asked))
    found = [
        blocks.lead(_answer(document, outermost, upper_tail)),
        _percentiles(document, outermost, upper_tail),
        *_below_limit(document),
        *_lots(document),
        figure("tail_by_cut"),
    ]
    if len(document["groups"]) <= MOST_GROUPS_SHOWN:
        found.append(_fits(document))
    return [*found, note(_limits(document))]


def _answer(document: TailDocument, outermost: int, upper_tail: bool) -> str:
    groups = document["groups"]
    unit = f" {document['unit']}".rstrip()
    extreme = max if upper_tail else min
    group = extreme(groups, key=lambda group: group["percentiles"][outermost]["estimate"])
    row = group["percentiles"][outermost]
    if upper_tail:
        rank = "highest"
        bound = f"at most {measure(row['upper_bound'])}"
    else:
        rank = "lowest"
        bound = f"at least {measure(row['lower_bound'])}"
    sentence = f"The {percentile(row['probability'])}"
    if len(groups) > 1:
        sentence += f" is {rank} in group {wording.shortened(group['name'], 40)}, where it"
    sentence += (
        f" is about {measure(row['estimate'])}{unit}; "
        f"with {wording.level(document['bound_level'])} confidence it is {bound}{unit}"
    )
    basis = basis_name(row)
    sentence += f" ({basis})." if basis else "."
    if group["kept"] < group["n"] and row["uncut_estimate"] not in (None, row["estimate"]):
        sentence += f" A fit with no cut would give {measure(row['uncut_estimate'])}{unit}."
    return sentence


def _percentiles(document: TailDocument, outermost: int, upper_tail: bool) -> Block:
    groups = document["groups"]
    first = group_cell(document, "Group")
    header = [
        *first,
        "Percentile",
        "Estimate",
        bound_name(document),
        f"{wording.level(document['level'])} interval",
        "With no cut",
    ]
    all_fit = len(groups) * len(tail_config(document).probabilities) <= MOST_ON_PAGE_ONE
    rows = [
        [
            *group_cell(document, group["name"]),
            wording.ordinal(row["probability"]),
            measure(row["estimate"]),
            _bound_cell(row, upper_tail),
            interval(row["profile"], measure),
            measure(row["uncut_estimate"]),
        ]
        for group in groups
        for i, row in enumerate(group["percentiles"])
        if all_fit or i == outermost
    ]
    return table(header, rows, words=len(first) + 1)


def _bound_cell(row: PercentileRow, upper_tail: bool) -> str:
    bound = measure(row["upper_bound"] if upper_tail else row["lower_bound"])
    basis = basis_name(row)
    return wording.worded(f"{basis}: {bound}", bound) if basis else bound


def _below_limit(document: TailDocument) -> list[Block]:
    config = tail_config(document)
    shares = [(x["name"], x["below_limit"]) for x in document["groups"] if x["below_limit"]]
    if not shares or config.spec_limit is None:
        return []
    limit = f"{exact(config.spec_limit)} {document['unit']}".rstrip()
    name, share = max(shares, key=lambda pair: pair[1]["estimate"])
    said = f"The share below the limit of {limit}"
    if len(shares) > 1:
        said += f" is greatest in group {wording.shortened(name, 40)}, where it"
    said += f" is about {wording.percent(share['estimate'])}"
    if share["upper_bound"] is not None:
        said += (
            f"; with {wording.level(document['bound_level'])} confidence it is at most "
            f"{wording.percent(share['upper_bound'])}"
        )
    return [blocks.text(said + ".")]


def _lots(document: TailDocument) -> list[Block]:
    tests = [group["lots"] for group in document["groups"] if group["lots"]]
    if not tests:
        return []
    column = wording.shortened(document["inputs"][0]["columns"]["lot"], 40)
    allowed = sum(test["p_value"] is not None for test in tests)
    if allowed == len(tests):
        effect = ", and the bounds allow for differences between them"
    elif allowed:
        effect = ", and the bounds allow for them in the groups where they can be compared"
    elif all(test["count"] == 1 for test in tests):
        effect = f"; {'each group has' if len(tests) > 1 else 'there is'} only one"
    else:
        effect = "; they cannot be compared, so the bounds take the specimens as independent"
    return [blocks.text(f"The lots were taken from the column “{column}”{effect}.")]


def _fits(document: TailDocument) -> Block:
    first = group_cell(document, "Group")
    header = [*first, "Distribution", "Censored", "Values", "Kept exact"]
    rows = [
        [
            *group_cell(document, group["name"]),
            wording.capitalised(wording.family(group["fit"]["distribution"])),
            censored_by_cut(group),
            exact(group["n"]),
            exact(group["kept"]),
        ]
        for group in document["groups"]
    ]
    return table(header, rows, words=len(first) + 2)


def _bound_sources(document: TailDocument) -> str:
    methods = dict.fromkeys(
        row["bound_method"] for group in document["groups"] for row in group["percentiles"]
    )
    if list(methods) == ["profile"]:
        return "The bound and the interval come from the profile likelihood."
    said = f"The bound comes from {', or from '.join(BOUND_SOURCES[x] for x in methods)}."
    if "lots" in methods:
        return f"{said} The interval comes from the profile likelihood, and ignores the lots."
    return (
        f"{said} The interval comes from the profile likelihood, and is too narrow if few values "
        "are kept."
    )


def _limits(document: TailDocument) -> str:
    config = tail_config(document)
    said = f"{_bound_sources(document)} Both hold only if the distribution suits the values kept."
    chosen = []
    if config.censor_above_quantile == "auto":
        chosen.append("cut")
    if config.distribution == "auto":
        chosen.append("distribution")
    if chosen:
        said += f" They do not allow for the data’s having chosen the {' and the '.join(chosen)}."
    if config.censor_above_quantile == "auto":
        said += " The bootstrap intervals in percentiles.csv repeat the choice of cut."
    return said
