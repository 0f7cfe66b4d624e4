"""The pieces that a report is made of. The PDF and the terminal both render these.

Every string is data and never markup, so users' text needs no escaping.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

from riskpred.results.document import Document, Row

Block = dict[str, Any]


@dataclass(frozen=True)
class Pages:
    subtitle: str
    summary: list[Block]  # page one
    details: list[Block] = field(default_factory=list)


def lead(content: str) -> Block:
    return {"kind": "lead", "text": content}


def heading(content: str) -> Block:
    return {"kind": "heading", "text": content}


def text(content: str) -> Block:
    return {"kind": "text", "text": content}


def note(content: str) -> Block:
    return {"kind": "note", "text": content}


def facts(*pairs: tuple[str, str]) -> Block:
    """Large figures, each over its label."""
    return {"kind": "facts", "items": [list(pair) for pair in pairs]}


def table(header: Sequence[str], rows: Iterable[Sequence[str]], words: int = 1) -> Block:
    """The first `words` columns hold text; the others hold figures, and align right."""
    return {"kind": "table", "header": list(header), "rows": list(map(list, rows)), "words": words}


def figure(name: str, caption: str = "") -> Block:
    return {"kind": "figure", "name": name, "text": caption}


def cautions(document: Document) -> list[Block]:
    messages = [item["message"] for item in document["warnings"]]
    return [{"kind": "warnings", "items": messages}] if messages else []


def spread_rows(rows: list[Row], most: int) -> list[Row]:
    """At most so many rows, evenly spaced, ending with the last."""
    if len(rows) <= most:
        return rows
    strides = sorted(m * 10**p for p in range(4) for m in (1, 2, 3, 4, 5, 6, 12))
    fitting = [s for s in strides if len(rows) / s <= most]
    stride = next((s for s in fitting[:2] if len(rows) % s == 0 and len(rows) > 2 * s), fitting[0])
    return [*rows[stride - 1 : -1 : stride], rows[-1]]
