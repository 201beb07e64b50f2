"""The connected components of a boolean picture. Pixels that touch at a corner are connected."""

import cv2
import numpy as np

from inpaint.core.boxes import Box


def labelled(marks: np.ndarray) -> tuple[np.ndarray, int]:
    """A label from 1 for each component of (H, W) ``marks``, and how many labels there are, 0 included."""
    count, labels = cv2.connectedComponents(np.ascontiguousarray(marks).view(np.uint8))
    return labels, count


def components(marks: np.ndarray) -> tuple[np.ndarray, list[Box], np.ndarray]:
    """The labels as `labelled` gives them, and the box and area of each from label 0."""
    _, labels, stats, _ = cv2.connectedComponentsWithStats(np.ascontiguousarray(marks).view(np.uint8))
    boxes = [Box(top, left, top + height, left + width) for left, top, width, height, _ in stats.tolist()]
    return labels, boxes, stats[:, cv2.CC_STAT_AREA]


def touching(marks: np.ndarray, seeds: np.ndarray, share: float = 0) -> np.ndarray:
    """The components of (H, W) ``marks`` of which more than ``share`` is ``seeds``."""
    labels, count = labelled(marks)
    seeded = np.bincount(labels[seeds & marks], minlength=count)
    least = share * np.bincount(labels[marks], minlength=count) if share else 0
    return (seeded > least)[labels]


def closed(marks: np.ndarray, rows: int, columns: int) -> np.ndarray:
    """``marks`` with the gaps bridged that are smaller than ``rows`` by ``columns``."""
    padded = np.pad(marks, ((rows, rows), (columns, columns))).view(np.uint8)
    bridged = cv2.morphologyEx(padded, cv2.MORPH_CLOSE, np.ones((rows | 1, columns | 1), np.uint8))
    return bridged[rows:-rows, columns:-columns].astype(bool)


def enclosed(marks: np.ndarray) -> np.ndarray:
    """The unmarked pixels that ``marks`` cut off from the border."""
    outside = np.pad(marks, 1).astype(np.uint8)
    cv2.floodFill(outside, None, (0, 0), 1)
    return outside[1:-1, 1:-1] == 0


def is_on_border(box: Box, shape: tuple[int, ...]) -> bool:
    return min(box.top, box.left, shape[0] - box.bottom, shape[1] - box.right) <= 0


def runs(flags: np.ndarray) -> list[range]:
    """The stretches in which a series of ``flags`` is true."""
    ends = np.flatnonzero(np.diff(flags, prepend=False, append=False)).tolist()
    return [range(start, stop) for start, stop in zip(ends[::2], ends[1::2], strict=True)]


def touching_border(marks: np.ndarray) -> np.ndarray:
    """The components of (H, W) ``marks`` that reach the picture's edge."""
    edge = np.ones(marks.shape, bool)
    edge[1:-1, 1:-1] = False
    return touching(marks, edge)
