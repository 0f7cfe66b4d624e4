"""Each command's words and tables. Nothing here imports Matplotlib."""

from importlib import import_module

from riskpred.report.blocks import Pages
from riskpred.results.document import Document


def report_pages(document: Document) -> Pages:
    module = import_module(f"riskpred.report.{document['command'].replace('-', '_')}_pages")
    found: Pages = module.pages(document)
    return found
