"""A result's `config`, read back into the schema that it was written from.

It is not validated again. That would refuse a config that an earlier version accepted, and would
look for its tables on this machine.
"""

from functools import cache
from typing import Any, get_args, get_origin

from riskpred.config.base import Block, Range, Schema
from riskpred.config.field import FieldConfig
from riskpred.config.tail import TailConfig, TailStudyConfig
from riskpred.results.field.sections import FieldDocument
from riskpred.results.tail.percentiles import TailDocument
from riskpred.results.tail.study import TailStudyDocument

# The keys whose range is that of a share, and so has its centre on the logit scale
SHARES = {
    "defective_fraction",
    "reported_fraction",
    "probability",
    "completion",
    "effectiveness",
    "steps",
}


def field_config(document: FieldDocument) -> FieldConfig:
    return stored_block(FieldConfig, document["config"])


def tail_config(document: TailDocument) -> TailConfig:
    return stored_block(TailConfig, document["config"])


def study_config(document: TailStudyDocument) -> TailStudyConfig:
    return stored_block(TailStudyConfig, document["config"])


def stored_block(schema: type[Schema], stored: dict[str, Any]) -> Schema:
    """A stored block as its schema's object.

    A key that is not stored takes today's default, so `upgrade` states those that changed.
    """
    fields = schema.model_fields
    values = {
        key: _typed(key, fields[key].annotation, stored[key]) for key in fields & stored.keys()
    }
    return schema.model_construct(**values)


def _typed(key: str, annotation: Any, value: Any) -> Any:
    """The stored value, with its blocks and ranges as objects."""
    if not isinstance(value, dict | list):
        return value
    schema = _schema_in(annotation)
    if isinstance(value, list):
        return (
            [stored_block(schema, item) for item in value]
            if schema
            else [_typed(key, None, x) for x in value]
        )
    if get_origin(annotation) is dict:  # its keys are the user's own names
        return {name: stored_block(schema, x) for name, x in value.items()} if schema else value
    if schema:
        return stored_block(schema, value)
    if list(value) == ["range"]:
        low, high = value["range"]
        return Range(low, high, share=key in SHARES)
    return value


@cache
def _schema_in(annotation: Any) -> type[Block] | None:
    """The block that a key holds, alone or in a list, a dict or a union."""
    if get_origin(annotation) is None:
        return (
            annotation if isinstance(annotation, type) and issubclass(annotation, Block) else None
        )
    return next(filter(None, map(_schema_in, get_args(annotation))), None)
