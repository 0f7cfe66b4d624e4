"""The Data screen's one form, as it comes back: what each control held, and what it holds now."""

import json
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from urllib.parse import quote, unquote

from starlette.exceptions import HTTPException

SHOWN = "shown"  # the hidden field with the value that each control was drawn with


def name_of(*parts: object) -> str:
    """A control's name. It may hold a header, whose quotes and line ends a browser would change."""
    return "/".join(quote(str(part), safe="") for part in parts)


@dataclass(frozen=True)
class Posted:
    now: dict[str, str] = field(default_factory=dict)
    was: dict[str, str] = field(default_factory=dict)

    @classmethod
    def of(cls, form: Mapping[str, object]) -> "Posted":
        now = {name: x.strip() for name, x in form.items() if isinstance(x, str)}
        try:
            was = {name: str(x) for name, x in json.loads(now.pop(SHOWN, "{}")).items()}
        except (ValueError, AttributeError):
            raise HTTPException(400, "This is not a form that the Data screen sends.") from None
        return cls(was | now, was)

    @property
    def changed(self) -> dict[str, str]:
        return {name: self.now[name] for name in self.was if self.now[name] != self.was[name]}

    def group(self, *parts: object) -> Iterator[tuple[list[str], str, str]]:
        """Each control whose name starts so: the rest of its name, its old value and its new."""
        start = name_of(*parts, "")
        for name, was in self.was.items():
            if name.startswith(start):
                yield list(map(unquote, name.removeprefix(start).split("/"))), was, self.now[name]
