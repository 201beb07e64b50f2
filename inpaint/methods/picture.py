"""Filling a picture region by region: thin damage by ``patch``, wide holes by ``texture``."""

from collections.abc import Sequence
from functools import reduce
from typing import Any

import numpy as np

from inpaint.core.boxes import Box, enclosing
from inpaint.core.choices import Method
from inpaint.core.errors import InputError
from inpaint.core.jit import announce_compilation
from inpaint.core.morphology import dilate
from inpaint.core.options import Options
from inpaint.core.progress import Callback, Progress
from inpaint.core.result import Result, joined_methods
from inpaint.core.spellings import Rectangle
from inpaint.core.threads import Tick
from inpaint.core.values import any_channel, every_channel
from inpaint.methods.damaged import DamagedPicture
from inpaint.methods.kernels.smooth import smooth_fill
from inpaint.methods.patch.picture import CONTEXT, REACH, fill_patch
from inpaint.methods.regions import Region, separate, thick_parts, wide_part
from inpaint.methods.scale import Scale
from inpaint.methods.texture.field import has_room
from inpaint.methods.texture.picture import fill_texture
from inpaint.methods.texture.pyramid import SMALLEST
from inpaint.methods.texture.synthesis import context_of

_LEAST_KNOWN = 0.1  # the known share of a hole's surroundings, below which there is no texture to copy
_TEXTURE_GAP = 16  # pixels: `texture` works on strokes together that are nearer to each other
_MOST_LISTED = 100  # regions in the details, largest first


def fill_picture(
    image: np.ndarray,
    missing: np.ndarray,
    options: Options,
    callback: Callback,
    unusable: np.ndarray | None = None,
    *,
    method: Method = Method.AUTO,
    only: np.ndarray | None = None,
    aligns: bool = True,
    adds_detail: bool = False,
) -> Result:
    """Fill (H, W[, C]) ``image`` by ``auto``, ``patch`` or ``texture``.

    ``missing`` is (H, W) or (H, W, C). The (H, W) pixels ``unusable``, such as colour hidden under
    transparency, are neither trusted nor filled. The (H, W) pixels ``only`` get the same values as ever, and
    the work that they do not depend on is left undone. Unless it ``aligns``, ``texture`` copies only small
    patches, which is quicker. If it ``adds_detail``, ``auto`` copies grain onto thick strokes, which then
    look better and err a little more.
    """
    picture = _damaged(image, missing, unusable, options.copy_from)
    level, seed = options.level, options.seed
    textured, smoothed = _share_out(picture, method)
    thin = any_channel(picture.missing).copy()
    for region in textured:
        thin[region.box.slices] &= ~region.missing
    thick = _thick(picture, thin) if adds_detail and method is Method.AUTO else []
    if only is not None:
        textured, thick = _holding(only, textured), _holding(only, thick)
        only = only.copy()
        for region in textured + thick:
            only[picture.with_sources(_context(region, thin.shape)).slices] = True

    def reporter(stage: Method) -> Tick:
        callback(Progress(stage.value, 0, 1))
        return lambda share: callback(Progress(stage.value, share, 1))

    used = []
    with announce_compilation(callback):
        if thin.any():
            used.append(Method.PATCH)
            report = reporter(Method.PATCH)
            _start_smoothly(picture, smoothed + _wide_in_some_channel(picture, thin))
            fill_patch(picture, thin, level, seed, report, only)
        if textured:
            used.append(Method.TEXTURE)
            fill_texture(picture, textured + thick, level, seed, reporter(Method.TEXTURE), aligns=aligns)
        elif thick:  # quick beside `patch`, and counted as its end
            fill_texture(picture, thick, level, seed, lambda _: report(1), aligns=aligns)
    return Result(
        data=picture.pixels.reshape(image.shape),
        method=joined_methods(used),
        warnings=_warnings(picture, copies=bool(textured or thick)),
        details={"regions": _describe(thin, textured)},
    )


def reach_of(changed: np.ndarray, missing: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """After the (H, W) pixels ``changed`` have joined or left ``missing``, whose fill is out of date.

    First the holes at that place, and then the wide ones further off that look there for their sources.
    """
    near, far = np.zeros(missing.shape, bool), np.zeros(missing.shape, bool)
    around = Box.around(changed).grown(CONTEXT, missing.shape).slices
    near[around] = missing[around]
    for region in _copying_regions(missing):
        rim = region.box.grown(1, missing.shape)
        is_touched = (dilate(changed[rim.slices], 1) & region.within(rim)).any()
        near[region.box.slices][region.missing] = is_touched
        far[region.box.slices][region.missing] = (
            not is_touched and changed[_context(region, missing.shape).slices].any()
        )
    return near, far


def area_read_for(only: np.ndarray, missing: np.ndarray) -> Box:
    """No value outside it has any effect on the fill of the (H, W) pixels ``only``."""
    contexts = (_context(each, missing.shape) for each in _holding(only, _copying_regions(missing)))
    return enclosing([Box.around(only), *contexts]).grown(REACH, missing.shape)


def _copying_regions(missing: np.ndarray) -> list[Region]:
    """The wide holes and the thick strokes: all whose fill may be copied from further off."""
    wide = wide_part(missing)
    return separate(wide) + thick_parts(missing & ~wide, _TEXTURE_GAP)


def _holding(pixels: np.ndarray, regions: list[Region]) -> list[Region]:
    return [region for region in regions if pixels[region.box.slices][region.missing].any()]


def _context(region: Region, shape: tuple[int, ...]) -> Box:
    return context_of(region.box, region.depth(shape), shape)


def _damaged(
    image: np.ndarray, missing: np.ndarray, unusable: np.ndarray | None, copy_from: Sequence[Rectangle]
) -> DamagedPicture:
    holes = np.atleast_3d(missing)
    if holes.shape[2] > 1 and np.array_equal(any_channel(holes), every_channel(holes)):
        holes = holes[..., :1].copy()
    empty = holes.copy() if unusable is None else holes | unusable[..., None]
    if empty.all():
        raise InputError("No pixel is known, so there is nothing to fill from.")
    pixels = np.atleast_3d(image).copy()
    return DamagedPicture(pixels, holes, empty, Scale.of(pixels, empty), _sources(copy_from, empty))


def _sources(boxes: Sequence[Rectangle], empty: np.ndarray) -> np.ndarray | None:
    if not boxes:
        return None
    sources = np.zeros(empty.shape[:2], bool)
    for box in boxes:
        sources[box.slices(empty.shape, "the picture", "--copy-from")] = True
    if not has_room(sources & ~every_channel(empty), SMALLEST):
        raise InputError(
            f"--copy-from holds no known square of {SMALLEST}×{SMALLEST} pixels. "
            "Give a larger box, beside the hole."
        )
    return sources


def _share_out(picture: DamagedPicture, method: Method) -> tuple[list[Region], list[Region]]:
    """The holes that go to ``texture``, and the wide ones that go to ``patch`` with all other damage."""
    holes = every_channel(picture.missing)
    regions = separate(holes, _TEXTURE_GAP) if method is Method.TEXTURE else separate(wide_part(holes))
    textured: list[Region] = []
    smoothed: list[Region] = []
    for region in regions:
        (textured if method is not Method.PATCH and _has_sources(picture, region) else smoothed).append(
            region
        )
    return textured, smoothed


def _thick(picture: DamagedPicture, thin: np.ndarray) -> list[Region]:
    strokes = thick_parts(thin & every_channel(picture.missing), _TEXTURE_GAP)
    return [region for region in strokes if _has_sources(picture, region)]


def _has_sources(picture: DamagedPicture, region: Region) -> bool:
    if picture.sources is not None:
        return True
    context = _context(region, picture.pixels.shape)
    known = int(np.count_nonzero(~every_channel(picture.empty[context.slices])))
    return min(context.shape) >= SMALLEST and known >= _LEAST_KNOWN * context.area


def _wide_in_some_channel(picture: DamagedPicture, thin: np.ndarray) -> list[Region]:
    if picture.missing.shape[2] == 1:
        return []
    return separate(thin & reduce(np.logical_or, map(wide_part, np.moveaxis(picture.missing, 2, 0))))


def _start_smoothly(picture: DamagedPicture, regions: list[Region]) -> None:
    """Give wide holes a first fill: a tile inside one would see nothing to start from."""
    for region in regions:
        box = region.box.grown(SMALLEST, picture.pixels.shape)
        picture.write(box, smooth_fill(picture.read(box), picture.empty[box.slices]), region.within(box))


def _warnings(picture: DamagedPicture, *, copies: bool) -> tuple[str, ...]:
    warnings = []
    if picture.missing.shape[2] > 1 and picture.missing.all(axis=(0, 1)).any():
        warnings.append("A channel has no known value at all, so its fill is a guess.")
    if picture.sources is not None and not copies:
        warnings.append(
            "--copy-from had no effect: no hole is wide. --method texture copies into thin ones too."
        )
    return tuple(warnings)


def _describe(thin: np.ndarray, textured: list[Region]) -> list[dict[str, Any]]:
    """What was chosen where. All thin damage is one entry."""

    def entry(method: Method, box: Box, missing: np.ndarray) -> dict[str, Any]:
        height, width = box.shape
        return {
            "method": method.value,
            "box": [box.left, box.top, width, height],
            "pixels": int(np.count_nonzero(missing)),
        }

    entries = sorted(
        (entry(Method.TEXTURE, *region) for region in textured), key=lambda each: -each["pixels"]
    )
    around = Box.around(thin)
    return [entry(Method.PATCH, around, thin[around.slices])] * bool(around.area) + entries[:_MOST_LISTED]
