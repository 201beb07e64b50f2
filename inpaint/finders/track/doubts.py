"""Where a track may have gone wrong, judged mostly by its masks: a real object changes smoothly."""

from collections.abc import Iterator

import numpy as np

from inpaint.core.boxes import Box, enclosing
from inpaint.finders.footage import Footage
from inpaint.finders.track.settings import SETTINGS
from inpaint.finders.track.trajectory import Ending, Way
from inpaint.plan.marks import Cover, Doubt
from inpaint.vision.components import closed, is_on_border, runs

_SWELLS = "The object's mask swells here, so it may have taken in something else."
_SHRINKS = "The object's mask shrinks here, so some of it may stay."
_JUMPS = "The object's mask jumps here, so it may have gone over to something else."
_UNSURE = "The object is hard to tell from what is beside it here."
_LOST = "The object was lost here, and stays wherever it shows beyond."
_ADVICE = {"--track": " Try --select, which knows what things are."}


def doubts_about(
    cover: Cover, at: int, ways: tuple[Way, Way], footage: Footage, flag: str
) -> tuple[Doubt, ...]:
    """For a track that was followed both ways from the frame ``at``."""
    boxes = [Box.around(each) for each in cover.series]
    doubts = []
    for way, (trajectory, end) in zip(
        (range(at - cover.first, -1, -1), range(at - cover.first, len(boxes))), ways, strict=True
    ):
        found = list(
            _oddities(
                [boxes[each] for each in way], np.take(cover.series.shares, way), trajectory.unsure, footage
            )
        )
        if end is Ending.LOST:
            found.append(
                (_LOST, range(max(len(way) - footage.frames_in(SETTINGS.doubt_seconds), 0), len(way)))
            )
        for reason, steps in found:
            indices = sorted(way[steps.start : steps.stop])
            box = enclosing([boxes[each] for each in indices if boxes[each].area] or [cover.box])
            doubts.append(
                Doubt(
                    reason + _ADVICE.get(flag, ""),
                    box,
                    range(cover.first + indices[0], cover.first + indices[-1] + 1),
                )
            )
    return tuple(sorted(doubts, key=lambda each: each.frames.start))


def _oddities(
    boxes: list[Box], areas: np.ndarray, unsure: list[int], footage: Footage
) -> Iterator[tuple[str, range]]:
    """In the order in which it was followed. The first masks are still the user's box, and so too large."""
    memory = footage.frames_in(SETTINGS.doubt_seconds, least=3)
    usual = np.array([np.median(areas[max(step - memory, 0) : step + 1]) for step in range(len(areas))])
    is_inside = np.array([each.area > 0 and not is_on_border(each, footage.shape) for each in boxes])
    centres = np.array([(each.left + each.right, each.top + each.bottom) for each in boxes]) / 2
    swerves = np.pad(np.hypot(*np.diff(centres, 2, axis=0).T), (min(2, len(boxes)), 0))
    sizes = np.sqrt(usual * np.prod(footage.shape))
    odd = {
        _SWELLS: (areas > SETTINGS.swollen * usual) & (areas > areas[0]),
        _SHRINKS: is_inside & (areas < SETTINGS.shrunk * usual) & (np.arange(len(areas)) > memory),
        _UNSURE: np.isin(np.arange(len(areas)), unsure),
        _JUMPS: is_inside & np.roll(is_inside, 1) & np.roll(is_inside, 2) & (swerves > SETTINGS.jump * sizes),
    }
    for steps in runs(closed(np.logical_or.reduce(list(odd.values()))[None], 1, memory)[0]):
        yield max(odd, key=lambda reason: odd[reason][steps].sum()), steps
