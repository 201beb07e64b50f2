"""Recognising an object that comes back into view where it was not expected."""

from copy import copy
from functools import cached_property
from typing import NamedTuple

import cv2
import numpy as np

from inpaint.core.boxes import Box, bounds
from inpaint.finders.track.follower import Follower
from inpaint.finders.track.motion import match_errors
from inpaint.finders.track.settings import SETTINGS
from inpaint.finders.track.window import Window, ZoomableFrame, corners, grown
from inpaint.vision.warp import moved, warp


class Match(NamedTuple):
    error: float  # as a share of the rival's
    follower: Follower


class Template:
    """The object as it was in one frame, in full view."""

    def __init__(self, follower: Follower) -> None:
        self._follower = copy(follower)

    def sought(self, frame: ZoomableFrame, around: np.ndarray) -> Match | None:
        """Its best match near the (N, 2) points ``around``, if that is far better than any wrong one was."""
        if self._pattern is None:
            return None
        pattern, weights, corner, rival = self._pattern
        window = self._window(around)
        picture = _blurred(window, frame)
        if any(np.less(picture.shape, pattern.shape)):
            return None
        error, _, (left, top), _ = cv2.minMaxLoc(match_errors(picture, pattern, weights))
        found = picture[Box(0, 0, *weights.shape).moved(top, left).slices]
        stands_out = _contrast(found, weights) >= SETTINGS.own_contrast * _contrast(pattern, weights)
        if error > SETTINGS.rival_share * rival or not stands_out:
            return None
        step = moved(np.array([left, top], float), window.outward) - corner
        return Match(error / rival, self._follower.placed(frame, step))

    def _window(self, around: np.ndarray) -> Window:
        size = self._follower.size
        zoom = min(SETTINGS.template_size / size, 1)
        return Window.around(around, SETTINGS.search_reach * size, zoom, self._follower.frame.shape)

    @cached_property
    def _pattern(self) -> tuple[np.ndarray, np.ndarray, np.ndarray, float] | None:
        """Its picture and weights, their corner in the frame, and the error of the best wrong place."""
        follower = self._follower
        window = self._window(follower.extent)
        picture = _blurred(window, follower.frame)
        mask = cv2.GaussianBlur(follower.figure.mask, (0, 0), follower.window.zoom / window.zoom / 2)
        weights = warp(mask, window.inward @ follower.window.outward, window.shape) ** 2
        box = bounds(weights > SETTINGS.likely)
        if box is None:
            return None
        box = box.grown(SETTINGS.template_rim, window.shape)
        errors = match_errors(picture, picture[box.slices], weights[box.slices])
        errors[
            Box(box.top, box.left, box.top + 1, box.left + 1).grown(min(box.shape) // 2, errors.shape).slices
        ] = np.inf
        # With no other place to go by, a match must be nearer than the object's own rim is.
        rival = min(float(errors.min()), 2 * _contrast(picture[box.slices], weights[box.slices]))
        corner = moved(corners(box)[0] + 0.5, window.outward)
        return picture[box.slices], weights[box.slices], corner, rival


def _blurred(window: Window, frame: ZoomableFrame) -> np.ndarray:
    return cv2.GaussianBlur(window.show(frame), (3, 3), 0)


def _contrast(picture: np.ndarray, weights: np.ndarray) -> float:
    """The mean squared difference between a pixel of the object and one of its rim."""
    inside = weights > SETTINGS.likely
    rim = (grown(weights, SETTINGS.template_rim) > SETTINGS.likely) & ~inside
    own, around = (picture[each].astype(float) for each in (inside, rim if rim.any() else inside))
    return float(((own.mean(0) - around.mean(0)) ** 2 + own.var(0) + around.var(0)).sum())
