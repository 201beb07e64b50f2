"""A smooth fill that lets an edge or a slope cross the hole.

Each missing pixel is interpolated along four lines: across, down and the two diagonals. A line counts for
more the nearer its ends are, and the better their colours agree. That gains over 1 dB on a membrane.
"""

import numpy as np

from inpaint.core.jit import kernel
from inpaint.methods.flow.spread import soften, spread_inward
from inpaint.methods.kernels.simd import QUAD, load_quad, splat, splat_at, store_quad, total

# A step down, a step across, and the line's weight. Most edges in a scene are level or upright.
_LINES = (0, 1, 1.0), (1, 0, 1.0), (1, 1, 0.3), (1, -1, 0.3)
_AGREEMENT = 180.0  # squared levels, summed over the channels; ends that differ by less are as good as equal
_ONE_ENDED = 3000.0  # the disagreement that is assumed of a line that leaves the picture
_SWEEPS = 4  # of smoothing, which hide the streaks between neighbouring lines


def bridge(quads: np.ndarray, known: np.ndarray) -> np.ndarray:
    """Fill ``quads`` in place where they are not ``known``."""
    known = np.ascontiguousarray(known)
    sums = np.zeros_like(quads)
    quads[..., -1] = 1  # so that the spare lane sums the weights
    for down, across, weight in _LINES:
        _add_lines(quads, known, down, across, weight, sums)
    _divide(sums, quads)
    reached = known | (sums[..., -1] > 0)
    if not reached.all():
        spread_inward(quads, reached)
    soften(quads, known, _SWEEPS)
    return quads


@kernel
def _add_lines(
    quads: np.ndarray,
    known: np.ndarray,
    down: int,
    across: int,
    weight: float,
    sums: np.ndarray,
) -> None:
    """Add the weighted interpolation along each run of missing pixels in one direction."""
    height, width, depth = quads.shape
    step = down * width + across
    nearness = np.empty(max(height, width), np.float32)
    for index in range(len(nearness)):
        nearness[index] = 1 / (index + 1)
    for y in range(height):
        for x in range(width):
            opens = y >= down and 0 <= x - across < width
            if known[y, x] or (opens and not known[y - down, x - across]):
                continue
            room = height - y if down else width
            room = min(room, width - x if across > 0 else x + 1) if across else room
            length = 1
            while length < room and not known[y + length * down, x + length * across]:
                length += 1
            closes, start = length < room, y * width + x
            if not (opens or closes):
                continue
            first = depth * (start - step if opens else start + length * step)
            last = depth * (start + length * step if closes else start - step)
            mismatch = 0.0 if opens and closes else _ONE_ENDED
            for k in range(0, depth, QUAD):
                error = load_quad(quads, first + k) - load_quad(quads, last + k)
                mismatch += total(error * error)
            trust = weight / (_AGREEMENT + mismatch)
            behind, ahead = splat(trust * opens), splat(trust * closes)
            for k in range(0, depth, QUAD):
                before, after = behind * load_quad(quads, first + k), ahead * load_quad(quads, last + k)
                for index in range(length):
                    near, far = splat_at(nearness, index), splat_at(nearness, length - 1 - index)
                    at = (start + index * step) * depth + k
                    store_quad(sums, at, load_quad(sums, at) + near * before + far * after)


@kernel
def _divide(sums: np.ndarray, quads: np.ndarray) -> None:
    height, width, depth = quads.shape
    for y in range(height):
        for x in range(width):
            weight = sums[y, x, depth - 1]
            if weight > 0:
                for at in range((y * width + x) * depth, (y * width + x + 1) * depth, QUAD):
                    store_quad(quads, at, load_quad(sums, at) * splat(np.float32(1) / weight))
