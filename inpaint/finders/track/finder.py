"""``--track``."""

from functools import partial

from inpaint.core.boxes import Box
from inpaint.core.errors import InputError
from inpaint.core.options import Options
from inpaint.core.spellings import TimedBox
from inpaint.finders.footage import Search
from inpaint.finders.scope import Scope
from inpaint.finders.track.both_ways import Target, follow
from inpaint.finders.track.pursuit import Pursuit
from inpaint.media.clip import Clip
from inpaint.plan.marks import Findings
from inpaint.plan.times import frame_at


def find_objects(scope: Scope) -> Search[Findings]:
    """It reads both ways from each object's own moment, and so has no use for the shared passes."""
    yield from ()
    clip = scope.subject.clip
    if clip is None or len(clip) < 2:
        raise InputError(
            f"--track follows an object through a clip, which {scope.subject.name} is not. "
            "Use --box or --select, or --frames for the frames of a clip."
        )
    moments, warnings = _moments(scope.options)
    targets = [_target(*each, clip) for each in zip(scope.options.track, moments, strict=True)]
    return Findings(warnings=warnings) + follow(scope, targets)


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


def _target(given: TimedBox, moment: str | None, clip: Clip) -> Target:
    box = Box.of(given.box.slices(clip.shape, clip.path, "--track"))
    if box.shape == clip.shape[:2]:
        raise InputError(f"--track {given} holds all of {clip.path}. Draw it around one object.")
    name = f"--track {given}" if given.when else f"--track-at {moment}"
    pursuit = partial(Pursuit, rate=float(clip.timeline.rate))
    return Target("--track", str(given), box, frame_at(given.when or moment, clip, name), pursuit)
