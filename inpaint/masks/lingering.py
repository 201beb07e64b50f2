"""Where the things that a plan removes still show, in the frames in which they are not removed.

A fill borrows from other frames, and would copy such a thing back. A finder has seen when its own is there.
For a box or a drawn mask, the frames on either side are compared with those in which it is removed.
In doubt a frame is not borrowed from, which costs only a little quality.
"""

from collections.abc import Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from itertools import islice
from typing import TYPE_CHECKING

import cv2
import numpy as np

from inpaint.core.boxes import overlap, whole_box
from inpaint.core.morphology import dilate
from inpaint.core.progress import Callback, Stage
from inpaint.core.values import any_channel
from inpaint.media.clip import Clip
from inpaint.plan.marks import Doubt, Mark, MarkKind
from inpaint.plan.plan import Plan, joined
from inpaint.vision.components import runs
from inpaint.vision.resample import reduced

if TYPE_CHECKING:
    from inpaint.finders.footage import View


@dataclass(frozen=True)
class _Settings:
    """An edge is measured in levels of 255 for each pixel."""

    reach: int = 36  # frames looked at on either side: further than a fill borrows
    read_through: int = 125  # frames: a seek lands as far back on average, with x264's key frames
    samples: int = 7  # frames in which the thing is known to be
    ring: int = 12  # pixels of scene around the mark
    longest_side: int = 400  # pixels; a larger box is looked at reduced
    largest: float = 0.5  # of the picture; more is a lost frame, which only other frames can mend
    sharpest: float = 97  # the percentile of the edges by which a mark and its ring are compared
    noise: float = 3  # the edges of grain
    lasting: float = 1.25  # times the ring's, for edges that all frames share to be something laid over it
    foreign: float = 2.5  # the same for a frame's own edges, which are then another caption or digit
    unchanged: float = 0.12  # share of its edges' energy that a mark may lose, and still hold the same
    overrun: int = 8  # frames after its time within which it must go, and for which it must then stay away
    fade: int = 2  # frames beyond the last in which it is plain


_SETTINGS = _Settings()
_TOO_SHORT = "What is marked seems to show here too, just outside its time."


def lingering(plan: Plan, clip: Clip, callback: Callback) -> tuple[Plan, list[Doubt]]:
    """A plan of what stays, and a doubt for each mark whose time is a little too short."""
    staying, doubts = list(plan.spared().marks), []
    keeps = [each for each in plan.marks if each.use and each.kind is MarkKind.KEEP]
    marks = [each for each in plan.marks if each.kind is not MarkKind.KEEP]
    used = [each for each in marks if each.use]
    staying += [
        replace(each, use=True, matte=None) for each in marks if not each.use and _takes_turns(each, used)
    ]
    for mark in used:
        removed = plan.allowed(mark.frames)
        if mark.kind is MarkKind.NODATA:  # `keep` and `holes` may leave it in any frame
            staying += [mark] if plan.leaves_some else []
            continue
        staying += _left_in(mark, plan, keeps, used)
        if removed == [range(len(clip))]:
            continue
        if mark.cover and (seen := mark.cover.seen):
            if removed == [seen]:
                continue
            shows = np.zeros(len(clip), bool)
            shows[seen.start : seen.stop] = True
        else:
            shows, overruns = _looked_for(mark, removed, clip, callback)
            doubts += [Doubt(_TOO_SHORT, mark.box, each) for each in overruns]
        for part in removed:
            shows[part.start : part.stop] = False
        staying += [replace(mark, frames=each, matte=None) for each in runs(shows)]
    return Plan(tuple(staying)), doubts


def _left_in(mark: Mark, plan: Plan, keeps: Sequence[Mark], used: Sequence[Mark]) -> Iterator[Mark]:
    """Where ``holes`` or ``keeps`` may leave it within its own time, and a fill could copy it from."""
    removed = plan.allowed(mark.frames)
    if plan.holes:
        yield from (replace(mark, frames=part) for part in removed)
    for keep in (each for each in keeps if overlap(each.box, mark.box).area):
        parts = plan.allowed(_shared(mark.frames, keep.frames))
        # Otherwise it is kept for all of its time, and so was marked in error and is scene.
        if parts and (parts != removed or mark.moves or _takes_turns(mark, used)):
            yield from (replace(mark, frames=part, matte=None, within=(keep.box,)) for part in parts)


def _takes_turns(mark: Mark, used: Sequence[Mark]) -> bool:
    """Whether another is removed from its place at another time, as the next caption is."""
    return any(not _shared(each.frames, mark.frames) and overlap(each.box, mark.box).area for each in used)


def _shared(one: range, other: range) -> range:
    return range(max(one.start, other.start), min(one.stop, other.stop))


def _looked_for(
    mark: Mark, removed: Sequence[range], clip: Clip, callback: Callback
) -> tuple[np.ndarray, list[range]]:
    """Whether each frame still shows it, and the frames by which it just outlasts the time ``removed``."""
    shows, reach = np.zeros(len(clip), bool), _SETTINGS.reach
    overruns: list[range] = []
    covered = any_channel(mark.covered(0, whole_box(clip.shape)))
    if covered.mean() > _SETTINGS.largest or not covered.any():
        return shows, overruns
    bounds = [0, *(end for part in removed for end in (part.start, part.stop)), len(clip)]
    for number, part in enumerate(removed):
        before, after = (
            range(part.start - 1, bounds[2 * number] - 1, -1),
            range(part.stop, bounds[2 * number + 3]),
        )
        ends = [(inside, outside) for inside, outside in ((part, before), (part[::-1], after)) if outside]
        near = [(inside[:reach], outside[:reach]) for inside, outside in ends]
        for (_, outside), signs in zip(ends, _compared(mark, covered, near, clip, callback), strict=True):
            is_there, stands_out = signs.T
            gone = _gone(is_there)
            shows[outside] = True
            if gone and stands_out[: gone.start].any():  # plain scenery also takes some frames to change
                overruns.append(range(min(outside[: gone.start]), max(outside[: gone.start]) + 1))
            if gone:
                faded = gone.start + _SETTINGS.fade if gone.start else 0
                shows[
                    outside[faded : gone.stop - _SETTINGS.fade if is_there[gone.stop :].any() else None]
                ] = False
    return shows, overruns


def _gone(is_there: np.ndarray) -> range | None:
    """The frames without it, if it goes about when its time ends. Anything else may be a poor comparison."""
    first = next(iter(runs(~is_there)), None)
    if first is None or first.start > _SETTINGS.overrun:
        return None
    return first if first.stop == len(is_there) or len(first) > _SETTINGS.overrun else None


def _compared(
    mark: Mark, covered: np.ndarray, ends: Sequence[tuple[range, range]], clip: Clip, callback: Callback
) -> Iterator[np.ndarray]:
    """An end is frames inside and outside the time. For each, `_still_shows` of those outside."""
    factor = -(-max(mark.box.shape) // _SETTINGS.longest_side)
    place = mark.box.grown(factor * _SETTINGS.ring, clip.shape)
    hole = dilate(reduced(covered[place.slices] * np.uint8(255), factor) > 0, 1)
    ends = [(inside[:: -(-len(inside) // _SETTINGS.samples)], outside) for inside, outside in ends]
    wanted = {index for end in ends for frames in end for index in frames}
    colors = {
        view.index: reduced(view.color_in(place), factor).astype(np.float16)
        for view in _views(clip, wanted, callback)
    }
    for sampled, outside in ends:
        samples = [_edges(colors[index]) for index in sampled if index in colors]
        signs = np.zeros((len(outside), 2), bool)
        for row, index in enumerate(outside):
            if samples and index in colors:
                signs[row] = _still_shows(_edges(colors[index]), samples, hole)
        yield signs


def _views(clip: Clip, wanted: set[int], callback: Callback) -> Iterator["View"]:
    """Those that are near each other are read in one go, since each start decodes from a key frame."""
    from inpaint.finders.footage import Footage

    for span in joined(range(index, index + _SETTINGS.read_through) for index in wanted):
        count = len(span) - _SETTINGS.read_through + 1
        with closing(Footage.of(clip).views(span.start)) as views:
            for done, view in enumerate(islice(views, count)):
                if view.index in wanted:
                    yield view
                callback(Stage.READING_FRAMES.at(done, count))


def _edges(colors: np.ndarray) -> np.ndarray:
    """(h, w, 6): the slope of each colour, across and down."""
    values = np.nan_to_num(colors.astype(np.float32))
    return np.dstack([cv2.Sobel(values, cv2.CV_32F, 1 - down, down, scale=1 / 8) for down in (0, 1)])


def _still_shows(edges: np.ndarray, samples: list[np.ndarray], hole: np.ndarray) -> tuple[bool, bool]:
    """Whether nothing has gone from the ``hole`` or something in it stands out, and whether the latter."""
    own = np.linalg.norm(edges, axis=2)
    along = [np.einsum("ijk,ijk->ij", edges, each) / np.maximum(own, 1e-3) for each in samples]
    shared = np.clip(np.min(along, axis=0), 0, own)
    near = cv2.dilate(own, None)[hole] + _SETTINGS.noise
    strengths = (np.linalg.norm(each[hole], axis=1) for each in samples)
    losses = [np.square(np.maximum(each - near, 0)).sum() / (np.square(each).sum() + 1) for each in strengths]
    stands_out = _stands_out(shared, hole, _SETTINGS.lasting) or _stands_out(own, hole, _SETTINGS.foreign)
    return stands_out or bool(np.median(losses) < _SETTINGS.unchanged**2), stands_out


def _stands_out(strength: np.ndarray, hole: np.ndarray, times: float) -> bool:
    around = np.percentile(strength[~hole], _SETTINGS.sharpest) if not hole.all() else 0
    return bool(np.percentile(strength[hole], _SETTINGS.sharpest) > times * around + _SETTINGS.noise)
