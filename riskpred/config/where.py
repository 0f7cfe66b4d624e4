"""A `where` block: for each column the values to keep, or limits on them."""

from datetime import date
from typing import Annotated, Any, TypedDict

from pydantic import BeforeValidator, ValidatorFunctionWrapHandler, WrapValidator

from riskpred.config.messages import Invalid
from riskpred.notices import quoted, suggestion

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
        raise Invalid("sets no limit.", "Give from, to or not; or null, to keep every row.")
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
