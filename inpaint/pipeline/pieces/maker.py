"""Making the pieces of one clip: decoding, repairing and encoding each on its own.

What no frame shows is made up, and two pieces make it up differently. So a piece also works out how the next
one begins, from the same frames to the same values, and dissolves into that over its own last frames.
"""

import zlib
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import closing
from dataclasses import dataclass
from functools import partial
from itertools import islice
from pathlib import Path

import numpy as np

from inpaint.core.boxes import bounds
from inpaint.core.options import Options
from inpaint.core.progress import Callback, Stage
from inpaint.core.threads import Mapper
from inpaint.core.values import any_channel
from inpaint.masks.clip import ClipMasks
from inpaint.media.clip.destination import Joinable
from inpaint.media.clip.frame import Frame
from inpaint.media.clip.seeking import Reader
from inpaint.pipeline.checkpoint import Checkpoints, Note
from inpaint.pipeline.pieces.cut import Piece
from inpaint.repair.frames import Pair, StreamedRepair
from inpaint.repair.retouch import Retouches


@dataclass(frozen=True)
class Recipe:
    """All that the pieces of one clip share. It can be pickled and sent to a worker."""

    reader: Reader
    missing: ClipMasks
    retouches: Retouches
    options: Options
    destination: Joinable
    checkpoints: Checkpoints

    def name_of(self, piece: Piece) -> str:
        """The times are part of it, since counting a damaged video may give its frames other numbers."""
        ticks = self.reader.timeline.ticks[piece.filled.start : (piece.following or piece.filled).stop + 1]
        facts = piece, ticks.tolist(), self.destination.details.get("encoding")
        return f"{piece.frames.start:08}-{zlib.crc32(repr(facts).encode()):08x}"

    def pairs(self, part: range) -> Generator[Pair, None, None]:
        return self.missing.along(self.reader.frames(part), part.start)


def make_piece(recipe: Recipe, piece: Piece, callback: Callback) -> Note:
    with closing(
        Maker(recipe, lambda done: callback(Stage.FILLING_FRAMES.at(done, len(piece.frames))))
    ) as maker:
        return maker.make(piece)


@dataclass(frozen=True)
class _Run:
    """A repair that is under way."""

    repair: StreamedRepair
    frames: Generator[Frame, None, None]


class Maker:
    """Given pieces that follow each other, it goes on with the repair that it has begun for the dissolve.

    ``report`` is told how many frames of the piece under way are done.
    """

    def __init__(self, recipe: Recipe, report: Callable[[int], object], mapper: Mapper = map) -> None:
        self._recipe, self._report, self._mapper = recipe, report, mapper
        self._following: _Run | None = None

    def make(self, piece: Piece) -> Note:
        self._done = 0
        return self._recipe.checkpoints.put(self._recipe.name_of(piece), partial(self._write, piece))

    def close(self) -> None:
        if self._following:
            self._following.frames.close()
        self._following = None

    def _write(self, piece: Piece, folder: Path) -> Note:
        if self._following and self._following.repair.part == piece.filled:
            run, self._following, passed = self._following, None, 0
        else:
            self.close()
            run, passed = self._start(piece.filled), piece.frames.start - piece.filled.start
        with closing(run.frames):
            frames = self._finished(piece, islice(run.frames, passed, passed + len(piece.frames)))
            written = self._recipe.destination.write_piece(frames, piece.frames.start, folder)
            deque(run.frames, maxlen=0)  # only at its end has the repair made all its checks
        return {
            "written": written,
            "method": run.repair.stream.method,
            "warnings": run.repair.warnings,
            "misfits": [each for each in run.repair.misfits if each[0] in piece.frames],
            "fill_warnings": [*run.repair.stream.warnings, *run.repair.conversions],
        }

    def _start(self, part: range) -> _Run:
        recipe = self._recipe
        repair = StreamedRepair(
            recipe.reader.clip, partial(recipe.pairs, part), recipe.options, recipe.retouches, part
        )
        repair.start(lambda _: self._report(self._done), self._mapper)
        return _Run(repair, repair.frames())

    def _finished(self, piece: Piece, frames: Iterable[Frame]) -> Iterator[Frame]:
        recipe = self._recipe
        overlap = range(piece.following.start if piece.following else piece.frames.stop, piece.frames.stop)
        for index, frame in enumerate(frames, piece.frames.start):
            if piece.following and index in overlap:
                self._following = self._following or self._start(piece.following)
                missing = recipe.missing.at(frame.time)
                share = (index - overlap.start + 1) / len(overlap)
                _dissolve(frame, next(self._following.frames), missing, share, exact=recipe.options.lossless)
            self._done += 1
            self._report(self._done)
            yield frame


def _dissolve(frame: Frame, other: Frame, missing: np.ndarray, share: float, *, exact: bool) -> None:
    if box := bounds(any_channel(missing)):
        chosen, mixed = missing[box.slices], frame.color_in(box).astype(np.float64)
        mixed[chosen] += share * (other.color_in(box)[chosen] - mixed[chosen])
        frame.paste(box, mixed, chosen, exact=exact)
