"""What riskpred writes into a config, or advises pasting there, is read back unchanged."""

from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from riskpred.config.yaml_io import parse_yaml
from riskpred.notices import Place
from riskpred.yaml_values import inline

AWKWARD = [
    *("", " ", "null", "~", "12", "1.5", "007", "2024-01-31", "-", "- a", "? a", "a?", "---"),
    *("Claim #", "a #b", "a, b", "a: b", "a:", ":a", "a:b", "[a]", "{a}", "*a", "&a", "!a", "%a"),
    *("it's", '"a"', "C:\\new\\t.csv", "a\nb", "a\tb", "a\u2028b", "a\x85", "a\xa0", "東 é 😀"),
    "word " * 200 + "end",
]


def assert_read_back(text):
    assert len(inline(text).splitlines()) == 1
    written = f"a: {inline(text)}  # note\nb: {inline([text, {text: text}])}\n"
    assert parse_yaml(written, Place("config"), Path()) == {"a": text, "b": [text, {text: text}]}


@pytest.mark.parametrize("text", AWKWARD, ids=range(len(AWKWARD)))
def test_awkward_text_is_read_back(text):
    assert_read_back(text)


@given(st.text(" a1.-:#,?[]{}'\"\\\n&*!|>%@`é", max_size=6))
@settings(max_examples=300)
def test_any_mix_of_signs_is_read_back(text):
    assert_read_back(text)


def test_ordinary_values_are_written_plainly():
    value = {"Sale date": "2024-01-31", "0": [0.2, 3, None, True], "file": "Größe (1).csv"}
    assert inline(value) == "{Sale date: 2024-01-31, 0: [0.2, 3, null, true], file: Größe (1).csv}"


def test_a_block_of_one_key_keeps_its_braces():
    assert inline({"range": [1, 2]}) == "{range: [1, 2]}"
    assert inline([{"a": 1}, {}]) == "[{a: 1}, {}]"
