"""``--track``."""

import math
from collections.abc import Iterable
from contextlib import closing
from dataclasses import dataclass
from operator import methodcaller

import numpy as np

from inpaint.core.boxes import Box
from inpaint.core.errors import InputError
from inpaint.core.options import Options
from inpaint.core.progress import Stage
from inpaint.core.spellings import TimedBox
from inpaint.core.threads import parallel_map
from inpaint.finders.footage import Search
from inpaint.finders.scope import Scope
from inpaint.finders.track.doubts import doubts_about
from inpaint.finders.track.outline import Outline, drawn
from inpaint.finders.track.pursuit import Ending, Pursuit
from inpaint.finders.track.reel import Reel
from inpaint.finders.track.settings import SETTINGS
from inpaint.finders.track.shot import Shot, with_later
from inpaint.finders.track.window import Pyramid, corners
from inpaint.media.clip import Clip
from inpaint.plan.entries import box_entry
from inpaint.plan.marks import Cover, Findings, Mark, MarkKind
from inpaint.plan.times import frame_at, times_of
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
class _Target:
    given: TimedBox
    box: Box
    at: int  # the frame in which the box holds the object


def find_objects(scope: Scope) -> Search[Findings]:
    """It reads both ways from each object's own moment, and so has no use for the shared passes."""
    yield from ()
    clip = scope.subject.clip
    if clip is None or len(clip) < 2:
        raise InputError(
            f"--track follows an object through a clip, which {scope.subject.name} is not. "
            "Use --box, or --frames for the frames of a clip."
        )
    moments, warnings = _moments(scope.options)
    targets = [_target(*each, clip) for each in zip(scope.options.track, moments, strict=True)]
    found: dict[_Target, Findings] = {}
    for at in dict.fromkeys(each.at for each in targets):
        together = [each for each in targets if each.at == at]
        found |= zip(together, _Tracker(scope, together).findings(), strict=True)
    return sum((found[each] for each in targets), Findings(warnings=warnings))


def _moments(options: Options) -> tuple[list[str | None], tuple[str, ...]]:
    """The ``--track-at`` for each ``--track``, and a warning if one goes unused."""
    moments, untimed = options.track_at, [each for each in options.track if each.when is None]
    if len(moments) == len(options.track) and len(untimed) == len(moments):
        return list(moments), ()
    if len(moments) == len(untimed):
        waiting = iter(moments)
        return [None if each.when else next(waiting) for each in options.track], ()
    if len(moments) == len(options.track) or not untimed:
        paired = moments if untimed else [None] * len(options.track)
        return list(paired), ("A --track with its own @TIME does not use --track-at.",) if moments else ()
    warning = (
        f"There are {len(moments)} --track-at for {len(options.track)} --track, so only the last was used. "
        "Give each box its own moment, as in --track X,Y,W,H@2.5."
    )
    return [moments[-1] if moments else None] * len(options.track), (warning,) if len(moments) > 1 else ()


def _target(given: TimedBox, moment: str | None, clip: Clip) -> _Target:
    box = Box.of(given.box.slices(clip.shape, clip.path, "--track"))
    if box.shape == clip.shape[:2]:
        raise InputError(f"--track {given} holds all of {clip.path}. Draw it around one object.")
    name = f"--track {given}" if given.when else f"--track-at {moment}"
    return _Target(given, box, frame_at(given.when or moment, clip, name))


class _Tracker:
    """Follows ``targets`` that were all pointed out in one frame."""

    def __init__(self, scope: Scope, targets: list[_Target]) -> None:
        self._scope, self._targets, self._clip, self._done = scope, targets, scope.footage.clip, 1
        height, width = self._clip.shape[:2]
        smallest = min(math.isqrt(each.box.area) for each in targets)
        reduction = max(min(max(height, width) // SETTINGS.frame_side, smallest // SETTINGS.least_box), 1)
        self._reel = Reel(scope.footage, reduction, scope.callback)
        self._enlarging = scaling(width / self._reel.shape[1], height / self._reel.shape[0])

    def findings(self) -> list[Findings]:
        at = self._targets[0].at
        with closing(self._reel.onward(at)) as frames:
            if (first := next(frames, None)) is None:
                raise InputError(
                    f"{self._clip.path} has no frame to decode at --track-at. Give an earlier time."
                )
            onward = self._pursue(first, frames)
        with closing(self._reel.backward(at)) as frames:
            backward = self._pursue(first, frames)
        return [
            self._found(target, at + 1 - len(before), before[:0:-1] + after, (start, end))
            for target, (before, start), (after, end) in zip(self._targets, backward, onward, strict=True)
        ]

    def _pursue(self, first: Pyramid, frames: Iterable[Pyramid]) -> list[tuple[list[Outline], Ending]]:
        """Each object's outlines in the order of the ``frames``, and why they end."""
        boxes = (moved(corners(each.box), np.linalg.inv(self._enlarging)) for each in self._targets)
        pursuits = active = [Pursuit(first, box, float(self._clip.timeline.rate)) for box in boxes]
        shot = Shot(first, frames)
        for step, later in with_later(shot):
            parallel_map(methodcaller("advance", step, later), active)
            self._done += 1
            self._scope.callback(Stage.TRACKING.at(self._done, len(self._clip)))
            active = [each for each in active if not each.is_over]
            if not active:
                break
        return [(each.outlines, each.finish(Ending.CUT if shot.is_cut else Ending.CLIP)) for each in pursuits]

    def _found(
        self, target: _Target, first: int, outlines: list[Outline], ends: tuple[Ending, Ending]
    ) -> Findings:
        """With a warning for each end that is not the clip's."""
        cover = Cover.moving((drawn(each, self._enlarging, self._clip.shape) for each in outlines), first)
        frames = range(first, first + len(outlines))
        mark = Mark(
            MarkKind.OBJECT,
            cover.box,
            frames,
            cover,
            dilate=self._scope.options.dilate,
            doubts=doubts_about(cover, target.at, ends, self._scope.footage),
            facts={"start": box_entry(target.box), "ends": [each.value for each in ends]},
        )
        events = zip(
            (_BEFORE.get(ends[0]), _AFTER.get(ends[1])),
            ("before", "after"),
            times_of(frames, self._clip),
            strict=True,
        )
        warnings = (
            f"The object in --track {target.given} {event.format(f'{time} s')}, and is not masked "
            f"{side} that. If it shows there, add a --track with its box and @TIME there."
            for event, side, time in events
            if event
        )
        return Findings((mark,), tuple(warnings))
