"""What all config schemas share: value types, blocks, and the block of a table."""

import os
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
from riskpred.config.messages import Invalid, explain
from riskpred.config.where import WhereBlock, without_nulls
from riskpred.config.yaml_io import PATH_QUOTES, garbled_path, stated_path
from riskpred.errors import Problems
from riskpred.notices import quoted


def _number(value: Any) -> Any:
    if isinstance(value, bool):
        raise Invalid(f"is {value}.", "Give a number.")
    if isinstance(value, dict) and "range" in value:
        raise Invalid("takes no range.", "Give one number. To try several, use a sweep.")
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
        raise Invalid(f"is {quoted(value)}.", "Give the path of a table.")
    if written := garbled_path(value):
        raise Invalid(f"is {written}, which names no file.", PATH_QUOTES)
    path = stated_path(value)
    return os.path.realpath(path) if "\0" not in str(path) else str(path)


def as_label(value: Any) -> Any:
    return str(value) if isinstance(value, bool | date) else value


def as_labels(value: Any) -> list[Any]:
    values = value if isinstance(value, list) else [value]
    return [as_label(item) for item in values]


Labels = Annotated[list[str], BeforeValidator(as_labels)]


class TableSpec(Block):
    file: Annotated[Any, BeforeValidator(locate)]  # an absolute path, or a DataFrame
    sheet: str | None = None
    columns: Annotated[dict[str, str], BeforeValidator(without_nulls)] = {}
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


Schema = TypeVar("Schema", bound=Block)


def validate(schema: type[Schema], tree: Tree, name: str) -> Schema:
    try:
        return schema.model_validate(tree)
    except ValidationError as failure:
        errors = failure.errors()
        problems = Problems()
        problems.extend((explain(error, schema, tree, name) for error in errors), len(errors))
        raise problems.error() from None


def one_of(block: Block, *keys: str) -> None:
    given = [key for key in keys if getattr(block, key) is not None]
    if len(given) > 1:
        raise Invalid(f"has both {given[0]} and {given[1]}.", "Remove one, or set it to null.")
    if not given:
        raise Invalid(f"needs one of {', '.join(keys)}.", "Add it.")
