"""The pieces that a report is made of. The PDF and the terminal both render these.

Every string is data and never markup, so users' text needs no escaping.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

from riskpred.results import wording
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
    stride = next(s for s in strides if len(rows) / s <= most)
    return [*rows[stride - 1 : -1 : stride], rows[-1]]


def provenance(document: Document) -> list[Block]:
    """What was read and how, so that the report can be checked and repeated."""
    origin = document["provenance"]
    rows = []
    for account in document["inputs"]:
        left_out = [f"{count:,} ({reason})" for reason, count in account["left_out"].items()]
        rows.append(
            [
                account["file"],
                reading(account),
                f"{account['rows']:,}",
                "; ".join(left_out) or "none",
            ]
        )
    hashes = [f"SHA-256 of {name}: {digest}" for name, digest in origin["sha256"].items()]
    made = (
        f"Made by riskpred {origin['version']} with seed {origin['seed']}. The numbers are in "
        "results.json, and resolved_config.yaml repeats the run."
    )
    read = [table(["File", "Read as", "Rows", "Rows left out"], rows, words=4)] if rows else []
    return [heading("Provenance"), *read, note("\n".join([made, *hashes]))]


def reading(account: Row) -> str:
    """Which column was taken for what, and what else was decided about a file."""
    parts = [
        role if header == role else f"{role} from “{wording.shortened(header, 40)}”"
        for role, header in account["columns"].items()
    ]
    said = [", ".join(parts)]
    if account.get("decimal") == ",":
        said.append("decimal commas")
    if "failed_code" in account:
        said.append(f"status {account['failed_code']} means failed")
    if unused := account["unused_columns"]:
        said.append("not used: " + wording.shortened(", ".join(unused), 120))
    return "; ".join(said)
