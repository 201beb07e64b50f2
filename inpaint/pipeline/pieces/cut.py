"""Where a clip is cut. That depends on the clip and its masks alone, so any run can use another's pieces."""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np


@dataclass(frozen=True)
class _Settings:
    # A piece's length is this times the root of the clip's. What an interruption loses grows with that
    # length, and what the seams cost with the number of pieces.
    growth: float = 6.0
    shortest: int = 100  # frames; below this the seams are most of the work
    longest: int = 1500  # frames: a minute of film
    most_unskipped: int = 8  # pieces of a clip that must be decoded from its start for each of them
    overlap: int = 24  # frames over which one piece's fill dissolves into the next's
    clean: int = 3  # undamaged frames either side of a cut, across which a fill then borrows nothing
    leeway: float = 0.25  # of a piece's length, by which a cut may move to find such frames


SETTINGS = _Settings()


@dataclass(frozen=True)
class Piece:
    frames: range  # those that it holds
    filled: range  # the same, with those around them that its fill sees or fades in over
    following: range | None  # the next piece's ``filled``, if the two overlap


def piece_count(frames: int, *, skips: bool = True) -> int:
    length = min(max(SETTINGS.growth * math.sqrt(frames), SETTINGS.shortest), SETTINGS.longest)
    count = max(1, int(frames / length) // 2 * 2)  # an odd one would leave a worker of two idle
    return count if skips else min(count, SETTINGS.most_unskipped)


def cut(damaged: np.ndarray, length: int) -> list[Piece]:
    """Pieces of about ``length`` frames, given for each frame whether anything is missing in it."""
    count, leeway = len(damaged), int(SETTINGS.leeway * length)
    is_clean = (
        np.convolve(damaged, np.ones(2 * SETTINGS.clean))[SETTINGS.clean - 1 :] == 0
    )  # before each frame
    starts = [0]
    for usual in range(length, count - length // 2, length):
        nearby = sorted(range(usual - leeway, usual + leeway + 1), key=lambda index: abs(index - usual))
        starts.append(next((index for index in nearby if is_clean[index]), usual))
    parts = [range(*ends) for ends in pairwise([*starts, count])]
    filled = [
        range(part.start - (0 if is_clean[part.start] else min(SETTINGS.overlap, len(before))), part.stop)
        for before, part in pairwise([range(0), *parts])
    ]
    return [
        Piece(part, own, after if after and after.start < part.stop else None)
        for part, own, after in zip(parts, filled, [*filled[1:], None], strict=True)
    ]


def cut_span(span: range, damaged: np.ndarray, length: int) -> list[Piece]:
    """`cut`, for a ``span`` of the clip. Its first and last fills also see the frames next to it."""

    def placed(part: range, margin: int = SETTINGS.clean) -> range:
        start = span.start + part.start - (margin if part.start == 0 else 0)
        stop = span.start + part.stop + (margin if part.stop == len(span) else 0)
        return range(max(start, 0), min(stop, len(damaged)))

    return [
        Piece(placed(piece.frames, 0), placed(piece.filled), piece.following and placed(piece.following))
        for piece in cut(damaged[span.start : span.stop], length)
    ]
