"""One array to its output."""

from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from inpaint.core.choices import Method
from inpaint.core.errors import InputError
from inpaint.core.progress import Callback, Progress
from inpaint.core.result import Result
from inpaint.masks.array import missing_in_array
from inpaint.media.array import ARRAY_FORMATS, Array, middle_picture, read_array, write_array
from inpaint.media.kinds import Format, format_of_suffix
from inpaint.media.still import Still, check_still_output, write_still
from inpaint.methods.choice import resolve_method
from inpaint.pipeline.job import Job, Outcome, Settings
from inpaint.pipeline.restore import Restored, announcing, check_solver, concluded, measure, restore


def run_array(job: Job, destination: Path, callback: Callback) -> Outcome:
    """Write the filled array to ``destination``, which stands in for the job's output, and compare."""
    settings = job.settings
    method = resolve_method(settings.method, settings.quality, settings.solver)
    callback(Progress("reading"))
    array = read_array(job.inputs[0], settings.max_pixels)
    format = _checked_format(job, array)
    missing = missing_in_array(array, job.masks, job.inputs[0], settings.max_pixels)
    values, reference = _real(array.values), _reference(job, array)
    if values is not array.values:
        missing = np.stack([missing, missing], axis=-1)
    check_solver(job, method, values.shape)
    with announcing(callback):
        restored = restore(
            job, values, missing, reference, partial(_fill, settings, method), callback, array.plane
        )
    callback(Progress("writing"))
    data = restored.data if values is array.values else restored.data.view(array.values.dtype)[..., 0]
    if format in ARRAY_FORMATS:
        warnings = write_array(destination, replace(array, values=data), format)
    else:
        warnings = write_still(destination, Still(data), format=format, lossless=settings.lossless)
    if job.compare is not None:
        _compare(job.compare, array, values, restored)
    outcome = concluded(
        restored, measure(restored, restored.data, picture=values.ndim <= 3), [*array.warnings, *warnings]
    )
    return replace(outcome, shape=array.values.shape)


def _checked_format(job: Job, array: Array) -> Format:
    format = array.format if job.keep_format else format_of_suffix(job.output)
    if format is not None and format in ARRAY_FORMATS:
        return format
    if array.values.shape[2:] not in ((), (3,), (4,)) or array.values.dtype.kind == "c":
        raise InputError(f"{job.output} cannot hold this array. Use the suffix .npy, .npz or .tif.")
    return check_still_output(job.output, Still(array.values), format, job.settings.lossless)


def _fill(
    settings: Settings, method: Method, values: np.ndarray, missing: np.ndarray, callback: Callback
) -> Result:
    from inpaint.methods.array import fill_array

    return fill_array(values, missing, method, settings.quality, settings.solver, settings.seed, callback)


def _real(values: np.ndarray) -> np.ndarray:
    """Complex numbers gain a last axis, of their real and imaginary parts."""
    return np.stack([values.real, values.imag], axis=-1) if values.dtype.kind == "c" else values


def _reference(job: Job, array: Array) -> np.ndarray | None:
    if job.reference is None:
        return None
    values = read_array(job.reference, job.settings.max_pixels).values
    if _real(values).shape != _real(array.values).shape:
        raise InputError(
            f"{job.reference} has shape {values.shape} but {job.inputs[0]} has {array.values.shape}. "
            "Give its original."
        )
    return _real(values)


def _compare(path: Path, array: Array, values: np.ndarray, restored: Restored) -> None:
    from inpaint.review.compare import comparison, write_picture

    source, missing, result = (
        middle_picture(each, array) for each in (values, restored.missing, restored.data)
    )
    reference = None if restored.reference is None else middle_picture(restored.reference, array)
    write_picture(path, comparison(source, missing, result, reference), overwrite=True)
