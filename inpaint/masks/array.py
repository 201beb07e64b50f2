"""The mask of an array of any order."""

import numpy as np

from inpaint.core.errors import InputError
from inpaint.core.morphology import dilate
from inpaint.masks.build import build_missing, sample_missing
from inpaint.masks.options import MaskOptions
from inpaint.masks.still import read_drawn
from inpaint.media.array import Array


def missing_in_array(array: Array, options: MaskOptions, name: object, max_pixels: int) -> np.ndarray:
    """What to fill, in the array's shape. Boxes, flat masks and dilation act on the axes of its pictures."""
    if options.color is not None or options.from_alpha:
        raise InputError(f"{name} is an array, which has no colours or transparency. Use --mask, or NaN.")
    shape, drawn = array.values.shape, read_drawn(options, max_pixels)
    is_flat = drawn is not None and drawn.ndim == 2
    plane = _plane_for(array, drawn.shape) if drawn is not None and is_flat else array.plane
    flat_sources = MaskOptions(options.path, options.boxes, resize=options.resize)
    canvas = np.broadcast_to(np.uint8(0), [shape[axis] for axis in plane])
    flat = build_missing(canvas, flat_sources, drawn if is_flat else None, name=name)
    missing = np.broadcast_to(np.expand_dims(flat, [a for a in range(len(shape)) if a not in plane]), shape)
    if drawn is not None and not is_flat:
        missing = missing | _spread(drawn, array, options, name)
    missing = (missing ^ options.invert) | ~np.isfinite(array.values)
    if options.dilate:
        missing = np.moveaxis(dilate(np.moveaxis(missing, plane, (0, 1)), options.dilate), (0, 1), plane)
    if options.sample_ratio is not None:
        units = shape if options.sample_unit == "entry" else _pixel_shape(array)
        missing = missing | sample_missing(units, options.sample_ratio, options.seed)
    return np.ascontiguousarray(missing)


def _plane_for(array: Array, size: tuple[int, ...]) -> tuple[int, int]:
    """The array's own picture axes if a flat mask fits them, or else the first neighbours that it fits."""
    shape = array.values.shape
    planes = [array.plane, *((axis, axis + 1) for axis in range(len(shape) - 1))]
    return next((plane for plane in planes if (shape[plane[0]], shape[plane[1]]) == size), array.plane)


def _pixel_shape(array: Array) -> tuple[int, ...]:
    return tuple(1 if axis == array.channel_axis else size for axis, size in enumerate(array.values.shape))


def _spread(drawn: np.ndarray, array: Array, options: MaskOptions, name: object) -> np.ndarray:
    shape = array.values.shape
    if array.channel_axis is not None and drawn.ndim == len(shape) - 1:
        per_pixel = np.expand_dims(drawn, array.channel_axis)
        if per_pixel.shape == _pixel_shape(array):
            return per_pixel
    if drawn.shape != shape:
        raise InputError(
            f"{options.path} has shape {drawn.shape} but {name} has {shape}. Give one that fits."
        )
    return drawn
