"""What was read from each table, in words: for `riskpred check`, and for every report."""

from riskpred.report.blocks import Block, heading, note, table, text
from riskpred.results import wording
from riskpred.results.calendar import DATE_ORDERS
from riskpred.results.document import Document, Row

NEVADA_AGES = {
    "interval": "the k-th period after shipment is age k − 1 to k, as in Minitab and JMP",
    "exact": "the k-th period after shipment is age k exactly, as in Weibull++",
    "mid_period": "units ship mid-period, so periods are ages 0 to ½, ½ to 1½ and so on",
}


def provenance(document: Document) -> list[Block]:
    """What was read and how, so that the report can be checked and repeated."""
    origin = document["provenance"]
    rows = [
        [x["file"], f"{_totals(x)}. Left out: {_left_out(x)}.\nRead as: {_reading(x)}."]
        for x in document["inputs"]
    ]
    hashes = [f"SHA-256 of {name}: {digest}" for name, digest in origin["sha256"].items()]
    made = (
        f"Made by riskpred {origin['version']} with seed {origin['seed']}. The numbers are in "
        "results.json, and resolved_config.yaml repeats the run."
    )
    read = [table(["File", "What was read"], rows, words=2)] if rows else []
    return [heading("Provenance"), *read, note("\n".join([made, *hashes]))]


def understood(document: Document) -> list[Block]:
    found = []
    for account in document["inputs"]:
        lines = [
            f"  Header in row {account['header_row']}; {_reading(account)}",
            f"  Totals: {_totals(account)}",
            f"  Left out: {_left_out(account)}",
        ]
        found += [heading(f"{account['table']}: {account['file']}"), text("\n".join(lines))]
    said = [f"{wording.exact(count)} {noun}" for noun, count in document.get("data", {}).items()]
    said += [f"frozen on {document['freeze_date']}"] if document.get("freeze_date") else []
    said += [f"{document['cells']:,} sweep cells"] if "cells" in document else []
    return [*found, text(f"No problems found{': ' * bool(said)}{', '.join(said)}.")]


def _totals(account: Row) -> str:
    nouns = {
        "rows": "row",
        "units": "unit",
        "failures": "failure",
        "removed": "removed unit",
        "values": "value",
    }
    return ", ".join(wording.counted(account[k], noun) for k, noun in nouns.items() if k in account)


def _left_out(account: Row) -> str:
    parts = [f"{wording.counted(n, 'row')} ({why})" for why, n in account["left_out"].items()]
    if late := account.get("returns_after_freeze"):
        parts.append(f"{wording.counted(late, 'return')} (after the freeze)")
    if late := account.get("after_freeze"):
        parts.append(
            f"the failure in {wording.counted(late, 'row')} (after the freeze, so running)"
        )
    return "; ".join(parts) or "none"


def _reading(account: Row) -> str:
    """Which column was taken for what, and what else was decided about a file."""
    parts = [
        role if header == role else f"{role} from “{wording.shortened(header, 40)}”"
        for role, header in account["columns"].items()
    ]
    said = [", ".join(parts)]
    if order := account.get("date_order"):
        said.append(f"dates {DATE_ORDERS[order]} ({order})")
    if account.get("decimal") == ",":
        said.append("decimal commas")
    if "failed_code" in account:
        said.append(f"status {account['failed_code']} means failed")
    if "layout" in account:
        said.append(f"{account['layout']} layout" + ", cumulative" * account["cumulative"])
        said.append(f"periods of {account['period']}")
        said.append(NEVADA_AGES[account["ages"]])
    if unplaced := account.get("unplaced"):
        said.append(f"{wording.counted(unplaced, 'failure')} with an age but no batch")
    if unused := account["unused_columns"]:
        said.append("not used: " + wording.shortened(", ".join(unused), 120))
    return "; ".join(said)
