"""A report's blocks as HTML that needs no other file: the whole page, or page one alone."""

import base64
import hashlib
import io
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup
from PIL import Image

from riskpred.report.blocks import Chart, Mark, Pages
from riskpred.report.render.html.pointer import Spot
from riskpred.results import wording
from riskpred.results.wording import NONE, Worded

# --------------------------------------------------------------------------------------------------
# Setting a report's blocks as HTML that needs no other file.

PARTS = Path(__file__).with_name("parts")


def whole_page(
    title: str, pages: Pages, pictures: Mapping[str, bytes], spots: Mapping[str, list[Spot]]
) -> bytes:
    script = _part("report.js")
    page = (
        _environment()
        .get_template("report.html")
        .render(
            title=title,
            pages=pages,
            pictures=pictures,
            spots=spots,
            interactive=True,
            style=_part("blocks.css") + _part("report.css"),
            script=script,
            script_hash=_base64(hashlib.sha256(script.encode()).digest()),
        )
    )
    return page.encode()


def fragment(title: str, pages: Pages, pictures: Mapping[str, bytes]) -> str:
    template = _environment().get_template("fragment.html")
    return template.render(
        title=title, pages=pages, pictures=pictures, interactive=False, style=_part("blocks.css")
    )


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=FileSystemLoader(PARTS),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=_printable,
    )
    environment.filters.update(base64=_base64, size=_size, ranks=ranks, lay_out=lay_out)
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    return environment


def _part(name: str) -> Markup:
    return Markup((PARTS / name).read_text(encoding="utf-8"))


def _printable(value: object) -> object:
    is_text = isinstance(value, str) and not isinstance(value, Markup)
    return wording.printable(str(value)) if is_text else value


def _base64(content: bytes) -> Markup:
    return Markup(base64.b64encode(content).decode())


def _size(png: bytes) -> tuple[int, int]:
    with Image.open(io.BytesIO(png)) as picture:
        return picture.size


# --------------------------------------------------------------------------------------------------
# The order of a table's cells, worked out here so that the page's script need not read them.

DIGITS = re.compile(r"(\d+(?:\.\d+)?)")


def ranks(rows: Sequence[Sequence[str]]) -> list[list[int | None]]:
    """Each cell's place in its column. Equal cells share one, and an empty cell has none."""
    columns = []
    for cells in zip(*rows, strict=True):
        keys = [None if cell in ("", NONE) else _key(cell) for cell in cells]
        places = {key: place for place, key in enumerate(sorted({key for key in keys if key}))}
        columns.append([places[key] if key else None for key in keys])
    return [list(row) for row in zip(*columns, strict=True)]


def _key(cell: str) -> tuple[float | str, ...]:
    """What a cell sorts by: numbers first, then names, with "lot 9" before "lot 10"."""
    if isinstance(cell, Worded):
        return 0, cell.value, *(end.value for end in cell.ends if end)
    return 1, *(float(x) if i % 2 else x.casefold() for i, x in enumerate(DIGITS.split(cell)))


# --------------------------------------------------------------------------------------------------
# A card's chart in the coordinates of its SVG picture.

TOP = 6.0  # room for the highest label


@dataclass(frozen=True)
class Drawing:
    width: float
    left: float
    right: float
    bottom: float
    x_ticks: list[tuple[float, str]]
    y_ticks: list[tuple[float, str]]
    marks: list[tuple[str, str]]  # the kind, and the points as SVG lists them


def lay_out(chart: Chart, across: int) -> Drawing:
    """The chart in SVG coordinates. Narrower cards get fewer units, so labels keep their size."""
    width = round(640 / across)
    left = 6 + 5 * max([3, *(len(label) for _, label in chart["y_ticks"])])
    right, bottom = width - 12, round(TOP + 0.3 * width)

    def x_of(x: float) -> float:
        share = (x - chart["left"]) / (chart["right"] - chart["left"])
        return round(left + (right - left) * share, 1)

    def y_of(y: float) -> float:
        return round(bottom - (bottom - TOP) * y / chart["top"], 1)

    return Drawing(
        width,
        left,
        right,
        bottom,
        [(x_of(x), label) for x, label in chart["x_ticks"]],
        [(y_of(y), label) for y, label in chart["y_ticks"]],
        [
            (mark["kind"], " ".join(f"{x_of(x)},{y_of(y)}" for x, y in _outline(mark)))
            for mark in chart["marks"]
        ],
    )


def _outline(mark: Mark) -> list[tuple[float, float]]:
    points = mark["points"]
    if mark["kind"] not in ("bars", "alarming bars"):
        return points
    tops = zip(points[::2], points[1::2], strict=True)
    return [corner for a, b in tops for corner in ((a[0], 0.0), a, b, (b[0], 0.0))]
