"""Names of projects and files that are safe on every system, Windows included."""

from pathvalidate import ErrorReason, ValidationError, validate_filename

from riskpred.errors import InputError
from riskpred.notices import Place, quoted

LONGEST = 80  # Windows allows 260 characters for the whole path
REASONS = {
    ErrorReason.NULL_NAME: "is empty",
    ErrorReason.RESERVED_NAME: "is kept by Windows for a device",
    ErrorReason.INVALID_LENGTH: "is too long",
}
UNUSABLE = 'holds a control character or one of <>:"/\\|?*, or has a space or dot at an end'


def fault(name: str) -> str:
    """Why no file or folder can have this name; '' if one can."""
    if name in (".", ".."):  # the library lets these stand for folders
        return "is only dots"
    try:
        validate_filename(name, platform="universal", max_len=255, fs_encoding="utf-8")
    except ValidationError as error:
        return REASONS.get(error.reason, UNUSABLE)
    except UnicodeError:
        return UNUSABLE
    return ""


def checked(name: str) -> str:
    """The name without the spaces around it. One that no file can have is an InputError."""
    name = name.strip()
    reason = fault(name)
    if name.startswith("."):
        reason = "starts with a dot"
    elif len(name) > LONGEST:
        reason = f"is over {LONGEST} characters long"
    if reason:
        raise InputError.about(
            Place(),
            f"The name {quoted(name)} {reason}.",
            "Choose another, with letters, digits, spaces and hyphens.",
        )
    return name
