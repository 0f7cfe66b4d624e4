"""The pages of an assessment that ask whether its model fits."""

from riskpred.report.blocks import Block, figure, heading, table, text
from riskpred.report.field.assess.family_pages import families
from riskpred.report.field.ranges import is_range
from riskpred.report.field.worked_out import counts_repeats
from riskpred.results import wording
from riskpred.results.config import field_config
from riskpred.results.field.assess import AssessDocument, ModelTests
from riskpred.results.wording import expected, number


def checks(document: AssessDocument) -> list[Block]:
    return [
        heading("Does the model fit?"),
        *agreement(document),
        *families(document),
        *([] if counts_repeats(document) else _comparison(document)),
        *_bootstrap(document),
    ]


def _bootstrap(document: AssessDocument) -> list[Block]:
    if not document["diagnostics"]["bootstrap"]:  # ranges have no use for it
        return []
    bootstrap = document["bootstrap"]
    weighted = "claims" if counts_repeats(document) else "units"
    return [
        heading("The bootstrap"),
        figure(
            "bootstrap",
            f"{bootstrap['replicates']:,} refits with random weights on the {weighted}, of which "
            f"{bootstrap['failed']:,} failed to converge. Left: the first few hundred estimates. "
            "Right: the count that each refit expects at the horizon, without the extreme 1%.",
        ),
    ]


def agreement(document: AssessDocument) -> list[Block]:
    tested = _verdicts(document["tests"])
    name, points = "probability_plot", "The points"
    if counts_repeats(document):
        name, points = "mean_count", "The mean cumulative count. The points"
    return [
        figure(
            name,
            f"{points} assume no failure distribution, and are adjusted for any retirement and "
            "delay. They should follow the line. The band is pointwise, and for the line alone.",
        ),
        figure(
            "reports_over_time",
            f"Cumulative reports on file, beside what the fit expects. {tested}",
        ),
    ]


def _verdicts(tests: ModelTests) -> str:
    verdicts = []
    if by_age := tests["fit_by_age"]:
        verdicts.append(f"by age, {wording.p_value(by_age['p_value'])}")
    if by_period := tests["fit_by_period"]:
        verdicts.append(f"by calendar period, {wording.p_value(by_period['p_value'])}")
    if not verdicts:
        return "The failures are too few, or too coarsely timed, for a test of agreement."
    return (
        f"Tests of agreement: {'; '.join(verdicts)}. A small p is evidence of misfit; a large one "
        "does not prove the model right at ages not yet seen."
    )


def _comparison(document: AssessDocument) -> list[Block]:
    if is_range(field_config(document).model.failure.defective_fraction):
        return []
    title = heading("A few defective units, or all of them?")
    if not (found := document["comparison"]):
        return [
            title,
            text("These data support only one of the two models, so cannot compare them."),
        ]
    rows = [
        [
            label,
            wording.percent(x["defective_fraction"]),
            number(x["shape"]),
            wording.fixed(x["log_likelihood"], 3),
            expected(x["expected"]),
        ]
        for label, x in (
            ("Fraction fixed", found["plain"]),
            ("Fraction estimated", found["defective"]),
        )
    ]
    return [
        title,
        text(
            "The likelihood-ratio test of the fixed fraction gives "
            f"{wording.p_value(found['p_value'])}."
        ),
        table(["Model", "Can fail", "Shape 1/σ", "Log-likelihood", "Further reports"], rows),
    ]
