"""The alarms: their sentences on page one, and their charts."""

from riskpred.report import blocks
from riskpred.report.blocks import Block, Card, heading, note, table, text
from riskpred.report.field import words
from riskpred.report.field.portfolio import phrases
from riskpred.report.field.portfolio.charts import alarm_chart, rate_chart
from riskpred.results import wording
from riskpred.results.calendar import MONTH, days_in
from riskpred.results.field.portfolio import Alarm, AlarmChart, PartRate, PortfolioDocument

MOST_ON_PAGE_ONE = 5
MOST_GROUPS = 12  # of each column, for each part
NO_ALARM = (
    "No part’s newest builds or latest reports stand out. A small or very recent change would "
    "not show yet, nor would one in a part with very few reports."
)
UNTESTED = "No part could be tested, so this report does not say whether any is getting worse."


def summary(document: PortfolioDocument) -> Block:
    alarms = [alarm for alarm, _ in _in_order(document)]
    if any(warning["code"] == "no_alarm_tests" for warning in document["warnings"]):
        return blocks.points("Alarms were not tested", [UNTESTED])
    if not alarms:
        return blocks.points("No alarms", [NO_ALARM])
    title = wording.counted(len(alarms), "alarm")
    if document["previous"]:
        title += f", {sum(_is_new(alarm) for alarm in alarms) or 'none'} new"
    shown = alarms if len(alarms) <= MOST_ON_PAGE_ONE else alarms[: MOST_ON_PAGE_ONE - 1]
    items = [
        f"{'NEW · ' if _is_new(alarm) else ''}{phrases.name(alarm['mode'])}: "
        f"{_evidence(document, alarm)}."
        for alarm in shown
    ]
    if rest := alarms[len(shown) :]:
        parts = phrases.some_names(list(dict.fromkeys(alarm["mode"] for alarm in rest)), 2)
        items.append(f"{len(rest):,} more follow under “Alarms”, for {parts}.")
    return blocks.points(title, items, urgent=True)


def details(document: PortfolioDocument) -> list[Block]:
    """Each alarm's reports, and its part's rate by build and by group."""
    if not document["alarms"]:
        return []
    by_part: dict[str, list[PartRate]] = {}
    for rate in document["part_rates"]:
        by_part.setdefault(rate["mode"], []).append(rate)
    cards, alarms = [], _in_order(document)
    for mode in dict.fromkeys(alarm["mode"] for alarm, _ in alarms):
        cards += [_card(document, *pair) for pair in alarms if pair[0]["mode"] == mode]
        if chart := rate_chart(document, by_part.get(mode, [])):
            said = f"Rate by build, over the part’s mean, with its {words.interval_name(document)}:"
            title = phrases.name(mode, 120)
            cards.append(Card(title=title, flag="", lines=[said], chart=chart, warnings=[]))
    return [
        heading("Alarms"),
        text(
            "Bars are the reports that came, and orange ones raised the alarm. The line across "
            "them is what would be expected had nothing changed. An alarm says where to look; it "
            "does not say why. Builds go by the dates of their batches, which may be those of sale."
        ),
        blocks.cards(cards, across=2),
        *(_groups(document, by_part) if by_part else []),
    ]


def _groups(document: PortfolioDocument, by_part: dict[str, list[PartRate]]) -> list[Block]:
    """The alarmed parts' rates by group, and how to look closer."""
    found, interval = [], words.interval_name(document)
    said = ""
    if rows := [row for rates in by_part.values() for row in _group_rows(rates)]:
        header = ["Part", "Group", "Units", "Reports", "Rate ratio", interval]
        found.append(table(header, rows, words=2))
        said = (
            "A column’s ratios are to its group with the most units, at equal age and build. At "
            f"most {MOST_GROUPS} groups of each are shown, the worst first."
        )
    said += (
        " To assess one part under its own assumptions, choose it under Results in the app, or "
        f'run: riskpred assess CONFIG --part "{phrases.name(next(iter(by_part)), 120)}"'
    )
    return [*found, note(said.strip())]


def _group_rows(rates: list[PartRate]) -> list[list[str]]:
    by_effect: dict[str, list[PartRate]] = {}
    for rate in sorted(rates, key=lambda rate: -rate["ratio"]):
        if rate["time"] is None:
            by_effect.setdefault(rate["effect"], []).append(rate)
    return [
        [
            phrases.name(rate["mode"]),
            phrases.name(f"{effect} {rate['level']}"),
            wording.exact(rate["units"]),
            wording.exact(round(rate["reports"])),
            wording.ratio(rate["ratio"]),
            "reference"
            if rate["interval"][0] == rate["interval"][1]
            else wording.interval(rate["interval"], wording.ratio),
        ]
        for effect, groups in by_effect.items()
        for rate in groups[:MOST_GROUPS]
    ]


def flags(document: PortfolioDocument) -> dict[str, str]:
    """The flag, "alarm" or "new alarm", of each part that has one."""
    found = {alarm["mode"]: "alarm" for alarm in document["alarms"]}
    return found | {alarm["mode"]: "new alarm" for alarm in document["alarms"] if _is_new(alarm)}


def _is_new(alarm: Alarm) -> bool:
    return bool(alarm["new"])


def _in_order(document: PortfolioDocument) -> list[tuple[Alarm, AlarmChart]]:
    """The alarms with their charts, new ones first so that page one has room for them."""
    pairs = zip(document["alarms"], document["diagnostics"]["alarms"], strict=True)
    return sorted(pairs, key=lambda pair: not _is_new(pair[0]))


def _card(document: PortfolioDocument, alarm: Alarm, counts: AlarmChart) -> Card:
    chart = alarm_chart(document, alarm, counts)
    axis = "when the unit was built" if alarm["kind"] == "builds" else "when they came"
    evidence = wording.capitalised(_evidence(document, alarm))
    return Card(
        title=phrases.name(alarm["mode"], 120),
        flag="new" if _is_new(alarm) else "",
        lines=[f"{evidence} ({wording.p_value(alarm['p_value'])}).", f"Reports, by {axis}:"],
        chart=chart,
        warnings=[],
    )


def _evidence(document: PortfolioDocument, alarm: Alarm) -> str:
    observed, expected = alarm["observed"], alarm["expected"]
    reports = wording.counted(round(observed), "report")
    against = f"against {wording.expected(expected)} expected"
    if expected >= 0.1:  # else the ratio says more of the estimate than of the part
        against += f", {wording.ratio(observed / expected)} times as many"
    if alarm["kind"] == "builds":
        return f"units built {_since(document, alarm)} have had {reports} {against}"
    return f"{reports} came {_since(document, alarm)} {against}"


def _since(document: PortfolioDocument, alarm: Alarm) -> str:
    unit, date = document["time_unit"], alarm["since"]
    if date is None:
        return f"in the last {wording.duration(round(abs(alarm['time']), 1), unit)}"
    # A month's builds are dated at its middle, so their day means nothing.
    by_month = (days_in(unit) or 0) >= MONTH and (alarm["kind"] == "builds" or date.endswith("-01"))
    return f"since {wording.long_date(date[:7] if by_month else date)}"
