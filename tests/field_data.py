"""Field data from tables given as text or DataFrames, without an analysis around them."""

import pandas as pd

from riskpred.analyses.field.setup import build_model
from riskpred.config import field as schema
from riskpred.config.data import Data
from riskpred.config.decision import Plan
from riskpred.inputs.assembly.fleet import assemble
from riskpred.inputs.field.read import read_records
from riskpred.inputs.field.spec import DataSpec
from riskpred.inputs.tables.reader import Reader

TABLES = ("batches", "failures", "life_table", "nevada")


def frame(text):
    """Every cell as it is written. Rows may be parted by " / "."""
    header, *rows = (line.split(",") for line in text.strip().replace(" / ", "\n").split("\n"))
    return pd.DataFrame(rows, columns=header)


def _table(given):
    if isinstance(given, dict):
        return given | {"file": _table(given["file"])}
    return frame(given) if isinstance(given, str) else given


def model_of(**block):
    return build_model(schema.Model(**block))


def load(*, unit="month", model=None, by=(), scopes=None, reader=None, **data):
    """The FieldData of a `data` block."""
    block = Data(**{key: _table(x) if key in TABLES else x for key, x in data.items()})
    built = model_of(**(model or {}))
    from_shipment = block.batches is not None and not built.sales_lag.is_zero
    scopes = {name: Plan(completion=1, where=x).where for name, x in (scopes or {}).items()}
    spec = DataSpec(block, unit, from_shipment, tuple(by), scopes)
    stated = {"variation": None, "delay": None, "sales_lag": None} | (model or {})
    config = schema.FieldConfig.model_construct(
        data=block,
        model=schema.Model(**stated),
        time_unit=unit,
        forecast=schema.Forecast.model_validate({"horizon": 1}),
    )
    return assemble(read_records(spec, reader or Reader()), built, config)


def warned(data):
    return {item.code for item in data.warnings}
