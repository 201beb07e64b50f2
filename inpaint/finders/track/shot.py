"""The frames of one shot, each with the motion of the whole picture."""

from collections import deque
from collections.abc import Iterable, Iterator
from functools import reduce
from itertools import islice
from typing import NamedTuple

import cv2
import numpy as np

from inpaint.finders.track.follower import NearFrame
from inpaint.finders.track.motion import fitted, luma
from inpaint.finders.track.settings import SETTINGS
from inpaint.finders.track.window import ZoomableFrame
from inpaint.vision.shots import Glimpse
from inpaint.vision.warp import places, scaling


class Arrival(NamedTuple):
    frame: ZoomableFrame
    motion: np.ndarray  # from the frame before, in the order of travel
    is_flash: bool = False  # it is unlike the frames on both sides, so nothing can be told from it


class Shot:
    """The ``frames`` that follow ``first``, up to a cut."""

    def __init__(self, first: ZoomableFrame, frames: Iterable[ZoomableFrame]) -> None:
        self._first, self._frames = first, frames
        self.is_cut = False  # known once the steps have run out

    def __iter__(self) -> Iterator[Arrival]:
        last = _thumbnail(self._first)
        before = Glimpse(last)
        unlike: list[Arrival] = []
        for frame in self._frames:
            small = _thumbnail(frame)
            if not (glimpse := Glimpse(small, before)).is_cut:
                yield from unlike
                yield Arrival(frame, _motion(last, small, frame.shape))
                last, before, unlike = small, glimpse, []
                continue
            unlike.append(Arrival(frame, np.eye(3), is_flash=True))
            if len(unlike) > SETTINGS.flash:
                break
        self.is_cut = bool(unlike)


def with_later(steps: Iterable[Arrival]) -> Iterator[tuple[Arrival, NearFrame | None]]:
    """Each step, and a frame a little further on if there is one."""
    steps = iter(steps)
    coming = deque(islice(steps, SETTINGS.ahead))
    while coming:
        coming.extend(islice(steps, 1))
        step = coming.popleft()
        sound = [each for each in coming if not each.is_flash]
        onward = reduce(lambda motion, each: each.motion @ motion, sound, np.eye(3))
        yield step, NearFrame(sound[-1].frame, np.linalg.inv(onward)) if sound else None


def _thumbnail(frame: ZoomableFrame) -> np.ndarray:
    factor = np.sqrt(SETTINGS.thumbnail_pixels / np.prod(frame.shape))
    height, width = (max(16, round(side * factor)) for side in frame.shape)
    double = frame.seen(
        scaling(2 * width / frame.shape[1], 2 * height / frame.shape[0]), (2 * height, 2 * width)
    )
    return cv2.resize(luma(double), (width, height), interpolation=cv2.INTER_AREA)


def _motion(before: np.ndarray, now: np.ndarray, shape: tuple[int, ...]) -> np.ndarray:
    """Between two frames of ``shape``, from their thumbnails."""
    starts = np.ascontiguousarray(places(now.shape)[3::6, 3::6]).reshape(-1, 2)
    ends, found, _ = cv2.calcOpticalFlowPyrLK(before, now, starts, None, winSize=(11, 11), maxLevel=2)
    followed = found.ravel() > 0
    motion = fitted(starts[followed], ends[followed], SETTINGS.thumbnail_error, perspective=False)
    reduction = scaling(now.shape[1] / shape[1], now.shape[0] / shape[0])
    return np.eye(3) if motion is None else np.linalg.inv(reduction) @ motion @ reduction
