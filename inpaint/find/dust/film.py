"""Dust and scratches in a clip, each frame judged beside those around it."""

from collections import deque
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import chain, repeat

import cv2
import numpy as np

from inpaint.find.dust.marks import marks
from inpaint.find.dust.neighbours import REACH, aligned_neighbours
from inpaint.find.dust.odds import log_odds
from inpaint.find.dust.scratches import Lines, scratches
from inpaint.find.dust.settings import DustSettings
from inpaint.find.dust.transients import transients
from inpaint.vision.resample import enlarged, reduced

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


def film_dust(pictures: Iterable[np.ndarray], settings: DustSettings) -> Iterator[np.ndarray]:
    """The (H, W) mask of each 8-bit RGB picture. Only a few of them are held at a time."""
    window: deque[_Frame | None] = deque([None] * (2 * REACH), 2 * REACH + 1)
    for newest in chain(map(_Frame.of, pictures), repeat(None, REACH)):
        window.append(newest)
        if window[REACH] is not None:
            unborn = next(place for place, frame in enumerate(window) if frame is not None)
            yield _missing([frame for frame in window if frame is not None], REACH - unborn, settings)


def _missing(nearby: list[_Frame], index: int, settings: DustSettings) -> np.ndarray:
    frame = nearby[index]
    odds = log_odds(frame.picture)
    if neighbours := aligned_neighbours([each.luma for each in nearby], index):
        missing = transients(frame.luma, neighbours, odds, settings)
        missing |= scratches(frame.lines, [each.lines for each in nearby], odds, settings)
    else:  # a shot of one frame
        missing = marks(frame.picture, odds, settings)
    return enlarged(missing, frame.factor, frame.shape)
