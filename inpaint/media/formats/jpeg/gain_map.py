"""The gain map that makes a JPEG an HDR picture: a second JPEG behind the first, listed in an MPF segment."""

import io
import struct
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from inpaint.core.boxes import bounds
from inpaint.media.formats.jpeg import segments as jpeg_segments
from inpaint.media.formats.jpeg.segments import APP1, APP2, ISO_GAIN_MAP, MPF, XMP, Segment
from inpaint.media.formats.pillow import open_image, pixels_of
from inpaint.media.kinds import Format
from inpaint.media.picture import Still
from inpaint.media.xmp_claims import GAIN_MAP, claims_in, without_claims

_MOST_PICTURES = 8  # looked at behind the first
_SURROUNDINGS = 24  # pixels of the map around a hole, from which the gain of each brightness is learnt
_LEVELS = 32  # of brightness; the gain is about constant within each
_PRIMARY, _DEPENDENT = 0x030000, 0  # MPF's types of picture


def is_claimed(segments: list[Segment]) -> bool:
    return any(
        each.content.startswith(ISO_GAIN_MAP)
        or (each.content.startswith(XMP) and GAIN_MAP in claims_in(each.content))
        for each in segments
    )


def split_trailer(segments: list[Segment], trailer: bytes) -> tuple[list[Segment] | None, int]:
    """The segments of the gain map among what follows the picture, and the number of other bytes there."""
    pictures = list(_pictures(trailer))
    marked = [each for each in pictures if is_claimed(each[0])]
    if not marked and is_claimed(segments) and len(pictures) == 1:
        marked = pictures
    return (marked[0][0], len(trailer) - marked[0][1]) if marked else (None, len(trailer))


def _pictures(trailer: bytes) -> Iterator[tuple[list[Segment], int]]:
    """Each JPEG at the start of ``trailer``, with its length."""
    for _ in range(_MOST_PICTURES):
        trailer = trailer.lstrip(b"\0")
        if not trailer.startswith(b"\xff\xd8\xff"):
            return
        segments, rest = jpeg_segments.split(trailer)
        yield segments, len(trailer) - len(rest)
        trailer = rest


def repaired(gain_map: list[Segment], still: Still, changed: np.ndarray) -> bytes:
    """The map as a whole JPEG, with new gains under what ``changed``. Only those blocks are coded again."""
    import cv2

    from inpaint.media.formats.jpeg.blocks import recode_changed

    with open_image(io.BytesIO(jpeg_segments.join(gain_map)), Format.JPEG) as image:
        if image.width * image.height > 2 * changed.size or image.mode not in ("L", "RGB"):
            raise ValueError("it is no map of this picture")
        gains = np.atleast_3d(pixels_of(image))
    size = gains.shape[1::-1]
    touched = cv2.resize(changed.astype(np.float32), size, interpolation=cv2.INTER_AREA) > 0
    # A viewer enlarges the map smoothly, so a gain also acts on its neighbours' pixels.
    missing = cv2.dilate(touched.view(np.uint8), np.ones((3, 3), np.uint8)) > 0
    if (box := bounds(missing)) is not None:
        window = box.grown(_SURROUNDINGS, missing.shape).slices
        small = cv2.resize(np.ascontiguousarray(still.pixels), size, interpolation=cv2.INTER_AREA)
        brightness = np.atleast_3d(small)[window].mean(axis=2)
        for plane in np.moveaxis(gains[window], 2, 0):
            plane[missing[window]] = _filled(plane, brightness, missing[window])[missing[window]]
    kept = [each for each in gain_map if jpeg_segments.is_metadata(each) and not each.content.startswith(MPF)]
    return jpeg_segments.join(kept + recode_changed(gain_map, gains, missing))


def _filled(gains: np.ndarray, brightness: np.ndarray, missing: np.ndarray) -> np.ndarray:
    """The gain follows the repaired brightness, as it does nearby. What is left is carried in smoothly."""
    import cv2

    if missing.all():
        return np.full_like(gains, np.median(gains))
    levels = (brightness[~missing] * _LEVELS / 256).astype(np.intp)
    counts = np.bincount(levels)
    centres, means = (
        np.bincount(levels, each[~missing])[counts > 0] / counts[counts > 0] for each in (brightness, gains)
    )
    expected = np.interp(brightness, centres, means)
    rest = np.clip(np.rint(gains - expected) + 128, 0, 255).astype(np.uint8)
    rest = cv2.inpaint(rest, missing.astype(np.uint8), 3, cv2.INPAINT_NS)
    return np.clip(np.rint(expected + rest - 128), 0, 255).astype(np.uint8)


def joined(source: list[Segment], metadata: list[Segment], body: list[Segment], gain_map: bytes) -> bytes:
    """The whole file. All that speaks of a gain map is taken anew from ``source``."""
    xmp = (without_claims(each.content, len(gain_map)) for each in source if each.content.startswith(XMP))
    metadata = [
        replace(each, content=next(xmp, each.content))
        if each.marker == APP1 and each.content.startswith(XMP)
        else each
        for each in metadata
    ]
    metadata += [each for each in source if each.content.startswith(ISO_GAIN_MAP)]
    length = len(jpeg_segments.join([*metadata, _index(0, 0, 0), *body]))
    # Places are counted from the index's own header, after the file's mark and the segment's mark and name.
    origin = 2 + sum(len(bytes(each)) for each in metadata) + 4 + len(MPF)
    return jpeg_segments.join([*metadata, _index(length, len(gain_map), length - origin), *body]) + gain_map


def _index(first_length: int, second_length: int, second_place: int) -> Segment:
    """CIPA DC-007: a TIFF directory of a version, a count, and the place of the list that follows it."""
    directory = b"MM" + struct.pack(">HIH", 42, 8, 3) + struct.pack(">HHI4s", 0xB000, 7, 4, b"0100")
    directory += struct.pack(">HHII", 0xB001, 4, 1, 2) + struct.pack(">HHII4x", 0xB002, 7, 32, 50)
    entries = struct.pack(">3I4x3I4x", _PRIMARY, first_length, 0, _DEPENDENT, second_length, second_place)
    return Segment(APP2, MPF + directory + entries)
