"""All the marks of one input. What a run changes is a function of that input and its plan."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np

from inpaint.core.boxes import Box
from inpaint.core.choices import Holes
from inpaint.core.values import any_channel
from inpaint.plan.fills import Fill
from inpaint.plan.marks import Doubt, Mark, MarkKind
from inpaint.plan.patterns import Pattern
from inpaint.vision.components import touching_border

if TYPE_CHECKING:  # it loads the compiler, which bad input should not wait for
    from inpaint.repair.unblend import Matte

_SOFT_EDGE = 3  # pixels


@dataclass(frozen=True, eq=False)
class Plan:
    """An ``index`` is that of a frame or a page, and a ``shape`` that picture's."""

    marks: tuple[Mark, ...] = ()
    limits: tuple[range, ...] | None = None  # if any are set, no frame outside them changes
    holes: Holes | None = None
    fills: tuple[Fill, ...] = ()  # from the editor, for a picture; no two share a pixel
    patterns: tuple[Pattern, ...] = ()  # learned from other photos, whose marks here are among the `marks`

    def allowed(self, frames: range) -> list[range]:
        """The parts of ``frames`` that lie within the limits."""
        limits = (frames,) if self.limits is None else self.limits
        parts = (range(max(frames.start, each.start), min(frames.stop, each.stop)) for each in limits)
        return [part for part in parts if part]

    def used(self, index: int) -> list[Mark]:
        if not self.allowed(range(index, index + 1)):
            return []
        starts, stops = self._spans
        return [self.marks[each] for each in np.flatnonzero((starts <= index) & (index < stops))]

    def missing(self, index: int, shape: tuple[int, ...]) -> np.ndarray:
        """What is filled: (H, W), or (H, W, C) where channels differ."""
        marks = [each for each in self.used(index) if each.kind is not MarkKind.KEEP]
        chosen = None
        if self.holes is not None:  # before they grow, which may join a hole to the border
            holes = any_channel(_filled((replace(each, dilate=0) for each in marks), index, shape))
            chosen = touching_border(holes) ^ (self.holes is Holes.INNER)
        missing = _filled(marks, index, shape, chosen)
        if (kept := self.kept(index, shape)) is not None:
            missing[kept] = False
        return missing

    def kept(self, index: int, shape: tuple[int, ...]) -> np.ndarray | None:
        """The (H, W) pixels that must not change, if there are any."""
        marks = [each for each in self.used(index) if each.kind is MarkKind.KEEP]
        return any_channel(_filled(marks, index, shape)) if marks else None

    def spared(self) -> "Plan":
        """A plan whose `missing` is what is kept and must not be copied from, with its soft edge."""
        marks = (each for each in self.marks if each.kind is MarkKind.KEEP and each.facts.get("spare"))
        return Plan(tuple(replace(each, kind=MarkKind.OBJECT, dilate=_SOFT_EDGE) for each in marks))

    def unblended(self, index: int, shape: tuple[int, ...]) -> Iterator[tuple["Matte", np.ndarray]]:
        """Each translucent mark's matte, and the pixels in its box that it takes the mark off."""
        for mark in self.used(index):
            if matte := mark.matte_in(index):
                where, kept = matte.clear & mark.covered(index, matte.box), self.kept(index, shape)
                yield matte, where if kept is None else where & ~kept[matte.box.slices]

    def stretches(self, count: int) -> list[range]:
        """The ``count`` frames, cut wherever a mask may change."""
        cuts = {end for each in self.limits or () for end in (each.start, each.stop)}
        for mark in (each for each in self.marks if each.use):
            cuts |= {mark.frames.start, mark.frames.stop, mark.matte_frames.start, mark.matte_frames.stop}
            if mark.cover:
                cuts |= {mark.cover.first + each for each in mark.cover.series.changes()}
        return [range(*ends) for ends in pairwise(sorted({0, count} | {cut for cut in cuts if cut < count}))]

    def without_mattes(self) -> "Plan":
        """The plan that fills all that this one changes."""
        return replace(self, marks=tuple(replace(each, matte=None) for each in self.marks))

    @property
    def leaves_some(self) -> bool:
        """Whether anything that is marked may be left unfilled."""
        return (
            bool(self.holes)
            or self.limits is not None
            or any(each.kind is MarkKind.KEEP for each in self.marks)
        )

    @property
    def doubts(self) -> list[tuple[Doubt, bool]]:
        """Those within the limits, each with whether its mark is used."""
        return [(each, mark.use) for mark in self.marks for each in mark.doubts if self.allowed(each.frames)]

    @cached_property
    def _spans(self) -> np.ndarray:
        """A film has thousands of captions, too many to go through for each frame."""
        ends = [(each.frames.start, each.frames.stop if each.use else 0) for each in self.marks]
        return np.array(ends, int).reshape(-1, 2).T


def joined(spans: Iterable[range]) -> tuple[range, ...]:
    """In order, and with those that meet as one."""
    merged: list[range] = []
    for span in sorted(spans, key=lambda each: each.start):
        if merged and span.start <= merged[-1].stop:
            merged[-1] = range(merged[-1].start, max(merged[-1].stop, span.stop))
        elif span:
            merged.append(span)
    return tuple(merged)


def _filled(
    marks: Iterable[Mark], index: int, shape: tuple[int, ...], chosen: np.ndarray | None = None
) -> np.ndarray:
    total = np.zeros(shape[:2], bool)
    for mark in marks:
        total = _added(total, *mark.filled(index, shape, chosen))
    return total


def _added(total: np.ndarray, place: Box, pixels: np.ndarray) -> np.ndarray:
    if pixels.ndim > total.ndim:
        total = np.repeat(total[..., None], pixels.shape[2], axis=2)
    total[place.slices] |= pixels if pixels.ndim == total.ndim else pixels[..., None]
    return total
