"""The frames of one shot, each with the motion of the whole picture."""

from collections import deque
from collections.abc import Iterable, Iterator
from functools import reduce
from itertools import islice
from typing import NamedTuple

import cv2
import numpy as np

from inpaint.core.boxes import whole_box
from inpaint.core.choices import Quality
from inpaint.find.track.follower import Neighbour
from inpaint.find.track.motion import fitted
from inpaint.find.track.settings import SETTINGS
from inpaint.find.track.window import Pyramid
from inpaint.methods.flow.links import link_frames
from inpaint.methods.flow.settings import SETTINGS as FLOW_SETTINGS
from inpaint.vision.warp import places, scaling

_THUMBNAIL_PIXELS = 6000
_THUMBNAIL_ERROR = 0.4  # its pixels, by which the background may miss one motion of the whole


class Step(NamedTuple):
    frame: Pyramid
    motion: np.ndarray  # from the frame before, in the order of travel
    is_flash: bool = False  # it is unlike the frames on both sides, so nothing can be told from it


class Shot:
    """The ``frames`` that follow ``first``, up to a cut."""

    def __init__(self, first: Pyramid, frames: Iterable[Pyramid]) -> None:
        self._first, self._frames = first, frames
        self.is_cut = False  # known once the steps have run out

    def __iter__(self) -> Iterator[Step]:
        last, pace = _thumbnail(self._first), 0.0
        unlike: list[Step] = []
        for frame in self._frames:
            small = _thumbnail(frame)
            motion, change = _motion(last, small, frame.shape), cv2.norm(last, small, cv2.NORM_L1)
            # Motion may be too wild to follow, but unlike a cut it builds up.
            if motion is not None or (not unlike and change < SETTINGS.cut_jump * pace):
                yield from unlike
                yield Step(frame, np.eye(3) if motion is None else motion)
                last, pace, unlike = small, change, []
                continue
            unlike.append(Step(frame, np.eye(3), is_flash=True))
            if len(unlike) > SETTINGS.flash:
                break
        self.is_cut = bool(unlike)


def with_later(steps: Iterable[Step]) -> Iterator[tuple[Step, Neighbour | None]]:
    """Each step, and a frame a little further on if there is one."""
    steps = iter(steps)
    coming = deque(islice(steps, SETTINGS.ahead))
    while coming:
        coming.extend(islice(steps, 1))
        step = coming.popleft()
        sound = [each for each in coming if not each.is_flash]
        onward = reduce(lambda motion, each: each.motion @ motion, sound, np.eye(3))
        yield step, Neighbour(sound[-1].frame, np.linalg.inv(onward)) if sound else None


def _thumbnail(frame: Pyramid) -> np.ndarray:
    factor = np.sqrt(_THUMBNAIL_PIXELS / np.prod(frame.shape))
    height, width = (max(16, round(side * factor)) for side in frame.shape)
    double = frame.seen(
        scaling(2 * width / frame.shape[1], 2 * height / frame.shape[0]), (2 * height, 2 * width)
    )
    small = cv2.resize(double, (width, height), interpolation=cv2.INTER_AREA)
    return cv2.cvtColor(small, cv2.COLOR_YCrCb2RGB).astype(np.float32)


def _motion(before: np.ndarray, now: np.ndarray, shape: tuple[int, ...]) -> np.ndarray | None:
    """Between two frames of ``shape``, from their thumbnails. None if the fill would see a cut there."""
    holes = np.zeros((2, *now.shape[:2]), bool)
    link = link_frames(
        np.stack([before, now]), holes, ~holes, range(2), 0, FLOW_SETTINGS[Quality.FAST]
    ).ahead[0]
    if link is None:
        return None
    starts = places(now.shape[:2])
    ends = starts + link.over(whole_box(now.shape))
    pairs = (np.ascontiguousarray(each[3::6, 3::6]).reshape(-1, 2) for each in (starts, ends))
    motion = fitted(next(pairs), next(pairs), _THUMBNAIL_ERROR, perspective=False)
    reduction = scaling(now.shape[1] / shape[1], now.shape[0] / shape[0])
    return np.eye(3) if motion is None else np.linalg.inv(reduction) @ motion @ reduction
