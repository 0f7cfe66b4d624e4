"""The `riskpred` command. Analyses are imported late, so that help and errors come at once."""

import gc
import io
import os
import sys
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import Annotated

import typer

from riskpred.cli import terminal
from riskpred.cli.execute import announce, execute, exit_status, output_folder
from riskpred.process import tune_process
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
NoReport = Annotated[bool, typer.Option("--no-report", help="Numbers only: no PDF or figures.")]
Json = Annotated[bool, typer.Option("--json", help="Print results.json, and nothing else.")]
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


def _run(
    name: str,
    config: Path,
    out: Path | None,
    settings: list[str] | None,
    no_report: bool,
    as_json: bool,
    **options: object,
) -> None:
    function = name.replace("-", "_")
    analysis = getattr(import_module(f"riskpred.analyses.{function}"), f"run_{function}")
    work = partial(analysis, config, settings or (), **options)
    execute(work, output_folder(config, name, out), not no_report, as_json)


def _single(name: str, summary: str) -> None:
    @app.command(name, help=summary)
    def command(
        config: Config,
        out: Out = None,
        settings: Settings = None,
        no_report: NoReport = False,
        as_json: Json = False,
    ) -> None:
        with exit_status():
            _run(name, config, out, settings, no_report, as_json)


def _repeated(name: str, worker: str, summary: str, resumes: bool = False) -> None:
    @app.command(name, help=summary)
    def command(
        config: Config,
        out: Out = None,
        settings: Settings = None,
        no_report: NoReport = False,
        as_json: Json = False,
        jobs: Jobs = None,
        scheduler: Scheduler = None,
    ) -> None:
        with exit_status(" Run the same command again to resume." * resumes):
            from riskpred.analyses import journal
            from riskpred.analyses.parallel import Runner

            folder = output_folder(config, name, out)
            options: dict[str, object] = {"folder": folder} if resumes else {}
            runner = Runner(jobs, scheduler)
            with runner.warming_up(f"riskpred.analyses.{worker}"):
                _run(name, config, out, settings, no_report, as_json, runner=runner, **options)
            if resumes:
                (folder / journal.NAME).unlink(missing_ok=True)


_single("assess", "Fit the field data, forecast further reports, and weigh recall plans.")
_repeated(
    "sweep",
    "sweep_cell",
    "Repeat the assessment over a grid of assumptions, and rank them.",
    resumes=True,
)
_repeated(
    "backtest",
    "backtest",
    "Forecast from earlier freezes, and compare with what was then reported.",
)
_repeated(
    "coverage",
    "coverage_trials",
    "Measure how often the intervals hold, on fleets simulated like this one.",
)
_single("tail", "Estimate low percentiles of strength or life by forced censoring.")
_repeated(
    "tail-study",
    "tail_study",
    "Measure the error of those percentiles by cut, on simulated samples.",
)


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
    example: Annotated[str, typer.Option(metavar="NAME", help="Which example.")] = "product_b",
) -> None:
    """Write a commented config with example data, ready to run."""
    with exit_status():
        from riskpred.config.examples import command_for, write_example

        for path in write_example(example, folder):
            terminal.say(f"Wrote {path}")
        config = str(folder / "config.yaml")
        config = f'"{config}"' if " " in config else config
        terminal.say(f"Next: riskpred {command_for(example)} {config}")


def main() -> None:
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # spares starting threads that go unused
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # a legacy terminal must not stop a run
    tune_process()
    try:
        app(prog_name="riskpred")
    finally:
        gc.freeze()
