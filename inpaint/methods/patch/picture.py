"""``patch`` on a picture, tile by tile."""

import numpy as np

from inpaint.core.choices import Quality
from inpaint.core.threads import Tick, run_tasks
from inpaint.core.values import every_channel
from inpaint.methods.damaged import DamagedPicture
from inpaint.methods.kernels.smooth import smooth_fill
from inpaint.methods.patch.rounds import refine
from inpaint.methods.patch.settings import THIN, TUNING, WIDE, Schedule
from inpaint.methods.regions import depth_of
from inpaint.methods.tiles import Tile, cut_tiles

_SIDE = 384  # pixels: a tile's planes then stay in the processor's cache
CONTEXT = 32  # pixels around a tile in which similar patches are sought
REACH = _SIDE + 2 * CONTEXT  # pixels, at most, from a filled one to any that its tile reads


def fill_patch(
    picture: DamagedPicture,
    wanted: np.ndarray,
    quality: Quality,
    seed: int,
    report: Tick,
    only: np.ndarray | None = None,
) -> None:
    """Fill the (H, W) pixels ``wanted``. Those that are not empty hold a first fill.

    Tiles that have none of the pixels ``only`` are left out.
    """
    tiles = cut_tiles(wanted, _SIDE, CONTEXT)
    if only is not None:
        tiles = [tile for tile in tiles if (only[tile.kept.slices] & wanted[tile.kept.slices]).any()]

    def fill_tile(tile: Tile, tick: Tick) -> np.ndarray:
        crop, kept = tile.crop.slices, tile.kept.within(tile.crop).slices
        unknown = picture.missing[crop] | picture.empty[crop]
        focus = np.zeros(tile.crop.shape, bool)
        focus[kept] = wanted[tile.kept.slices]
        schedule = _schedule(every_channel(unknown) & wanted[crop], focus, quality)
        start = smooth_fill(picture.read(tile.crop), picture.empty[crop], roughly=schedule is THIN[quality])
        return refine(start[None], unknown[None], focus[None], schedule, seed, tick)[0][kept].copy()

    costs = [np.count_nonzero(wanted[tile.kept.slices]) for tile in tiles]
    # Nothing is written until all is read: a tile must not see whether its neighbours are done.
    fills = list(run_tasks(fill_tile, tiles, costs, report))
    for own, tile in zip(fills, tiles, strict=True):
        picture.write(tile.kept, tile.blend(picture.read(tile.kept), own), wanted[tile.kept.slices])


def _schedule(missing: np.ndarray, focus: np.ndarray, quality: Quality) -> Schedule:
    """The patch must be about as wide as the damage."""
    deep = np.mean(depth_of(missing)[focus] > TUNING.wide_depth)
    return (WIDE if deep > TUNING.wide_share else THIN)[quality]
