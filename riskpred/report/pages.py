"""A result's words and tables. Nothing here imports Matplotlib."""

from pkgutil import resolve_name

from riskpred.commands import command_of
from riskpred.config.base import Report
from riskpred.report.blocks import Pages
from riskpred.report.sections import with_authorship, with_warnings
from riskpred.results.config import stored_block
from riskpred.results.document import SavedDocument


def report_pages(document: SavedDocument) -> Pages:
    command = command_of(document)
    own: Pages = resolve_name(command.pages)(document)
    pages = with_warnings(own, document["warnings"], command.room_for_warnings)
    if given := document["config"]["report"]:
        return with_authorship(pages, stored_block(Report, given))
    return pages
