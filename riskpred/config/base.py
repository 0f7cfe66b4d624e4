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
from riskpred.config.about import About
from riskpred.config.layers import Tree
from riskpred.config.messages import Invalid, NameOf, explained
from riskpred.config.where import WhereBlock, without_nulls
from riskpred.config.yaml_io import PATH_QUOTES, garbled_path, stated_path
from riskpred.errors import Problems
from riskpred.notices import Remedy, quoted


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
    file: Annotated[
        Any,
        BeforeValidator(locate),
        About("File", "The path of the table.", manual="In Python, it may be a DataFrame."),
    ]
    sheet: Annotated[
        str | None, About("Sheet", "Its name or number in the workbook.", unset="detected")
    ] = None
    columns: Annotated[
        dict[str, str],
        BeforeValidator(without_nulls),
        About(
            "Columns",
            "Our name for a column, with your header for it.",
            example={"units": "Qty shipped"},
            unset="detected",
            manual="The column of claims' costs, in `failures` or `life_table`, is read only if "
            "it is named here as `cost`. Intervals then allow for the spread of single "
            "claims and the error of their mean.",
        ),
    ] = {}
    ignore: Annotated[Labels, About("Columns not to use", "Their headers.")] = []
    where: Annotated[
        WhereBlock,
        About(
            "Rows to keep",
            "For each column, the values to keep or limits on them.",
            example={"Plant": ["North", "South"]},
            unset="all",
            see="data.md#choosing-rows",
        ),
    ] = {}
    encoding: Annotated[
        str | None,
        About(
            "Encoding", "That of a text file.", example="shift_jis", unset="detected", advanced=True
        ),
    ] = None
    separator: Annotated[
        Annotated[str, Field(min_length=1, max_length=1)] | None,
        About(
            "Separator",
            "The character between the cells of a text file.",
            words={"tab": "for a tab"},
            unset="detected",
            advanced=True,
        ),
    ] = None
    decimal: Annotated[
        Literal[".", ","] | None,
        About(
            "Decimal mark",
            "The mark that stands before the decimals.",
            choices={".": "Decimal point", ",": "Decimal comma"},
            unset="detected",
        ),
    ] = None
    header_row: Annotated[
        Annotated[Whole, Field(ge=1, le=1000)] | None,
        About(
            "Header row",
            "The number of the row that holds the headers.",
            unset="detected",
            advanced=True,
        ),
    ] = None
    date_order: Annotated[
        Annotated[Literal["dmy", "mdy", "ymd"], AnyCase] | None,
        About(
            "Order of dates",
            "The order in which day and month are written.",
            choices={"dmy": "Day first", "mdy": "Month first", "ymd": "Year first"},
            unset="detected",
        ),
    ] = None
    date_precision: Annotated[
        Annotated[Literal["day", "month"], AnyCase] | None,
        About(
            "Precision of dates",
            "What a date in the table stands for.",
            choices={"day": "Dates are exact days", "month": "Dates stand for whole months"},
            unset="as written",
        ),
    ] = None

    @model_validator(mode="before")
    @classmethod
    def _path_alone(cls, given: Any) -> Any:
        if not isinstance(given, dict):
            return {"file": given}
        if given.get("separator") in ("tab", "\\t"):
            given = given | {"separator": "\t"}
        return given


Schema = TypeVar("Schema", bound=Block)


def validate(schema: type[Schema], tree: Tree, name: str, name_of: NameOf = str) -> Schema:
    """`name` is that of the config. `name_of` gives what an error calls a dotted key."""
    try:
        return schema.model_validate(tree)
    except ValidationError as failure:
        problems = Problems()
        problems.extend(explained(failure, schema, tree, name, name_of), failure.error_count())
        raise problems.error() from None


def one_of(block: Block, *keys: str) -> None:
    given = [key for key in keys if getattr(block, key) is not None]
    if len(given) > 1:
        first, second = given[:2]
        raise Invalid(
            f"has both {first} and {second}.",
            Remedy("Remove the first.", {first: None}),
            Remedy("Or remove the second.", {second: None}),
            code="both_given",
        )
    if not given:
        remedy = Remedy("Give one of them.", keys=keys)
        raise Invalid(f"needs {' or '.join(keys)}.", remedy, code="missing_key")
