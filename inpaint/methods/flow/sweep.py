"""Filling the holes of a whole clip from its past and its future, a bounded stretch at a time.

The past is one propagator that runs through the clip without a break, so a fill that had to be invented
stays the same however long the clip is. The future is looked at only some way ahead, and is faded in
as it comes within reach, so the place where one stretch ends cannot be seen.
"""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from inpaint.methods.flow.blend import Future, real_doubt
from inpaint.methods.flow.invention import Invent, Inventor, Lifetime
from inpaint.methods.flow.layers import FrameCutout, Propagator
from inpaint.methods.flow.quads import from_quads
from inpaint.methods.flow.settings import FlowSettings

_PIXELS_HELD = 9_000_000  # in the waiting cutouts, at about 40 bytes each; large holes shorten the reach


class FilledCutout(NamedTuple):
    cutout: FrameCutout
    values: np.ndarray  # (h, w, C)
    doubt: np.ndarray | None  # (h, w), in a cutout with strokes; infinite where no frame showed the place


def sweep(
    frames: Iterable[list[FrameCutout]], settings: FlowSettings, invent: Invent
) -> Iterator[list[FilledCutout]]:
    """Yield each frame's cutouts with their holes filled."""
    past, inventor = Propagator(settings), Inventor(invent, settings)
    for stretch, count in _stretches(frames, settings.reach):
        reach = len(stretch) - count if count < len(stretch) else settings.reach
        futures = _from_the_future(stretch, count, settings)
        for _ in range(count):
            life = _life(stretch, settings.lasting)
            yield _fill_frame(stretch.pop(0), futures.pop(), past, inventor, reach, life)


def _life(stretch: list[list[FrameCutout]], lasting: int) -> Lifetime:
    """What is left of the shot at the first frame of ``stretch``."""
    for index, cutouts in enumerate(stretch[1:], 1):
        if any(cutout.linked and cutout.back is None for cutout in cutouts):
            return Lifetime.SHOT if index >= lasting else Lifetime.BRIEF
    return Lifetime.LONG


def _stretches(
    frames: Iterable[list[FrameCutout]], reach: int
) -> Iterator[tuple[list[list[FrameCutout]], int]]:
    """Yield the waiting frames again and again, with the number that the caller is to take off the front."""
    waiting: list[list[FrameCutout]] = []
    for cutouts in frames:
        waiting.append(cutouts)
        if not any(cutout.hole.any() for cutout in cutouts):  # the frames before it need none after it
            yield waiting, len(waiting)
        elif len(waiting) >= 2 * reach:
            yield waiting, reach  # more at once would hold more memory, fewer repeat more work
        elif len(waiting) > 3 and _area(waiting) > _PIXELS_HELD:
            yield waiting, max(len(waiting) // 3, len(waiting) - reach)
    yield waiting, len(waiting)


def _area(frames: list[list[FrameCutout]]) -> int:
    """A pixel of the surroundings takes a third of the memory."""
    cutouts = [cutout for each in frames for cutout in each]
    around = sum(cutout.surroundings.box.area for cutout in cutouts if cutout.surroundings)
    return sum(cutout.box.area for cutout in cutouts) + around // 3


def _ends_shot(cutouts: list[FrameCutout]) -> bool:
    """Whether nothing in later frames can reach these."""
    return all(cutout.ahead is None for cutout in cutouts)


def _from_the_future(
    stretch: list[list[FrameCutout]], count: int, settings: FlowSettings
) -> list[list[Future]]:
    """What later frames show in the holes of the first ``count`` frames, the last of them first."""
    propagator, futures = Propagator(settings), []
    cuts = (index for index in range(count, len(stretch)) if _ends_shot(stretch[index - 1]))
    for index in reversed(range(next(cuts, len(stretch)))):
        cutouts = [cutout for cutout in stretch[index] if cutout.linked]
        layers = [propagator.carry(cutout, cutout.ahead) for cutout in cutouts]
        if index < count:
            futures.append([Future.of(layer) for layer in layers])
        propagator.keep(layers)
    return futures


def _fill_frame(
    cutouts: list[FrameCutout],
    futures: list[Future],
    past: Propagator,
    inventor: Inventor,
    reach: int,
    life: Lifetime,
) -> list[FilledCutout]:
    layers = [past.carry(cutout, cutout.back) for cutout in cutouts if cutout.linked]
    sources = zip(layers, futures, strict=True)

    def fill(cutout: FrameCutout) -> FilledCutout:
        if not cutout.linked:
            return FilledCutout(cutout, from_quads(cutout.pixels, cutout.channels), None)
        layer, future = next(sources)
        values = from_quads(inventor.complete(cutout, layer, future, reach, life), cutout.channels)
        return FilledCutout(cutout, values, cutout.strokes and real_doubt(layer, future, inventor.settings))

    filled = [fill(cutout) for cutout in cutouts]
    past.keep(layers)
    inventor.next_frame()
    return filled
