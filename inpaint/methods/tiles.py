"""Cutting the damage into tiles that are filled apart, and joining their fills."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from inpaint.core.boxes import Box

_OVERLAP = 8  # pixels over which a tile fades in from its neighbours above and to the left


class Tile(NamedTuple):
    """``core`` is this tile's alone, ``kept`` adds the overlap, and ``crop`` adds the context to read."""

    core: Box
    kept: Box
    crop: Box

    def blend(self, earlier: np.ndarray, own: np.ndarray) -> np.ndarray:
        """Fade from the ``earlier`` tiles' fill to this one's ``own``, both (..., H, W, C) in ``kept``."""
        rows = np.arange(self.kept.top, self.kept.bottom, dtype=np.float32) - self.core.top
        columns = np.arange(self.kept.left, self.kept.right, dtype=np.float32) - self.core.left
        down, across = (np.minimum(1 + steps / (_OVERLAP + 1), 1) for steps in (rows, columns))
        return own + (1 - np.outer(down, across))[..., None] * (earlier - own)


def cut_tiles(wanted: np.ndarray, side: int, context: int) -> list[Tile]:
    """Cover the true pixels of (H, W) ``wanted`` with tiles of at most ``side``, in reading order."""
    whole = Box.around(wanted)
    tiles = []
    for top, bottom in _spans(whole.top, whole.bottom, side):
        for left, right in _spans(whole.left, whole.right, side):
            core = Box(top, left, bottom, right)
            if not wanted[core.slices].any():
                continue
            reach = Box(max(top - _OVERLAP, 0), max(left - _OVERLAP, 0), bottom, right)
            kept = Box.around(wanted[reach.slices]).moved(reach.top, reach.left)
            tiles.append(Tile(core, kept, kept.grown(context, wanted.shape)))
    return tiles


def _spans(start: int, end: int, side: int) -> list[tuple[int, int]]:
    return list(pairwise(np.linspace(start, end, -(-(end - start) // side) + 1).astype(int).tolist()))
