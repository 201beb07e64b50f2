"""What every way of writing a clip offers."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from inpaint.core.errors import InputError
from inpaint.media.adapt import NODATA
from inpaint.media.clip.frame import Frame
from inpaint.media.clip.source import Clip

T = TypeVar("T")

PIECE_NOTE = ".note.json"  # the one file in the folder of a piece that `Joinable.write_piece` did not write


class Destination(ABC):
    """A checked way to write ``clip`` under the name ``name``. Making one writes nothing."""

    is_folder = is_video = False

    def __init__(self, clip: Clip, name: Path, lossless: bool) -> None:
        self.clip, self.name, self.lossless = clip, name, lossless
        self.warnings: list[str] = []
        self.details: dict[str, Any] = {}  # for the report
        self.left_out: set[int] = set()  # the numbers of frames that `write` had no room for
        self._lost: list[str] = []

    @abstractmethod
    def write(self, frames: Iterable[Frame], path: Path) -> None:
        """Write all the frames to ``path``, holding only a few at a time."""

    def aim_again(self) -> bool:
        """After `write`: whether the file has missed its size, and writing it again would come nearer."""
        return False

    def held_over(self, written: Iterator[T]) -> Iterator[T]:
        """The output's frames, one for each of the clip's: for one left out, the one still shown."""
        number = 0
        for each in written:
            yield each
            while (number := number + 1) in self.left_out:
                yield each

    def lose(self, what: str) -> None:
        """Warn that the pixels lose something, or refuse if they must be exact."""
        if self.lossless:
            raise InputError(
                f"{self.name} cannot hold {what} of {self.clip.path}, which --lossless needs. "
                "Write a .mkv or a .tif instead."
            )
        self.warnings.append(f"{self.name} cannot hold {what} of {self.clip.path}.")

    def note_unkept(self, *, kept: tuple[str, ...], timed: bool = True) -> None:
        """Warn of all that the clip has besides its pixels, but for what is ``kept``."""
        clip = self.clip
        lost = [] if "extras" in kept else [*clip.extras]
        if bool(clip.icc_profile) and "icc" not in kept:
            lost.append("ICC profile")
        lost += [name.upper() if name != "comment" else name for name in clip.notes if name not in kept]
        if clip.nodata is not None and "nodata" not in kept:
            lost.append(NODATA)
        if clip.is_timed and not timed:
            lost.append("timing")
        self.note_lost(lost)

    def note_lost(self, lost: list[str]) -> None:
        """All such things are named in one warning."""
        opening = f"{self.name} does not keep these of {self.clip.path}: "
        self._lost += lost
        if lost:
            others = [warning for warning in self.warnings if not warning.startswith(opening)]
            self.warnings = [*others, f"{opening}{', '.join(dict.fromkeys(self._lost))}."]

    def picture_type(self, deepest: type[np.unsignedinteger]) -> np.dtype:
        """The type to write the frames in, for a format that holds whole numbers up to ``deepest``."""
        if not self.clip.is_picture:
            raise InputError(f"{self.name} cannot hold {self.clip.shape[2]} channels. Write a .tif instead.")
        if not np.can_cast(self.clip.dtype, deepest):
            self.lose(f"the {self.clip.dtype.name} values")
        return np.dtype(np.uint8 if self.clip.dtype.itemsize == 1 else deepest)


class Joinable(Destination):
    """It can also be written in pieces, in any order and on any machine, which are then put together."""

    @abstractmethod
    def write_piece(self, frames: Iterable[Frame], first: int, folder: Path) -> list[str]:
        """Write the frames from the index ``first`` into ``folder``. Return what `join` must be told."""

    def fits(self, folder: Path) -> bool:
        """Whether a piece can be joined here. Another machine may have made it in another way."""
        return True

    @abstractmethod
    def join(self, pieces: Iterable[tuple[Path, list[str]]], path: Path) -> None:
        """`write`, from the folder of each piece and what came with it. The pieces stay as they are."""
