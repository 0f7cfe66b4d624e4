"""Writing one value as YAML, so that a user can paste it into a config."""

import io
import json
import re
from typing import Any

from ruamel.yaml import YAML
from ruamel.yaml.nodes import MappingNode, Node, ScalarNode, SequenceNode
from ruamel.yaml.resolver import VersionedResolver

from riskpred import limits

# Unquoted text that a config's reader turns into a number, and into nothing
PLAIN_NUMBER = re.compile(r"-?(0|[1-9]\d{0,14})(\.\d*[1-9]|\.0)?", re.ASCII)
NULLS = ("", "~", "null", "Null", "NULL")


class _AllText(VersionedResolver):
    """A resolver that reads as `parse_yaml` does: a date or `true` is text, and needs no quotes."""

    def resolve(self, kind: Any, value: Any, implicit: Any) -> Any:
        return super().resolve(kind, value, (False, False))


def inline(value: Any) -> str:
    """The value as YAML on one line. It may stand after a key, or inside brackets."""
    writer, stream = YAML(typ="base", pure=True), io.StringIO()
    writer.Resolver = _AllText
    writer.brace_single_entry_mapping_in_flow_sequence = True
    writer.width = limits.YAML_BYTES
    writer.serialize(_node([value]), stream)
    return stream.getvalue().strip()[1:-1]


def _node(value: Any, is_key: bool = False) -> Node:
    """The value as a YAML node, with quotes on any text that `parse_yaml` would convert."""
    if isinstance(value, dict):
        pairs = [(_node(key, is_key=True), _node(item)) for key, item in value.items()]
        return MappingNode(_AllText.DEFAULT_MAPPING_TAG, pairs, flow_style=True)
    if isinstance(value, list | tuple):
        items = [_node(item) for item in value]
        return SequenceNode(_AllText.DEFAULT_SEQUENCE_TAG, items, flow_style=True)
    text = json.dumps(value) if value is None or isinstance(value, bool) else str(value)
    converted = text in NULLS or (PLAIN_NUMBER.fullmatch(text) and not is_key)
    # The library leaves a first ? or : bare, and then cannot read it inside brackets.
    style = "'" if isinstance(value, str) and (converted or text[0] in "?:") else None
    return ScalarNode(_AllText.DEFAULT_SCALAR_TAG, text, style=style if text.isprintable() else '"')
