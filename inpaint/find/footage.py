"""A clip as the finders of overlays read it."""

import itertools
import math
from collections.abc import Callable, Generator, Iterator
from contextlib import closing
from dataclasses import dataclass
from typing import Any, NamedTuple

import cv2
import numpy as np

from inpaint.core.boxes import Box, whole_box
from inpaint.core.progress import Callback, Progress, Stage
from inpaint.core.values import cast_like
from inpaint.media.clip import Clip
from inpaint.media.clip.frame import Frame, as_rgb
from inpaint.methods.scale import Scale
from inpaint.repair.frames import Pair, scale_of_clip
from inpaint.vision.resample import reduced

_WORKING_SIDE = 600  # pixels, at most, of the shorter side of a reduced frame: small print stays legible
_FRAMES_FOR_SCALE = 50  # enough to get past a fade from black
_THUMBNAIL = (48, 27)  # pixels across and down; so coarse that ordinary motion hardly changes it
_CUT_LIKENESS = 0.6  # correlation of two thumbnails, below which they may show different shots
_CUT_JUMP = 2.5  # times the change from the frame before: a fast pan changes much, but steadily
_CUT_LEVELS = 4.0  # by which more of the picture changes at a cut than any caption covers


@dataclass(frozen=True)
class View:
    """One frame, on a scale of 0 to 255."""

    frame: Frame
    shape: tuple[int, int]
    scale: Scale

    def grey(self) -> np.ndarray:
        """The (H, W) brightness, as bytes."""
        if (luma := self.frame.luma()) is not None:
            return luma
        whole = whole_box(self.shape)
        colors = self.frame.color_in(whole)
        if colors.dtype != np.uint8 or colors.shape[2] != 3:
            colors = cast_like(self.color_in(whole), np.uint8)
        return cv2.cvtColor(colors, cv2.COLOR_RGB2GRAY)

    def color_in(self, box: Box) -> np.ndarray:
        """The (h, w, 3) colours in ``box``, as float32."""
        colors = self.frame.color_in(box).astype(np.float32, copy=False)
        if self.scale != Scale():
            colors = np.nan_to_num((colors - self.scale.low) / self.scale.step).clip(-255, 510)
        return np.ascontiguousarray(as_rgb(colors)[..., :3])

    def paste(self, box: Box, colors: np.ndarray, where: np.ndarray, *, exact: bool) -> None:
        """The reverse of `color_in`, for the (h, w) pixels ``where``."""
        values = self.frame.color_in(box).astype(np.float64)
        colors = colors if values.shape[2] > 1 else colors.mean(axis=2, keepdims=True)
        values[..., :3] = colors * self.scale.step + self.scale.low
        self.frame.paste(box, values, where, exact=exact)


@dataclass(frozen=True)
class Footage:
    shape: tuple[int, int]
    count: int
    rate: float  # frames a second, on average
    scale: Scale
    views: Callable[[], Iterator[View]]  # each call is one more pass, from the start

    @classmethod
    def of(cls, clip: Clip, callback: Callback) -> "Footage":
        """It tells ``callback`` how far each pass has come."""
        shape, passes = clip.shape[:2], itertools.count()
        scale = scale_of_clip(clip, _unmarked(clip), _FRAMES_FOR_SCALE)

        def views() -> Iterator[View]:
            words = Stage.FINDING.value + " again" * bool(next(passes))
            with closing(clip.frames()) as frames:
                for done, frame in enumerate(itertools.islice(frames, len(clip)), 1):
                    yield View(frame, shape, scale)
                    callback(Progress(words, done, len(clip), kind=Stage.FINDING))

        return cls(shape, len(clip), float(clip.timeline.rate), scale, views)

    def __getstate__(self) -> dict[str, object]:
        """A worker is sent a finder for its retouches, and makes no pass of its own."""
        return vars(self) | {"views": None}

    def frames_in(self, seconds: float, least: int = 1) -> int:
        return max(least, round(seconds * self.rate))

    @property
    def reduction(self) -> int:
        """How many pixels, each way, make one of a reduced frame."""
        return math.ceil(min(self.shape) / _WORKING_SIDE)

    @property
    def reduced_shape(self) -> tuple[int, int]:
        return self.shape[0] // self.reduction, self.shape[1] // self.reduction

    def reduced(self, grey: np.ndarray, box: Box | None = None) -> np.ndarray:
        """A whole (H, W) frame at the size on which it is searched, or only ``box`` of the result."""
        box = box or Box(0, 0, *self.reduced_shape)
        return reduced(np.ascontiguousarray(grey[self.enlarged(box).slices]), self.reduction)

    def enlarged(self, box: Box) -> Box:
        """Where ``box`` of a reduced frame lies in the whole one."""
        return Box(*(side * self.reduction for side in box))


def appearance(clip: Clip, box: Box, frames: range) -> dict[str, Any]:
    """For the report, in the forms that ``--box`` and ``--time`` take."""
    timeline = clip.timeline
    times = (timeline.time(index) - timeline.time(0) for index in (frames.start, frames.stop))
    return {
        "box": [box.left, box.top, *box.shape[::-1]],
        "time": [int(1000 * time) / 1000 for time in times],
        "frames": [frames.start, frames.stop],
    }


def _unmarked(clip: Clip) -> Generator[Pair, None, None]:
    with closing(clip.frames()) as frames:
        yield from zip(frames, itertools.repeat(np.zeros(clip.shape[:2], bool)))


class Stencil(NamedTuple):
    """Marked pixels, kept at one bit for each pixel of the box around them."""

    box: Box
    bits: bytes

    @classmethod
    def of(cls, marks: np.ndarray, place: Box) -> "Stencil":
        """From the (h, w) ``marks`` that fill ``place``."""
        inner = Box.around(marks)
        return cls(inner.moved(place.top, place.left), np.packbits(marks[inner.slices]).tobytes())

    def draw(self, canvas: np.ndarray, place: Box | None = None) -> np.ndarray:
        """Add the marks to a whole frame, or to a ``canvas`` that fills ``place`` and has room for them."""
        marks = np.unpackbits(np.frombuffer(self.bits, np.uint8), count=self.box.area).view(bool)
        canvas[(self.box.within(place) if place else self.box).slices] |= marks.reshape(self.box.shape)
        return canvas

    def within(self, place: Box) -> np.ndarray:
        return self.draw(np.zeros(place.shape, bool), place)


class CutWatch:
    """Tells, frame after frame, whether a new shot begins."""

    def __init__(self) -> None:
        self._last: np.ndarray | None = None
        self._change = 0.0

    def is_cut(self, grey: np.ndarray) -> bool:
        small = cv2.resize(grey, (4 * _THUMBNAIL[0], 4 * _THUMBNAIL[1]))
        now = cv2.resize(small, _THUMBNAIL, interpolation=cv2.INTER_AREA).astype(np.float32)
        last, self._last = self._last, now
        if last is None:
            return False
        before, self._change = self._change, float(np.percentile(np.abs(now - last), 70))
        is_jump = self._change > max(_CUT_LEVELS, _CUT_JUMP * before)
        return is_jump and correlation(_detail(now), _detail(last)) < _CUT_LIKENESS


def _detail(thumbnail: np.ndarray) -> np.ndarray:
    """Without the broad light and shade, and the bars, that two shots of one film have in common."""
    return np.diff(cv2.blur(thumbnail, (3, 3)), axis=1)


def correlation(first: np.ndarray, second: np.ndarray) -> float:
    first, second = first - first.mean(), second - second.mean()
    return float((first * second).sum() / (np.sqrt((first**2).sum() * (second**2).sum()) + 1e-6))
