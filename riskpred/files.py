"""A user's files: reading them into bytes and text, and replacing or removing them."""

import codecs
import os
import re
import secrets
import shutil
import stat
import time
from contextlib import suppress
from pathlib import Path

from riskpred.boundary import require_inside
from riskpred.errors import InputError
from riskpred.notices import Place, Remedy, quoted

# Any other must be named, since a short table has too few letters to tell them apart.
DETECTED = ("ascii", "utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")
GUESSED = "cp1252"
PLAIN = b"\t\n\r" + bytes(range(0x20, 0x7F))
# Windows' codec, its name, a stricter codec, and the first bytes of that one's common characters
EAST_ASIAN = (
    ("cp932", "Japanese, Shift-JIS", "shift_jis", range(0x81, 0x99)),
    ("cp949", "Korean, EUC-KR", "euc_kr", [0xA1, 0xA3, *range(0xB0, 0xC9)]),
    ("gbk", "simplified Chinese", "gb2312", [0xA1, 0xA3, *range(0xB0, 0xD8)]),
    ("cp950", "traditional Chinese, Big5", "big5", range(0xA1, 0xC7)),
)


def read_bytes(path: Path, place: Place, limit: int, remedy: str) -> bytes:
    """The content of a file of at most `limit` bytes. `remedy` is for a larger one."""
    require_inside(path, place)
    try:
        with path.open("rb") as file:
            # A pipe states no size, so what is read is counted too.
            content = b"" if path.stat().st_size > limit else file.read(limit + 1)
            size = max(len(content), path.stat().st_size)
    except (OSError, ValueError) as error:
        # Windows denies permission for a file that Excel holds open, and for a folder.
        if isinstance(error, PermissionError):
            raise InputError.about(
                place,
                f"{path} cannot be read, perhaps because another program has it open.",
                "If it is open in Excel, close it. Check that it is a file that you may read.",
            ) from None
        reason = getattr(error, "strerror", None) or error
        finding = f"{path} cannot be read: {reason}."
        raise InputError.about(place, finding, "Check the path.") from None
    if size > limit:
        raise InputError.about(place, f"{path} is over the limit of {limit / 1e6:g} MB.", remedy)
    return content


def decode(
    content: bytes, place: Place, encoding: str | None = None, key: str | None = None
) -> tuple[str, str]:
    """The text and its encoding: the one given, or the one of `DETECTED` that fits.

    `key` is the config key that can name the encoding, if the file has one.
    """
    codec = encoding or _detected(content.removesuffix(b"\x1a"))  # DOS ends a file with it
    try:
        text = content.decode(codec)
    except LookupError:
        raise InputError.at(
            place,
            f"encoding {codec!r} is unknown.",
            Remedy("Let it be detected.", {key: None}) if key else "",
            "Give one such as utf-8, cp1252, cp1251, cp932 or gbk.",
        ) from None
    except UnicodeError:
        pass
    else:
        if "\0" not in text:
            return text.lstrip("\ufeff").rstrip("\x1a"), codec
        if text.count("\0") < len(text) / 10:
            line = place.at_line(text.count("\n", 0, text.index("\0")) + 1)
            remedy = "Remove it in a text editor, or export the file again."
            raise InputError.about(line, f"{line} is not text: it holds a NUL character.", remedy)
    if not encoding and (remedies := east_asian_remedies(content, key)):
        raise InputError.about(place, f"{place} seems to be in an East Asian encoding.", *remedies)
    raise InputError.about(
        place,
        f"{place} is not text in {encoding or 'a common encoding'}.",
        "Save it as UTF-8.",
        Remedy("Or name its encoding.", keys=(key,)) if key else "",
    )


def is_unicode(content: bytes) -> bool:
    """Whether the bytes are UTF-8, or start with the mark of UTF-16 or UTF-32."""
    with suppress(UnicodeError):
        return "\0" not in content.decode()
    return content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE, codecs.BOM_UTF32_BE))


def _detected(content: bytes) -> str:
    if content and not content.translate(None, PLAIN):  # spares loading the detector
        return "ascii"
    if content.isascii() and b"\0" not in content:  # spares a long table the search
        return "ascii"
    # Not charset_normalizer, which reads a short UTF-8 table with a "±" as Windows-1252.
    import chardet

    found = chardet.detect(
        content, max_bytes=len(content) + 1, include_encodings=DETECTED, compat_names=False
    )
    return found["encoding"] or "utf-8"  # it names none if there are control characters


def east_asian_remedies(content: bytes, key: str | None) -> list[Remedy]:
    """A remedy for each East Asian encoding in which the bytes read as common characters.

    chardet is not asked, since it takes "Größe" and "éléments" in Windows-1252 for Big5.
    """
    first = re.search(rb"[\x80-\xff]", content)
    start = content.rfind(b"\n", 0, first.start()) + 1 if first else len(content)
    sample = content[start : start + 100_000]
    options = []
    for codec, name, strict, leads in EAST_ASIAN:
        try:
            text = codecs.getincrementaldecoder(codec)().decode(sample)  # it may end midway
        except UnicodeError:
            continue
        words = re.findall(r"[^\0-\x7f]+", text)
        encoded = [letter.encode(strict, "replace") for letter in "".join(words)[:2000]]
        common = sum(len(code) == 2 and code[0] in leads for code in encoded)
        # An accented letter and the next may pass for one character, but seldom for a word.
        longest = max(words, key=len, default="")
        dated = re.search(r"\d[年月년월]", text)
        if (len(longest) > 1 or dated) and common >= 0.8 * len(encoded):
            label = f"Read it as {name}, which gives {quoted(longest[:12])}."
            options.append((label, codec))
    if not options:
        return []
    named = [Remedy(label, {key: codec}) for label, codec in options if key]
    return [*named, Remedy("Save it as UTF-8.")]


# --------------------------------------------------------------------------------------------------
# Replacing and removing files, in ways that Windows allows too.

PAUSES = (0.01, 0.03, 0.1, 0.3, 0.6)  # seconds, before each further try


def write_whole(path: Path, content: bytes) -> None:
    """Give the file this content, entirely or not at all."""
    # Not in a temporary folder: on Windows that is private, and so are files moved out of it.
    draft = path.with_name(f".saving-{secrets.token_hex(4)}")
    try:
        draft.write_bytes(content)
        with suppress(OSError):  # there may be no file yet, and some drives keep no modes
            draft.chmod(path.stat().st_mode | stat.S_IWUSR)
        move(draft, path)
    finally:
        draft.unlink(missing_ok=True)


def move(source: Path, target: Path) -> None:
    """Move a file or a folder. Windows refuses while either is being read, so this waits a little.

    The reader may be a page of the app, a virus scanner or the search index.
    """
    for pause in PAUSES:
        with suppress(PermissionError):
            source.replace(target)
            return
        time.sleep(pause)
    source.replace(target)


def remove_folder(folder: Path, ignore_errors: bool = False) -> None:
    """Delete a folder and all that it holds, even read-only files, which Windows would keep."""
    for parent, _, files in os.walk(folder):
        for path in (Path(parent), *(Path(parent, name) for name in files)):
            with suppress(OSError):
                if not path.is_symlink():
                    path.chmod(path.stat().st_mode | stat.S_IWUSR)
    shutil.rmtree(folder, ignore_errors=ignore_errors)
