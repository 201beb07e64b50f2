"""How the camera and the object move between two frames."""

import cv2
import numpy as np

from inpaint.core.boxes import Box, bounds
from inpaint.finders.track.settings import SETTINGS
from inpaint.finders.track.window import Window, ZoomableFrame, corners
from inpaint.vision.resample import halved
from inpaint.vision.warp import moved


def camera_motion(
    window: Window, now: np.ndarray, other: ZoomableFrame, guess: np.ndarray, avoid: np.ndarray
) -> np.ndarray:
    """The motion of the background from the frame ``other`` to the one that ``window`` shows as ``now``.

    It corrects a ``guess`` by points outside the (h, w) ``avoid``, so it fits best around the object.
    """
    step = max(4, int(np.sqrt(np.count_nonzero(~avoid) / SETTINGS.points)))
    rows, columns = np.nonzero(~avoid[step // 2 :: step, step // 2 :: step])
    if len(rows) < SETTINGS.fewest_points:
        return guess
    here = (np.stack([columns, rows], axis=1) * step + step // 2).astype(np.float32)
    there, found, _ = cv2.calcOpticalFlowPyrLK(
        luma(now),
        luma(window.show(other, guess)),
        here,
        None,
        winSize=(13, 13),
        maxLevel=2,
        criteria=(cv2.TERM_CRITERIA_COUNT | cv2.TERM_CRITERIA_EPS, 10, 0.03),
        minEigThreshold=SETTINGS.flat,
    )
    correction = fitted(there[found.ravel() > 0], here[found.ravel() > 0], SETTINGS.camera_error)
    motion = guess if correction is None else window.outward @ correction @ window.inward @ guess
    ends = moved(corners(Box(0, 0, *window.shape)), window.outward)
    is_still = np.abs(moved(ends, motion) - ends).max() * window.zoom < SETTINGS.still_camera
    return np.eye(3) if is_still else motion / motion[2, 2]


def fitted(
    starts: np.ndarray, ends: np.ndarray, error: float, *, perspective: bool = True
) -> np.ndarray | None:
    """The motion on which most of the (N, 2) points agree, if enough do and a camera could make it."""
    if len(starts) < SETTINGS.fewest_points:
        return None
    similarity, agree = cv2.estimateAffinePartial2D(starts, ends, ransacReprojThreshold=error, maxIters=60)
    if (
        similarity is None
        or agree.sum() < SETTINGS.fewest_points
        or not 0.4 < np.linalg.det(similarity[:, :2]) < 2.5
    ):
        return None
    motion = np.vstack([similarity, (0, 0, 1)])
    if perspective and agree.sum() >= SETTINGS.for_perspective / 2:
        homography, more = cv2.findHomography(starts, ends, cv2.RANSAC, error, maxIters=20)
        if homography is not None and more.sum() >= max(SETTINGS.for_perspective, agree.sum()):
            span = np.array([starts.min(0), starts.max(0)])
            if np.abs(moved(span, homography) - moved(span, motion)).max() < 0.1 * np.ptp(starts):
                return homography
    return motion


def luma(picture: np.ndarray) -> np.ndarray:
    return cv2.extractChannel(picture, 0)


def match_errors(picture: np.ndarray, pattern: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """The mean squared error of a ``pattern`` with (h, w) ``weights``, at each place in ``picture``."""
    picture, pattern = (each.astype(np.float32) - 128 for each in (picture, pattern))
    weights = weights / (weights.sum() + np.float32(1e-6))
    weighted, add = pattern * weights[..., None], np.ones((1, 3))
    energy = cv2.matchTemplate(cv2.transform(picture * picture, add), weights, cv2.TM_CCORR)
    errors = energy - 2 * cv2.matchTemplate(picture, weighted, cv2.TM_CCORR) + (weighted * pattern).sum()
    return np.maximum(errors, 0) + SETTINGS.match_noise


def object_shift(now: np.ndarray, before: np.ndarray, weights: np.ndarray, doubt: float) -> np.ndarray:
    """The (x, y) by which what has ``weights`` in ``before`` has moved in ``now``, however far.

    A shift of ``doubt`` pixels must match twice as well as none.
    """
    now, before, weights = (halved(each) for each in (now, before, weights))
    box = bounds(weights > 0.3 * weights.max())
    if box is None:
        return np.zeros(2)
    pad = min(box.shape) // 3  # so that it can be followed some way out of the frame
    padded = cv2.copyMakeBorder(now, pad, pad, pad, pad, cv2.BORDER_REPLICATE)
    errors = match_errors(padded, before[box.slices], weights[box.slices])
    down, across = np.ogrid[: errors.shape[0], : errors.shape[1]]
    down, across = 2 * (down - pad - box.top), 2 * (across - pad - box.left)
    row, column = np.unravel_index(np.argmin(errors * (1 + (down**2 + across**2) / doubt**2)), errors.shape)
    return np.array([across[0, column], down[row, 0]], float)
