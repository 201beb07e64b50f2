"""Solving for a flow that fits the brightness and is smooth, by red-black over-relaxation.

The rows are laid end to end with an odd length, so the red pixels are the even entries. They are kept apart
from the black ones, and a vector of either colour then finds each of its neighbours in one load.
"""

import numpy as np

from inpaint.core.jit import kernel, kernel_part, vector_kernel
from inpaint.methods.kernels.simd import LANES, load, splat, store

_OVER_RELAXATION = 1.7  # near the best for grids of this size, and stable below 2
# The planes of the system: the flow; the ties to the pixels to the left and above; and the brightness terms.
_U, _V, _LEFT, _UP, _XX, _XY, _YY, _BX, _BY = range(9)


def relax(flow: np.ndarray, terms: np.ndarray, smoothness: float, bend: float, sweeps: int) -> None:
    """Improve the (h, w, 2) ``flow`` in place, given its (h, w, 5) brightness ``terms``."""
    height, width, _ = flow.shape
    stride = width | 1
    system = np.zeros((_BY + 1, 2, (height + 3) * stride // 2 + 2 * LANES), np.float32)
    _pack(flow, terms, smoothness, bend, stride, system)
    _sweep(system, stride, height, sweeps)
    _unpack(system, stride, flow)


@kernel_part
def _common_shift(flow: np.ndarray, terms: np.ndarray) -> tuple[np.float32, np.float32]:
    """The one shift of ``flow`` that lowers the brightness error most. Relaxation is slow to find it."""
    xx = yy = 1e-2 * flow.size  # holds the shift to zero where there is no detail to go by
    xy = bx = by = 0.0
    for y in range(flow.shape[0]):
        for x in range(flow.shape[1]):
            a, b, c, u, v = terms[y, x, 0], terms[y, x, 1], terms[y, x, 2], flow[y, x, 0], flow[y, x, 1]
            xx, xy, yy = xx + a, xy + b, yy + c
            bx += terms[y, x, 3] - a * u - b * v
            by += terms[y, x, 4] - b * u - c * v
    determinant = xx * yy - xy * xy
    return np.float32((yy * bx - xy * by) / determinant), np.float32((xx * by - xy * bx) / determinant)


@kernel
def _pack(
    flow: np.ndarray, terms: np.ndarray, smoothness: float, bend: float, stride: int, system: np.ndarray
) -> None:
    """Lay out the zeroed ``system``, after two empty rows. Ties are total-variation weights."""
    height, width, _ = flow.shape
    across, down = _common_shift(flow, terms)
    for y in range(height):
        above = max(y - 1, 0)
        for x in range(width):
            left, entry = max(x - 1, 0), max((y + 2) * stride + x, 0)
            colour, at = entry % 2, entry // 2
            u, v = flow[y, x, 0], flow[y, x, 1]
            change = (u - flow[y, left, 0]) ** 2 + (u - flow[above, x, 0]) ** 2 + np.float32(bend * bend)
            change += (v - flow[y, left, 1]) ** 2 + (v - flow[above, x, 1]) ** 2
            tie = np.float32(smoothness) / np.sqrt(change)
            system[_U, colour, at], system[_V, colour, at] = u + across, v + down
            system[_LEFT, colour, at] = tie * np.float32(x > 0)
            system[_UP, colour, at] = tie * np.float32(y > 0)
            for k in range(5):
                system[_XX + k, colour, at] = terms[y, x, k]


@kernel
def _unpack(system: np.ndarray, stride: int, flow: np.ndarray) -> None:
    for y in range(flow.shape[0]):
        for x in range(flow.shape[1]):
            entry = max((y + 2) * stride + x, 0)
            flow[y, x, 0], flow[y, x, 1] = (
                system[_U, entry % 2, entry // 2],
                system[_V, entry % 2, entry // 2],
            )


@vector_kernel
def _sweep(system: np.ndarray, stride: int, height: int, sweeps: int) -> None:
    """What lies outside the picture has no ties and no terms, and stays zero."""
    half = system.shape[2]
    plane, step = 2 * half, splat(_OVER_RELAXATION)
    for half_sweep in range(2 * sweeps):
        colour = half_sweep % 2
        for index in range(stride, (height + 2) * stride // 2 + 1, LANES):
            at, west = colour * half + index, (1 - colour) * half + index + colour - 1
            east, north, south = west + 1, west - stride // 2, west + 1 + stride // 2
            left, right = load(system, _LEFT * plane + at), load(system, _LEFT * plane + east)
            up, down = load(system, _UP * plane + at), load(system, _UP * plane + south)
            tied, coupling = left + right + up + down + splat(1e-3), load(system, _XY * plane + at)
            other = load(system, _V * plane + at)
            for k in range(2):
                start = k * plane
                pull = left * load(system, start + west) + right * load(system, start + east)
                pull += up * load(system, start + north) + down * load(system, start + south)
                pull += load(system, (_BX + k) * plane + at) - coupling * other
                own = load(system, start + at)
                other = own + step * (pull / (tied + load(system, (_XX + 2 * k) * plane + at)) - own)
                store(system, start + at, other)
