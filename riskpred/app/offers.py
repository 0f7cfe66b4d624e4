"""Which analyses suit a project's data and settings."""

from dataclasses import dataclass, field

from riskpred import boundary
from riskpred.app import config_file, projects
from riskpred.app.assumptions import saving
from riskpred.app.assumptions.fields import Field, Form
from riskpred.app.assumptions.problems import worded
from riskpred.app.projects import Project
from riskpred.app.readiness import Readiness
from riskpred.commands import BY_NAME
from riskpred.config.messages import open_questions
from riskpred.errors import InputError
from riskpred.notices import Notice
from riskpred.yaml_values import inline

OF_FIELD_DATA = ("assess", "portfolio", "sweep", "backtest", "coverage")
# What the user must do before a command can run, and the field for it
NEEDS = {"sweep": ("choose what to vary", "sweep.grid")}


@dataclass(frozen=True)
class Offer:
    name: str
    title: str
    summary: str
    refusals: list[str] = field(default_factory=list)  # why it does not suit the project
    needs: tuple[str, Field] | None = None

    @property
    def can_run(self) -> bool:
        return not self.refusals and not self.needs


@dataclass(frozen=True)
class Offers:
    all: list[Offer]  # the usual one first; none if the project has no data
    faults: list[Notice]  # errors and open questions, which keep them all from running
    ready: Readiness
    form: Form

    @property
    def runnable(self) -> list[Offer]:
        return [] if self.faults else [x for x in self.all if x.can_run]

    def switched_off(self, command: str) -> dict[str, str]:
        """The settings that this command is run without: `key=value`, by the field's label."""
        settings = self.ready.set_aside.get(command, {})
        return {self.form.name_of(key): f"{key}={inline(x)}" for key, x in settings.items()}


def offers_of(project: Project) -> Offers:
    """This reads the project's data, unless nothing has changed since it last did."""
    if (kind := project.kind) is None:
        return Offers([], [], Readiness(), Form({}))
    try:
        projects.check_confined(project)
        with boundary.within(project.folder.parent):
            marked = saving.effective(project, config_file.text(project))
            form = Form(saving.as_suggested(marked))
            ready = saving.checked(form.tree)
        faults = [*open_questions(marked, form.name_of), *ready.faults]
    except InputError as error:
        form, ready, faults = Form({}), Readiness(), list(error.problems)
    if kind != "field":
        return Offers(
            [Offer(kind, BY_NAME[kind].title, BY_NAME[kind].summary)], faults, ready, form
        )
    is_of_safety = bool(form.tree.get("harm") or form.tree.get("recall"))
    has_priced_parts = ready.parts > 1 and ready.has_costs
    is_book = form.tree.get("portfolio") is not None or (has_priced_parts and not is_of_safety)
    names = sorted(OF_FIELD_DATA, key=lambda name: not (is_book and name == "portfolio"))
    return Offers([_offer(name, form, ready, is_book) for name in names], faults, ready, form)


def _offer(name: str, form: Form, ready: Readiness, is_book: bool) -> Offer:
    title, summary = BY_NAME[name].title, BY_NAME[name].summary
    refusals = [worded(x, form)[0] for x in ready.refusals.get(name, [])]
    if name == "assess" and ready.parts > 1:
        title += " of all parts as one"
    if name != "portfolio" and ready.parts > 1:
        summary += " It takes the claims of all parts as one, so its totals are not a portfolio’s."
    if (
        name == "portfolio"
        and ready.was_read
        and not (is_book or ready.parts > 1 or ready.has_costs)
    ):
        refusals = ["The claims name no parts, and have no costs."]
    if name in NEEDS and not form.tree.get(name) and not refusals:
        need, key = NEEDS[name]
        return Offer(name, title, summary, needs=(need, form.fields[key]))
    return Offer(name, title, summary, refusals)
