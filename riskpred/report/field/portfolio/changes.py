"""The comparison with the previous run."""

from riskpred.report import blocks
from riskpred.report.blocks import Block, heading, note, text
from riskpred.report.field import words
from riskpred.report.field.portfolio import phrases
from riskpred.results import wording
from riskpred.results.field.portfolio import ModeChange, PortfolioDocument, Previous

MOST_ROWS = 30


def summary(document: PortfolioDocument) -> list[Block]:
    previous = document["previous"]
    return [text(_sentences(document, previous))] if previous else []


def details(document: PortfolioDocument) -> list[Block]:
    previous = document["previous"]
    if previous is None:
        return []
    changes = sorted(document["changes"], key=_interest, reverse=True)
    shown = [previous["total"], *changes[:MOST_ROWS]]
    header = ["Part", "Reports since", "Forecast", words.interval_name(document), "Outcome"]
    rows = [_counts(change) for change in shown]
    rows[0][0] = "All parts"
    said = (
        f"By chance alone, up to {wording.level(1 - document['level'])} of parts fall outside "
        "their intervals. Those above come first, then those below."
    )
    has_reserves = any((x["reserve_before"], x["reserve_now"]) != (None, None) for x in shown)
    if has_reserves and not document["roll_forward"]:  # which has them already
        said += " Sums of money are rounded to three digits."
        header += [phrases.cost_header(document, "Reserve before"), "Reserve now", "Change"]
        rows = [row + _reserves(change) for row, change in zip(rows, shown, strict=True)]
    if len(changes) > MOST_ROWS:
        said += f" These are the first {MOST_ROWS} of {len(changes):,}; the workbook has all."
    return [
        heading("Since the previous run"),
        blocks.table(header, rows),
        note(said),
    ]


def _sentences(document: PortfolioDocument, previous: Previous) -> str:
    total, date = previous["total"], previous["freeze_date"]
    run = f"the previous run (frozen on {date})" if date else "the previous run"
    if total["observed"] is None or total["interval"] is None:
        said = f"The reports since {run} cannot be set against its forecast."
    else:
        forecast = phrases.in_a_line(phrases.count_cells(total["expected"], total["interval"]))
        said = (
            f"Since {run}, {wording.counted(total['observed'], 'report')} came from the units "
            f"that it covered. That is {total['outcome']} its forecast of {forecast}."
        )
    before, now = total["reserve_before"], total["reserve_now"]
    if before is None or now is None or document["roll_forward"]:
        return said
    old, new = (phrases.with_currency(document, phrases.money(x)) for x in (before, now))
    moved = f"{'rose' if now > before else 'fell'} from {old} to {new}"
    said += f" The reserve {f'stayed at about {new}' if old == new else moved}"
    if units := previous["units_since"]:
        said += f", and now covers {wording.counted(units, 'more unit')}"
    return f"{said}."


def _interest(change: ModeChange) -> tuple[bool, bool, float, int]:
    moved = (change["reserve_now"] or 0) - (change["reserve_before"] or 0)
    outcome = change["outcome"]
    return outcome == "above", outcome == "below", abs(moved), change["observed"] or 0


def _counts(change: ModeChange) -> list[str]:
    bounds = change["interval"]
    return [
        phrases.name(change["mode"]),
        wording.exact(change["observed"]),
        *(phrases.count_cells(change["expected"], bounds) if bounds else [wording.NONE] * 2),
        change["outcome"] or wording.NONE,
    ]


def _reserves(change: ModeChange) -> list[str]:
    before, now = change["reserve_before"], change["reserve_now"]
    moved = wording.NONE
    if before is not None and now is not None:
        sign = "+" if now > before else "−" if now < before else ""
        moved = wording.worded(sign + phrases.money(abs(now - before)), now - before)
    return [phrases.money(before), phrases.money(now), moved]
