"""Numbers and names in words, shared by warnings, reports and the terminal.

A number comes back as `Worded`: a string that keeps its value, for tables to sort by and for the
workbook to store. In a sentence it is plain text again.
"""

import math
import re
from collections.abc import Callable, Mapping, Sequence
from pathlib import PurePath
from typing import Literal

COUNTABLE = {"day", "week", "month", "quarter", "year", "hour", "cycle", "mile", "period"}
FAMILY_NAMES = {
    "weibull": "Weibull",
    "frechet": "Fréchet",
    "sev": "smallest extreme value",
    "lev": "largest extreme value",
}
MONTHS = (
    "January",
    "February",
    "March",
    "April",
    "May",
    "June",
    "July",
    "August",
    "September",
    "October",
    "November",
    "December",
)
LIMIT_NAMES = {"from": "from", "to": "up to", "not": "not"}
NONE = "–"
# Control characters, and those that reverse the direction of the text around them
UNPRINTABLE = re.compile("[\x00-\x09\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff]")


class Worded(str):
    """The text of a number, with the number."""

    value: float
    decimals: int | None = None  # None if the text is more than digits, as "1 in 300" is
    notation: Literal["plain", "percent", "scientific"] = "plain"
    unit: str = ""  # a currency, which follows the digits
    estimate: "Worded | None" = None  # that of a text such as "20 (12 to 40)"
    ends: "tuple[Worded | None, ...]" = ()  # an interval's lower and upper


def worded(text: str, value: float | str | None, /, **details: object) -> str:
    """This text, standing for a number or for the number of a `Worded`. With neither, plain text.

    `details` are attributes of `Worded`.
    """
    if isinstance(value, Worded):
        value = value.value
    if value is None or isinstance(value, str) or not math.isfinite(value):
        return str(text)
    found = Worded(text)
    vars(found).update(details | {"value": value})
    return found


def fixed(value: float | None, decimals: int) -> str:
    """A number with so many decimals."""
    return NONE if value is None else worded(f"{value:,.{decimals}f}", value, decimals=decimals)


def number(value: float | None, digits: int = 3) -> str:
    """A number to so many significant digits. Below a billion, whole digits are never rounded."""
    if value is None or not math.isfinite(value):
        return NONE
    if value == 0:
        return fixed(0, 0)
    if not 1e-5 <= abs(value) < 1e9:
        said = f"{value:.{digits - 1}e}".replace("e-0", "e-").replace("e+0", "e").replace("e+", "e")
        return worded(said, value, decimals=digits - 1, notation="scientific")
    rounded = float(f"{value:.{digits}g}")
    return fixed(value, max(digits - 1 - math.floor(math.log10(abs(rounded))), 0))


def _restated(said: str, text: str, value: float, **details: object) -> str:
    """Another text and value, with the decimals and notation of `said`."""
    return worded(text, value, **getattr(said, "__dict__", {}) | details)


def exact(value: float | None) -> str:
    """A number that the user gave, or a whole count."""
    if value is None or not value % 1:
        return fixed(value, 0)
    decimals = next((n for n in range(15) if math.isclose(value, round(value, n))), 15)
    return worded(f"{value:,.10g}", value, decimals=decimals)


def expected(value: float | None) -> str:
    """An expected count, with the digits that it deserves."""
    said = number(value, 2)
    return _restated(said, "< 0.001", value) if value is not None and 0 < value < 0.001 else said


def money(value: float | None) -> str:
    """A sum of money, to three significant digits."""
    if value is None:
        return NONE
    rounded = float(f"{value:.3g}")
    said = fixed(rounded, 0) if 1e9 <= rounded < 1e15 else number(rounded)
    return _restated(said, said, value)


def in_currency(said: str, currency: str | None) -> str:
    if not currency or said == NONE:
        return said
    text = f"{said} {currency}"
    return _restated(said, text, said.value, unit=currency) if isinstance(said, Worded) else text


def percent(share: float | None, digits: int = 3) -> str:
    """A share in percent, with more digits where it would be rounded to 100%."""
    if share is None:
        return NONE
    if 0.99999 < share < 1 - 1e-12:
        return worded("over 99.999%", share)
    while share < 1 - 1e-12 and float(f"{100 * share:.{digits}g}") >= 100:
        digits += 1
    said = number(100 * share, digits)
    notation = "percent" if abs(share) >= 1e-7 or not share else "scientific"
    return _restated(said, said + "%", share, notation=notation)


def ratio(value: float | None) -> str:
    """A ratio to two digits. Near 1 it has another, to show on which side it lies."""
    if value is not None and 0.95 < value < 1.05:
        return fixed(value, 2)
    return number(value, 2)


def chance(share: float) -> str:
    """A probability that is never rounded to a certainty."""
    if share > 0.999:
        return worded("over 99.9%", share)
    return percent(share, 3 if share > 0.99 else 2)


def one_in(share: float | None) -> str:
    if not share:
        return number(share)
    if share >= 0.5:
        return percent(share, 2)
    return worded(f"1 in {number(float(f'{1 / share:.2g}'), 2)}", share)


def p_value(value: float) -> str:
    return worded("p < 0.001" if value < 0.001 else f"p = {number(value, 2)}", value)


def ordinal(share: float) -> str:
    """A percentile's rank: 0.05 as "5th"."""
    figure = f"{100 * share:.6g}"
    ending = "th"
    if "." not in figure and figure[-2:-1] != "1":  # 11th, but 21st
        ending = {"1": "st", "2": "nd", "3": "rd"}.get(figure[-1], "th")
    return worded(figure + ending, share)


def percentile(share: float) -> str:
    return worded(f"{ordinal(share)} percentile", share)


def level(share: float) -> str:
    return worded(f"{100 * share:.6g}%", share)


def interval(
    bounds: Sequence[float | None] | None, form: Callable[[float | None], str] = exact
) -> str:
    if bounds is None or (bounds[0] is None and bounds[1] is None):
        return NONE
    low, high = (None if end is None else form(end) for end in bounds)
    text = f"up to {high}" if low is None else f"{low} to {high}" if high else f"{low} or more"
    ends = tuple(end if isinstance(end, Worded) else None for end in (low, high))
    return worded(text, ends[0] or ends[1], ends=ends)


def with_interval(estimate: str, bounds: str, gap: str = " ") -> str:
    """Such as "20 (12 to 40)", from the two already worded."""
    text = f"{estimate}{gap}({bounds})"
    if not isinstance(estimate, Worded) or not isinstance(bounds, Worded):
        return worded(text, estimate)
    return worded(text, estimate, estimate=estimate, ends=bounds.ends)


def plural(unit: str) -> str:
    return unit + "s" if unit.lower() in COUNTABLE else unit


def duration(value: float, unit: str, form: Callable[[float | None], str] = exact) -> str:
    return worded(f"{form(value)} {unit if value == 1 else plural(unit)}", value)


def counted(count: float, noun: str, nouns: str = "") -> str:
    return f"{exact(count)} {noun if count == 1 else nouns or noun + 's'}"


def listed(items: Sequence[str], word: str = "and") -> str:
    """The items as a list in a sentence, such as "a, b and c"."""
    return f"{', '.join(items[:-1])} {word} {items[-1]}" if len(items) > 1 else "".join(items)


def long_date(iso: str) -> str:
    """2023-07 as "July 2023", and 2023-07-01 as "1 July 2023"."""
    year, month, *day = map(int, iso.split("-"))
    order = 10_000 * year + 100 * month + sum(day)
    return worded(" ".join([*map(str, day), MONTHS[month - 1], str(year)]), order)


def family(name: str) -> str:
    return FAMILY_NAMES.get(name, name)


def capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]


def printable(text: str) -> str:
    """Users' text without the characters that a terminal or typesetter would act on."""
    return UNPRINTABLE.sub(lambda match: " " if match[0] in "\t\r" else "\ufffd", text)


def shortened(text: str, most: int) -> str:
    """The text on one line of at most so many characters. A cut keeps both of its ends."""
    text = " ".join(printable(text).split())
    if len(text) <= most:
        return text
    end = most // 3
    return f"{text[: most - end - 1]}…{text[-end:]}"


def setting_name(key: str) -> str:
    """A dotted config key in words."""
    if key == "model.variation":
        return "rate"
    return key.removeprefix("model.").replace(".", " ").replace("_", " ")


def setting(value: object) -> str:
    """A swept value in a few words."""
    if isinstance(value, dict) and list(value) == ["range"] and isinstance(value["range"], list):
        return " to ".join(map(setting, value["range"]))
    if isinstance(value, dict):
        return ", ".join(_named_setting(key, item) for key, item in value.items())
    if isinstance(value, list):
        return ", ".join(map(setting, value)) or "none"
    if isinstance(value, bool):
        return "on" if value else "off"
    if isinstance(value, str):
        return PurePath(value).name if PurePath(value).is_absolute() else value
    return "none" if value is None else f"{value:.10g}"


def setting_of(key: str, said: str) -> str:
    """A value in the words of `setting`, as it reads after the name of its key."""
    if key != "model.variation":
        return said
    if said == "none":
        return "steady"
    return "varying" if said.strip().lower() in ("", "auto") else f"varying ({said})"


def _named_setting(key: str, value: object) -> str:
    if key in ("distribution", "file"):  # the value speaks for itself
        return setting(value)
    if key[:1].isdigit():
        return f"{key}: {setting(value)}"
    return f"{key} {setting(value)}"


def choice(chosen: object) -> str:
    """What a `where` keeps of one column: some values, a range, or all but some values."""
    if isinstance(chosen, list):
        return listed([str(value) or "blank" for value in chosen], "or")
    if not isinstance(chosen, dict):
        return str(chosen)
    return ", ".join(f"{LIMIT_NAMES[key]} {choice(limit)}" for key, limit in chosen.items())


def cell(settings: Mapping[str, object], scenario: str | None) -> str:
    parts = [
        f"{setting_name(key)} {setting_of(key, setting(value))}" for key, value in settings.items()
    ]
    return "; ".join([scenario, *parts] if scenario else parts)
