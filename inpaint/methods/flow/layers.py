"""Carrying a picture into a hole from the neighbouring frame.

What is carried is not a colour but a trace: the frame and the position where that point was last seen.
The source is sampled once however far away it is, so the fill stays sharp.
"""

from dataclasses import dataclass
from itertools import count

import cv2
import numpy as np

from inpaint.core.boxes import Box
from inpaint.core.jit import kernel
from inpaint.methods.flow.settings import FlowSettings
from inpaint.methods.flow.spread import spread_inward

# The last axis of a trace: the source's number; the position in it; the frames since the point was seen;
# the squared mismatch met on the way; and from SHIFT on, the change of colour since, per channel.
SOURCE, X, Y, AGE, DOUBT, SHIFT = range(6)
LOST = -1  # the source of a point that has not been seen
HERE = -2  # the source of a point that was filled in this very frame

_SOURCE_LIFE = 24  # frames; a point is then sampled anew from its latest fill, which frees the old frame


@dataclass(frozen=True)
class Piece:
    """The part of one frame around some of its damage."""

    box: Box
    pixels: np.ndarray  # (h, w, C) float32 from 0 to 255, with a first fill
    missing: np.ndarray  # (h, w[, C]): what the caller wants filled
    hole: np.ndarray  # (h, w): what other frames are to fill
    linked: bool = False  # whether this frame or a neighbour has a hole here
    is_key: bool = False  # whether it holds enough of its surroundings to make up a fill from
    back: np.ndarray | None = None  # (h, w, 2) float16 flow to the frame before; None at a cut or an end
    ahead: np.ndarray | None = None


@dataclass(frozen=True)
class Layer:
    """A piece as filled from one direction in time."""

    box: Box
    hole: np.ndarray
    picture: np.ndarray  # (h, w, C)
    trace: np.ndarray  # (h, w, SHIFT + C)


class Carrier:
    """Fills one frame after another from those it has been given before."""

    def __init__(self, settings: FlowSettings) -> None:
        self._settings = settings
        self._previous: list[Layer] = []
        self._sources: dict[int, tuple[np.ndarray, int]] = {}  # by number: the picture, and its frame
        self._frame = 0

    def carry(self, piece: Piece, flow: np.ndarray | None) -> Layer:
        """Fill the piece's hole along ``flow``, which points into the frame last kept."""
        picture = piece.pixels.copy()
        trace = np.zeros((*piece.box.shape, SHIFT + picture.shape[2]), np.float32)
        trace[..., SOURCE] = LOST
        if flow is not None and piece.hole.any():
            flow = flow.astype(np.float32)
            width = 2 * self._settings.rim + 1
            wanted = cv2.dilate(piece.hole.view(np.uint8), np.ones((width, width), np.uint8)).view(bool)
            for layer in self._previous:
                down, across = piece.box.top - layer.box.top, piece.box.left - layer.box.left
                _follow(flow, wanted, layer.trace, down, across, trace)
            for number in _sources_in(trace):
                _sample(self._sources[number][0], number, trace, picture)
            self._fit_to_rim(piece, picture, trace, moves=bool(flow.any()))
        return Layer(piece.box, piece.hole, picture, trace)

    def _fit_to_rim(self, piece: Piece, picture: np.ndarray, trace: np.ndarray, *, moves: bool) -> None:
        """The rim is both carried and known. Spread its error inwards, to follow the light and hide seams."""
        errors, rim = _rim_errors(piece.pixels, picture, piece.hole, trace, self._settings.largest_shift)
        typical = float(np.median(errors[rim, -1])) if rim.any() else 0.0
        tolerance = max(self._settings.tolerance, self._settings.noise_margin * typical) if moves else np.inf
        _correct(spread_inward(errors, rim), piece.pixels, piece.hole, tolerance, picture, trace)

    def keep(self, layers: list[Layer]) -> None:
        """Make these layers of one frame the ones that the next frame is filled from."""
        self._frame += 1
        used = {number for layer in layers for number in _sources_in(layer.trace)}
        self._sources = {number: source for number, source in self._sources.items() if number in used}
        expired = np.zeros(max(used, default=0) + 1, bool)
        for number, (_, frame) in self._sources.items():
            expired[number] = self._frame - frame >= _SOURCE_LIFE
        free = (number for number in count() if number not in used)
        for layer, number in zip(layers, free, strict=False):
            self._sources[number] = layer.picture, self._frame
            _restart(layer.trace, layer.hole, expired, number)
        self._previous = layers


def _sources_in(trace: np.ndarray) -> list[int]:
    return np.flatnonzero(np.bincount((trace[..., SOURCE] - HERE).astype(np.intp).ravel())[-HERE:]).tolist()


@kernel
def _follow(
    flow: np.ndarray, wanted: np.ndarray, before: np.ndarray, down: int, across: int, trace: np.ndarray
) -> None:
    """Give each ``wanted`` pixel the trace ``before`` it, whose box is (down, across) up and to the left."""
    height, width, depth = before.shape
    for y in range(trace.shape[0]):
        for x in range(trace.shape[1]):
            px, py = x + across + flow[y, x, 0], y + down + flow[y, x, 1]
            if not (wanted[y, x] and -0.5 <= px < width - 0.5 and -0.5 <= py < height - 0.5):
                continue
            near_x, near_y = int(px + 0.5), int(py + 0.5)
            source = before[near_y, near_x, SOURCE]
            if source == LOST:
                continue
            left, top = int(np.floor(px)), int(np.floor(py))
            total = np.float32(0)
            for row in range(max(top, 0), min(top + 2, height)):
                for column in range(max(left, 0), min(left + 2, width)):
                    if before[row, column, SOURCE] == source:  # positions in two frames cannot be mixed
                        weight = np.float32((1 - abs(px - column)) * (1 - abs(py - row)))
                        total += weight
                        for k in range(X, depth):
                            trace[y, x, k] += weight * before[row, column, k]
                        trace[y, x, X] += weight * (px - column)
                        trace[y, x, Y] += weight * (py - row)
            for k in range(X, depth):
                trace[y, x, k] /= total
            trace[y, x, SOURCE] = source
            trace[y, x, AGE] += 1


@kernel
def _cubic(offset: float) -> tuple[np.float32, ...]:
    """Catmull-Rom weights of the four samples around a point ``offset`` past the second."""
    t, s = np.float32(offset), np.float32(1 - offset)
    half = np.float32(0.5) * t * s
    return -half * s, s + half * (s + s - t), t + half * (t + t - s), -half * t


@kernel
def _sample(source: np.ndarray, number: int, trace: np.ndarray, picture: np.ndarray) -> None:
    """Colour the pixels of ``picture`` whose trace leads to the source ``number``."""
    height, width, channels = source.shape
    for y in range(trace.shape[0]):
        for x in range(trace.shape[1]):
            if trace[y, x, SOURCE] != number:
                continue
            left, top = int(np.floor(trace[y, x, X])), int(np.floor(trace[y, x, Y]))
            a, b, c, d = _cubic(trace[y, x, X] - left)
            weights = _cubic(trace[y, x, Y] - top)
            x0, x1 = min(max(left - 1, 0), width - 1), min(max(left, 0), width - 1)
            x2, x3 = min(max(left + 1, 0), width - 1), min(max(left + 2, 0), width - 1)
            for k in range(channels):
                value = trace[y, x, SHIFT + k]
                for step in range(4):
                    row = min(max(top - 1 + step, 0), height - 1)
                    along = a * source[row, x0, k] + b * source[row, x1, k]
                    value += weights[step] * (along + c * source[row, x2, k] + d * source[row, x3, k])
                picture[y, x, k] = value


@kernel
def _rim_errors(
    pixels: np.ndarray, picture: np.ndarray, hole: np.ndarray, trace: np.ndarray, largest: float
) -> tuple[np.ndarray, np.ndarray]:
    """Known less carried colour, held below ``largest``, then its mean square; and where there are both."""
    height, width, channels = pixels.shape
    errors = np.zeros((height, width, channels + 1), np.float32)
    rim = np.zeros((height, width), np.bool_)
    for y in range(height):
        for x in range(width):
            if not hole[y, x] and trace[y, x, SOURCE] != LOST:
                rim[y, x] = True
                for k in range(channels):
                    errors[y, x, k] = pixels[y, x, k] - picture[y, x, k]
                    errors[y, x, channels] += errors[y, x, k] ** 2 / channels
                for k in range(channels):
                    errors[y, x, k] /= np.sqrt(1 + errors[y, x, channels] / largest**2)
    return errors, rim


@kernel
def _correct(
    errors: np.ndarray,
    pixels: np.ndarray,
    hole: np.ndarray,
    tolerance: float,
    picture: np.ndarray,
    trace: np.ndarray,
) -> None:
    """Add the spread ``errors`` to the hole's colours and traces, and put back the rim."""
    height, width, channels = pixels.shape
    for y in range(height):
        for x in range(width):
            if not hole[y, x]:
                for k in range(channels):
                    picture[y, x, k] = pixels[y, x, k]
            elif trace[y, x, SOURCE] != LOST:
                for k in range(channels):
                    picture[y, x, k] += errors[y, x, k]
                    trace[y, x, SHIFT + k] += errors[y, x, k]
                trace[y, x, DOUBT] += max(errors[y, x, channels] - tolerance, 0)


@kernel
def _restart(trace: np.ndarray, hole: np.ndarray, expired: np.ndarray, number: int) -> None:
    """Point at this frame, ``number``, the traces of what is known, made here, or from an old source."""
    for y in range(trace.shape[0]):
        for x in range(trace.shape[1]):
            source = int(trace[y, x, SOURCE])
            if not hole[y, x]:
                trace[y, x, AGE] = trace[y, x, DOUBT] = 0
            elif source == LOST or (source != HERE and not expired[source]):
                continue
            trace[y, x, SOURCE], trace[y, x, X], trace[y, x, Y] = number, x, y
            for k in range(SHIFT, trace.shape[2]):
                trace[y, x, k] = 0
