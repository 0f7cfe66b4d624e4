"""Drawing a result's figures, and binding them into its PDF and HTML page, beside its workbook."""

import io
import json
import warnings
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from typing import Any

import numpy as np
from matplotlib.axis import Axis
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

from riskpred.report import settings, style
from riskpred.report.blocks import Pages
from riskpred.report.figures import draw_figure
from riskpred.report.pages import report_pages
from riskpred.report.render.fonts import Fonts, fonts_for
from riskpred.report.render.html.page import fragment, whole_page
from riskpred.report.render.html.pointer import spots
from riskpred.report.render.pdf import typeset
from riskpred.report.render.workbook.book import workbook_bytes
from riskpred.results.document import SavedDocument


@contextmanager
def _house_style(document: SavedDocument) -> Iterator[Fonts]:
    """Apply our Matplotlib settings in place of the user's, and yield the report's fonts."""
    shown = {key: value for key, value in document.items() if key != "config"}
    shown["config"] = [x for key, x in document["config"].items() if key in ("report", "data")]
    fonts = fonts_for(json.dumps(shown, ensure_ascii=False))
    # fonts_for has said so, once. The filter covers only our own drawing, and is left in place
    # because `catch_warnings` would undo the filters of other threads.
    warnings.filterwarnings("ignore", "Glyph .* missing", module=r"riskpred\.report\.")
    ours = {**settings.DEFAULTS, **style.SETTINGS, "font.family": list(fonts.families)}
    with settings.applied(ours), np.errstate(all="ignore"):
        yield fonts


def _draw(document: SavedDocument, pages: Pages) -> dict[str, Figure]:
    return {name: draw_figure(document, name) for name in pages.figure_names}


def draw_figures(document: SavedDocument) -> dict[str, Figure]:
    with _house_style(document):
        figures = _draw(document, report_pages(document))
        # Ticks are made at their first use, which could be the user's, under other settings.
        for figure in figures.values():
            for axis in figure.findobj(Axis):
                axis.get_major_ticks()
    return figures


def page_one_html(document: SavedDocument) -> str:
    """Page one as HTML with its own style and pictures. It has no script, nor any global style."""
    pages = report_pages(document)
    names = [block["name"] for block in pages.summary if block["kind"] == "figure"]
    with _house_style(document):
        pictures = {name: _png(_pixels(draw_figure(document, name))) for name in names}
    return fragment(document["title"], pages, pictures)


def report_files(document: SavedDocument) -> dict[str, bytes]:
    title, pages = document["title"], report_pages(document)
    # Compression and typesetting need no interpreter lock, so they overlap with the other work.
    with ThreadPoolExecutor(1) as pool:
        with _house_style(document) as fonts:
            figures = _draw(document, pages)
            jobs = {name: pool.submit(_png, _pixels(figure)) for name, figure in figures.items()}
            values = {name: spots(figure) for name, figure in figures.items()}
        pictures = {name: job.result() for name, job in jobs.items()}
        pdf = pool.submit(typeset, title, pages, pictures, fonts)
        page, workbook = whole_page(title, pages, pictures, values), workbook_bytes(document)
    return {
        "report.pdf": pdf.result(),
        "report.html": page,
        **{f"figures/{name}.png": png for name, png in pictures.items()},
        "report.xlsx": workbook,
    }


def _pixels(figure: Figure) -> Image.Image:
    """The figure as an image. It is drawn once, where `savefig` would draw it twice."""
    canvas: Any = FigureCanvasAgg(figure)  # Matplotlib gives its methods no types
    canvas.draw()
    return Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")


def _png(pixels: Image.Image) -> bytes:
    stream = io.BytesIO()
    pixels.save(stream, "png", compress_level=1, dpi=(style.DPI, style.DPI))
    return stream.getvalue()
