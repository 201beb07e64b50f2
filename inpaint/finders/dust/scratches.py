"""Scratches that run down the film, and so stand at one place in frame after frame."""

from collections.abc import Sequence
from dataclasses import dataclass

import cv2
import numpy as np

from inpaint.finders.dust.settings import DustSettings

_BANDS = 48  # a frame is averaged down to this many rows, which leaves a scratch and calms the grain
_HALF_WIDTH = 3  # pixels from a scratch's middle to the scene on either side
_GAPS = 30  # percent of the height in which a scratch may not show
_HEADROOM = 20  # levels; nearer to white, a light scratch cannot show, nor a dark one nearer to black
_AROUND = 31  # columns; a fence or a curtain raises the strength of all of them
_WEAVE = 2  # pixels that a scratch wanders from frame to frame
_STEADY = 0.6  # the share of the nearby frames that must have it
_WANDER = 8  # pixels within which a line is sought again in the first and the last of those frames
_FARTHEST = 96  # pixels that the scene is followed for between the two
_LOPSIDED = 1.5  # times its contrast; a line whose sides differ by more is the halo of a sharpened edge
_FLANK = 0.25  # of a scratch's contrast, down to which its flanks are part of it
_PARTS = 4  # a scratch may lean, so its columns are chosen anew in each of these parts of the height


@dataclass(frozen=True)
class Lines:
    """The thin upright lines of a frame."""

    bands: np.ndarray  # (bands, W): the frame, averaged down
    strength: (
        np.ndarray
    )  # (2, W): the levels by which a light and a dark line stand out, over most of the height

    @classmethod
    def of(cls, luma: np.ndarray) -> "Lines":
        bands = cv2.resize(luma.astype(np.float32), (luma.shape[1], _BANDS), interpolation=cv2.INTER_AREA)
        return cls(bands, np.stack([_strength(bands), _strength(255 - bands)]))


def _strength(bands: np.ndarray) -> np.ndarray:
    padded = np.pad(bands, ((0, 0), (_HALF_WIDTH, _HALF_WIDTH)), constant_values=255)
    sides = np.maximum(padded[:, : -2 * _HALF_WIDTH], padded[:, 2 * _HALF_WIDTH :])
    ridge = cv2.dilate(bands - sides, np.ones((1, 3), np.uint8))
    hidden = np.minimum(sides, bands) > 255 - _HEADROOM
    ridge[hidden & (hidden.mean(axis=0) < 0.5)] = 255
    strength = np.maximum(np.percentile(ridge, _GAPS, axis=0), 0)
    windows = np.lib.stride_tricks.sliding_window_view(np.pad(strength, _AROUND // 2, "edge"), _AROUND)
    return strength - 2 * np.median(windows, axis=1)


def scratches(lines: Lines, nearby: Sequence[Lines], odds: np.ndarray, settings: DustSettings) -> np.ndarray:
    """The (H, W) pixels of a frame's lasting scratches. ``nearby`` are the frames around it, with itself.

    A pole before a still camera lasts too. So either the scene must move behind the line, or the network's
    ``odds`` must take it for damage.
    """
    missing = np.zeros_like(odds[0], bool)
    weave = np.ones((1, 2 * _WEAVE + 1), np.uint8)
    steady = np.mean([cv2.dilate(each.strength, weave) > settings.scratch_levels for each in nearby], axis=0)
    peaks = (lines.strength == cv2.dilate(lines.strength, weave)) & (
        lines.strength > settings.scratch_levels / 2
    )
    peaks &= lines.strength > cv2.dilate(lines.strength, np.ones((1, 4 * _HALF_WIDTH + 1)))[::-1]  # no halos
    for tone, column in np.argwhere(peaks & (steady >= _STEADY)):
        if not 2 * _HALF_WIDTH <= column < missing.shape[1] - 2 * _HALF_WIDTH:
            continue  # the edge of the gate
        sides = lines.bands[:, column - _HALF_WIDTH] - lines.bands[:, column + _HALF_WIDTH]
        if abs(np.median(sides)) > _LOPSIDED * lines.strength[tone, column]:
            continue
        span = slice(column - _HALF_WIDTH, column + _HALF_WIDTH + 1)
        looks_like_one = np.median(odds[tone, :, span].max(axis=1)) > settings.scratch_odds
        if _is_on_film(nearby[0], nearby[-1], tone, column, looks_like_one):
            missing[:, span] |= _outline(lines.bands * (-1 if tone else 1), column, len(missing))
    return missing


def _is_on_film(first: Lines, last: Lines, tone: int, column: int, looks_like_one: bool) -> bool:
    """Whether a line keeps its place while the scene goes sideways. In a still scene, its looks decide."""
    drift = _drift(first.bands, last.bands, column)
    if abs(drift) <= _WEAVE:
        return looks_like_one
    near = slice(max(column - _WANDER, 0), column + _WANDER + 1)
    start, end = (int(each.strength[tone, near].argmax()) for each in (first, last))
    return abs(end - start) < abs(end - start - drift)


def _drift(first: np.ndarray, last: np.ndarray, column: int) -> int:
    """The columns by which the scene around ``column`` has moved to the right, or 0 if that is unclear."""
    first, last = (cv2.medianBlur(each, 5) for each in (first, last))  # which takes the line out
    left, start = max(column - _AROUND, 0), max(column - _AROUND - _FARTHEST, 0)
    piece, strip = first[:, left : column + _AROUND], last[:, start : column + _AROUND + _FARTHEST]
    errors = 1 - cv2.matchTemplate(strip, piece, cv2.TM_CCOEFF_NORMED)[0]
    best, unmoved = int(errors.argmin()), left - start
    return best - unmoved if errors[best] < errors[unmoved] / 2 else 0


def _outline(bands: np.ndarray, column: int, height: int) -> np.ndarray:
    """Which of the columns around a light line belong to it, in each of ``height`` rows."""
    wide = bands[:, column - 2 * _HALF_WIDTH : column + 2 * _HALF_WIDTH + 1]
    contrast = cv2.morphologyEx(wide, cv2.MORPH_TOPHAT, np.ones((1, 2 * _HALF_WIDTH + 1)))
    contrast = contrast[:, _HALF_WIDTH:-_HALF_WIDTH]
    parts = np.median(contrast.reshape(_PARTS, _BANDS // _PARTS, -1), axis=1)
    is_raised = parts > _FLANK * np.median(parts.max(axis=1))
    runs = np.cumsum(~is_raised, axis=1)  # a ridge of the scene beside the line is another run
    own = np.take_along_axis(runs, parts.argmax(axis=1)[:, None], axis=1)
    return (is_raised & (runs == own))[np.arange(height) * _PARTS // height]
