"""What the tables showed, apart from the records, so that a worker need not import pandas."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Noticed:
    """What the tables showed that the config left open."""

    repeat_claims: int = 0  # on units that came back, if it is for their sake that all claims count
    starts_unknown: bool = False  # a unit with no start date is undated, and not unsold
    part_column: str = ""  # the header, if the failures are of several parts or modes
    parts: int = 0
