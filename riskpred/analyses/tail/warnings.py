"""The warnings that go on page one of a tail analysis."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from riskpred.analyses.tail.check_warnings import fit_warnings, lot_warnings, suspect_warnings
from riskpred.analyses.tail.each_group import Analysed
from riskpred.analyses.tail.group import Group, upper_cut_key
from riskpred.config.tail import TailConfig
from riskpred.notices import Notice, Remedy, warning
from riskpred.results import wording
from riskpred.results.tail.group import GroupSection
from riskpred.strength.bootstrap import MOST_PARAMETRIC

FEW_KEPT = 30
FEW_FOR_BOOTSTRAP = 100


def tail_warnings(groups: list[Analysed], config: TailConfig) -> Iterator[Notice]:
    """One warning of each kind, which names the groups that it concerns."""
    yield from suspect_warnings(groups)
    raised: dict[str, dict[str, Notice]] = {}
    for found in groups:
        group, section = found.group, found.section
        for notice in (
            *lot_warnings(section),
            *_warnings(group, section, config),
            *fit_warnings(found, len(groups)),
        ):
            raised.setdefault(notice.code, {})[wording.shortened(group.name, 24)] = notice
    for by_group in raised.values():
        (name, first), *others = by_group.items()
        if len(by_group) == len(groups) and all(notice == first for _, notice in others):
            yield first
            continue
        finding = f"Group {name}: {first.finding}"
        if others:
            names = ", ".join(name for name, _ in others[:5]) + (", …" if len(others) > 5 else "")
            finding += f" Likewise {names}."
        yield replace(first, finding=finding)


def _warnings(group: Group, row: GroupSection, config: TailConfig) -> Iterator[Notice]:
    size, above = row["n"], config.censor_above_quantile
    if beyond := [p for p in config.probabilities if min(p, 1 - p) < 1 / size]:
        yield warning(
            "beyond_the_data",
            f"The {wording.percentile(beyond[0])} lies beyond what {size:,} values can show "
            "(1/n), so it rests on the distribution alone.",
        )
    if row["kept"] < FEW_KEPT:
        said = f"Only {row['kept']} values are kept, so the two-sided intervals are approximate."
        if row["percentiles"][0]["bound_method"] == "profile":
            said += " The lower bound is too high more often than its level says."
        else:
            said += " The one-sided bounds allow for the sample’s size."
        yield warning("few_kept", said)
    if size < FEW_FOR_BOOTSTRAP:
        yield warning(
            "small_bootstrap",
            f"A bootstrap on {size} values, under 100, gives unreliable intervals in the tail.",
        )
    if failed := row["bootstrap"]["failed"]:
        yield warning(
            "bootstrap_failed",
            f"{failed:,} of {config.replicates:,} bootstrap samples had no estimate, and are "
            "left out of the bootstrap intervals.",
        )
    if config.bootstrap == "parametric" and size > MOST_PARAMETRIC:
        yield warning(
            "bootstrap_by_rows", f"With over {MOST_PARAMETRIC:,} values, rows were resampled."
        )
    if isinstance(above, float) and above < 1 and row["cut_quantile"] is None:
        yield warning(
            "cut_not_reached",
            f"The Kaplan-Meier curve never reaches {wording.level(above)}, so nothing was cut.",
        )
    cut, below = row["cut_quantile"] or 1.0, config.censor_below_quantile or 0.0
    if group.as_rounded:
        width, other = group.as_rounded.width, group.as_rounded.estimate
        first = row["percentiles"][0]
        corrected = wording.number(other.lifetime.values_at(np.array([first["probability"]]))[0], 4)
        yield warning(
            "ties_at_cut",
            "Values tie at the cut, which biases the fit. If they were rounded to "
            f"{width:.6g}, the {wording.percentile(first['probability'])} is {corrected}. The "
            "one-sided bounds allow for that.",
            Remedy("To correct the rest, state the rounding.", {"rounding": float(f"{width:.6g}")}),
        )
    if outside := [p for p in config.probabilities if not below <= p <= cut]:
        yield warning(
            "in_censored_part",
            f"The {wording.percentile(outside[0])} lies among the values that were censored, "
            "so the fit does not follow the data there.",
            Remedy(
                "Move the cut.",
                keys=("censor_below_quantile" if outside[0] < below else upper_cut_key(config),),
            ),
        )
    if config.prior:
        fitted = (
            group.estimate.lifetime.values_at(np.array([config.prior.probability]))[0],
            1 / group.estimate.sigma,
        )
        for name, value, given in zip(
            ("percentile", "shape"),
            fitted,
            (config.prior.percentile, config.prior.shape),
            strict=True,
        ):
            if not given.range[0] <= value <= given.range[1]:
                yield warning(
                    f"prior_conflict_{name}",
                    f"The data put the {name} at {wording.number(value, 4)}, outside its "
                    "prior’s range. The Bayesian intervals follow the prior more than the data.",
                )
