"""The motion between two frames with holes in them.

A coarse-to-fine variational flow whose brightness term is switched off wherever either frame is
missing. The smoothness term alone then carries the motion across the hole. A general-purpose flow
would instead take the hole for an object, and drag the motion around it towards the hole's own.
"""

from typing import NamedTuple

import cv2
import numpy as np

from inpaint.core.jit import kernel
from inpaint.methods.flow.quads import linear_at
from inpaint.methods.flow.relax import relax
from inpaint.methods.flow.settings import FlowSettings
from inpaint.methods.kernels.simd import QUAD, lane, load_quad

GREY, ACROSS, DOWN, TRUST = range(QUAD)  # the lanes of a level: brightness, its slopes, and from 0 to 1

_SMALLEST_SIDE = 8  # pixels of the coarsest level
_REFINING_LEVELS = 2
_BLUR = 0.6  # pixels; enough to steady the slopes
_MOST_EFFORT = 3  # times the finest level's warps and sweeps, for the small levels, which cost little


class FlowPyramid(NamedTuple):
    """A frame made ready for measuring its motion."""

    levels: list[np.ndarray]  # (h, w, 4) each, the coarsest first
    colours: np.ndarray  # (h, w, 4), of the finest level's size: three colours, and the trust


def pyramid(pixels: np.ndarray, hole: np.ndarray, largest: float) -> FlowPyramid:
    """Of an (H, W, C) frame whose ``hole`` has a first fill. No level has more than ``largest`` pixels."""
    colours = pixels if pixels.shape[2] == 3 else cv2.merge([pixels.mean(axis=2)] * 3)
    known = (~hole).astype(np.float32)
    while known.size > largest:
        colours, known = _halved(colours), _halved(known)
    grey, levels = cv2.transform(colours, np.full((1, 3), 1 / 3)), []
    while True:
        levels.append(_level(grey, known))
        if min(known.shape) < 2 * _SMALLEST_SIDE:
            break
        grey, known = _halved(grey), _halved(known)
    colours = cv2.cvtColor(cv2.GaussianBlur(colours, (3, 3), _BLUR), cv2.COLOR_RGB2RGBA)
    colours[..., TRUST] = levels[0][..., TRUST]
    return FlowPyramid(levels[::-1], colours)


def _halved(plane: np.ndarray) -> np.ndarray:
    return cv2.resize(plane, ((plane.shape[1] + 1) // 2, (plane.shape[0] + 1) // 2))


def _level(grey: np.ndarray, known: np.ndarray) -> np.ndarray:
    grey = cv2.GaussianBlur(grey, (3, 3), _BLUR)
    across = cv2.Sobel(grey, -1, 1, 0, ksize=1, scale=0.5, borderType=cv2.BORDER_REPLICATE)
    down = cv2.Sobel(grey, -1, 0, 1, ksize=1, scale=0.5, borderType=cv2.BORDER_REPLICATE)
    trust = np.maximum(2 * cv2.blur(known, (3, 3)) - 1, 0)  # none unless most of what is around is known
    return cv2.merge([grey, across, down, trust])


def measure(
    first: FlowPyramid,
    second: FlowPyramid,
    settings: FlowSettings,
    *,
    smoothness: float | None = None,
    start: np.ndarray | None = None,
) -> np.ndarray:
    """The (h, w, 2) x, y flow from ``first`` to ``second``, at the size of their finest level.

    Given a flow to ``start`` from, only the finest levels are used, to refine it.
    """
    levels = list(zip(first.levels, second.levels, strict=True))
    flow = np.zeros((*first.levels[0].shape[:2], 2), np.float32)
    if start is not None:
        levels, flow = levels[-_REFINING_LEVELS:], start.copy()
    for index, (here, there) in enumerate(levels):
        flow, effort = resized(flow, here.shape[:2]), min(len(levels) - index, _MOST_EFFORT)
        terms = np.empty((*here.shape[:2], 5), np.float32)
        for _ in range(settings.warps * effort if effort > 1 else settings.last_warps):
            _brightness_terms(here, there, flow, settings.noise, terms)
            relax(flow, terms, smoothness or settings.smoothness, settings.bend, settings.sweeps * effort)
        flow = cv2.medianBlur(flow, 5)
    return flow


def best_shift(first: FlowPyramid, second: FlowPyramid) -> np.ndarray:
    """The uniform flow that phase correlation finds, however far it is."""

    def detail(level: np.ndarray) -> np.ndarray:
        return (level[..., GREY] - level[..., GREY].mean()) * level[..., TRUST]

    shift, _ = cv2.phaseCorrelate(detail(first.levels[-1]), detail(second.levels[-1]))
    return np.full((*first.colours.shape[:2], 2), np.nan_to_num(shift), np.float32)


def resized(flow: np.ndarray, shape: tuple[int, ...]) -> np.ndarray:
    """The same motion on a grid of another size."""
    if flow.shape[:2] == shape:
        return flow
    stretch = np.array([shape[1] / flow.shape[1], shape[0] / flow.shape[0]], np.float32)
    return cv2.resize(flow * np.tile(stretch, (flow.shape[1], 1)), (shape[1], shape[0]))


def inverse(flow: np.ndarray) -> np.ndarray:
    """The flow back, where ``flow`` uncovers nothing."""
    return -warped(flow, -flow, cv2.BORDER_REPLICATE)


def warped(picture: np.ndarray, flow: np.ndarray, border: int = cv2.BORDER_CONSTANT) -> np.ndarray:
    """(h, w, C) ``picture`` looked up where ``flow`` points. By default it is zero beyond its border."""
    rows, columns = (
        np.arange(len(flow), dtype=np.float32)[:, None],
        np.arange(flow.shape[1], dtype=np.float32),
    )
    return cv2.remap(
        picture, columns + flow[..., 0], rows + flow[..., 1], cv2.INTER_LINEAR, borderMode=border
    )


@kernel
def _brightness_terms(
    here: np.ndarray, there: np.ndarray, flow: np.ndarray, noise: float, terms: np.ndarray
) -> None:
    """Per pixel, the robust brightness error as a quadratic in the flow.

    Writes the (h, w, 5) ``terms``: the matrix's xx, xy and yy, and the right-hand side's x and y.
    """
    height, width, _ = here.shape
    half, floor = np.float32(0.5), np.float32(noise * noise)
    for y in range(height):
        for x in range(width):
            u, v = flow[y, x, 0], flow[y, x, 1]
            px, py = np.float32(x) + u, np.float32(y) + v
            weight = dx = dy = wanted = np.float32(0)
            if here[y, x, TRUST] > 0 and 0 <= px <= width - 1 and 0 <= py <= height - 1:
                own, found = load_quad(here, (y * width + x) * QUAD), linear_at(there, px, py)
                dx, dy = half * lane(own + found, ACROSS), half * lane(own + found, DOWN)
                dt = lane(found - own, GREY)
                weight, wanted = lane(own * found, TRUST) / np.sqrt(dt * dt + floor), dx * u + dy * v - dt
            terms[y, x, 0], terms[y, x, 1], terms[y, x, 2] = (
                weight * dx * dx,
                weight * dx * dy,
                weight * dy * dy,
            )
            terms[y, x, 3], terms[y, x, 4] = weight * dx * wanted, weight * dy * wanted
