"""``patch`` on a clip, with each group drawn across frames."""

import numpy as np

from inpaint.core.jit import announce_compilation
from inpaint.core.progress import Callback, Progress
from inpaint.core.threads import Tick, parallel_map, run_tasks
from inpaint.methods.kernels.smooth import smooth_fill
from inpaint.methods.patch.rounds import refine
from inpaint.methods.patch.search import Motion
from inpaint.methods.patch.settings import Schedule
from inpaint.methods.tiles import Tile, cut_tiles

_TILE_VOLUME = 3_000_000  # pixels of all of a tile's frames, which bounds the memory
_CONTEXT = 24  # pixels around a tile, for a patch and its motion


def fill_patch_clip(
    frames: np.ndarray,
    missing: np.ndarray,
    schedule: Schedule,
    seed: int,
    callback: Callback,
    *,
    start: np.ndarray | None = None,
    motion: Motion | None = None,
) -> np.ndarray:
    """Fill (T, H, W, C) float32 ``frames``, on a scale of 0 to 255.

    ``missing`` is (T, H, W) or (T, H, W, C). ``start`` is a first fill, which a frame with no known
    pixel needs. ``motion`` is the flows to the next and to the previous frame, each (T, H, W, 2) as
    x and y; the search for similar patches follows them.
    """
    holes = missing if missing.ndim == 4 else missing[..., None]
    anywhere = np.logical_or.reduce(holes, axis=3)
    with announce_compilation(callback):
        if start is None:
            start = np.stack(parallel_map(lambda pair: smooth_fill(*pair), zip(frames, holes, strict=True)))
        first = np.where(holes, start, frames).astype(np.float32, copy=False)

        def fill_tile(tile: Tile, tick: Tick) -> np.ndarray:
            crop, kept = (slice(None), *tile.crop.slices), (slice(None), *tile.kept.within(tile.crop).slices)
            wanted = np.zeros_like(anywhere[crop])
            wanted[kept] = anywhere[crop][kept]
            flows = None if motion is None else (motion[0][crop], motion[1][crop])
            return refine(first[crop], holes[crop], wanted, schedule, seed, tick, flows)[kept]

        tiles = cut_tiles(anywhere.any(axis=0), max(64, int(np.sqrt(_TILE_VOLUME / len(frames)))), _CONTEXT)
        costs = [tile.kept.area for tile in tiles]
        fills = run_tasks(fill_tile, tiles, costs, lambda share: callback(Progress("patch", share, 1)))
        result = first.copy()
        for own, tile in zip(fills, tiles, strict=True):
            kept = (slice(None), *tile.kept.slices)
            np.copyto(result[kept], tile.blend(result[kept], own), where=holes[kept])
    return result
