"""The pixels of one line: its strokes, with their outline, shadow and glow."""

import cv2
import numpy as np

from inpaint.core.boxes import Box
from inpaint.core.morphology import dilate
from inpaint.finders.lettering import lettering_odds, with_contrast
from inpaint.finders.ocr import Outline
from inpaint.finders.stencil import Stencil
from inpaint.finders.text.settings import TextSettings
from inpaint.methods.kernels.smooth import spread
from inpaint.vision.components import touching, touching_border

_MARGIN = 0.3  # line heights of ground around the outline
_LEVEL = 0.12  # line heights by which the ends of a line may differ, for it to count as level
# Brightness, then red against cyan and yellow against blue: a red date may be as bright as its ground.
_AXES = np.array([[0.299, 0.587, 0.114], [0.7, -0.5, -0.2], [0.35, 0.35, -0.7]], np.float32)


class Strip:
    """A line of the (H, W, 3) ``picture`` and the ground around it, turned level."""

    def __init__(self, picture: np.ndarray, outline: Outline, settings: TextSettings) -> None:
        self._place = outline.box(picture.shape, 2 * _MARGIN)
        start, end, _, below = outline.corners - (self._place.left, self._place.top)
        along, length, height = (end - start) / outline.length, outline.length, outline.height
        if np.abs(along).min() * length < _LEVEL * height:  # then its pixels need no resampling
            tilt, along = np.abs(along).min() * length, np.round(along)
            start = np.round(
                (start + end + (below - start)) / 2 - _turned(along) @ (length, height + tilt) / 2
            )
            height += tilt
        zoom = min(settings.tallest / height, 1)
        self.height = round(height * zoom)
        margin = max(round(_MARGIN * self.height), 3)
        self.inner = Box(margin, margin, margin + self.height + 1, margin + round(length * zoom) + 1)
        axes = _turned(along) / zoom
        self._to_picture = np.column_stack([axes, start - axes @ (margin, margin)])
        part = picture[self._place.slices]
        self.colors = cv2.warpAffine(
            cv2.blur(part, (round(1 / zoom) | 1,) * 2),
            self._to_picture,
            (self.inner.right + margin, self.inner.bottom + margin),
            flags=cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP,
            borderMode=cv2.BORDER_REPLICATE,
        )
        self.inside = np.zeros(self.colors.shape[:2], bool)
        self.inside[self.inner.slices] = True

    def stencil(self, marks: np.ndarray) -> Stencil:
        """Where ``marks`` of the strip lie in the picture."""
        shares = cv2.warpAffine(marks * np.uint8(255), self._to_picture, self._place.shape[::-1])
        return Stencil.of(shares > 80, self._place)

    def without(self, marks: np.ndarray) -> np.ndarray:
        """The colours as a quick fill of the ``marks`` leaves them."""
        return np.where(marks[..., None], spread(self.colors.astype(np.float32), ~marks), self.colors)


def _turned(along: np.ndarray) -> np.ndarray:
    return np.array([[along[0], -along[1]], [along[1], along[0]]])


def strokes_in(strip: Strip, settings: TextSettings) -> tuple[np.ndarray, float, np.ndarray]:
    """The bare line, the network's odds in its strokes, and the (3,) axis of its ink's colour."""
    colors = strip.colors.astype(np.float32)
    tried = [(_odds(colors @ axis, strip, settings), axis) for axis in _axes(colors, strip)]
    odds, axis = max(tried, key=lambda each: _certainty(each[0], strip))
    certainty = _certainty(odds, strip)
    marks = _of_line(odds > min(settings.covered_odds, certainty - 2), strip, 0.5)
    if not marks.any():
        return strip.inside, certainty, axis
    missed = _of_line(_in_same_ink(colors, colors @ axis, marks), strip, 0.9) & ~marks
    return marks | dilate(missed, 1), certainty, axis


def _of_line(marks: np.ndarray, strip: Strip, share: float) -> np.ndarray:
    """The pieces with that ``share`` inside the outline, and accents. What runs out of it is the scene's."""
    near = dilate(strip.inside, strip.height // 8)
    return touching(marks, strip.inside, share) & near | touching(marks, near, 0.5) & ~touching_border(marks)


def _axes(colors: np.ndarray, strip: Strip) -> list[np.ndarray]:
    """Those along which the line has much detail, each both ways: the network expects light letters."""
    planes = cv2.transform(colors, _AXES)
    detail = (planes - cv2.blur(planes, (strip.height // 2 | 1,) * 2))[strip.inside].std(axis=0)
    chosen = [index for index in {0, 1 + int(detail[1:].argmax())} if detail[index] >= 0.5 * detail.max()]
    return [sign * _AXES[index] for index in chosen for sign in (1, -1)]


def _odds(plane: np.ndarray, strip: Strip, settings: TextSettings) -> np.ndarray:
    shown = with_contrast(plane, plane[strip.inside], settings.contrast)
    return lettering_odds(shown, settings.best_height / strip.height)


def _certainty(odds: np.ndarray, strip: Strip) -> float:
    return float(np.percentile(odds[strip.inside], 92))


def _in_same_ink(colors: np.ndarray, plane: np.ndarray, marks: np.ndarray) -> np.ndarray:
    """For the dots, dashes and letters that the network missed."""
    ink = np.median(colors[marks & (plane >= np.percentile(plane[marks], 80))], axis=0)
    distance = np.linalg.norm(colors - ink, axis=2)
    return distance < 0.4 * np.percentile(distance[~marks], 30)


def with_halo(strip: Strip, marks: np.ndarray, settings: TextSettings) -> np.ndarray:
    """A glow tints a whole ring around the ``marks``. A shadow or ringing stands out pixel by pixel."""
    reach = max(2, round(settings.halo_reach * strip.height))
    zone = dilate(marks, reach)
    if zone.all():
        return marks
    ground = strip.without(zone)
    difference = strip.colors - ground
    rough = np.abs(strip.colors - cv2.blur(ground, (2 * reach + 1,) * 2)).max(axis=2)
    least = max(
        settings.halo_levels, settings.halo_noise * np.percentile(rough[dilate(zone, reach) & ~zone], 70)
    )
    scene = dilate(~zone & (rough > 2 * least), reach - 1) & ~dilate(marks, 1)
    shadow = touching(zone & ~scene & (np.abs(difference).max(axis=2) > least) | marks, marks)
    for _ in range(reach):
        ring = dilate(marks, 1) & ~marks
        if np.abs(np.median(difference[ring], axis=0)).max() < settings.glow * least:
            break
        marks = marks | ring
    return dilate(marks | shadow, int(settings.margin * strip.height))
