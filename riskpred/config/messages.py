"""From a failed validation to notices that name the place, the value and the remedies."""

import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from itertools import takewhile
from pathlib import Path
from typing import Any, get_args

from pydantic import BaseModel, ValidationError

from riskpred import limits
from riskpred.config.layers import Tree, assign
from riskpred.config.yaml_io import place_of_key
from riskpred.errors import InputError, Problems
from riskpred.files import decode, read_bytes
from riskpred.notices import Notice, Place, Remedy, listed, quoted, suggestion

KeyPath = tuple[Any, ...]  # keys of blocks, and positions in lists
NameOf = Callable[[str], str]  # from a dotted key to what a message calls it, such as its label
ITSELF = ""  # in a validator's remedy, the key that is being validated


class Invalid(ValueError):
    """What a validator raises, since it does not know where in a config its value stands.

    The message follows the key's name: "is 7.", "has no rows.". The keys of the remedies start
    from the value that is being validated.
    """

    def __init__(self, message: str, *remedies: Remedy | str, code: str = "bad_value") -> None:
        super().__init__(message)
        self.message = message
        self.remedies = [Remedy(x) if isinstance(x, str) else x for x in remedies]
        self.code = code


def explained(
    failure: ValidationError, schema: type[BaseModel], tree: Tree, name: str, name_of: NameOf
) -> Iterator[Notice]:
    """Each of pydantic's errors in the user's terms. `name` is that of the config."""
    errors = failure.errors()
    for error in errors:
        path, invalid = error["loc"], _as_invalid(error, schema, tree)
        place = _place_of(tree, path, Place(name))
        key = ".".join(str(step) for step in path if step != "[key]")
        others = {other["loc"] for other in errors} - {path}
        remedies = [_tried(_under(key, x), schema, tree, others) for x in invalid.remedies]
        finding = f"{name_of(key) if key else 'the config'} {invalid.message}"
        yield Notice.at(place.at_key(key) if key else place, finding, *remedies, code=invalid.code)


def _under(key: str, remedy: Remedy) -> Remedy:
    """A validator's remedy, with its keys written out from the top of the config."""

    def whole(inner: str) -> str:
        return ".".join(filter(None, (key, inner)))

    settings = {whole(inner): value for inner, value in remedy.settings.items()}
    return replace(remedy, settings=settings, keys=tuple(map(whole, remedy.keys)))


def _tried(remedy: Remedy, schema: type[BaseModel], tree: Tree, others: set[KeyPath]) -> Remedy:
    """The remedy keeps its settings only if they leave no error but those at the other paths."""
    if not remedy.settings:
        return remedy
    for key, value in remedy.settings.items():
        tree = assign(tree, key, value)
    try:
        schema.model_validate(tree)
    except ValidationError as failure:
        if any(error["loc"] not in others for error in failure.errors()):
            return replace(remedy, settings={}, keys=(*remedy.settings, *remedy.keys))
    return remedy


def _place_of(tree: Any, path: KeyPath, place: Place) -> Place:
    """Where the deepest given key on the path was written."""
    for step in path:
        if isinstance(tree, dict) and step in tree:
            place = place_of_key(tree, step)
        elif not (isinstance(tree, list) and isinstance(step, int)):
            break
        tree = tree[step]
    return place


def _as_invalid(error: Mapping[str, Any], schema: type[BaseModel], tree: Tree) -> Invalid:
    kind = error["type"]
    if kind == "extra_forbidden":
        *parents, unknown = error["loc"]
        known = _keys(schema, tuple(parents))
        nearest = suggestion(str(unknown), known).strip()
        remedy = nearest or f"The keys here are {listed(known, 20)}."
        return Invalid("is not a known key.", remedy, code="unknown_key")
    if kind == "missing":
        return Invalid("is missing.", "Add it.", code="missing_key")
    if kind == "value_error":
        cause = error["ctx"]["error"]
        return cause if isinstance(cause, Invalid) else Invalid(str(cause))
    conversions = list(_conversions(error))
    if not _stands_alone(tree, error["loc"]):
        conversions = [Remedy(conversion.label) for conversion in conversions]
    return Invalid(f"is {quoted(error['input'])}.", _rule(error), *conversions)


def _stands_alone(tree: Any, path: KeyPath) -> bool:
    """Whether the value at fault is all that a key holds: no list's item, and no range's end."""
    for step in path:
        if not isinstance(tree, dict) or step not in tree:
            return False
        tree = tree[step]
    return not isinstance(tree, dict | list)


def _rule(error: Mapping[str, Any]) -> str:
    """In words, what the value must be."""
    kind = error["type"]
    bounds = error.get("ctx", {})
    if kind in ("model_type", "dict_type", "model_attributes_type"):
        return "Give a block of `key: value` lines, with a space after each colon."
    if kind == "list_type":
        return "Give a list, such as [1, 2]."
    if kind.startswith("float") or kind == "finite_number":
        return "Give a plain number, with a point for decimals and no unit or % sign."
    if kind.startswith("int"):
        return "Give a whole number, with no separators."
    if kind == "too_short":
        least = bounds["min_length"]
        return "Give at least one value." if least == 1 else f"Give {least} values."
    if bounds.get("ge") == 1e-30:
        return "It must be greater than 0."
    if "le" in bounds:
        return f"It must be at most {bounds['le']:,g}."
    if "lt" in bounds:
        return f"It must be less than {bounds['lt']:,g}."
    if "ge" in bounds:
        return f"It must be at least {bounds['ge']:,g}."
    return f"{error['msg'].replace('Input should', 'It must')}."


def _conversions(error: Mapping[str, Any]) -> Iterator[Remedy]:
    """Merely deleting a % sign, a unit or a comma may leave another number than was meant."""
    text, bounds = str(error["input"]), error.get("ctx", {})
    is_share = 0 < bounds.get("le", bounds.get("lt", 0)) <= 1
    if error["type"] in ("float_parsing", "int_parsing"):
        if percent := re.fullmatch(r"(\d+(?:[.,]\d+)?)\s*%", text):
            yield _as_share(float(percent[1].replace(",", ".")))
        elif re.fullmatch(r"[1-9]\d{0,2}(,\d{3}){1,10}", text):
            number = int(text.replace(",", ""))
            yield Remedy(f"If the comma marks thousands, write {number}.", {ITSELF: number})
        elif re.fullmatch(r"[\d.,]+\s*(h|d|w|mo|y|q)[a-z]*", text.lower()):
            yield Remedy("Convert a time to the config's time unit.")
    elif is_share and re.fullmatch(r"\d+\.?\d*", text) and 1 < float(text) <= 100:
        yield _as_share(float(text))


def _as_share(percent: float) -> Remedy:
    share = float(f"{percent / 100:.12g}")
    return Remedy(f"For {percent:g}%, write {share:.12g}.", {ITSELF: share})


def _keys(schema: type[BaseModel], path: KeyPath) -> list[str]:
    """The keys that the block at this path may have."""
    for step in path:
        if step in schema.model_fields:
            schema = next(_blocks(schema.model_fields[step].annotation), schema)
    return list(schema.model_fields)


def _blocks(annotation: Any) -> Iterator[type[BaseModel]]:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
    for argument in get_args(annotation):
        yield from _blocks(argument)


# --------------------------------------------------------------------------------------------------
# Keys that wait for the user's word: `CONFIRM freeze_date: 2025-06-30`, under their question.
#
# The mark is on the key, so the value may be any YAML, and no schema can take the line for settled.

MARK = "CONFIRM"
USERS_NAMES = ("where", "recall")  # their keys are columns and plans, which may be called anything


def refuse_unconfirmed(tree: Tree) -> None:
    problems = Problems()
    for problem in open_questions(tree):
        problems.add(problem)
    problems.raise_any()


def open_questions(block: Tree, name_of: NameOf = str, prefix: str = "") -> Iterator[Notice]:
    """A question for each key that is marked as unconfirmed, which it calls `name_of(key)`."""
    for key, value in block.items():
        if key.startswith(f"{MARK} "):
            dotted = prefix + key.removeprefix(MARK).strip()
            place = place_of_key(block, key).at_key(dotted)
            remedy = Remedy(
                "", in_yaml=f"Write your answer after the colon, and delete the word {MARK}."
            )
            if value is not None:
                remedy = Remedy(
                    f"Suggested: {quoted(value)}.",
                    in_yaml=f"Keep or correct it, and delete the word {MARK}.",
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
