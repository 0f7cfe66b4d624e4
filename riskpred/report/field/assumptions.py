"""The table of the model's parts, with whether each was assumed or estimated."""

from riskpred.config.field import Failure, Variation, Wait, spread
from riskpred.config.usage import Usage
from riskpred.report import blocks
from riskpred.report.blocks import Block
from riskpred.report.field.variation import EFFECT_NAMES, effect_name, variation_asked
from riskpred.report.field.words import chosen_rows, counts_repeats, steady_family, usage_of
from riskpred.report.reconciliation import NEVADA_AGES
from riskpred.results import wording
from riskpred.results.common import FitSection, Parameter
from riskpred.results.config import field_config
from riskpred.results.field.assess import AssessDocument
from riskpred.results.field.life_unit import life_scale
from riskpred.results.field.ranges import basis, is_range, number_or_range
from riskpred.results.field.sections import DelayRow, FieldDocument, LateReports
from riskpred.results.wording import duration, exact, number

WAIT_BASIS = {"stated": "assumed", "dates": "estimated", "inferred": "inferred"}
STEADY_RATE = "steady over time, and the same for all units of one age"


def assumptions_table(
    document: FieldDocument,
    delay: list[DelayRow] | None,
    late: LateReports | None = None,
    assessed: AssessDocument | None = None,
) -> Block:
    """The table of the model's parts, each with its basis.

    `delay` and `late` are the result's sections, if it has them. `assessed` is the same result if
    it is of one fit, whose findings the table can then give.
    """
    unit = document["time_unit"]
    model = field_config(document).model
    failure, (scale, life_unit) = model.failure, life_scale(document)
    name = "Use at failure" if scale == "use" else "Failure ages"
    rows = [[name, *_failure_ages(document, assessed)]]
    # With variation the fit is the steady model's, and the forecast does not rest on it.
    if assessed and assessed["fit"] and not assessed["variation"]:
        estimates = _estimates(failure, assessed["fit"], scale, life_unit)
        rows.append(["Its parameters", estimates, "estimated"])
    rows.append(["Failure rate", *_rate(document, assessed)])
    retirement, its_basis = _retirement(document, assessed)
    if counts_repeats(document):
        rows.append(
            ["Repeats", "every claim counts; a repair leaves the unit as it was", "assumed"]
        )
    if assessed and assessed["diagnostics"]["retires_from_freeze"]:
        retirement += "; it starts at the freeze, as the data show the removals until then"
    rows.append(["Retirement", retirement, its_basis])
    if usage := usage_of(document):
        rows.append(["Usage", _usage(usage, unit), basis(usage.rate.mean)])
    rows.append(["Reporting delay", *_delay(document, delay, late, assessed)])
    if lag := document["worked_out"]["sales_lag"]:
        its_basis = "assumed" if lag["basis"] == "stated" else "estimated"
        rows.append(["Sales lag", _mean_wait(lag["mean"], unit), its_basis])
    for account in document["inputs"]:
        if account["ages"]:
            said = f"periods of {account['period']}; {NEVADA_AGES[account['ages']]}"
            rows.append(["Nevada ages", said, "assumed"])
    rows += _others(document)
    if chosen := chosen_rows(document):
        rows.append(["Only rows with", wording.shortened("; ".join(chosen), 80), "chosen"])
    return blocks.table(["Assumptions", "", "Basis"], rows, words=3)


def _delay(
    document: FieldDocument,
    delay: list[DelayRow] | None,
    late: LateReports | None,
    assessed: AssessDocument | None,
) -> tuple[str, str]:
    """The reporting delay in words, and its basis."""
    given, unit = field_config(document).model.delay, document["time_unit"]
    source, mean = document["worked_out"]["delay"], None
    if delay is not None:
        mean = sum(row["delay"] * row["probability"] for row in delay)
    elif source == "stated":
        pmf = spread(given.pmf or {}) if isinstance(given, Wait) else {}
        mean = sum(wait * share for wait, share in pmf.items())
    if late:
        mean = late["mean_delay"]
    elif source == "inferred" and (assessed or not variation_asked(document)):
        source, mean = "stated", 0.0
    return _mean_wait(mean, unit), WAIT_BASIS[source]


def _mean_wait(mean: float | None, unit: str) -> str:
    if mean is None:
        return "as the data show"
    return f"mean {duration(mean, unit, lambda x: number(x, 2))}" if mean else "none"


def _rate(document: FieldDocument, assessed: AssessDocument | None) -> tuple[str, str]:
    """How the failure rate may vary, in words, and its basis."""
    asked = variation_asked(document)
    if asked is None:
        return STEADY_RATE, "assumed"
    if assessed is None:
        return _varying(_effects_asked(asked), asked, ", as far as the data allow")
    if variation := assessed["variation"]:
        return _varying([effect_name(effect) for effect in variation["effects"]], asked)
    return STEADY_RATE, "assumed"


def _effects_asked(asked: Variation) -> list[str]:
    switches = {
        EFFECT_NAMES["build"]: asked.build,
        EFFECT_NAMES["calendar"]: asked.calendar,
        EFFECT_NAMES["season"]: asked.season,
        EFFECT_NAMES["age"]: asked.age,
    }
    columns = [wording.shortened(column, 30) for column in asked.by]
    return columns + [name for name, on in switches.items() if on]


def _varying(names: list[str], asked: Variation, limit: str = "") -> tuple[str, str]:
    said = []
    if names:
        said.append(f"may vary by {wording.listed(names)}{limit}")
    if asked.changes:
        said.append(wording.counted(len(asked.changes), "stated change"))
    return ("; ".join(said), "estimated") if said else (STEADY_RATE, "assumed")


def _failure_ages(document: FieldDocument, assessed: AssessDocument | None) -> tuple[str, str]:
    """The distribution of failure ages in words, and its basis."""
    given, weights = field_config(document).model.failure, document["worked_out"]["families"]
    said = [f"{wording.capitalised(wording.family(steady_family(document)))} distribution"]
    its_basis = basis(given.shape, given.sigma, given.defective_fraction)
    is_open = given.distribution == "auto" and not (given.shape or given.sigma)
    if len(weights) > 1:
        shares = [f"{wording.family(name)} ({weight:.0%})" for name, weight in weights.items()]
        said, its_basis = [f"{wording.listed(shares)}, weighed by their fit"], "estimated"
    elif is_open and assessed is None and variation_asked(document):
        said, its_basis = ["Weibull and lognormal, weighed by their fit"], "estimated"
    if given.shape:
        said.append(f"shape {number_or_range(given.shape)}")
    elif given.sigma:
        said.append(f"σ {number_or_range(given.sigma)}")
    fraction = given.defective_fraction
    if fraction != "estimate" and fraction != 1:
        said.append(f"{number_or_range(fraction, wording.level)} of units can fail")
    return ", ".join(said), its_basis


def _estimates(given: Failure, fit: FitSection, scale: str, unit: str) -> str:
    parameters = fit["parameters"]
    if "shape" in parameters:
        width = f"shape {_value(parameters['shape'])}"
        location = f"scale {_value(parameters['scale'])} {wording.plural(unit)}"
    else:
        width = f"σ {_value(parameters['sigma'])}"
        location = f"μ {_value(parameters['mu'])} (of log {scale})"
    stated = given.shape or given.sigma
    has_failures = fit["log_likelihood"] is not None
    width_is_fixed = stated and not (is_range(stated) and has_failures)
    said = [location] if width_is_fixed else [width, location]
    if is_range(stated) and not has_failures:
        said = [f"{location}, for a central shape"]
    if "defective_fraction" in parameters:
        share = parameters["defective_fraction"]["estimate"]
        said.append(f"{wording.percent(share)} of units can fail")
    return ", ".join(said)


def _value(parameter: Parameter) -> str:
    if parameter["estimate"] is None:
        return f"at least {number(parameter['profile'][0])}"
    return number(parameter["estimate"])


def _retirement(document: FieldDocument, assessed: AssessDocument | None) -> tuple[str, str]:
    """The distribution of retirement ages in words, and its basis."""
    given, unit = field_config(document).model.retirement, document["time_unit"]
    if given is None:
        until = "" if counts_repeats(document) else " until they fail"
        return f"none: units stay in service{until}", "assumed"
    name = wording.capitalised(wording.family(given.distribution))
    if given.mean is None:
        if assessed and (found := assessed["retirement"]):
            name += (
                f", mean {duration(found['mean'], unit, number)}, shape {number(found['shape'])}; "
                f"{exact(found['retired'])} of {wording.counted(found['units'], 'unit')} seen to "
                "retire"
            )
        return name, "estimated"
    width = (
        f"shape {number_or_range(given.shape)}"
        if given.shape
        else f"sd {number_or_range(given.sd or 0)}"
    )
    mean = f"{number_or_range(given.mean)} {unit if given.mean == 1 else wording.plural(unit)}"
    return f"{name}, mean {mean}, {width}", basis(given.mean, given.shape, given.sd)


def _usage(given: Usage, time_unit: str) -> str:
    rate, per = given.rate, f"{wording.plural(given.unit)} per {time_unit}"
    said = f"{number_or_range(rate.mean)} {per}" if rate.mean else per
    if rate.sample:
        said += ", varying as in a sample" if rate.mean else " as in a sample"
    else:
        said += f", sd {exact(rate.sd)}" if rate.sd else " for every unit"
    return f"{said}; it drives {wording.listed(given.drives) or 'neither failure nor retirement'}"


def cover_in_words(document: FieldDocument) -> str:
    """Which failures bring no report, so far and from the freeze on. Empty if all bring one."""
    config, unit = field_config(document), document["time_unit"]
    usage, ahead = config.model.usage, config.forecast

    def ends(age: str, limit: float | None) -> str:
        use = duration(limit, usage.unit) if limit and usage else ""
        return " or ".join(filter(None, (age, use)))

    age = duration(config.model.warranty, unit) if config.model.warranty else ""
    if any("warranty" in account["columns"] for account in document["inputs"]):
        age = "their batch’s warranty"
    limit = usage.limit if usage else None
    past = ends(age, limit)
    future = ends(duration(ahead.warranty, unit) if ahead.warranty else age, ahead.limit or limit)
    if future == past:
        return f"no reports of failures after {past}" if past else ""
    so_far = f"after {past} so far, and " if past else ""
    return f"no reports of failures {so_far}after {future} from the freeze on"


def _others(document: FieldDocument) -> list[list[str]]:
    """The rows of the assumptions that only some configs make."""
    config, unit = field_config(document), document["time_unit"]
    rows = []
    if (reported := config.model.reported_fraction) != 1:
        share = number_or_range(reported, wording.level)
        rows.append(["Reporting", f"{share} of failures are reported", basis(reported)])
    if cover := cover_in_words(document):
        rows.append(["Warranty", cover, "assumed"])
    if future := sum(spread(config.forecast.future_units).values()):
        rows.append(["Sales to come", f"{exact(future)} future units", "assumed"])
    if harm := config.harm:
        said, chances = [], []
        if chance := harm.probability:
            said.append(f"{number_or_range(chance, wording.level)} of failures cause harm")
            chances.append(chance)
        for name, scenario in harm.scenarios.items():
            if steps := scenario.steps or ([scenario.probability] if scenario.probability else []):
                share = " × ".join(number_or_range(x, wording.level) for x in steps)
                said.append(f"{wording.shortened(name, 30)} in {share} of failures")
                chances += steps
        if said:
            rows.append(["Harm", "; ".join(said), basis(*chances)])
        if life := harm.service_life:
            rows.append(["Service life", duration(life, unit), "assumed"])
    return rows
