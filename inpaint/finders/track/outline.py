"""The mask of one frame, as the polygons around it: they are small to keep and fit any size."""

import cv2
import numpy as np

from inpaint.finders.track.cues import Cues
from inpaint.finders.track.follower import Follower, Look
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
    if follower.in_view < SETTINGS.half_hidden:
        marks |= figure.shape > SETTINGS.sure
    if cues is not None:
        marks |= flung(figure.mask, cues, follower.size * window.zoom)
    outline = _around(marks, follower)
    if box is None:
        return outline
    return (*outline, box + np.sign(box - box.mean(axis=0)) * SETTINGS.least_margin)


def latecomers(follower: Follower, look: Look) -> Outline:
    """Where the parts that are new in this frame were in the last. What comes out of hiding is seen late."""
    is_new = (follower.figure.mask > SETTINGS.sure) & (look.cues.shape < SETTINGS.sure)
    is_new &= look.cues.with_object < SETTINGS.likely
    return tuple(each - look.motions.step for each in _around(is_new, follower))


def _around(marks: np.ndarray, follower: Follower) -> Outline:
    window = follower.window
    margin = max(SETTINGS.margin * follower.size, SETTINGS.least_margin) * window.zoom
    pad = round(margin) + 1  # so that the outline passes the frame's border, and leaves no line along it
    marks = grown(np.pad(marks, pad).view(np.uint8), margin)
    contours, _ = cv2.findContours(marks, cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_SIMPLE)
    return tuple(
        moved(cv2.approxPolyDP(each, _STRAIGHTEN, True)[:, 0].astype(np.float32) - pad, window.outward)
        for each in contours
    )


def drawn(outline: Outline, motion: np.ndarray, shape: tuple[int, ...]) -> np.ndarray:
    """The (H, W) pixels that lie within the ``outline`` after a ``motion``."""
    canvas = np.zeros(shape[:2], bool)
    for points in outline:  # one by one, since OpenCV leaves out what two polygons share
        fixed = np.rint(moved(points, motion) * 2**_FRACTION_BITS).astype(np.int32)
        cv2.fillPoly(canvas.view(np.uint8), [fixed], 1, shift=_FRACTION_BITS)
    return canvas
