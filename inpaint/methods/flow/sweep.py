"""Filling the holes of a whole clip from its past and its future, a bounded stretch at a time.

The past is one carrier that runs through the clip without a break, so a fill that had to be invented
stays the same however long the clip is. The future is looked at only some way ahead, and is faded in
as it comes within reach, so the place where one stretch ends cannot be seen.
"""

from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

import numpy as np

from inpaint.jit import kernel
from inpaint.methods.flow.layers import AGE, DOUBT, HERE, LOST, SOURCE, Carrier, Layer, Piece
from inpaint.methods.flow.settings import FlowSettings

# Fills the (h, w) unseen pixels of a piece's picture with no help from other frames.
Invent = Callable[[Piece, np.ndarray, np.ndarray], np.ndarray]

_PIXELS_HELD = 12_000_000  # in the waiting pieces, at about 50 bytes each; large holes shorten the reach


class _Future(NamedTuple):
    picture: np.ndarray
    history: np.ndarray  # (h, w, 2): the trace's AGE and DOUBT; the age is infinite where nothing was found


def sweep(
    frames: Iterable[list[Piece]], settings: FlowSettings, invent: Invent
) -> Iterator[list[np.ndarray]]:
    """For each frame's pieces, yield their pictures with the holes filled."""
    past = Carrier(settings)
    for stretch, count in _stretches(frames, settings.reach):
        reach = len(stretch) - count if count < len(stretch) else settings.reach
        futures = _from_the_future(stretch, count, settings)
        for pieces in stretch[:count]:
            yield _fill_frame(pieces, futures.pop(), past, reach, settings, invent)


def _stretches(frames: Iterable[list[Piece]], reach: int) -> Iterator[tuple[list[list[Piece]], int]]:
    """Yield overlapping runs of frames, each with the number at its start that are to be filled now."""
    waiting: list[list[Piece]] = []
    for pieces in frames:
        waiting.append(pieces)
        if not any(piece.hole.any() for piece in pieces):  # nothing behind it is needed by those before
            yield waiting, len(waiting)
            waiting = []
        elif len(waiting) >= 2 * reach or (len(waiting) > 3 and _area(waiting) > _PIXELS_HELD):
            yield waiting, len(waiting) // 2
            waiting = waiting[len(waiting) // 2 :]
    yield waiting, len(waiting)


def _area(frames: list[list[Piece]]) -> int:
    return sum(piece.box.area for pieces in frames for piece in pieces)


def _from_the_future(stretch: list[list[Piece]], count: int, settings: FlowSettings) -> list[list[_Future]]:
    """What later frames show in the holes of the first ``count`` frames, the last of them first."""
    carrier, futures = Carrier(settings), []
    for index in reversed(range(len(stretch))):
        pieces = [piece for piece in stretch[index] if piece.linked]
        layers = [carrier.carry(piece, piece.ahead) for piece in pieces]
        if index < count:
            futures.append([_Future(layer.picture, _history(layer.trace)) for layer in layers])
        carrier.keep(layers)
    return futures


def _history(trace: np.ndarray) -> np.ndarray:
    return np.dstack([np.where(trace[..., SOURCE] == LOST, np.inf, trace[..., AGE]), trace[..., DOUBT]])


def _fill_frame(
    pieces: list[Piece],
    futures: list[_Future],
    past: Carrier,
    reach: int,
    settings: FlowSettings,
    invent: Invent,
) -> list[np.ndarray]:
    pictures, layers, ahead = [], [], iter(futures)
    for piece in pieces:
        picture = piece.pixels
        if piece.linked:
            layer, future = past.carry(piece, piece.back), next(ahead)
            _complete(piece, layer, future, settings, invent)
            picture = piece.pixels.copy()
            weights = settings.step_doubt, settings.spatial, float(reach), float(min(settings.fade, reach))
            _blend(layer.picture, layer.trace, *future, piece.hole, *weights, picture)
            layers.append(layer)
        pictures.append(picture)
    past.keep(layers)
    return pictures


def _complete(piece: Piece, layer: Layer, future: _Future, settings: FlowSettings, invent: Invent) -> None:
    """Where the past shows nothing, take the future, or else invent. Later frames then carry that."""
    lost = piece.hole & (layer.trace[..., SOURCE] == LOST)
    if not lost.any():
        return
    layer.picture[lost] = future.picture[lost]
    layer.trace[lost, SOURCE], layer.trace[lost, AGE] = HERE, settings.invented_age
    layer.trace[lost, DOUBT] = future.history[lost, 1]
    unseen = lost & np.isinf(future.history[..., 0])
    if unseen.any():
        layer.picture[unseen] = invent(piece, layer.picture, unseen)[unseen]


@kernel
def _blend(
    past: np.ndarray,
    trace: np.ndarray,
    future: np.ndarray,
    history: np.ndarray,
    hole: np.ndarray,
    step_doubt: float,
    smooth_doubt: float,
    reach: float,
    fade: float,
    picture: np.ndarray,
) -> None:
    """Mix past, future and the smooth fill in ``picture``, each in inverse proportion to its doubt."""
    for y in range(hole.shape[0]):
        for x in range(hole.shape[1]):
            if not hole[y, x]:
                continue
            share, doubt = 0.0, trace[y, x, DOUBT]
            if history[y, x, 0] < reach:
                behind = trace[y, x, DOUBT] + step_doubt * trace[y, x, AGE]
                ahead = history[y, x, 1] + step_doubt * history[y, x, 0]
                presence = min((reach - history[y, x, 0]) / fade, 1.0)
                share = presence * behind / (behind + ahead)
                doubt -= presence * max(doubt - history[y, x, 1], 0)
            smooth = doubt / (doubt + smooth_doubt)
            for k in range(picture.shape[2]):
                carried = past[y, x, k] + share * (future[y, x, k] - past[y, x, k])
                picture[y, x, k] = carried + smooth * (picture[y, x, k] - carried)
