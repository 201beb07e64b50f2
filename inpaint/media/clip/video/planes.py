"""A decoded video frame, edited in its own planes.

Only the box around the damage is turned into RGB, and only the filled samples are turned back, so all
the others reach the encoder as the decoder gave them.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache
from typing import Any, NamedTuple

import av
import cv2
import numpy as np
from av.video.reformatter import ColorRange

from inpaint.core.boxes import Box, bounds, overlap, whole_box
from inpaint.core.values import any_channel, cast_like
from inpaint.media.clip.frame import Frame

RGB, BT709, UNSPECIFIED = 0, 1, 2  # colour matrices, as H.273 numbers them

# The shares of red and blue in luma. Any other matrix is read as BT.601, as FFmpeg does.
_LUMA = {
    BT709: (0.2126, 0.0722),
    4: (0.30, 0.11),
    7: (0.212, 0.087),
    9: (0.2627, 0.0593),
    10: (0.2627, 0.0593),
}
_LUMA_601 = 0.299, 0.114


class Layout(NamedTuple):
    """What a pixel format can hold."""

    family: str  # gray, yuv or rgb
    bits: int
    alpha: bool
    block: tuple[int, int]  # the rows and columns that share one colour sample

    @staticmethod
    @cache
    def of(name: str) -> "Layout":
        format = av.VideoFormat(name, 64, 64)
        if format.has_palette:
            return Layout("rgb", 8, False, (1, 1))
        parts = format.components
        family = "rgb" if format.is_rgb else "yuv" if len(parts) > 2 else "gray"
        block = (64 // format.chroma_height(64), 64 // format.chroma_width(64))
        return Layout(family, max(8, *(part.bits for part in parts)), len(parts) in (2, 4), block)

    @property
    def planar_name(self) -> str:
        """The nearest format with one plane per channel, in bytes or little-endian words."""
        subsampling = {(1, 1): 444, (1, 2): 422, (2, 2): 420, (2, 1): 440, (1, 4): 411, (4, 4): 410}[
            self.block
        ]
        if self.family == "yuv":
            stem = f"yuv{'a' * self.alpha}{subsampling}p"
        else:
            stem = "gbrap" if self.alpha else "gbrp" if self.family == "rgb" else "gray"
        name = stem if self.bits == 8 else f"{stem}{self.bits}le"
        return name if name in av.video.format.names else f"{stem}16le"


class Orientation(NamedTuple):
    """How a stored picture is shown: transposed or not, and then flipped."""

    transposed: bool = False
    upside_down: bool = False
    mirrored: bool = False

    @classmethod
    def of(cls, matrix: tuple[int, ...] | None) -> "Orientation":
        """From FFmpeg's display matrix, to the nearest quarter turn."""
        if matrix is None:
            return cls()
        a, b, _, c, d = matrix[:5]
        return cls(True, b < 0, c < 0) if abs(b) > abs(a) else cls(False, d < 0, a < 0)

    def upright(self, stored: np.ndarray) -> np.ndarray:
        """A view of ``stored`` as it is shown."""
        turned = stored.swapaxes(0, 1) if self.transposed else stored
        return turned[:: -1 if self.upside_down else 1, :: -1 if self.mirrored else 1]

    def stored(self, upright: np.ndarray) -> np.ndarray:
        turned = upright[:: -1 if self.upside_down else 1, :: -1 if self.mirrored else 1]
        return turned.swapaxes(0, 1) if self.transposed else turned

    def stored_box(self, box: Box, stored_shape: tuple[int, int]) -> Box:
        height, width = stored_shape[::-1] if self.transposed else stored_shape
        top, bottom = (height - box.bottom, height - box.top) if self.upside_down else (box.top, box.bottom)
        left, right = (width - box.right, width - box.left) if self.mirrored else (box.left, box.right)
        return Box(left, top, right, bottom) if self.transposed else Box(top, left, bottom, right)


def is_full_range(picture: av.VideoFrame) -> bool:
    family = Layout.of(picture.format.name).family
    if family == "yuv":
        return picture.color_range == ColorRange.JPEG or picture.format.name.startswith("yuvj")
    return family == "rgb" or picture.color_range != ColorRange.MPEG


def planes_of(picture: av.VideoFrame) -> list[np.ndarray]:
    """Views of a planar picture's channels: Y, U, V or R, G, B, and then alpha."""
    dtype = np.dtype("u1" if Layout.of(picture.format.name).bits == 8 else "<u2")
    planes: Iterator[Any] = (picture.planes[part.plane] for part in picture.format.components)
    return [np.frombuffer(plane, dtype).reshape(plane.height, -1)[:, : plane.width] for plane in planes]


def _picture_of(planes: list[np.ndarray], like: av.VideoFrame) -> av.VideoFrame:
    picture = av.VideoFrame(planes[0].shape[1], planes[0].shape[0], like.format.name)
    picture.colorspace, picture.color_range = like.colorspace, like.color_range
    for target, plane in zip(planes_of(picture), planes, strict=True):
        target[:] = plane
    return picture


@cache
def _matrices(layout: Layout, matrix: int, full_range: bool) -> tuple[np.ndarray, np.ndarray]:
    """Affine maps from a frame's samples to RGB (or grey) in a whole byte or word, and back."""
    peak, unit = 2**layout.bits - 1, 2 ** (layout.bits - 8)
    count = 1 if layout.family == "gray" else 3
    encode = np.eye(count + 1)
    if layout.family == "yuv":
        red, blue = _LUMA.get(matrix, _LUMA_601)
        luma = np.array([red, 1 - red - blue, blue])
        luma_range, chroma_range, black = (
            (peak, peak, 0) if full_range else (219 * unit, 224 * unit, 16 * unit)
        )
        encode[0] = *(luma * luma_range), black
        encode[1] = *((np.eye(3)[2] - luma) / (2 - 2 * blue) * chroma_range), 128 * unit
        encode[2] = *((np.eye(3)[0] - luma) / (2 - 2 * red) * chroma_range), 128 * unit
    elif full_range:
        encode[:count] *= peak
    else:
        encode[0] = 219 * unit, 16 * unit
    encode[:count, :count] /= 255 if layout.bits == 8 else 65535
    return np.linalg.inv(encode)[:count], encode[:count]


@dataclass(kw_only=True, eq=False)
class PlanarFrame(Frame):
    picture: av.VideoFrame  # in a planar format
    orientation: Orientation
    extras: tuple[str, ...] = ()  # words for what came with it, such as captions
    is_key: bool = False

    @property
    def layout(self) -> Layout:
        return Layout.of(self.picture.format.name)

    @property
    def _size(self) -> tuple[int, int]:
        return self.picture.height, self.picture.width

    @property
    def _maps(self) -> tuple[np.ndarray, np.ndarray]:
        return _matrices(self.layout, self.picture.colorspace, is_full_range(self.picture))

    def pixels(self) -> np.ndarray:
        shape = self._size[::-1] if self.orientation.transposed else self._size
        dtype = np.uint8 if self.layout.bits == 8 else np.uint16
        values, alpha = cast_like(self.color_in(whole_box(shape)), dtype), self.alpha()
        if alpha is not None:
            values = np.dstack([values, cast_like(alpha * (np.iinfo(dtype).max / self._peak), dtype)])
        return np.ascontiguousarray(values)

    def color_in(self, box: Box) -> np.ndarray:
        stored = self.orientation.stored_box(box, self._size)
        blocks, shared = self._blocks_around(stored)
        rows, columns = self.layout.block
        luma, *chroma = planes_of(self.picture)[:3]
        samples = [luma[stored.slices]] + [
            plane[shared.slices].repeat(columns, axis=1).repeat(rows, axis=0)[stored.within(blocks).slices]
            for plane in chroma
        ]
        colors = cv2.transform(cv2.merge(samples).astype(np.float32), self._maps[0])
        return self.orientation.upright(np.atleast_3d(colors))

    def luma(self) -> np.ndarray | None:
        if self.layout.family == "rgb":
            return None
        plane = self.orientation.upright(planes_of(self.picture)[0])
        return plane if self.layout.bits == 8 else (plane >> (self.layout.bits - 8)).astype(np.uint8)

    def alpha(self) -> np.ndarray | None:
        return self.orientation.upright(planes_of(self.picture)[3]) if self.layout.alpha else None

    def paste(self, box: Box, colors: np.ndarray, missing: np.ndarray, *, exact: bool) -> None:
        if missing.ndim == 3:
            colors, missing = np.where(missing, colors, self.color_in(box)), any_channel(missing)
        self.picture.make_writable()  # the decoder still predicts other frames from its own copy
        stored, chosen = self.orientation.stored_box(box, self._size), self.orientation.stored(missing)
        colors = np.ascontiguousarray(self.orientation.stored(colors), np.float32)
        luma, *chroma = zip(
            planes_of(self.picture), cv2.split(cv2.transform(colors, self._maps[1])), strict=False
        )
        self._write(luma[0][stored.slices], luma[1], chosen)
        _, shared = self._blocks_around(stored)
        count = self._block_sums(stored, chosen)
        replaced = count >= (self._block_sizes(stored) if exact else 1)
        for plane, values in chroma:
            self._write(
                plane[shared.slices],
                self._block_sums(stored, values * chosen) / np.maximum(count, 1),
                replaced,
            )

    def make_opaque(self, where: np.ndarray) -> None:
        self.picture.make_writable()
        planes_of(self.picture)[3][self.orientation.stored(where)] = self._peak

    def tainted(self, missing: np.ndarray) -> np.ndarray:
        stored = self.orientation.stored(missing)
        rows, columns = self.layout.block
        if (rows, columns) == (1, 1) or (extent := bounds(stored)) is None:
            return missing
        extent = extent.grown(max(rows, columns), self._size)
        blocks, _ = self._blocks_around(extent)
        inside = overlap(blocks, whole_box(self._size))
        samples = (self._block_sums(extent, stored[extent.slices]) > 0).view(np.uint8)
        touched = cv2.dilate(samples, np.ones((3, 3), np.uint8)).repeat(rows, 0).repeat(columns, 1)
        grown = np.zeros_like(missing)
        self.orientation.stored(grown)[inside.slices] = touched[inside.within(blocks).slices]
        return grown

    def turned_upright(self) -> av.VideoFrame:
        """The picture with its orientation applied, for a container that has no tag for it."""
        name = self.picture.format.name
        if self.orientation.transposed and self.layout.block[0] != self.layout.block[1]:
            name = self.layout._replace(block=(1, 1)).planar_name
        source = self.picture.reformat(
            format=name, src_color_range=self.picture.color_range, dst_color_range=self.picture.color_range
        )
        return _picture_of([self.orientation.upright(plane) for plane in planes_of(source)], source)

    def snapshot(self) -> "PlanarFrame":
        return replace(self, picture=_picture_of(planes_of(self.picture), self.picture))

    @property
    def _peak(self) -> int:
        return 2**self.layout.bits - 1

    def _write(self, plane: np.ndarray, values: np.ndarray, where: np.ndarray) -> None:
        np.copyto(plane, np.clip(np.rint(values), 0, self._peak), casting="unsafe", where=where)

    def _blocks_around(self, box: Box) -> tuple[Box, Box]:
        """``box`` widened to whole colour samples: in pixels, and in those samples."""
        rows, columns = self.layout.block
        shared = Box(box.top // rows, box.left // columns, -(-box.bottom // rows), -(-box.right // columns))
        return Box(
            shared.top * rows, shared.left * columns, shared.bottom * rows, shared.right * columns
        ), shared

    def _block_sums(self, box: Box, values: np.ndarray) -> np.ndarray:
        """The sum of ``values``, which fill ``box``, under each colour sample that it touches."""
        blocks, _ = self._blocks_around(box)
        rows, columns = self.layout.block
        padded = np.zeros(blocks.shape, np.float32)
        padded[box.within(blocks).slices] = values
        return np.add.reduce([padded[i::rows, j::columns] for i in range(rows) for j in range(columns)])

    def _block_sizes(self, box: Box) -> np.ndarray:
        """How many pixels each of those samples serves: fewer at the edge of an odd-sized picture."""
        inside = overlap(self._blocks_around(box)[0], whole_box(self._size))
        return self._block_sums(inside, np.ones(inside.shape, np.float32))
