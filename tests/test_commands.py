"""The table of commands names its functions as text, which no type checker follows."""

from typing import get_type_hints

import pytest

from riskpred.analyses.commands import COMMANDS, Request
from riskpred.analyses.result import TYPES


@pytest.mark.parametrize("command", COMMANDS, ids=lambda command: command.name)
def test_a_command_names_a_function_from_a_request_to_its_result(command):
    assert get_type_hints(command.load()) == {"request": Request, "return": TYPES[command.name]}
    assert callable(command.load_in_worker())
