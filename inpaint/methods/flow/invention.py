"""The part of a hole that no frame shows: made up once, carried along, and renewed only when disturbed.

In a still scene it is never renewed. Where things move behind the hole it is dragged out of shape, so
it is made again on a key frame, and the old fill dissolves into the new.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from inpaint.core.boxes import Box, overlap
from inpaint.methods.flow.blend import Future, blend
from inpaint.methods.flow.layers import AGE, DOUBT, HERE, LOST, SOURCE, Layer, Piece
from inpaint.methods.flow.settings import FlowSettings

# Fills the given (h, w) pixels of a piece's picture with no help from other frames.
Invent = Callable[[Piece, np.ndarray, np.ndarray], np.ndarray]


@dataclass
class _Dissolve:
    box: Box
    difference: np.ndarray  # the old fill less the new
    frames_left: int


class Inventor:
    """Completes one frame after another."""

    def __init__(self, invent: Invent, settings: FlowSettings) -> None:
        self._invent, self._settings = invent, settings
        self._dissolves: list[_Dissolve] = []

    def next_frame(self) -> None:
        for dissolve in self._dissolves:
            dissolve.frames_left -= 1
        self._dissolves = [dissolve for dissolve in self._dissolves if dissolve.frames_left]

    def complete(self, piece: Piece, past: Layer, future: Future, reach: int) -> np.ndarray:
        """The piece's finished picture. What is made up goes into ``past``, for later frames to carry."""
        self._fill_lost(piece, past, future)
        picture = blend(piece, past, future, reach, self._settings)
        if piece.is_key and piece.back is not None and (stale := self._stale(piece, past, future)).any():
            self._make_up(piece, past, picture, stale, self._doubtful(piece, past, future))
            renewed = blend(piece, past, future, reach, self._settings)
            self._dissolves.append(_Dissolve(piece.box, picture - renewed, self._settings.dissolve - 1))
            picture = renewed
        return self._dissolved(piece, picture)

    def _fill_lost(self, piece: Piece, past: Layer, future: Future) -> None:
        """Where the past shows nothing, take the future, or else make something up."""
        lost = piece.hole & (past.trace[..., SOURCE] == LOST)
        if not lost.any():
            return
        past.picture[lost] = future.picture[lost]
        self._mark(past, lost, future.doubt[lost])
        unseen = lost & np.isinf(future.age)
        if unseen.any():
            self._make_up(piece, past, past.picture, unseen, self._doubtful(piece, past, future))

    def _make_up(
        self, piece: Piece, past: Layer, picture: np.ndarray, wanted: np.ndarray, doubtful: np.ndarray
    ) -> None:
        past.picture[wanted] = self._invent(piece, picture, wanted | doubtful)[wanted]
        self._mark(past, wanted, 0)

    def _mark(self, past: Layer, where: np.ndarray, doubt: np.ndarray | float) -> None:
        trace = past.trace
        trace[where, SOURCE], trace[where, AGE], trace[where, DOUBT] = (
            HERE,
            self._settings.invented_age,
            doubt,
        )

    def _real_doubt(self, past: Layer, future: Future) -> np.ndarray:
        """The least doubt of anything really seen, and infinity where nothing was."""
        behind = np.where(
            past.trace[..., AGE] < self._settings.invented_age / 2, past.trace[..., DOUBT], np.inf
        )
        return np.minimum(behind, np.where(np.isinf(future.age), np.inf, future.doubt))

    def _doubtful(self, piece: Piece, past: Layer, future: Future) -> np.ndarray:
        """What would mislead a fill that took it for known."""
        return piece.hole & (self._real_doubt(past, future) > self._settings.trusted_doubt)

    def _stale(self, piece: Piece, past: Layer, future: Future) -> np.ndarray:
        """What has nothing better to show than a made-up fill, if that is much and has been disturbed."""
        settings = self._settings
        stale = piece.hole & np.isinf(future.age) & (self._real_doubt(past, future) > settings.hopeless_doubt)
        is_much = np.count_nonzero(stale) > settings.stale_share * np.count_nonzero(piece.hole)
        return stale & (is_much and past.trace[stale, DOUBT].mean() > settings.stale_doubt)

    def _dissolved(self, piece: Piece, picture: np.ndarray) -> np.ndarray:
        for dissolve in list(self._dissolves):
            shared = overlap(dissolve.box, piece.box)
            if shared.area and piece.back is None:  # nothing crosses a cut
                self._dissolves = [other for other in self._dissolves if other is not dissolve]
            elif shared.area:
                weight = piece.hole[shared.within(piece.box).slices] * np.float32(
                    dissolve.frames_left / self._settings.dissolve
                )
                picture[shared.within(piece.box).slices] += (
                    weight[..., None] * dissolve.difference[shared.within(dissolve.box).slices]
                )
        return picture
