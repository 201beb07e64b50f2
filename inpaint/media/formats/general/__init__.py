"""The general route, through imageio, for formats with no codec of ours.

A format is a row that names the plugin of imageio's which keeps its depth, and says how to find its size.
Plugins carry pixels only, so a row may also say how to take a file's own header over to the new one.
"""

import struct
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from inpaint.media.formats.general import dpx, exr, jpeg2000, radiance, tga
from inpaint.media.formats.general.plugins import Header, Plugin, ThroughFFmpeg, ThroughPillow
from inpaint.media.kinds import Format, check_entries, check_size
from inpaint.media.picture import Model, Still


@dataclass(frozen=True)
class General:
    format: Format
    plugin: Plugin
    header: Callable[[bytes], Header]  # of a file's bytes
    restored: Callable[[bytes, bytes], bytes] | None = None  # the new file, with what the old one said
    prepared: Callable[[bytes], bytes] | None = None  # the file as the plugin needs it

    def read(self, path: Path, max_pixels: int) -> Still:
        """The layout is the file itself, and the plugin's description of how it holds its samples."""
        data = path.read_bytes()
        header = self.header(data)
        check_size(path, header.width, header.height, max_pixels)
        check_entries(path, header.width * header.height * header.bands, max_pixels)
        pixels, storage = self.plugin.decode(self.prepared(data) if self.prepared else data, header)
        is_light = pixels.ndim == 2 or (pixels.shape[2] <= 4 and not header.has_bands)
        return Still(
            pixels,
            self.format,
            header.metadata,
            Model.LIGHT if is_light else Model.BANDS,
            layout=(data, storage),
            extras=header.extras,
            dropped=header.dropped,
        )

    def write(self, path: Path, still: Still, changed: np.ndarray, lossless: bool) -> list[str]:
        source, storage = still.layout or (None, None)
        data = self.plugin.encode(still.pixels, storage, path.suffix.lower())
        path.write_bytes(self.restored(source, data) if source and self.restored else data)
        return []


def _size_at(place: int, layout: str) -> Callable[[bytes], Header]:
    return lambda data: Header(*struct.unpack_from(layout, data, place))


def _pcx(data: bytes) -> Header:
    left, top, right, bottom = struct.unpack_from("<4H", data, 4)
    return Header(right - left + 1, bottom - top + 1)


_WHOLE = ("gray", "rgb24", "rgba", "gray16be", "rgb48be", "rgba64be")
_FLOATS = ("grayf32le", "gbrpf32le", "gbrapf32le")
ROUTES = {
    route.format: route
    for route in (
        General(Format.TGA, ThroughPillow(".tga"), tga.header),
        General(Format.PCX, ThroughPillow(".pcx"), _pcx),
        General(Format.JPEG2000, jpeg2000.ThroughOpenJpeg(), jpeg2000.header, jpeg2000.restored),
        General(Format.DPX, ThroughFFmpeg("dpx", _WHOLE), dpx.header, dpx.restored),
        General(
            Format.EXR,
            ThroughFFmpeg("exr", _FLOATS, {"compression": "zip16"}),
            exr.header,
            exr.restored,
            exr.prepared,
        ),
        General(Format.SGI, ThroughFFmpeg("sgi", _WHOLE), _size_at(6, ">2H")),
        General(Format.QOI, ThroughFFmpeg("qoi", ("rgb24", "rgba")), _size_at(4, ">2I")),
        General(Format.HDR, ThroughFFmpeg("hdr", _FLOATS[1:2]), radiance.header, radiance.restored),
    )
}
