"""The motion between two frames with holes in them.

A coarse-to-fine variational flow whose brightness term is switched off wherever either frame is
missing. The smoothness term alone then carries the motion across the hole. A general-purpose flow
would instead take the hole for an object, and drag the motion around it towards the hole's own.
"""

import cv2
import numpy as np

from inpaint.core.jit import kernel
from inpaint.methods.flow.settings import FlowSettings

_OVER_RELAXATION = 1.7  # near the best for grids of this size, and stable below 2
_MOST_CHANNELS = 4  # with more, motion is measured on their mean
_SMALLEST_SIDE = 8  # pixels of the coarsest level
_REFINING_LEVELS = 2
_BLUR = 0.6  # pixels; enough to steady the slopes
_MOST_EFFORT = 3  # times the finest level's warps and sweeps, for the small levels, which cost little


def pyramid(pixels: np.ndarray, hole: np.ndarray, settings: FlowSettings) -> list[np.ndarray]:
    """The levels of an (H, W, C) frame whose ``hole`` has a first fill, the coarsest first.

    A level is (h, w, 3·C + 1): the colours, their x slopes, their y slopes, and their trust from 0 to 1.
    """
    colours, known = pixels, (~hole).astype(np.float32)
    if pixels.shape[2] > _MOST_CHANNELS:
        colours = pixels.mean(axis=2)
    largest = max(settings.flow_pixels, settings.flow_share * hole.size)
    levels = []
    while True:
        if known.size <= largest:
            levels.append(_level(colours, known))
            if min(known.shape) < 2 * _SMALLEST_SIDE:
                return levels[::-1]
        size = (known.shape[1] + 1) // 2, (known.shape[0] + 1) // 2
        colours, known = (cv2.resize(plane, size, interpolation=cv2.INTER_AREA) for plane in (colours, known))


def _level(colours: np.ndarray, known: np.ndarray) -> np.ndarray:
    colours = cv2.GaussianBlur(colours, (3, 3), _BLUR)
    across = cv2.Sobel(colours, -1, 1, 0, ksize=1, scale=0.5, borderType=cv2.BORDER_REPLICATE)
    down = cv2.Sobel(colours, -1, 0, 1, ksize=1, scale=0.5, borderType=cv2.BORDER_REPLICATE)
    trust = np.maximum(2 * cv2.blur(known, (3, 3)) - 1, 0)  # none unless most of what is around is known
    return cv2.merge([colours, across, down, trust])


def measure(
    first: list[np.ndarray],
    second: list[np.ndarray],
    settings: FlowSettings,
    *,
    smoothness: float | None = None,
    start: np.ndarray | None = None,
) -> np.ndarray:
    """The (h, w, 2) x, y flow from ``first`` to ``second``, at the size of their finest level.

    Given a flow to ``start`` from, only the finest levels are used, to refine it.
    """
    flow = np.zeros((*first[0].shape[:2], 2), np.float32)
    if start is not None:
        first, second, flow = first[-_REFINING_LEVELS:], second[-_REFINING_LEVELS:], start.copy()
    for level, (here, there) in enumerate(zip(first, second, strict=True)):
        flow, effort = resized(flow, here.shape[:2]), min(len(first) - level, _MOST_EFFORT)
        for _ in range(settings.warps * effort):
            terms = _brightness_terms(here, there, flow, settings.noise)
            _shift(flow, terms)
            ties = _ties(flow, smoothness or settings.smoothness, settings.bend)
            _relax(flow, terms, ties, settings.sweeps * effort)
        flow = cv2.medianBlur(flow, 5)
    return flow


def best_shift(here: np.ndarray, there: np.ndarray) -> np.ndarray:
    """The uniform flow between two levels that phase correlation finds, however far it is."""

    def detail(level: np.ndarray) -> np.ndarray:
        grey = level[..., : level.shape[2] // 3].mean(axis=2)
        return (grey - grey.mean()) * level[..., -1]

    shift, _ = cv2.phaseCorrelate(detail(here), detail(there))
    return np.full((*here.shape[:2], 2), np.nan_to_num(shift), np.float32)


def resized(flow: np.ndarray, shape: tuple[int, ...]) -> np.ndarray:
    """The same motion on a grid of another size."""
    if flow.shape[:2] == shape:
        return flow
    scaled = flow * np.array([shape[1] / flow.shape[1], shape[0] / flow.shape[0]], np.float32)
    return cv2.resize(scaled, (shape[1], shape[0]))


def warped(picture: np.ndarray, flow: np.ndarray, *, sharp: bool = False) -> np.ndarray:
    """(h, w, C) ``picture`` looked up where ``flow`` points.

    Beyond its border it is zero; a ``sharp`` warp, which is for showing, repeats the border instead.
    """
    rows, columns = np.indices(flow.shape[:2], np.float32)
    places = columns + flow[..., 0], rows + flow[..., 1]
    if not sharp:
        return cv2.remap(picture, *places, cv2.INTER_LINEAR)
    planes = [
        cv2.remap(plane, *places, cv2.INTER_CUBIC, borderMode=cv2.BORDER_REPLICATE)
        for plane in cv2.split(picture)
    ]
    return np.dstack(planes)


@kernel
def _brightness_terms(here: np.ndarray, there: np.ndarray, flow: np.ndarray, noise: float) -> np.ndarray:
    """Per pixel, the robust brightness error as a quadratic in the flow.

    Returns (h, w, 5): the matrix's xx, xy and yy, and the right-hand side's x and y.
    """
    height, width, depth = here.shape
    channels = depth // 3
    terms = np.zeros((height, width, 5), np.float32)
    found = np.empty(depth, np.float32)
    one = np.float32(1)
    for y in range(height):
        for x in range(width):
            u, v = flow[y, x, 0], flow[y, x, 1]
            px, py = np.float32(x) + u, np.float32(y) + v
            if here[y, x, depth - 1] == 0 or not (0 <= px <= width - 1 and 0 <= py <= height - 1):
                continue
            x0, y0 = int(px), int(py)
            x1, y1 = min(x0 + 1, width - 1), min(y0 + 1, height - 1)
            fx, fy = px - np.float32(x0), py - np.float32(y0)
            for k in range(depth):
                above = there[y0, x0, k] * (one - fx) + there[y0, x1, k] * fx
                below = there[y1, x0, k] * (one - fx) + there[y1, x1, k] * fx
                found[k] = above * (one - fy) + below * fy
            xx = xy = yy = xt = yt = tt = np.float32(0)
            for c in range(channels):
                dx = np.float32(0.5) * (here[y, x, channels + c] + found[channels + c])
                dy = np.float32(0.5) * (here[y, x, 2 * channels + c] + found[2 * channels + c])
                dt = found[c] - here[y, x, c]
                xx, xy, yy = xx + dx * dx, xy + dx * dy, yy + dy * dy
                xt, yt, tt = xt + dx * dt, yt + dy * dt, tt + dt * dt
            weight = here[y, x, depth - 1] * found[depth - 1] / np.sqrt(channels * (tt + channels * noise**2))
            terms[y, x, 0], terms[y, x, 1], terms[y, x, 2] = weight * xx, weight * xy, weight * yy
            terms[y, x, 3] = weight * (xx * u + xy * v - xt)
            terms[y, x, 4] = weight * (xy * u + yy * v - yt)
    return terms


@kernel
def _shift(flow: np.ndarray, terms: np.ndarray) -> None:
    """Add to ``flow`` the one shift that lowers the brightness error most. Relaxation is slow to find it."""
    xx = yy = 1e-2 * flow.size  # holds the shift to zero where there is no detail to go by
    xy = bx = by = 0.0
    for y in range(flow.shape[0]):
        for x in range(flow.shape[1]):
            a, b, c, u, v = terms[y, x, 0], terms[y, x, 1], terms[y, x, 2], flow[y, x, 0], flow[y, x, 1]
            xx, xy, yy = xx + a, xy + b, yy + c
            bx += terms[y, x, 3] - a * u - b * v
            by += terms[y, x, 4] - b * u - c * v
    determinant = xx * yy - xy * xy
    across, down = (yy * bx - xy * by) / determinant, (xx * by - xy * bx) / determinant
    for y in range(flow.shape[0]):
        for x in range(flow.shape[1]):
            flow[y, x, 0] += across
            flow[y, x, 1] += down


@kernel
def _ties(flow: np.ndarray, smoothness: float, bend: float) -> np.ndarray:
    """Total-variation weights (h + 1, w + 1, 2) of each pixel's tie to the one left of it and above it.

    Ties across the border are zero.
    """
    height, width = flow.shape[:2]
    ties = np.zeros((height + 1, width + 1, 2), np.float32)
    for y in range(height):
        for x in range(width):
            left, above = max(x - 1, 0), max(y - 1, 0)
            change = np.float32(bend * bend)
            for k in range(2):
                change += (flow[y, x, k] - flow[y, left, k]) ** 2 + (flow[y, x, k] - flow[above, x, k]) ** 2
            tie = np.float32(smoothness) / np.sqrt(change)
            ties[y, x, 0] = tie if x > 0 else 0
            ties[y, x, 1] = tie if y > 0 else 0
    return ties


@kernel
def _relax(flow: np.ndarray, terms: np.ndarray, ties: np.ndarray, sweeps: int) -> None:
    """Red-black over-relaxation of ``flow``, in place, on the linear system of both terms."""
    height, width = flow.shape[:2]
    for half_sweep in range(2 * sweeps):
        for y in range(height):
            y0, y1 = max(y - 1, 0), min(y + 1, height - 1)
            for x in range((y + half_sweep) % 2, width, 2):
                x0, x1 = max(x - 1, 0), min(x + 1, width - 1)
                left, right, up, down = ties[y, x, 0], ties[y, x + 1, 0], ties[y, x, 1], ties[y + 1, x, 1]
                tied = left + right + up + down + np.float32(1e-3)
                for k in range(2):
                    pull = left * flow[y, x0, k] + right * flow[y, x1, k]
                    pull += up * flow[y0, x, k] + down * flow[y1, x, k]
                    pull += terms[y, x, 3 + k] - terms[y, x, 1] * flow[y, x, 1 - k]
                    best = pull / (tied + terms[y, x, 2 * k])
                    flow[y, x, k] += np.float32(_OVER_RELAXATION) * (best - flow[y, x, k])
