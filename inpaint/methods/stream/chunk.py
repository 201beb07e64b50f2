"""The work on a clip that needs only a few neighbouring frames, and so can be done anywhere.

That is measuring the motion and filling scattered loss. It leaves cutouts for ``flow.sweep``.
"""

from dataclasses import dataclass, replace
from functools import partial
from itertools import pairwise

import numpy as np

from inpaint.core.boxes import Box, bounds, enclosing, whole_box
from inpaint.core.choices import Method
from inpaint.core.options import Options
from inpaint.core.progress import Callback, Progress, ignore
from inpaint.core.threads import parallel_map
from inpaint.core.values import any_channel
from inpaint.methods.flow.bridge import bridge
from inpaint.methods.flow.layers import FrameCutout, Surroundings
from inpaint.methods.flow.links import Links, link_frames
from inpaint.methods.flow.quads import from_quads, to_quads
from inpaint.methods.flow.settings import SETTINGS, FlowSettings
from inpaint.methods.kernels.smooth import smooth_fill
from inpaint.methods.stream.scatter import fill_scattered, solid_part
from inpaint.methods.stream.strokes import box_of_strokes
from inpaint.methods.table import METHODS

_RIM = 6  # pixels kept around a hole: its rim, and what interpolation reads beyond that
_LARGE_FRAME = 800_000  # pixels, which 720p has
_BROAD = 0.25  # share of a crop that is hole: a box has more, and lettering less


@dataclass(frozen=True)
class Crop:
    """One box of consecutive frames."""

    box: Box
    frames: np.ndarray  # (T, h, w, C) float32 from 0 to 255; what is missing is zero, until it is prepared
    missing: np.ndarray  # (T, h, w[, C])


@dataclass(frozen=True)
class Chunk:
    """Consecutive frames near their damage. It can be pickled and sent to a worker."""

    crops: list[Crop]
    core: range  # the frames to prepare; those around them are there to be looked at
    start: int  # the place in the clip of the first of them all
    margin: int  # pixels around the damage in which motion is measured
    frame_area: int  # pixels of a whole frame
    options: Options


def prepare(chunk: Chunk, callback: Callback = ignore) -> list[list[FrameCutout]]:
    """The cutouts of each core frame. ``callback`` is told the share of the chunk that is done."""
    cutouts: list[list[FrameCutout]] = [[] for _ in chunk.core]
    for done, crop in enumerate(chunk.crops):

        def report(step: Progress, done: int = done) -> None:
            callback(Progress(step.stage, (done + step.done / (step.total or 1)) / len(chunk.crops), 1))

        for found, cutout in zip(cutouts, _prepare_crop(crop, chunk, report), strict=True):
            found += [cutout] if cutout else []
    return cutouts


def _prepare_crop(crop: Crop, chunk: Chunk, callback: Callback) -> list[FrameCutout | None]:
    options, missing = chunk.options, crop.missing
    damaged = np.stack([any_channel(mask) for mask in missing])
    solid = _solid_parts(missing)
    holes = METHODS[options.chosen_method].holes(damaged, solid)
    scattered = missing & ~(holes if missing.ndim == 3 else holes[..., None])
    needs_patch = bool(scattered[chunk.core.start : chunk.core.stop].any())
    linked = range(len(missing)) if needs_patch else chunk.core
    frames = np.require(
        crop.frames, requirements="W"
    )  # only what is missing is written, and never read first
    reach = len(frames) if solid.all(axis=(1, 2)).any() else 1  # motion is measured across lost frames
    used = range(len(frames))[max(linked.start - reach, 0) : linked.stop + reach]
    parallel_map(lambda index: _first_fill(frames[index], missing[index], needs_patch), used)
    links = link_frames(frames, solid, damaged, linked, chunk.margin, _flow_settings(chunk, holes))
    if needs_patch:
        fill_scattered(frames, scattered, links, options.level, options.seed, callback)
    core = holes[chunk.core.start : chunk.core.stop]
    strokes = box_of_strokes(core, chunk.frame_area) if options.method is Method.AUTO else None
    return parallel_map(partial(_cutout, chunk, crop, frames, holes, links, strokes), chunk.core)


def _flow_settings(chunk: Chunk, holes: np.ndarray) -> FlowSettings:
    """Deep in a hole the motion is only interpolated, so the finest detail of a large frame adds nothing."""
    settings = SETTINGS[chunk.options.level]
    is_broad = chunk.frame_area > _LARGE_FRAME and np.count_nonzero(holes) > _BROAD * holes.size
    return replace(settings, flow_pixels=settings.broad_flow_pixels) if is_broad else settings


def _solid_parts(missing: np.ndarray) -> np.ndarray:
    """`solid_part` of each frame, found once for a run of equal masks."""
    is_new = np.array([True, *(not np.array_equal(*pair) for pair in pairwise(missing))])
    return np.stack(parallel_map(solid_part, missing[is_new]))[np.cumsum(is_new) - 1]


def _first_fill(pixels: np.ndarray, missing: np.ndarray, careful: bool) -> None:
    """Fill smoothly in place. ``patch`` gains from care; ``flow`` paints over it, and wants it quick."""
    extent = bounds(any_channel(missing))
    if extent and not missing.all():
        near = extent.grown(_RIM, missing.shape).slices
        is_quick = missing.ndim == 2 and not careful
        pixels[near] = (
            from_quads(bridge(to_quads(pixels[near]), ~missing[near]), pixels.shape[2])
            if is_quick
            else smooth_fill(pixels[near], missing[near])
        )


def _cutout(
    chunk: Chunk,
    crop: Crop,
    frames: np.ndarray,
    holes: np.ndarray,
    links: Links,
    strokes: Box | None,
    index: int,
) -> FrameCutout | None:
    """Cut out of one frame its own damage, and all that its neighbours' holes may be filled from."""
    whole, missing = whole_box(holes.shape[1:]), crop.missing[index]
    nearby = holes[max(index - 1, 0) : index + 2].any(axis=0)
    extent, linked = bounds(nearby | any_channel(missing)), bool(nearby.any())
    if extent is None:
        return None
    back, ahead = links.back[index], links.ahead[index]
    step = max((link.longest for link in (back, ahead) if link), default=0)
    is_key = back is None or (chunk.start + index) % SETTINGS[chunk.options.level].key_every == 0
    box, surroundings = extent.grown(_RIM + int(step), whole.shape), None
    if strokes := strokes if holes[index].any() else None:
        box = enclosing([box, strokes])
    if is_key and linked:
        outer = enclosing([box, extent.grown(chunk.margin, whole.shape)])
        values = frames[index][outer.slices].copy()
        surroundings = Surroundings(outer.moved(crop.box.top, crop.box.left), values)
    pixels, missing, hole = to_quads(frames[index][box.slices]), missing[box.slices], holes[index][box.slices]
    flow_back, flow_ahead = [link.over(box) if link and linked else None for link in (back, ahead)]
    return FrameCutout(
        box.moved(crop.box.top, crop.box.left),
        pixels,
        frames.shape[3],
        missing.copy(),
        hole.copy(),
        linked,
        surroundings,
        flow_back,
        flow_ahead,
        strokes and strokes.moved(crop.box.top, crop.box.left),
    )
