"""Filling the holes of a whole clip from its past and its future, a bounded stretch at a time.

The past is one carrier that runs through the clip without a break, so a fill that had to be invented
stays the same however long the clip is. The future is looked at only some way ahead, and is faded in
as it comes within reach, so the place where one stretch ends cannot be seen.
"""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from inpaint.methods.flow.blend import Future, real_doubt
from inpaint.methods.flow.invention import Invent, Inventor, Life
from inpaint.methods.flow.layers import Carrier, Piece
from inpaint.methods.flow.quads import from_quads
from inpaint.methods.flow.settings import FlowSettings

_PIXELS_HELD = 9_000_000  # in the waiting pieces, at about 40 bytes each; large holes shorten the reach


class FilledPiece(NamedTuple):
    piece: Piece
    values: np.ndarray  # (h, w, C)
    doubt: np.ndarray | None  # (h, w), in a piece with strokes; infinite where no frame showed the place


def sweep(
    frames: Iterable[list[Piece]], settings: FlowSettings, invent: Invent
) -> Iterator[list[FilledPiece]]:
    """Yield each frame's pieces with their holes filled."""
    past, inventor = Carrier(settings), Inventor(invent, settings)
    for stretch, count in _stretches(frames, settings.reach):
        reach = len(stretch) - count if count < len(stretch) else settings.reach
        futures = _from_the_future(stretch, count, settings)
        for _ in range(count):
            life = _life(stretch, settings.lasting)
            yield _fill_frame(stretch.pop(0), futures.pop(), past, inventor, reach, life)


def _life(stretch: list[list[Piece]], lasting: int) -> Life:
    """What is left of the shot at the first frame of ``stretch``."""
    for index, pieces in enumerate(stretch[1:], 1):
        if any(piece.linked and piece.back is None for piece in pieces):
            return Life.SHOT if index >= lasting else Life.BRIEF
    return Life.LONG


def _stretches(frames: Iterable[list[Piece]], reach: int) -> Iterator[tuple[list[list[Piece]], int]]:
    """Yield the waiting frames again and again, with the number that the caller is to take off the front."""
    waiting: list[list[Piece]] = []
    for pieces in frames:
        waiting.append(pieces)
        if not any(piece.hole.any() for piece in pieces):  # the frames before it need none after it
            yield waiting, len(waiting)
        elif len(waiting) >= 2 * reach:
            yield waiting, reach  # more at once would hold more memory, fewer repeat more work
        elif len(waiting) > 3 and _area(waiting) > _PIXELS_HELD:
            yield waiting, max(len(waiting) // 3, len(waiting) - reach)
    yield waiting, len(waiting)


def _area(frames: list[list[Piece]]) -> int:
    """A pixel of the surroundings takes a third of the memory."""
    pieces = [piece for each in frames for piece in each]
    around = sum(piece.surroundings.box.area for piece in pieces if piece.surroundings)
    return sum(piece.box.area for piece in pieces) + around // 3


def _ends_shot(pieces: list[Piece]) -> bool:
    """Whether nothing in later frames can reach these."""
    return all(piece.ahead is None for piece in pieces)


def _from_the_future(stretch: list[list[Piece]], count: int, settings: FlowSettings) -> list[list[Future]]:
    """What later frames show in the holes of the first ``count`` frames, the last of them first."""
    carrier, futures = Carrier(settings), []
    cuts = (index for index in range(count, len(stretch)) if _ends_shot(stretch[index - 1]))
    for index in reversed(range(next(cuts, len(stretch)))):
        pieces = [piece for piece in stretch[index] if piece.linked]
        layers = [carrier.carry(piece, piece.ahead) for piece in pieces]
        if index < count:
            futures.append([Future.of(layer) for layer in layers])
        carrier.keep(layers)
    return futures


def _fill_frame(
    pieces: list[Piece], futures: list[Future], past: Carrier, inventor: Inventor, reach: int, life: Life
) -> list[FilledPiece]:
    layers = [past.carry(piece, piece.back) for piece in pieces if piece.linked]
    sources = zip(layers, futures, strict=True)

    def fill(piece: Piece) -> FilledPiece:
        if not piece.linked:
            return FilledPiece(piece, from_quads(piece.pixels, piece.channels), None)
        layer, future = next(sources)
        values = from_quads(inventor.complete(piece, layer, future, reach, life), piece.channels)
        return FilledPiece(piece, values, piece.strokes and real_doubt(layer, future, inventor.settings))

    filled = [fill(piece) for piece in pieces]
    past.keep(layers)
    inventor.next_frame()
    return filled
