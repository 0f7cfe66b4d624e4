"""The keys of a schema, with what each takes. This is the one walk over a schema's types."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cache
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from pydantic import BeforeValidator
from pydantic.fields import FieldInfo

from riskpred.config.about import About
from riskpred.config.base import Block, OrRange, OrShareRange, TableSpec, locate_each

Kind = Literal[
    "number",
    "range",  # a number, or a range in its place
    "text",
    "notes",  # a long text
    "choice",
    "list",
    "pairs",  # a number for each name
    "grid",  # a list for each name
    "yaml",  # anything deeper
    "block",
    "switch",  # a block that is on unless it is null
    "table",  # a path, or a block that says how to read it
    "named",  # blocks under names of the user's
]
LONGEST_LINE = 500
NO_BOUND = 1e12  # beyond this, or below its inverse, a bound only guards the arithmetic
USUAL_LABELS = {
    True: "Yes",
    False: "No",
    "frechet": "Fréchet",
    "sev": "Smallest extreme value",
    "lev": "Largest extreme value",
}


@dataclass(frozen=True)
class Key:
    name: str
    about: About
    kind: Kind
    default: Any = None  # None if it is required, empty, or a block of defaults
    required: bool = False
    optional: bool = False  # it may be null
    nullable: bool = False  # null means something other than the default
    whole_number: bool = False
    choices: dict[Any, str] = field(default_factory=dict)  # its values or its items', with labels
    bounds: str = ""  # such as "from 0.5 to 0.999"; for a list or pairs, those of each item
    block: type[Block] | None = None  # the schema of the keys inside it


@cache
def keys_of(schema: type[Block]) -> dict[str, Key]:
    return {name: _key(name, info) for name, info in schema.model_fields.items()}


def _key(name: str, info: FieldInfo) -> Key:
    types, marks = _unwrapped(info.annotation, *info.metadata)
    about = next(mark for mark in reversed(marks) if isinstance(mark, About))
    collection = next((x for x in types if get_origin(x) in (list, dict)), None)
    if about.choices and get_origin(collection) is dict:  # one choice, or one for each column
        collection = None
    items, item_marks = _unwrapped(get_args(collection)[-1]) if collection else (types, marks)
    block = next((x for x in items if isinstance(x, type) and issubclass(x, Block)), None)
    default = None if info.is_required() else info.get_default(call_default_factory=False)
    has_default = info.default_factory is not None or default not in (None, [], {}, "")
    nullable = NoneType in types and has_default
    values = [value for x in items for value in _values(x)]

    kind: Kind
    if about.whole:
        kind = "yaml"
    elif collection:
        kind = _collection_kind(get_origin(collection), items, block)
    elif block:
        kind = "table" if issubclass(block, TableSpec) else "switch" if nullable else "block"
    elif values:
        kind = "choice"
    elif str in types or BeforeValidator(locate_each) in marks:
        kind = "notes" if (_bound(marks, "max_length") or 0) > LONGEST_LINE else "text"
    else:
        kind = "range" if OrRange in marks or OrShareRange in marks else "number"

    if kind == "switch":
        values = ["auto", None]
    return Key(
        name=name,
        about=about,
        kind=kind,
        default=default if has_default and not info.default_factory else None,
        required=info.is_required(),
        optional=NoneType in types,
        nullable=nullable,
        whole_number=types[0] is int,
        choices={x: _label(x, about) for x in values if x not in about.words},
        bounds=_bounds(item_marks),
        block=block,
    )


def _unwrapped(annotation: Any, *marks: Any) -> tuple[list[Any], list[Any]]:
    """The plain types that an annotation allows, and all that is attached to them, inner first."""
    inner: list[tuple[list[Any], list[Any]]] = [([annotation], [])]
    if get_origin(annotation) is Annotated:
        inner = [_unwrapped(*get_args(annotation))]
    elif get_origin(annotation) in (Union, UnionType):
        inner = [_unwrapped(option) for option in get_args(annotation)]
    found = [mark for _, theirs in inner for mark in theirs]
    for mark in marks:
        found += mark.metadata if isinstance(mark, FieldInfo) else [mark]
    return [kind for kinds, _ in inner for kind in kinds], found


def _collection_kind(collection: Any, items: list[Any], block: type[Block] | None) -> Kind:
    if collection is list:
        return "yaml" if block or Any in items else "list"
    if block:
        return "named"
    if items in ([int], [float]):
        return "pairs"
    return "grid" if get_origin(items[0]) is list else "yaml"


def _values(kind: Any) -> Iterator[Any]:
    if kind is bool:
        yield from (True, False)
    elif get_origin(kind) is Literal:
        yield from get_args(kind)


def _label(value: Any, about: About) -> str:
    return about.choices.get(value) or USUAL_LABELS.get(value) or str(value).capitalize()


def _bound(marks: list[Any], name: str) -> Any:
    return next((getattr(mark, name) for mark in reversed(marks) if hasattr(mark, name)), None)


def _bounds(marks: list[Any]) -> str:
    if (longest := _bound(marks, "max_length")) is not None:
        return f"of at most {longest:,} characters" if longest > 1 else "of one character"
    ends = {name: _bound(marks, name) for name in ("ge", "gt", "le", "lt")}
    if ends["ge"] and 0 < ends["ge"] < 1 / NO_BOUND:
        ends |= {"ge": None, "gt": 0}
    ends = {name: end for name, end in ends.items() if end is not None and abs(end) < NO_BOUND}
    said = {name: f"{end:,f}".rstrip("0").rstrip(".") for name, end in ends.items()}
    if said.keys() == {"ge", "le"}:
        return f"from {said['ge']} to {said['le']}"
    words = {"ge": "at least", "gt": "above", "le": "at most", "lt": "below"}
    return " and ".join(f"{words[name]} {end}" for name, end in said.items())
