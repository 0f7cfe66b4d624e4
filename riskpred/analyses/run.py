"""What every analysis does around its own work: read the config, and sign the result."""

import os
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, TypeVar

from riskpred.config.base import Block, Range, Schema, validate
from riskpred.config.field import FieldConfig
from riskpred.config.layers import Source, Tree, read_tree
from riskpred.config.messages import refuse_unconfirmed
from riskpred.config.tail import TailConfig, TailStudyConfig
from riskpred.errors import InputError, NoEstimateError, answered
from riskpred.notices import NOWHERE, Notice, Place, Remedy
from riskpred.results.common import BaseDocument, stored
from riskpred.results.csv_files import frame_path
from riskpred.results.document import FORMAT, Document, plain
from riskpred.version import __version__

if TYPE_CHECKING:  # a worker reads no table, and need not import pandas
    from riskpred.inputs.tables.reader import Reader

AnyDocument = TypeVar("AnyDocument", bound=Document)


def source_name(source: Source) -> str:
    return "config" if isinstance(source, Mapping) else os.fspath(source)


def confirmed_tree(source: Source, settings: Sequence[str] = ()) -> Tree:
    """The config as a tree, provided that no line of it waits for the user's answer."""
    tree = read_tree(source, settings)
    refuse_unconfirmed(tree)
    return tree


def read_config(schema: type[Schema], source: Source, settings: Sequence[str] = ()) -> Schema:
    return validate(schema, confirmed_tree(source, settings), source_name(source))


def required(block: Schema | None, source: Source, key: str, in_yaml: str) -> Schema:
    """The block that a command cannot do without."""
    if block is None:
        name = source_name(source)
        raise InputError.about(
            Place(name, key=key),
            f"{name} has no {key} block.",
            Remedy("Add one.", keys=(key,), in_yaml=f"Write one such as {in_yaml}."),
        )
    return block


def resolved(config: Block, keep_frames: bool = False) -> Any:
    """The config with every default filled in. A DataFrame becomes the file it is saved as."""

    def convert(value: Any, key: str) -> Any:
        if isinstance(value, Range):
            value = {"range": list(value.ends)}
        if isinstance(value, Block):
            value = dict(value)
        if isinstance(value, dict):
            tables = {"file": key, "progress": f"recall.{key}.progress"}
            return {k: convert(v, tables.get(k) or k) for k, v in value.items()}
        if isinstance(value, list):
            return [convert(item, key) for item in value]
        if hasattr(value, "to_csv"):
            return value if keep_frames else frame_path(key)
        if isinstance(value, float) and value.is_integer() and abs(value) < 1e15:
            return int(value)
        return value if isinstance(value, str | int | float | None) else str(value)

    return convert(config, "")


def common_keys(
    config: FieldConfig | TailConfig | TailStudyConfig,
    seed: int,
    reader: "Reader",
    warnings: Iterable[Notice] = (),
) -> BaseDocument:
    """The keys that every result has. A warning or a table that comes twice is given once.

    No result is made while a question is open, even one that only the fit could raise.
    """
    accepted = () if isinstance(config, TailStudyConfig) else config.accept
    distinct = {(x.code, str(x)): x for x in answered([*reader.warnings, *warnings], accepted)}
    return {
        "format": FORMAT,
        "title": config.title,
        "warnings": [stored(x) for x in distinct.values()],
        "inputs": list({str(account): account for account in reader.accounts}.values()),
        "provenance": {"version": __version__, "seed": seed, "sha256": reader.hashes},
    }


def finished(document: AnyDocument) -> AnyDocument:
    """The document as plain data, with the common keys before and after the command's own."""
    first = ("format", "command", "title", "level")
    last = ("warnings", "inputs", "config", "provenance", "diagnostics")
    values = dict(document)
    own = [key for key in values if key not in first + last]
    ordered: AnyDocument = plain({key: values[key] for key in (*first, *own, *last)})
    return ordered


# --------------------------------------------------------------------------------------------------
# A `NoEstimateError` that keeps its finding apart from its remedies.

NO_ESTIMATE = "no_estimate"


def no_estimate(finding: str, *remedies: Remedy | str) -> NoEstimateError:
    return NoEstimateError.about(NOWHERE, finding, *remedies, code=NO_ESTIMATE)


def reason_of(error: NoEstimateError) -> Notice:
    """The error as a notice. One that was made from text alone has no remedies."""
    return error.problems[0]
