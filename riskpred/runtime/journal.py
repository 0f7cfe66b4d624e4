"""Finished tasks on disk, so that a run can resume and need not hold them all in memory."""

import json
import tempfile
from base64 import b64decode, b64encode
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import fields
from pathlib import Path
from typing import IO, Any

import numpy as np

from riskpred.errors import InputError
from riskpred.notices import NOWHERE

NAME = ".unfinished-sweep.jsonl"
MARK = b"riskpred journal "
KIND, ARRAY = "\0kind", "array"  # no key that comes from a config holds that character


class Journal:
    """One line of JSON to a task, under a first line that identifies the run.

    A value is plain data, in which arrays and dataclasses of the given `kinds` may stand. They come
    back to the last digit. It is not pickled, since reading a journal must not run code.
    """

    def __init__(
        self, file: IO[bytes], fingerprint: str, place: str, kinds: Sequence[type]
    ) -> None:
        self._file, self._place = file, place
        self._kinds = {kind.__name__: kind for kind in kinds}
        self._places: dict[int, int] = {}
        heading = MARK + fingerprint.encode() + b"\n"
        file.seek(0)
        end = len(heading) if file.readline() == heading else 0
        for line in file if end else ():
            try:
                index, _ = json.loads(line if line.endswith(b"\n") else b"")
            except (ValueError, TypeError):  # the run ended while this line was being written
                break
            self._places[index] = end
            end += len(line)
        file.truncate(end)
        if not end:
            file.seek(0)
            file.write(heading)
            file.flush()

    def __contains__(self, index: int) -> bool:
        return index in self._places

    def __setitem__(self, index: int, value: Any) -> None:
        with _writing(self._place):
            start = self._file.seek(0, 2)
            self._file.write(json.dumps([index, value], default=self._packed).encode() + b"\n")
            self._file.flush()
        self._places[index] = start

    def __getitem__(self, index: int) -> Any:
        self._file.seek(self._places[index])
        return json.loads(self._file.readline(), object_hook=self._unpacked)[1]

    def _packed(self, value: Any) -> Any:
        if (name := type(value).__name__) in self._kinds:
            return {KIND: name} | {x.name: getattr(value, x.name) for x in fields(value)}
        if not value.shape:  # one of NumPy's numbers
            return value.item()
        content = b64encode(value.tobytes()).decode()
        return {KIND: ARRAY, "type": value.dtype.str, "shape": value.shape, "content": content}

    def _unpacked(self, packed: dict[str, Any]) -> Any:
        if (name := packed.pop(KIND, None)) is None:
            return packed
        if name != ARRAY:
            return self._kinds[name](**packed)
        return np.frombuffer(b64decode(packed["content"]), packed["type"]).reshape(packed["shape"])


@contextmanager
def open_journal(
    folder: Path | None, fingerprint: str, kinds: Sequence[type] = ()
) -> Iterator[Journal]:
    """In the output folder, or with none in a temporary file."""
    place = "The run's temporary file" if folder is None else str(folder / NAME)
    with _writing(place):
        file = tempfile.TemporaryFile() if folder is None else _open(folder / NAME)  # noqa: SIM115
    try:
        with _writing(place):
            journal = Journal(file, fingerprint, place, kinds)
        yield journal
    finally:
        with suppress(OSError):  # closing tries a failed write again
            file.close()


@contextmanager
def _writing(place: str) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError.about(
            NOWHERE,
            f"{place} cannot be written: {error.strerror}.",
            "If the disk is full, free some space and run the same command again.",
            "Otherwise choose another output folder.",
        ) from None


def _open(path: Path) -> IO[bytes]:
    path.parent.mkdir(parents=True, exist_ok=True)
    file = path.open("a+b")
    file.seek(0)
    if not MARK.startswith(file.read(len(MARK))):
        file.close()
        raise InputError.about(
            NOWHERE, f"{path} was not written by riskpred.", "Move it, or choose another folder."
        )
    return file
