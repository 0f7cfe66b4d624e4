"""Page one as a piece of HTML, for notebooks and the app."""

from riskpred.report.build import draw_pictures
from riskpred.report.pages import report_pages
from riskpred.report.render.html_page import fragment
from riskpred.results.document import SavedDocument


def page_one_html(document: SavedDocument) -> str:
    """Page one as HTML with its own style and pictures. It has no script, nor any global style."""
    pages = report_pages(document)
    names = [block["name"] for block in pages.summary if block["kind"] == "figure"]
    return fragment(document["title"], pages, draw_pictures(document, names))
