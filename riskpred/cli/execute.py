"""Running an analysis from the command line: where it saves, what it prints, how it exits."""

import sys
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

import typer

from riskpred.analyses.progress import Progress
from riskpred.cli import terminal
from riskpred.errors import InputError, NoEstimateError, RiskpredError

if TYPE_CHECKING:
    from riskpred.analyses.result import Result

STATUS: dict[type, int] = {InputError: 2, NoEstimateError: 3}
INTERRUPTED = 130


@contextmanager
def exit_status(on_interrupt: str = "") -> Iterator[None]:
    try:
        yield
    except RiskpredError as error:
        terminal.complain("Error", str(error), "red")
        raise typer.Exit(STATUS.get(type(error), 1)) from None
    except KeyboardInterrupt:
        terminal.complain("Interrupted", f"Earlier results are unchanged.{on_interrupt}", "yellow")
        raise typer.Exit(INTERRUPTED) from None


def output_folder(config: Path, command: str, out: Path | None) -> Path:
    name = config.resolve().parent.name if config.stem == "config" else config.stem
    return out or Path("reports") / (name if command in ("assess", "tail") else f"{name}_{command}")


def execute(
    analysis: "Callable[[Progress], Result]", folder: Path, report: bool, as_json: bool
) -> None:
    from riskpred.report.folder import check_folder
    from riskpred.report.pages import report_pages

    check_folder(folder, ["results.json", "resolved_config.yaml"])  # before any long work
    with terminal.progress_bar() as progress, warnings.catch_warnings(record=True) as raised:
        result = analysis(progress)
        advance = progress("Report")
        result.save(folder, report=report)
        advance(1.0)
    document = result.to_dict()
    announce(document, report_pages(document).summary, as_json)
    for item in raised:
        terminal.complain("Warning", str(item.message), "yellow")
    if not as_json:
        terminal.say(f"\nWrote {folder / ('report.pdf' if report else 'results.json')}")


def announce(document: dict[str, Any], blocks: list[dict[str, Any]], as_json: bool) -> None:
    from riskpred.report.files import json_text

    if as_json:
        sys.stdout.write(json_text(document))
    else:
        terminal.say(document["title"], "bold")
        terminal.show(blocks)
    for item in document["warnings"]:
        terminal.complain("Warning", item["message"], "yellow")
