"""Where a saved result keeps the DataFrames that stood in for files."""

FOLDER = "inputs"


def frame_path(table: str) -> str:
    return f"{FOLDER}/{table}.csv"
