"""The mask of an array of any order. A plan is of pictures, so an array has none."""

from dataclasses import replace
from typing import NoReturn

import numpy as np

from inpaint.core.choices import Holes
from inpaint.core.errors import InputError
from inpaint.core.morphology import dilate
from inpaint.core.options import Options
from inpaint.core.progress import Callback
from inpaint.masks.drawn import Drawn
from inpaint.masks.given import box_marks
from inpaint.masks.pixels import absent_values
from inpaint.masks.planning import search
from inpaint.masks.sampling import lost
from inpaint.media.array import Array
from inpaint.media.subject import Picture, Subject
from inpaint.plan.marks import MarkKind
from inpaint.plan.plan import Plan
from inpaint.vision.components import touching_border


def missing_in_array(
    array: Array, options: Options, name: str, callback: Callback
) -> tuple[np.ndarray, list[str]]:
    """What to fill, in the array's shape, and the warnings. What is flat acts on its pictures' axes."""

    def refuse() -> NoReturn:
        raise InputError(f"{name} is an array, which has no colours or transparency. Use --mask, or NaN.")

    def picture(index: int) -> Picture:
        return Picture(name, index, tuple(shape[axis] for axis in _plane_for(array, drawn)), refuse)

    def spread(flat: np.ndarray) -> np.ndarray:
        return np.expand_dims(flat, [axis for axis in range(len(shape)) if axis not in plane])

    def boxed(kind: MarkKind) -> np.ndarray:
        marks = box_marks(options.keep if kind is MarkKind.KEEP else options.box, kind, subject)
        return spread(
            Plan(tuple(replace(each, kind=MarkKind.BOX) for each in marks)).missing(0, picture(0).shape)
        )

    shape, drawn = array.values.shape, [Drawn(options, each) for each in options.mask]
    subject = Subject(name, 1, picture, is_array=True)
    for each in drawn:
        each.prepare(subject, callback)
    if options.searches:  # each finder says why it cannot look at an array
        search(subject, options, callback)
    if options.mask_color or options.mask_alpha:
        refuse()
    plane = _plane_for(array, drawn)
    missing = boxed(MarkKind.BOX)
    for each in drawn:
        is_flat = each.values.ndim == 2
        missing = missing | (
            spread(each.missing(picture(0))) if is_flat else _broadcastable(each, array, name)
        )
    missing = ~missing if options.invert_mask else missing
    if (absent := absent_values(array.values, array.nodata, options, name)) is not None:
        missing = missing | absent
    missing = np.moveaxis(_adjusted(np.moveaxis(missing, plane, (0, 1)), options), (0, 1), plane)
    if options.sample_ratio is not None:
        missing = missing | lost(options, shape, _pixel_shape(array))
    missing = np.broadcast_to(missing & ~boxed(MarkKind.KEEP), shape)
    return np.ascontiguousarray(missing), [warning for each in drawn for warning in each.warnings]


def _adjusted(missing: np.ndarray, options: Options) -> np.ndarray:
    """Choose the holes and grow them, in each of the pictures that the first two axes span."""
    if options.holes is not None:
        flat = missing.reshape(*missing.shape[:2], -1)
        border = np.dstack([touching_border(each) for each in np.moveaxis(flat, 2, 0)]).reshape(missing.shape)
        missing = missing & (border ^ (options.holes is Holes.INNER))
    return dilate(missing, options.dilate)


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
