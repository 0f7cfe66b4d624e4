"""What riskpred tells a user about an input or an answer: errors, questions and warnings.

A notice is data, so no code needs to read its text. Page one of a report shows the finding, the
terminal and the report's last pages add the remedies with their config keys, and the app makes a
button of each remedy that has settings.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from difflib import get_close_matches
from itertools import islice
from typing import Any, Literal, Self

from riskpred.yaml_values import inline

LONGEST_QUOTE = 60
MOST_ROWS = 6  # that one place keeps, for the app to show
BAD_INPUT = "bad_input"  # the code of an error that nothing needs to tell from the others

# An error stops the run, a question stops it until answered, and a warning goes with a result.
Kind = Literal["error", "question", "warning"]


@dataclass(frozen=True)
class Place:
    """A place in a table or a config, as exactly as it is known."""

    file: str | None = None  # as messages name it; a dict is "config", and a flag "--set"
    sheet: str | None = None
    row: int | None = None  # of a table, as a spreadsheet numbers it
    line: int | None = None  # of a text
    column: str | None = None  # its header, as the user wrote it
    key: str | None = None  # the dotted config key that is wrong or missing
    other_rows: Sequence[int] = field(default=(), compare=False)  # that a finding is about too

    @staticmethod
    def first_of(places: "Iterable[Place]") -> "Place":
        """The first of these rows, with the next few that are in the same file and sheet."""
        first, *others = islice(places, MOST_ROWS)
        rows = (x.row for x in others if x.row and x.row != first.row and x.table == first.table)
        return replace(first, other_rows=tuple(dict.fromkeys(rows)))

    @property
    def table(self) -> "Place":
        """The file and the sheet alone."""
        return Place(self.file, self.sheet)

    def at_row(self, row: int) -> Self:
        return replace(self, row=int(row))

    def at_line(self, line: int) -> Self:
        return replace(self, line=line)

    def at_column(self, header: str | None) -> Self:
        return replace(self, column=header)

    def at_key(self, key: str) -> Self:
        return replace(self, key=str.__str__(key))

    def __str__(self) -> str:
        """Without the column and the key, which a message names in its own words."""
        parts = [self.file or ""]
        if self.sheet is not None:
            parts.append(f"sheet {quoted(self.sheet)}")
        if self.row is not None:
            parts.append(f"row {self.row}")
        if self.line is not None:
            parts.append(f"line {self.line}")
        return ", ".join(parts)


NOWHERE = Place()


@dataclass(frozen=True)
class Remedy:
    """One thing that the user can do about a finding."""

    label: str  # a sentence in plain words, with no config key
    settings: Mapping[str, Any] = field(default_factory=dict)  # dotted keys, with the values to set
    keys: tuple[str, ...] = ()  # dotted keys whose values only the user can give
    suggested: bool = False  # of an answer to a question: the files favour it
    in_yaml: str = ""  # a sentence on how a config writes it, which the app's forms leave out

    def __str__(self) -> str:
        """For someone who edits the config: "Read the day first (data.date_order: dmy)."."""
        named = [*(f"{key}: {inline(value)}" for key, value in self.settings.items()), *self.keys]
        text = f"{self.label.removesuffix('.')} ({'; '.join(named)})." if named else self.label
        return f"{text} {self.in_yaml}".strip()


@dataclass(frozen=True)
class Notice:
    kind: Kind
    code: str  # stays the same when the wording changes
    place: Place
    finding: str  # what was found, and what follows from it. A warning's names no config key
    remedies: tuple[Remedy, ...] = ()  # the likeliest first
    note: str = ""  # when it arises, such as in one cell of a sweep
    place_first: bool = False  # the finding does not name its place, so that is printed before it

    @classmethod
    def at(cls, place: Place, finding: str, *remedies: Remedy | str, code: str = BAD_INPUT) -> Self:
        """An error that is printed after its place: "a.csv, row 3: age is empty."."""
        return cls("error", code, place, finding, _as_remedies(remedies), place_first=True)

    @classmethod
    def about(
        cls, place: Place, finding: str, *remedies: Remedy | str, code: str = BAD_INPUT
    ) -> Self:
        """An error whose finding names its own subject: "a.csv has no rows."."""
        return cls("error", code, place, finding, _as_remedies(remedies))

    @property
    def statement(self) -> str:
        """The finding and where it arises, for showing the remedies apart."""
        text = f"{self.finding} {self.note}".rstrip()
        return f"{self.place}: {text}" if self.place_first else text

    @property
    def advice(self) -> str:
        """The remedies as text, with their config keys."""
        return " ".join(map(str, self.remedies))

    def __str__(self) -> str:
        text = " ".join(part for part in (self.finding, self.advice, self.note) if part)
        return f"{self.place}: {text}" if self.place_first else text


Warn = Callable[[Notice], None]  # takes a warning or a question


def no_warning(notice: Notice) -> None:
    """A `Warn` for a trial that records nothing."""


def warning(code: str, finding: str, *remedies: Remedy | str, place: Place = NOWHERE) -> Notice:
    """A doubt that leaves the answer standing. Its finding names its own subject."""
    return Notice("warning", code, place, finding, _as_remedies(remedies))


def question(code: str, finding: str, *remedies: Remedy | str, place: Place = NOWHERE) -> Notice:
    """A doubt that would move the answer by more than its interval. Its finding names its subject.

    It travels as a warning does, and stops the run unless the config's `accept` has its code. The
    report then prints the finding, so that should say what was done with the data.
    """
    return Notice("question", code, place, finding, _as_remedies(remedies))


def _as_remedies(remedies: Iterable[Remedy | str]) -> tuple[Remedy, ...]:
    """Plain text is a remedy that changes no setting, such as correcting a cell."""
    return tuple(Remedy(x) if isinstance(x, str) else x for x in remedies if x)


def quoted(value: object) -> str:
    """A user's value as it should appear in a message."""
    text = f"{value:.10g}" if isinstance(value, float) else str(value)
    if len(text) > LONGEST_QUOTE:
        text = text[: LONGEST_QUOTE - 3] + "..."
    return repr(str.__str__(text)) if isinstance(value, str) else text


def listed(names: Iterable[object], most: int = 12) -> str:
    items = list(names)
    return ", ".join(map(quoted, items[:most])) + (", ..." if len(items) > most else "")


def suggestion(word: str, known: Iterable[str]) -> str:
    """'Did you mean ...? ' if one of the known words is near."""
    near = get_close_matches(word.lower()[:100], list(known), n=1)
    return f"Did you mean {quoted(near[0])}? " if near else ""
