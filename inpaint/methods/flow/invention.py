"""The part of a hole that no frame shows: made up once, carried along, and renewed only when disturbed.

In a still scene it is never renewed. Where things move behind the hole it is dragged out of shape, so
it is made again on a key frame, and the old fill dissolves into the new. Making up detail costs as much as
dozens of frames, so a sliver, or a fill that would not last, is only smooth.
"""

from collections.abc import Callable
from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from inpaint.core.boxes import Box, overlap
from inpaint.methods.flow.blend import Future, blend, real_doubt
from inpaint.methods.flow.bridge import bridge
from inpaint.methods.flow.layers import AGE, DOUBT, HERE, LOST, FrameCutout, Propagated
from inpaint.methods.flow.quads import from_quads, to_quads
from inpaint.methods.flow.settings import FlowSettings


class Lifetime(IntEnum):
    """How long a made-up fill is likely to stay, and so how much work it is worth."""

    BRIEF = 0
    SHOT = 1
    LONG = 2  # no cut is in sight


# Fills the given (h, w) pixels of an (h, w, C) picture with no help from other frames.
Invent = Callable[[np.ndarray, np.ndarray, Lifetime], np.ndarray]


@dataclass
class _Invention:
    box: Box
    rest: float  # frames before another is made there
    difference: np.ndarray | None = None  # the old fill less the new, while that dissolves
    age: int = 0  # frames


class Inventor:
    """Completes one frame after another."""

    def __init__(self, invent: Invent, settings: FlowSettings) -> None:
        self._invent, self.settings = invent, settings
        self._recent: list[_Invention] = []

    def next_frame(self) -> None:
        for invention in self._recent:
            invention.age += 1
            if invention.age >= self.settings.dissolve - 1:
                invention.difference = None
        self._recent = [invention for invention in self._recent if invention.age < invention.rest]

    def complete(
        self, cutout: FrameCutout, past: Propagated, future: Future, reach: int, life: Lifetime
    ) -> np.ndarray:
        """The cutout's finished quads. What is made up goes into ``past``, for later frames to carry.

        ``life`` is what is left of the shot.
        """
        nearby = [each for each in self._recent if overlap(each.box, cutout.box).area]
        if cutout.back is None:  # nothing crosses a cut
            for invention in nearby:
                invention.difference = None
        lasts = life > Lifetime.BRIEF
        may_invent = cutout.surroundings is not None and (not nearby or (cutout.back is None and lasts))
        if cutout.back is not None:  # a fill that has to be renewed is soon disturbed again
            life = Lifetime.BRIEF
        elif nearby or not lasts:  # the most work is spent only after a rest
            life = Lifetime.SHOT
        has_invented = self._fill_lost(cutout, past, future, life if may_invent else None)
        picture = blend(cutout, past, future, reach, self.settings)
        if may_invent and lasts and not has_invented and (stale := self._stale(cutout, past, future)).any():
            invention = self._make_up(cutout, past, future, picture, stale, life)
            renewed = blend(cutout, past, future, reach, self.settings)
            invention.difference, picture = picture - renewed, renewed
        return self._dissolved(cutout, picture)

    def _fill_lost(
        self, cutout: FrameCutout, past: Propagated, future: Future, life: Lifetime | None
    ) -> bool:
        """Where the past shows nothing, take the future, or else make something up. Was that in detail?

        With no ``life``, it is only smooth.
        """
        lost = cutout.hole & (past.source == LOST)
        if not lost.any():
            return False
        seen, unseen = np.nonzero(lost & np.isfinite(future.age)), lost & np.isinf(future.age)
        past.picture[seen] = future.picture[seen]
        self._mark(past, seen, future.doubt[seen])
        if unseen.all() or (life is not None and self._is_much(cutout, unseen)):
            self._make_up(cutout, past, future, past.picture, unseen, life or Lifetime.BRIEF)
            return True
        if unseen.any():
            bridge(past.picture, ~unseen)
            self._mark(past, np.nonzero(unseen), 0)
        return False

    def _make_up(
        self,
        cutout: FrameCutout,
        past: Propagated,
        future: Future,
        picture: np.ndarray,
        wanted: np.ndarray,
        life: Lifetime,
    ) -> _Invention:
        # What is doubtful would mislead a fill that took it for known.
        doubtful = cutout.hole & (real_doubt(past, future, self.settings) > self.settings.trusted_doubt)
        invented = self._invent_in(cutout, from_quads(picture, cutout.channels), wanted | doubtful, life)
        past.picture[wanted] = to_quads(invented)[wanted]
        self._mark(past, np.nonzero(wanted), 0)
        rest = np.count_nonzero(wanted | doubtful) / self.settings.invention_rate
        self._recent.append(
            _Invention(cutout.box, min(max(rest, self.settings.dissolve), self.settings.longest_rest))
        )
        return self._recent[-1]

    def _invent_in(
        self, cutout: FrameCutout, values: np.ndarray, unknown: np.ndarray, life: Lifetime
    ) -> np.ndarray:
        """Fill the cutout's ``values`` from its surroundings."""
        outer, around = cutout.surroundings or (cutout.box, values)
        own, around, missing = cutout.box.within(outer).slices, around.copy(), np.zeros(outer.shape, bool)
        around[own], missing[own] = values, unknown
        return self._invent(around, missing, life)[own]

    def _mark(self, past: Propagated, where: tuple[np.ndarray, ...], doubt: np.ndarray | float) -> None:
        past.source[where] = HERE
        past.trace[..., AGE][where], past.trace[..., DOUBT][where] = self.settings.invented_age, doubt

    def _is_much(self, cutout: FrameCutout, part: np.ndarray) -> bool:
        return bool(np.count_nonzero(part) > self.settings.worth_inventing * np.count_nonzero(cutout.hole))

    def _stale(self, cutout: FrameCutout, past: Propagated, future: Future) -> np.ndarray:
        """What has nothing better to show than a made-up fill, if that is much and has been disturbed."""
        settings = self.settings
        stale = (
            cutout.hole
            & np.isinf(future.age)
            & (real_doubt(past, future, settings) > settings.hopeless_doubt)
        )
        return stale & (
            self._is_much(cutout, stale) and past.trace[stale, DOUBT].mean() > settings.stale_doubt
        )

    def _dissolved(self, cutout: FrameCutout, picture: np.ndarray) -> np.ndarray:
        for invention in self._recent:
            if invention.difference is not None and (shared := overlap(invention.box, cutout.box)).area:
                left = np.float32(1 - (invention.age + 1) / self.settings.dissolve)
                own = shared.within(cutout.box).slices
                picture[own] += (left * cutout.hole[own])[..., None] * invention.difference[
                    shared.within(invention.box).slices
                ]
        return picture
