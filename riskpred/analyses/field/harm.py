"""From the `harm` block, and the claims that did harm, to the study's scenarios."""

from dataclasses import replace

import numpy as np
from scipy import special

from riskpred.analyses.field.study import Study
from riskpred.config import decision as schema
from riskpred.config.base import Range
from riskpred.errors import InputError, Problems
from riskpred.field.prediction.harm import HarmChance, Scenario, product_of
from riskpred.inputs.field.records import Records
from riskpred.inputs.field.safety import NO_HARM, harms_of_claims
from riskpred.inputs.tables.reader import Reader
from riskpred.notices import Notice, Place, Remedy, Warn, question
from riskpred.results import wording
from riskpred.stats.fitting.prior import Belief

SURPRISING = 0.001  # the chance of so many harms, or so few, under a stated chance


def with_harm(study: Study, records: Records, reader: Reader) -> Study:
    if (block := study.harm) is None:
        return study
    each, harmful = block.each, None
    observed = [given.observed for given in each.values()]
    if (kinds := harms_of_claims(records, list(block.scenarios), reader)) is not None:
        rows = study.fleet.rows[: len(kinds)]
        observed = [int(rows.count @ (kinds == i)) for i in range(len(each))]
        harmful = rows[kinds != NO_HARM]
    reports, problems, scenarios = study.fleet.reports, Problems(), []
    for (name, given), count in zip(each.items(), observed, strict=True):
        key = f"harm.scenarios.{name}" if block.scenarios else "harm"
        if problem := _problem(key, given, count, reports):
            problems.add(problem)
            continue
        chance = _chance(key, given, count, reports, reader.warn)
        scenarios.append(Scenario(name, chance, given.severity, given.cost, count))
    problems.raise_any()
    if (total := sum(x.chance.estimate for x in scenarios)) > 1 + 1e-9:
        raise InputError.about(
            Place(key="harm.scenarios"),
            f"The scenarios' chances add up to {total:.3g}, but a failure has at most one of them.",
            Remedy("Count each failure under its worst outcome alone.", keys=("harm.scenarios",)),
        )
    return replace(study, scenarios=tuple(scenarios), harmful=harmful)


def _problem(key: str, given: schema.Scenario, count: int | None, reports: int) -> Notice | None:
    state = Remedy("Give the chance that a failure does harm.", keys=(f"{key}.probability",))
    if count is not None and count > reports:
        return Notice.about(
            Place(key=f"{key}.observed"),
            f"{key}.observed is {count:,}, but the data have {wording.counted(reports, 'report')}.",
            Remedy("Count the reports that came with harm.", keys=(f"{key}.observed",)),
            "Or add the missing reports.",
        )
    if given.probability or given.steps or (count is not None and reports):
        return None
    if count is not None:
        finding = f"No failure has been reported, so {key} needs a stated chance."
        return Notice.about(Place(key=f"{key}.probability"), finding, state, code="missing_key")
    seen = Remedy("Or give the harms so far, even if there are none.", keys=(f"{key}.observed",))
    finding = f"{key} needs a chance of harm, or the harms so far."
    return Notice.about(Place(key=f"{key}.probability"), finding, state, seen, code="missing_key")


def _chance(
    key: str, given: schema.Scenario, count: int | None, reports: int, warn: Warn
) -> HarmChance:
    steps = given.steps or ([given.probability] if given.probability else [])
    if not steps:
        assert count is not None
        return HarmChance.of_counts(count, reports)
    stated = product_of(
        [Belief.of_range(x.ends, True) if isinstance(x, Range) else x for x in steps]
    )
    before = HarmChance.of_range(stated) if isinstance(stated, Belief) else HarmChance(stated)
    if count is None or not reports:
        return before
    chances = before.quantile((np.arange(2000) + 0.5) / 2000)
    as_few, as_many = (
        special.bdtr(count, reports, chances),
        special.bdtrc(count - 1, reports, chances),
    )
    if min(as_few.mean(), as_many.mean()) < SURPRISING:
        setting = f"{key}.steps" if given.steps else f"{key}.probability"
        finding = (
            f"{wording.percent(before.estimate, 2)} of failures are taken to do harm, but "
            f"{count:,} of the {wording.counted(reports, 'report')} on file did, which that "
            "cannot explain."
        )
        remedy = Remedy("Go by the harms so far.", {setting: None})
        warn(question("harm_contradicted", finding, remedy, place=Place(key=setting)))
    return HarmChance.of_counts(count, reports, stated) if isinstance(stated, Belief) else before
