"""Saving a config only if the change brings no problem, and saying whether it will then run."""

from dataclasses import dataclass, field

from riskpred import boundary
from riskpred.analyses.check import run_check
from riskpred.app import config_file
from riskpred.app.assumptions_form import as_suggested, effective
from riskpred.app.assumptions_sections import Form, schema_of
from riskpred.app.projects import Project
from riskpred.config.base import validate
from riskpred.config.unconfirmed import open_questions
from riskpred.errors import InputError, NoEstimateError
from riskpred.notices import Notice


@dataclass(frozen=True)
class Check:
    of_config: list[Notice] = field(default_factory=list)
    of_data: list[Notice] = field(default_factory=list)
    waits: bool = False  # for an answer to a question, or for data that support an estimate

    @property
    def problems(self) -> list[Notice]:
        return self.of_config + self.of_data


def save(project: Project, old: str, new: str, in_labels: bool = True) -> bool:
    """Replace the old text, and say whether the new will run. A refusal is an InputError.

    Faults that the data had already must not keep assumptions from being saved. The caller holds
    `config_file.EDITING`.
    """
    after = _check(project, new, in_labels)
    if after.problems:
        before = _check(project, old, in_labels)
        known = {(x.place.key, x.finding) for x in before.problems}
        suspects = after.of_config if before.problems else after.problems
        if brought := [x for x in suspects if (x.place.key, x.finding) not in known]:
            raise InputError.of("\n".join(map(str, brought)), brought)
    if new != old:
        config_file.replace(project, new)
    return not after.problems and not after.waits


def _check(project: Project, written: str, in_labels: bool) -> Check:
    try:
        marked = effective(project, written)
        tree = as_suggested(marked)
        validate(schema_of(tree), tree, "config.yaml", Form(tree).name_of if in_labels else str)
    except InputError as error:
        return Check(list(error.problems))
    try:
        run_check(tree)
    except boundary.OutsideError:
        raise
    except InputError as error:
        of_data = [x for x in error.problems if (x.place.key or "data").split(".")[0] == "data"]
        return Check([x for x in error.problems if x not in of_data], of_data)
    except NoEstimateError:
        return Check(waits=True)  # the config is sound, and a run will say what the data lack
    return Check(waits=any(open_questions(marked)))
