"""A picture's repair that follows a changing plan.

What is shown is a function of the picture and the plan, which holds the fills. A change of the marks puts
some of those out of date, and only they are made again, as a repair of the whole mask would make them.
"""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from inpaint.core.boxes import Box, whole_box
from inpaint.core.options import Options
from inpaint.core.progress import Callback
from inpaint.core.values import any_channel
from inpaint.media.picture import Still
from inpaint.media.subject import Subject
from inpaint.methods.picture import reach_of
from inpaint.plan.fills import Fill, Standing
from inpaint.plan.plan import Plan
from inpaint.plan.retouches import retouches_of
from inpaint.repair.picture import fill_part, retouch_still
from inpaint.repair.retouch import Retouch
from inpaint.repair.unusable import avoid_nodata
from inpaint.vision.components import touching

Filling = Callable[[Callback], Plan]  # it shares nothing that changes, so it may run on another thread

_KEPT = (Standing.CHOSEN, Standing.RETRIED)


@dataclass(frozen=True)
class _Marked:
    """What a plan's marks come to, before any fill."""

    plan: Plan
    missing: np.ndarray  # (H, W)
    still: Still  # with what is translucent taken off
    retouched: np.ndarray  # the (H, W) pixels in which that differs from the input
    after: tuple[Retouch, ...]


class StepwiseRepair:
    """``still`` shows ``plan``, whose last fill is the one that the user asked for last."""

    def __init__(self, subject: Subject, options: Options) -> None:
        self._subject, self._options, self._tries = subject, options, 0
        self.original = original = subject.picture(0).still
        self.still, self.plan = replace(original, pixels=original.pixels.copy()), Plan()
        self._standings = np.zeros(original.pixels.shape[:2], np.uint8)  # 0 where there is no fill
        nothing = np.zeros(self._standings.shape, bool)
        self._marked = self._latest = _Marked(self.plan, nothing, original, nothing, ())
        self.is_waiting = False  # whether some of what is missing has no fill yet

    @property
    def missing(self) -> np.ndarray:
        return self._marked.missing

    def waiting(self, box: Box) -> np.ndarray:
        return self.missing[box.slices] & (self._standings[box.slices] == 0)

    def marked(self, box: Box) -> np.ndarray:
        return self.missing[box.slices] | self._marked.retouched[box.slices]

    def changed(self) -> np.ndarray:
        """The (H, W) pixels of ``still`` that are not the input's."""
        return (self._standings > 0) | self._marked.retouched

    def show(self, plan: Plan) -> list[Box]:
        """Return boxes around all that looks different."""
        old, new, before = set(self.plan.fills), set(plan.fills), self._marked
        self.plan, self._marked = plan, self._marked_by(plan)
        base, boxes = (
            self._marked.still,
            [Box.around(before.missing ^ self.missing)] if before is not self._marked else [],
        )
        places = np.concatenate([np.zeros(0, int), *(each.places for each in old ^ new)])
        at = self._at(places)
        colors, was_filled = self.still.color[at], self._standings[at] > 0
        self.still.color[at], self._standings[at] = base.color[at], 0
        if base is not before.still:
            self.still.pixels[:], old, boxes = base.pixels, set(), [whole_box(self.missing.shape)]
        for fill in new - old:
            self.still.color[self._at(fill.places)] = fill.colors
            self._standings.put(fill.places, fill.standing)
        differs = (colors != self.still.color[at]).any(axis=tuple(range(1, colors.ndim)))
        rows, columns = self._at(places[differs | (was_filled != (self._standings[at] > 0))])
        if len(rows):
            boxes.append(
                Box(int(rows.min()), int(columns.min()), int(rows.max()) + 1, int(columns.max()) + 1)
            )
        self.is_waiting = bool(np.count_nonzero(self.missing) > sum(len(each.places) for each in plan.fills))
        return [each for each in boxes if each.area]

    def trimmed(self, plan: Plan) -> Plan:
        """``plan`` without the fills of pixels that it does not mark."""
        return replace(plan, fills=tuple(_restated(plan.fills, ~self._marked_by(plan).missing, None)))

    def remarked(self, plan: Plan) -> Plan:
        """``plan`` is the one shown but for its marks. Say in it which fills those put out of date."""
        if not plan.fills:
            return plan
        old, new, fills = self._marked, self._marked_by(plan), self.trimmed(plan).fills
        changed = (old.missing ^ new.missing) | (old.retouched ^ new.retouched)
        if changed.any():
            near, far = reach_of(changed, new.missing & ~self._with(*_KEPT))
            fills = tuple(_restated(fills, far, Standing.STALE, (Standing.FILLED,)))
            fills = tuple(_restated(fills, near, Standing.TOUCHED))
        return replace(plan, fills=fills)

    def retried(self, pixels: np.ndarray) -> Plan:
        """The plan that asks for another fill of the (H, W) ``pixels``, and keeps the rest of their holes."""
        holes = touching(self.missing, pixels) & ~self._with(Standing.RETRIED)
        fills = _restated(_restated(self.plan.fills, holes, Standing.CHOSEN), pixels, Standing.RETRIED)
        return replace(self.plan, fills=tuple(fills))

    def as_shown(self) -> Plan:
        """The plan in which no fill is to be made again."""
        fills = (
            replace(each, standing=Standing.CHOSEN if each.standing in _KEPT else Standing.FILLED)
            for each in self.plan.fills
        )
        return replace(self.plan, fills=tuple(fills))

    def due(self, *, fills_waiting: bool) -> Standing | None:
        """What is to be filled next. ``TOUCHED`` stands for the pixels that have no fill yet, too."""
        standings = {each.standing for each in self.plan.fills}
        if Standing.RETRIED in standings:
            return Standing.RETRIED
        if self.is_waiting:
            return Standing.TOUCHED if fills_waiting else None
        return min(standings & {Standing.TOUCHED, Standing.STALE}, default=None)

    def filling(self, due: Standing) -> Filling:
        """Another try starts from the picture as it is shown. Other fills see only the chosen ones."""
        plan, marked, options, only = self.plan, self._marked, self._options, self._with(due)
        waiting = self.waiting(whole_box(only.shape))
        if due is Standing.RETRIED:
            self._tries += 1
            options, missing = replace(options, seed=options.seed + self._tries), only | waiting
            seen, standing = plan.fills, Standing.CHOSEN
        else:
            only, missing = only | waiting, marked.missing & ~self._with(Standing.CHOSEN)
            seen = tuple(each for each in plan.fills if each.standing is Standing.CHOSEN)
            standing = Standing.FILLED

        def fill(callback: Callback) -> Plan:
            still = replace(marked.still, pixels=marked.still.pixels.copy()) if seen else marked.still
            for each in seen:
                still.color[self._at(each.places)] = each.colors
            if (spared := plan.spared()).marks:
                still = replace(still, spared=any_channel(spared.missing(0, still.color.shape)))
            colors = fill_part(still, missing, only, options, callback)
            avoid_nodata(colors, only, still.nodata)
            if marked.after:
                colors = retouch_still(still.with_color(colors), only, 0, only, marked.after)[0].color
            places = np.flatnonzero(only)
            made = Fill(places, colors[self._at(places)], standing)
            others = [each for each in plan.fills if each.standing is not due]
            return replace(plan, fills=(made, *others) if due is Standing.STALE else (*others, made))

        return fill

    def _marked_by(self, plan: Plan) -> _Marked:
        if plan.marks is not self._latest.plan.marks:
            plan, still = replace(plan, fills=()), self.original
            missing = any_channel(plan.missing(0, still.color.shape))
            retouches = retouches_of(plan, self._subject, exact=self._options.lossless)
            retouched = retouch_still(still, missing, 0, np.zeros_like(missing), retouches.before)
            self._latest = _Marked(plan, missing, *retouched, retouches.after)
        return self._latest

    def _with(self, *standings: Standing) -> np.ndarray:
        pixels = np.zeros(self._standings.shape, bool)
        for fill in (each for each in self.plan.fills if each.standing in standings):
            pixels.put(fill.places, True)
        return pixels

    def _at(self, places: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return np.divmod(places, self.original.pixels.shape[1])


def _restated(
    fills: Iterable[Fill], pixels: np.ndarray, standing: Standing | None, among: Iterable[Standing] = Standing
) -> Iterator[Fill]:
    """The ``fills`` with another standing at the (H, W) ``pixels``, or without those if there is none."""
    for fill in fills:
        if fill.standing not in among or not (inside := pixels.take(fill.places)).any():
            yield fill
            continue
        if not inside.all():
            yield fill.part(~inside)
        if standing:
            yield fill.part(inside, standing)
