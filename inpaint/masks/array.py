"""The mask of an array of any order."""

from collections.abc import Generator
from typing import NoReturn

import numpy as np

from inpaint.core.errors import InputError
from inpaint.core.progress import Callback
from inpaint.masks.combine import Masks
from inpaint.masks.drawn import Drawn
from inpaint.masks.source import Picture, Subject
from inpaint.media.array import Array


def missing_in_array(array: Array, masks: Masks, name: str, callback: Callback) -> np.ndarray:
    """What to fill, in the array's shape. Boxes, flat masks and dilation act on the axes of its pictures."""

    def refuse() -> NoReturn:
        raise InputError(f"{name} is an array, which has no colours or transparency. Use --mask, or NaN.")

    def pictures() -> Generator[Picture, None, None]:
        yield Picture(name, 0, tuple(shape[axis] for axis in _plane_for(array, drawn)), refuse)

    shape, drawn = array.values.shape, [source for source in masks.sources if isinstance(source, Drawn)]
    masks.prepare(Subject(name, 1, pictures, is_array=True), callback)
    plane, solid = _plane_for(array, drawn), [each for each in drawn if each.values.ndim != 2]
    flat, _ = masks.marked(next(pictures()), (each for each in masks.sources if each not in solid))
    marked = np.expand_dims(flat[..., 0], [axis for axis in range(len(shape)) if axis not in plane])
    for each in solid:
        marked = marked | _broadcastable(each, array, name)
    absent = masks.absent(array.values, array.nodata, name)
    missing = masks.sampled(masks.adjusted(marked, None, absent, plane), shape, _pixel_shape(array))
    return np.ascontiguousarray(np.broadcast_to(missing, shape))


def _plane_for(array: Array, drawn: list[Drawn]) -> tuple[int, int]:
    """The array's own picture axes if a flat mask fits them, or else the first neighbours that it fits."""
    shape, sizes = array.values.shape, [each.values.shape for each in drawn if each.values.ndim == 2]
    planes = [array.plane, *((axis, axis + 1) for axis in range(len(shape) - 1))]
    return next((plane for plane in planes if (shape[plane[0]], shape[plane[1]]) in sizes), array.plane)


def _pixel_shape(array: Array) -> tuple[int, ...]:
    return tuple(1 if axis == array.channel_axis else size for axis, size in enumerate(array.values.shape))


def _broadcastable(drawn: Drawn, array: Array, name: str) -> np.ndarray:
    shape = array.values.shape
    if array.channel_axis is not None and drawn.values.ndim == len(shape) - 1:
        per_pixel = np.expand_dims(drawn.values, array.channel_axis)
        if per_pixel.shape == _pixel_shape(array):
            return per_pixel
    if drawn.values.shape != shape:
        raise drawn.misfit(drawn.values, name, shape)
    return drawn.values
