"""A range in place of a number: `{range: [low, high]}`."""

import math
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, Self

from pydantic import WrapValidator

from riskpred.config.base import Block
from riskpred.config.messages import ITSELF, Invalid
from riskpred.notices import Remedy, quoted


def middle(low: float, high: float, share: bool = False) -> float:
    """The median of the lognormal with these ends; for a share, of the logit-normal."""
    product = math.sqrt(low) * math.sqrt(high)
    return product / (product + math.sqrt((1 - low) * (1 - high))) if share else product


class Range(float):
    """It is its own centre, so whatever takes a number takes a range."""

    ends: tuple[float, float]
    share: bool  # logit-normal, and not lognormal

    def __new__(cls, low: float, high: float, share: bool = False) -> Self:
        self = super().__new__(cls, middle(low, high, share))
        self.ends, self.share = (low, high), share
        return self

    def __reduce__(self) -> tuple[type[Self], tuple[float, float, bool]]:
        return type(self), (*self.ends, self.share)


def number_or_range(given: Any, number: Callable[[Any], Any], share: bool) -> Any:
    """`number` validates a number, and so each end."""
    if isinstance(given, Range):
        return given
    if isinstance(given, list) and len(given) == 2:
        raise Invalid("is a list.", Remedy("Write it as a range.", {ITSELF: {"range": given}}))
    if not isinstance(given, dict):
        return number(given)
    ends = given.get("range")
    if len(given) != 1 or not isinstance(ends, list) or len(ends) != 2:
        raise Invalid(f"is {quoted(given)}.", "Give a number, or {range: [low, high]}.")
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
