"""Checking JSON data against a type, strictly: no key may be missing, and none unknown."""

from functools import cache
from types import UnionType
from typing import Any, Literal, Union, get_args, get_origin, get_type_hints, is_typeddict

hints = cache(get_type_hints)


def mismatches(value, kind, place=""):
    """Each place where the value is not of this type."""
    origin, arguments = get_origin(kind), get_args(kind)
    if origin in (Union, UnionType):
        return min((mismatches(value, option, place) for option in arguments), key=_distance)
    if is_typeddict(kind) and isinstance(value, dict):
        known = hints(kind)
        found = [f"{place}.{key} is missing" for key in kind.__required_keys__ - value.keys()]
        found += [f"{place}.{key} is unknown" for key in value.keys() - known.keys()]
        for key in value.keys() & known.keys():
            found += mismatches(value[key], known[key], f"{place}.{key}")
        return found
    if origin is list and isinstance(value, list):
        return [x for item in value for x in mismatches(item, arguments[0], f"{place}[]")]
    if origin is dict and isinstance(value, dict):
        found = []
        for key, item in value.items():
            found += mismatches(key, arguments[0], f"a key of {place}")
            found += mismatches(item, arguments[1], f"{place}.{key}")
        return found
    if origin is Literal:
        holds = value in arguments
    elif kind is float:
        holds = type(value) in (int, float)
    else:
        holds = kind in (object, Any) or type(value) is kind
    return [] if holds else [f"{place} is {value!r:.40}"]


def _distance(found):
    """Of a union's members, report on one that has the right form, with the fewest mismatches."""
    return any(" is {" in x or " is [" in x for x in found), len(found)


def typed_dicts(kind):
    """Every TypedDict within a type."""
    if is_typeddict(kind):
        return {kind}.union(*map(typed_dicts, hints(kind).values()))
    return set().union(*map(typed_dicts, get_args(kind)))
