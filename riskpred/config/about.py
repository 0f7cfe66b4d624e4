"""What a schema says of each key to its user. The forms and the manual are made from it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import Enum
from typing import Any


class Section(Enum):
    """The headings of the form, in its order, each with the line that follows it."""

    FORECAST = "Forecast", "How far to look, and how sure to be."
    FAILURE = "Failure rate", "How the chance of failure depends on age, and on what else."
    WARRANTY = "Warranty and repeats", "Which failures you get to hear of."
    RETIREMENT = (
        "Retirement",
        "Units that leave service unseen can no longer fail. Left empty, none does.",
    )
    DELAY = "Reporting delay", "The wait from a failure until its claim is on file."
    SALES_LAG = "Sales lag", "The wait from shipment to service."
    USAGE = "Usage", "For parts that wear by miles, hours or cycles."
    COSTS = "Costs", "What the failures will cost."
    HARM = "Harm", "For a failure that can hurt someone."
    RECALL = "Recall plan", "It is compared with no action."
    SWEEP = "Sweep", "Repeat the forecast under other assumptions, to see which ones matter."
    TESTS = (
        "Back-test and coverage",
        "Check the forecast against your own past, and against simulated fleets.",
    )
    PORTFOLIO = "Portfolio", "For data with several failure modes."
    STRENGTH = "Strength", "Which low percentiles to estimate, and from what curve."
    PRIOR = "Prior knowledge", "What you knew before these tests. Fill in all of it, or none."
    POPULATION = "Population", "The true strengths, from which samples are simulated."
    STUDY = "Study", "What is fitted to each sample."
    REPORT = "Report", "What the first page says of itself."
    DATA = "Data", "What the files cover, and which of their rows count."


@dataclass(frozen=True, eq=False)
class About:
    """Goes in a field's `Annotated`. It holds only what the type and the default do not say.

    In the label and the help, {unit} stands for the time unit, and {block} for the label of the
    block that holds the key.
    """

    label: str
    help: str = ""  # plain words that hold in the form and in the manual
    example: Any = None  # a value; the form and the manual each write it in their own way
    unset: str = ""  # what holds if the key is not given and its default is empty
    choices: Mapping[Any, str] = field(default_factory=dict)  # labels of the values on offer
    words: Mapping[str | None, str] = field(default_factory=dict)  # taken too, each "to do this"
    manual: str = ""  # Markdown that only the manual adds; it may name other keys
    see: str = ""  # the page of the manual that explains it
    section: Section | None = None  # if it is not that of the block that holds the key
    advanced: bool = False  # folded away in the form, with any keys inside it
    likely: bool = False  # often changed, so it comes first, and a what-if always offers it
    whole: bool = False  # a block that is edited and described as one value

    def worded(self, unit: str, block: str) -> tuple[str, str]:
        """The label and the help, for this time unit and this label of the block."""
        names = {"unit": unit, "block": block.lower()}
        return self.label.format_map(names), self.help.format_map(names)
