"""Whether a workbook counts its days from 1904, as those from older Macs do.

calamine allows for that only in cells that are formatted as dates, and does not tell.
"""

import io
import re
import zipfile
from contextlib import suppress

from riskpred.inputs.tables.workbook.extent import xlsb_records

IN_XLSX = re.compile(rb"""date1904\s*=\s*["'](1|true)""")
IN_ODS = re.compile(rb"""null-date [^<>]*date-value=["']1904-01-01""")
PROPERTIES = 153  # the kind of record in xlsb whose first bit says so


def counts_from_1904(content: bytes) -> bool:
    with suppress(Exception):  # these readers are stricter than the one that read the cells
        if not content.startswith(b"PK"):
            import xlrd

            book = xlrd.open_workbook(file_contents=content, on_demand=True, logfile=io.StringIO())
            return bool(book.datemode)
        archive = zipfile.ZipFile(io.BytesIO(content))
        if "content.xml" in archive.namelist():
            return bool(IN_ODS.search(archive.read("content.xml")))
        if "xl/workbook.bin" in archive.namelist():
            records = xlsb_records(archive.open("xl/workbook.bin"))
            return any(kind == PROPERTIES and body[0] & 1 for kind, body in records)
        return bool(IN_XLSX.search(archive.read("xl/workbook.xml")))
    return False
