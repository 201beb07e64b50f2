"""Pictures and masks as other libraries hold them."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from inpaint.core.errors import InputError
from inpaint.media.images import UNMIXABLE_MODES, is_pillow_image, light_pixels


@dataclass(frozen=True)
class Values:
    data: np.ndarray
    void: np.ndarray | None  # what a masked array masks
    warnings: tuple[str, ...]


def values_of(given: Any, name: str, axes: str, *, as_light: bool = False) -> Values:
    """From an array, a masked array, a Pillow image, or a list of them. Channels may follow the ``axes``."""
    warnings = []

    def converted(part: Any) -> Any:
        if is_pillow_image(part) and (as_light or part.mode in UNMIXABLE_MODES):
            warnings.append(f"{name} has the mode {part.mode}. Its colours were filled, and returned as RGB.")
            return light_pixels(part)
        return part

    is_list = isinstance(given, list | tuple)
    parts = [converted(part) for part in (given if is_list else [given])]
    is_masked = any(isinstance(part, np.ma.MaskedArray) for part in parts)
    try:
        values = (np.ma.asarray if is_masked else np.asarray)(parts if is_list else parts[0])
    except ValueError:
        raise InputError(f"{name} has parts that differ in shape. They must all have the same.") from None
    if values.ndim - len(axes.split()) not in (0, 1) or values.size == 0:
        raise InputError(
            f"{name} has shape {values.shape}. It must be ({axes}) or ({axes}, C), and not empty."
        )
    if values.dtype.kind not in "buif":
        raise InputError(f"{name} has type {values.dtype}. It must hold real numbers.")
    return Values(np.asarray(values), np.ma.getmaskarray(values) if is_masked else None, tuple(warnings[:1]))


def missing_of(
    given: Any, shapes: Sequence[tuple[int, ...]], owner: str
) -> tuple[np.ndarray, tuple[str, ...]]:
    """A mask in one of the ``shapes``, with warnings. The first is that of the values, the last (H, W)."""
    if isinstance(given, list | tuple) and any(map(is_pillow_image, given)):
        each = [missing_of(image, shapes[-1:], owner) for image in given]
        missing, warnings = np.stack([mask for mask, _ in each]), each[0][1]
    elif isinstance(given, np.ndarray) and given.dtype == bool:
        missing, warnings = np.asarray(given), ()
    else:
        missing, warnings = _read(given, shapes[-1])
    if missing.shape in shapes:
        return missing, warnings
    sizes = [size for size in missing.shape if size > 1]
    for shape in reversed(shapes):  # a segmenter adds axes of length one
        if sizes == [size for size in shape if size > 1]:
            return missing.reshape(shape), warnings
    raise InputError(f"missing has shape {missing.shape} but {owner} shape {shapes[0]}.")


def _read(given: Any, plane: tuple[int, ...]) -> tuple[np.ndarray, tuple[str, ...]]:
    from inpaint.masks.copies import looks_like_photo
    from inpaint.masks.decode import drawing_given

    drawing = drawing_given(given)
    missing, warnings = drawing.missing, [f"The mask {drawing.reading}."] if drawing.reading else []
    if drawing.tones is not None and looks_like_photo(drawing.tones):
        raise InputError("missing looks like a picture, not a mask. Give booleans, true in the hole.")
    if missing.shape[-3:] == (*plane, 3):  # as OpenCV reads a grey file
        if (missing == missing[..., :1]).all():
            return missing[..., 0], tuple(warnings)
        warnings.append("The mask's channels differ, so each marks only its own channel.")
    return missing, tuple(warnings)
