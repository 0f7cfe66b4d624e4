"""The errors that riskpred raises on purpose."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import islice
from typing import NamedTuple, Self

from riskpred.limits import PROBLEMS_SHOWN
from riskpred.notices import BAD_INPUT, NOWHERE, Notice, Place, Remedy


class RiskpredError(Exception):
    """Base of every error that riskpred raises on purpose."""

    @cached_property
    def problems(self) -> tuple[Notice, ...]:
        """The errors that the text lists. An error made from text alone has one, with no place."""
        return (Notice.about(NOWHERE, str(self)),)

    @classmethod
    def of(cls, text: str, problems: Iterable[Notice]) -> Self:
        error = cls(text)
        error.problems = tuple(problems)  # an attribute, so that pickle keeps it
        return error

    @classmethod
    def at(cls, place: Place, finding: str, *remedies: Remedy | str, code: str = BAD_INPUT) -> Self:
        """The error of one `Notice.at`."""
        problem = Notice.at(place, finding, *remedies, code=code)
        return cls.of(str(problem), [problem])

    @classmethod
    def about(
        cls, place: Place, finding: str, *remedies: Remedy | str, code: str = BAD_INPUT
    ) -> Self:
        """The error of one `Notice.about`."""
        problem = Notice.about(place, finding, *remedies, code=code)
        return cls.of(str(problem), [problem])


class InputError(RiskpredError):
    """A config, table or argument is wrong. The message gives the place, value and remedy."""

    unlisted = 0  # how many more problems there are than the text lists
    warnings: tuple[Notice, ...] = ()  # those that follow the problems, as their likely causes


class OpenQuestionsError(InputError):
    """The input can be read, but a doubt about it must be settled first."""


class NoEstimateError(RiskpredError):
    """The input is valid, but the data support no finite estimate."""


class _Item(NamedTuple):
    """An item of an error's list. It holds several problems if it was itself an error."""

    text: str
    problems: list[Notice]


class Problems:
    """Gathers problems into one InputError, so that the user hears all of them at once.

    It keeps the warnings and questions too. Those that point at a row follow an error, as they may
    be its cause.
    """

    def __init__(self) -> None:
        self.warnings: list[Notice] = []
        self._quoted: list[Notice] = []  # warnings that the text of an added error has
        self._shown: list[_Item] = []
        self._count = 0

    def __len__(self) -> int:
        return self._count

    def add(self, problem: Notice) -> None:
        self.extend([problem], 1)

    def extend(self, problems: Iterable[Notice], count: int) -> None:
        """Add `count` problems. Only those that will be shown are taken from the iterable."""
        self._keep((_Item(str(problem), [problem]) for problem in problems), count)

    def add_error(self, error: InputError, note: str = "") -> None:
        """Add a whole error as one item."""
        self._quoted += error.warnings
        if note:
            noted = [replace(problem, note=note) for problem in error.problems]
            self._keep([_Item(f"{error} {note}", noted)], 1)
        else:
            self._keep([_Item(str(error), list(error.problems))], 1)

    def warn(self, warning: Notice) -> None:
        if warning not in self.warnings:
            self.warnings.append(warning)

    def add_all(self, other: "Problems") -> None:
        for warning in other.warnings:
            self.warn(warning)
        self._quoted += other._quoted
        self._keep(other._shown, other._count)

    def _keep(self, items: Iterable[_Item], count: int) -> None:
        self._shown += islice(items, PROBLEMS_SHOWN - len(self._shown))
        self._count += count

    def error(self) -> InputError:
        lines = [item.text for item in self._shown]
        if self._count > len(lines):
            lines.insert(0, f"{self._count:,} problems (the first {len(lines)} are shown):")
        elif self._count > 1:
            lines.insert(0, f"{self._count:,} problems:")
        problems = [problem for item in self._shown for problem in item.problems]
        causes = [x for x in self.warnings if x.place.row and x not in self._quoted]
        text = "\n- ".join(lines) + "".join(f"\nAlso: {cause}" for cause in causes)
        only_asks = bool(problems) and all(x.kind == "question" for x in problems)
        error = (OpenQuestionsError if only_asks else InputError).of(text, problems)
        error.unlisted = self._count - len(self._shown)
        error.warnings = (*self._quoted, *causes)
        return error

    def raise_any(self) -> None:
        if self._count:
            raise self.error()


def answered(notices: Iterable[Notice], accepted: Sequence[str]) -> list[Notice]:
    """The notices as warnings. Raises if any is a question whose code is not `accepted`."""
    notices = list(notices)
    asked = {str(x): x for x in notices if x.kind == "question" and x.code not in accepted}
    if asked:
        questions = [_with_acceptance(x, accepted) for x in asked.values()]
        lines = [str(x) for x in questions]
        heading = [f"{len(lines)} questions:"] * (len(lines) > 1)
        raise OpenQuestionsError.of("\n- ".join(heading + lines), questions)
    return [_as_accepted(x) if x.kind == "question" else x for x in notices]


def _with_acceptance(question: Notice, accepted: Sequence[str]) -> Notice:
    label = "Or say that the data are right as they are."
    accept = Remedy(label, {"accept": [*accepted, question.code]})
    return replace(question, remedies=(*question.remedies, accept))


def _as_accepted(question: Notice) -> Notice:
    finding = f"{question.finding} The analyst accepted this as right."
    return replace(question, kind="warning", finding=finding, remedies=())
