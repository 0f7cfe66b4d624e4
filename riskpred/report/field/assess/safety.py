"""Harm and its risk levels, and the facts that a notification asks for. They never advise."""

from riskpred.report import blocks
from riskpred.report.blocks import Block, heading, note, table, text
from riskpred.report.field.assess.recall import (
    any_harm,
    baseline_name,
    is_under_way,
    standing_out,
    treated_as_ordinary,
)
from riskpred.report.field.words import STEADY, ahead, share_with_interval, sold_or_shipped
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
from riskpred.results.wording import NONE, duration, exact, expected, interval, one_in

# --------------------------------------------------------------------------------------------------
# The top of page one.

PRESUMED = "An authority may presume a serious risk whatever a matrix gives."


def answer(document: AssessDocument, risk: RiskSection) -> list[Block]:
    """The sentence and the figures that page one leads with, and the risk per unit."""
    row, reports = document["recall"][0], document["data"]["failures"]
    harms, span = row["harms"], ahead(document["forecast"][-1], document["time_unit"])
    assert harms is not None
    said, facts = [], []
    if (so_far := risk["observed"]) is not None:
        of_reports = f"of the {wording.counted(reports, 'failure')} reported so far"
        said.append(f"{exact(so_far) if so_far else 'None'} {of_reports} did harm.")
        facts.append((exact(so_far), "harms so far"))
    level, bounds = wording.level(document["level"]), interval(harms["interval"])
    more = "more harms" if so_far else "harms"
    if harms["expected"] is None:
        count = f"the {level} interval for the harms in the next {span} is {bounds}"
        facts.append((bounds, "harms to come"))
    else:
        count = (
            f"expect about {expected(harms['expected'])} {more} in the next {span}; the {level} "
            f"interval is {bounds}"
        )
        facts.append((expected(harms["expected"]), f"harms to come\n{bounds}"))
    said.append(
        f"With {baseline_name(document)}, {count}, and the chance of at least one is "
        f"{any_harm(row)}."
    )
    is_shown = not standing_out(document)
    if is_shown and risk["level_upper"]:
        said.append(_level(risk["level"], risk["level_upper"]))
        aside = f"\n{risk['level_upper']} at the upper bound" * (
            risk["level"] != risk["level_upper"]
        )
        facts.append((risk["level"] or NONE, f"risk level{aside}"))
    if not document["variation"]:
        said.append(f"This assumes {STEADY}.")
    kind = "still unremedied" if is_under_way(document) else "still in service"
    facts.append((exact(round(document["fleet"]["unremedied"])), f"units {kind}\nestimated"))
    found = [blocks.lead(" ".join(said)), blocks.facts(*facts)]
    return found + (_risks(document, risk) if is_shown else [])


def _level(level: str | None, upper: str) -> str:
    if level is None:
        return f"At its upper bound, the risk level is “{upper}”."
    if level == upper:
        return f"The risk level is “{level}”, at the upper bound too."
    return f"The risk level is “{level}”, and “{upper}” at the upper bound."


def _risks(document: AssessDocument, risk: RiskSection) -> list[Block]:
    def of_group(group: WorstGroup | None) -> str:
        if group is None:
            return ""
        units = wording.counted(group["units"], "unit")
        return f"  in the worst group: {wording.shortened(group['group'], 80)} ({units})"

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
    return wording.worded(f"{one_in(chance)} (“{level}”)", chance) if level else one_in(chance)


def _matrix(document: AssessDocument, risk: RiskSection) -> str:
    harm = field_config(document).harm
    assert harm is not None
    matrix = "the matrix given"
    if not harm.matrix:
        matrix = "the matrix of the UK’s PRISM, which follows that of the EU’s Safety Gate"
    severities = {x["severity"] for x in risk["scenarios"]} or {harm.severity}
    if len(severities) == 1:
        return f"Levels are for severity {severities.pop()} in {matrix}. {PRESUMED}"
    return (
        f"Each chance is that of any harm, and each level the highest of the scenarios’ in "
        f"{matrix}. {PRESUMED}"
    )


# --------------------------------------------------------------------------------------------------
# The page of facts.


def notification(document: AssessDocument, risk: RiskSection) -> list[Block]:
    found = []
    if risk["affected"]:
        level = wording.level(document["level"])
        header = [
            "Units affected",
            "Builds, by their start",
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
            _scenarios(risk),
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
        old, new = (duration(-x, document["time_unit"], wording.number) for x in starts)
        builds = f"{old} ago" if old == new else f"{old} to {new} ago"
    if row["dates"] and all(row["dates"]):
        builds = " to ".join(dict.fromkeys(str(x)[:7] for x in row["dates"]))
    return [
        "All that were assessed" if row["plan"] is None else wording.shortened(row["plan"], 40),
        builds,
        exact(row["units"]),
        exact(round(row["in_service"])),
        share_with_interval(row["share_failing"]),
    ]


def _scenarios(risk: RiskSection) -> Block:
    header = ["Harm", "Severity", "So far", "Share of failures", "Highest risk", "Upper bound"]
    rows = [
        [
            wording.shortened(row["name"], 40),
            exact(row["severity"]),
            exact(row["observed"]),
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
