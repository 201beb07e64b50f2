"""What stands behind the letters of a caption or a logo: an outline, or a box."""

import cv2
import numpy as np

from inpaint.core.boxes import Box

_RIM = 2  # pixels around a box, in which the codec rings
_WIDEST = 0.25  # of the height of a line; more is no outline, but bare letters that were taken for the scene
_USUAL = 65  # the percentile of an outline's widths that is its true one


def with_whole_outline(covered: np.ndarray, is_light: np.ndarray, height: int) -> np.ndarray:
    """An outline is lost where the scene is as bright as it is, but it is as wide there as elsewhere."""
    depth = cv2.distanceTransform(covered.view(np.uint8), cv2.DIST_L2, 3)
    parts = [part for part in (covered & is_light, covered & ~is_light) if part.any()]
    strokes = max(parts, key=lambda part: depth[part].mean())
    distance = cv2.distanceTransform((~strokes).view(np.uint8), cv2.DIST_L2, 5)
    rim = covered & (depth < 1.1)
    width = np.percentile(distance[rim], _USUAL) if rim.any() else 0
    return covered | (distance <= width) if width < _WIDEST * height else covered


def backing_box(grey: np.ndarray, letters: Box, height: int, step: float) -> Box | None:
    """The box behind a line of ``letters``, if any. A letterbox bar has no ends, and is none.

    A side is where the brightness changes by ``step`` levels along most of the line.
    """
    boxes = (_darker_box(sign * grey, letters, height, step) for sign in (1, -1))
    return next((box.grown(_RIM, grey.shape) for box in boxes if box), None)


def _darker_box(plane: np.ndarray, letters: Box, height: int, step: float) -> Box | None:
    def ends(rows: slice) -> tuple[int | None, int | None]:
        return _side(plane[rows, : letters.left][:, ::-1], step), _side(plane[rows, letters.right :], step)

    darkest, usual, lightest = np.percentile(plane[letters.grown(_RIM + 1, plane.shape).slices], (3, 50, 97))
    if lightest - usual < usual - darkest:  # a dark box is for light letters
        return None
    rows, columns = letters.slices
    # The other line's box may reach into this line's rows.
    third = letters.shape[0] // 3
    tried = (
        ends(each)
        for each in (rows, slice(rows.start + third, rows.stop), slice(rows.start, rows.stop - third))
    )
    left, right = next((each for each in tried if None not in each), (None, None))
    top = _side(plane[: letters.top, columns][::-1].T, step)
    bottom = _side(plane[letters.bottom :, columns].T, step)
    near = [side for side in (top, bottom) if side is not None and side <= 1.3 * height]
    if left is None or right is None or not near:
        return None
    if abs(left - right) > height // 2 + _RIM and (len(near) < 2 or min(left, right) > height):
        return None

    def reach(side: int | None, beyond: slice) -> int:
        """A far side counts if the ends go on to it. If not, this box must meet that of the other line."""
        if side is not None and (side in near or None not in ends(beyond)):
            return side
        return height // 2 + _RIM

    top = reach(top, slice(letters.top - (top or 0), letters.top - (top or 0) + height // 4 + 2))
    bottom = reach(
        bottom, slice(letters.bottom + (bottom or 0) - height // 4 - 2, letters.bottom + (bottom or 0))
    )
    return Box(letters.top - top, letters.left - left, letters.bottom + bottom, letters.right + right)


def _side(outward: np.ndarray, step: float) -> int | None:
    """After how many columns (length, distance) ``outward`` gets lighter along most of its length."""
    if outward.shape[1] < 4:
        return None
    steps = np.percentile(outward[:, 2:] - outward[:, :-2], 25, axis=0)
    # The mean of a scene that moves has slopes too, but no step as sharp as this.
    found = np.flatnonzero(steps > np.maximum(step, 2 * np.pad(steps[4:], (0, 4))[: len(steps)]))
    return int(found[0] + steps[found[0] : found[0] + 3].argmax()) + 2 if len(found) else None
