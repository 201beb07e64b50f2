"""A JPEG's blocks and its gain map on a larger canvas."""

import io
from dataclasses import replace

import cv2
import numpy as np

from inpaint.media.exif import to_stored
from inpaint.media.extend.canvas import Extension
from inpaint.media.formats.jpeg.codec import recoded
from inpaint.media.formats.jpeg.coefficients import (
    UnusualJpeg,
    read_coefficients,
    resized,
    write_coefficients,
)
from inpaint.media.formats.jpeg.gain_map import split_trailer
from inpaint.media.formats.jpeg.segments import APP14, Segment, is_metadata, join
from inpaint.media.formats.pillow import open_image, pixels_of
from inpaint.media.kinds import Format
from inpaint.media.picture import Still
from inpaint.media.xmp_claims import GAIN_MAP


def picture_on(old: list[Segment], still: Still, canvas: Extension, warnings: list[str]) -> list[Segment]:
    """The old blocks can stay only if they move by whole units, of 8 or 16 pixels."""
    try:
        source = read_coefficients(old)
        down, across = (8 * max(each.sampling[axis] for each in source.components) for axis in (0, 1))
        if canvas.top % down or canvas.left % across:
            raise UnusualJpeg(
                f"it moves against its blocks. Margins in multiples of {max(down, across)} avoid that"
            )
    except UnusualJpeg as reason:
        warnings.append(f"The whole JPEG was compressed again, because {reason}.")
        return _recoded(old, replace(still, pixels=to_stored(still.pixels, still.metadata.orientation)))
    grown = resized(source, (canvas.height, canvas.width))
    for before, after in zip(source.components, grown.components, strict=True):
        grid = after.grid[canvas.top // (8 * after.step[0]) :, canvas.left // (8 * after.step[1]) :]
        grown.blocks[grid[: before.grid.shape[0], : before.grid.shape[1]]] = source.blocks[before.grid]
    return [*filter(is_metadata, old), *write_coefficients(grown)]


def gain_map_on(old: list[Segment], trailer: bytes, canvas: Extension, lost: list[str]) -> bytes:
    """The map at its place, if there is one. The writer fills its margins, as it does any hole."""
    gain_map, _ = split_trailer(old, trailer)
    if not gain_map:
        return b""
    try:
        with open_image(io.BytesIO(join(gain_map)), Format.JPEG) as image:
            if image.width * image.height > 2 * canvas.inner_width * canvas.inner_height:
                raise ValueError("it is no map of this picture")
            gains = pixels_of(image)
    except (OSError, ValueError):
        lost.append(GAIN_MAP)
        return b""
    scales = np.divide(gains.shape[1::-1], (canvas.inner_width, canvas.inner_height))
    size = np.ceil(scales * (canvas.width, canvas.height)).astype(int)
    gains = canvas.padded(cv2.resize(gains, (canvas.inner_width, canvas.inner_height)))
    gains = cv2.resize(gains, size.tolist(), interpolation=cv2.INTER_AREA)
    return join(_recoded(gain_map, Still(gains, layout=join(gain_map))))


def _recoded(old: list[Segment], stored: Still) -> list[Segment]:
    return [each for each in old if is_metadata(each) and each.marker != APP14] + recoded(
        stored, is_moved=True
    )
