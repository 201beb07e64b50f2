"""The broad shapes in a hole, found by low rank at the coarsest scale."""

from dataclasses import replace

import cv2
import numpy as np

from inpaint.core.threads import Tick
from inpaint.methods.kernels.smooth import smooth_fill, spread
from inpaint.methods.patch.rounds import refine
from inpaint.methods.patch.settings import Schedule
from inpaint.methods.regions import depth_of
from inpaint.methods.texture.pyramid import GRAIN, Level
from inpaint.methods.texture.settings import TUNING

_IHT_STEPS = 40
_TIDYING_ROUNDS, _TIDYING_LEVEL = (
    2,
    4,
)  # of `patch` after IHT: a high threshold would wash its lines out again


def find_structure(level: Level, schedule: Schedule, seed: int, tick: Tick) -> np.ndarray:
    """``level``'s features with every tainted pixel filled."""
    start = smooth_fill(level.features, level.tainted)
    start[..., GRAIN:] = spread(level.features[..., GRAIN:], ~level.tainted)
    if _alignment(start[..., 0], level) > TUNING.alignment:
        start = _continue_lines(start, level.tainted)
        schedule = replace(schedule, rounds=_TIDYING_ROUNDS, levels=(_TIDYING_LEVEL, schedule.levels[1]))
    filled = refine(start[None], level.tainted[None, ..., None], level.hole[None], schedule, seed, tick)
    return np.ascontiguousarray(filled[0])


def _alignment(light: np.ndarray, level: Level) -> float:
    """1 if all edges near the hole are level or upright, -1 if all are diagonal."""
    near = depth_of(~level.hole) <= 2 * depth_of(level.hole).max()
    near &= cv2.dilate(level.tainted.view(np.uint8), None) == 0
    slopes = (cv2.Scharr(light, -1, 1, 0) + 1j * cv2.Scharr(light, -1, 0, 1))[near]
    energy = np.square(np.abs(slopes), dtype=np.float64)
    return float((energy * np.cos(4 * np.angle(slopes))).sum() / (energy.sum() + 1))


def _continue_lines(picture: np.ndarray, missing: np.ndarray) -> np.ndarray:
    """Fill by the paper's iterative hard thresholding, with the rank grown from 1."""
    mean = picture[~missing].mean(axis=0)
    holes = missing[..., None]
    estimate = np.where(holes, 0, picture - mean)
    down, across = (_Subspace(side) for side in missing.shape)
    for rank in np.linspace(1, TUNING.rank, _IHT_STEPS).astype(int):
        low_rank = (
            down.truncate(estimate, rank) + across.truncate(estimate.swapaxes(0, 1), rank).swapaxes(0, 1)
        ) / 2
        estimate = np.where(holes, low_rank, estimate)
    # What so low a rank cannot explain around the hole is carried smoothly across it.
    return mean + low_rank + spread(estimate - low_rank, ~missing)


class _Subspace:
    """The leading singular vectors along a picture's first axis, followed from step to step as it changes.

    The products are too small for BLAS, whose threads would stall on a busy machine.
    """

    def __init__(self, side: int) -> None:
        self.vectors = np.cos(np.outer(np.arange(TUNING.rank), np.linspace(0, np.pi, side)), dtype=np.float32)

    def truncate(self, picture: np.ndarray, rank: int) -> np.ndarray:
        rows = picture.reshape(len(picture), -1)
        improved = np.einsum("kj,ij->ik", np.einsum("ki,ij->kj", self.vectors, rows), rows)
        self.vectors = np.linalg.qr(improved)[0].T.copy()
        leading = self.vectors[:rank]
        return np.einsum("ki,kj->ij", leading, np.einsum("ki,ij->kj", leading, rows)).reshape(picture.shape)
