"""Dust and scratches in a clip, each frame judged beside those around it."""

from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass

import cv2
import numpy as np

from inpaint.finders.dust.marks import marks
from inpaint.finders.dust.neighbours import aligned_neighbours
from inpaint.finders.dust.odds import log_odds
from inpaint.finders.dust.scratches import Lines, scratches
from inpaint.finders.dust.settings import FILM, DustSettings
from inpaint.finders.dust.transients import transients
from inpaint.vision.resample import enlarged, reduced
from inpaint.vision.shots import Glimpse


@dataclass(frozen=True)
class _Frame:
    shape: tuple[int, ...]
    factor: int
    picture: np.ndarray  # reduced by that factor, as are the others
    luma: np.ndarray
    lines: Lines
    is_combed: bool

    @classmethod
    def of(cls, picture: np.ndarray) -> "_Frame":
        factor = -(-max(picture.shape[:2]) // FILM.long_side)
        small = reduced(picture, factor)
        luma = cv2.cvtColor(small, cv2.COLOR_RGB2GRAY)
        return cls(picture.shape, factor, small, luma, Lines.of(luma), _is_combed(luma))


class FilmDust:
    """Takes 8-bit RGB pictures, and gives their (H, W) masks a few pictures later."""

    def __init__(self, settings: DustSettings) -> None:
        self._settings = settings
        self._window: deque[_Frame | None] = deque([None] * (2 * FILM.reach), 2 * FILM.reach + 1)
        self._glimpse: Glimpse | None = None

    def add(self, picture: np.ndarray) -> Iterator[np.ndarray]:
        frame = _Frame.of(picture)
        self._glimpse = Glimpse(frame.luma, self._glimpse)
        if self._glimpse.is_cut:
            yield from self.finish()
        yield from self._push(frame)

    def finish(self) -> Iterator[np.ndarray]:
        """The masks of the shot's last pictures."""
        for _ in range(FILM.reach):
            yield from self._push(None)

    def _push(self, newest: _Frame | None) -> Iterator[np.ndarray]:
        window = self._window
        window.append(newest)
        if window[FILM.reach] is not None:
            index = sum(window[place] is not None for place in range(FILM.reach))
            yield _missing([frame for frame in window if frame is not None], index, self._settings)


def _missing(nearby: list[_Frame], index: int, settings: DustSettings) -> np.ndarray:
    frame = nearby[index]
    missing, odds = np.zeros(frame.luma.shape, bool), np.zeros((2, *frame.luma.shape), np.float32)
    is_interlaced = any(each.is_combed for each in nearby)  # then each field is a picture of its own
    for rows in (slice(0, None, 2), slice(1, None, 2)) if is_interlaced else (slice(None),):
        odds[:, rows] = log_odds(frame.picture[rows])
        lumas = [np.ascontiguousarray(each.luma[rows]) for each in nearby]
        if neighbours := aligned_neighbours(lumas, index):
            missing[rows] = transients(lumas[index], neighbours, odds[:, rows], settings)
        else:  # a shot of one frame
            missing[rows] = marks(frame.picture[rows], odds[:, rows], settings).taken
    if len(nearby) > 1:
        missing |= scratches(frame.lines, [each.lines for each in nearby], odds, settings)
    return enlarged(missing, frame.factor, frame.shape)


def _is_combed(luma: np.ndarray) -> bool:
    """Whether the rows go up and down six times running, as no speck or streak makes them."""
    steps = np.diff(luma[:, ::2].astype(np.int16), axis=0)
    steps[1::2] *= -1
    runs = sum(np.roll(np.sign(steps) * (np.abs(steps) > FILM.comb_levels), shift, 0) for shift in range(6))
    return bool(np.count_nonzero(np.abs(runs) == 6) > FILM.combed * steps.size)
