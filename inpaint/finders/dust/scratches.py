"""Scratches that run down the film, and so stand at one place in frame after frame."""

from collections.abc import Sequence
from dataclasses import dataclass

import cv2
import numpy as np

from inpaint.finders.dust.settings import SCRATCH, DustSettings


@dataclass(frozen=True)
class Lines:
    """The thin upright lines of a frame."""

    bands: np.ndarray  # (bands, W): the frame, averaged down
    strength: np.ndarray  # (2, W): the levels by which a light and a dark line stand out, over most rows

    @classmethod
    def of(cls, luma: np.ndarray) -> "Lines":
        bands = cv2.resize(
            luma.astype(np.float32), (luma.shape[1], SCRATCH.bands), interpolation=cv2.INTER_AREA
        )
        return cls(bands, np.stack([_strength(bands), _strength(255 - bands)]))


def _strength(bands: np.ndarray) -> np.ndarray:
    padded = np.pad(bands, ((0, 0), (SCRATCH.half_width, SCRATCH.half_width)), constant_values=255)
    sides = np.maximum(padded[:, : -2 * SCRATCH.half_width], padded[:, 2 * SCRATCH.half_width :])
    ridge = cv2.dilate(bands - sides, np.ones((1, 3), np.uint8))
    hidden = np.minimum(sides, bands) > 255 - SCRATCH.headroom
    ridge[hidden & (hidden.mean(axis=0) < 0.5)] = 255
    return np.maximum(np.percentile(ridge, SCRATCH.gaps, axis=0), 0)


def scratches(lines: Lines, nearby: Sequence[Lines], odds: np.ndarray, settings: DustSettings) -> np.ndarray:
    """The (H, W) pixels of a frame's lasting scratches. ``nearby`` are the frames around it, with itself.

    A pole before a still camera lasts too. So either the scene must move behind the line, or the network's
    ``odds`` must take it for damage.
    """
    missing = np.zeros_like(odds[0], bool)
    weave = np.ones((1, 2 * SCRATCH.weave + 1), np.uint8)
    steady = np.mean([cv2.dilate(each.strength, weave) > settings.scratch_levels for each in nearby], axis=0)
    peaks = (lines.strength == cv2.dilate(lines.strength, weave)) & (
        lines.strength > settings.scratch_levels / 2
    )
    for tone, column in np.argwhere(peaks & (steady >= SCRATCH.steady)):
        if not 2 * SCRATCH.half_width <= column < missing.shape[1] - 2 * SCRATCH.half_width:
            continue  # the edge of the gate
        span = slice(column - SCRATCH.half_width, column + SCRATCH.half_width + 1)
        looks_like_one = np.median(odds[tone, :, span].max(axis=1)) > settings.scratch_odds
        if _is_on_film(nearby[0], nearby[-1], tone, column, looks_like_one):
            missing[:, span] |= _outline(lines.bands * (-1 if tone else 1), column, len(missing))
    return missing


def _is_on_film(first: Lines, last: Lines, tone: int, column: int, looks_like_one: bool) -> bool:
    """Whether a line keeps its place while the scene goes sideways. In a still scene, its looks decide."""
    drift = _drift(first.bands, last.bands, column)
    if abs(drift) <= SCRATCH.weave:
        return looks_like_one
    near = slice(max(column - SCRATCH.wander, 0), column + SCRATCH.wander + 1)
    start, end = (int(each.strength[tone, near].argmax()) for each in (first, last))
    return abs(end - start) < abs(end - start - drift)


def _drift(first: np.ndarray, last: np.ndarray, column: int) -> int:
    """The columns by which the scene around ``column`` has moved to the right, or 0 if that is unclear."""
    first, last = (cv2.medianBlur(each, 5) for each in (first, last))  # which takes the line out
    left, start = max(column - SCRATCH.around, 0), max(column - SCRATCH.around - SCRATCH.farthest, 0)
    piece, strip = (
        first[:, left : column + SCRATCH.around],
        last[:, start : column + SCRATCH.around + SCRATCH.farthest],
    )
    errors = 1 - cv2.matchTemplate(strip, piece, cv2.TM_CCOEFF_NORMED)[0]
    best, unmoved = int(errors.argmin()), left - start
    return best - unmoved if errors[best] < errors[unmoved] / 2 else 0


def _outline(bands: np.ndarray, column: int, height: int) -> np.ndarray:
    """Which of the columns around a light line belong to it, in each of ``height`` rows."""
    wide = bands[:, column - 2 * SCRATCH.half_width : column + 2 * SCRATCH.half_width + 1]
    contrast = cv2.morphologyEx(wide, cv2.MORPH_TOPHAT, np.ones((1, 2 * SCRATCH.half_width + 1)))
    contrast = contrast[:, SCRATCH.half_width : -SCRATCH.half_width]
    parts = np.median(contrast.reshape(SCRATCH.parts, SCRATCH.bands // SCRATCH.parts, -1), axis=1)
    is_raised = parts > SCRATCH.flank * np.median(parts.max(axis=1))
    runs = np.cumsum(~is_raised, axis=1)  # a ridge of the scene beside the line is another run
    own = np.take_along_axis(runs, parts.argmax(axis=1)[:, None], axis=1)
    return (is_raised & (runs == own))[np.arange(height) * SCRATCH.parts // height]
