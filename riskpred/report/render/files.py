"""The content of every file that a result is saved as."""

import json
from collections.abc import Mapping

from riskpred.config.yaml_io import dump_yaml
from riskpred.results.csv_files import csv_bytes, frame_path
from riskpred.results.document import Document, SavedDocument
from riskpred.results.tables import tables


def json_text(document: Document) -> str:
    """A result as JSON, with a line for each key and each row so that two can be compared."""

    def value(item: object) -> str:
        if isinstance(item, list) and item:
            return "[\n" + ",\n".join(f"  {json.dumps(x, allow_nan=False)}" for x in item) + "\n ]"
        return json.dumps(item, allow_nan=False)

    return (
        "{\n" + ",\n".join(f' "{key}": {value(item)}' for key, item in document.items()) + "\n}\n"
    )


def result_files(
    document: SavedDocument, frames: Mapping[str, bytes], report: bool
) -> dict[str, bytes]:
    files = {
        "results.json": json_text(document).encode(),
        "resolved_config.yaml": dump_yaml(document["config"]).encode(),
        **{f"{name}.csv": csv_bytes(rows) for name, rows in tables(document).items() if rows},
        **{frame_path(table): content for table, content in frames.items()},
    }
    if report:
        from riskpred.report.build import report_files

        files |= report_files(document)
    return files
