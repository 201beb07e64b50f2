"""Writing the mask that a run would use, and a preview of it, without filling."""

from contextlib import closing
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from inpaint.batch.clashes import check_clashes
from inpaint.batch.listing import MASK_MARK, Matcher
from inpaint.core.errors import InputError
from inpaint.masks.build import check_coverage
from inpaint.masks.options import MaskOptions
from inpaint.masks.still import missing_in_still, read_drawn
from inpaint.media.array import Array, middle_picture, read_array, write_array
from inpaint.media.atomic import atomic_output, check_writable
from inpaint.media.kinds import Format, Kind, format_of_suffix, kind_of
from inpaint.media.picture import Still
from inpaint.media.still import read_still, write_still
from inpaint.pipeline.job import Job
from inpaint.review.compare import check_picture_name, marked, write_picture

_EXACT_FORMATS = (Format.PNG, Format.TIFF, Format.BMP, Format.PNM, Format.GIF, Format.WEBP)


@dataclass(frozen=True)
class WrittenMask:
    mask: Path
    preview: Path
    missing_fraction: float
    warnings: list[str]


def write_mask(
    source: Path,
    options: MaskOptions,
    output: Path | None,
    preview: Path | None,
    *,
    overwrite: bool,
    max_pixels: int,
) -> WrittenMask:
    """White is to be filled. An array's mask is an array, and a clip's is that of its first frame."""
    kind = kind_of(source)
    if kind is not Kind.CLIP and options.path is not None and options.path.is_dir():
        options = replace(options, path=Matcher(options.path, "mask")(Path(source.name), source))
    output = output or source.with_name(f"{source.stem}{MASK_MARK}{'.npy' if kind is Kind.ARRAY else '.png'}")
    if format_of_suffix(output) not in (*_EXACT_FORMATS, Format.NPY):
        raise InputError(
            f"{output} could not hold a mask exactly. Use the suffix .png, or .npy for an array."
        )
    preview = preview or output.with_suffix(".preview.png")
    check_picture_name(preview)
    check_clashes([Job((source,), output, options, compare=preview)])
    for path in (output, preview):
        check_writable(path, overwrite)
    build = {Kind.STILL: _of_still, Kind.ARRAY: _of_array, Kind.CLIP: _of_clip}[kind]
    missing, picture = build(source, options, max_pixels)
    fraction = np.count_nonzero(missing) / missing.size
    warnings = check_coverage(fraction, options, source) if fraction else ["The mask is empty."]
    with atomic_output(output, overwrite) as temporary:
        if format_of_suffix(output) is Format.NPY:
            write_array(temporary, Array(missing), Format.NPY)
        elif missing.ndim > 2:
            raise InputError(f"This mask has shape {missing.shape}, so it is no picture. Write a .npy.")
        else:
            write_still(
                temporary, Still(missing * np.uint8(255)), lossless=format_of_suffix(output) is Format.WEBP
            )
        write_picture(preview, picture, overwrite)
    return WrittenMask(output, preview, fraction, warnings)


def _of_still(source: Path, options: MaskOptions, max_pixels: int) -> tuple[np.ndarray, np.ndarray]:
    still = read_still(source, max_pixels)
    missing = missing_in_still(still, options, read_drawn(options, max_pixels), source)
    return missing, marked(still.as_light().pixels, missing, fit=False)


def _of_array(source: Path, options: MaskOptions, max_pixels: int) -> tuple[np.ndarray, np.ndarray]:
    from inpaint.masks.array import missing_in_array

    array = read_array(source, max_pixels)
    missing = missing_in_array(array, options, source, max_pixels)
    return missing, marked(middle_picture(array.values.real, array), middle_picture(missing, array))


def _of_clip(source: Path, options: MaskOptions, max_pixels: int) -> tuple[np.ndarray, np.ndarray]:
    from inpaint.masks.clip import ClipMasks
    from inpaint.media.clip import open_clip

    clip = open_clip([source], max_pixels)
    with closing(clip.frames()) as frames:
        frame, missing = next(ClipMasks(clip, options, None, max_pixels).paired(frames))
    return missing, marked(frame.pixels(), missing, fit=False)
