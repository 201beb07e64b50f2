"""A frame in the pixel format that an encoder takes."""

from typing import Any

import av
import numpy as np
from av.video.reformatter import ColorRange, Colorspace, Interpolation

from inpaint.media.clip.frame import Frame, as_rgb
from inpaint.media.clip.source import Clip
from inpaint.media.clip.video.encoders import layout_of
from inpaint.media.clip.video.planes import BT709, RGB, UNSPECIFIED, Layout, PlanarFrame, is_full_range
from inpaint.media.clip.video.read import Video
from inpaint.media.picture import rescale

_SRGB_CURVE = 13  # as H.273 numbers it
_CAREFUL = (
    Interpolation.BICUBIC
    | Interpolation.ACCURATE_RND
    | Interpolation.FULL_CHR_H_INP
    | Interpolation.FULL_CHR_H_INT
)


def colour_tags(clip: Clip, written: Layout) -> dict[str, int]:
    """By the names of the encoder's attributes."""
    tags = (
        clip.colour_tags if isinstance(clip, Video) else {"color_primaries": BT709, "color_trc": _SRGB_CURVE}
    )
    if isinstance(clip, Video) and layout_of(clip).family == written.family:
        return tags
    if written.family == "yuv":
        return tags | {"colorspace": BT709, "color_range": ColorRange.MPEG}
    return tags | {
        "colorspace": RGB if written.family == "rgb" else UNSPECIFIED,
        "color_range": ColorRange.JPEG,
    }


def picture_for(encoder: Any, frame: Frame, dtype: np.dtype, *, upright: bool) -> av.VideoFrame:
    """The frame converted as the encoder's tags say, and turned ``upright`` if no tag will do that."""
    if not isinstance(frame, PlanarFrame):
        picture = _packed(rescale(frame.pixels(), dtype))
    elif frame.layout.family == "gray" != Layout.of(str(encoder.pix_fmt)).family:
        # FFmpeg's own conversion takes all grey for full range.
        picture = _packed(frame.pixels() if upright else frame.orientation.stored(frame.pixels()))
    else:
        picture = frame.turned_upright() if upright else frame.picture
    if picture.format.name != encoder.pix_fmt:
        levels = ColorRange.JPEG if is_full_range(picture) else ColorRange.MPEG
        to_yuv = Layout.of(picture.format.name).family != "yuv" and encoder.colorspace == BT709
        picture = picture.reformat(
            format=encoder.pix_fmt,
            dst_colorspace=Colorspace.ITU709 if to_yuv else None,
            src_color_range=levels,
            dst_color_range=encoder.color_range or levels,
            interpolation=_CAREFUL,
        )
    picture.colorspace, picture.color_range = encoder.colorspace, encoder.color_range
    return picture


def _packed(pixels: np.ndarray) -> av.VideoFrame:
    names = {1: ("gray", "gray16le"), 3: ("rgb24", "rgb48le"), 4: ("rgba", "rgba64le")}
    values = np.ascontiguousarray(pixels[..., 0] if pixels.shape[2] == 1 else as_rgb(pixels))
    return av.VideoFrame.from_ndarray(values, names[np.atleast_3d(values).shape[2]][pixels.itemsize - 1])
