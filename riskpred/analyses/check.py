"""`riskpred check`: read a config and its data, and say what was understood. Nothing is fitted."""

from collections.abc import Sequence

from riskpred.analyses import run
from riskpred.analyses.load import Loader
from riskpred.analyses.sections import data_section
from riskpred.analyses.sweep import check_cells
from riskpred.config.base import validate
from riskpred.config.field import FieldConfig
from riskpred.config.layers import Source, read_tree
from riskpred.config.sweep import Cells
from riskpred.results.document import Document


def run_check(source: Source, settings: Sequence[str] = ()) -> Document:
    tree, name = read_tree(source, settings), run.source_name(source)
    config, loader = validate(FieldConfig, tree, name), Loader()
    study = loader.study(config)
    body = {**study.heading, "data": data_section(study.fleet)}
    if config.sweep:
        cells = Cells(tree, config.sweep)
        check_cells(cells, loader, name)
        body["cells"] = len(cells)
    return run.document(
        "check", config, config.forecast.level, config.forecast.seed, loader.reader, body
    )
