"""The doubts about fills that fit their rims badly."""

from collections.abc import Iterable
from dataclasses import replace
from functools import cache
from itertools import takewhile

import numpy as np

from inpaint.core.boxes import Box, enclosing, overlap
from inpaint.core.values import any_channel
from inpaint.methods.scale import Scale
from inpaint.plan.marks import Doubt
from inpaint.plan.series import MaskSeries
from inpaint.repair.rim import JUDGED_EVERY, Misfit, misfits

_GAP = 3 * JUDGED_EVERY  # frames; the same fault again within so many is the same doubt


def picture_doubts(colors: np.ndarray, missing: np.ndarray, index: int, own: Box) -> list[Doubt]:
    """``own`` is the input picture within a canvas that has grown, and boxes count from its corner."""
    colors, hole = np.atleast_3d(colors), any_channel(missing)

    @cache
    def scale() -> Scale:
        return Scale() if colors.dtype == np.uint8 else Scale.of(colors, ~np.isfinite(colors))

    def levels_in(box: Box) -> np.ndarray:
        return scale().to_work(np.ascontiguousarray(colors[box.slices]), ~np.isfinite(colors[box.slices]))

    return [
        Doubt(reason, box.within(own), range(index, index + 1)) for reason, box in misfits(hole, levels_in)
    ]


def clip_doubts(found: Iterable[Misfit], masks: MaskSeries) -> list[Doubt]:
    """One for each fault that lasts: a single frame is seen too briefly, unless the fill is as brief."""
    doubts: list[Doubt] = []
    for index, reason, box in sorted(set(found)):
        new = Doubt(reason, box, range(index, index + 1))
        if old := next((each for each in reversed(doubts) if _goes_on(each, new)), None):
            doubts.remove(old)
            new = Doubt(reason, enclosing([old.box, box]), range(old.frames.start, index + 1))
        doubts.append(new)
    lasting = []
    for doubt in doubts:
        start, stop = doubt.frames.start, doubt.frames.stop
        before = _filled_among(range(start - 1, -1, -1), doubt.box, masks)
        after = _filled_among(range(stop, len(masks)), doubt.box, masks)
        if stop - start > 1 or before + 1 + after < 2 * JUDGED_EVERY:
            # The frames up to the next that were judged may have the fault too.
            frames = range(start - min(before, JUDGED_EVERY - 1), stop + min(after, JUDGED_EVERY - 1))
            lasting.append(replace(doubt, frames=frames))
    return lasting


def _filled_among(frames: range, box: Box, masks: MaskSeries) -> int:
    """In how many of the nearest ``frames`` in a row there is a hole in ``box``."""
    near = frames[: 2 * JUDGED_EVERY]
    return len(list(takewhile(lambda index: masks[index][box.slices].any(), near)))


def _goes_on(old: Doubt, new: Doubt) -> bool:
    is_soon = new.frames.start - old.frames.stop < _GAP
    return is_soon and old.reason == new.reason and bool(overlap(old.box, new.box).area)
