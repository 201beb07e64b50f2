"""A clip as the finders read it: in passes from its start, which they share."""

import itertools
import math
from collections.abc import Callable, Generator, Sequence
from contextlib import closing
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeVar

import cv2
import numpy as np

from inpaint.core.boxes import Box, whole_box
from inpaint.core.progress import Callback, Progress, Stage
from inpaint.core.values import cast_like
from inpaint.media.clip import Clip
from inpaint.media.clip.frame import Frame
from inpaint.media.subject import every_frame
from inpaint.methods.scale import Scale
from inpaint.repair.frames import Pair, scale_of_clip
from inpaint.repair.unblend import levels_in
from inpaint.vision.resample import reduced

_WORKING_SIDE = 600  # pixels, at most, of the shorter side of a reduced frame: small print stays legible
_FRAMES_FOR_SCALE = 50  # enough to get past a fade from black

Found = TypeVar("Found")
Other = TypeVar("Other")
# Work that may need passes through the clip. Each `yield` receives the next view, or None after the last.
Search = Generator[None, "View | None", Found]


@dataclass(frozen=True)
class Footage:
    clip: Clip
    scale: Scale

    @classmethod
    def of(cls, clip: Clip) -> "Footage":
        return cls(clip, scale_of_clip(clip, _unmarked(clip), _FRAMES_FOR_SCALE))

    @property
    def shape(self) -> tuple[int, int]:
        return self.clip.shape[:2]

    @property
    def count(self) -> int:
        return len(self.clip)

    def frames_in(self, seconds: float, least: int = 1) -> int:
        return max(least, round(seconds * float(self.clip.timeline.rate)))

    @property
    def reduction(self) -> int:
        """How many pixels, each way, make one of a reduced frame."""
        return math.ceil(min(self.shape) / _WORKING_SIDE)

    @property
    def reduced_shape(self) -> tuple[int, int]:
        return self.shape[0] // self.reduction, self.shape[1] // self.reduction

    def reduced(self, grey: np.ndarray, box: Box | None = None) -> np.ndarray:
        """A whole (H, W) frame at the size on which it is searched, or only ``box`` of the result."""
        part = grey[self.enlarged(box or whole_box(self.reduced_shape)).slices]
        return reduced(part.copy() if self.reduction == 1 else part, self.reduction)

    def enlarged(self, box: Box) -> Box:
        """Where ``box`` of a reduced frame lies in the whole one."""
        return Box(*(side * self.reduction for side in box))

    def views(self, start: int = 0) -> Generator["View", None, None]:
        with closing(every_frame(self.clip, start)) as frames:
            for index, frame in enumerate(frames, start):
                yield View(index, frame, self)


@dataclass(frozen=True)
class View:
    """One frame, on a scale of 0 to 255. What one finder works out from it, the next gets for nothing."""

    index: int
    frame: Frame
    footage: Footage

    @cached_property
    def grey(self) -> np.ndarray:
        """The (H, W) brightness, as bytes that must not be edited."""
        if (luma := self.frame.luma()) is not None:
            return luma
        whole = whole_box(self.footage.shape)
        colors = self.frame.color_in(whole)
        if colors.dtype != np.uint8 or colors.shape[2] != 3:
            colors = cast_like(self.color_in(whole), np.uint8)
        return cv2.cvtColor(colors, cv2.COLOR_RGB2GRAY)

    @cached_property
    def small(self) -> np.ndarray:
        """The brightness of the reduced frame."""
        return self.footage.reduced(self.grey)

    def color_in(self, box: Box) -> np.ndarray:
        """The (h, w, 3) colours in ``box``, as float32."""
        return levels_in(self.frame, box, self.footage.scale)


def run_searches(
    searches: Sequence[Search[Found]], footage: Callable[[], Footage], callback: Callback
) -> list[Found]:
    """What each returns. The clip is decoded only as often as the one with the most passes needs."""
    results: dict[object, Found] = {}
    words = Stage.FINDING.value
    while _send(None, searches, results):
        with closing(footage().views()) as views:
            for view in views:
                _send(view, searches, results)
                callback(Progress(words, view.index + 1, view.footage.count, kind=Stage.FINDING))
        words = f"{Stage.FINDING.value} again"
    return [results[search] for search in searches]


def together(first: Search[Found], second: Search[Other]) -> Search[tuple[Found, Other]]:
    """Two searches in the same passes."""
    results: dict[object, Any] = {}
    view = None
    while _send(view, (first, second), results):
        view = yield
    return results[first], results[second]


def _send(view: View | None, searches: Sequence[Search[Any]], results: dict[object, Any]) -> bool:
    """Whether any of the ``searches`` is still going on."""
    for search in searches:
        try:
            if search not in results:
                search.send(view)
        except StopIteration as end:
            results[search] = end.value
    return len(results) < len(searches)


def _unmarked(clip: Clip) -> Generator[Pair, None, None]:
    with closing(clip.frames()) as frames:
        yield from zip(frames, itertools.repeat(np.zeros(clip.shape[:2], bool)))
