"""Remedies as buttons. A posted button only chooses among those that the server offers."""

import json
from collections.abc import Iterable

from riskpred.app import config_file, confine
from riskpred.app.data_config import Edits
from riskpred.errors import InputError
from riskpred.notices import NOWHERE, Notice, Remedy


def button_value(remedy: Remedy) -> str:
    """What the remedy's button posts; '' if it gets none, as when it would name a file."""
    settings = dict(remedy.settings)
    if not settings or confine.names_a_file(settings):
        return ""
    return json.dumps(settings, sort_keys=True)


def edits_for(posted: str, notices: Iterable[Notice]) -> Edits:
    """The edits of the remedy whose button was posted, if one of these notices has it."""
    for remedy in (remedy for notice in notices for remedy in notice.remedies):
        if posted and button_value(remedy) == posted:
            return {
                tuple(key.split(".")): config_file.NULL if value is None else value
                for key, value in remedy.settings.items()
            }
    raise InputError.about(
        NOWHERE, "That remedy does not fit these data.", "Choose one of those below."
    )
