"""The pipeline's steps for ``--excerpt``. The masks are those of the whole clip, as in the final run."""

from collections.abc import Generator, Iterator
from contextlib import closing
from functools import partial
from itertools import islice

import numpy as np

from inpaint.core.errors import InputError
from inpaint.media.clip.excerpt import excerpt_of
from inpaint.media.clip.frame import Frame
from inpaint.media.clip.seeking import Reader, open_reader
from inpaint.media.clip.source import Timeline
from inpaint.pipeline.clip import StreamedClip
from inpaint.pipeline.pieces.cut import SETTINGS
from inpaint.repair.frames import Pair, StreamedRepair


class ExcerptClip(StreamedClip):
    def check(self) -> None:
        self.part = self._part_of(self.clip.timeline)
        self.shown = excerpt_of(self.clip, self.part)
        super().check()
        self.can_be_copied = False
        if self.options.copy_unchanged or self.job.resume:
            self.outcome.warnings.append(
                "An excerpt is encoded whole and in one go, so nothing is copied or kept."
            )

    def _part_of(self, timeline: Timeline) -> range:
        wanted, first = self.options.excerpt, timeline.time(0)
        assert wanted is not None
        chosen = [at for at in range(len(timeline)) if wanted.holds(timeline.time(at) - first, timeline.rate)]
        if not chosen:
            raise InputError(
                f"--excerpt {wanted.text} holds no frame of {self.path}, which lasts "
                f"{float(timeline.duration):.2f} seconds."
            )
        return range(chosen[0], chosen[-1] + 1)

    def _start(self) -> StreamedRepair:
        """The fill also sees the frames on either side, which it may borrow from."""
        clip = self.clip
        self._reader = (
            Reader(clip, clip.timeline) if clip.counts_frames else open_reader(clip, self._callback)
        )
        self.part, margin = self._part_of(self._reader.timeline), SETTINGS.overlap
        seen = range(
            max(self.part.start - margin, 0), min(self.part.stop + margin, len(self._reader.timeline))
        )
        return StreamedRepair(clip, partial(self._pairs_in, seen), self.options, self.retouches, seen)

    def _pairs_in(self, part: range) -> Generator[Pair, None, None]:
        return self.missing.along(self._reader.frames(part), part.start)

    def _pairs(self) -> Generator[Pair, None, None]:
        return self._pairs_in(self.part)

    def _repaired(self) -> Generator[Frame, None, None]:
        start, end = (self._reader.timeline.time(index) for index in (self.part.start, self.part.stop))
        with closing(self.work.frames()) as frames:
            for frame in frames:
                if start <= frame.time < end:
                    frame.time -= start
                    yield frame

    def _note_written(self, count: int, warnings: list[str]) -> None:
        super()._note_written(count - len(self.work.part) + len(self.part), warnings)

    def references(self) -> Iterator[np.ndarray]:
        return islice(super().references(), self.part.start, self.part.stop)
