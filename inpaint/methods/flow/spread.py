"""Spreading what is measured on a hole's rim over its inside: a quick stand-in for a membrane."""

import numpy as np

from inpaint.core.jit import kernel
from inpaint.methods.kernels.simd import QUAD, load_quad, splat, store_quad

_SWEEPS = 4  # of smoothing at each size; with none, the blocks show and the fill loses 0.2 dB
_LAST_SWEEPS = 1  # at full size, where they are most of the work, and more gain only 0.02 dB


def spread_inward(quads: np.ndarray, measured: np.ndarray) -> np.ndarray:
    """Interpolate ``quads`` in place from where they are ``measured``, ever more smoothly inwards.

    It is linear in the values, so noise that is added in one frame and taken away in the next leaves
    nothing behind. With nothing measured it is zero.
    """
    levels = [(quads, np.ascontiguousarray(measured))]
    while levels[-1][1].size > 1:
        height, width = ((side + 1) // 2 for side in levels[-1][1].shape)
        half = np.empty((height, width, quads.shape[2]), np.float32), np.empty((height, width), bool)
        _halve(*levels[-1], *half)
        levels.append(half)
    coarse, has_value = levels.pop()
    coarse *= has_value[0, 0]
    for fine, has_value in reversed(levels):
        _double(coarse, has_value, fine)
        soften(fine, has_value, _LAST_SWEEPS if fine is quads else _SWEEPS)
        coarse = fine
    return quads


@kernel
def _halve(values: np.ndarray, measured: np.ndarray, means: np.ndarray, any_measured: np.ndarray) -> None:
    """Write the mean of what is measured in each 2×2 block, and whether anything is."""
    height, width, depth = values.shape
    for k in range(0, depth, QUAD):
        for y in range(means.shape[0]):
            for x in range(means.shape[1]):
                sums, count = splat(0), 0
                for corner in range(4):
                    row, column = min(2 * y + corner // 2, height - 1), min(2 * x + corner % 2, width - 1)
                    if measured[row, column]:
                        sums += load_quad(values, (row * width + column) * depth + k)
                        count += 1
                any_measured[y, x] = count > 0
                share = np.float32(1) / np.float32(max(count, 1))
                store_quad(means, (y * means.shape[1] + x) * depth + k, sums * splat(share))


@kernel
def _double(coarse: np.ndarray, measured: np.ndarray, fine: np.ndarray) -> None:
    """Write the bilinear doubling of ``coarse`` into ``fine`` where that is not ``measured``."""
    height, width, depth = fine.shape
    rows, columns, _ = coarse.shape
    near, far = splat(0.75), splat(0.25)
    for k in range(0, depth, QUAD):
        for y in range(height):
            own = y // 2 * columns * depth + k
            other = min(max(y // 2 + 2 * (y % 2) - 1, 0), rows - 1) * columns * depth + k
            left = middle = near * load_quad(coarse, own) + far * load_quad(coarse, other)
            for column in range(columns):
                x, following = 2 * column, min(column + 1, columns - 1) * depth
                right = near * load_quad(coarse, own + following) + far * load_quad(coarse, other + following)
                if not measured[y, x]:
                    store_quad(fine, (y * width + x) * depth + k, near * middle + far * left)
                if x + 1 < width and not measured[y, x + 1]:
                    store_quad(fine, (y * width + x + 1) * depth + k, near * middle + far * right)
                left, middle = middle, right


@kernel
def soften(values: np.ndarray, measured: np.ndarray, sweeps: int) -> None:
    """Row by row, set what is not ``measured`` to the mean of its four neighbours."""
    height, width, depth = values.shape
    for _ in range(sweeps):
        for k in range(0, depth, QUAD):
            for y in range(height):
                at = y * width * depth + k
                up, down = width * depth * (y > 0), width * depth * (y + 1 < height)
                left = middle = load_quad(values, at)
                for x in range(width):
                    right = load_quad(values, at + depth * (x + 1 < width))
                    if not measured[y, x]:
                        around = left + right + load_quad(values, at - up) + load_quad(values, at + down)
                        store_quad(values, at, splat(0.25) * around)
                    left, middle, at = middle, right, at + depth
