"""Finding a line again in another frame, by the edges of its letters."""

import cv2
import numpy as np

from inpaint.core.boxes import Box
from inpaint.finders.footage import View
from inpaint.finders.text.lines import TextLine

_POINTS = 200  # on upright edges, and as many on level ones
_FEWEST = 16  # of each that must lie in the frame
_CLEAR = 0.25  # of its full steepness, from which an edge counts wholly towards the likeness


class EdgeTemplate:
    """Steps in brightness, or in the ink's colour, at a few points. A shift is (down, across)."""

    def __init__(self, line: TextLine, view: View, earlier: list[tuple[View, np.ndarray]]) -> None:
        """The ``earlier`` views, each with the line's shift in it, outvote the edges of a passing scene."""
        self._axis, self.box = line.axis, line.strokes.box
        now, marks = self._steps(view, self.box), line.strokes.within(self.box)
        others = [self._steps(each, self.box.moved(*shift.tolist())) for each, shift in earlier]
        steps = np.median([now, *(np.where(np.isnan(each), now, each) for each in others)], axis=0)
        self._points = []
        for step in steps:
            steepness = np.nan_to_num(np.abs(step)) * marks
            rows, columns = np.nonzero(steepness > max(0.4 * np.percentile(steepness[marks], 97), 2))
            chosen = np.linspace(0, len(rows) - 1, min(len(rows), _POINTS)).astype(int)
            self._points.append((rows[chosen], columns[chosen], step[rows[chosen], columns[chosen]]))

    def match(self, view: View, around: np.ndarray, reach: int) -> tuple[np.ndarray, float, float]:
        """The best shift within ``reach`` of ``around``, the likeness there, and the strength, up to 1."""
        top, left, bottom, right = self.box.moved(*around.tolist())
        steps = self._steps(view, Box(top - reach, left - reach, bottom + reach, right + reach))
        likenesses, strengths = [], []
        for step, (rows, columns, full) in zip(steps, self._points, strict=True):
            windows = np.lib.stride_tricks.sliding_window_view(step, (2 * reach + 1,) * 2)
            shares = windows[rows, columns] / full[:, None, None]
            count = np.maximum(np.isfinite(shares).sum(axis=0), _FEWEST)
            shares = np.nan_to_num(shares, copy=False)
            likenesses.append(np.clip(shares / _CLEAR, -1, 1).sum(axis=0) / count)
            strengths.append(np.clip(shares, -1, 1).sum(axis=0) / count)
        # Two lines in one place share their level edges, so both kinds must agree.
        likeness, strength = np.minimum(*likenesses), np.mean(strengths, axis=0)
        fit = likeness + strength
        fit[reach, reach] += 0.03  # so that noise moves nothing
        best = np.unravel_index(fit.argmax(), fit.shape)
        return around + np.array(best) - reach, float(likeness[best]), float(strength[best])

    def _steps(self, view: View, place: Box) -> np.ndarray:
        """(2, h, w): across and down. Beyond the frame they are NaN."""
        steps, seen = np.full((2, *place.shape), np.nan, np.float32), place.grown(0, view.footage.shape)
        if min(seen.shape) > 0:
            is_grey = abs(self._axis.sum()) > 0.5
            plane = view.grey[seen.slices] if is_grey else view.color_in(seen) @ self._axis
            for down in (0, 1):
                steps[down][seen.within(place).slices] = cv2.Sobel(plane, cv2.CV_32F, 1 - down, down, ksize=1)
        return steps
