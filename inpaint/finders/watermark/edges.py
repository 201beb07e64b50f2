"""A first sight of the mark: the edges on which pictures of different scenes agree."""

from collections.abc import Iterator, Sequence
from statistics import mode

import cv2
import numpy as np
from scipy import fft

from inpaint.core.boxes import Box, overlap, whole_box
from inpaint.finders.watermark.place import directions, scales
from inpaint.finders.watermark.settings import SETTINGS
from inpaint.vision.components import closed, components

_ANCHORS = [
    (0, 0),
    (0, 1),
    (1, 0),
    (1, 1),
    (0.5, 0.5),
    (1, 0.5),
    (0, 0.5),
]  # in parts of the height and width


def shared_edges(greys: Sequence[np.ndarray]) -> list[tuple[Box, np.ndarray]]:
    """Each mark's box in a picture of the commonest shape, and a template of it that `locate` can find."""
    total = max(_alignments(greys), key=lambda each: np.count_nonzero(agreed(each)))
    edges, border = agreed(total), SETTINGS.border
    edges = np.pad(edges[border:-border, border:-border], border)
    gap = round(SETTINGS.gap * max(edges.shape))
    labels, boxes, _ = components(closed(edges, gap, gap))
    parts = [edges & (labels == label) for label in range(1, len(boxes))]
    parts = [part for part in parts if part.sum() >= SETTINGS.least_edges]
    found = []
    for part in parts if len(parts) <= SETTINGS.most_marks else [edges]:
        box = Box.around(part).grown(gap + SETTINGS.reach, edges.shape)
        slope = (total[..., :2] / np.maximum(total[..., 2:], 1) * part[..., None])[box.slices]
        steps = (slope[:, 1:, 0] + slope[:, :-1, 0]) / 2, (slope[1:, :, 1] + slope[:-1, :, 1]) / 2
        found.append((box, integrated(*steps)))
    return found


def agreed(total: np.ndarray) -> np.ndarray:
    """The edges in (H, W, 3) sums of `votes`."""
    across, down, count = cv2.split(total)
    least, more = SETTINGS.agreement
    labels, _, areas = components(across**2 + down**2 > count * (least + more * count))
    return (areas >= SETTINGS.least_edge)[labels] & (labels > 0)


def votes(greys: Sequence[np.ndarray]) -> np.ndarray:
    """(H, W, 3): the sum of the pictures' `directions`, and their number."""
    return np.dstack([sum(map(directions, greys)), np.full(greys[0].shape, len(greys), np.float32)])


def integrated(across: np.ndarray, down: np.ndarray) -> np.ndarray:
    """The (H, W) plane whose steps are nearest to these (H, W − 1) and (H − 1, W), about a border of zero."""
    divergence = np.diff(across, axis=1, prepend=0, append=0) + np.diff(down, axis=0, prepend=0, append=0)
    rows, columns = (2 * np.cos(np.pi * np.arange(side) / side) - 2 for side in divergence.shape)
    plane = fft.idctn(fft.dctn(divergence) / np.minimum(rows[:, None] + columns, -1e-9))
    return (plane - np.median(np.concatenate([*plane[[0, -1]], *plane.T[[0, -1]]]))).astype(np.float32)


def _alignments(greys: Sequence[np.ndarray]) -> Iterator[np.ndarray]:
    """The `votes` of the commonest shape alone, and of all shapes by each way in which marks are placed."""
    common = mode(each.shape for each in greys)
    shapes = {each.shape: [grey for grey in greys if grey.shape == each.shape] for each in greys}
    yield votes(shapes[common])
    if len(shapes[common]) >= 2 * SETTINGS.least_pictures and 2 * len(shapes[common]) > len(greys):
        return
    for rule in dict.fromkeys(zip(*(scales(common, shape) for shape in shapes), strict=True)):
        totals = np.zeros((len(_ANCHORS), *common, 3), np.float32)
        for group, scale in zip(shapes.values(), rule, strict=True):
            own = votes(
                [cv2.resize(each, None, fx=scale, fy=scale, interpolation=cv2.INTER_AREA) for each in group]
            )
            for total, anchor in zip(totals, _ANCHORS, strict=True):
                box = whole_box(own.shape).moved(*(np.subtract(common, own.shape[:2]) * anchor).astype(int))
                both = overlap(box, whole_box(common))
                total[both.slices] += own[both.within(box).slices]
        yield from totals
