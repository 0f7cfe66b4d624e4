"""The `riskpred` command. Analyses are imported late, so that help and errors come at once."""

import gc
import logging
import os
import signal
import sys
from pathlib import Path
from typing import Annotated

import typer
from pathvalidate import sanitize_filename

from riskpred.analyses.request import Request
from riskpred.cli.execute import announce, execute, exit_status, output_folder
from riskpred.cli.streams import guard_streams, output_failure
from riskpred.commands import COMMANDS, Command
from riskpred.errors import InputError
from riskpred.notices import Place
from riskpred.report.render import terminal
from riskpred.runtime.interrupts import handle_interrupts
from riskpred.runtime.process import tune_process
from riskpred.runtime.workers import Runner
from riskpred.version import __version__

app = typer.Typer(no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None)

Config = Annotated[Path, typer.Argument(help="The YAML config.", show_default=False)]
Out = Annotated[
    Path | None,
    typer.Option("--out", metavar="DIR", help="Output folder. Default: one in reports/."),
]
Settings = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help="Override a dotted config key. Repeatable."),
]
NoReport = Annotated[bool, typer.Option("--no-report", help="Numbers only: no reports or figures.")]
Json = Annotated[bool, typer.Option("--json", help="Print results.json, and nothing else.")]
Part = Annotated[
    str | None,
    typer.Option("--part", metavar="NAME", help="One part of a portfolio, under its own model."),
]
Jobs = Annotated[
    int | None, typer.Option("--jobs", metavar="N", help="Worker processes. Default: all cores.")
]
Scheduler = Annotated[
    str | None, typer.Option("--scheduler", metavar="ADDRESS", help="Run on this Dask cluster.")
]


def _version(wanted: bool) -> None:
    if wanted:
        print(f"riskpred {__version__}")
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[
        bool, typer.Option("--version", callback=_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    """How many more field failures to expect, how sure that is, and what a recall would change."""


def _add_serial(command: Command) -> None:
    @app.command(command.name, help=command.summary)
    def serial(
        config: Config,
        out: Out = None,
        settings: Settings = None,
        no_report: NoReport = False,
        as_json: Json = False,
    ) -> None:
        with exit_status():
            folder = output_folder(config, command, out)
            execute(command, Request(config, settings or ()), folder, not no_report, as_json)


def _add_assess(command: Command) -> None:
    @app.command(command.name, help=command.summary)
    def assess(
        config: Config,
        out: Out = None,
        settings: Settings = None,
        no_report: NoReport = False,
        as_json: Json = False,
        part: Part = None,
    ) -> None:
        with exit_status():
            folder = output_folder(config, command, out)
            if part and not out:
                folder = folder.with_name(sanitize_filename(f"{folder.name}_{part}"[:100], "_"))
            request = Request(config, settings or (), part=part)
            execute(command, request, folder, not no_report, as_json)


def _add_parallel(command: Command) -> None:
    @app.command(command.name, help=command.summary)
    def parallel(
        config: Config,
        out: Out = None,
        settings: Settings = None,
        no_report: NoReport = False,
        as_json: Json = False,
        jobs: Jobs = None,
        scheduler: Scheduler = None,
    ) -> None:
        with exit_status(" Run the same command again to resume." if command.resumes else ""):
            folder, runner = output_folder(config, command, out), Runner(jobs, scheduler)
            with runner.warming_up(command.load_in_worker):
                request = Request(config, settings or (), runner=runner)
                execute(command, request, folder, not no_report, as_json)


for _command in COMMANDS:
    if _command.parallel:
        _add_parallel(_command)
    elif _command.name == "assess":
        _add_assess(_command)
    else:
        _add_serial(_command)


@app.command()
def check(config: Config, settings: Settings = None, as_json: Json = False) -> None:
    """Read the config and its data, and print what was understood. Nothing is fitted."""
    with exit_status():
        from riskpred.analyses.check import run_check
        from riskpred.report.reconciliation import understood

        document = run_check(config, settings or ())
        announce(document, understood(document), as_json)


@app.command()
def init(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="Where to write.")],
    files: Annotated[
        list[str] | None,
        typer.Option(
            "--from",
            metavar="[ROLE=]FILE[:SHEET]",
            help="A table or workbook of yours. Repeatable. ROLE says what it is: sales, claims, "
            "life_table, chart, strengths or unused.",
        ),
    ] = None,
    example: Annotated[
        str | None, typer.Option(metavar="NAME", help="Which example. Default: product_b.")
    ] = None,
) -> None:
    """Write a commented config: for your own files, or with example data."""
    config = str(folder / "config.yaml")
    config = f'"{config}"' if " " in config else config
    with exit_status():
        if files and example:
            raise InputError.about(
                Place("--from"), "--from and --example are both given.", "Give one of them."
            )
        if files:
            from riskpred.cli.start import from_files

            from_files(files, folder, config)
            return
        from riskpred.config.examples import command_for, write_example

        example = example or "product_b"
        for path in write_example(example, folder):
            terminal.say(f"Wrote {path}")
        terminal.say(f"Next: riskpred {command_for(example)} {config}")


@app.command("app")
def browser_app(
    folder: Annotated[
        Path | None,
        typer.Argument(help="Where projects are kept. Default: riskpred-projects, in your home."),
    ] = None,
    port: Annotated[
        int, typer.Option(metavar="N", min=0, max=65535, help="Default: any that is free.")
    ] = 0,
    no_browser: Annotated[
        bool, typer.Option("--no-browser", help="Print the address, and open nothing.")
    ] = False,
) -> None:
    """Work in your browser: drop in files, set assumptions and read the results."""
    with exit_status():
        from riskpred.app.server import serve

        serve(folder or Path.home() / "riskpred-projects", port, not no_browser)


def main() -> None:
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # spares starting threads that go unused
    os.environ["VECLIB_MAXIMUM_THREADS"] = "1"  # threadpoolctl cannot reach Apple's Accelerate
    logging.disable()  # Dask logs a traceback for each fault that we go on to explain
    guard_streams()
    handle_interrupts()
    tune_process()
    try:
        app(prog_name="riskpred", windows_expand_args=False)  # run[1].yaml is not a pattern
    finally:
        signal.signal(signal.SIGINT, signal.SIG_IGN)  # there is nothing left to stop
        gc.freeze()
        if failure := output_failure():
            message = (
                f"Standard output cannot be written: {failure.strerror}. Free some space, or send "
                "it elsewhere. Files that were saved are whole."
            )
            terminal.complain("Error", message, "red")
            sys.exit(1)
