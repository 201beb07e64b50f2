"""Carrying a picture into a hole from the neighbouring frame.

What is carried is not a colour but a trace: the frame and the position where that point was last seen.
The source is sampled once however far away it is, so the fill stays sharp.
"""

from dataclasses import dataclass
from itertools import count
from typing import NamedTuple

import cv2
import numpy as np

from inpaint.core.boxes import Box
from inpaint.core.jit import kernel
from inpaint.methods.flow.quads import add_cubic
from inpaint.methods.flow.settings import FlowSettings
from inpaint.methods.flow.spread import spread_inward
from inpaint.methods.kernels.simd import QUAD, borrowed, load_quad, splat, store_quad, total

# The last axis of a trace: the way from the pixel to its place in the source; the frames since the point was
# seen; the squared mismatch met on the way; and from SHIFT on, the change of colour since, in quads.
X, Y, AGE, DOUBT, SHIFT = range(5)
LOST = -1  # the source of a point that has not been seen
HERE = -2  # the source of a point that was filled in this very frame

_SOURCE_LIFE = 24  # frames; a point is then sampled anew from its latest fill, which frees the old frame


class Surroundings(NamedTuple):
    """Enough of a frame around a cutout to make up a fill from."""

    box: Box
    values: np.ndarray  # (H, W, C)


@dataclass(frozen=True)
class FrameCutout:
    """The part of one frame around some of its damage."""

    box: Box
    pixels: np.ndarray  # quads from 0 to 255, with a first fill
    channels: int
    missing: np.ndarray  # (h, w[, C]): what the caller wants filled
    hole: np.ndarray  # (h, w): what other frames are to fill
    linked: bool = False  # whether this frame or a neighbour has a hole here
    surroundings: Surroundings | None = None  # only on a key frame
    back: np.ndarray | None = None  # (h, w, 2) flow to the frame before; None at a cut or an end
    ahead: np.ndarray | None = None
    strokes: Box | None = None  # inside the box and around the hole, if that is as thin as lettering


class Propagated(NamedTuple):
    """A cutout as filled from one direction in time."""

    box: Box
    hole: np.ndarray
    picture: np.ndarray  # quads
    source: np.ndarray  # (h, w) int32: the number of the picture in which each point was seen
    trace: np.ndarray  # (h, w, SHIFT + the picture's lanes); zero where the source is LOST


class Propagator:
    """Fills one frame after another from those it has been given before."""

    def __init__(self, settings: FlowSettings) -> None:
        self._settings = settings
        self._previous: list[Propagated] = []
        self._sources: dict[int, tuple[np.ndarray, int]] = {}  # by number: the picture, and its frame
        self._used: set[int] = set()  # by the layers of the frame that is being filled
        self._frame = 0

    def carry(self, cutout: FrameCutout, flow: np.ndarray | None) -> Propagated:
        """Fill the cutout's hole along ``flow``, which points into the frame last kept."""
        height, width, depth = cutout.pixels.shape
        source = np.full((height, width), LOST, np.int32)
        trace = np.zeros((height, width, SHIFT + depth), np.float32)
        layer = Propagated(cutout.box, cutout.hole, cutout.pixels.copy(), source, trace)
        if flow is None or not self._previous or not cutout.hole.any():
            return layer
        side = 2 * self._settings.rim + 1
        wanted = cv2.dilate(cutout.hole.view(np.uint8), np.ones((side, side), np.uint8)).view(bool)
        for before in self._previous:
            down, across = cutout.box.top - before.box.top, cutout.box.left - before.box.left
            _follow(flow, wanted, before.source, before.trace, down, across, source, trace)
        if (cutout.hole & (source != LOST)).any():
            self._colour(layer)
            self._fit_to_rim(cutout, layer, moves=bool(flow.any()))
        return layer

    def _colour(self, layer: Propagated) -> None:
        places, ends = np.empty((layer.source.size, 2), np.int32), np.zeros(max(self._sources) + 2, np.intp)
        _sort_by_source(layer.source, ends, places)
        for number in np.flatnonzero(counts := np.diff(ends[:-1], prepend=0)).tolist():
            self._used.add(number)
            own = places[ends[number] - counts[number] : ends[number]]
            _sample(self._sources[number][0], own, layer.trace, layer.picture)

    def _fit_to_rim(self, cutout: FrameCutout, layer: Propagated, *, moves: bool) -> None:
        """The rim is both carried and known. Spread its error inwards, to follow the light and hide seams."""
        settings, rim = self._settings, ~cutout.hole & (layer.source != LOST)
        is_colour = (np.arange(cutout.pixels.shape[2]) < cutout.channels).astype(np.float32)
        errors, squares = np.empty_like(cutout.pixels), np.empty(np.count_nonzero(rim), np.float32)
        _rim_errors(cutout.pixels, layer.picture, rim, is_colour, settings.largest_shift, errors, squares)
        typical = np.partition(squares, len(squares) // 2)[len(squares) // 2] if len(squares) else 0
        tolerance = max(settings.tolerance, settings.noise_margin * float(typical)) if moves else np.inf
        spread_inward(errors, rim)
        _correct(errors, is_colour, tolerance, cutout.hole, layer.source, layer.picture, layer.trace)

    def keep(self, layers: list[Propagated]) -> None:
        """Make these layers of one frame the ones that the next frame is filled from."""
        self._frame += 1
        used, self._used = self._used, set()
        self._sources = {number: source for number, source in self._sources.items() if number in used}
        expired = np.zeros(max(used, default=0) + 1, bool)
        for number, (_, frame) in self._sources.items():
            expired[number] = self._frame - frame >= _SOURCE_LIFE
        free = (number for number in count() if number not in used)
        for layer, number in zip(layers, free, strict=False):
            self._sources[number] = layer.picture, self._frame
            _restart(layer.source, layer.trace, layer.hole, expired, number)
        self._previous = layers


@kernel
def _follow(
    flow: np.ndarray,
    wanted: np.ndarray,
    old_source: np.ndarray,
    old_trace: np.ndarray,
    down: int,
    across: int,
    source: np.ndarray,
    trace: np.ndarray,
) -> None:
    """Give each ``wanted`` pixel the old trace before it, whose box is (down, across) up and to the left."""
    height, width, depth = old_trace.shape
    one, half = np.float32(1), np.float32(0.5)
    for y in range(source.shape[0]):
        for x in range(source.shape[1]):
            if not wanted[y, x]:
                continue
            u, v = np.float32(across) + flow[y, x, 0], np.float32(down) + flow[y, x, 1]
            px, py = np.float32(x) + u, np.float32(y) + v
            if not (-half <= px < np.float32(width) - half and -half <= py < np.float32(height) - half):
                continue
            px, py = max(px, np.float32(0)), max(py, np.float32(0))
            left, top = max(int(px), 0), max(int(py), 0)
            right, bottom = min(left + 1, width - 1), min(top + 1, height - 1)
            fx, fy = px - np.float32(left), py - np.float32(top)
            number = old_source[bottom if fy >= half else top, right if fx >= half else left]
            if number == LOST:
                continue
            # Positions in two frames cannot be mixed.
            a = (one - fx) * (one - fy) * np.float32(old_source[top, left] == number)
            b = fx * (one - fy) * np.float32(old_source[top, right] == number)
            c = (one - fx) * fy * np.float32(old_source[bottom, left] == number)
            d = fx * fy * np.float32(old_source[bottom, right] == number)
            scale, at = splat(one / (a + b + c + d)), (y * source.shape[1] + x) * depth
            for k in range(0, depth, QUAD):
                mixed = splat(a) * load_quad(old_trace, (top * width + left) * depth + k)
                mixed += splat(b) * load_quad(old_trace, (top * width + right) * depth + k)
                mixed += splat(c) * load_quad(old_trace, (bottom * width + left) * depth + k)
                mixed += splat(d) * load_quad(old_trace, (bottom * width + right) * depth + k)
                store_quad(trace, at + k, scale * mixed)
            source[y, x] = number
            trace[y, x, X] += u
            trace[y, x, Y] += v
            trace[y, x, AGE] += one


@kernel
def _sort_by_source(source: np.ndarray, ends: np.ndarray, places: np.ndarray) -> None:
    """List in ``places`` the (y, x) of each source's pixels, and in the zeroed ``ends`` where each stops."""
    for y in range(source.shape[0]):
        for x in range(source.shape[1]):
            if source[y, x] >= 0:
                ends[source[y, x] + 1] += 1
    for index in range(1, len(ends)):
        ends[index] += ends[index - 1]
    for y in range(source.shape[0]):
        for x in range(source.shape[1]):
            number = source[y, x]
            if number >= 0:
                places[ends[number], 0] = y
                places[ends[number], 1] = x
                ends[number] += 1


@kernel
def _sample(source: np.ndarray, places: np.ndarray, trace: np.ndarray, picture: np.ndarray) -> None:
    """Colour the ``places`` of ``picture`` from the picture ``source``, to which their traces lead."""
    source, picture = borrowed(source), borrowed(picture)
    _, width, depth = picture.shape
    for index in range(len(places)):
        y, x = max(places[index, 0], 0), max(places[index, 1], 0)
        pixel = y * width + x
        for k in range(0, depth, QUAD):
            store_quad(picture, pixel * depth + k, load_quad(trace, pixel * (SHIFT + depth) + SHIFT + k))
        px, py = np.float32(x) + trace[y, x, X], np.float32(y) + trace[y, x, Y]
        add_cubic(source, px, py, np.float32(1), picture, pixel * depth)


@kernel
def _rim_errors(
    pixels: np.ndarray,
    picture: np.ndarray,
    rim: np.ndarray,
    is_colour: np.ndarray,
    largest: float,
    errors: np.ndarray,
    squares: np.ndarray,
) -> None:
    """On the ``rim``, write known less carried colour, held below ``largest``, and put back the known.

    Its mean square goes into the last lane of ``errors``, and is listed in ``squares``.
    """
    height, width, depth = pixels.shape
    channels, found = np.float32(0), 0
    for k in range(depth):
        channels += is_colour[k]
    for y in range(height):
        for x in range(width):
            if not rim[y, x]:
                continue
            at, square = (y * width + x) * depth, np.float32(0)
            for k in range(0, depth, QUAD):
                known = load_quad(pixels, at + k)
                error = (known - load_quad(picture, at + k)) * load_quad(is_colour, k)
                square += total(error * error) / channels
                store_quad(errors, at + k, error)
                store_quad(picture, at + k, known)
            held = splat(1 / np.sqrt(1 + square / largest**2))
            for k in range(0, depth, QUAD):
                store_quad(errors, at + k, held * load_quad(errors, at + k))
            errors[y, x, depth - 1] = squares[found] = square
            found += 1


@kernel
def _correct(
    errors: np.ndarray,
    is_colour: np.ndarray,
    tolerance: float,
    hole: np.ndarray,
    source: np.ndarray,
    picture: np.ndarray,
    trace: np.ndarray,
) -> None:
    """Add the spread ``errors`` to the hole's colours and traces."""
    height, width, depth = picture.shape
    for y in range(height):
        for x in range(width):
            if hole[y, x] and source[y, x] != LOST:
                at, shift = (y * width + x) * depth, (y * width + x) * (SHIFT + depth) + SHIFT
                for k in range(0, depth, QUAD):
                    error = load_quad(errors, at + k) * load_quad(is_colour, k)
                    store_quad(picture, at + k, load_quad(picture, at + k) + error)
                    store_quad(trace, shift + k, load_quad(trace, shift + k) + error)
                trace[y, x, DOUBT] += max(errors[y, x, depth - 1] - np.float32(tolerance), np.float32(0))


@kernel
def _restart(
    source: np.ndarray, trace: np.ndarray, hole: np.ndarray, expired: np.ndarray, number: int
) -> None:
    """Point at this frame, ``number``, the traces of what is known, made here, or from an old source."""
    height, width, depth = trace.shape
    for y in range(height):
        for x in range(width):
            old = source[y, x]
            if hole[y, x] and (old == LOST or (old != HERE and not expired[old])):
                continue
            source[y, x] = number
            if old != LOST:
                age, doubt = trace[y, x, AGE], trace[y, x, DOUBT]
                for k in range(0, depth, QUAD):
                    store_quad(trace, (y * width + x) * depth + k, splat(0))
                if hole[y, x]:
                    trace[y, x, AGE], trace[y, x, DOUBT] = age, doubt
