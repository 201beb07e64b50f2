"""How imageio's plugins are asked for every bit of a picture. By default they give 8 bits of RGB.

They are handed bytes and never a name, in which imageio would look for addresses and archives.
"""

from dataclasses import dataclass, field
from typing import Any, Protocol

import imageio.v3 as iio
import numpy as np

from inpaint.media.picture import Metadata

_PLANES_TO_RGB, _RGB_TO_PLANES = [2, 0, 1, 3], [1, 2, 0, 3]  # FFmpeg's planes are green, blue, red and alpha
_WORDS = {1: "gray16le", 3: "rgb48le", 4: "rgba64le"}


@dataclass(frozen=True)
class Header:
    """What is known of a file before it is decoded. ``extras`` and ``dropped`` are those of a `Still`."""

    width: int
    height: int
    bits: int | None = None  # of a sample, where the plugin would not tell
    bands: int = 1  # where there can be more than four
    has_bands: bool = False  # and not light and alpha
    metadata: Metadata = field(default_factory=Metadata)
    extras: tuple[str, ...] = ()
    dropped: tuple[str, ...] = ()


def check_whole(is_whole: bool) -> None:
    """For a format whose decoder makes up whatever lies beyond the end of the file."""
    if not is_whole:
        raise ValueError("it is cut short")


class Plugin(Protocol):
    def decode(self, data: bytes, header: Header) -> tuple[np.ndarray, Any]:
        """The pixels, and how they were stored."""

    def encode(self, pixels: np.ndarray, storage: Any, suffix: str) -> bytes:
        """A whole file. ``storage`` is None for a picture from another format."""


@dataclass(frozen=True)
class ThroughPillow:
    """For formats of 8 bits."""

    own_suffix: str

    def decode(self, data: bytes, header: Header) -> tuple[np.ndarray, Any]:
        import inpaint.media.formats.pillow  # noqa: F401 (it lifts Pillow's own limit on the size)

        with _opened(data, plugin="pillow") as file:
            about = file.metadata(index=0)
            pixels = file.read(index=0, mode="L" if about["mode"] == "1" else None)
        return pixels, {
            key: about[key] for key in ("compression", "orientation", "id_section") if key in about
        }

    def encode(self, pixels: np.ndarray, storage: Any, suffix: str) -> bytes:
        return iio.imwrite(
            "<bytes>", pixels, plugin="pillow", extension=self.own_suffix, is_batch=False, **storage or {}
        )


@dataclass(frozen=True)
class ThroughFFmpeg:
    codec: str
    usual_formats: tuple[str, ...]  # FFmpeg's pixel formats, for pictures that come from elsewhere
    options: dict[str, str] = field(default_factory=dict)  # of the encoder

    def decode(self, data: bytes, header: Header) -> tuple[np.ndarray, Any]:
        import av

        from inpaint.media.formats.general.pyav_plugin import OnePicture

        # With room for the padding of rows. It guards against a decoder that reads another size than ours.
        limit = {"max_pixels": str(min((header.width + 128) * (header.height + 128), 2**31 - 1))}
        with _opened(data, plugin=OnePicture, format=f"{self.codec}_pipe", options=limit) as file:
            if not (stored := file.metadata()["video_format"]):
                raise ValueError("its picture cannot be decoded")
            layout = av.VideoFormat(stored)
            values = file.read(index=0, format=_exchanged(layout), constant_framerate=False)
        values = values.view(np.float16) if "f16" in stored else values
        if values.ndim == 3 and av.VideoFormat(_exchanged(layout)).is_planar:
            values = np.dstack(values[_PLANES_TO_RGB[: len(values)]])
        return values.astype(
            np.float32 if values.dtype.kind == "f" else values.dtype.newbyteorder("=")
        ), stored

    def encode(self, pixels: np.ndarray, storage: Any, suffix: str) -> bytes:
        import av

        from inpaint.media.formats.general.pyav_plugin import OnePicture

        pixels = pixels[..., [0, 0, 0, 1]] if pixels.shape[2:] == (2,) else pixels
        options = self.options | ({"format": "half"} if "f16" in (storage or "") else {})
        stored = (storage or "").replace("f16", "f32")
        if stored not in [each.name for each in av.Codec(self.codec, "w").video_formats or ()]:
            stored = next(name for name in self.usual_formats if _fits(av.VideoFormat(name), pixels))
        layout = av.VideoFormat(stored)
        if pixels.ndim == 3 and layout.is_planar:
            pixels = np.moveaxis(pixels, 2, 0)[_RGB_TO_PLANES[: pixels.shape[2]]]
        opened: Any = iio.imopen("<bytes>", "w", plugin=OnePicture, extension=".raw", container="rawvideo")
        with opened as file:
            file.init_video_stream(self.codec, pixel_format=stored)
            file.set_encoder_options(options)
            return file.write(pixels[None], in_pixel_format=stored)


def _opened(data: bytes, **options: Any) -> Any:
    try:
        return iio.imopen(data, "r", **options)
    except OSError as error:  # imageio's own message is about its plugins
        raise ValueError("its header cannot be read") from error.__cause__


def _exchanged(layout: Any) -> str:
    """The pixel format in which to ask for samples that are stored as ``layout``."""
    bits, channels = layout.components[0].bits, len(layout.components)
    if "f16" in layout.name or "f32" in layout.name:
        return layout.name
    return _WORDS[channels] if bits > 8 else {1: "gray", 3: "rgb24", 4: "rgba"}[channels]


def _fits(layout: Any, pixels: np.ndarray) -> bool:
    return (len(layout.components), layout.components[0].bits) == (
        np.atleast_3d(pixels).shape[2],
        8 * pixels.itemsize,
    )
