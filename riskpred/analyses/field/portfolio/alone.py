"""One part of a book by itself, for `riskpred assess --part`."""

from riskpred.analyses import run
from riskpred.analyses.field.load import Loader
from riskpred.analyses.field.portfolio.parts import read_book, spares_of
from riskpred.analyses.request import Request
from riskpred.config.base import validate
from riskpred.config.field import FieldConfig
from riskpred.config.layers import Tree, assign, merge
from riskpred.errors import InputError
from riskpred.inputs.field.mode_labels import BLANK
from riskpred.inputs.tables.labels import label_key
from riskpred.notices import Place, listed, quoted, suggestion
from riskpred.results import wording


def config_to_assess(request: Request) -> FieldConfig:
    """For a part, a plain config: with its rows alone, and its own model and stock."""
    tree, source = run.confirmed_tree(request.source, request.settings), request.source
    config = validate(FieldConfig, tree, run.source_name(source))
    if request.part is None:
        return config
    return validate(FieldConfig, _of_part(tree, config, request.part), run.source_name(source))


def _of_part(tree: Tree, config: FieldConfig, part: str) -> Tree:
    # Harm and plans are the part's, and so not the book's to weigh.
    of_book, loader = config.model_copy(update={"harm": None, "recall": {}}), Loader()
    names = read_book(of_book, loader).names
    name = next((x for x in names if label_key(x) == label_key(part)), None)
    if name is None:
        raise InputError.about(
            Place("--part"),
            f"No counted failure is of the part {quoted(part)}.",
            f"{suggestion(part, names)}The parts are {listed(names, 30)}.",
        )
    table = "failures" if config.data.failures else "life_table"
    for account in loader.reader.accounts:
        if account["table"] == table and (header := account["columns"].get("mode")):
            rows = {"columns": {"mode": header}, "where": {header: "" if name == BLANK else name}}
            block = merge(run.resolved(getattr(config.data, table), keep_frames=True), rows)
            tree = tree | {"data": tree["data"] | {table: block}}
    for mode, model in (config.portfolio.models if config.portfolio else {}).items():
        if label_key(mode) == label_key(name):
            tree = merge(tree, {"model": model})
    if spares := spares_of(config, name):
        tree = assign(tree, "forecast.spares", run.resolved(spares))
    # Under the book's title alone, the part's reserve could be taken for the book's.
    title = f"{wording.shortened(name, 80)}: {wording.shortened(config.title, 400)}"
    return tree | {"portfolio": None, "title": title}
