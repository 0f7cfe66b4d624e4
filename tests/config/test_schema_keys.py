"""What the schemas say of their keys: to the form, in the manual, and in errors."""

import pytest
from support import ROOT

from riskpred.analyses.run import read_config
from riskpred.config import manual
from riskpred.config.field import FieldConfig
from riskpred.config.keys import keys_of
from riskpred.config.layers import assign, read_tree
from riskpred.errors import InputError

BASE = {
    "data": {"life_table": "units.csv"},
    "model": {"retirement": {"mean": 90, "shape": 1.5}},
    "forecast": {"horizon": 12},
}


def every_key(schema, prefix=""):
    for name, key in keys_of(schema).items():
        yield prefix + name, key
        if key.block:
            yield from every_key(key.block, f"{prefix}{name}.")


def test_the_manual_is_up_to_date():
    page = (ROOT / "docs/config.md").read_text(encoding="utf-8")
    listed = {name for _, name, _ in manual.MARKED.findall(page)}
    assert listed == {schema.__name__ for schema in (*manual.CONFIGS, *manual.SHARED)}
    assert page == manual.renewed(page), "run: python -m riskpred.config.manual docs/config.md"


@pytest.mark.parametrize("schema", manual.CONFIGS)
def test_every_value_has_help_and_labels_only_for_its_own_choices(schema):
    keys = dict(every_key(schema))
    assert [name for name, key in keys.items() if not key.block and not key.about.help] == []
    assert [name for name, key in keys.items() if key.about.choices.keys() - key.choices] == []


@pytest.mark.parametrize(
    ("name", "kind", "default", "bounds", "choices"),
    [
        ("forecast.level", "number", 0.9, "from 0.5 to 0.999", []),
        ("model.retirement.mean", "range", None, "above 0", []),
        ("model.repeats", "choice", "auto", "", ["auto", "first", "count"]),
        ("model.variation", "switch", None, "", ["auto", None]),
        ("model.delay.pmf", "pairs", None, "from 0 to 1", []),
        ("model.usage.drives", "list", ["failure"], "", ["failure", "retirement"]),
        ("data.nevada.cumulative", "choice", False, "", [True, False]),
        ("report.notes", "notes", None, "of at most 2,000 characters", []),
    ],
)
def test_what_a_key_takes_comes_from_its_type(name, kind, default, bounds, choices):
    key = dict(every_key(FieldConfig))[name]
    assert (key.kind, key.default, key.bounds, list(key.choices)) == (
        kind,
        default,
        bounds,
        choices,
    )


@pytest.mark.parametrize(
    ("setting", "code", "key", "settings"),
    [
        ("forecast.level=90%", "bad_value", "forecast.level", [{"forecast.level": 0.9}]),
        ("forecast.level=20", "bad_value", "forecast.level", []),  # 0.2 would be refused too
        ("forecast.horizon=1,200", "bad_value", "forecast.horizon", [{"forecast.horizon": 1200}]),
        ("model.reported_fraction.range=[50, 90]", "bad_value", "model.reported_fraction", []),
        ("data.leave_out=past_warranty", "bad_value", "data", [{"data.leave_out": None}]),
        (
            "model.retirement.sd=30",
            "both_given",
            "model.retirement",
            [{"model.retirement.shape": None}, {"model.retirement.sd": None}],
        ),
        ("forecast.horizn=5", "unknown_key", "forecast.horizn", []),
        ("harm.matrix=[{at_least: 0}]", "missing_key", "harm.matrix.0.categories", []),
    ],
)
def test_an_error_offers_only_settings_that_mend_it(setting, code, key, settings):
    with pytest.raises(InputError) as error:
        read_config(FieldConfig, BASE, [setting])
    (problem,) = error.value.problems
    assert (problem.code, problem.place.key) == (code, key)
    assert [remedy.settings for remedy in problem.remedies if remedy.settings] == settings
    for offered in settings:
        ((dotted, value),) = offered.items()
        read_config(FieldConfig, assign(read_tree(BASE, [setting]), dotted, value))
