"""Dust and scratches in a clip, each frame judged beside those around it."""

from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass

import cv2
import numpy as np

from inpaint.finders.dust.marks import marks
from inpaint.finders.dust.neighbours import REACH, aligned_neighbours
from inpaint.finders.dust.odds import log_odds
from inpaint.finders.dust.scratches import Lines, scratches
from inpaint.finders.dust.settings import DustSettings
from inpaint.finders.dust.transients import transients
from inpaint.vision.resample import enlarged, reduced
from inpaint.vision.shots import Glimpse

_LONG_SIDE = (
    1280  # pixels; larger frames are looked at reduced, where dust has the size that the network knows
)


@dataclass(frozen=True)
class _Frame:
    shape: tuple[int, ...]
    factor: int
    picture: np.ndarray  # reduced by that factor, as are the others
    luma: np.ndarray
    lines: Lines

    @classmethod
    def of(cls, picture: np.ndarray) -> "_Frame":
        factor = -(-max(picture.shape[:2]) // _LONG_SIDE)
        small = reduced(picture, factor)
        luma = cv2.cvtColor(small, cv2.COLOR_RGB2GRAY)
        return cls(picture.shape, factor, small, luma, Lines.of(luma))


class FilmDust:
    """Takes 8-bit RGB pictures, and gives their (H, W) masks a few pictures later."""

    def __init__(self, settings: DustSettings) -> None:
        self._settings = settings
        self._window: deque[_Frame | None] = deque([None] * (2 * REACH), 2 * REACH + 1)
        self._glimpse: Glimpse | None = None

    def add(self, picture: np.ndarray) -> Iterator[np.ndarray]:
        frame = _Frame.of(picture)
        self._glimpse = Glimpse(frame.luma, self._glimpse)
        if self._glimpse.is_cut:
            yield from self.finish()
        yield from self._push(frame)

    def finish(self) -> Iterator[np.ndarray]:
        """The masks of the shot's last pictures."""
        for _ in range(REACH):
            yield from self._push(None)

    def _push(self, newest: _Frame | None) -> Iterator[np.ndarray]:
        window = self._window
        window.append(newest)
        if window[REACH] is not None:
            index = sum(window[place] is not None for place in range(REACH))
            yield _missing([frame for frame in window if frame is not None], index, self._settings)


def _missing(nearby: list[_Frame], index: int, settings: DustSettings) -> np.ndarray:
    frame = nearby[index]
    odds = log_odds(frame.picture)
    if neighbours := aligned_neighbours([each.luma for each in nearby], index):
        missing = transients(frame.luma, neighbours, odds, settings)
        missing |= scratches(frame.lines, [each.lines for each in nearby], odds, settings)
    else:  # a shot of one frame
        missing = marks(frame.picture, odds, settings)
    return enlarged(missing, frame.factor, frame.shape)
