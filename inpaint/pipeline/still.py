"""One still picture to its output."""

import shutil
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from inpaint.core.choices import Method
from inpaint.core.errors import InputError
from inpaint.core.progress import Callback, Progress
from inpaint.core.result import Result
from inpaint.core.values import any_channel, paste
from inpaint.masks.still import missing_in_still, read_drawn
from inpaint.media.kinds import Format, format_of_suffix
from inpaint.media.picture import Model, Still, full_scale, rescale
from inpaint.media.still import check_still_output, read_still, write_still
from inpaint.methods.choice import resolve_method
from inpaint.methods.memory import check_memory
from inpaint.pipeline.job import Job, Outcome, Settings
from inpaint.pipeline.restore import (
    TRANSPARENT_HOLE,
    Filler,
    Restored,
    announcing,
    check_solver,
    concluded,
    measure,
    restore,
)

_RAW = (Format.NPY, Format.NPZ)


def run_still(job: Job, destination: Path, callback: Callback) -> Outcome:
    """Write the repaired picture to ``destination``, which stands in for the job's output, and compare."""
    callback(Progress("reading"))
    still = read_still(job.inputs[0], job.settings.max_pixels)
    format = still.format if job.keep_format else format_of_suffix(job.output)
    if format not in _RAW:
        format = check_still_output(job.output, still, format, job.settings.lossless)
    missing = missing_in_still(
        still, job.masks, read_drawn(job.masks, job.settings.max_pixels), job.inputs[0]
    )
    reference = _reference(job, still)
    with announcing(callback):
        repaired, changed, restored = repair(job, still, missing, reference, callback)
        callback(Progress("writing"))
        warnings = _write(job, destination, repaired, changed, format)
    if job.keep_format and format_of_suffix(job.output) not in (format, None):
        warnings.append(f"{job.inputs[0]} is {format} despite its name, and so is the output.")
    if restored.reference is None and job.compare is None:
        return concluded(restored, None, warnings)
    callback(Progress("measuring"))
    written = repaired if format in _RAW else _read_back(destination, repaired, job.settings.max_pixels)
    compare_still(job, still, written, restored)
    return concluded(restored, measure(restored, written.color, picture=True), warnings)


def repair(
    job: Job, still: Still, missing: np.ndarray, reference: np.ndarray | None, callback: Callback
) -> tuple[Still, np.ndarray, Restored]:
    """Return the repaired picture, the (H, W) pixels that changed, and how it went."""
    settings = job.settings
    method = resolve_method(settings.method, settings.quality, settings.solver)
    check_solver(job, method, still.color.shape)
    if method.solves_whole_tensor or settings.tucker_rank is not None:
        check_memory(str(job.inputs[0]), still.color.shape, method)
    hole = any_channel(missing)
    warnings: tuple[str, ...] = ()
    if job.masks.from_alpha:
        still = _opaque_in(still, hole)
    unusable = _hidden(still, missing, hole)
    if still.alpha is not None and hole.any() and not still.alpha[hole].any():
        warnings = (TRANSPARENT_HOLE,)
    fill: Filler = partial(_fill, settings, method, unusable)
    if _may_bleed(job, still, method):
        fill = partial(_fill_without_bleed, fill)
    restored = restore(job, still.color, missing, reference, fill, callback)
    restored = replace(restored, outcome=concluded(restored, None, list(warnings)))
    changed = hole if settings.tucker_rank is None else np.ones_like(hole)
    return still.with_color(restored.data), changed, restored


def compare_still(job: Job, still: Still, result: Still, restored: Restored) -> None:
    if job.compare is None:
        return
    from inpaint.review.compare import comparison, write_picture

    reference = None
    if restored.reference is not None:
        color = (
            rescale(restored.reference, result.pixels.dtype, full_scale(result.pixels.dtype))
            if result.pixels.dtype.kind == "u"
            else restored.reference
        )
        reference = result.with_color(color).as_light().pixels
    picture = comparison(still.as_light().pixels, restored.missing, result.as_light().pixels, reference)
    write_picture(job.compare, picture, overwrite=True)


def _write(job: Job, path: Path, still: Still, changed: np.ndarray, format: Format | None) -> list[str]:
    if format is still.format and not changed.any():
        shutil.copyfile(job.inputs[0], path)
        return []
    if format in _RAW:
        from inpaint.media.array import Array, write_array

        return write_array(path, Array(still.pixels), format)
    return write_still(path, still, changed=changed, format=format, lossless=job.settings.lossless)


def _fill(
    settings: Settings,
    method: Method,
    unusable: np.ndarray | None,
    values: np.ndarray,
    missing: np.ndarray,
    callback: Callback,
) -> Result:
    if not method.solves_whole_tensor:
        from inpaint.methods.picture import fill_picture

        return fill_picture(values, missing, method, settings.quality, settings.seed, callback, unusable)
    from inpaint.methods.whole import solve_picture

    if unusable is not None:
        missing = missing | (unusable if missing.ndim == 2 else unusable[..., None])
    return solve_picture(values, missing, method, settings.solver, settings.seed, callback)


def _may_bleed(job: Job, still: Still, method: Method) -> bool:
    is_experiment = job.masks.sample_ratio is not None or job.settings.tucker_rank is not None
    is_rgb = still.color.shape[2:] == (3,)
    return still.subsampled and is_rgb and not is_experiment and not method.solves_whole_tensor


def _fill_without_bleed(fill: Filler, values: np.ndarray, missing: np.ndarray, callback: Callback) -> Result:
    from inpaint.repair.bleed import without_bleed

    cleaned = without_bleed(values, any_channel(missing))
    result = fill(cleaned, missing, callback)
    return result if cleaned is values else replace(result, data=paste(values, result.data, missing))


def _opaque_in(still: Still, hole: np.ndarray) -> Still:
    pixels = still.pixels.copy()
    pixels[hole, -1] = full_scale(pixels.dtype)
    return replace(still, pixels=pixels)


def _hidden(still: Still, missing: np.ndarray, hole: np.ndarray) -> np.ndarray | None:
    """The known pixels that are wholly transparent: their colour is arbitrary, and must not be used."""
    if still.alpha is None:
        return None
    hidden = (still.alpha == 0) & ~hole
    # Where nothing else is known, their colour is all there is.
    return hidden if hidden.any() and (missing.ndim == 3 or not (hidden | hole).all()) else None


def _reference(job: Job, still: Still) -> np.ndarray | None:
    if job.reference is None:
        return None
    reference = read_still(job.reference, job.settings.max_pixels)
    if reference.pixels.shape[:2] != still.pixels.shape[:2]:
        sizes = ["{1}×{0}".format(*each.pixels.shape) for each in (reference, still)]
        raise InputError(
            f"{job.reference} is {sizes[0]} but {job.inputs[0]} is {sizes[1]}. Give its original."
        )
    color = _color_like(reference, still)
    if color is None:
        raise InputError(f"{job.reference} and {job.inputs[0]} differ in their channels. Give its original.")
    return color


def _read_back(path: Path, repaired: Still, max_pixels: int) -> Still:
    """The picture as it came out of a lossy format or a palette, where that can be set against the input."""
    color = _color_like(read_still(path, max_pixels), repaired)
    is_comparable = color is not None and color.dtype == repaired.pixels.dtype
    return repaired.with_color(color) if color is not None and is_comparable else repaired


def _color_like(still: Still, model: Still) -> np.ndarray | None:
    """The colours of ``still`` with the channels and scale of ``model``, if they can be had."""
    color, wanted = still.color, model.color
    if still.model is model.model is Model.LIGHT and color.ndim != wanted.ndim:
        if color.ndim == 2:
            color = np.dstack([color] * 3)
        elif (color == color[..., :1]).all():
            color = color[..., 0]
    if color.shape != wanted.shape:
        return None
    return rescale(color, wanted.dtype) if color.dtype.kind == wanted.dtype.kind == "u" else color
