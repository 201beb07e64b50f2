"""The mask of one frame, as the polygons around it: they are small to keep and fit any size."""

import cv2
import numpy as np

from inpaint.masks.find.track.follower import Follower
from inpaint.masks.find.track.settings import SETTINGS
from inpaint.masks.find.track.window import grown, moved

Outline = tuple[np.ndarray, ...]  # each is (N, 2) x and y, in pixels of the frame
_STRAIGHTEN = 0.7  # pixels by which a polygon may depart from the edge
_FRACTION_BITS = 4  # of the corners that OpenCV draws


def outline_of(follower: Follower, box: np.ndarray | None = None) -> Outline:
    """Generously around all that may be the object, and around the four corners ``box``."""
    figure, window = follower.figure, follower.window
    either = np.maximum(figure.mask, figure.shadow * (figure.shadow > SETTINGS.sure))
    count, labels = cv2.connectedComponents((either > SETTINGS.likely).view(np.uint8))
    is_kept = np.bincount(labels[either > SETTINGS.sure], minlength=count) > 0
    marks = is_kept[labels]
    if follower.in_view < SETTINGS.half_hidden:
        marks |= figure.shape > SETTINGS.sure
    margin = max(SETTINGS.margin * follower.size, SETTINGS.least_margin) * window.zoom
    pad = round(margin) + 1  # so that the outline passes the frame's border, and leaves no line along it
    marks = grown(np.pad(marks, pad).view(np.uint8), margin)
    contours, _ = cv2.findContours(marks, cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_SIMPLE)
    around = tuple(
        moved(cv2.approxPolyDP(each, _STRAIGHTEN, True)[:, 0].astype(np.float32) - pad, window.outward)
        for each in contours
    )
    return around if box is None else (*around, box + np.sign(box - box.mean(axis=0)) * SETTINGS.least_margin)


def draw(outline: Outline, motion: np.ndarray, canvas: np.ndarray) -> None:
    """Set the (H, W) booleans of ``canvas`` that lie within the ``outline`` after a ``motion``."""
    for points in outline:  # one by one, since OpenCV leaves out what two polygons share
        fixed = np.rint(moved(points, motion) * 2**_FRACTION_BITS).astype(np.int32)
        cv2.fillPoly(canvas.view(np.uint8), [fixed], 1, shift=_FRACTION_BITS)
