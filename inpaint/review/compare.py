"""The labelled picture that sets a result beside its input."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from inpaint.core.errors import InputError
from inpaint.core.morphology import stretch
from inpaint.core.values import any_channel
from inpaint.media.adapt import CAPACITIES
from inpaint.media.atomic import atomic_output
from inpaint.media.kinds import format_of_suffix
from inpaint.media.picture import Still, full_scale, rescale, shown_range
from inpaint.media.still import write_still

Panel = tuple[str, np.ndarray]  # a label, and (H, W, 3) uint8

_SIDES = (256, 1600)  # pixels; a panel's longer side is brought between these
_MARK = np.array([255, 0, 255], np.float32)  # magenta, which is rare in photos
_MARK_OPACITY = 0.55
PAPER = (28, 28, 32)
_FULL_ERROR = 0.25  # of the range from black to white: the top of the error map's scale


def comparison(
    source: np.ndarray, missing: np.ndarray, result: np.ndarray, reference: np.ndarray | None = None
) -> np.ndarray:
    """(H, W, 3) uint8: the input with its mask marked, the result and, given a reference, that and the error.

    The pictures are (H, W) or (H, W, C), with alpha last if C is 2 or 4.
    """
    levels = shown_range(result)
    panels = [("Input, mask marked", marked(source, missing, levels)), ("Result", shown(result, levels))]
    if reference is not None:
        panels.append(("Reference", shown(reference, levels)))
        panels.append((f"Error, 0 to {_FULL_ERROR:.0%} of white", _error_map(result, reference, levels)))
    return labelled(panels, columns=2)


def shown(pixels: np.ndarray, levels: tuple[float, float] | None = None, *, fit: bool = True) -> np.ndarray:
    """A picture as (H, W, 3) uint8, with ``levels`` as black and white. ``fit`` gives it a panel's size."""
    low, high = levels or shown_range(pixels)
    sized = np.atleast_3d(_resized(pixels) if fit else pixels)
    still = Still(sized)
    color = rescale(still.color - np.float32(low) if low else still.color, np.uint8, high - low)
    color = np.broadcast_to(np.atleast_3d(color)[..., :3], (*sized.shape[:2], 3)).copy()
    if still.alpha is not None:
        rows, columns = clear = np.nonzero(still.alpha < full_scale(pixels.dtype))
        board = 150 + 50 * ((rows // 8 + columns // 8) % 2)[:, None]
        opacity = still.alpha[clear][:, None] / full_scale(pixels.dtype)
        color[clear] = color[clear] * opacity + board * (1 - opacity)
    return color


def marked(
    pixels: np.ndarray, missing: np.ndarray, levels: tuple[float, float] | None = None, *, fit: bool = True
) -> np.ndarray:
    """`shown`, tinted where any channel is missing."""
    picture = shown(pixels, levels, fit=fit)
    hole = stretch(any_channel(missing), *picture.shape[:2])
    picture[hole] = picture[hole] * np.float32(1 - _MARK_OPACITY) + _MARK * _MARK_OPACITY
    return picture


def labelled(panels: Sequence[Panel], columns: int) -> np.ndarray:
    """Panels of one size in a grid, each under its label."""
    from PIL import Image, ImageDraw, ImageFont

    height, width = panels[0][1].shape[:2]
    text = max(14, width // 32)
    gap, font = text // 2, ImageFont.load_default(text)
    across, down = max(width, 13 * text) + gap, height + text + 2 * gap
    sheet = Image.new("RGB", (columns * across + gap, -(-len(panels) // columns) * down + gap), PAPER)
    for index, (label, pixels) in enumerate(panels):
        left, top = index % columns * across + gap, index // columns * down + gap
        ImageDraw.Draw(sheet).text((left, top), label, "white", font)
        sheet.paste(Image.fromarray(pixels), (left, top + text + gap))
    return np.asarray(sheet)


def check_picture_name(path: Path) -> None:
    if format_of_suffix(path) not in CAPACITIES:
        raise InputError(f"{path} does not name a picture format. Use a suffix such as .png or .jpg.")


def write_picture(path: Path, pixels: np.ndarray, overwrite: bool) -> None:
    with atomic_output(path, overwrite) as temporary:
        write_still(temporary, Still(pixels))


def _resized(pixels: np.ndarray) -> np.ndarray:
    longest = max(pixels.shape[:2])
    if longest <= _SIDES[1]:
        times = -(-_SIDES[0] // longest)
        return pixels.repeat(times, axis=0).repeat(times, axis=1)
    return shrunk(pixels, _SIDES[1] / longest)


def shrunk(pixels: np.ndarray, factor: float) -> np.ndarray:
    import cv2

    size = [max(1, round(side * factor)) for side in pixels.shape[1::-1]]
    usable = pixels if pixels.dtype in (np.uint8, np.uint16) else np.nan_to_num(pixels.astype(np.float32))
    return cv2.resize(np.ascontiguousarray(usable), size, interpolation=cv2.INTER_AREA)


def _error_map(result: np.ndarray, reference: np.ndarray, levels: tuple[float, float]) -> np.ndarray:
    import cv2

    worst = np.zeros(result.shape[:2], np.float32)
    for ours, theirs in zip(np.atleast_3d(result).T, np.atleast_3d(reference).T, strict=False):
        np.fmax(worst, np.abs(np.subtract(ours.T, theirs.T, dtype=np.float32)), out=worst)
    error = rescale(_resized(worst), np.uint8, _FULL_ERROR * (levels[1] - levels[0]))
    return cv2.applyColorMap(error, cv2.COLORMAP_INFERNO)[..., ::-1]
