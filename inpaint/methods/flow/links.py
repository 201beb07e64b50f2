"""Tying each frame of a chunk to its neighbours: the motion around its holes, or a cut."""

from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

import cv2
import numpy as np

from inpaint.core.boxes import Box, bounds, overlap, whole_box
from inpaint.core.threads import parallel_map
from inpaint.methods.flow.motion import best_shift, measure, pyramid, resized, warped
from inpaint.methods.flow.settings import FlowSettings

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

    FlowPair is measured within ``margin`` pixels of what is ``wanted``. Frames that show nothing at all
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
    def levels(index: int, box: Box) -> list[np.ndarray]:
        return pyramid(frames[index][box.slices], holes[index][box.slices], settings)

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


def _motion(first: list[np.ndarray], second: list[np.ndarray], settings: FlowSettings) -> FlowPair | None:
    """The flow there and back between two pyramids, or None if they are of different scenes."""
    here, there = first[-1], second[-1]
    unmoved = _difference(here, there)
    if unmoved.fine == 0:  # a repeated frame, or the holes leave nothing that both frames show
        return _NO_FLOW, _NO_FLOW
    contrast = (_contrast(here) + _contrast(there)) / 2
    forward, moved, shift = _best_flow(first, second, contrast, settings)
    is_grain = moved.coarse < settings.grain_share * moved.fine
    differs = moved.coarse > (settings.cut_grain_level if is_grain else settings.cut_level)
    if moved.trust < settings.cut_overlap * unmoved.trust:
        return None
    if differs and moved.fine > settings.cut_contrast * contrast:
        return None
    if unmoved.fine <= settings.still_gain * moved.fine:  # following noise would make the fill tremble
        return _NO_FLOW, _NO_FLOW
    backward = measure(second, first, settings, start=None if shift is None else -shift)
    if differs and np.median(np.abs(forward + warped(backward, forward))) > settings.cut_round_trip:
        return None
    return forward, backward


class _Difference(NamedTuple):
    fine: float  # mean absolute difference, in levels
    coarse: float  # the same after a blur, which takes most of the noise away
    trust: float  # pixels that were compared


def _best_flow(
    first: list[np.ndarray], second: list[np.ndarray], contrast: float, settings: FlowSettings
) -> tuple[np.ndarray, _Difference, np.ndarray | None]:
    """The flow, the difference it leaves, and the shift that it started from, if any.

    Coarse levels lose the way in a whip pan or a regular pattern. A shift found in one leap then does better.
    """
    here, there = first[-1], second[-1]
    flow = measure(first, second, settings)
    left = _difference(here, warped(there, flow))
    if left.fine > settings.lost_contrast * contrast and min(here.shape[:2]) > 1:
        shift = best_shift(here, there)
        other = measure(first, second, settings, start=shift)
        other_left = _difference(here, warped(there, other))
        if other_left.fine < settings.shift_gain * left.fine and other_left.trust > left.trust / 2:
            return other, other_left, shift
    return flow, left, None


def _difference(here: np.ndarray, there: np.ndarray) -> _Difference:
    channels = here.shape[2] // 3
    trust = here[..., -1] * there[..., -1]
    change = cv2.merge([(here[..., k] - there[..., k]) * trust for k in range(channels)])
    total = float(trust.sum())
    fine, coarse = (cv2.norm(plane, cv2.NORM_L1) for plane in (change, cv2.blur(change, (3, 3))))
    return _Difference(fine / max(channels * total, 1), coarse / max(channels * total, 1), total)


def _contrast(level: np.ndarray) -> float:
    """The mean absolute deviation of the trusted colours."""
    trusted = level[..., -1] > 0
    planes = (level[..., k][trusted] for k in range(level.shape[2] // 3))
    return float(np.mean([np.abs(plane - plane.mean()).mean() for plane in planes]))


def _velocity(forward: np.ndarray, backward: np.ndarray, share: float) -> np.ndarray:
    """The whole forward motion of what is seen ``share`` of the way from one frame to the other."""
    if share in (0, 1):
        return -backward if share else forward
    guess = (1 - share) * forward - share * backward
    inside = np.ones_like(forward)
    before, after = -share * guess, (1 - share) * guess
    total = (1 - share) * warped(forward, before) - share * warped(backward, after) + 1e-3 * guess
    return total / ((1 - share) * warped(inside, before) + share * warped(inside, after) + 1e-3)
