"""The pages of a tail analysis on its fit test, suspect values, lots and specification limit."""

from riskpred.report.blocks import Block, heading, note, table, text
from riskpred.report.tail.words import bound_name, group_cell, is_upper_tail, measure
from riskpred.results import wording
from riskpred.results.tail.percentiles import GroupSection, TailDocument, row_of
from riskpred.results.wording import exact, percentile

MOST_SUSPECTS = 20  # of a group
MOST_IN_CELL = 5


def checks(document: TailDocument) -> list[Block]:
    return [*_suspects(document), *_lots(document), *_lot_checks(document), *_below_limit(document)]


def fit_test(group: GroupSection) -> list[Block]:
    if not (test := group["fit_test"]):
        return []
    tested = "the values kept"
    if test["tested"] < group["kept"]:
        tested = f"{exact(test['tested'])} of the values kept, taken at random,"
    return [
        text(
            f"Anderson and Darling’s statistic for {tested} is "
            f"{wording.number(test['statistic'])}, with {wording.p_value(test['p_value'])} by "
            "simulation. A small p speaks against the distribution. With few values, a large one "
            "says little for it."
        )
    ]


def _by_group(
    document: TailDocument, header: list[str], rows: list[tuple[str, list[str]]]
) -> Block:
    """A table whose rows start with their group's name, if there are several groups."""
    first = group_cell(document, "Group")
    body = [[*group_cell(document, name), *cells] for name, cells in rows]
    return table([*first, *header], body, words=len(first) + 1)


def _suspects(document: TailDocument) -> list[Block]:
    suspects = [(x["name"], x["outliers"]) for x in document["groups"]]
    rows = [
        (name, [wording.worded(row_of(outlier), outlier["row"]), exact(outlier["value"])])
        for name, own in suspects
        for outlier in own[:MOST_SUSPECTS]
    ]
    if not rows:
        return []
    said = (
        "These values lie far from the rest. They are kept in every other result. Check each "
        "against its record, and remove it only if it is a mistake: a specimen that was truly "
        "weak is what a low percentile is about."
    )
    if any(len(own) > MOST_SUSPECTS for _, own in suspects):
        said += f" A group’s first {MOST_SUSPECTS} are shown, and outliers.csv has all."
    return [
        heading("Suspect values"),
        text(said),
        _by_group(document, ["Row", "Value"], rows),
        *_without_suspects(document),
    ]


def _without_suspects(document: TailDocument) -> list[Block]:
    upper_tail = is_upper_tail(document)
    rows = []
    for group in document["groups"]:
        for kept, without in zip(group["percentiles"], group["without_outliers"], strict=False):
            bounds = [x["upper_bound"] if upper_tail else x["lower_bound"] for x in (kept, without)]
            figures = map(measure, [kept["estimate"], without["estimate"], *bounds])
            rows.append((group["name"], [percentile(kept["probability"]), *figures]))
    header = ["Percentile", "Estimate", "Without them", bound_name(document), "Without them"]
    return [_by_group(document, header, rows)] if rows else []


def _lots(document: TailDocument) -> list[Block]:
    tests = []
    for group in document["groups"]:
        if group["lots"]:
            p_value = group["lots"]["p_value"]
            result = "cannot be made" if p_value is None else wording.p_value(p_value)
            tests.append((group["name"], [exact(group["lots"]["count"]), result]))
    if not tests:
        return []
    found = [
        heading("Do the lots differ?"),
        _by_group(document, ["Lots", "Test that they are alike"], tests),
        note(
            "A small p says that lots differ. Specimens of one lot then tell less than so many "
            "independent ones, and a bound that ignores the lots claims too much."
        ),
    ]
    bounds = [
        (
            group["name"],
            [
                percentile(row["probability"]),
                measure(row["lower_bound"]),
                measure(row["pooled_lower_bound"]),
            ],
        )
        for group in document["groups"]
        for row in group["percentiles"]
        if row["bound_method"] == "lots"
    ]
    if bounds and not is_upper_tail(document):
        header = ["Percentile", bound_name(document), "If lots are ignored"]
        found.append(_by_group(document, header, bounds))
    return found


def _lot_checks(document: TailDocument) -> list[Block]:
    rows = []
    for group in document["groups"]:
        if found := group["lot_checks"]:
            spread = found["spread_p_value"]
            outliers = [f"{exact(x['value'])} in row {row_of(x)}" for x in found["outliers"]]
            more = ", …" if len(outliers) > MOST_IN_CELL else ""
            cells = [
                ", ".join(outliers[:MOST_IN_CELL]) + more or "none",
                "cannot be made" if spread is None else wording.p_value(spread),
            ]
            rows.append((group["name"], cells))
    if not rows:
        return []
    return [
        _by_group(document, ["Outliers within a lot", "Test of equal spread"], rows),
        note(
            "CMH-17 asks for these two checks before a bound allows for lots: the maximum normed "
            "residual in each lot at 5%, and Levene’s test. No value was left out."
        ),
    ]


def _below_limit(document: TailDocument) -> list[Block]:
    """The table of each group's share below the limit. One group's is on page one already."""
    shares = [(x["name"], x["below_limit"]) for x in document["groups"] if x["below_limit"]]
    if len(shares) < 2:
        return []
    rows = [
        [wording.shortened(name, 40), *map(wording.percent, (x["estimate"], x["upper_bound"]))]
        for name, x in shares
    ]
    header = ["Group", "Estimate", f"{wording.level(document['bound_level'])} upper bound"]
    return [heading("The share below the limit"), table(header, rows)]
