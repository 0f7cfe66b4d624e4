"""A stored config is read by its own schema, and means what it meant when it was written."""

import json
import shutil

import pytest
from drawings import STORED, document_of
from support import CONFIGS

import riskpred
from riskpred.analyses.run import read_config, resolved
from riskpred.config.base import ranges_in
from riskpred.config.field import FieldConfig
from riskpred.config.tail import TailConfig, TailStudyConfig
from riskpred.report.pages import report_pages
from riskpred.results.config import field_config, stored_block


@pytest.mark.parametrize("path", sorted(CONFIGS.glob("*.yaml")), ids=lambda path: path.stem)
def test_a_config_comes_back_as_it_was_validated(path):
    schema = {"strength": TailConfig, "tail": TailStudyConfig}.get(path.stem.split("_")[0])
    schema = schema or FieldConfig
    config = read_config(schema, path)
    back = stored_block(schema, json.loads(json.dumps(resolved(config))))
    assert back == config  # a range equals another only if its centre does
    assert dict(ranges_in(back, "")) == dict(ranges_in(config, ""))


def test_a_config_from_before_variation_is_steady_and_counts_first_claims():
    stored = json.loads((STORED / "recall" / "results.json").read_bytes())["config"]["model"]
    assert not {"variation", "repeats"} & stored.keys()
    model = field_config(document_of("recall")).model
    assert (model.variation, model.repeats, model.sales_lag) == (None, "first", None)


def test_a_table_that_was_a_dataframe_keeps_its_place_in_the_folder():
    assert field_config(document_of("recall")).data.batches.file == "inputs/batches.csv"


def test_a_result_opens_though_its_config_would_be_refused(tmp_path):
    folder = shutil.copytree(STORED / "recall", tmp_path / "recall")
    document = json.loads((folder / "results.json").read_bytes())
    document["config"]["forecast"] |= {"replicates": 5, "a_key_since_removed": 1}
    document["config"]["recall"]["letter"]["where"] = {"range": ["long", "short"]}
    (folder / "results.json").write_text(json.dumps(document), encoding="utf-8")
    loaded = riskpred.load(folder).to_dict()
    config = field_config(loaded)
    assert config.forecast.replicates == 5 and report_pages(loaded).summary
    assert config.recall["letter"].where == {"range": ["long", "short"]}  # a column, not a range
