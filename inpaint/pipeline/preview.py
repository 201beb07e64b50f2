"""Writing the masks that a run would use, and a preview of them, without filling."""

from collections.abc import Iterable, Iterator
from contextlib import closing
from functools import partial
from pathlib import Path

import numpy as np

from inpaint.core.errors import InputError
from inpaint.core.options import Options
from inpaint.core.progress import Callback, Stage
from inpaint.media.array import Array, middle_picture, write_array
from inpaint.media.array_rows import write_rows
from inpaint.media.atomic import atomic_folder, atomic_output
from inpaint.media.clip import destination_for
from inpaint.media.clip.arrays import PlannedClip
from inpaint.media.clip.frame import Frame
from inpaint.media.clip.source import Timeline
from inpaint.media.formats.tiff.pages import survey
from inpaint.media.kinds import Format, format_of, format_of_suffix
from inpaint.media.still import Still, write_still
from inpaint.pipeline.array import ArrayInput
from inpaint.pipeline.clip import ClipInput
from inpaint.pipeline.input import Input
from inpaint.pipeline.job import Job
from inpaint.pipeline.run import find_missing, saving_plan
from inpaint.pipeline.still import StillInput
from inpaint.repair.frames import Pair
from inpaint.review.compare import check_picture_name, marked
from inpaint.review.sheet import check_sheet_name, timed, write_sheet

_ARRAYS = (Format.NPY, Format.NPZ)
_EXACT_PICTURES = (Format.PNG, Format.TIFF, Format.BMP, Format.PNM, Format.GIF, Format.WEBP)


def write_masks(source: Input, job: Job, all_frames: bool, callback: Callback) -> float:
    """Write the job's output, in which white is to be filled, and its preview. Return the share marked."""
    assert job.compare is not None
    is_series = all_frames and _has_several(source)
    _check_names(source, job.output, job.compare, is_series)
    find_missing(source, callback, unblends=False)
    callback(Stage.WRITING.at())
    is_folder = is_series and not format_of_suffix(job.output)
    with (
        (atomic_folder if is_folder else atomic_output)(job.output, job.overwrite) as path,
        atomic_output(job.compare, job.overwrite) as preview,
        saving_plan(source, job.save_plan),
    ):
        _write_preview(source, job.compare, preview, is_series, callback)
        if is_series:
            _write_series(source, job.output, path)
            return source.outcome.missing_fraction
        missing = _one_mask(source, job.output)
        write_one_mask(missing, job.output, path)
        return np.count_nonzero(missing) / missing.size


def _has_several(source: Input) -> bool:
    return isinstance(source, ClipInput) or (isinstance(source, StillInput) and len(source.stills) > 1)


def _check_names(source: Input, output: Path, preview: Path, is_series: bool) -> None:
    if is_series and isinstance(source, ClipInput):
        check_sheet_name(preview, source.clip)
    else:
        check_picture_name(preview)
    if format_of_suffix(output) in _ARRAYS:
        return
    if not is_series and format_of_suffix(output) not in _EXACT_PICTURES:
        raise InputError(
            f"{output} could not hold a mask exactly. Use the suffix .png, or .npy for an array."
        )
    if is_series and format_of_suffix(output):
        destination_for(_as_clip(source), output, Options(lossless=True))


def _masks_of(source: Input) -> Iterator[np.ndarray]:
    assert isinstance(source, ArrayInput | StillInput | ClipInput)
    return iter([source.missing] if isinstance(source, ArrayInput) else source.missing)


def _one_mask(source: Input, output: Path) -> np.ndarray:
    """The first picture's. As an array, that of a TIFF of like pages has the shape of the whole stack."""
    is_stack = _has_several(source) and source.path.is_file() and format_of(source.path) is Format.TIFF
    if not is_stack or format_of_suffix(output) not in _ARRAYS or not (stack := survey(source.path)).alike:
        return next(_masks_of(source))
    pages = np.stack(
        [
            np.broadcast_to(np.atleast_3d(each), (*each.shape[:2], stack.channels))
            for each in _masks_of(source)
        ]
    )
    return pages[..., 0] if stack.channels == 1 else np.moveaxis(pages, 3, 1) if stack.planar else pages


def write_one_mask(missing: np.ndarray, name: Path, path: Path) -> None:
    format = format_of_suffix(name)
    if format in _ARRAYS:
        write_array(path, Array(missing), format)
    else:
        write_still(path, Still(_as_picture(missing)), lossless=format is Format.WEBP)


def _write_series(source: Input, name: Path, path: Path) -> None:
    format, shapes = format_of_suffix(name), [each.shape for each in _masks_of(source)]
    if format is None:
        for number, missing in enumerate(_masks_of(source), start=1):
            write_still(path / f"{number:06}.png", Still(_as_picture(missing)))
    elif len({shape[:2] for shape in shapes}) > 1:
        raise InputError(f"The pages of {source.path} differ in size. Give -o a folder for their masks.")
    elif format in _ARRAYS:
        shape = max(shapes, key=len)
        rows = (
            np.broadcast_to(each if each.ndim == len(shape) else each[..., None], shape)
            for each in _masks_of(source)
        )
        write_rows(path, rows, (len(shapes), *shape), np.dtype(bool), format)
    else:
        clip = _as_clip(source)
        pictures = (_as_picture(each)[..., None] for each in _masks_of(source))
        destination_for(clip, name, Options(lossless=True)).write(timed(pictures, clip.timeline), path)


def _as_clip(source: Input) -> PlannedClip:
    if isinstance(source, ClipInput):
        return PlannedClip.of(source.path, (*source.clip.shape[:2], 1), source.clip.timeline)
    assert isinstance(source, StillInput)
    return PlannedClip.of(
        source.path, (*source.stills[0].pixels.shape[:2], 1), Timeline.steady(len(source.stills))
    )


def _as_picture(missing: np.ndarray) -> np.ndarray:
    if missing.ndim > 2:
        raise InputError(f"This mask has shape {missing.shape}, so it is no picture. Write a .npy.")
    return missing * np.uint8(255)


def _write_preview(source: Input, name: Path, path: Path, is_series: bool, callback: Callback) -> None:
    if isinstance(source, ArrayInput):
        array = source.array
        write_still(
            path,
            Still(marked(middle_picture(array.values.real, array), middle_picture(source.missing, array))),
        )
    elif isinstance(source, StillInput):
        write_still(path, Still(marked(source.stills[0].as_light().pixels, source.missing[0], fit=False)))
    elif isinstance(source, ClipInput):
        with closing(source.missing.paired()) as pairs:
            drawings = (partial(_tinted, *pair) for pair in _counted(pairs, len(source.clip), callback))
            if is_series:
                write_sheet(name, path, source.clip, drawings, source.missing.shares)
            else:
                write_still(path, Still(next(drawings)()))


def _counted(pairs: Iterable[Pair], count: int, callback: Callback) -> Iterator[Pair]:
    for done, pair in enumerate(pairs):
        callback(Stage.COMPARING.at(done, count))
        yield pair


def _tinted(frame: Frame, missing: np.ndarray) -> np.ndarray:
    return marked(frame.pixels(), missing, fit=False)
