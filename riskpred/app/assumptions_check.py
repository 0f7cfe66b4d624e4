"""What is wrong with a config that is about to be saved."""

from riskpred import boundary
from riskpred.analyses.check import run_check
from riskpred.app.assumptions_form import as_suggested, effective
from riskpred.app.projects import Project
from riskpred.config.base import Block, validate
from riskpred.config.field import FieldConfig
from riskpred.config.layers import Tree, is_of_strengths
from riskpred.config.tail import TailConfig, TailStudyConfig
from riskpred.errors import InputError, NoEstimateError
from riskpred.notices import Notice


def validated(tree: Tree) -> Block:
    schema: type[Block] = TailConfig if is_of_strengths(tree) else FieldConfig
    return validate(TailStudyConfig if "population" in tree else schema, tree, "config.yaml")


def new_problems(project: Project, old: str, new: str) -> list[Notice]:
    """Those that a change brings. Faults of the data must not keep assumptions from being saved."""
    found = _problems(project, new)
    if not found:
        return []
    known = {(problem.place.key, problem.finding) for problem in _problems(project, old)}
    return [problem for problem in found if (problem.place.key, problem.finding) not in known]


def _problems(project: Project, written: str) -> list[Notice]:
    try:
        tree = as_suggested(effective(project, written))
        validated(tree)
    except InputError as error:
        return list(error.problems)
    try:
        run_check(tree)
    except boundary.OutsideError:
        raise
    except InputError as error:
        return [x for x in error.problems if x.place.key and x.place.key.split(".")[0] != "data"]
    except NoEstimateError:
        pass  # the config is sound, and a run will say what the data lack
    return []
