"""Spreading what is measured on a hole's rim over its inside: a quick stand-in for a membrane."""

import numpy as np

from inpaint.core.jit import kernel

_SWEEPS = 4  # of smoothing at each size; with none, the blocks show and the fill loses 0.2 dB


def spread_inward(values: np.ndarray, measured: np.ndarray) -> np.ndarray:
    """Interpolate (h, w, C) ``values`` from where they are ``measured``, ever more smoothly inwards.

    It is linear in ``values``, so noise that is added in one frame and taken away in the next leaves
    nothing behind. With nothing measured it is zero.
    """
    levels = [(np.array(values, np.float32, order="C"), np.array(measured, order="C"))]
    while levels[-1][1].size > 1:
        levels.append(_halve(*levels[-1]))
    coarse, has_value = levels.pop()
    coarse *= has_value[0, 0]
    for fine, has_value in reversed(levels):
        _double(coarse, has_value, fine)
        _smooth(fine, has_value)
        coarse = fine
    return coarse


@kernel
def _halve(values: np.ndarray, measured: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The mean of what is measured in each 2×2 block, and whether anything is."""
    height, width, channels = values.shape
    means = np.zeros(((height + 1) // 2, (width + 1) // 2, channels), np.float32)
    counts = np.zeros(means.shape[:2], np.float32)
    any_measured = np.zeros(means.shape[:2], np.bool_)
    for y in range(height):
        for x in range(width):
            if measured[y, x]:
                row, column = y // 2, x // 2
                counts[row, column] += 1
                any_measured[row, column] = True
                for k in range(channels):
                    means[row, column, k] += (values[y, x, k] - means[row, column, k]) / counts[row, column]
    return means, any_measured


@kernel
def _double(coarse: np.ndarray, measured: np.ndarray, fine: np.ndarray) -> None:
    """Write the bilinear doubling of ``coarse`` into ``fine`` where that is not ``measured``."""
    near, far = np.float32(0.75), np.float32(0.25)
    for y in range(fine.shape[0]):
        y0, y1 = y // 2, min(max(y // 2 + 2 * (y % 2) - 1, 0), coarse.shape[0] - 1)
        for x in range(fine.shape[1]):
            if not measured[y, x]:
                x0, x1 = x // 2, min(max(x // 2 + 2 * (x % 2) - 1, 0), coarse.shape[1] - 1)
                for k in range(fine.shape[2]):
                    own_row = near * coarse[y0, x0, k] + far * coarse[y0, x1, k]
                    fine[y, x, k] = near * own_row + far * (
                        near * coarse[y1, x0, k] + far * coarse[y1, x1, k]
                    )


@kernel
def _smooth(values: np.ndarray, measured: np.ndarray) -> None:
    """Row by row, set what is not ``measured`` to the mean of its four neighbours."""
    height, width, channels = values.shape
    length = width * channels
    rows, free = values.reshape(height, length), np.empty((height, length), np.bool_)
    for y in range(height):
        for x in range(width):
            for k in range(channels):
                free[y, x * channels + k] = not measured[y, x]
    padded = np.empty(
        length + 2 * channels, np.float32
    )  # flat rows and plain indices let the loops vectorise
    middle, right = padded[channels:], padded[2 * channels :]
    for _ in range(_SWEEPS):
        for y in range(height):
            row, above, below, is_free = rows[y], rows[max(y - 1, 0)], rows[min(y + 1, height - 1)], free[y]
            for i in range(length):
                middle[i] = row[i]
            for k in range(channels):
                padded[k], middle[length + k] = row[k], row[length - channels + k]
            for i in range(length):
                mean = np.float32(0.25) * (above[i] + below[i] + padded[i] + right[i])
                row[i] = mean if is_free[i] else middle[i]
