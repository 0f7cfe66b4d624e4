"""Collects what is wrong with the input, so that the user hears all of it at once."""

from collections.abc import Iterable
from difflib import get_close_matches

from riskpred.errors import InputError
from riskpred.limits import PROBLEMS_SHOWN


class Problems:
    def __init__(self) -> None:
        self._shown: list[str] = []
        self._count = 0

    def add(self, message: str) -> None:
        self.extend([message], 1)

    def extend(self, messages: Iterable[str], count: int) -> None:
        """Add `count` problems. Only the messages that will be shown are drawn."""
        room = range(PROBLEMS_SHOWN - len(self._shown))
        self._shown += [message for _, message in zip(room, messages, strict=False)]
        self._count += count

    def error(self) -> InputError:
        if self._count == 1:
            return InputError(self._shown[0])
        cut = f" (the first {len(self._shown)} are shown)" if self._count > len(self._shown) else ""
        return InputError("\n- ".join([f"{self._count:,} problems{cut}:", *self._shown]))

    def raise_any(self) -> None:
        if self._count:
            raise self.error()


def quoted(value: object) -> str:
    """A user's value as it should appear in a message."""
    text = f"{value:.10g}" if isinstance(value, float) else str(value)
    text = text if len(text) <= 60 else text[:57] + "..."
    return repr(str.__str__(text)) if isinstance(value, str) else text


def listed(names: Iterable[object], most: int = 12) -> str:
    items = list(names)
    return ", ".join(map(quoted, items[:most])) + (", ..." if len(items) > most else "")


def suggestion(word: str, known: Iterable[str]) -> str:
    """'Did you mean ...? ' if one of the known words is near."""
    near = get_close_matches(word.lower()[:100], list(known), n=1)
    return f"Did you mean {quoted(near[0])}? " if near else ""
