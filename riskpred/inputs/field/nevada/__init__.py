"""Nevada charts: the returns of each shipment in each period."""

from riskpred.inputs.field.nevada.read import read_nevada

__all__ = ["read_nevada"]
