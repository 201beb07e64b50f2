"""The pictures of one input, whatever its kind, as the marks and the finders see them."""

from collections.abc import Callable, Generator, Sequence
from contextlib import closing
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, partial
from itertools import repeat

import numpy as np

from inpaint.media.clip import Clip
from inpaint.media.clip.frame import Frame
from inpaint.media.clip.source import Timeline
from inpaint.media.picture import Still


@dataclass(frozen=True)
class Picture:
    """A still, a page or a frame. Its pixels are read only if something asks for them."""

    name: str  # in messages
    index: int
    shape: tuple[int, ...]  # (H, W[, C]) of the values that can be missing
    read: Callable[[], Still]

    @cached_property
    def still(self) -> Still:
        return self.read()


@dataclass(frozen=True)
class Subject:
    name: str
    count: int
    picture: Callable[[int], Picture]  # of that index
    clip: Clip | None = None  # set if the pictures follow each other in time
    unit: str | None = None  # "frames" or "pages", if it can take one mask for each
    is_array: bool = False  # then its one picture has a shape, but cannot be read

    @classmethod
    def of_stills(cls, name: str, stills: Sequence[Still], *, are_pages: bool = False) -> "Subject":
        def picture(index: int) -> Picture:
            own = f"page {index + 1} of {name}" if are_pages else name
            return Picture(own, index, stills[index].color.shape, partial(stills.__getitem__, index))

        return cls(name, len(stills), picture, unit="pages" if are_pages else None)

    @classmethod
    def of_clip(cls, clip: Clip) -> "Subject":
        def picture(index: int) -> Picture:
            return Picture(str(clip.path), index, clip.shape, partial(_sought, clip, index))

        return cls(str(clip.path), len(clip), picture, clip, "frames")

    def pictures(self, *, decoded: bool = True) -> Generator[Picture, None, None]:
        """From the first. A clip is ``decoded`` along the way, for those who will read each frame."""
        if self.clip is None or not decoded:
            yield from map(self.picture, range(self.count))
            return
        with closing(every_frame(self.clip)) as frames:
            for index, frame in enumerate(frames):
                yield Picture(self.name, index, self.clip.shape, partial(_as_still, frame, self.clip))


def index_at(time: Fraction, timeline: Timeline, guess: int = 0) -> int:
    """The place in ``timeline`` of a decoded frame. A damaged video decodes to fewer than it stores."""
    if guess < len(timeline) and timeline.time(guess) == time:
        return guess
    place = np.searchsorted(timeline.ticks, round(time / timeline.tick), "right") - 1
    return int(np.clip(place, 0, len(timeline) - 1))


def every_frame(clip: Clip, start: int = 0) -> Generator[Frame, None, None]:
    """One for each place in the timeline from ``start``. The next stands in for one that is undecodable."""
    with closing(clip.frames_from(start) if start else clip.frames()) as frames:
        for frame in frames:
            stop = max(index_at(frame.time, clip.timeline, start) + 1, start)
            yield from repeat(frame, stop - start)
            start = stop


def _sought(clip: Clip, index: int) -> Still:
    with closing(every_frame(clip, index)) as frames:
        frame = next(frames, None)
    return _as_still(frame, clip) if frame else Still(np.zeros(clip.shape, clip.dtype))


def _as_still(frame: Frame, clip: Clip) -> Still:
    return Still(frame.pixels(), nodata=clip.nodata)
