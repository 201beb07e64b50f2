"""Marking an object by clicks, and correcting its track."""

from dataclasses import dataclass, replace
from weakref import WeakKeyDictionary

import numpy as np

from inpaint.core.boxes import Box
from inpaint.core.errors import InputError
from inpaint.core.values import any_channel
from inpaint.finders.scope import Scope
from inpaint.finders.select.finder import followed, mark_of
from inpaint.finders.select.picture import Point, PreparedPicture, Selection
from inpaint.masks.corrections import with_mark
from inpaint.methods.regions import depth_of
from inpaint.plan.marks import Cover, Mark
from inpaint.plan.plan import Plan


@dataclass(frozen=True)
class _Clicks:
    at: int  # the frame
    inside: tuple[Point, ...] = ()
    outside: tuple[Point, ...] = ()
    box: Box | None = None
    track: Cover | None = None  # that which they correct
    is_followed: bool = False


class Objects:
    """Clicks are kept by the cover that they gave, so that undoing a plan undoes them too."""

    def __init__(self) -> None:
        self._clicks: WeakKeyDictionary[Cover | None, _Clicks] = WeakKeyDictionary()
        self._prepared: dict[int, PreparedPicture] = {}  # of one frame

    def unfollowed(self, plan: Plan) -> Mark | None:
        """The last object that is marked only in the frame of its clicks."""
        clicked = (each for each in reversed(plan.marks) if each.cover in self._clicks)
        return next((each for each in clicked if not self._clicks[each.cover].is_followed), None)

    def added(self, plan: Plan, index: int, box: Box, scope: Scope) -> Plan:
        """With the object that lies under a ``box`` of one pixel, or in a larger one."""
        clicks = _Clicks(index, ((box.left, box.top),)) if box.area == 1 else _Clicks(index, box=box)
        return replace(plan, marks=(*plan.marks, self._mark(clicks, scope)))

    def corrected(self, plan: Plan, index: int, point: Point, mark: Mark, adds: bool, scope: Scope) -> Plan:
        """With the part at ``point`` added to ``mark``, or taken from it. A track is split at the frame."""
        clicks, before, after = self._clicks.get(mark.cover) if mark.cover else None, [], []
        if not clicks or clicks.is_followed or clicks.at != index:
            clicks = _Clicks(index, () if adds else (_inside(mark, index, point),), track=mark.cover)
            before, after = _during(mark, 0, index), _during(mark, index + 1, mark.frames.stop)
        if adds:
            clicks = replace(clicks, inside=(*clicks.inside, point))
        else:
            clicks = replace(clicks, outside=(*clicks.outside, point))
        return with_mark(plan, mark, *before, self._mark(clicks, scope), *after)

    def followed(self, plan: Plan, mark: Mark, scope: Scope) -> Plan:
        """A correction replaces its track on the side away from where that was begun, or else onwards."""
        clicks = self._clicks[mark.cover]
        begun = self._clicks[clicks.track].at if clicks.track in self._clicks else -1
        goes_on, goes_back = begun <= clicks.at, begun >= clicks.at or not clicks.track
        [new] = followed(scope, self._select(clicks, scope)[0], backwards=goes_back).marks
        self._clicks[new.cover] = _Clicks(clicks.at, is_followed=True)
        for old in (each for each in plan.marks if clicks.track and each.cover is clicks.track):
            if goes_on if old.frames.start > clicks.at else goes_back:
                plan = with_mark(plan, old)
        return with_mark(plan, mark, *([new] if goes_on else _during(new, 0, clicks.at + 1)))

    def _select(self, clicks: _Clicks, scope: Scope) -> tuple[Selection, PreparedPicture]:
        if clicks.at not in self._prepared:
            self._prepared = {clicks.at: PreparedPicture(scope.subject.picture(clicks.at), scope.callback)}
        prepared = self._prepared[clicks.at]
        return prepared.select(clicks.inside, clicks.outside, clicks.box), prepared

    def _mark(self, clicks: _Clicks, scope: Scope) -> Mark:
        chosen, prepared = self._select(clicks, scope)
        if not chosen.pixels.any():
            raise InputError("Found no object there. Draw a box around it.")
        mark = mark_of(chosen, prepared)
        self._clicks[mark.cover] = clicks
        return mark


def _during(mark: Mark, start: int, stop: int) -> list[Mark]:
    """Its part in those frames, if it has any."""
    frames = range(max(start, mark.frames.start), min(stop, mark.frames.stop))
    doubts = tuple(each for each in mark.doubts if each.frames.start < stop and start < each.frames.stop)
    return [replace(mark, frames=frames, doubts=doubts)] if frames else []


def _inside(mark: Mark, index: int, avoided: Point) -> Point:
    """A point deep in what the mark covers, and far from the part that is to be taken away."""
    depth = depth_of(np.pad(any_channel(mark.covered(index, mark.box)), 1))[1:-1, 1:-1]
    rows, columns = np.ogrid[mark.box.slices]
    best = int((depth * np.hypot(columns - avoided[0], rows - avoided[1])).argmax())
    return mark.box.left + best % depth.shape[1], mark.box.top + best // depth.shape[1]
