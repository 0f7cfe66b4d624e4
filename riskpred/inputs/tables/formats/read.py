"""From a file's bytes to its sheet, by what the bytes are and not by the file's name."""

import re
from dataclasses import replace

from riskpred.errors import InputError
from riskpred.files import GUESSED, decode, east_asian_remedies, is_unicode
from riskpred.inputs.tables.formats.delimited import read_text
from riskpred.inputs.tables.formats.parquet import is_parquet, read_parquet
from riskpred.inputs.tables.sheet import COMPLETE, Scorer, Sheet, TableBlock
from riskpred.inputs.tables.workbook.read import SIGNATURES, read_workbook
from riskpred.notices import Place, warning

MARKUP = re.compile(
    r"\s*(<(\?xml|!doctype|!--|(html|head|body|meta|table|style|div|workbook)[\s>])|MIME-Version:)",
    re.IGNORECASE,
)


def read_sheet(content: bytes, file: Place, block: TableBlock, score: Scorer) -> Sheet:
    if content.startswith(SIGNATURES):
        return read_workbook(content, file, block, score)
    if is_parquet(content):
        return read_parquet(content, file, block)
    if content.startswith(b"%PDF-"):
        raise InputError.about(file, f"{file} is a PDF.", "Export the table as xlsx or CSV.")
    spec, key = block.spec, f"{block.key}.encoding"
    # Among several files, a stated encoding is for those that are not plainly Unicode.
    stated = None if block.has_several and is_unicode(content) else spec.encoding
    text, encoding = decode(content, file, stated, key)
    if markup := MARKUP.match(text):
        is_xml = markup[0].strip().lower().startswith(("<?xml", "<workbook"))
        raise InputError.about(
            file,
            f"{file} holds {'XML' if is_xml else 'a web page (HTML)'}, and is neither a workbook "
            "nor delimited text.",
            "Open it in Excel, and use Save As with the type Excel Workbook (xlsx). "
            "Renaming it is not enough.",
        )
    block.refuse_for_file(file, f"{file} is text, which has no sheets", "sheet")
    sheet = read_text(text, file, block, score)
    if encoding != GUESSED or spec.encoding:
        return sheet
    if not (remedies := east_asian_remedies(content, key)):
        return replace(sheet, notes=(*sheet.notes, "not UTF-8, so read as Windows-1252"))
    cause = f"{file} seems to be in an East Asian encoding."
    if score(sheet.header) < COMPLETE:
        raise InputError.about(file, cause, *remedies)
    finding = f"{cause} It was read as Windows-1252, which garbles its names."
    return replace(sheet, warnings=(warning("encoding_guessed", finding, *remedies, place=file),))
