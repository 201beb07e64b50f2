"""Tying each frame of a chunk to its neighbours: the motion around its holes, or a cut."""

from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

import cv2
import numpy as np

from inpaint.core.boxes import Box, bounds, overlap, whole_box
from inpaint.core.jit import kernel
from inpaint.core.threads import parallel_map
from inpaint.methods.flow.motion import (
    TRUST,
    FlowPyramid,
    best_shift,
    inverse,
    measure,
    pyramid,
    resized,
    warped,
)
from inpaint.methods.flow.quads import linear_at
from inpaint.methods.flow.settings import FlowSettings
from inpaint.methods.kernels.simd import QUAD, lane, load_quad, splat, store_quad

FlowPair = tuple[np.ndarray, np.ndarray]  # the flow from one frame to a later one, and the flow back
_NO_FLOW = np.zeros((1, 1, 2), np.float32)


class Link(NamedTuple):
    """The motion from one frame to a neighbour, inside ``box``. It is kept at the size it was measured."""

    box: Box
    flow: np.ndarray

    def over(self, box: Box) -> np.ndarray:
        """The flow of each pixel of ``box``, and zero where it was not measured."""
        flow = np.zeros((*box.shape, 2), np.float32)
        shared = overlap(box, self.box)
        if shared.area and self.flow.any():
            flow[shared.within(box).slices] = resized(self.flow, self.box.shape)[
                shared.within(self.box).slices
            ]
        return flow

    @property
    def longest(self) -> float:
        """The largest step, in pixels."""
        return float(np.abs(self.flow).max()) * self.box.shape[1] / self.flow.shape[1]


@dataclass
class Links:
    """Each frame's link to the frame before and after it. None is a cut, or the chunk's end."""

    back: list[Link | None]
    ahead: list[Link | None]


def link_frames(
    frames: np.ndarray,
    holes: np.ndarray,
    wanted: np.ndarray,
    core: range,
    margin: int,
    settings: FlowSettings,
) -> Links:
    """Link the ``core`` frames of a (T, H, W, C) chunk whose (T, H, W) ``holes`` have a first fill.

    Motion is measured within ``margin`` pixels of what is ``wanted``. Frames that show nothing at all
    get their share of the motion between the frames around them.
    """
    count, whole = len(frames), whole_box(frames.shape[1:])
    shown = [index for index in range(count) if not holes[index].all()]
    pairs = [
        (first, last, extent.grown(margin, whole.shape))
        for first, last in pairwise(shown)
        if last >= core.start
        and first < core.stop
        and (extent := bounds(np.max(wanted[first : last + 1], axis=0)))
    ]

    @lru_cache(maxsize=4)  # each frame is in two pairs, and under a fixed mask with the same box
    def levels(index: int, box: Box) -> FlowPyramid:
        return pyramid(frames[index][box.slices], holes[index][box.slices], settings.flow_size(box.area))

    def motion(pair: tuple[int, int, Box]) -> FlowPair | None:
        first, last, box = pair
        return _motion(levels(first, box), levels(last, box), settings)

    standstill: list[Link | None] = [Link(whole, _NO_FLOW)] * (count - 1)
    links = Links([None, *standstill], [*standstill, None])
    for pair, found in zip(pairs, parallel_map(motion, pairs), strict=True):
        _enter(links, *pair, found)
    return links


def _enter(links: Links, first: int, last: int, box: Box, motion: FlowPair | None) -> None:
    """Share the motion from ``first`` to ``last`` among the steps between them."""
    if motion is None:
        middle = (first + last) // 2
        links.ahead[middle] = links.back[middle + 1] = None
        return
    for index in range(first, last + 1):
        step = _velocity(*motion, (index - first) / (last - first)) / (last - first)
        if index < last:
            links.ahead[index] = Link(box, step)
        if index > first:
            links.back[index] = Link(box, -step)


def _motion(first: FlowPyramid, second: FlowPyramid, settings: FlowSettings) -> FlowPair | None:
    """The flow there and back between two pyramids, or None if they are of different scenes."""
    unmoved = _difference(first, second, np.zeros((*first.colours.shape[:2], 2), np.float32))
    if unmoved.fine == 0:  # a repeated frame, or the holes leave nothing that both frames show
        return _NO_FLOW, _NO_FLOW
    contrast = (_contrast(first) + _contrast(second)) / 2
    forward, moved, shift = _best_flow(first, second, contrast, settings)
    is_grain = moved.coarse < settings.grain_share * moved.fine
    differs = moved.coarse > (settings.cut_grain_level if is_grain else settings.cut_level)
    if moved.trust < settings.cut_overlap * unmoved.trust:
        return None
    is_unexplained = moved.fine > settings.cut_contrast * contrast
    if differs and is_unexplained:
        return None
    if unmoved.fine <= (settings.plain_gain if is_unexplained else settings.still_gain) * moved.fine:
        return _NO_FLOW, _NO_FLOW  # following noise would make the fill tremble
    if not differs:
        is_clean, guess = moved.fine < settings.clean_contrast * contrast, inverse(forward)
        return forward, guess if is_clean else measure(second, first, settings, start=guess)
    # Measured afresh, the flow back leads to where it began only within one scene.
    backward = measure(second, first, settings, start=None if shift is None else -shift)
    miss = np.median(np.abs(forward + warped(backward, forward))[::2, ::2])
    return None if miss > settings.cut_round_trip else (forward, backward)


class _Difference(NamedTuple):
    fine: float  # mean absolute difference, in levels
    coarse: float  # the same after a blur, which takes most of the noise away
    trust: float  # pixels that were compared


def _best_flow(
    first: FlowPyramid, second: FlowPyramid, contrast: float, settings: FlowSettings
) -> tuple[np.ndarray, _Difference, np.ndarray | None]:
    """The flow, the difference it leaves, and the shift that it started from, if any.

    Coarse levels lose the way in a whip pan or a regular pattern. A shift found in one leap then does better.
    """
    flow = measure(first, second, settings)
    left = _difference(first, second, flow)
    if left.fine > settings.lost_contrast * contrast and min(flow.shape[:2]) > 1:
        shift = best_shift(first, second)
        other = measure(first, second, settings, start=shift)
        other_left = _difference(first, second, other)
        if other_left.fine < settings.shift_gain * left.fine and other_left.trust > left.trust / 2:
            return other, other_left, shift
    return flow, left, None


def _difference(first: FlowPyramid, second: FlowPyramid, flow: np.ndarray) -> _Difference:
    change = np.zeros_like(first.colours)
    trust = _compare(first.colours, second.colours, flow, change)
    fine, coarse = (cv2.norm(plane, cv2.NORM_L1) for plane in (change, cv2.blur(change, (3, 3))))
    return _Difference(fine / max(3 * trust, 1), coarse / max(3 * trust, 1), trust)


@kernel
def _compare(here: np.ndarray, there: np.ndarray, flow: np.ndarray, change: np.ndarray) -> float:
    """Write the ``change`` of colour along the flow, times its trust, and return the sum of that trust."""
    height, width, _ = here.shape
    compared = 0.0
    for y in range(height):
        for x in range(width):
            px, py = np.float32(x) + flow[y, x, 0], np.float32(y) + flow[y, x, 1]
            if here[y, x, TRUST] > 0 and 0 <= px <= width - 1 and 0 <= py <= height - 1:
                own, found = load_quad(here, (y * width + x) * QUAD), linear_at(there, px, py)
                trust = lane(own * found, TRUST)
                store_quad(change, (y * width + x) * QUAD, splat(trust) * (own - found))
                change[y, x, TRUST] = 0
                compared += trust
    return compared


def _contrast(frame: FlowPyramid) -> float:
    """The mean absolute deviation of the trusted colours."""
    trusted = (frame.colours[..., TRUST] > 0).view(np.uint8)
    middle = np.tile(np.float32(cv2.mean(frame.colours, trusted)), (trusted.shape[1], 1))
    return sum(cv2.mean(np.abs(frame.colours - middle), trusted)[:TRUST]) / TRUST


def _velocity(forward: np.ndarray, backward: np.ndarray, share: float) -> np.ndarray:
    """The whole forward motion of what is seen ``share`` of the way from one frame to the other."""
    if share in (0, 1):
        return -backward if share else forward
    guess = (1 - share) * forward - share * backward
    inside = np.ones_like(forward)
    before, after = -share * guess, (1 - share) * guess
    total = (1 - share) * warped(forward, before) - share * warped(backward, after) + 1e-3 * guess
    return total / ((1 - share) * warped(inside, before) + share * warped(inside, after) + 1e-3)
