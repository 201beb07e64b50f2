"""Repairing a clip's frames as they go by.

The clip is decoded twice, side by side. The first reading runs ahead and gives up only the boxes around
the damage. The second takes the repairs, so whole frames never wait in memory.
"""

from collections import deque
from collections.abc import Generator, Iterable, Iterator
from contextlib import closing

import numpy as np

from inpaint.core.values import any_channel
from inpaint.media.clip.frame import Frame
from inpaint.methods.stream.filler import DamagedFrame, Stream
from inpaint.pipeline.clip.plan import Plan

# Scattered loss taints nearly every pixel, and those are then still the best there is.
_MOST_TAINTED = 2.0  # times the damage
_MOST_GIVEN_UP = 0.3  # share of what is known


def repaired_frames(plan: Plan, stream: Stream) -> Generator[tuple[Frame, np.ndarray], None, None]:
    """Yield each frame, filled, with what was missing in it."""
    waiting: deque[tuple[np.ndarray, tuple[int, ...]]] = deque()

    def noted(pairs: Iterable[tuple[Frame, np.ndarray]]) -> Iterator[tuple[Frame, np.ndarray]]:
        for frame, missing in pairs:
            waiting.append((np.packbits(missing), missing.shape))
            yield frame, missing

    with closing(plan.clip.frames()) as ahead, closing(plan.clip.frames()) as behind:
        repairs = stream.fill(damaged_frames(noted(plan.masks.paired(ahead))))
        for found, frame in zip(repairs, behind, strict=True):
            bits, shape = waiting.popleft()
            missing = np.unpackbits(bits, count=int(np.prod(shape))).view(bool).reshape(shape)
            for box, values in found:
                if (chosen := missing[box.slices]).any():
                    frame.paste(box, values, chosen, exact=plan.job.settings.lossless)
            yield frame, missing


def damaged_frames(pairs: Iterable[tuple[Frame, np.ndarray]]) -> Iterator[DamagedFrame]:
    """Frames and their masks as the methods take them."""
    latest, tainted = None, None
    for frame, missing in pairs:
        if missing is not latest:
            latest, tainted = missing, _tainted(frame, missing)

        unusable, alpha = tainted, frame.alpha()
        if alpha is not None:  # the colour hidden under transparency is not part of the picture
            unusable = alpha == 0 if tainted is None else tainted | (alpha == 0)
        yield DamagedFrame(frame.color_in, missing, unusable)


def _tainted(frame: Frame, missing: np.ndarray) -> np.ndarray | None:
    """A hole and the pixels around it that hold some of its colour, and would tint the whole fill."""
    hole = any_channel(missing)
    grown = frame.tainted(hole)
    count = np.count_nonzero(hole)
    added = np.count_nonzero(grown) - count
    return grown if 0 < added <= min(_MOST_TAINTED * count, _MOST_GIVEN_UP * (hole.size - count)) else None
