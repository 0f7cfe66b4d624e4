"""The warnings of many cells or parts, with one for each kind."""

from collections.abc import Iterator
from dataclasses import replace

from riskpred.notices import Notice


def one_of_each_kind(
    raised: list[list[Notice]], noun: str, names: list[str] | None = None
) -> Iterator[Notice]:
    """One warning for each code. Where they differ, the first stands for all, with its owner."""
    by_code: dict[str, list[tuple[int, Notice]]] = {}
    for index, items in enumerate(raised):
        for item in items:
            by_code.setdefault(item.code, []).append((index, item))
    for found in by_code.values():
        (first, notice), count = found[0], len(found)
        scope = "" if count == len(raised) else f"In {count:,} of {len(raised):,} {noun}s"
        if names and count == 1 and scope:
            scope = f"In {names[first]}"
        elif (names and scope) or len({str(item) for _, item in found}) > 1:
            example = names[first] if names else "the first"
            scope = (scope or f"In every {noun}") + f", such as {example}"
        yield replace(notice, finding=f"{scope}: {notice.finding}") if scope else notice
