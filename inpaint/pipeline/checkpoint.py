"""The hidden folder beside an output in which its finished pieces wait.

Each entry is a folder of files, with a note that holds their checksums. It takes its name only when it is
whole, and one that a power cut or anything else has damaged since is made again.
"""

import json
import secrets
import shutil
import zlib
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from inpaint.media.atomic import hidden_beside
from inpaint.media.clip.destination import PIECE_NOTE

Note = dict[str, Any]  # JSON values

_UNFINISHED = ".unfinished"
_BLOCK = 1 << 20  # bytes read at a time


def kept_folder(output: Path) -> Path:
    """For ``--resume``. It holds the checkpoints for each `identity_of` a job."""
    return hidden_beside(output).with_suffix(".pieces")


def passing_folder(output: Path) -> Path:
    """For a run that leaves nothing if it is interrupted."""
    return hidden_beside(output).with_suffix(".partial-pieces")


def remove(folder: Path) -> None:
    """It is renamed first, so that a worker which has outlived its run cannot finish half an entry."""
    doomed = folder.with_name(folder.name + _UNFINISHED)
    with suppress(OSError):
        folder.rename(doomed)
    for each in (doomed, folder):
        shutil.rmtree(each, ignore_errors=True)


@dataclass(frozen=True)
class Checkpoints:
    """Only the run that holds the output's lock may use it, together with that run's workers."""

    folder: Path

    def open(self) -> None:
        self.folder.mkdir(parents=True, exist_ok=True)
        for entry in list(self.folder.glob(f"*{_UNFINISHED}")):
            remove(entry)

    def entries(self) -> set[Path]:
        return set(self.folder.glob("*"))

    def get(self, name: str) -> Note | None:
        """The note of the entry ``name``, if that is there and sound."""
        entry = self.folder / name
        with suppress(OSError, ValueError, KeyError, TypeError):
            stored = json.loads((entry / PIECE_NOTE).read_bytes())
            if stored["checksums"] == _checksums(entry, stored["note"]):
                return stored["note"]
        remove(entry)
        return None

    def put(self, name: str, make: Callable[[Path], Note]) -> Note:
        """``make`` writes the entry's files into the folder that it is given."""
        unfinished = self.folder / f"{name}.{secrets.token_hex(4)}{_UNFINISHED}"
        try:
            unfinished.mkdir()
            note = make(unfinished)
            (unfinished / PIECE_NOTE).write_text(
                json.dumps({"note": note, "checksums": _checksums(unfinished, note)})
            )
            try:
                unfinished.rename(self.folder / name)
            except OSError:
                if not (self.folder / name).is_dir():  # or a worker that was given up for dead came first
                    raise
        finally:
            shutil.rmtree(unfinished, ignore_errors=True)
        return note


def _checksums(entry: Path, note: Note) -> dict[str, int]:
    files = {file.name: _checksum(file) for file in entry.iterdir() if file.name != PIECE_NOTE}
    return files | {PIECE_NOTE: zlib.crc32(json.dumps(note).encode())}


def _checksum(path: Path) -> int:
    checksum = 0
    with path.open("rb") as file:
        while block := file.read(_BLOCK):
            checksum = zlib.crc32(block, checksum)
    return checksum
