"""What a front end asks of a command."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

from riskpred.runtime.progress import Progress, silent
from riskpred.runtime.workers import Runner

if TYPE_CHECKING:
    from riskpred.config.layers import Source


@dataclass(frozen=True)
class Request:
    """What a front end asks a command to do."""

    source: "Source"
    settings: Sequence[str] = ()  # key=value, laid over the config
    progress: Progress = silent
    runner: Runner = field(default_factory=Runner)
    folder: Path | None = None  # where a command that can resume keeps its finished work
    part: str | None = None  # the one part of a book that `assess` is to take
