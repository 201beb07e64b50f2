"""Scattered loss in a clip: telling it from holes, and filling it with ``patch`` along the motion."""

import math
from itertools import product

import cv2
import numpy as np

from inpaint.core.boxes import Box, whole_box
from inpaint.core.choices import Quality
from inpaint.core.progress import Callback, Progress
from inpaint.methods.flow.links import Link, Links
from inpaint.methods.patch.settings import CLIP

_BY_CHANCE = 1e-9  # a square is a hole if random loss of this density would empty it this rarely
_NARROWEST_HOLE = 7  # pixels; `patch` sees across anything narrower
_SPECKLED = 1.5  # borders per pixel: 2 to 4 for random loss and hairlines, 1 for strokes 2 pixels wide
_WORTH_PATCH = 0.05  # share of the damage; less is only the ragged edge of a hole
_TILE = 512  # pixels; bounds the copies and the dense flows made for a chunk of large frames
_TILE_MARGIN = 24  # pixels around a tile that `patch` may draw on


def solid_part(missing: np.ndarray) -> np.ndarray:
    """The (H, W) part of an (H, W[, C]) mask that is not scattered loss."""
    planes = np.moveaxis(np.atleast_3d(missing), 2, 0)
    return np.logical_or.reduce([_solid_in(np.ascontiguousarray(plane)) for plane in planes])


def _solid_in(missing: np.ndarray) -> np.ndarray:
    count = np.count_nonzero(missing)
    if count in (0, missing.size):
        return missing
    side = max(_NARROWEST_HOLE, math.isqrt(int(math.log(_BY_CHANCE) / math.log(count / missing.size))))
    side = min(side, min(missing.shape) // 2) | 1
    square = np.ones((side, side), np.uint8)
    solid = cv2.morphologyEx(missing.view(np.uint8), cv2.MORPH_OPEN, square, borderValue=0).view(bool)
    rest = missing & ~solid
    scattered = np.count_nonzero(rest)
    borders = np.count_nonzero(rest[1:] != rest[:-1]) + np.count_nonzero(rest[:, 1:] != rest[:, :-1])
    speckled = borders >= _SPECKLED * min(scattered, missing.size - count)
    return solid if speckled and scattered >= _WORTH_PATCH * count else missing


def fill_scattered(
    frames: np.ndarray, missing: np.ndarray, links: Links, quality: Quality, seed: int, callback: Callback
) -> None:
    """Refine the first fill in (T, H, W, C) ``frames`` in place, shot by shot and tile by tile."""
    from inpaint.methods.patch.clip import fill_patch_clip

    whole = whole_box(frames.shape[1:])
    parts = list(product(_shots(links), _tiles(whole)))
    for done, (shot, tile) in enumerate(parts):
        if not missing[shot, *tile.slices].any():
            continue

        def report(step: Progress, done: int = done) -> None:
            callback(Progress(step.stage, done + (step.done / step.total if step.total else 0), len(parts)))

        box = tile.grown(_TILE_MARGIN, whole.shape)
        start, unknown = (np.ascontiguousarray(array[shot, *box.slices]) for array in (frames, missing))
        motion = _stacked(links.ahead[shot], box), _stacked(links.back[shot], box)
        result = fill_patch_clip(start, unknown, CLIP[quality], seed, report, start=start, motion=motion)
        frames[shot, *tile.slices] = result[:, *tile.within(box).slices]


def _shots(links: Links) -> list[slice]:
    starts = [index for index, link in enumerate(links.back) if link is None]
    return [slice(*ends) for ends in zip(starts, [*starts[1:], len(links.back)], strict=True)]


def _tiles(whole: Box) -> list[Box]:
    rows, columns = (np.linspace(0, size, -(-size // _TILE) + 1).astype(int).tolist() for size in whole.shape)
    return [
        Box(rows[i], columns[j], rows[i + 1], columns[j + 1])
        for i, j in product(range(len(rows) - 1), range(len(columns) - 1))
    ]


def _stacked(links: list[Link | None], box: Box) -> np.ndarray:
    return np.stack([link.over(box) if link else np.zeros((*box.shape, 2), np.float32) for link in links])
