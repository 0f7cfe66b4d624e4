"""The page on how wide a recall must be to cover the failures to come."""

from riskpred.report.blocks import Block, figure, heading, note, table, text
from riskpred.report.field.assess.decision_pages import standing_out, treated_as_ordinary
from riskpred.report.field.variation import has_own_rates
from riskpred.report.field.words import ahead
from riskpred.results import wording
from riskpred.results.field.assess import AssessDocument
from riskpred.results.field.variation import ScopeRow
from riskpred.results.wording import exact, expected

SHARES = (0.0, 0.1, 0.25, 0.5, 0.75, 0.9)  # of the failures, at which the table has a row
MOST_NAMED = 2


def scope(document: AssessDocument) -> list[Block]:
    rows = document["scope"]
    if len(rows) < 2 or not rows[-1]["failures"]:  # there is nothing to choose between
        return []
    whole = rows[-1]
    half = halfway(rows)
    span = ahead(document["forecast"][-1], document["time_unit"])
    said = (
        f"Recalling the worst {exact(round(half['units']))} units "
        f"({_share(half['units'], whole['units'])} of {exact(round(whole['units']))}) covers "
        f"{_share(half['failures'], whole['failures'])} of the {expected(whole['failures'])} "
        f"failures expected within {span}. {_ranking(document)}"
    )
    return [
        heading("How wide a recall?"),
        text(said),
        figure("scope"),
        _table(rows),
        note(
            "Each row includes those above it; scope.csv has every step. Units are those in "
            "service or still to be sold. Failures are expected values, reported or not. A recall "
            "averts fewer than it covers, since it takes time and misses some units."
        ),
    ]


def halfway(rows: list[ScopeRow]) -> ScopeRow:
    """The first step that covers half of the failures, short of the whole fleet."""
    return rows[min(_reaching(rows, 0.5), len(rows) - 2)]


def _reaching(rows: list[ScopeRow], share: float) -> int:
    return next(i for i, row in enumerate(rows) if row["failures"] >= share * rows[-1]["failures"])


def _share(part: float, whole: float) -> str:
    return wording.percent(1) if part == whole else wording.chance(part / whole)


def _ranking(document: AssessDocument) -> str:
    if has_own_rates(document):
        return "Batches are ranked by the failures to come for each unit, at their own rates."
    said = "Batches are ranked by age alone, since the model takes them to be alike."
    if names := standing_out(document):
        said += f" So these figures {treated_as_ordinary(names)}. Do not scope a recall by them."
    return said


def _table(rows: list[ScopeRow]) -> Block:
    whole = rows[-1]
    ends = sorted({len(rows) - 1, *(_reaching(rows, share) for share in SHARES)})
    body = []
    for before, end in zip([-1, *ends], ends, strict=False):
        row = rows[end]
        body.append(
            [
                _names([name for step in rows[before + 1 : end + 1] for name in step["batches"]]),
                exact(round(row["units"])),
                _share(row["units"], whole["units"]),
                expected(row["failures"]),
                _share(row["failures"], whole["failures"]),
            ]
        )
    return table(["Batches added, worst first", "Units", "Share", "Failures", "Share"], body)


def _names(names: list[str]) -> str:
    said = "; ".join(wording.shortened(name, 36) for name in names[:MOST_NAMED])
    more = len(names[MOST_NAMED:])
    return f"{said} and {more:,} more" if more else said
