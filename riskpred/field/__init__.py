"""The field-failure model, on arrays."""
