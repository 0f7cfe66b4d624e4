"""The work that each group of a tail analysis needs alone, shared among cores if it is long."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from riskpred.analyses.tail.diagnostics import group_diagnostics
from riskpred.analyses.tail.group import Group, Without, analyse_group, check_group, group_section
from riskpred.config.tail import TailConfig
from riskpred.inputs.strengths.read import Strengths
from riskpred.results.tail.diagnostics import GroupDiagnostics
from riskpred.results.tail.percentiles import GroupSection
from riskpred.runtime.workers import Runner
from riskpred.strength.samples import MOST_ROWS, Samples

WORTH_SHARING = 30_000_000  # rows times replicates: some seconds, which repays starting workers
MOST_WORKERS = 4  # each holds its own copy of the libraries


@dataclass(frozen=True)
class Analysed:
    group: Group
    section: GroupSection
    diagnostics: GroupDiagnostics
    without: Without | None  # if it has suspect values, and an estimate without them


def analyse_groups(
    data: Strengths, config: TailConfig, runner: Runner, advance: Callable[[float], None]
) -> list[Analysed]:
    """Analyse every group. Each has its own random stream, so workers change no number."""
    size = len(data.names)
    streams = np.random.SeedSequence(config.seed).spawn(size)
    samples = [data.sample(i, config.rounding) for i in range(size)]
    tasks = [
        partial(_analysed, name, sample, config, stream)
        for name, sample, stream in zip(data.names, samples, streams, strict=True)
    ]
    work = config.replicates * sum(min(len(x.values), MOST_ROWS) for x in samples)
    if size > 1 and work >= WORTH_SHARING and runner.cores > 1:
        return Runner(runner.jobs or min(runner.cores, MOST_WORKERS)).all(
            lambda i: tasks[i], size, advance
        )
    return [task(lambda count: advance(count / config.replicates / size)) for task in tasks]


def _analysed(
    name: str,
    sample: Samples,
    config: TailConfig,
    seed: np.random.SeedSequence,  # a pickled Generator of NumPy 1 would spawn other streams
    refitted: Callable[[int], None] = lambda count: None,
) -> Analysed:
    group = analyse_group(name, sample, config, np.random.default_rng(seed), refitted)
    section = group_section(group, config)
    checks, without = check_group(group, config, seed)
    return Analysed(group, {**section, **checks}, group_diagnostics(group, config), without)
