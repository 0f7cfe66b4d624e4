"""What `riskpred init` does and prints."""

from pathlib import Path

from riskpred.analyses.init import CONFIG, question_text, start_from
from riskpred.config.messages import MARK
from riskpred.inputs.inspection.found import FoundTable
from riskpred.report.render import terminal
from riskpred.results import wording


def from_files(paths: list[Path], folder: Path, config: str) -> None:
    """Write a config for the user's files. `config` is its path, as typed in a command."""
    started = start_from(paths, folder)
    inspection = started.inspection
    terminal.say("Found", "bold")
    for table in inspection.tables:
        terminal.say(f"- {table.place}: {table.reason}{_columns(table)}")
    terminal.say("")
    for path in started.written:
        terminal.say(f"Wrote {path}")
    for problem in inspection.problems:
        terminal.complain("To mend", str(problem), "red")
    for warning in inspection.warnings:
        terminal.complain("Warning", str(warning), "yellow")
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
