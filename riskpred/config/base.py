"""What all config schemas share: value types, blocks, and the block of a table."""

import math
import os
from collections.abc import Callable, Iterator
from datetime import date
from functools import partial
from pathlib import PurePath
from typing import Annotated, Any, Literal, Self, TypedDict, TypeVar, get_args

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    ValidationError,
    ValidatorFunctionWrapHandler,
    WrapValidator,
    model_validator,
)

from riskpred import limits
from riskpred.config.about import About, Section
from riskpred.config.layers import Tree
from riskpred.config.messages import ITSELF, Invalid, NameOf, explained
from riskpred.config.yaml_io import PATH_QUOTES, garbled_path, stated_path
from riskpred.errors import Problems
from riskpred.notices import Remedy, quoted, suggestion

# --------------------------------------------------------------------------------------------------
# A `where` block: for each column the values to keep, or limits on them.

# A plain dict, since two of its keys are Python's keywords. The ends stay text until a column
# shows whether they are numbers or dates.
Limits = TypedDict("Limits", {"from": str, "to": str, "not": list[str]}, total=False)
Choice = list[str] | Limits
Where = dict[str, Choice]
KEYS = ("from", "to", "not")


def without_nulls(given: Any) -> Any:
    return {k: v for k, v in given.items() if v is not None} if isinstance(given, dict) else given


def _text(value: Any) -> str:
    if not isinstance(value, str | int | float | date):
        raise Invalid(f"holds {quoted(value)}.", "Give a word, a number or a date there.")
    return str(value)


def _values(given: Any) -> list[str]:
    if not isinstance(given, list):
        return [_text(given)]
    if not given:
        raise Invalid("is [].", "Give at least one value.")
    return [_text(value) for value in given]


def _limits(given: dict[str, Any]) -> Limits:
    for key in given:
        if key not in KEYS:
            raise Invalid(
                f"has the key {quoted(key)}.",
                f"{suggestion(str(key), KEYS)}The keys here are from, to and not.",
            )
    given = without_nulls(given)
    limits: Limits = {}
    if "from" in given:
        limits["from"] = _text(given["from"])
    if "to" in given:
        limits["to"] = _text(given["to"])
    if "not" in given:
        limits["not"] = _values(given["not"])
    if not limits:
        raise Invalid(
            "sets no limit.",
            Remedy("Give a limit, or keep every row.", in_yaml="Write from, to or not; or null."),
        )
    return limits


def _choice(given: Any) -> Choice:
    return _limits(given) if isinstance(given, dict) else _values(given)


def _with_keys_as_written(given: Any, validate: ValidatorFunctionWrapHandler) -> Where:
    """Validation makes plain text of the keys, but errors need the line that each one knows."""
    valid = validate(without_nulls(given))
    written = {key: key for key in given}
    return {written.get(key, key): choice for key, choice in valid.items()}


WhereBlock = Annotated[
    dict[str, Annotated[Any, BeforeValidator(_choice)]], WrapValidator(_with_keys_as_written)
]


# --------------------------------------------------------------------------------------------------
# What all config schemas share: value types, blocks, and the block of a table.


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


def locate_each(value: Any) -> Any:
    """A table's absolute path, or a list of those of its several files."""
    if not isinstance(value, list):
        return locate(value)
    if not value:
        raise Invalid("is [].", "Give the path of a table.")
    paths = [locate(item) for item in value]
    if len(paths) > 1 and not all(isinstance(path, str) for path in paths):
        raise Invalid("lists a DataFrame.", "Join DataFrames with pandas.concat, or list paths.")
    return paths if len(paths) > 1 else paths[0]


def _sheets(value: Any) -> Any:
    names = as_labels(value) or [None]
    return names if len(names) > 1 else names[0]


def _precision(value: Any) -> Any:
    """One precision for all dates, or one for each of some columns."""

    def known(word: Any) -> Any:
        if _lower(word) not in ("day", "month"):
            raise Invalid(
                f"has {quoted(word)}.",
                Remedy("Give day or month.", in_yaml="For one column, write {start_date: month}."),
            )
        return _lower(word)

    if isinstance(value, dict):
        return {name: known(word) for name, word in without_nulls(value).items()}
    return None if value is None else known(value)


def as_label(value: Any) -> Any:
    return str(value) if isinstance(value, bool | date) else value


def as_labels(value: Any) -> list[Any]:
    values = value if isinstance(value, list) else [value]
    return [as_label(item) for item in values]


Labels = Annotated[list[str], BeforeValidator(as_labels)]
ACCEPT = About(
    "Doubts accepted",
    "The codes of the questions to which you answered that the data are right as they are. The "
    "report says so.",
    example=["repeated_rows"],
    see="data.md#questions",
    section=Section.DATA,
    advanced=True,
)


class TableSpec(Block):
    file: Annotated[
        Any,
        BeforeValidator(locate_each),
        About(
            "File",
            "The path of the table, or a list of several files with the same columns.",
            manual="In Python, it may be a DataFrame.",
            see="files.md#several-files-or-sheets",
        ),
    ]
    sheet: Annotated[
        str | list[str | None] | None,
        BeforeValidator(_sheets),
        About(
            "Sheet",
            "Its name or number in the workbook, or a list of several with the same columns.",
            unset="detected",
            see="files.md#several-files-or-sheets",
        ),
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
    leave_out_copies: Annotated[
        bool,
        About(
            "Leave out copies",
            "Whether rows that were plainly entered twice count once.",
            see="data.md#repeated-rows",
            advanced=True,
        ),
    ] = False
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
        Literal["day", "month"] | dict[str, Literal["day", "month"]] | None,
        BeforeValidator(_precision),
        About(
            "Precision of dates",
            "What a date in the table stands for.",
            choices={"day": "Dates are exact days", "month": "Dates stand for whole months"},
            unset="detected",
            manual="For single columns, give each one's name: `{start_date: month}`.",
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

    @model_validator(mode="after")
    def _each_source_once(self) -> Self:
        files, sheets = self.file, self.sheet
        if isinstance(files, list) and isinstance(sheets, list) and len(files) != len(sheets):
            raise Invalid(
                f"lists {len(files)} files but {len(sheets)} sheets.",
                Remedy(
                    "Give one sheet for all files, or one for each. List a file once for each of "
                    "its sheets.",
                    keys=("sheet",),
                    in_yaml="Write null for a file that has none.",
                ),
            )
        sources = self.sources
        for i, (file, sheet) in enumerate(sources):
            if isinstance(file, str) and (file, sheet) in sources[:i]:
                twice = quoted(PurePath(file).name) + (f", sheet {quoted(sheet)}," if sheet else "")
                raise Invalid(f"lists {twice} twice.", "Remove one, or its rows would count twice.")
        return self

    @property
    def sources(self) -> list[tuple[Any, str | None]]:
        """Each file that the table is read from, with its sheet if one is named."""
        files = self.file if isinstance(self.file, list) else [self.file]
        sheets = self.sheet if isinstance(self.sheet, list) else [self.sheet] * len(files)
        return list(zip(files * (len(sheets) // len(files)), sheets, strict=True))


Schema = TypeVar("Schema", bound=Block)


def validate(schema: type[Schema], tree: Tree, name: str, name_of: NameOf = str) -> Schema:
    """The checked config, or an InputError that calls it `name` and each key `name_of(key)`."""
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


# --------------------------------------------------------------------------------------------------
# A range in place of a number: `{range: [low, high]}`.


def middle(low: float, high: float, share: bool = False) -> float:
    """The median of the lognormal with these ends; for a share, of the logit-normal."""
    product = math.sqrt(low) * math.sqrt(high)
    return product / (product + math.sqrt((1 - low) * (1 - high))) if share else product


class Range(float):
    """A range of values. As a float it is its centre, so it can stand wherever a number can."""

    ends: tuple[float, float]
    share: bool  # logit-normal, and not lognormal

    def __new__(cls, low: float, high: float, share: bool = False) -> Self:
        self = super().__new__(cls, middle(low, high, share))
        self.ends, self.share = (low, high), share
        return self

    def __reduce__(self) -> tuple[type[Self], tuple[float, float, bool]]:
        return type(self), (*self.ends, self.share)


def number_or_range(given: Any, number: Callable[[Any], Any], share: bool) -> Any:
    """A number, or a `Range` if a block gives one. `number` validates it, or each end."""
    if isinstance(given, Range):
        return given
    if isinstance(given, list) and len(given) == 2:
        raise Invalid("is a list.", Remedy("Write it as a range.", {ITSELF: {"range": given}}))
    if not isinstance(given, dict):
        return number(given)
    ends = given.get("range")
    if len(given) != 1 or not isinstance(ends, list) or len(ends) != 2:
        raise Invalid(
            f"is {quoted(given)}.",
            Remedy("Give a number, or a range.", in_yaml="Write it as {range: [low, high]}."),
        )
    low, high = map(number, ends)
    if not (isinstance(low, float) and isinstance(high, float) and low < high):
        raise Invalid(
            f"has the range [{ends[0]}, {ends[1]}].",
            "Give the lower end first, then a higher one; or give one number.",
        )
    # Any stand-in for such an end would move the centre, so the user must choose it.
    if share and (low == 0 or high == 1):
        end, near = (0, low or high / 10) if low == 0 else (1, 1 - (1 - low) / 10)
        raise Invalid(
            f"has a range that ends at {end}, but a share's range leaves 1 chance in 200 beyond "
            "each end.",
            f"Give an end between 0 and 1, such as {near:.6g}.",
        )
    return Range(low, high, share)


OrRange = WrapValidator(partial(number_or_range, share=False))
OrShareRange = WrapValidator(partial(number_or_range, share=True))


def ranges_in(value: Any, key: str) -> Iterator[tuple[str, tuple[float, float]]]:
    """The dotted key and the ends of each range in the block that has this key."""
    if isinstance(value, Range):
        yield key, value.ends
    elif isinstance(value, Block | dict):
        for name, item in dict(value).items():
            yield from ranges_in(item, f"{key}.{name}")


# --------------------------------------------------------------------------------------------------
# The `report` block: who made a report, and whether it is to be signed.

Line = Annotated[str, Field(max_length=200), BeforeValidator(as_label)]
Notes = Annotated[str, Field(max_length=2000), BeforeValidator(as_label)]
TITLE = About("Title", "Name the product or part.", section=Section.REPORT, likely=True)
REPORT = About(
    "Report", manual="Author, notes and sign-off.", see="#the-report-block", section=Section.REPORT
)


class Report(Block):
    author: Annotated[
        Line | None, About("Author", "Who made the analysis. It is printed under the title.")
    ] = None
    date: Annotated[
        Line | None,
        About("Date", "Printed under the title as you type it, and never filled in for you."),
    ] = None
    reference: Annotated[
        Line | None,
        About("Reference", "Your case or document number. It is printed under the title."),
    ] = None
    notes: Annotated[
        Notes | None,
        About(
            "Notes", "Anything that a reader should know. It is printed at the foot of page one."
        ),
    ] = None
    sign_off: Annotated[
        bool, About("Sign-off", "Adds lines on which the preparer and the approver sign and date.")
    ] = False
