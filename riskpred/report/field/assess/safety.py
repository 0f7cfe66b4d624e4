"""Harm and its risk levels, and the facts that a notification asks for. They never advise."""

from riskpred.report import blocks
from riskpred.report.blocks import INDENT, Block, heading, note, table, text
from riskpred.report.field.assess.recall import (
    any_harm,
    baseline_name,
    is_under_way,
    standing_out,
    treated_as_ordinary,
)
from riskpred.report.field.words import coming, interval_name, share_with_interval, sold_or_shipped
from riskpred.results import wording
from riskpred.results.config import field_config
from riskpred.results.field.assess import AssessDocument
from riskpred.results.field.decision import (
    AffectedRow,
    HistoryRow,
    RiskSection,
    UnitRisk,
    WorstGroup,
)
from riskpred.results.wording import duration, exact, expected, interval, one_in

# --------------------------------------------------------------------------------------------------
# The top of page one.

PRESUMED = "An authority may presume a serious risk whatever a matrix gives."


def answer(document: AssessDocument, risk: RiskSection) -> str:
    """The sentence that page one leads with."""
    harms = document["recall"][0]["harms"]
    assert harms is not None
    span = coming(document["forecast"][-1], document["time_unit"])
    bounds, so_far = interval(harms["interval"]), risk["observed"]
    start = f"With {baseline_name(document)}"
    if so_far is not None:
        seen = wording.counted(so_far, "harm") if so_far else "no harm"
        start = f"After {seen} so far, and with {baseline_name(document)}"
    if harms["expected"] is None:
        said = f"{start}, the {interval_name(document)} for the harms in {span} is {bounds}"
    else:
        count = f"{expected(harms['expected'])} {'more' if so_far else 'harms'}"
        said = f"{start}, expect about {count} in {span} ({interval_name(document)} {bounds})"
    if standing_out(document) or not risk["level_upper"]:
        return f"{said}."
    return f"{said}; {_level(risk['level'], risk['level_upper'])}."


def facts(document: AssessDocument, risk: RiskSection) -> Block:
    row, data = document["recall"][0], document["data"]
    assert row["harms"] is not None
    reported = f"{wording.counted(data['failures'], 'failure')} reported"
    found = [(exact(data["failures"]), "failures reported")]
    if risk["observed"] is not None:
        found = [(exact(risk["observed"]), f"harms so far\nin {reported}")]
    count = expected(row["harms"]["expected"])
    if row["harms"]["expected"] is None:
        count = interval(row["harms"]["interval"])
    found.append((count, f"harms to come\nchance of any: {any_harm(row)}"))
    if risk["level_upper"] and not standing_out(document):
        is_same = risk["level"] == risk["level_upper"]
        aside = "at the upper bound too" if is_same else f"{risk['level_upper']} at the upper bound"
        aside = aside if risk["level"] else "at its upper bound"
        found.append((risk["level"] or risk["level_upper"], f"risk level\n{aside}"))
    kind = "unremedied" if is_under_way(document) else "in service"
    sold = f"estimated, of {exact(data['units'])} {sold_or_shipped(document)}"
    found.append((exact(round(document["fleet"]["unremedied"])), f"units still {kind}\n{sold}"))
    return blocks.facts(*found)


def risk_per_unit(document: AssessDocument, risk: RiskSection) -> list[Block]:
    """For page one, unless it would mislead."""
    return [] if standing_out(document) else _risks(document, risk)


def _level(level: str | None, upper: str) -> str:
    if level is None:
        return f"at its upper bound, the risk level is “{upper}”"
    said = f"the risk level is “{level}”"
    return said if level == upper else f"{said}, and “{upper}” at the upper bound"


def _risks(document: AssessDocument, risk: RiskSection) -> list[Block]:
    def of_group(group: WorstGroup | None) -> str:
        if group is None:
            return ""
        units = wording.counted(group["units"], "unit")
        return f"{INDENT}worst group: {wording.shortened(group['group'], 80)} ({units})"

    serving = "An unremedied unit" if is_under_way(document) else "A unit"
    named: list[tuple[str, UnitRisk | None]] = [
        (f"{serving} in service, from now on", risk["in_service"]),
        (of_group(risk["worst_in_service"]), risk["worst_in_service"]),
        (f"A unit {sold_or_shipped(document)}, over its whole life", risk),
        (of_group(risk["worst"]), risk["worst"]),
    ]
    rows = [
        [
            name,
            _with_level(x["per_unit"], x["category"]),
            _with_level(x["per_unit_upper"], x["category_upper"]),
        ]
        for name, x in named
        if x
    ]
    found = [table(["Risk of harm", "Estimate", "Upper bound"], rows)]
    return found + ([note(_matrix(document, risk))] if risk["level_upper"] else [])


def _with_level(chance: float | None, level: str | None) -> str:
    return wording.worded(f"{one_in(chance)}, {level}", chance) if level else one_in(chance)


def _matrix(document: AssessDocument, risk: RiskSection) -> str:
    harm = field_config(document).harm
    assert harm is not None
    matrix = "the matrix given"
    if not harm.matrix:
        matrix = "the matrix of the UK’s PRISM, which follows that of the EU’s Safety Gate"
    severities = {x["severity"] for x in risk["scenarios"]} or {harm.severity}
    said = f"A chance is that of any harm, and its level the highest that one reaches in {matrix}."
    if len(severities) == 1:
        said = f"Levels are for severity {severities.pop()} in {matrix}."
    return f"The risk level is the highest of these. {said} {PRESUMED}"


# --------------------------------------------------------------------------------------------------
# The page of facts.


def notification(document: AssessDocument, risk: RiskSection) -> list[Block]:
    found = []
    if risk["affected"]:
        level = wording.level(document["level"])
        header = [
            "Units affected",
            "Batches dated",
            "Units",
            "In service",
            "Share to fail",
        ]
        if document["worked_out"]["repeats"] == "count":
            header[-1] += ", at most"
        found += [
            heading("Facts for a notification"),
            table(header, [_affected_row(document, row) for row in risk["affected"]], words=2),
            note(
                "The units in service are estimated. The share to fail is over the life of a unit "
                f"that is never remedied. Intervals are at {level}."
            ),
            _scenarios(document, risk),
        ]
    if risk["history"]:
        found.append(_history(document, risk))
    if names := standing_out(document):
        caveat = (
            f"These figures {treated_as_ordinary(names)}. The risk there, and its level, may be "
            "far higher."
        )
        found += [heading("Risk per unit"), text(caveat), *_risks(document, risk)]
    return found


def _affected_row(document: AssessDocument, row: AffectedRow) -> list[str]:
    builds = "not in the data"
    if starts := row["starts"]:
        old, new = (wording.number(-x) for x in starts)
        since = f"{duration(-starts[1], document['time_unit'], wording.number)} ago"
        builds = since if old == new else f"{old} to {since}"
    if row["dates"] and all(row["dates"]):
        builds = " to ".join(dict.fromkeys(str(x)[:7] for x in row["dates"]))
    return [
        "All that were assessed" if row["plan"] is None else wording.shortened(row["plan"], 40),
        builds,
        exact(row["units"]),
        exact(round(row["in_service"])),
        share_with_interval(row["share_failing"]),
    ]


def _scenarios(document: AssessDocument, risk: RiskSection) -> Block:
    harm = field_config(document).harm
    is_named = bool(harm and harm.scenarios)
    header = ["Harm", "Severity", "So far", "Share of failures", "Highest risk", "Upper bound"]
    rows = [
        [
            wording.shortened(row["name"], 40) if is_named else "All kinds",
            exact(row["severity"]),
            "not given" if row["observed"] is None else exact(row["observed"]),
            share_with_interval({"expected": row["probability"], "interval": row["interval"]}),
            _with_level(row["per_unit"], row["category"]),
            _with_level(row["per_unit_upper"], row["category_upper"]),
        ]
        for row in risk["scenarios"]
    ]
    return table(header, rows)


def _history(document: AssessDocument, risk: RiskSection) -> Block:
    history, unit = risk["history"], document["time_unit"]
    width = duration(history[0]["end"] - history[0]["start"], unit)

    def end(row: HistoryRow) -> str:
        before = f"{duration(-row['end'], unit)} before the freeze" if row["end"] else "the freeze"
        return row["date"] or before

    rows = [[end(row), exact(row["reports"]), exact(row["harms"])] for row in history]
    rows.append(["Total", exact(document["data"]["failures"]), exact(risk["observed"])])
    size = 2 if risk["observed"] is None else 3
    header = [f"Failed in the {width} up to", "Failures reported", "With harm"]
    return table(header[:size], [row[:size] for row in rows], has_total=True)
