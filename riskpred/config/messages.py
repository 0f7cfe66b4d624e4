"""From a failed validation to a problem that names the place, the value and the remedy."""

import re
from collections.abc import Iterator, Mapping
from typing import Any, get_args

from pydantic import BaseModel

from riskpred.config.layers import Tree
from riskpred.config.yaml_io import place_of_key
from riskpred.notices import Notice, Place, listed, quoted, suggestion

KeyPath = tuple[Any, ...]  # keys of blocks, and positions in lists


class Invalid(ValueError):
    """What a validator raises. The message follows the key's name: "is 7.", "has no rows."."""

    def __init__(self, message: str, remedy: str) -> None:
        super().__init__(message, remedy)
        self.message = message
        self.remedy = remedy


def explain(error: Mapping[str, Any], schema: type[BaseModel], tree: Tree, name: str) -> Notice:
    """One of pydantic's errors in the user's terms. `name` is that of the config."""
    path = error["loc"]
    place = _place_of(tree, path, Place(name))
    key = ".".join(str(step) for step in path if step != "[key]")
    message, remedy = _message_and_remedy(error, schema)
    if not key:
        return Notice.at(place, f"the config {message}", remedy)
    return Notice.at(place.at_key(key), f"{key} {message}", remedy)


def _place_of(tree: Any, path: KeyPath, place: Place) -> Place:
    """Where the deepest given key on the path was written."""
    for step in path:
        if isinstance(tree, dict) and step in tree:
            place = place_of_key(tree, step)
        elif not (isinstance(tree, list) and isinstance(step, int)):
            break
        tree = tree[step]
    return place


def _message_and_remedy(error: Mapping[str, Any], schema: type[BaseModel]) -> tuple[str, str]:
    kind = error["type"]
    if kind == "extra_forbidden":
        *parents, unknown = error["loc"]
        known = _keys(schema, tuple(parents))
        nearest = suggestion(str(unknown), known).strip()
        return "is not a known key.", nearest or f"The keys here are {listed(known, 20)}."
    if kind == "missing":
        return "is missing.", "Add it."
    if kind == "value_error":
        cause = error["ctx"]["error"]
        if isinstance(cause, Invalid):
            return cause.message, cause.remedy
        return str(cause), ""
    return f"is {quoted(error['input'])}.", _remedy(error)


def _remedy(error: Mapping[str, Any]) -> str:
    kind = error["type"]
    bounds = error.get("ctx", {})
    if kind in ("model_type", "dict_type", "model_attributes_type"):
        return "Give a block of `key: value` lines, with a space after each colon."
    if kind == "list_type":
        return "Give a list, such as [1, 2]."
    if kind.startswith("float") or kind == "finite_number":
        plain = "Give a plain number, with a point for decimals and no unit or % sign."
        return plain + _how_to_convert(str(error["input"]))
    if kind.startswith("int"):
        return "Give a whole number, with no separators." + _how_to_convert(str(error["input"]))
    if kind == "too_short":
        least = bounds["min_length"]
        return "Give at least one value." if least == 1 else f"Give {least} values."
    if bounds.get("ge") == 1e-30:
        return "It must be greater than 0."
    if 1 in (bounds.get("le"), bounds.get("lt")) and re.fullmatch(r"[\d.]+", str(error["input"])):
        most = "at most" if "le" in bounds else "less than"
        percent = float(error["input"])
        return f"It must be {most} 1." + (_as_share(percent) if 1 < percent <= 100 else "")
    if "le" in bounds:
        return f"It must be at most {bounds['le']:,g}."
    if "ge" in bounds:
        return f"It must be at least {bounds['ge']:,g}."
    return f"{error['msg'].replace('Input should', 'It must')}."


def _how_to_convert(text: str) -> str:
    """Merely deleting a % sign, a unit or a comma may leave another number than was meant."""
    if percent := re.fullmatch(r"(\d+(?:[.,]\d+)?)\s*%", text):
        return _as_share(float(percent[1].replace(",", ".")))
    if re.fullmatch(r"[1-9]\d{0,2}(,\d{3})+", text):
        return f" If the comma marks thousands, write {text.replace(',', '')}."
    if re.fullmatch(r"[\d.,]+\s*(h|d|w|mo|y|q)[a-z]*", text.lower()):
        return " Convert a time to the config's time_unit."
    return ""


def _as_share(percent: float) -> str:
    return f" For {percent:g}%, write {percent / 100:g}."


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
