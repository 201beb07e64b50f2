"""Following objects both ways from the frames in which they were pointed out, by whatever means."""

import math
from collections.abc import Callable, Iterable, Sequence
from contextlib import closing
from dataclasses import dataclass
from operator import methodcaller

import numpy as np

from inpaint.core.boxes import Box
from inpaint.core.errors import InputError
from inpaint.core.progress import Stage
from inpaint.core.threads import parallel_map
from inpaint.finders.scope import Scope
from inpaint.finders.track.doubts import doubts_about
from inpaint.finders.track.outline import drawn
from inpaint.finders.track.reel import Reel
from inpaint.finders.track.settings import SETTINGS
from inpaint.finders.track.shot import Shot, with_later
from inpaint.finders.track.trajectory import Ending, Trajectory, Way
from inpaint.finders.track.window import ZoomableFrame, corners
from inpaint.plan.entries import box_entry
from inpaint.plan.marks import Cover, Findings, Mark, MarkKind
from inpaint.plan.times import times_of
from inpaint.vision.warp import moved, scaling

_BEFORE = {
    Ending.CUT: "is followed back to the cut at {}",
    Ending.BORDER: "enters the picture at {}",
    Ending.LOST: "was lost at {}, going backwards",
}
_AFTER = {
    Ending.CUT: "is followed up to the cut at {}",
    Ending.BORDER: "leaves the picture at {}",
    Ending.LOST: "was lost at {}",
}


@dataclass(frozen=True, eq=False)
class Target:
    flag: str
    given: str  # what followed the flag
    box: Box
    at: int  # the frame in which the box holds the object
    start: Callable[
        [ZoomableFrame, np.ndarray], Trajectory
    ]  # given that frame, perhaps reduced, and the box's corners


def follow(scope: Scope, targets: Sequence[Target], *, backwards: bool = True) -> Findings:
    """One mark for each target, in their order."""
    found: dict[Target, Findings] = {}
    for at in dict.fromkeys(each.at for each in targets):
        together = [each for each in targets if each.at == at]
        found |= zip(together, _Tracker(scope, together).findings(backwards), strict=True)
    return sum((found[each] for each in targets), Findings())


class _Tracker:
    """Follows ``targets`` that were all pointed out in one frame."""

    def __init__(self, scope: Scope, targets: list[Target]) -> None:
        self._scope, self._targets, self._clip, self._done = scope, targets, scope.footage.clip, 1
        height, width = self._clip.shape[:2]
        smallest = min(math.isqrt(each.box.area) for each in targets)
        reduction = max(min(max(height, width) // SETTINGS.frame_side, smallest // SETTINGS.least_box), 1)
        self._reel = Reel(scope.footage, reduction, scope.callback)
        self._enlarging = scaling(width / self._reel.shape[1], height / self._reel.shape[0])

    def findings(self, backwards: bool) -> list[Findings]:
        at = self._targets[0].at
        with closing(self._reel.onward(at)) as frames:
            if (first := next(frames, None)) is None:
                raise InputError(f"{self._clip.path} has no frame to decode then. Give an earlier time.")
            onward = self._pursue(first, frames)
        with closing(self._reel.backward(at if backwards else 0)) as frames:
            backward = self._pursue(first, frames)
        return [self._found(*each) for each in zip(self._targets, backward, onward, strict=True)]

    def _pursue(self, first: ZoomableFrame, frames: Iterable[ZoomableFrame]) -> list[Way]:
        """One for each object."""
        reducing = np.linalg.inv(self._enlarging)
        pursuits = active = [each.start(first, moved(corners(each.box), reducing)) for each in self._targets]
        shot = Shot(first, frames)
        for step, later in with_later(shot):
            parallel_map(methodcaller("advance", step, later), active)
            self._done += 1
            self._scope.callback(Stage.TRACKING.at(self._done, len(self._clip)))
            active = [each for each in active if not each.is_over]
            if not active:
                break
        return [(each, each.finish(Ending.CUT if shot.is_cut else Ending.CLIP)) for each in pursuits]

    def _found(self, target: Target, backward: Way, onward: Way) -> Findings:
        """With a warning for each end that is not the clip's."""
        before, ends = backward[0].outlines, (backward[1], onward[1])
        first, outlines = target.at + 1 - len(before), before[:0:-1] + onward[0].outlines
        cover = Cover.moving((drawn(each, self._enlarging, self._clip.shape) for each in outlines), first)
        frames = range(first, first + len(outlines))
        mark = Mark(
            MarkKind.OBJECT,
            cover.box,
            frames,
            cover,
            dilate=self._scope.options.dilate,
            doubts=doubts_about(cover, target.at, (backward, onward), self._scope.footage, target.flag),
            facts={"start": box_entry(target.box), "ends": [each.value for each in ends]},
        )
        events = zip(
            (_BEFORE.get(ends[0]), _AFTER.get(ends[1])),
            ("before", "after"),
            times_of(frames, self._clip),
            strict=True,
        )
        warnings = (
            f"The object in {target.flag} {target.given} {event.format(f'{time} s')}, and is not masked "
            f"{side} that. If it shows there, add a {target.flag} with its place and @TIME there."
            for event, side, time in events
            if event
        )
        return Findings((mark,), tuple(warnings))
