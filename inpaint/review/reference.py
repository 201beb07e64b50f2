"""Reading an original, or a written output, in the channels and scale of the input."""

from collections.abc import Generator
from contextlib import closing
from pathlib import Path

import numpy as np

from inpaint.core.errors import InputError
from inpaint.media.clip import Clip, open_clip
from inpaint.media.clip.frame import Frame, as_rgb
from inpaint.media.picture import Model, Still, rescale
from inpaint.media.still import read_still


def check_alike(reference: Path, its: object, name: object, ours: object) -> None:
    """``its`` and ``ours`` describe the two, as in "is 64×48"."""
    if its != ours:
        raise InputError(f"{reference} {its} but {name} {ours}. Give its original.")


def still_reference(path: Path, still: Still, name: object, max_pixels: int) -> np.ndarray:
    reference = read_still(path, max_pixels)
    check_alike(path, _size(reference.pixels.shape, "is"), name, _size(still.pixels.shape, "is"))
    color = color_like(reference, still)
    if color is None:
        raise _other_channels(path, name)
    return color


def clip_reference(path: Path, clip: Clip, max_pixels: int) -> Clip:
    reference = open_clip([path], max_pixels)
    its, ours = (_size(each.shape, f"has {len(each)} frames of") for each in (reference, clip))
    check_alike(path, its, clip.path, ours)
    if not (reference.is_picture and clip.is_picture) and reference.shape != clip.shape:
        raise _other_channels(path, clip.path)
    return reference


def color_like(still: Still, model: Still) -> np.ndarray | None:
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


def frames_like(clip: Clip, model: Clip) -> Generator[np.ndarray, None, None]:
    with closing(clip.frames()) as frames:
        for frame in frames:
            yield frame_like(frame, clip, model)


def frame_like(frame: Frame, clip: Clip, model: Clip) -> np.ndarray:
    """A frame of ``clip`` without its alpha, in the channels and type of ``model``."""
    color = frame.pixels()[..., : clip.shape[2] - clip.has_alpha]
    if not clip.dtype.kind == model.dtype.kind == "f":
        color = rescale(color, model.dtype)
    return as_rgb(color)[..., : model.shape[2] - model.has_alpha]


def _size(shape: tuple[int, ...], verb: str) -> str:
    return f"{verb} {shape[1]}×{shape[0]}"


def _other_channels(path: Path, name: object) -> InputError:
    return InputError(f"{path} and {name} differ in their channels. Give its original.")
