"""Where in a picture a known mark lies, at whatever size the picture's own suggests."""

import math
from typing import NamedTuple

import cv2
import numpy as np

from inpaint.core.boxes import Box, overlap, whole_box
from inpaint.finders.photos import slopes
from inpaint.finders.watermark.settings import SETTINGS
from inpaint.vision.resample import reduced
from inpaint.vision.warp import scaling, shift, warp


class Place(NamedTuple):
    """Where a template's top left corner lies in a picture, and how many times larger it is there."""

    x: float
    y: float
    scale: float

    def box(self, template: tuple[int, ...], shape: tuple[int, ...]) -> Box:
        bottom, right = self.y + self.scale * template[0], self.x + self.scale * template[1]
        return overlap(Box(int(self.y), int(self.x), math.ceil(bottom), math.ceil(right)), whole_box(shape))

    def drawn(self, template: np.ndarray, box: Box) -> np.ndarray:
        """The template as it lies in ``box`` of the picture."""
        return _resampled(template, shift((self.x - box.left, self.y - box.top)), self.scale, box.shape)

    def cut(self, pixels: np.ndarray, template: tuple[int, ...]) -> np.ndarray:
        """The part of a picture under a template of that shape."""
        box = self.box(template, pixels.shape)
        corner = shift(((box.left - self.x) / self.scale, (box.top - self.y) / self.scale))
        return _resampled(pixels[box.slices], corner, 1 / self.scale, template)


def directions(plane: np.ndarray) -> np.ndarray:
    """The `slopes`, shortened to under 1, so that a faint mark counts as much as a bold scene."""
    slope = slopes(plane)
    return slope / np.sqrt(slope[..., :1] ** 2 + slope[..., 1:] ** 2 + SETTINGS.faint**2)


def scales(shape: tuple[int, ...], learned: tuple[int, ...]) -> list[float]:
    """A mark keeps its size, or follows the width, the height, either side, the diagonal or the area."""
    (height, width), (rows, columns) = shape[:2], learned
    sides = [rule(height, width) / rule(rows, columns) for rule in (min, max, math.hypot)]
    return [1, width / columns, height / rows, *sides, math.sqrt(height * width / (rows * columns))]


def locate(grey: np.ndarray, template: np.ndarray, learned: tuple[int, ...]) -> Place | None:
    """The likeliest place of ``template``, the mark's brightness in a picture shaped ``learned``."""
    factor = -(-max(grey.shape) // SETTINGS.side)
    field, tried = directions(reduced(grey, factor)), []
    for scale in {round(each, 2): each for each in scales(grey.shape, learned)[::-1]}.values():
        size = [round(side * scale / factor) for side in template.shape]
        if min(size) >= 8 and np.all(np.less(size, np.multiply(field.shape[:2], 2))):
            match, x, y = _best_match(field, slopes(_resampled(template, np.eye(3), scale / factor, size)))
            tried.append((match, x * factor, y * factor, scale))
    if not tried:
        return None
    place = Place(*max(tried)[1:])
    return place if place.scale == factor == 1 else _refined(grey, template, place, factor)


def _best_match(field: np.ndarray, slope: np.ndarray) -> tuple[float, int, int]:
    """The mark may overhang the picture."""
    down, across = (
        max(own // 4, own - side) for own, side in zip(slope.shape[:2], field.shape, strict=False)
    )
    padded = cv2.copyMakeBorder(field, down, down, across, across, cv2.BORDER_CONSTANT)
    _, best, _, (x, y) = cv2.minMaxLoc(cv2.matchTemplate(padded, slope, cv2.TM_CCORR))
    return best / (cv2.norm(slope) + 1e-6), x - across, y - down


def _refined(grey: np.ndarray, template: np.ndarray, place: Place, factor: int) -> Place:
    """To a pixel, or for a mark that was scaled, to an eighth of one: more would leave its outline."""
    box = place.box(template.shape, grey.shape).grown(2 * factor, grey.shape)
    field = directions(grey[box.slices])

    def match(each: Place) -> float:
        slope = slopes(each.drawn(template, box))
        return float((field * slope).sum()) / (cv2.norm(slope) + 1e-6)

    half = template.shape[0] / template.shape[1] / 2
    moves = [
        (1.0, 0.0, 0.0),
        (0, 1, 0),
        *([] if place.scale == 1 else [(-0.5, -half, 1 / template.shape[1])]),
    ]
    best, step = match(place), float(1 << (factor.bit_length() - 1))
    while step >= (1 if place.scale == 1 else 1 / 8):
        start, here = best, np.array(place)
        for move in np.concatenate([moves, np.negative(moves)]):
            if (score := match(near := Place(*(here + step * move).tolist()))) > best:
                best, place = score, near
        step /= 1 if best > start else 2
    return place


def _resampled(
    values: np.ndarray, corner: np.ndarray, scale: float, shape: tuple[int, ...] | list[int]
) -> np.ndarray:
    if scale < 0.7:
        values = cv2.GaussianBlur(values, (0, 0), 0.35 / scale)
    return warp(values, corner @ scaling(scale), tuple(shape), flags=cv2.INTER_CUBIC)
