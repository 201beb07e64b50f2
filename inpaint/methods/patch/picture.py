"""``patch`` on a picture, tile by tile."""

import numpy as np

from inpaint.choices import Quality
from inpaint.methods.damaged import Damaged
from inpaint.methods.patch.rounds import refine
from inpaint.methods.patch.settings import THIN, TUNING, WIDE, Plan
from inpaint.methods.regions import depth_of
from inpaint.methods.smooth import smooth_fill
from inpaint.methods.threads import Tick, run_tasks
from inpaint.methods.tiles import Tile, cut_tiles
from inpaint.methods.values import every_channel

_SIDE = 384  # pixels: a tile's planes then stay in the processor's cache
_CONTEXT = 32  # pixels around a tile in which similar patches are sought


def fill_patch(picture: Damaged, wanted: np.ndarray, quality: Quality, seed: int, report: Tick) -> None:
    """Fill the (H, W) pixels ``wanted``. Those that are not empty hold a first fill."""
    tiles = cut_tiles(wanted, _SIDE, _CONTEXT)

    def fill_tile(tile: Tile, tick: Tick) -> np.ndarray:
        crop, kept = tile.crop.slices, tile.kept.within(tile.crop).slices
        unknown = picture.missing[crop] | picture.empty[crop]
        focus = np.zeros(tile.crop.shape, bool)
        focus[kept] = wanted[tile.kept.slices]
        start = smooth_fill(picture.read(tile.crop), picture.empty[crop])
        plan = _plan(every_channel(unknown) & wanted[crop], focus, quality)
        return refine(start[None], unknown[None], focus[None], plan, seed, tick)[0][kept].copy()

    costs = [np.count_nonzero(wanted[tile.kept.slices]) for tile in tiles]
    # Nothing is written until all is read: a tile must not see whether its neighbours are done.
    fills = list(run_tasks(fill_tile, tiles, costs, report))
    for own, tile in zip(fills, tiles, strict=True):
        picture.write(tile.kept, tile.blend(picture.read(tile.kept), own), wanted[tile.kept.slices])


def _plan(missing: np.ndarray, focus: np.ndarray, quality: Quality) -> Plan:
    """The patch must be about as wide as the damage."""
    deep = np.mean(depth_of(missing)[focus] > TUNING.wide_depth)
    return (WIDE if deep > TUNING.wide_share else THIN)[quality]
