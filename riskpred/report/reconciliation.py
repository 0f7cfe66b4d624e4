"""What was read from each table, in words: for `riskpred check`, and for every report."""

from collections.abc import Mapping
from typing import Any

from riskpred.report.blocks import Block, heading, note, table, text
from riskpred.results import wording
from riskpred.results.calendar import DATE_ORDERS
from riskpred.results.check import CheckDocument
from riskpred.results.common import BaseDocument, NevadaAges, TableAccount
from riskpred.results.wording import counted

NEVADA_AGES: dict[NevadaAges, str] = {
    "interval": "the k-th period after shipment is age k - 1 to k, as in Minitab and JMP",
    "exact": "the k-th period after shipment is age k exactly, as in Weibull++",
    "mid_period": "units ship mid-period, so periods are ages 0 to ½, ½ to 1½ and so on",
}
SINGULARS = {
    "units": "unit",
    "failures": "failure",
    "batches": "batch",
    "values": "value",
    "groups": "group",
}
PROVENANCE = heading("Provenance")


def provenance(document: BaseDocument) -> list[Block]:
    """The section on what was read and how, so that the report can be checked and repeated."""
    found = [PROVENANCE]
    rows = [
        [x["file"], f"{_totals(x)}. Left out: {_left_out(x)}.\nRead as: {_reading(x)}."]
        for x in document["inputs"]
    ]
    if rows:
        found.append(table(["File", "What was read"], rows, words=2))
    origin = document["provenance"]
    hashes = [f"SHA-256 of {name}: {digest}" for name, digest in origin["sha256"].items()]
    made = (
        f"Made by riskpred {origin['version']} with seed {origin['seed']}. The numbers are in "
        "results.json, and resolved_config.yaml repeats the run."
    )
    return [*found, note("\n".join([made, *hashes]))]


def understood(document: CheckDocument) -> list[Block]:
    found = []
    for account in document["inputs"]:
        header = f"Header in row {account['header_row']}; " if account["header_row"] else ""
        lines = [
            f"  {header}{_reading(account)}",
            f"  Totals: {_totals(account)}",
            f"  Left out: {_left_out(account)}",
        ]
        found += [heading(f"{account['table']}: {account['file']}"), text("\n".join(lines))]
    verdict = "No problems found"
    if warnings := document["warnings"]:
        verdict = f"Read, with {counted(len(warnings), 'warning')} to look into"
    if said := _overview(document):
        verdict += ": " + ", ".join(said)
    found.append(text(f"{verdict}."))
    if costs := document["costs"]:
        found.append(
            text(
                f"Costs of {counted(costs['claims'], 'counted claim')}: total "
                f"{costs['total']:,.2f}, mean {costs['mean']:,.2f}, largest "
                f"{costs['largest']:,.2f}."
            )
        )
    return found


def _overview(document: CheckDocument) -> list[str]:
    counts: Mapping[str, Any] = document["data"]
    said = [counted(count, SINGULARS[nouns], nouns) for nouns, count in counts.items()]
    if document["freeze_date"]:
        said.append(f"frozen on {document['freeze_date']}")
    if document["modes"] is not None:
        said.append(counted(len(document["modes"]), "part"))
    if document["cells"]:
        said.append(f"{document['cells']:,} sweep cells")
    return said


def _totals(account: TableAccount) -> str:
    totals = {
        "row": account["rows"],
        "unit": account["units"],
        "failure": account["failures"],
        "retirement": account["retired"],
        "removed unit": account["removed"],
        "unsold unit": account["unsold"],
        "value": account["values"],
    }
    return ", ".join(counted(count, noun) for noun, count in totals.items() if count is not None)


def _left_out(account: TableAccount) -> str:
    parts = [f"{counted(n, 'row')} ({why})" for why, n in account["left_out"].items()]
    if account["returns_after_freeze"]:
        parts.append(f"{counted(account['returns_after_freeze'], 'return')} (after the freeze)")
    if account["returns_before_records"] is not None:
        earlier = counted(account["returns_before_records"], "return")
        parts.append(f"{earlier} (before data.observed_from)")
    if account["after_freeze"]:
        rows = counted(account["after_freeze"], "row")
        parts.append(f"the failure in {rows} (after the freeze, so running)")
    return "; ".join(parts) or "none"


def _reading(account: TableAccount) -> str:
    """Which column was taken for what, and what else was decided about a file."""
    parts = [
        role if header == role else f"{role} from “{wording.shortened(header, 40)}”"
        for role, header in account["columns"].items()
    ]
    said = [", ".join(parts)]
    if account["grouped_by"]:
        said.append("grouped by " + wording.shortened(", ".join(account["grouped_by"]), 120))
    if account["date_order"]:
        said.append(f"dates {DATE_ORDERS[account['date_order']]} ({account['date_order']})")
    if account["decimal"] == ",":
        said.append("decimal commas")
    if account["failed_code"]:
        event = "failed" if account["retired"] is None else "retired"
        said.append(f"status {account['failed_code']} means {event}")
    if account["layout"] and account["ages"]:
        layout = f"{account['layout']} layout"
        said.append(f"{layout}, cumulative" if account["cumulative"] else layout)
        said.append(f"periods of {account['period']}")
        said.append(NEVADA_AGES[account["ages"]])
    if account["unplaced"]:
        said.append(f"{counted(account['unplaced'], 'failure')} with an age but no batch")
    said += account["notes"]
    if unused := account["unused_columns"]:
        said.append("not used: " + wording.shortened(", ".join(unused), 120))
    return "; ".join(said)
