"""What the words of a status column mean, where the reader does not know them."""

from collections.abc import Iterator

from riskpred.inputs.inspection.forms import Reading
from riskpred.inputs.inspection.found import question
from riskpred.inputs.inspection.questions import block_of
from riskpred.inputs.status_words import OPPOSITE, Status, classify, code_of
from riskpred.notices import Notice, quoted
from riskpred.results import wording


def of_status(reading: Reading) -> Iterator[Notice]:
    """A question for each meaning that the statuses which are not understood may have."""
    position = reading.positions.get("status")
    if position is None:
        return
    profile = reading.source.profiles[position]
    meant = classify(profile.header, [value for value, _ in profile.commonest])
    unknown = [word for word, status in meant.items() if status == Status.UNREAD]
    if not unknown:
        return
    rows = dict(profile.commonest)
    held = ", ".join(f"{quoted(word)} ({wording.counted(rows[word], 'row')})" for word in unknown)
    sample = " in the first rows" if profile.has_more_rows else ""
    asked = {}
    if Status.FAILED not in meant.values():
        asked["failed_code"] = "a failure? There may be several."
    zero_and_one = {code_of(word) for word in unknown} <= set(OPPOSITE)
    if not zero_and_one and Status.RUNNING not in meant.values() and not profile.blank:
        asked["running_code"] = "that a unit is still running? There may be none."
    if len(unknown) > len(asked) and not (zero_and_one and asked):
        asked["removed_code"] = (
            "that a unit left service without this failure, as by another mode? There may be none."
        )
    place = reading.source.sheet.column_place(position)
    lead = f"{quoted(profile.header)} holds{sample} {held}. No unit may have two rows. Which means"
    for key, meaning in asked.items():
        yield question(
            (*block_of(reading), key), place, f"{lead} {meaning}", {x: x for x in unknown}
        )
        lead = "Which of those values means"
