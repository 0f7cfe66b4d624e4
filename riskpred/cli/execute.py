"""Running an analysis from the command line: where it saves, what it prints, how it exits."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

import typer

from riskpred.analyses.request import Request
from riskpred.commands import Command
from riskpred.errors import InputError, NoEstimateError, OpenQuestionsError, RiskpredError
from riskpred.report.blocks import Block
from riskpred.report.render import terminal
from riskpred.runtime import interrupts, journal
from riskpred.runtime.process import lasting

if TYPE_CHECKING:
    from riskpred.results.document import Document

STATUS: dict[type, int] = {InputError: 2, OpenQuestionsError: 2, NoEstimateError: 3}
INTERRUPTED = 130


class _SavedInterrupt(KeyboardInterrupt):
    """Ctrl-C came too late to keep the earlier results."""


@contextmanager
def exit_status(on_interrupt: str = "") -> Iterator[None]:
    try:
        yield
    except (Exception, KeyboardInterrupt) as error:
        if isinstance(error, _SavedInterrupt):
            terminal.complain("Interrupted", "The new results were saved.", "yellow")
            raise typer.Exit(INTERRUPTED) from None
        if isinstance(error, KeyboardInterrupt) or interrupts.interrupted():
            message = f"Earlier results are unchanged.{on_interrupt}"
            terminal.complain("Interrupted", message, "yellow")
            raise typer.Exit(INTERRUPTED) from None
        if isinstance(error, RiskpredError):
            is_asked = isinstance(error, OpenQuestionsError)
            terminal.complain("Question" if is_asked else "Error", str(error), "red")
            raise typer.Exit(STATUS.get(type(error), 1)) from None
        raise


def output_folder(config: Path, command: Command, out: Path | None) -> Path:
    name = config.resolve().parent.name if config.stem == "config" else config.stem
    return out or Path("reports") / (name + command.folder_suffix)


def execute(command: Command, request: Request, folder: Path, report: bool, as_json: bool) -> None:
    from riskpred.runtime.output_folder import check_folder, claimed

    with claimed(folder):
        check_folder(folder, ["results.json", "resolved_config.yaml"])  # before any long work
        earlier = _identity(folder)
        try:
            _run(command, replace(request, folder=folder), folder, report, as_json)
        except KeyboardInterrupt:
            if _identity(folder) != earlier:
                raise _SavedInterrupt from None
            raise


def _identity(folder: Path) -> tuple[int, int] | None:
    """What tells one saved results.json from the next, even if their content is the same."""
    try:
        status = (folder / "results.json").stat()
    except OSError:
        return None
    return status.st_ino, status.st_mtime_ns


def _run(command: Command, request: Request, folder: Path, report: bool, as_json: bool) -> None:
    with lasting():
        from riskpred.report.pages import report_pages

        analysis = command.load()
    with terminal.progress_bar() as progress, warnings.catch_warnings(record=True) as raised:
        result = analysis(replace(request, progress=progress))
        advance = progress("Report")
        result.save(folder, report=report)
        advance(1.0)
    if command.resumes:
        (folder / journal.NAME).unlink(missing_ok=True)
    document = result.to_dict()
    announce(document, report_pages(document).summary, as_json)
    for item in raised:
        terminal.complain("Warning", str(item.message), "yellow")
    if not as_json:
        terminal.say(f"\nWrote {folder / ('report.pdf' if report else 'results.json')}")


def announce(document: "Document", blocks: list[Block], as_json: bool) -> None:
    from riskpred.report.render.files import json_text

    if as_json:
        print(json_text(document), end="")
    else:
        terminal.say(document["title"], "bold")
        terminal.show(blocks)
    for item in document["warnings"]:
        terminal.complain("Warning", item["message"], "yellow")
