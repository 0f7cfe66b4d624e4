"""The table of commands names its functions as text, which no type checker follows."""

from pkgutil import resolve_name
from typing import Literal, get_args, get_type_hints

import pytest
from matplotlib.figure import Figure

from riskpred.analyses.request import Request
from riskpred.commands import COMMANDS


@pytest.mark.parametrize("command", COMMANDS, ids=lambda command: command.name)
def test_a_command_names_a_function_from_a_request_to_its_result(command):
    assert get_type_hints(command.load()) == {
        "request": Request,
        "return": resolve_name(command.result),
    }
    assert callable(command.load_in_worker())


@pytest.mark.parametrize("command", COMMANDS, ids=lambda command: command.name)
def test_a_command_names_functions_that_take_its_own_document(command):
    own = get_type_hints(resolve_name(command.result).to_dict)["return"]
    assert get_type_hints(own)["command"] == Literal[command.name]
    names = (command.tables, command.pages, command.workbook_terms, command.lines)
    for function in (*map(resolve_name, names), *resolve_name(command.figures).values()):
        taken = get_type_hints(function, localns={"Figure": Figure})["document"]
        assert own in (taken, *get_args(taken)), function
