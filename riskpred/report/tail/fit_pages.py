"""The pages of a tail analysis on each group's fit, and its uncertainty."""

from typing import Literal

from riskpred.report.blocks import Block, figure, heading, in_parts, note, table, text
from riskpred.report.parameters import parameters_table
from riskpred.report.tail.check_pages import fit_test
from riskpred.report.tail.words import (
    MOST_GROUPS_SHOWN,
    censored_by_cut,
    measure,
)
from riskpred.results import wording
from riskpred.results.config import tail_config
from riskpred.results.tail.group import GroupSection, PercentileRow, RankingRow
from riskpred.results.tail.percentiles import TailDocument
from riskpred.results.wording import exact, interval, percentile

Method = Literal[
    "profile",
    "wald",
    "bootstrap_t",
    "bootstrap_percentile",
    "bayesian",
    "nonparametric",
    "nonparametric_bootstrap_t",
    "nonparametric_bootstrap_percentile",
]
METHOD_NAMES: dict[Method, str] = {
    "profile": "Profile likelihood",
    "wald": "Wald",
    "bootstrap_t": "Bootstrap-t",
    "bootstrap_percentile": "Bootstrap percentile",
    "bayesian": "Bayesian",
    "nonparametric": "No model: ranks",
    "nonparametric_bootstrap_t": "No model: bootstrap-t",
    "nonparametric_bootstrap_percentile": "No model: bootstrap percentile",
}
PERCENTILES_ACROSS = 4


def fits(document: TailDocument) -> list[Block]:
    config = tail_config(document)
    not_all = ""
    if len(document["groups"]) > MOST_GROUPS_SHOWN:
        not_all = f" The first {MOST_GROUPS_SHOWN} groups are drawn."
    found = [
        heading("Does the distribution fit?"),
        figure(
            "tail_probability",
            "The fit should follow the filled points; hollow ones were censored. The bands assume "
            f"no distribution: a fit that leaves the simultaneous one is in doubt there.{not_all}",
        ),
    ]
    for group in document["groups"]:
        found += _group(document, group)
    source = "fit" if config.bootstrap == "parametric" else "rows"
    found += [
        heading("The bootstrap"),
        figure(
            "tail_bootstrap",
            f"{config.replicates:,} samples, drawn from the {source}, each cut and fitted anew. "
            f"Lines mark the estimates.{not_all}",
        ),
    ]
    if config.prior:
        found += [heading("Prior and posterior"), figure("tail_beliefs", not_all.strip())]
    if any(own["plane"] for own in document["diagnostics"]["groups"][:MOST_GROUPS_SHOWN]):
        said = (
            "Points are drawn from the prior and from the posterior. The contours show what the "
            "data alone support. If they lie away from the prior’s points, the prior and the data "
            "disagree."
        )
        found.append(figure("tail_plane", said + not_all))
    return found


def _group(document: TailDocument, group: GroupSection) -> list[Block]:
    name = "The fit"
    if len(document["groups"]) > 1:
        name = f"Group {wording.shortened(group['name'], 60)}"
    said = (
        f"{wording.capitalised(wording.family(group['fit']['distribution']))} distribution, with "
        f"{exact(group['kept'])} of {exact(group['n'])} values exact. Censored by the cut: "
        f"{censored_by_cut(group)}."
    )
    if group["posterior_shape"]:
        shapes = interval(group["posterior_shape"], measure)
        said += f" The shape’s {wording.level(document['level'])} posterior interval is {shapes}."
    found = [
        heading(name),
        text(said),
        *fit_test(group),
        parameters_table(group["fit"], document["level"]),
    ]
    for rows in in_parts(group["percentiles"], PERCENTILES_ACROSS):
        found.append(_every_method(document, rows))
    if any(min(p, 1 - p) * group["n"] < 5 for p in tail_config(document).probabilities):
        found.append(
            note(
                "The bootstraps with no model miss often if under five values lie beyond a "
                "percentile."
            )
        )
    return found + _ranking(group)


def _every_method(document: TailDocument, rows: list[PercentileRow]) -> Block:
    body = [
        ["Estimate", *(measure(row["estimate"]) for row in rows)],
        ["Estimate with no model", *(measure(row["empirical"]) for row in rows)],
    ]
    for method, name in METHOD_NAMES.items():
        if method != "bayesian" or tail_config(document).prior:
            body.append([name, *(interval(row[method], measure) for row in rows)])
    level = wording.level(document["level"])
    return table([f"{level} intervals", *(percentile(row["probability"]) for row in rows)], body)


def _ranking(group: GroupSection) -> list[Block]:
    uncut = {row["distribution"]: row for row in group["ranking_uncut"]}
    header = ["Least AIC first", "Log-likelihood", "AIC", "Log-lik., no cut", "AIC, no cut"]
    rows = [
        [
            wording.capitalised(wording.family(row["distribution"])),
            *_scores(row),
            *_scores(uncut[row["distribution"]]),
        ]
        for row in group["ranking"]
    ]
    said = "AIC compares only fits with the same cut."
    if reasons := dict.fromkeys(row["error"] for row in group["ranking"] if row["aic"] is None):
        said += f" A family with a dash has no fit: {'; '.join(reasons)}."
    return [table(header, rows), note(said)]


def _scores(row: RankingRow) -> list[str]:
    return [wording.fixed(x, 2) for x in (row["log_likelihood"], row["aic"])]
