"""Mixing what the past and the future show in one frame's hole, and its smooth first fill."""

from typing import NamedTuple

import cv2
import numpy as np

from inpaint.core.jit import kernel
from inpaint.methods.flow.layers import AGE, DOUBT, LOST, FrameCutout, Propagated
from inpaint.methods.flow.motion import measure, pyramid, resized
from inpaint.methods.flow.quads import add_cubic, from_quads
from inpaint.methods.flow.settings import FlowSettings
from inpaint.methods.kernels.simd import QUAD, borrowed, load_quad, splat, store_quad

_WORTH_ALIGNING = 0.1  # share of the hole that both directions must show
_SHARE_BLUR = 7, 7  # pixels; shares change in steps from one source frame to the next, and a warp must not


class Future(NamedTuple):
    """What is kept of a layer that was filled from later frames."""

    picture: np.ndarray
    age: np.ndarray  # infinite where nothing was found
    doubt: np.ndarray

    @classmethod
    def of(cls, layer: Propagated) -> "Future":
        age = np.where(layer.source == LOST, np.inf, layer.trace[..., AGE])
        return cls(layer.picture, age, layer.trace[..., DOUBT].copy())


def blend(
    cutout: FrameCutout, past: Propagated, future: Future, reach: int, settings: FlowSettings
) -> np.ndarray:
    """The cutout with its hole filled. Each source counts in inverse proportion to its doubt."""
    share, doubt = np.zeros((2, *cutout.hole.shape), np.float32)
    is_real = past.trace[..., AGE] < settings.invented_age / 2
    rules = settings.step_doubt, settings.invented_doubt, reach, float(min(settings.fade, reach))
    _weigh(past.trace, is_real, future.age, future.doubt, cutout.hole, *rules, share, doubt)
    drift, meeting = np.zeros((*share.shape, 2), np.float32), share
    if settings.aligns:
        both = (share > 0) & is_real
        if np.count_nonzero(both) > _WORTH_ALIGNING * np.count_nonzero(cutout.hole):
            drift = _drift(cutout, past, future, both, settings)
            meeting = cv2.blur(np.where(both, share, np.float32(0.5)), _SHARE_BLUR)
    smooth = doubt / (doubt + np.float32(settings.smooth_doubt))
    picture = cutout.pixels.copy()
    _mix(past.picture, future.picture, drift, meeting, share, smooth, cutout.hole, picture)
    return picture


def real_doubt(past: Propagated, future: Future, settings: FlowSettings) -> np.ndarray:
    """The least doubt of anything really seen, and infinity where nothing was."""
    behind = np.where(past.trace[..., AGE] < settings.invented_age / 2, past.trace[..., DOUBT], np.inf)
    return np.minimum(behind, np.where(np.isinf(future.age), np.inf, future.doubt))


def _drift(
    cutout: FrameCutout, past: Propagated, future: Future, both: np.ndarray, settings: FlowSettings
) -> np.ndarray:
    """The flow from the past's picture to the future's, where ``both`` show the hole."""
    unshown, largest = cutout.hole & ~both, settings.align_share * settings.flow_size(both.size)
    first, second = (
        pyramid(from_quads(each.picture, cutout.channels), unshown, largest) for each in (past, future)
    )
    drift = resized(measure(first, second, settings, smoothness=settings.align_smoothness), both.shape)
    return cv2.bitwise_and(drift, drift, mask=both.view(np.uint8))


@kernel
def _weigh(
    trace: np.ndarray,
    is_real: np.ndarray,
    age: np.ndarray,
    doubt: np.ndarray,
    hole: np.ndarray,
    step_doubt: float,
    invented_doubt: float,
    reach: int,
    fade: float,
    share: np.ndarray,
    least: np.ndarray,
) -> None:
    """Write the future's ``share``, from each side's age and doubt, and the ``least`` doubt."""
    for y in range(hole.shape[0]):
        for x in range(hole.shape[1]):
            least[y, x] = trace[y, x, DOUBT] * (1 if is_real[y, x] else invented_doubt)
            if hole[y, x] and age[y, x] < reach:
                behind = trace[y, x, DOUBT] + step_doubt * trace[y, x, AGE]
                ahead = doubt[y, x] + step_doubt * age[y, x]
                presence = min((reach - age[y, x]) / fade, 1.0)
                share[y, x] = presence * behind / (behind + ahead)
                least[y, x] -= presence * max(least[y, x] - doubt[y, x], 0)


@kernel
def _mix(
    before: np.ndarray,
    after: np.ndarray,
    drift: np.ndarray,
    meeting: np.ndarray,
    share: np.ndarray,
    smooth: np.ndarray,
    hole: np.ndarray,
    picture: np.ndarray,
) -> None:
    """Write the mixture into the hole of ``picture``, keeping the share ``smooth`` of its first fill.

    Mixed as they are, the two would ghost. They are moved to a ``meeting`` that far along their ``drift``.
    """
    before, after, picture = borrowed(before), borrowed(after), borrowed(picture)
    height, width, depth = picture.shape
    for y in range(height):
        for x in range(width):
            if not hole[y, x]:
                continue
            at, carried = (y * width + x) * depth, np.float32(1) - smooth[y, x]
            for k in range(at, at + depth, QUAD):
                store_quad(picture, k, splat(smooth[y, x]) * load_quad(picture, k))
            weight, way = carried * (np.float32(1) - share[y, x]), -meeting[y, x]
            for side in range(2):
                source, u, v = after if side else before, way * drift[y, x, 0], way * drift[y, x, 1]
                if u == 0 and v == 0:
                    for k in range(at, at + depth, QUAD):
                        store_quad(picture, k, load_quad(picture, k) + splat(weight) * load_quad(source, k))
                else:
                    add_cubic(source, np.float32(x) + u, np.float32(y) + v, weight, picture, at)
                weight, way = carried - weight, way + np.float32(1)
