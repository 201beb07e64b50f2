"""The doubts about fills that fit their rims badly."""

from collections.abc import Iterable
from dataclasses import replace
from functools import cache

import numpy as np

from inpaint.core.boxes import Box, enclosing, overlap
from inpaint.core.values import any_channel
from inpaint.methods.scale import Scale
from inpaint.plan.marks import Doubt
from inpaint.repair.rim import JUDGED_EVERY, Misfit, misfits
from inpaint.vision.components import runs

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


def clip_doubts(found: Iterable[Misfit], is_filled: np.ndarray) -> list[Doubt]:
    """One for each fault that lasts: a single frame is seen too briefly, unless the fill is as brief."""
    doubts: list[Doubt] = []
    for index, reason, box in sorted(set(found)):
        new = Doubt(reason, box, range(index, index + 1))
        if old := next((each for each in reversed(doubts) if _goes_on(each, new)), None):
            doubts.remove(old)
            new = Doubt(reason, enclosing([old.box, box]), range(old.frames.start, index + 1))
        doubts.append(new)
    stretches, lasting = runs(is_filled), []
    for doubt in doubts:
        start, stop = doubt.frames.start, doubt.frames.stop
        part = next((each for each in stretches if start in each), doubt.frames)
        if stop - start > 1 or len(part) < 2 * JUDGED_EVERY:
            # The frames up to the next that were judged may have the fault too.
            frames = range(
                max(start - JUDGED_EVERY + 1, part.start), max(min(stop + JUDGED_EVERY - 1, part.stop), stop)
            )
            lasting.append(replace(doubt, frames=frames))
    return lasting


def _goes_on(old: Doubt, new: Doubt) -> bool:
    is_soon = new.frames.start - old.frames.stop < _GAP
    return is_soon and old.reason == new.reason and bool(overlap(old.box, new.box).area)
