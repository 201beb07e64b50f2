"""Telling dust from a ball or a bird, which is also at each place for one frame only."""

from collections.abc import Sequence

import cv2
import numpy as np

from inpaint.finders.dust.neighbours import Neighbour
from inpaint.finders.dust.settings import FLIGHT
from inpaint.vision.components import components

_PAD = 2 * FLIGHT.fastest + FLIGHT.swerve + FLIGHT.rim


def without_flying(missing: np.ndarray, luma: np.ndarray, neighbours: Sequence[Neighbour]) -> np.ndarray:
    """``missing``, less the marks whose likeness is in both ``neighbours``, along one line."""
    if len(neighbours) < 2 or not missing.any():
        return missing
    near, far = neighbours
    scene = np.clip(luma, np.minimum(near.luma, far.luma), np.maximum(near.luma, far.luma))
    own, in_near, in_far = (np.pad(each - scene, _PAD) for each in (luma, near.luma, far.luma))
    labels, boxes, _ = components(missing)
    is_dust = [False]
    for box in boxes[1:]:
        height, width = box.shape
        corner = np.array([box.top, box.left]) + _PAD - FLIGHT.rim
        mark = own[corner[0] :, corner[1] :][: height + 2 * FLIGHT.rim, : width + 2 * FLIGHT.rim]
        move = _likeness(mark, in_near, corner, FLIGHT.fastest)
        is_dust.append(
            move is None
            or _likeness(mark, in_far, corner + move * far.step // near.step, FLIGHT.swerve) is None
        )
    return np.array(is_dust)[labels]


def _likeness(mark: np.ndarray, plane: np.ndarray, corner: np.ndarray, reach: int) -> np.ndarray | None:
    """How many rows and columns from ``corner`` the ``plane`` shows ``mark``, if it does within ``reach``."""
    (top, left), (height, width) = corner - reach, np.add(mark.shape, 2 * reach)
    errors = cv2.matchTemplate(plane[top : top + height, left : left + width], mark, cv2.TM_SQDIFF)
    least, _, (column, row), _ = cv2.minMaxLoc(errors)
    return np.array([row, column]) - reach if least < FLIGHT.alike * np.square(mark).sum() else None
