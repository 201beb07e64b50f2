"""The mask of one frame, as the polygons around it: they are small to keep and fit any size."""

import cv2
import numpy as np

from inpaint.finders.track.cues import Cues
from inpaint.finders.track.follower import Follower
from inpaint.finders.track.settings import SETTINGS
from inpaint.finders.track.tidy import flung
from inpaint.finders.track.window import grown
from inpaint.vision.components import touching
from inpaint.vision.warp import moved

Outline = tuple[np.ndarray, ...]  # each is (N, 2) x and y, in pixels of the frame
_STRAIGHTEN = 0.7  # pixels by which a polygon may depart from the edge
_FRACTION_BITS = 4  # of the corners that OpenCV draws


def outline_of(follower: Follower, box: np.ndarray | None = None, cues: Cues | None = None) -> Outline:
    """Generously around all that may be the object, given the frame's ``cues``, and around a ``box``."""
    figure, window = follower.figure, follower.window
    either = np.maximum(figure.mask, figure.shadow * (figure.shadow > SETTINGS.sure))
    marks = touching(either > SETTINGS.likely, either > SETTINGS.sure)
    if cues is not None:
        marks |= flung(figure.mask, cues, follower.size * window.zoom)
    margin = max(SETTINGS.margin * follower.size, SETTINGS.least_margin) * window.zoom
    outline = outline_around(marks, margin, window.outward)
    if box is None:
        return outline
    return (*outline, box + np.sign(box - box.mean(axis=0)) * SETTINGS.least_margin)


def outline_around(marks: np.ndarray, margin: float, motion: np.ndarray) -> Outline:
    """Of the (h, w) ``marks`` grown by ``margin``, after a ``motion``."""
    pad = round(margin) + 1  # so that the outline passes the frame's border, and leaves no line along it
    marks = grown(np.pad(marks, pad).view(np.uint8), margin)
    contours, _ = cv2.findContours(marks, cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_SIMPLE)
    return tuple(
        moved(cv2.approxPolyDP(each, _STRAIGHTEN, True)[:, 0].astype(np.float32) - pad, motion)
        for each in contours
    )


def drawn(outline: Outline, motion: np.ndarray, shape: tuple[int, ...]) -> np.ndarray:
    """The (H, W) pixels that lie within the ``outline`` after a ``motion``."""
    canvas = np.zeros(shape[:2], bool)
    for points in outline:  # one by one, since OpenCV leaves out what two polygons share
        fixed = np.rint(moved(points, motion) * 2**_FRACTION_BITS).astype(np.int32)
        cv2.fillPoly(canvas.view(np.uint8), [fixed], 1, shift=_FRACTION_BITS)
    return canvas
