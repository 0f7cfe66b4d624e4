"""What all config schemas share: value types, and errors that name the place and the remedy."""

import os
from collections.abc import Iterator, Mapping
from datetime import date
from typing import Annotated, Any, Literal, TypeVar, get_args

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    ValidationError,
    model_validator,
)

from riskpred import limits
from riskpred.config.layers import Tree
from riskpred.config.yaml_io import stated_path
from riskpred.problems import Problems, listed, quoted, suggestion


def _number(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError(f"is {value}. Give a number.")
    return value


def _whole(value: Any) -> Any:
    if isinstance(value, str) and "e" in value.lower():  # 1e4
        try:
            return float(value)
        except ValueError:
            return value
    return _number(value)


def _lower(value: Any) -> Any:
    return value.strip().lower().replace("é", "e") if isinstance(value, str) else value


Number = Annotated[float, BeforeValidator(_number)]
Positive = Annotated[Number, Field(ge=1e-30, le=1e30)]
NonNegative = Annotated[Number, Field(ge=0, le=1e30)]
Probability = Annotated[Number, Field(gt=0, lt=1)]
Level = Annotated[Number, Field(ge=0.5, le=0.999)]
Whole = Annotated[int, BeforeValidator(_whole)]
Seed = Annotated[Whole, Field(ge=0)]
Replicates = Annotated[Whole, Field(ge=20, le=limits.REPLICATES)]
Label = Annotated[str, Field(min_length=1, max_length=500)]
AnyCase = BeforeValidator(_lower)


class Block(BaseModel):
    model_config = ConfigDict(
        extra="forbid",
        frozen=True,
        allow_inf_nan=False,
        coerce_numbers_to_str=True,
        defer_build=True,
    )

    @model_validator(mode="before")
    @classmethod
    def _null_is_off(cls, given: Any) -> Any:
        """A null key takes its default, unless the key can itself be null."""
        if not isinstance(given, dict):
            return given
        fields = cls.model_fields
        return {
            key: value
            for key, value in given.items()
            if value is not None
            or key not in fields
            or type(None) in get_args(fields[key].annotation)
        }


def locate(value: Any) -> Any:
    """A table's absolute path. A DataFrame is left as it is."""
    if hasattr(value, "to_csv") and hasattr(value, "columns"):  # a DataFrame
        return value
    if not isinstance(value, str | os.PathLike):
        raise ValueError(f"is {quoted(value)}. Give the path of a table.")
    path = stated_path(value)
    return os.path.realpath(path) if "\0" not in str(path) else str(path)


def _as_list(value: Any) -> Any:
    return [
        str(x) if isinstance(x, bool | date) else x
        for x in (value if isinstance(value, list) else [value])
    ]


def _without_nulls(given: Any) -> Any:
    return {k: v for k, v in given.items() if v is not None} if isinstance(given, dict) else given


Labels = Annotated[list[str], BeforeValidator(_as_list)]
Where = dict[str, list[str]]
WhereBlock = Annotated[
    dict[str, Annotated[Labels, Field(min_length=1)]], BeforeValidator(_without_nulls)
]


class TableSpec(Block):
    file: Annotated[Any, BeforeValidator(locate)]  # an absolute path, or a DataFrame
    sheet: str | None = None
    columns: Annotated[dict[str, str], BeforeValidator(_without_nulls)] = {}
    ignore: Labels = []
    where: WhereBlock = {}
    encoding: str | None = None
    separator: Annotated[str, Field(min_length=1, max_length=1)] | None = None
    decimal: Literal[".", ","] | None = None
    header_row: Annotated[Whole, Field(ge=1, le=1000)] | None = None
    date_order: Annotated[Literal["dmy", "mdy", "ymd"], AnyCase] | None = None
    date_precision: Annotated[Literal["day", "month"], AnyCase] | None = None

    @model_validator(mode="before")
    @classmethod
    def _path_alone(cls, given: Any) -> Any:
        if not isinstance(given, dict):
            return {"file": given}
        if given.get("separator") in ("tab", "\\t"):
            given = given | {"separator": "\t"}
        return given


class StatusTable(TableSpec):
    failed_code: Annotated[str, BeforeValidator(lambda x: _as_list(x)[0])] | None = None


Schema = TypeVar("Schema", bound=Block)


def validate(schema: type[Schema], tree: Tree, name: str) -> Schema:
    try:
        return schema.model_validate(tree)
    except ValidationError as failure:
        problems, errors = Problems(), failure.errors()
        problems.extend((_describe(error, schema, tree, name) for error in errors), len(errors))
        raise problems.error() from None


def place_of(tree: Any, path: tuple[Any, ...], name: str) -> str:
    """Where the deepest given key on the path was written."""
    for step in path:
        if isinstance(tree, dict) and step in tree:
            key = next(key for key in tree if key == step)
            name, tree = getattr(key, "place", "config"), tree[step]
        elif isinstance(tree, list) and isinstance(step, int):
            tree = tree[step]
        else:
            break
    return name


def _describe(error: Mapping[str, Any], schema: type[Block], tree: Tree, name: str) -> str:
    path, kind, value = error["loc"], error["type"], error["input"]
    key = ".".join(str(step) for step in path if step != "[key]") or "the config"
    if kind == "extra_forbidden":
        known = _keys(schema, path[:-1])
        advice = suggestion(str(path[-1]), known) or f"The keys here are {listed(known, 20)}."
        message = f"is not a known key. {advice}".strip()
    elif kind == "missing":
        message = "is missing. Add it."
    elif kind == "value_error":
        message = str(error["ctx"]["error"])
    else:
        message = f"is {quoted(value)}. {_remedy(error)}"
    return f"{place_of(tree, path, name)}: {key} {message}"


def _remedy(error: Mapping[str, Any]) -> str:
    kind, bounds = error["type"], error.get("ctx", {})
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
    if "le" in bounds or "ge" in bounds:
        bound = bounds.get("le", bounds.get("ge"))
        return f"It must be at {'most' if 'le' in bounds else 'least'} {bound:,g}."
    return f"{error['msg'].replace('Input should', 'It must')}."


def _keys(schema: type[Block], path: tuple[Any, ...]) -> list[str]:
    for step in path:
        if step in schema.model_fields:
            schema = next(_blocks(schema.model_fields[step].annotation), schema)
    return list(schema.model_fields)


def _blocks(annotation: Any) -> Iterator[type[Block]]:
    if isinstance(annotation, type) and issubclass(annotation, Block):
        yield annotation
    for argument in get_args(annotation):
        yield from _blocks(argument)


def one_of(block: Block, *keys: str) -> None:
    given = [key for key in keys if getattr(block, key) is not None]
    if len(given) > 1:
        raise ValueError(f"has both {given[0]} and {given[1]}. Remove one, or set it to null.")
    if not given:
        raise ValueError(f"needs one of {', '.join(keys)}. Add it.")
