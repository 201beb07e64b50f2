"""Giving filled specks the film's grain back.

A fill predicts what is under a speck, and grain cannot be predicted, so it leaves a smooth dot. The
grain is copied from a plain spot nearby, which keeps its size, its strength and its colour.
"""

import cv2
import numpy as np

from inpaint.core.boxes import Box
from inpaint.media.clip.frame import Frame
from inpaint.vision.components import components

_PIECE = 32  # pixels; a longer mark gets its grain piece by piece, since the tone changes along it
_THIN = np.ones((4, 4), np.uint8)  # a mark in which this does not fit is too thin to look smooth
_FINEST, _COARSEST = 1.2, 4.0  # pixels, as Gaussian widths; the wider a speck, the coarser the grain it lacks
_OUTLIER = 3.0  # deviations, beyond which a copied value is an edge or a speck and not grain
_MOST = 1.5  # times the picture's typical grain; what is rougher is the scene's texture
_ENOUGH = 0.6  # of the grain's variance; a fill that has so much is left alone
_DIRECTIONS = [(down, across) for down in (-1, 0, 1) for across in (-1, 0, 1) if down or across]


def add_grain(frame: Frame, filled: np.ndarray, *, exact: bool) -> np.ndarray:
    """Add grain to those of the (H, W) ``filled`` pixels that lack it, and return them."""
    changed = np.zeros(filled.shape, bool)
    pieces = [(box, hole, *_grain_near(frame, filled, box, hole)) for box, hole in _pieces(filled)]
    variances = [grain.var() for _, _, grain, _ in pieces if grain.size]
    if not variances:
        return changed
    most = _MOST**2 * float(np.median(variances))
    for box, hole, grain, present in pieces:
        wanted = min(grain.var(), most) if grain.size else 0
        if present < _ENOUGH * wanted:
            colors = frame.color_in(box).astype(np.float64)
            colors[hole] += grain * np.sqrt((wanted - present) / grain.var())
            frame.paste(box, colors, hole, exact=exact)
            changed[box.slices] |= hole
    return changed


def _pieces(filled: np.ndarray) -> list[tuple[Box, np.ndarray]]:
    """The wide parts of the marks, each as a small box and its pixels in it."""
    marks = np.ascontiguousarray(filled).view(np.uint8)
    wide = cv2.dilate(cv2.erode(marks, _THIN, anchor=(1, 1)), _THIN, anchor=(2, 2)) & marks
    labels, boxes, _ = components(wide)
    pieces = []
    for label, whole in enumerate(boxes[1:], 1):
        rows, columns = (
            np.linspace(0, side, -(-side // _PIECE) + 1).astype(int).tolist() for side in whole.shape
        )
        for row, column in np.ndindex(len(rows) - 1, len(columns) - 1):
            box = Box(rows[row], columns[column], rows[row + 1], columns[column + 1]).moved(*whole[:2])
            if (hole := labels[box.slices] == label).any():
                pieces.append((box, hole))
    return pieces


def _grain_near(frame: Frame, filled: np.ndarray, box: Box, hole: np.ndarray) -> tuple[np.ndarray, float]:
    """The (N, C) grain of a plain spot shaped like ``hole``, if there is one, and the fill's own variance."""
    height, width = box.shape
    around = box.grown(max(height, width) + 4, filled.shape)
    window = frame.color_in(around).astype(np.float32)
    size = float(np.clip(np.sqrt(hole.sum()) / 5, _FINEST, _COARSEST))
    detail = window - cv2.GaussianBlur(window, (0, 0), size).reshape(window.shape)
    usable = ~filled[around.slices]
    rows, columns = np.nonzero(hole)
    rows, columns = rows + box.top - around.top, columns + box.left - around.left
    spots = []
    for down, across in _DIRECTIONS:
        spot = rows + down * (height + 2), columns + across * (width + 2)
        inside = all(
            places.min() >= 0 and places.max() < side for places, side in zip(spot, usable.shape, strict=True)
        )
        if inside and usable[spot].all():
            spots.append(detail[spot])
    if not spots:
        return detail[:0, 0], 0.0
    grain = sorted(spots, key=np.var)[len(spots) // 3]  # plainer than most, but not the luckiest
    grain = grain - grain.mean(axis=0)
    limit = _OUTLIER * grain.std()
    return np.clip(grain, -limit, limit), float(detail[rows, columns].var())
