"""The frames that a frame of film is compared with: which they are, and how they look moved onto it."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import cv2
import numpy as np

from inpaint.vision.warp import dense_flow, pulled

REACH = 4  # frames on each side that may be asked for
_REPEAT = 0.35  # a change below this share of those around it is the same film frame, shown again
_LONGEST_REPEAT = 3  # video frames to one film frame, as from 18 to 50 a second
_CUT = 0.5  # a frame that leaves this share of another's contrast unexplained is of another shot
_GRAIN = 4  # levels that may stay unexplained even in a blank frame
_FLICKER_WINDOW = 31  # pixels; wider than dust, narrower than uneven light


class Neighbour(NamedTuple):
    luma: np.ndarray  # floats, with the motion and the flicker undone
    step: int  # film frames ahead: -2, -1, 1 or 2


def _distinct(changes: Sequence[float], index: int, direction: int) -> list[int]:
    """The nearest frames on one side of ``index`` that are other frames of the film.

    ``changes[i]`` is how much frame i + 1 differs from frame i. Film on video repeats some of its frames,
    dust and all.
    """
    found, repeats = [], 0
    for other in range(index + direction, index + direction * (REACH + 1), direction):
        if not 0 <= other <= len(changes):
            break
        if repeats < _LONGEST_REPEAT - 1 and _is_repeat(changes, min(other, other - direction)):
            repeats += 1
        else:
            found.append(other)
            repeats = 0
    return found[:2]


def _is_repeat(changes: Sequence[float], step: int) -> bool:
    sides = changes[max(step - 2, 0) : step], changes[step + 1 : step + 3]
    return changes[step] < _REPEAT * min((max(side) for side in sides if side), default=0)


def aligned_neighbours(lumas: Sequence[np.ndarray], index: int) -> list[Neighbour]:
    """Up to two frames of the same shot, moved onto frame ``index``: one on each side, or else two on one."""
    changes = [cv2.norm(first, second, cv2.NORM_L1) for first, second in pairwise(lumas)]
    others = {
        side * distance: other
        for side in (-1, 1)
        for distance, other in enumerate(_distinct(changes, index, side), 1)
    }
    found = []
    for step in sorted(others, key=abs):
        if (moved := _aligned(lumas[others[step]], lumas[index])) is not None:
            found.append(Neighbour(moved, step))
        if len(found) == 2:
            break
    return found


def _aligned(other: np.ndarray, luma: np.ndarray) -> np.ndarray | None:
    """``other`` as floats, with the motion and the flicker undone. None if it is of another shot."""
    # The dust is filtered out, or the flow would bend to find a match for each speck.
    moved = pulled(other, dense_flow(cv2.medianBlur(luma, 5), cv2.medianBlur(other, 5)), cv2.INTER_CUBIC)
    difference = cv2.addWeighted(luma, 1, moved, -1, 128)
    unexplained = np.abs(difference - np.median(difference[::4, ::4])).mean()
    if unexplained > _CUT * luma.std() + _GRAIN:
        return None
    flicker = cv2.medianBlur(np.ascontiguousarray(difference[::4, ::4]), _FLICKER_WINDOW // 4)
    return moved + cv2.resize(flicker, luma.shape[::-1]).astype(np.float32) - 128
