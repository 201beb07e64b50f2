"""The general route, through imageio, for formats with no codec of ours.

A format is a row that names the plugin of imageio's which keeps its depth, and says how to find its size.
Plugins carry pixels only, so a row may also say how to take a file's own header over to the new one.
"""

import re
import struct
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from inpaint.media.formats.general import dpx, exr, jpeg2000, radiance, tga
from inpaint.media.formats.general.plugins import Header, Plugin, ThroughFFmpeg, ThroughPillow, check_whole
from inpaint.media.kinds import Format, check_entries, check_size
from inpaint.media.picture import Model, Still


@dataclass(frozen=True)
class General:
    format: Format
    plugin: Plugin
    header: Callable[[bytes], Header]  # of a file's bytes
    restored: Callable[[bytes, bytes], bytes] | None = None  # the new file, with what the old one said
    prepared: Callable[[bytes], bytes] | None = None  # the file as the plugin needs it
    rewritten: Callable[[bytes, np.ndarray], bytes] | None = (
        None  # the old file with new pixels, by ourselves
    )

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
        if source and self.rewritten:
            data = self.rewritten(source, still.pixels)
        else:
            data = self.plugin.encode(still.pixels, storage, path.suffix.lower())
        path.write_bytes(self.restored(source, data) if source and self.restored else data)
        return []


def _qoi(data: bytes) -> Header:
    check_whole(data.rfind(bytes(7) + b"\x01", 14) > 0)  # the mark of its end
    return Header(*struct.unpack_from(">2I", data, 4))


def _sgi(data: bytes) -> Header:
    width, height, channels = struct.unpack_from(">3H", data, 6)
    if data[2]:  # run-length coded, after tables of each row's start and length
        starts, lengths = np.frombuffer(data, ">u4", 2 * height * channels, 512).astype(int).reshape(2, -1)
        check_whole((starts + lengths).max(initial=0) <= len(data))
    return Header(width, height)


def _pcx(data: bytes) -> Header:
    left, top, right, bottom = struct.unpack_from("<4H", data, 4)
    if (data[1], data[3], data[65]) == (5, 8, 1):  # its palette comes last, and without one it would be grey
        rows = data[128:-769]
        runs = re.findall(rb"(?s)([\xc0-\xff]).", rows)
        count = len(rows) + sum(run[0] - 0xC0 - 2 for run in runs)
        check_whole(data[-769:-768] == b"\x0c" and count >= (right - left + 1) * (bottom - top + 1))
    return Header(right - left + 1, bottom - top + 1)


_WHOLE = ("gray", "rgb24", "rgba", "gray16be", "rgb48be", "rgba64be")
_FLOATS = ("grayf32le", "gbrpf32le", "gbrapf32le")
ROUTES = {
    route.format: route
    for route in (
        General(Format.TGA, ThroughPillow(".tga"), tga.header),
        General(Format.PCX, ThroughPillow(".pcx"), _pcx),
        General(Format.JPEG2000, jpeg2000.ThroughOpenJpeg(), jpeg2000.header, jpeg2000.restored),
        General(Format.DPX, ThroughFFmpeg("dpx", _WHOLE), dpx.header, rewritten=dpx.rewritten),
        General(
            Format.EXR,
            ThroughFFmpeg("exr", _FLOATS, {"compression": "zip16"}),
            exr.header,
            exr.restored,
            exr.prepared,
        ),
        General(Format.SGI, ThroughFFmpeg("sgi", _WHOLE), _sgi),
        General(Format.QOI, ThroughFFmpeg("qoi", ("rgb24", "rgba")), _qoi),
        General(Format.HDR, ThroughFFmpeg("hdr", _FLOATS[1:2]), radiance.header, radiance.restored),
    )
}
