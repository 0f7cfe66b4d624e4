"""From a file's bytes to its sheet, by what the bytes are and not by the file's name."""

import re
from dataclasses import replace

from riskpred.config.base import TableSpec
from riskpred.errors import InputError
from riskpred.files import GUESSED, decode, east_asian_advice
from riskpred.inputs.tables.delimited import read_text
from riskpred.inputs.tables.parquet import is_parquet, read_parquet
from riskpred.inputs.tables.sheet import COMPLETE, Scorer, Sheet
from riskpred.inputs.tables.workbook import SIGNATURES, read_workbook
from riskpred.notices import Place

MARKUP = re.compile(
    r"\s*(<(\?xml|!doctype|!--|(html|head|body|meta|table|style|div|workbook)[\s>])|MIME-Version:)",
    re.IGNORECASE,
)


def read_sheet(content: bytes, file: Place, key: str, spec: TableSpec, score: Scorer) -> Sheet:
    if content.startswith(SIGNATURES):
        return read_workbook(content, file, key, spec, score)
    if is_parquet(content):
        return read_parquet(content, file)
    if content.startswith(b"%PDF-"):
        raise InputError.about(file, f"{file} is a PDF.", "Export the table as xlsx or CSV.")
    text, encoding = decode(content, file, spec.encoding)
    if markup := MARKUP.match(text):
        is_xml = markup[0].strip().lower().startswith(("<?xml", "<workbook"))
        raise InputError.about(
            file,
            f"{file} holds {'XML' if is_xml else 'a web page (HTML)'}, and is neither a workbook "
            "nor delimited text.",
            "Open it in Excel, and use Save As with the type Excel Workbook (xlsx). "
            "Renaming it is not enough.",
        )
    sheet = read_text(text, file, score, spec.separator, spec.header_row)
    if encoding != GUESSED or spec.encoding:
        return sheet
    message = (
        f"{file} is not UTF-8, and was read as Windows-1252. If names look wrong, "
        "give the table's `encoding`."
    )
    if advice := east_asian_advice(content):
        cause = f"{file} seems to be in an East Asian encoding."
        if score(sheet.header) < COMPLETE:
            raise InputError.about(file, cause, advice)
        message = f"{cause} It was read as Windows-1252, which garbles its names. {advice}"
    return replace(sheet, cautions=(("encoding_guessed", message),))
