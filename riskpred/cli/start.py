"""What `riskpred init` does and prints."""

import os
from pathlib import Path

from riskpred.analyses.init import CONFIG, SAY_WHAT, question_text, start_from
from riskpred.config.messages import MARK
from riskpred.errors import InputError
from riskpred.inputs.inspection.found import FoundTable, Use
from riskpred.inputs.tables.headers import comparable
from riskpred.notices import Place, quoted
from riskpred.report.render import terminal
from riskpred.results import wording

ROLES: dict[str, Use] = {
    **dict.fromkeys(("sales", "units", "shipments", "batches"), "batches"),
    **dict.fromkeys(("claims", "failures"), "failures"),
    **dict.fromkeys(("lifetable", "life"), "life_table"),
    **dict.fromkeys(("chart", "nevada"), "nevada"),
    "strengths": "strengths",
    "unused": "unused",
}


def parse_source(given: str) -> tuple[Path, str | None, Use | None]:
    """The file, sheet and role in ROLE=FILE:SHEET. A file that has that very name comes first."""
    role, equals, rest = given.partition("=")
    if os.path.lexists(given):
        return Path(given), None, None
    use = ROLES.get(comparable(role)) if equals else None
    name = rest if use else given
    if name.startswith(("~/", "~\\")):  # a shell leaves it as it is after a role
        name = f"{Path.home()}{name[1:]}"
    file, _, sheet = name.rpartition(":")
    # The colon of C:\data is no sheet's, since a sheet's name has no slash and C is a drive.
    has_sheet = len(file) > 1 and not {*sheet} & {*"/\\"} and not os.path.lexists(name)
    if use:
        return (Path(file), sheet or None, use) if has_sheet else (Path(name), None, use)
    if has_sheet or (equals and role.isidentifier()):
        finding = f"--from {quoted(given)} is no file, and has no known role."
        raise InputError.about(Place("--from"), finding, SAY_WHAT)
    return Path(given), None, None


def from_files(given: list[str], folder: Path, config: str) -> None:
    """Write a config for the user's files. `config` is its path, as typed in a command."""
    sources = [parse_source(text) for text in given]
    stated: dict[tuple[Path, str | None], Use] = {}
    for path, sheet, use in sources:
        if use and stated.setdefault((path.resolve(), sheet), use) != use:
            finding = f"{Place(path.name, sheet)} is given two roles."
            raise InputError.about(Place("--from"), finding, "Give it one, or name its sheets.")
    started = start_from([path for path, *_ in sources], folder, stated)
    inspection = started.inspection
    terminal.say("Found", "bold")
    for table in inspection.tables:
        terminal.say(f"- {table.place}: {table.reason}{_columns(table)}")
    if not stated and any(x.doubtful for table in inspection.tables for x in table.roles.values()):
        terminal.say(f"If a table is something else, delete {CONFIG} and start again. {SAY_WHAT}")
    terminal.say("")
    for path in started.written:
        terminal.say(f"Wrote {path}")
    for problem in inspection.problems:
        terminal.complain("To mend", str(problem), "red")
    for warning in inspection.warnings:
        heading = "To settle" if warning.kind == "question" else "Warning"
        terminal.complain(heading, str(warning), "yellow")
    if inspection.questions:
        count = wording.counted(len(inspection.questions), "question")
        terminal.say(f"\nThe files leave {count} open", "bold")
        for question in inspection.questions:
            terminal.say(f"- {question.place.key}: {question_text(question)}")
        terminal.say(f"\nNext: open {folder / CONFIG}, and answer each line marked {MARK}.")
    terminal.say(f"{'Then' if inspection.questions else 'Next'}: riskpred check {config}")
    terminal.say(f"Then: riskpred {started.command} {config}")


def _columns(table: FoundTable) -> str:
    if table.kind is None:
        return ""
    chosen = [
        f"{name} = {role.chosen.header}{'?' if role.doubtful else ''}"
        for name, role in table.roles.items()
        if role.chosen
    ]
    return f", under row {table.header_row}" + (f"\n  {', '.join(chosen)}" if chosen else "")
