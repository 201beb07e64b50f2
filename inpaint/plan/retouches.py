"""What a plan does to the pixels besides the fill."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from inpaint.core.values import any_channel
from inpaint.media.clip.frame import Frame
from inpaint.media.clip.source import Timeline
from inpaint.media.subject import Subject, index_at
from inpaint.plan.fills import paste_fills
from inpaint.plan.marks import MarkKind
from inpaint.plan.plan import Plan
from inpaint.repair.alpha import make_opaque
from inpaint.repair.grain import add_grain
from inpaint.repair.retouch import Retouch, Retouches


def retouches_of(plan: Plan, subject: Subject, *, exact: bool) -> Retouches:
    """They hold only data, and so can be sent to a worker. ``exact`` is as for `Frame.paste`."""
    used = [each for each in plan.marks if each.use and plan.allowed(each.frames)]
    dust = Plan(tuple(each for each in used if each.kind is MarkKind.DUST))
    bands = {
        index: np.atleast_3d(subject.picture(index).still.pixels)[..., -1]
        for mark in dust.marks
        if mark.facts.get("infrared_band") and subject.clip is None
        for index in mark.frames
    }
    timeline = subject.clip.timeline if subject.clip else None
    before: list[Retouch] = []
    after: list[Retouch] = []
    if any(each.matte for each in used):
        before.append(_Stages(plan, timeline, exact).unblend)
    if any(each.kind is MarkKind.ALPHA for each in used):
        before.append(make_opaque)
    if dust.marks:
        after += [_Stages(dust, timeline, exact).add_grain, partial(_restore_band, bands)]
    if plan.fills:
        after.append(partial(paste_fills, plan.fills))
    return Retouches(tuple(before), tuple(after))


@dataclass(frozen=True)
class _Stages:
    plan: Plan
    timeline: Timeline | None
    exact: bool

    def unblend(self, frame: Frame, missing: np.ndarray, index: int) -> np.ndarray:
        changed = np.zeros(missing.shape[:2], bool)
        for matte, where in self.plan.unblended(self._place(frame, index), missing.shape):
            unread = any_channel(missing[matte.box.slices])
            matte.take_off(frame, where & ~unread, unread, exact=self.exact)
            changed[matte.box.slices] |= where & ~unread
        return changed

    def add_grain(self, frame: Frame, missing: np.ndarray, index: int) -> np.ndarray:
        dust = any_channel(self.plan.missing(self._place(frame, index), missing.shape))
        return add_grain(frame, dust & any_channel(missing), exact=self.exact)

    def _place(self, frame: Frame, index: int) -> int:
        return index if self.timeline is None else index_at(frame.time, self.timeline, index)


def _restore_band(bands: dict[int, np.ndarray], frame: Frame, missing: np.ndarray, index: int) -> np.ndarray:
    """The fill took a scanner's infrared for a fourth colour."""
    if index in bands:
        frame.pixels()[..., -1] = bands[index]
    return np.zeros(missing.shape[:2], bool)
