"""How a mark blends with the scene, from the steps between neighbouring pixels of pictures that have it.

A pixel shows ``(1 − α)·scene + paint``. Where a scene is plain, a step in it is the mark's own, and
depends on the brightness there by the step in log(1 − α). So a line through the pictures' steps gives that,
and what it leaves is the paint's step. Each picture counts by how plain it is. The steps are then summed up.
"""

from collections.abc import Sequence
from typing import Any

import cv2
import numpy as np

from inpaint.core.morphology import dilate
from inpaint.finders.photos import slopes
from inpaint.finders.watermark.edges import agreed, integrated, votes
from inpaint.finders.watermark.settings import SETTINGS
from inpaint.methods.kernels.smooth import spread
from inpaint.vision.components import touching


def measure_blend(cuts: Sequence[np.ndarray]) -> np.ndarray:
    """The (h, w, 4) premultiplied RGB and α of the mark in 8-bit RGB ``cuts``."""
    edges = agreed(votes([cv2.cvtColor(each, cv2.COLOR_RGB2GRAY) for each in cuts]))
    if not edges.any():
        return np.zeros((*edges.shape, 4), np.float32)
    some = np.stack(cuts[:: -(-len(cuts) // 12)])
    variation = np.subtract(*np.percentile(some, (90, 10), axis=0)).max(axis=2)
    is_opaque = variation < (1 - SETTINGS.densest) * np.median(variation[~edges]) / 2
    near = dilate(edges | is_opaque, SETTINGS.reach)
    for has_one_ink in (True, False):
        across = _steps(cuts, has_one_ink) * near[:, 1:, None]
        down = _steps(list(map(cv2.transpose, cuts)), has_one_ink).swapaxes(0, 1) * near[1:, :, None]
        clearness = np.exp(integrated(across[..., 3], down[..., 3]).clip(-4, 1))[..., None]
        if np.percentile(clearness[dilate(edges, 2)], 97) < 1 + SETTINGS.second_ink:
            break
    mark = np.dstack([_paint(across, down, clearness), 1 - clearness])
    change = _change(mark)
    body = touching((change > SETTINGS.body * np.percentile(change[edges], 90)) | edges | is_opaque, edges)
    mark -= spread(mark, ~dilate(body, SETTINGS.reach))  # the sums drift with the scenes' own shading
    inside = dilate(body | touching(_change(mark) > SETTINGS.visible, body), 1)
    mark -= spread(mark, ~inside)
    mark[is_opaque & inside] = np.dstack([np.median(some, axis=0), np.ones(edges.shape)])[is_opaque & inside]
    return mark * inside[..., None]


def has_mark(colors: np.ndarray, mark: np.ndarray) -> bool:
    """Whether (h, w, 3) ``colors`` have the edges that the (h, w, 4) ``mark`` would make over their scene."""
    grey, paint = _mean(colors), _mean(mark)
    alpha = mark[..., 3]
    lifted = ((grey - paint) / np.maximum(1 - alpha, 0.01)).clip(0, 255)
    scene = cv2.blur(spread(lifted[..., None], alpha < SETTINGS.densest)[..., 0], (5, 5))
    seen, expected = slopes(grey), slopes(paint) - slopes(alpha) * scene[..., None]
    # The weights favour neither answer.
    energies = (cv2.blur(np.square(each).sum(axis=2), (5, 5)) for each in (seen, seen - expected))
    weights = (
        expected
        / (np.minimum(*energies) + SETTINGS.faint**2 + 0.1 * np.square(expected).sum(axis=2))[..., None]
    )
    information = float((weights * expected).sum()) + 1e-6
    strength, (least, most) = float((weights * seen).sum()) / information, SETTINGS.strength
    return least < strength < most and information > SETTINGS.certainty**2


def _change(mark: np.ndarray) -> np.ndarray:
    """The levels by which it changes a dark scene or a light one."""
    return np.maximum(*(np.abs(mark[..., :3] - scene * mark[..., 3:]).max(axis=2) for scene in (60, 170)))


def _steps(cuts: Sequence[np.ndarray], has_one_ink: bool) -> np.ndarray:
    """(h, w − 1, 7): the RGB step to the right over black, that in log(1 − α), and the usual RGB there."""
    height, width = cuts[0].shape[:2]
    pairs = [(each[:, 1:], each[:, :-1]) for each in cuts]
    base = np.median([cv2.subtract(*pair, dtype=cv2.CV_16S) for pair in pairs[:15]], axis=0).astype(
        np.float32
    )
    slope = np.zeros((height, width - 1, 1), np.float32)
    for _ in range(SETTINGS.rounds):
        total, levels, steps, squares, products = np.zeros((5, height, width - 1, 3), np.float32)
        for pair in pairs:
            step, level = (
                cv2.subtract(*pair, dtype=cv2.CV_32F),
                cv2.addWeighted(pair[0], 0.5, pair[1], 0.5, 0, dtype=cv2.CV_32F),
            )
            error = _mean(np.square(step - base - slope * level))
            weight = cv2.merge([1 / (cv2.blur(error, (5, 5)) + error + SETTINGS.faint**2)] * 3)
            total += weight
            steps += weight * step
            levels += (weight := weight * level)
            squares += weight * level
            products += weight * step
        level, step = levels / total, steps / total
        variance, covariance = (
            np.maximum(_mean(squares - levels * level), 0) + 1,
            _mean(products - levels * step),
        )
        weight, expected = (
            _of_one_ink(_mean(step), _mean(level), variance, covariance) if has_one_ink else (0, 0)
        )
        slope = ((covariance + weight * expected) / (variance + weight)).clip(-1.9, 1.9)[..., None]
        base = step - slope * level
    return np.dstack([base, 2 * np.arctanh(slope / 2), level])


def _of_one_ink(
    step: np.ndarray, level: np.ndarray, variance: np.ndarray, covariance: np.ndarray
) -> tuple[float, np.ndarray]:
    """How well one ink explains the lines, as a weight, and the slopes that they would then have.

    A few scenes of like brightness hardly tell a slope. But a mark makes no step over a scene like its ink.
    """

    def of_ink(ink: float, at: Any) -> np.ndarray:
        return step[at] * (level[at] - ink) / ((level[at] - ink) ** 2 + 100)

    bold = np.abs(step) >= np.percentile(np.abs(step), 95)
    own = covariance[bold] / variance[bold]
    misfit, ink = min(
        (np.mean(variance[bold] * (own - of_ink(ink, bold)) ** 2), ink) for ink in range(0, 256, 5)
    )
    return float(variance[bold].mean() / (misfit + 0.1)), of_ink(ink, ...)


def _mean(channels: np.ndarray) -> np.ndarray:
    return cv2.transform(np.ascontiguousarray(channels[..., :3]), np.full((1, 3), 1 / 3))


def _paint(across: np.ndarray, down: np.ndarray, clearness: np.ndarray) -> np.ndarray:
    """Such that the scene has no step at the brightness at which each step was measured."""
    lifts = []
    for steps, gain in ((across, 1 / clearness), (down.swapaxes(0, 1), 1 / clearness.swapaxes(0, 1))):
        step, level = steps[..., :3] + 2 * np.tanh(steps[..., 3:4] / 2) * steps[..., 4:], steps[..., 4:]
        lifts.append(gain[:, 1:] * (level + step / 2) - gain[:, :-1] * (level - step / 2))
    return clearness * np.dstack(
        [integrated(lifts[0][..., each], lifts[1][..., each].T) for each in range(3)]
    )
