"""The config of one part of a book, as text that the forms can edit and a project can hold."""

from functools import lru_cache
from typing import Any

from riskpred.analyses import run
from riskpred.analyses.field.portfolio.alone import config_to_assess
from riskpred.analyses.request import Request
from riskpred.app import config_file
from riskpred.app.comparing import leaves
from riskpred.app.config_file import NULL, Key, value_at
from riskpred.app.projects import Project
from riskpred.app.readiness import fingerprint
from riskpred.config.field import FieldConfig
from riskpred.runtime.process import one_thread


def text_of_part(project: Project, part: str) -> str:
    """The project's config, changed so that it keeps this part's rows and has its own model."""
    book = run.read_config(FieldConfig, project.config_path)
    changes = _changes(project, part, fingerprint(book))
    return config_file.edited(project, config_file.text(project), changes)


@lru_cache(maxsize=16)
def _changes(project: Project, part: str, inputs: str) -> dict[Key, Any]:
    """`inputs` only tells the cache when the config or a file has changed."""
    with one_thread():
        own = run.resolved(config_to_assess(Request(project.config_path, part=part)))
    book = run.resolved(run.read_config(FieldConfig, project.config_path))
    differing = {key: value for key, value in leaves(own) if value != value_at(book, key)}
    changes = {key: NULL if value is None else value for key, value in differing.items()}
    return changes | {("portfolio",): None}
