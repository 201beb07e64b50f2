"""``texture`` on a picture, hole by hole."""

from dataclasses import replace
from functools import partial

import numpy as np

from inpaint.core.choices import Quality
from inpaint.core.threads import Tick, report_between, run_tasks
from inpaint.core.values import any_channel
from inpaint.methods.damaged import DamagedPicture
from inpaint.methods.kernels.smooth import spread
from inpaint.methods.regions import Region, depth_of
from inpaint.methods.texture.detail import add_detail
from inpaint.methods.texture.plain import PlainFill
from inpaint.methods.texture.settings import EFFORT, TUNING, Effort
from inpaint.methods.texture.synthesis import context_of, synthesise, synthesise_parts
from inpaint.methods.tiles import cut_tiles

_SMALL_HOLE = 400**2  # pixels in its box: larger holes would take too much memory with a thread each
_LEAST_PIECE = 640  # pixels
_PIECE_DEPTHS = 12  # a hole that is longer than this many times its depth is filled in pieces
_PIECE_LEAD = 2  # depths by which a piece is filled further than it is kept


def fill_texture(
    picture: DamagedPicture, regions: list[Region], quality: Quality, seed: int, report: Tick, *, aligns: bool
) -> None:
    """Fill the ``regions`` that are empty, and add detail to those that ``patch`` has filled.

    Unless it ``aligns``, it copies only patches.
    """
    effort = EFFORT[quality] if aligns else replace(EFFORT[quality], search=None)

    def fill_region(region: Region, tick: Tick) -> np.ndarray:
        depth = region.depth(picture.pixels.shape)
        context = picture.with_sources(context_of(region.box, depth, picture.pixels.shape))
        own = picture.cut_out(context)
        _fill_in_pieces(own, region.within(context), depth, effort, seed, tick)
        return own.read(region.box.within(context))

    costs = [np.count_nonzero(region.missing) for region in regions]
    small = max(region.box.area for region in regions) <= _SMALL_HOLE
    # Nothing is written until all is read: a hole must not see whether its neighbours are done.
    fills = list(run_tasks(fill_region, regions, costs, report, side_by_side=small))
    for values, region in zip(fills, regions, strict=True):
        picture.write(region.box, values, region.missing)


def _fill_in_pieces(
    picture: DamagedPicture, hole: np.ndarray, depth: float, effort: Effort, seed: int, tick: Tick
) -> None:
    """Each piece continues those before it, and is filled a little further than it is kept."""
    is_sketched = not picture.empty[hole].any()
    left = hole.copy()
    pieces = cut_tiles(hole, max(_LEAST_PIECE, int(_PIECE_DEPTHS * depth)), int(_PIECE_LEAD * depth))
    for index, piece in enumerate(pieces):
        context = picture.with_sources(context_of(piece.crop, depth, hole.shape))
        empty = any_channel(picture.empty[context.slices])
        tainted = empty | (any_channel(picture.missing[context.slices]) if is_sketched else False)
        target = Region(piece.crop, left[piece.crop.slices]).within(context)
        if not target.any() or tainted.all():
            continue
        values = picture.read(context)
        if is_sketched and empty.any():
            values = spread(values, ~empty)
        chosen = None if picture.sources is None else picture.sources[context.slices]
        report = partial(report_between, tick, index / len(pieces), (index + 1) / len(pieces))
        if is_sketched:
            _sharpen(values, target, tainted, chosen, seed)
        elif chosen is None:
            _fill_wide(values, target, tainted, effort, seed, report)
        else:
            synthesise(values, target, tainted, effort, seed, report, barred=tainted | ~chosen)
        kept = piece.kept.within(context).slices
        picture.write(piece.kept, values[kept], target[kept])
        left[piece.kept.slices] = False


def _sharpen(
    values: np.ndarray, hole: np.ndarray, tainted: np.ndarray, chosen: np.ndarray | None, seed: int
) -> None:
    if chosen is None:
        hole = hole & ~PlainFill(values, hole, tainted).fill(seed)
    if hole.any():
        add_detail(values, hole, tainted, tainted if chosen is None else tainted | ~chosen, seed)


def _fill_wide(
    values: np.ndarray, hole: np.ndarray, tainted: np.ndarray, effort: Effort, seed: int, tick: Tick
) -> None:
    """Where a plain surface beats the copy, the rest is copied again, now that it has plain sources."""
    surface = PlainFill(values, hole, tainted)
    if (plain := surface.fill(seed)).any():
        hole, tainted = hole & ~plain, tainted & ~plain
        surface = PlainFill(values, hole, tainted)
    _copy(values, hole, tainted, effort, seed, tick)
    if (plain := surface.fill(seed, is_copied=True)).any():
        _copy(values, hole & ~plain, tainted & ~plain, effort, seed, lambda _: tick(1))


def _copy(
    values: np.ndarray, hole: np.ndarray, tainted: np.ndarray, effort: Effort, seed: int, tick: Tick
) -> None:
    is_large = np.count_nonzero(hole) > TUNING.least_aligned
    if effort.search and is_large and depth_of(hole).max() > TUNING.least_aligned_depth:
        from inpaint.methods.texture.align.hole import fill_aligned  # a small hole need not load it

        fill_aligned(values, hole, tainted, effort, seed, tick)
    else:
        synthesise_parts(values, hole, tainted, effort, seed, tick)
