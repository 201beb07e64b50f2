"""Mixing what the past and the future show in one frame's hole."""

from typing import NamedTuple

import cv2
import numpy as np

from inpaint.core.jit import kernel
from inpaint.methods.flow.layers import AGE, DOUBT, LOST, SOURCE, Layer, Piece
from inpaint.methods.flow.motion import measure, pyramid, resized, warped
from inpaint.methods.flow.settings import FlowSettings

_WORTH_ALIGNING = 0.1  # share of the hole that both directions must show
_SHARE_BLUR = 1.5  # pixels; shares change in steps from one source frame to the next, and a warp must not


class Future(NamedTuple):
    """What is kept of a layer that was filled from later frames."""

    picture: np.ndarray
    age: np.ndarray  # infinite where nothing was found
    doubt: np.ndarray

    @classmethod
    def of(cls, layer: Layer) -> "Future":
        age = np.where(layer.trace[..., SOURCE] == LOST, np.inf, layer.trace[..., AGE])
        return cls(layer.picture, age, layer.trace[..., DOUBT].copy())


def blend(piece: Piece, past: Layer, future: Future, reach: int, settings: FlowSettings) -> np.ndarray:
    """The piece with its hole filled. Each source counts in inverse proportion to its doubt."""
    fade = float(min(settings.fade, reach))
    share, doubt = _weigh(past.trace, future.age, future.doubt, piece.hole, settings.step_doubt, reach, fade)
    before, after = past.picture, future.picture
    if settings.aligns:
        both = (share > 0) & (past.trace[..., AGE] < settings.invented_age / 2)
        if np.count_nonzero(both) > _WORTH_ALIGNING * np.count_nonzero(piece.hole):
            before, after = _aligned(before, after, piece.hole, both, share, settings)
    picture = piece.pixels.copy()
    _mix(before, after, share, doubt / (doubt + np.float32(settings.smooth_doubt)), piece.hole, picture)
    return picture


def _aligned(
    before: np.ndarray,
    after: np.ndarray,
    hole: np.ndarray,
    both: np.ndarray,
    share: np.ndarray,
    settings: FlowSettings,
) -> tuple[np.ndarray, np.ndarray]:
    """Move the two pictures to meet, the more doubtful one farther. Mixed as they are, they would ghost."""
    first, second = (pyramid(picture, hole & ~both, settings) for picture in (before, after))
    drift = (
        resized(measure(first, second, settings, smoothness=settings.align_smoothness), hole.shape)
        * both[..., None]
    )
    ahead = cv2.GaussianBlur(np.where(both, share, 0.5), (0, 0), _SHARE_BLUR)[..., None]
    return warped(before, -ahead * drift, sharp=True), warped(after, (1 - ahead) * drift, sharp=True)


@kernel
def _weigh(
    trace: np.ndarray,
    age: np.ndarray,
    doubt: np.ndarray,
    hole: np.ndarray,
    step_doubt: float,
    reach: int,
    fade: float,
) -> tuple[np.ndarray, np.ndarray]:
    """The future's share, given its ``age`` and ``doubt`` and the past's ``trace``; and the lesser doubt."""
    share, least = np.zeros(hole.shape, np.float32), np.zeros(hole.shape, np.float32)
    for y in range(hole.shape[0]):
        for x in range(hole.shape[1]):
            least[y, x] = trace[y, x, DOUBT]
            if hole[y, x] and age[y, x] < reach:
                behind = trace[y, x, DOUBT] + step_doubt * trace[y, x, AGE]
                ahead = doubt[y, x] + step_doubt * age[y, x]
                presence = min((reach - age[y, x]) / fade, 1.0)
                share[y, x] = presence * behind / (behind + ahead)
                least[y, x] -= presence * max(least[y, x] - doubt[y, x], 0)
    return share, least


@kernel
def _mix(
    before: np.ndarray,
    after: np.ndarray,
    share: np.ndarray,
    smooth: np.ndarray,
    hole: np.ndarray,
    picture: np.ndarray,
) -> None:
    """Write the mixture into the hole of ``picture``, keeping the share ``smooth`` of its first fill."""
    for y in range(hole.shape[0]):
        for x in range(hole.shape[1]):
            if hole[y, x]:
                for k in range(picture.shape[2]):
                    carried = before[y, x, k] + share[y, x] * (after[y, x, k] - before[y, x, k])
                    picture[y, x, k] = carried + smooth[y, x] * (picture[y, x, k] - carried)
