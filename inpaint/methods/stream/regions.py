"""Rectangles of a frame, so that a clip is worked on only near its damage."""

from collections.abc import Iterable

import numpy as np

from inpaint.core.boxes import Box, bounds, enclosing, overlap
from inpaint.vision.components import components

_CELL = 16  # pixels; regions are found on a grid this coarse, which keeps a large frame cheap


def regions(marked: np.ndarray, margin: int) -> list[Box]:
    """Boxes that do not meet, and hold every true pixel of ``marked`` with ``margin`` around it."""
    extent = bounds(marked)
    if extent is None:
        return []
    cells = marked[extent.slices]
    for axis in (0, 1):
        cells = np.logical_or.reduceat(cells, np.arange(0, cells.shape[axis], _CELL), axis=axis)
    boxes = (
        overlap(Box(*(side * _CELL for side in box)).moved(extent.top, extent.left), extent)
        for box in components(cells)[1][1:]
    )
    return _merged(box.grown(margin, marked.shape) for box in boxes)


def _merged(boxes: Iterable[Box]) -> list[Box]:
    apart: list[Box] = []
    for box in boxes:
        while met := [other for other in apart if overlap(other, box).area]:
            apart = [other for other in apart if other not in met]
            box = enclosing([box, *met])
        apart.append(box)
    return apart
