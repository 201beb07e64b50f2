"""Squares of pixels around a centre."""

import numpy as np

from inpaint.core.boxes import Box


def square_around(centre: np.ndarray, radius: int, shape: tuple[int, ...]) -> tuple[Box, Box]:
    """What a picture of ``shape`` holds of the square around ``centre``, which is (across, down).

    The first box is counted from the picture's corner, and the second from the square's.
    """
    x, y = centre.tolist()
    box = Box(y, x, y + 1, x + 1).grown(radius, shape)
    return box, box.moved(radius - y, radius - x)


def square_offsets(radius: int) -> np.ndarray:
    """The (2, side, side) offsets of a square's pixels from its centre, across and down."""
    steps = np.arange(-radius, radius + 1, dtype=np.float32)
    return np.array(np.meshgrid(steps, steps))


def squared_distances(radius: int) -> np.ndarray:
    """The squared distance of each of a square's pixels from its centre."""
    return np.square(square_offsets(radius)).sum(axis=0)
