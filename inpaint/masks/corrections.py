"""What a brush, an eraser and a click do to a plan. ``index`` is the frame on which they are used."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from inpaint.core.boxes import Box, enclosing, overlap, whole_box
from inpaint.core.values import any_channel
from inpaint.masks.shapes import Shape
from inpaint.plan.marks import Cover, Mark, MarkKind
from inpaint.plan.plan import Plan

_DRAWN = (MarkKind.BOX, MarkKind.MASK)


def with_mark(plan: Plan, old: Mark, *new: Mark) -> Plan:
    """The ``new`` marks take the place of the ``old``."""
    return replace(
        plan, marks=tuple(mark for each in plan.marks for mark in (new if each is old else [each]))
    )


def painted(plan: Plan, stroke: Shape, index: int, count: int, shape: tuple[int, ...]) -> Plan:
    """A stroke that meets an earlier one joins it, and so shares its time. Any other is for all frames."""
    pixels, used = stroke.pixels(shape), plan.used(index)
    if not (box := Box.around(pixels)).area:
        return plan
    for mark in used:
        if mark.kind is MarkKind.KEEP and _is_plain(mark) and _meets(mark, pixels, box, index):
            plan = with_mark(plan, mark, *_without(mark, pixels, index))
    if stroke.width is None:
        return replace(plan, marks=(*plan.marks, Mark(MarkKind.BOX, box, range(count))))
    for mark in reversed(used):
        if (
            mark.kind is MarkKind.MASK
            and _is_plain(mark)
            and not mark.facts
            and _meets(mark, pixels, box, index)
        ):
            box = enclosing([box, mark.box])
            cover = Cover.fixed(pixels[box.slices] | mark.covered(index, box), box)
            return with_mark(plan, mark, replace(mark, box=cover.box, cover=cover))
    cover = Cover.fixed(pixels[box.slices], box)
    return replace(plan, marks=(*plan.marks, Mark(MarkKind.MASK, box, range(count), cover)))


def erased(plan: Plan, stroke: Shape, index: int, shape: tuple[int, ...]) -> Plan:
    """What was drawn loses those pixels. A find stays whole, and gains a mark that keeps them.

    That mark lasts as long as the find, or for this one frame if the find moves.
    """
    pixels = stroke.pixels(shape)
    box = Box.around(pixels)
    met = [
        each
        for each in plan.used(index)
        if each.kind is not MarkKind.KEEP and _meets(each, pixels, box, index)
    ]
    for mark in met:
        if mark.kind in _DRAWN and _is_plain(mark):
            plan = with_mark(plan, mark, *_without(mark, pixels, index))
    finds = [each for each in met if not (each.kind in _DRAWN and _is_plain(each))]
    if not finds or not (pixels := pixels & marked(plan, index, shape)).any():
        return plan
    spans = [range(index, index + 1) if each.moves else each.frames for each in finds]
    frames = range(min(each.start for each in spans), max(each.stop for each in spans))
    cover = Cover.fixed(pixels, whole_box(shape))
    return replace(plan, marks=(*plan.marks, Mark(MarkKind.KEEP, cover.box, frames, cover)))


def marked(plan: Plan, index: int, shape: tuple[int, ...]) -> np.ndarray:
    """The (H, W) pixels that are filled or un-blended."""
    present = Plan(tuple(plan.used(index)), holes=plan.holes)
    return any_channel(present.without_mattes().missing(index, shape))


def mark_at(plan: Plan, point: Box, index: int) -> Mark | None:
    """The mark, used or not, that covers a pixel. Failing that, the smallest that lies around it."""
    choices: list[tuple[bool, int, int, Mark]] = []
    for mark in plan.marks:
        if index in mark.frames and mark.kind is not MarkKind.KEEP and overlap(mark.box, point).area:
            now = Box.around(any_channel(mark.covered(index, mark.box))).moved(*mark.box[:2])
            if overlap(now, point).area:
                choices.append((not mark.covered(index, point).any(), now.area, len(choices), mark))
    return min(choices)[-1] if choices else None


def _is_plain(mark: Mark) -> bool:
    """Whether one flat mask says all about its pixels."""
    return not (mark.dilate or mark.moves or (mark.cover and len(mark.cover.series.shape) > 2))


def _meets(mark: Mark, pixels: np.ndarray, box: Box, index: int) -> bool:
    """``box`` lies around the (H, W) ``pixels``."""
    if not overlap(mark.box.grown(mark.dilate, pixels.shape), box).area:
        return False
    place, own = replace(mark, matte=None).filled(index, pixels.shape, None)
    return bool((any_channel(own) & pixels[place.slices]).any())


def _without(mark: Mark, pixels: np.ndarray, index: int) -> Iterator[Mark]:
    """What is left of it, if anything."""
    if (left := mark.covered(index, mark.box) & ~pixels[mark.box.slices]).any():
        cover = Cover.fixed(left, mark.box)
        yield replace(mark, box=cover.box, cover=cover)
