"""The words and tables of an assessment's report."""

from riskpred.report import blocks, field_words
from riskpred.report.blocks import Block, Pages, figure, heading, note, table, text
from riskpred.report.reconciliation import provenance
from riskpred.results import wording
from riskpred.results.document import Document
from riskpred.results.wording import duration, exact, expected, interval, number, percent

MOST_BATCHES = 40


def pages(document: Document) -> Pages:
    details = [*_forecast(document), *_data(document), *_fit(document), *_checks(document)]
    return Pages(
        field_words.subtitle(document, "Field risk assessment"),
        _summary(document),
        details + provenance(document),
    )


def _summary(document: Document) -> list[Block]:
    unit, last, data = document["time_unit"], document["forecast"][-1], document["data"]
    level = wording.level(document["level"])
    sentence = (
        f"Expect about {expected(last['expected'])} more failure reports in the next "
        f"{field_words.ahead(last, unit)}; the {level} prediction interval is "
        f"{interval(last['calibrated'])}, and the planning bound is "
        f"{exact(last['planning_bound'])}."
    )
    horizons = [
        [
            field_words.ahead(row, unit),
            expected(row["expected"]),
            interval(row["calibrated"]),
            exact(row["planning_bound"]),
        ]
        for row in blocks.spread_rows(document["forecast"], 5)
    ]
    return [
        blocks.lead(sentence),
        blocks.facts(
            (
                exact(data["units"]),
                "units shipped" if document["config"]["model"]["sales_lag"] else "units sold",
            ),
            (exact(data["failures"]), "failures reported"),
            (exact(round(document["fleet"]["in_service"])), "still in service (estimated)"),
        ),
        figure("forecast"),
        table(
            ["Further reports within", "Expected", f"{level} interval", "Planning bound"], horizons
        ),
        field_words.assumptions_table(document),
        note(
            "The interval and the bound cover chance and the estimated parameters. They do not "
            "cover the assumptions: if those are wrong, the count can fall outside. The planning "
            "bound is the larger of two methods’ upper ends, and is the number to plan for."
        ),
        *blocks.cautions(document),
    ]


def _forecast(document: Document) -> list[Block]:
    unit, level = document["time_unit"], wording.level(document["level"])
    return [
        heading("Forecast in detail"),
        text(
            f"Three {level} intervals for the further reports. The calibrated one is the "
            "prediction interval; far ahead it tends to be too low. The integrated one averages "
            "over all parameters that fit the data. The plug-in one treats the estimates as exact; "
            "it is too narrow, and is shown only for comparison with other tools."
        ),
        field_words.intervals_table(blocks.spread_rows(document["forecast"], 12), unit),
        figure(
            "periods",
            "Reports in each step of the forecast. Every step has its own interval; they do not "
            "add up to the cumulative one.",
        ),
    ]


def _data(document: Document) -> list[Block]:
    data, fleet = document["data"], document["fleet"]
    said = f"{wording.counted(data['failures'], 'failure')} among {exact(data['units'])} units."
    if fleet["failed_unreported"]:
        hidden = expected(fleet["failed_unreported"])
        said += f" Failures so far with no report are estimated at {hidden}."
    if document["diagnostics"]["events"]["calendar"]:
        caption = "Each line runs from a batch’s start to the freeze."
        if data["batches"] > len(document["diagnostics"]["events"]["lines"]):
            caption += " A label such as +6 adds the next six batches to the line."
    else:
        caption = "Each line is a group of units, drawn up to its age."
    found = [
        heading("The data"),
        text(said),
        figure("events", f"{caption} Marks are failures; larger marks stand for more."),
    ]
    if document["diagnostics"]["raw_delay"]:
        caption = (
            "Recent failures with long delays are not on file yet, so the raw delays are too "
            "short. The model uses the corrected ones, and takes them as known."
        )
        found.append(figure("delay", caption))
    return found


def _fit(document: Document) -> list[Block]:
    fit, unit = document["fit"], document["time_unit"]
    found = [
        heading("The fitted failure distribution"),
        text(
            f"{wording.capitalised(wording.family(fit['distribution']))} distribution, by maximum "
            f"likelihood, with ages in {wording.plural(unit)}. Log-likelihood "
            f"{fit['log_likelihood']:,.3f}, AIC {fit['aic']:,.2f}. With few failures, trust the "
            "profile intervals over Wald’s."
        ),
        field_words.parameters_table(fit, 0.95),
    ]
    if document["life"]:
        lives = len(document["config"]["forecast"]["life"]["probabilities"])
        rows = [
            [
                f"Age by which {wording.level(x['probability'])} fail",
                "never" if x["age"] is None else duration(x["age"], unit, number),
                interval(x["profile"], number),
            ]
            for x in document["life"][:lives]
        ] + [
            [
                f"Share failing by {duration(x['age'], unit)}",
                percent(x["probability"]),
                interval(x["profile"], percent),
            ]
            for x in document["life"][lives:]
        ]
        found.append(table(["If no unit retired", "Estimate", "95% profile"], rows))
    retires = document["diagnostics"]["fraction"]["with_retirement"] is not None
    return [
        *found,
        figure(
            "fraction_failing",
            "The share of units that fail by each age."
            + retires * " Retirement removes units before they can fail.",
        ),
        figure(
            "likelihood",
            "Parameters that fit the data, as likelihood confidence regions. The data fix the "
            "share that fails at an observed age far better than they fix the scale.",
        ),
    ]


def _checks(document: Document) -> list[Block]:
    bootstrap, batches = document["bootstrap"], document["batches"]
    found = [
        heading("Does the model fit?"),
        figure(
            "probability_plot",
            "The points assume no failure distribution, and are adjusted for any retirement and "
            "delay. They should follow the line. The band is pointwise, and for the line alone.",
        ),
        figure("reports_over_time", "Cumulative reports on file, beside what the fit expects."),
    ]
    if batches:
        found.append(
            figure("reports_by_batch", "Each batch’s reports, beside what the fit expects.")
        )
        shown = batches
        if len(batches) > MOST_BATCHES:
            shown = sorted(batches, key=lambda row: row["expected_so_far"] - row["reports"])[:15]
            found.append(note("The 15 batches furthest above expectation; batches.csv has all."))
        rows = [
            [
                x["batch"],
                exact(x["units"]),
                exact(round(x["reports"], 1)),
                expected(x["expected_so_far"]),
                expected(x["expected"]),
            ]
            for x in shown
        ]
        found.append(
            table(["Batch", "Units", "Reports", "Expected so far", "Expected to come"], rows)
        )
    return [
        *found,
        heading("The bootstrap"),
        figure(
            "bootstrap",
            f"{bootstrap['replicates']:,} refits with random weights on the units, of which "
            f"{bootstrap['failed']:,} failed to converge. Left: the first few hundred estimates. "
            "Right: the count that each refit expects at the horizon, without the extreme 1%.",
        ),
    ]
