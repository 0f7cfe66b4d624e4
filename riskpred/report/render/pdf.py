"""Typesetting a report's blocks as a PDF."""

import json
import shutil
import tempfile
from collections.abc import Mapping
from pathlib import Path

import typst

from riskpred.errors import InputError
from riskpred.notices import Place
from riskpred.report.blocks import Pages
from riskpred.report.render.fonts import Fonts
from riskpred.results import wording

TEMPLATE = Path(__file__).with_name("report.typ")


def typeset(title: str, pages: Pages, pictures: Mapping[str, bytes], fonts: Fonts) -> bytes:
    report = {
        "title": title,
        "footer": wording.shortened(title, 80),
        "fonts": fonts.families,
        **vars(pages),
    }
    try:
        return _compile(report, pictures, fonts)
    except OSError as error:
        place = tempfile.tempdir or "the temporary folder"  # unset if none could be written
        raise InputError.about(
            Place(str(place)),
            f"The PDF cannot be made in {place}: {error.strerror}. Earlier results are unchanged.",
            "Free some space there, set the environment variable TMPDIR to another folder, or use "
            "--no-report.",
        ) from None


def _compile(report: object, pictures: Mapping[str, bytes], fonts: Fonts) -> bytes:
    # On Windows a virus scanner may still hold a file when we are done.
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as name:
        folder = Path(name)
        (folder / "report.json").write_text(json.dumps(_printable(report)), encoding="utf-8")
        for picture, content in pictures.items():
            (folder / f"{picture}.png").write_bytes(content)
        for path in (TEMPLATE, *fonts.files):
            shutil.copyfile(path, folder / path.name)
        # No clock and no other fonts, so that the same result gives the same file.
        pdf = typst.compile(
            str(folder / TEMPLATE.name), font_paths=[name], ignore_system_fonts=True, timestamp=0
        )
    assert isinstance(pdf, bytes)
    return pdf


def _printable(value: object) -> object:
    if isinstance(value, dict):
        return {key: _printable(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_printable(item) for item in value]
    return wording.printable(value) if isinstance(value, str) else value
