"""Cutting lettering out of the mean of its frames: one mask for them all, which cannot flicker."""

from dataclasses import dataclass

import cv2
import numpy as np

from inpaint.core.boxes import Box
from inpaint.core.morphology import dilate
from inpaint.finders.backing import backing_box, with_whole_outline
from inpaint.finders.footage import Footage
from inpaint.finders.lettering import lettering_odds, lines_in
from inpaint.finders.stencil import Stencil
from inpaint.finders.subtitles.settings import SubtitleSettings
from inpaint.vision.components import closed, components, touching

_MOST_FRAMES = 64  # in the mean; more add nothing
_BEST_HEIGHTS = (16, 36)  # pixels of a line with its outline, between which the network is surest
_RINGING = cv2.getStructuringElement(cv2.MORPH_CROSS, (3, 3))  # the codec spoils the next pixel too
_SPARSE = 16  # pixels between the samples that tell how plain a frame is
_ROOM = 4  # line heights at either end, for a word that was missed at first and for the end of a box


@dataclass(frozen=True)
class Letters:
    box: Box
    stencil: Stencil  # with their outline, shadow or box
    height: int  # of a line
    darkest: float  # levels
    lightest: float
    odds: float  # the network's, in the middle of the strokes
    strokes: float  # that a line through the letters crosses
    is_set_off: bool  # by an outline, a box or a black bar
    scene_moves: bool  # beside the letters, while they stay
    is_printed: bool  # bare, on a still and plain ground that fills much of the frame
    picture: np.ndarray | None  # the grey bytes around them, if the network is unsure of them


class Exposure:
    """Sums up the surroundings of the ``marks`` that fill ``box`` of a reduced frame.

    A scene that moves is blurred away by that. ``others`` are the (H, W) marks of older lettering.
    """

    def __init__(
        self, box: Box, marks: np.ndarray, others: np.ndarray, grey: np.ndarray, footage: Footage
    ) -> None:
        height = max(line.shape[0] for line in lines_in(marks))
        wide = box._replace(left=box.left - _ROOM * height, right=box.right + _ROOM * height)
        place = wide.grown(_ROOM * height // 2, footage.reduced_shape)
        self._marks, self._others = Stencil.of(marks, box).within(place), others[place.slices].copy()
        self._place, self._scale = footage.enlarged(place), footage.reduction
        self._height = height * footage.reduction
        self._sums, self._count = np.zeros((2, *self._place.shape), np.float32), 0
        self._frame = grey[::_SPARSE, ::_SPARSE].copy()
        self.add(grey)

    def add(self, grey: np.ndarray) -> None:
        if self._count < _MOST_FRAMES:
            part = np.ascontiguousarray(grey[self._place.slices])
            cv2.accumulate(part, self._sums[0])
            cv2.accumulateSquare(part, self._sums[1])
            self._count += 1

    def letters(self, settings: SubtitleSettings) -> Letters | None:
        mean, squares = self._sums / self._count
        seeds, others = (
            each.repeat(self._scale, 0).repeat(self._scale, 1) for each in (self._marks, self._others)
        )
        odds, rows = (
            np.full(mean.shape, -np.inf, np.float32),
            Box.around(seeds).grown(self._height, mean.shape).slices[0],
        )
        odds[rows] = lettering_odds(mean[rows], float(np.clip(self._height, *_BEST_HEIGHTS)) / self._height)
        covered = _belonging(odds > settings.covered_odds, seeds, others, self._height)
        own = covered & touching(covered, seeds) & (odds > 0)
        if not own.any():
            return None
        darkest, lightest = np.percentile(mean[covered], (4, 96)).tolist()
        certainty = float(np.percentile(odds[own], 85))
        lines = lines_in(own & (odds >= 0.4 * certainty))  # the rim of a box may be taken for an outline
        backings = [
            box for line in lines if (box := backing_box(mean, line, self._height, settings.box_step))
        ]
        is_light = mean > (darkest + lightest) / 2
        strokes = max(_crossings(is_light[line.slices]) for line in lines)
        covered = _with_margin(with_whole_outline(covered, is_light, self._height), odds < settings.gap_odds)
        for box in backings:
            covered[box.slices] = True
        deviation = np.sqrt(np.maximum(squares - mean**2, 0))
        beside = dilate(covered, self._height // 2 + 2) & ~covered
        change, around = (float(np.median(each[beside])) if beside.any() else 0 for each in (deviation, mean))
        scene_moves = bool(change > max(settings.scene_change, 1.5 * np.percentile(deviation[own], 30)))
        is_set_off = bool(backings) or darkest + settings.set_off < around < lightest - settings.set_off
        is_on_page = np.mean(np.abs(self._frame - around) < settings.page_levels) > settings.page_share
        box = Box.around(own)
        picture = mean[box.grown(self._height, mean.shape).slices].astype(np.uint8)
        return Letters(
            box=box.moved(self._place.top, self._place.left),
            stencil=Stencil.of(covered, self._place),
            height=self._height,
            darkest=darkest,
            lightest=lightest,
            odds=certainty,
            strokes=strokes,
            is_set_off=is_set_off or around < settings.black,
            scene_moves=scene_moves,
            is_printed=bool(is_on_page) and not (is_set_off or scene_moves),
            picture=picture if certainty < settings.certain_odds else None,
        )


def _with_margin(covered: np.ndarray, is_scene: np.ndarray) -> np.ndarray:
    """The margin leaves the middle of a gap that it would close: those pixels tell the fill most."""
    grown = cv2.dilate(covered.view(np.uint8), _RINGING).view(bool)
    return grown & (covered | ~is_scene | dilate(~grown, 1))


def _belonging(marks: np.ndarray, seeds: np.ndarray, others: np.ndarray, height: int) -> np.ndarray:
    """The ``marks`` on and along the line of the ``seeds``, with their accents and stops."""
    labels, _, areas = components(marks)
    is_other = np.bincount(labels[others & ~seeds], minlength=len(areas)) > 0.6 * areas
    marks = marks & ~is_other[labels]
    rows = Box.around(seeds).slices[0]
    line = np.zeros_like(marks)
    line[rows] = marks[rows]
    used, seeded = (np.atleast_2d(each.any(axis=0)) for each in (line, seeds))
    line &= touching(closed(used, 1, 3 * height // 2), seeded)
    return touching(marks, dilate(line, max(2, height // 3)))


def _crossings(marks: np.ndarray) -> float:
    """How many strokes a line across the middle of ``marks`` meets, on average."""
    middle = marks[len(marks) // 4 : len(marks) - len(marks) // 4]
    return np.count_nonzero(middle[:, 1:] != middle[:, :-1]) / (2 * len(middle))
