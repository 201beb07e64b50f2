"""Pictures whose pixels are whole groups of four floats, so that one instruction handles a colour.

Such a picture has at least one lane to spare after its channels. The last lane holds whatever is to be
interpolated together with the colours.
"""

from typing import Any

import cv2
import numpy as np

from inpaint.core.jit import kernel_part
from inpaint.methods.kernels.simd import QUAD, load, load_quad, mix_quads, splat, store_quad


def to_quads(values: np.ndarray) -> np.ndarray:
    """A copy of (h, w, C) float32 ``values`` with spare lanes, which hold anything finite."""
    height, width, channels = values.shape
    if channels == 3:
        return cv2.cvtColor(values, cv2.COLOR_RGB2RGBA)
    quads = np.zeros((height, width, (channels // QUAD + 1) * QUAD), np.float32)
    quads[..., :channels] = values
    return quads


def from_quads(quads: np.ndarray, channels: int) -> np.ndarray:
    """The reverse of `to_quads`."""
    return cv2.cvtColor(quads, cv2.COLOR_RGBA2RGB) if channels == 3 else quads[..., :channels].copy()


@kernel_part
def linear_at(quads: np.ndarray, x: np.float32, y: np.float32) -> Any:
    """(h, w, 4) ``quads`` interpolated at a point that lies inside them."""
    height, width, _ = quads.shape
    left, top = int(x), int(y)
    at = (top * width + left) * QUAD
    right, down = QUAD * (left + 1 < width), QUAD * width * (top + 1 < height)
    across = splat(x - np.float32(left))
    above, below = load_quad(quads, at), load_quad(quads, at + down)
    above += across * (load_quad(quads, at + right) - above)
    below += across * (load_quad(quads, at + down + right) - below)
    return above + splat(y - np.float32(top)) * (below - above)


@kernel_part
def _cubic(t: np.float32) -> tuple[np.float32, ...]:
    """Catmull-Rom weights of the four samples around a point ``t`` past the second."""
    s = np.float32(1) - t
    half = np.float32(0.5) * t * s
    return -half * s, s + half * (s + s - t), t + half * (t + t - s), -half * t


@kernel_part
def add_cubic(
    source: np.ndarray, x: np.float32, y: np.float32, weight: np.float32, target: np.ndarray, at: int
) -> None:
    """Add ``weight`` times ``source`` at a point to the pixel of ``target`` that starts at the entry ``at``.

    Beyond its border, ``source`` repeats the border.
    """
    height, width, depth = source.shape
    left, top = np.floor(x), np.floor(y)
    a, b, c, d = _cubic(x - left)
    weights, column, row = _cubic(y - top), int(left), int(top)
    if depth == QUAD and 1 <= column < width - 2 and 1 <= row < height - 2:  # each row is one load
        start, down = ((row - 1) * width + column - 1) * QUAD, width * QUAD
        rows = splat(weights[0]) * load(source, start) + splat(weights[1]) * load(source, start + down)
        rows += splat(weights[2]) * load(source, start + 2 * down) + splat(weights[3]) * load(
            source, start + 3 * down
        )
        store_quad(target, at, load_quad(target, at) + splat(weight) * mix_quads(rows, (a, b, c, d)))
        return
    x0, x1 = depth * min(max(column - 1, 0), width - 1), depth * min(max(column, 0), width - 1)
    x2, x3 = depth * min(max(column + 1, 0), width - 1), depth * min(max(column + 2, 0), width - 1)
    for k in range(0, depth, QUAD):
        value = splat(0)
        for step in range(4):
            start = min(max(row - 1 + step, 0), height - 1) * width * depth + k
            along = splat(a) * load_quad(source, start + x0) + splat(b) * load_quad(source, start + x1)
            along += splat(c) * load_quad(source, start + x2) + splat(d) * load_quad(source, start + x3)
            value += splat(weights[step]) * along
        store_quad(target, at + k, load_quad(target, at + k) + splat(weight) * value)
