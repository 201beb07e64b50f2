"""Writing animated PNG and WebP, and what they share with GIF.

Pillow's writers hold every frame in memory and merge those that are alike. These encode one frame at a
time as a still, and put the container around it themselves.
"""

import io
import struct
import zlib
from collections.abc import Iterable, Iterator
from fractions import Fraction
from pathlib import Path

import numpy as np
from PIL import Image

from inpaint.core.boxes import Box, bounds, whole_box
from inpaint.core.errors import InputError
from inpaint.media.clip.animation.read import TOO_BRIEF, Animation
from inpaint.media.clip.destination import Destination
from inpaint.media.clip.frame import Frame, as_rgb
from inpaint.media.clip.source import Clip
from inpaint.media.picture import rescale

_WEBP_QUALITY = 92  # where the source was lossy too; no further loss can be seen
_WEBP_LARGEST_SIDE = 16383
_PNG_SIGNATURE = b"\x89PNG\r\n\x1a\n"
_PNG_COLOUR_TYPES = {1: 0, 2: 4, 3: 2, 4: 6}  # by the number of channels


def with_delays(frames: Iterable[Frame], per_second: int, longest: int) -> Iterator[tuple[Frame, int]]:
    """Each frame with its delay in whole ticks. What rounding takes from one is given to the next."""
    elapsed, counted = Fraction(0), 0
    for frame in frames:
        elapsed += frame.duration
        delay = round(elapsed * per_second) - counted
        counted += delay
        yield frame, min(delay, longest)


def changed_box(pixels: np.ndarray, previous: np.ndarray | None) -> Box:
    """What must be drawn over ``previous``. It is never empty, since every frame is to be kept."""
    if previous is None:
        return whole_box(pixels.shape)
    return bounds((pixels != previous).reshape(*pixels.shape[:2], -1).any(axis=2)) or Box(0, 0, 1, 1)


def _overlay(pixels: np.ndarray, previous: np.ndarray | None, box: Box) -> tuple[np.ndarray, bool]:
    """What to draw in ``box``, and whether it is to be blended with ``previous`` and not replace it.

    Where that is exact, unchanged pixels are made transparent, which compresses far better.
    """
    drawn = pixels[box.slices]
    if previous is None or pixels.shape[2] != 4 or pixels.dtype != np.uint8:
        return drawn, False
    changed = (drawn != previous[box.slices]).any(axis=2)
    blends = bool((drawn[changed, 3] == 255).all())
    return drawn * changed[..., None] if blends else drawn, blends


def check_sides(destination: Destination, largest: int) -> None:
    if max(destination.clip.shape[:2]) > largest:
        raise InputError(
            f"{destination.name} cannot be over {largest:,} pixels a side. Write a .mkv instead."
        )


def note_speed(destination: Destination) -> None:
    """These formats hold any delay, and so keep every frame, but a browser does not honour them all."""
    clip = destination.clip
    if (
        not isinstance(clip, Animation)
        and np.diff(clip.timeline.ticks).min() <= TOO_BRIEF / clip.timeline.tick
    ):
        destination.warnings.append(
            f"Browsers will play {destination.name} too slowly: it has 100 frames a second or more."
        )


class AnimatedPng(Destination):
    def __init__(self, clip: Clip, name: Path, lossless: bool) -> None:
        super().__init__(clip, name, lossless)
        self._dtype = self.picture_type(np.uint16)
        self.note_unkept(kept=("icc",))
        note_speed(self)

    def write(self, frames: Iterable[Frame], path: Path) -> None:
        height, width, channels = self.clip.shape
        header = struct.pack(">IIBB3x", width, height, 8 * self._dtype.itemsize, _PNG_COLOUR_TYPES[channels])
        with path.open("wb") as file:
            file.write(_PNG_SIGNATURE + _png_chunk(b"IHDR", header))
            control_at = file.tell()
            file.write(_png_chunk(b"acTL", bytes(8)))
            if self.clip.icc_profile:
                file.write(_png_chunk(b"iCCP", b"ICC profile\0\0" + zlib.compress(self.clip.icc_profile)))
            previous, count = None, 0
            for frame in frames:
                pixels = rescale(frame.pixels(), self._dtype)
                box = changed_box(pixels, previous)
                drawn, blends = _overlay(pixels, previous, box)
                file.write(_png_frame(count, box, frame.duration, blends, _png_data(drawn)))
                previous, count = pixels, count + 1
            file.write(_png_chunk(b"IEND", b""))
            file.seek(control_at)
            file.write(_png_chunk(b"acTL", struct.pack(">II", count, self.clip.plays)))


def _png_frame(index: int, box: Box, duration: Fraction, blends: bool, data: bytes) -> bytes:
    """A frame's two chunks, which are numbered but for the first's data."""
    delay = min(duration, Fraction(65535)).limit_denominator(max(1, 65535 // (int(duration) + 1)))
    place = *box.shape[::-1], box.left, box.top, delay.numerator, delay.denominator
    control = _png_chunk(b"fcTL", struct.pack(">5I2Hx?", max(2 * index - 1, 0), *place, blends))
    return control + (
        _png_chunk(b"fdAT", (2 * index).to_bytes(4) + data) if index else _png_chunk(b"IDAT", data)
    )


def _png_data(pixels: np.ndarray) -> bytes:
    """The compressed rows of a still PNG."""
    from imagecodecs import png_encode

    still, position, data = (
        bytes(png_encode((pixels[..., 0] if pixels.shape[2] == 1 else pixels).copy())),
        len(_PNG_SIGNATURE),
        [],
    )
    while position < len(still):
        length, name = struct.unpack_from(">I4s", still, position)
        if name == b"IDAT":
            data.append(still[position + 8 : position + 8 + length])
        position += length + 12
    return b"".join(data)


def _png_chunk(name: bytes, body: bytes) -> bytes:
    return len(body).to_bytes(4) + name + body + zlib.crc32(name + body).to_bytes(4)


class AnimatedWebp(Destination):
    def __init__(self, clip: Clip, name: Path, lossless: bool) -> None:
        super().__init__(clip, name, lossless)
        self.picture_type(np.uint8)
        check_sides(self, _WEBP_LARGEST_SIDE)
        self.note_unkept(kept=("icc", "xmp"))
        note_speed(self)
        self._exact = lossless or not clip.is_lossy

    def write(self, frames: Iterable[Frame], path: Path) -> None:
        clip, xmp = self.clip, self.clip.notes.get("xmp")
        flags = 0x02 | 0x04 * bool(xmp) | 0x10 * clip.has_alpha | 0x20 * bool(clip.icc_profile)
        with path.open("wb") as file:
            file.write(b"RIFF\0\0\0\0WEBP")
            file.write(
                _riff_chunk(b"VP8X", bytes([flags, 0, 0, 0]) + _triples(clip.shape[1] - 1, clip.shape[0] - 1))
            )
            if clip.icc_profile:
                file.write(_riff_chunk(b"ICCP", clip.icc_profile))
            file.write(_riff_chunk(b"ANIM", struct.pack("<4xH", min(clip.plays, 65535))))
            previous = None
            for frame, delay in with_delays(frames, 1000, 2**24 - 1):
                pixels = as_rgb(rescale(frame.pixels(), np.uint8))
                file.write(self._frame(pixels, previous, delay))
                previous = pixels if self._exact else None  # a lossy patch would show its outline
            if xmp:
                file.write(_riff_chunk(b"XMP ", xmp))
            length = file.tell() - 8
            file.seek(4)
            file.write(length.to_bytes(4, "little"))

    def _frame(self, pixels: np.ndarray, previous: np.ndarray | None, delay: int) -> bytes:
        box = changed_box(pixels, previous)
        box = box._replace(top=box.top // 2 * 2, left=box.left // 2 * 2)  # offsets are stored halved
        (drawn, blends), buffer = _overlay(pixels, previous, box), io.BytesIO()
        options = {"lossless": True, "exact": True} if self._exact else {"quality": _WEBP_QUALITY}
        Image.fromarray(drawn).save(buffer, "WEBP", **options)
        still = buffer.getvalue()
        chunks = still[30:] if still[12:16] == b"VP8X" else still[12:]
        place = _triples(box.left // 2, box.top // 2, box.shape[1] - 1, box.shape[0] - 1, delay)
        return _riff_chunk(b"ANMF", place + (b"\x00" if blends else b"\x02") + chunks)


def _triples(*numbers: int) -> bytes:
    return b"".join(number.to_bytes(3, "little") for number in numbers)


def _riff_chunk(name: bytes, body: bytes) -> bytes:
    return name + len(body).to_bytes(4, "little") + body + bytes(len(body) % 2)
