"""A result whose rate varies, shared between tests, and the words of a report."""

from copy import deepcopy
from functools import cache

from support import CONFIGS, assess, changed

from riskpred.report.pages import report_pages


@cache
def _plants():
    return assess(changed(CONFIGS / "plants.yaml", forecast__step=6, forecast__replicates=20))


def plants():
    """A fix and a bad plant. It is a copy, which a test may change."""
    return deepcopy(_plants())


def levels(document, kind):
    return [row for row in document["variation"]["levels"] if row["kind"] == kind]


def value(name, ratio, interval, kind="column", effect="Plant", time=None):
    return {
        "effect": effect if kind == "column" else kind,
        "kind": kind,
        "level": name,
        "ratio": ratio,
        "interval": interval,
        "time": time,
        "units": 400,
        "reports": 12.0,
        "expected": 5.0,
        "integrated": [2, 9],
    }


def words(blocks):
    """Everything that is printed, with a line for each sentence, item or row."""
    lines = []
    for block in blocks:
        lines += [block[key] for key in ("text", "title", "caption") if key in block]
        if block["kind"] in ("points", "warnings"):
            lines += block["items"]
        if block["kind"] == "facts":
            lines += [" ".join(" ".join(fact).split()) for fact in block["items"]]
        if block["kind"] == "table":
            lines += [" | ".join(row) for row in (block["header"], *block["rows"])]
    return "\n".join(lines)


def page_one(document):
    return words(report_pages(document).summary)


def details(document):
    """All that follows page one."""
    pages = report_pages(document)
    return words(pages.details + pages.appendix)


def figure_names(blocks):
    return [block["name"] for block in blocks if block["kind"] == "figure"]
