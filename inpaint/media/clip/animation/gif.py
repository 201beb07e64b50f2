"""Writing an animated GIF, one frame at a time.

Each frame draws only what has changed, from a palette of its own. Pixels that were not filled come first
when its 256 colours are shared out, so a GIF's own colours are kept exactly.
"""

import struct
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path

import numpy as np
from PIL import GifImagePlugin, Image

from inpaint.core.boxes import Box
from inpaint.media.clip.animation.read import Animation
from inpaint.media.clip.animation.write import changed_box, check_sides, with_delays
from inpaint.media.clip.destination import Destination
from inpaint.media.clip.frame import Frame, as_rgb
from inpaint.media.clip.source import Clip
from inpaint.media.kinds import Format
from inpaint.media.picture import rescale

_CLEAR = -1  # a transparent pixel, among colours packed as 0xBBGGRR
_KEEP, _ERASE = 1, 2  # what becomes of a frame when the next is drawn
_COLORS = 256
_SHORTEST_DELAY = 2  # hundredths of a second; players take anything less for ten
_LONGEST_DELAY = 65535
_COLORS_AT_ONCE = 4096  # bounds the table of distances to the palette


@dataclass(frozen=True)
class _Picture:
    colors: np.ndarray  # (H, W) packed
    filled: np.ndarray | None
    delay: int


class AnimatedGif(Destination):
    def __init__(self, clip: Clip, name: Path, lossless: bool) -> None:
        super().__init__(clip, name, lossless)
        self.picture_type(np.uint8)
        check_sides(self, 65535)
        self.note_unkept(kept=("comment",))
        self._is_gif = isinstance(clip, Animation) and clip.format is Format.GIF
        if not self._is_gif:
            if clip.shape[2] > 1:
                self.lose(
                    "more than 256 colours in a frame"
                    + (", or the soft transparency," if clip.has_alpha else "")
                )
            if (clip.timeline.coarsest_tick * 100).denominator != 1:
                self.warnings.append(f"{name} counts in hundredths of a second, so its delays are rounded.")

    def write(self, frames: Iterable[Frame], path: Path) -> None:
        canvas = np.full(self.clip.shape[:2], _CLEAR, np.int32)
        timed = with_delays(frames, 100, _LONGEST_DELAY) if self._is_gif else self._playable(frames)
        pictures = (_Picture(_packed(frame), frame.changed, delay) for frame, delay in timed)
        with path.open("wb") as file:
            file.write(self._header())
            picture = next(pictures, None)
            while picture is not None:
                following = next(pictures, None)
                # Nothing can be drawn transparent, so the frame before has to be erased.
                erase = self.clip.has_alpha and (
                    following is None
                    or bool(((following.colors == _CLEAR) & (picture.colors != _CLEAR)).any())
                )
                file.write(_draw(picture, canvas, erase, self.clip.has_alpha))
                picture = following
            file.write(b";")

    def _playable(self, frames: Iterable[Frame]) -> Iterator[tuple[Frame, int]]:
        """Each frame with its delay, less those that would make the GIF too fast to be played as it says."""
        elapsed, held, held_from = Fraction(0), None, 0
        for number, frame in enumerate(frames):
            start, elapsed = round(100 * elapsed), elapsed + self.clip.shown_for(frame.duration)
            if held is not None:
                start = max(start, held_from + _SHORTEST_DELAY)
                if start >= round(100 * elapsed):
                    self.left_out.add(number)
                    continue
                yield held, _delay(held, start - held_from)
            held, held_from = frame, start
        if held is not None:
            yield held, _delay(held, round(100 * elapsed) - held_from)
        if self.left_out:
            self.warnings.append(
                f"A GIF shows at most 50 frames a second: {len(self.left_out)} are left out of {self.name}."
            )

    def _header(self) -> bytes:
        height, width = self.clip.shape[:2]
        header = b"GIF89a" + struct.pack("<HHBBB6x", width, height, 0xF0, 0, 0)
        if self.clip.plays != 1:
            repeats = min(max(self.clip.plays - 1, 0), 65535)
            header += b"!\xff\x0bNETSCAPE2.0\x03\x01" + struct.pack("<Hx", repeats)
        if comment := self.clip.notes.get("comment"):
            blocks = (comment[start : start + 255] for start in range(0, len(comment), 255))
            header += b"!\xfe" + b"".join(bytes([len(block)]) + block for block in blocks) + b"\0"
        return header


def _delay(frame: Frame, hundredths: int) -> int:
    """An animation's frame with no delay keeps none, which players take the same way in a GIF."""
    return min(max(hundredths, _SHORTEST_DELAY), _LONGEST_DELAY) if frame.duration else 0


def _packed(frame: Frame) -> np.ndarray:
    pixels = as_rgb(rescale(frame.pixels(), np.uint8)).astype(np.int32)
    colors = pixels[..., 0] | pixels[..., 1] << 8 | pixels[..., 2] << 16
    return colors if pixels.shape[2] == 3 else np.where(pixels[..., 3] < 128, _CLEAR, colors)


def _unpacked(colors: np.ndarray) -> np.ndarray:
    return np.stack([colors & 255, colors >> 8 & 255, colors >> 16], axis=-1).astype(np.uint8)


def _draw(picture: _Picture, canvas: np.ndarray, erase: bool, has_alpha: bool) -> bytes:
    """Encode what turns ``canvas`` into the picture, and update the canvas as a player would."""
    box = changed_box(picture.colors, None if erase or (canvas == _CLEAR).all() else canvas)
    wanted, shown = picture.colors[box.slices], canvas[box.slices]
    filled = np.zeros(box.shape, bool) if picture.filled is None else picture.filled[box.slices]
    drawn = wanted != shown
    if not has_alpha and (drawn.all() or len(np.unique(wanted[drawn & ~filled])) == _COLORS):
        drawn[:] = True  # no entry is spent on transparency
    has_clear = has_alpha or not drawn.all()
    palette, chosen = _share_colors(wanted[drawn], filled[drawn], _COLORS - has_clear)
    indices = np.zeros(box.shape, np.uint8)
    indices[drawn] = chosen + has_clear
    shown[drawn] = palette[chosen]
    if erase:
        canvas[:] = _CLEAR
    return _encoded(
        indices,
        np.append(([0] if has_clear else []), palette).astype(np.int32),
        box,
        picture.delay,
        erase,
        has_clear,
    )


def _share_colors(colors: np.ndarray, filled: np.ndarray, room: int) -> tuple[np.ndarray, np.ndarray]:
    """A palette of at most ``room`` colours, and the index in it of each of ``colors``."""
    distinct, which = np.unique(colors, return_inverse=True)
    if len(distinct) <= room:
        return distinct, which
    palette, rest = np.unique(colors[~filled]), colors[filled]
    if len(palette) > room:
        palette, rest = palette[:0], colors
    if len(palette) < room:
        strip = Image.fromarray(_unpacked(rest)[None]).quantize(room - len(palette))
        extra = np.array(strip.getpalette(), np.int32).reshape(-1, 3)[: room - len(palette)]
        palette = np.append(palette, extra @ np.array([1, 1 << 8, 1 << 16], np.int32))
    return palette, _nearest(distinct, palette)[which]


def _nearest(colors: np.ndarray, palette: np.ndarray) -> np.ndarray:
    entries = _unpacked(palette).astype(np.float32)
    lengths = np.square(entries).sum(axis=1)
    parts = np.array_split(_unpacked(colors), len(colors) // _COLORS_AT_ONCE + 1)
    return np.concatenate([(lengths - 2 * (part @ entries.T)).argmin(axis=1) for part in parts])


def _encoded(
    indices: np.ndarray, palette: np.ndarray, box: Box, delay: int, erase: bool, has_clear: bool
) -> bytes:
    image = Image.frombytes("P", box.shape[::-1], indices.tobytes())
    image.putpalette(_unpacked(palette).tobytes())
    options = {"duration": 10 * delay, "disposal": _ERASE if erase else _KEEP, "include_color_table": True}
    return b"".join(
        GifImagePlugin.getdata(
            image, (box.left, box.top), **options, **{"transparency": 0} if has_clear else {}
        )
    )
