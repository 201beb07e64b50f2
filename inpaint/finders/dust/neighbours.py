"""The frames that a frame of film is compared with: which they are, and how they look moved onto it."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import cv2
import numpy as np

from inpaint.finders.dust.settings import FILM
from inpaint.vision.shots import change_between, is_repeat
from inpaint.vision.warp import dense_flow, pulled


class Neighbour(NamedTuple):
    luma: np.ndarray  # floats, with the motion and the flicker undone
    step: int  # film frames ahead: -2, -1, 1 or 2


def aligned_neighbours(lumas: Sequence[np.ndarray], index: int) -> list[Neighbour]:
    """Up to two frames of one shot, moved onto frame ``index``: one on each side, or else two on one."""
    changes = [change_between(*pair) for pair in pairwise(lumas)]
    repeats = [is_repeat(*pair, _usual_change(changes, step)) for step, pair in enumerate(pairwise(lumas))]
    others = {
        side * distance: other
        for side in (-1, 1)
        for distance, other in enumerate(_distinct(repeats, index, side), 1)
    }
    return [
        Neighbour(_aligned(lumas[others[step]], lumas[index]), step) for step in sorted(others, key=abs)[:2]
    ]


def _usual_change(changes: Sequence[float], step: int) -> float:
    sides = changes[max(step - 2, 0) : step], changes[step + 1 : step + 3]
    return min((max(side) for side in sides if side), default=0)


def _distinct(repeats: Sequence[bool], index: int, direction: int) -> list[int]:
    """The nearest frames on one side of ``index`` that are other frames of the film.

    ``repeats[i]`` is whether frame i + 1 repeats frame i. Film on video does that, dust and all.
    """
    found, passed = [], 0
    for other in range(index + direction, index + direction * (FILM.reach + 1), direction):
        if not 0 <= other <= len(repeats):
            break
        if passed < FILM.longest_repeat - 1 and repeats[min(other, other - direction)]:
            passed += 1
        else:
            found.append(other)
            passed = 0
    return found[:2]


def _aligned(other: np.ndarray, luma: np.ndarray) -> np.ndarray:
    """``other`` as floats, with the motion and the flicker undone."""
    # The dust is filtered out, or the flow would bend to find a match for each speck.
    moved = pulled(other, dense_flow(cv2.medianBlur(luma, 5), cv2.medianBlur(other, 5)), cv2.INTER_CUBIC)
    difference = cv2.addWeighted(luma, 1, moved, -1, 128)
    flicker = cv2.medianBlur(np.ascontiguousarray(difference[::4, ::4]), FILM.flicker_window // 4)
    return moved + cv2.resize(flicker, luma.shape[::-1]).astype(np.float32) - 128
