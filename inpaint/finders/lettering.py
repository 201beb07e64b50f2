"""The pixels of a picture that are lettering, by a small network, and the lines that they make."""

from itertools import pairwise

import cv2
import numpy as np

from inpaint.core.boxes import Box
from inpaint.finders import ocr
from inpaint.vision.components import components, runs
from inpaint.vision.network import Network

_VALLEY = 0.4  # of the marks in the fullest row of a line: between two lines there are fewer
_MOST_GAIN, _WHITE = 5, 235
_READABLE = 24  # pixels of a line, for the detector
_network = Network("inpaint.finders.subtitles")


def features(grey: np.ndarray) -> np.ndarray:
    """The network's input, for brightness out of 255."""
    return grey.astype(np.float32) / 64 - 2


def lettering_odds(grey: np.ndarray, zoom: float = 1) -> np.ndarray:
    """The log-odds that each pixel lies under a letter, its outline or its shadow.

    The network knows type of 10 to 64 pixels. ``zoom`` brings other sizes to those.
    """
    if zoom != 1:
        size = [max(round(side * zoom), 1) for side in grey.shape[::-1]]
        zoomed = cv2.resize(grey, size, interpolation=cv2.INTER_AREA if zoom < 1 else cv2.INTER_CUBIC)
        return cv2.resize(lettering_odds(zoomed), grey.shape[::-1])
    return _network(features(grey)[None])[0]


def with_contrast(plane: np.ndarray, line: np.ndarray, contrast: float) -> np.ndarray:
    """``plane``, stretched so that its ``line`` spans ``contrast``. The network doubts faint type."""
    low, high = np.percentile(line, (2, 98))
    gain = np.clip(contrast / max(high - low, 1), 1, _MOST_GAIN)
    return np.clip((plane - high) * gain + max(_WHITE, gain * (high - low)), 0, 255)


def is_lettering(grey: np.ndarray, height: int) -> bool | None:
    """Whether RapidOCR, if it is installed, finds a line in bytes that may show one of that ``height``."""
    if not ocr.is_installed():
        return None
    return any(each.length > each.height for each in ocr.outlines_in(grey, _READABLE / height))


def phrases(marks: np.ndarray) -> tuple[np.ndarray, int]:
    """Labels from 1 for the ``marks`` that stand side by side as words do, and how many there are."""
    labels, boxes, _ = components(marks)
    joined = marks.copy()
    for box in boxes[1:]:
        height = box.shape[0]
        reach = min(height, box.shape[1] + height // 2)  # an upright line is no letter, and reaches less far
        joined[
            box.top + height // 3 : box.bottom - height // 3, max(box.left - reach, 0) : box.right + reach
        ] = True
    labels, boxes, _ = components(joined)
    return labels * marks, len(boxes) - 1


def lines_in(marks: np.ndarray) -> list[Box]:
    """The box of each line of ``marks``, from the top. Their outlines may touch."""
    profile = cv2.blur(marks.sum(axis=1, dtype=np.float32), (1, 3)).ravel()
    cuts = {0, len(marks)}
    # A short line under a long one is only a shoulder of the profile at first, so several levels are tried.
    for level in (_VALLEY, _VALLEY**2):
        dense = runs(profile > level * profile.max())
        dense = [rows for rows in dense if 3 * len(rows) > max(map(len, dense))]
        for above, below in pairwise(dense):
            if cuts.isdisjoint(range(above.start + 1, below.stop)):
                cuts.add(above.stop + int(profile[above.stop : below.start].argmin()))
    boxes = (Box.around(marks[top:bottom]).moved(top, 0) for top, bottom in pairwise(sorted(cuts)))
    return [box for box in boxes if box.area]
