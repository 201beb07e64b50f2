"""How a frame's samples stand for its picture. A stream may change that at any key frame."""

from fractions import Fraction
from typing import Any, NamedTuple

import av
from av.video.reformatter import ColorRange, Interpolation

from inpaint.media.clip.video.planes import UNSPECIFIED, Layout, is_full_range

_BT601 = 5
# By H.273's numbers: those that mean the same as another. A matrix that is not given is read as BT.601.
_SAME_MATRIX, _SAME_CURVE = {UNSPECIFIED: _BT601, 6: _BT601, 10: 9}, {6: 1, 14: 1, 15: 1}
_HDR_CURVES = 16, 18  # PQ and HLG, which a stream that names no curve is never taken to have
_WORDS = (
    "pixel format",
    "colour matrix",
    "colour range",
    "colour primaries",
    "transfer curve",
    "pixel aspect",
)


class Signal(NamedTuple):
    """None is what the stream does not say."""

    layout: Layout
    matrix: int | None
    is_full_range: bool
    primaries: int | None
    curve: int | None
    aspect: Fraction

    @classmethod
    def of(cls, picture: av.VideoFrame, decoder: Any) -> "Signal":
        layout, primaries, curve = Layout.of(picture.format.name), picture.color_primaries, picture.color_trc
        return cls(
            layout,
            _SAME_MATRIX.get(picture.colorspace, picture.colorspace) if layout.family == "yuv" else None,
            is_full_range(picture),
            None if primaries == UNSPECIFIED else primaries,
            None if curve == UNSPECIFIED else _SAME_CURVE.get(curve, curve),
            decoder.sample_aspect_ratio or Fraction(1),
        )

    def unlike(self, other: "Signal") -> tuple[str, ...]:
        """Words for what differs."""
        known = self._replace(curve=self.curve or 1) if other.curve in _HDR_CURVES else self
        pairs = zip(_WORDS, known, other, strict=True)
        return tuple(word for word, own, its in pairs if own != its and None not in (own, its))

    def converted(self, picture: av.VideoFrame, pixel_format: str) -> av.VideoFrame:
        """The same colours in this matrix and range. Primaries and curves are not converted."""
        matrix, is_full = _SAME_MATRIX.get(picture.colorspace, picture.colorspace), is_full_range(picture)
        if is_full == self.is_full_range and self.matrix in (matrix, None):
            levels = picture.color_range
            return picture.reformat(format=pixel_format, src_color_range=levels, dst_color_range=levels)
        return picture.reformat(
            format=pixel_format,
            src_colorspace=matrix,
            dst_colorspace=self.matrix,
            src_color_range=ColorRange.JPEG if is_full else ColorRange.MPEG,
            dst_color_range=ColorRange.JPEG if self.is_full_range else ColorRange.MPEG,
            interpolation=Interpolation.BICUBIC | Interpolation.ACCURATE_RND,
        )
