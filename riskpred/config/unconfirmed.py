"""Keys that wait for the user's word: `CONFIRM freeze_date: 2025-06-30`, under their question.

The mark is on the key, so the value may be any YAML, and no schema can take the line for settled.
"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import takewhile
from pathlib import Path

from riskpred import limits
from riskpred.config.layers import Tree
from riskpred.config.messages import NameOf
from riskpred.config.yaml_io import place_of_key
from riskpred.errors import InputError, Problems
from riskpred.files import decode, read_bytes
from riskpred.notices import Notice, Place, quoted

MARK = "CONFIRM"
USERS_NAMES = ("where", "recall")  # their keys are columns and plans, which may be called anything


def refuse_unconfirmed(tree: Tree) -> None:
    problems = Problems()
    for problem in open_questions(tree):
        problems.add(problem)
    problems.raise_any()


def open_questions(block: Tree, name_of: NameOf = str, prefix: str = "") -> Iterator[Notice]:
    """One for each marked key. `name_of` gives what it calls a dotted key."""
    for key, value in block.items():
        if key.startswith(f"{MARK} "):
            dotted = prefix + key.removeprefix(MARK).strip()
            place = place_of_key(block, key).at_key(dotted)
            remedy = f"Write your answer after the colon, and delete the word {MARK}."
            if value is not None:
                remedy = (
                    f"Suggested: {quoted(value)}. Keep or correct it, and delete the word {MARK}."
                )
            message = f"{name_of(dotted)} is not confirmed. {_comment_above(place)}"
            yield replace(
                Notice.at(place, message.strip(), remedy, code="unconfirmed"), kind="question"
            )
        elif isinstance(value, dict) and key not in USERS_NAMES:
            yield from open_questions(value, name_of, f"{prefix}{key}.")


def _comment_above(place: Place) -> str:
    if place.file and place.line:
        with suppress(InputError):
            text, _ = decode(read_bytes(Path(place.file), place, limits.YAML_BYTES, ""), place)
            above = [line.strip() for line in text.splitlines()[: place.line - 1]]
            comment = list(takewhile(lambda line: line.startswith("# "), reversed(above)))
            return " ".join(line[2:] for line in reversed(comment))
    return ""
