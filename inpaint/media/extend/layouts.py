"""A file's own header and metadata, restated for a larger canvas just before it is written."""

import io
import re
import struct
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from inpaint.media.boxes import XMP_UUID, box, boxes
from inpaint.media.exif import PREFIX
from inpaint.media.extend.canvas import Extension
from inpaint.media.extend.notes import exif_on, photoshop_on, xmp_on
from inpaint.media.kinds import Format
from inpaint.media.picture import Still

_PNG_PLACES = (b"oFFs", b"vpAg", b"caNv", b"grAb", b"npTc", b"sTER")
_SIZE_KEYWORD = re.compile(r"exif:(Pixel[XY]Dimension|(Exif)?Image(Width|Length)|Subject(Area|Location))")
_EXR_PLACES = b"worldToNDC originalDataWindow envmap sensorCenterOffset ascFramingDecisionList".split()
_DPX_PLACES = (slice(1408, 1432), slice(1620, 1628))  # offset, centre and first size; then the valid border
_JP2_PLACES = (b"uuid", b"uinf", b"asoc", b"xml ")


@dataclass
class Restatement:
    """What a format needs to restate its layout, and what it has to say afterwards."""

    canvas: Extension  # as stored
    size: tuple[int, int]  # as written
    lost: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def exif(self, exif: bytes) -> bytes:
        return exif_on(exif, self.canvas, self.size)

    def xmp(self, xmp: bytes) -> bytes:
        return xmp_on(xmp, self.canvas, self.size, self.lost)


def restated(still: Still, canvas: Extension, format: Format | None) -> tuple[Still, list[str]]:
    """For a picture that `Extension.holding` made, to be written as ``format``. The warnings come with it."""
    metadata, stored = still.metadata, canvas.as_stored(still.metadata.orientation)
    written = stored if format is still.format else canvas
    change = Restatement(stored, (written.width, written.height))
    text = {name: value for name, value in metadata.text.items() if not _SIZE_KEYWORD.fullmatch(name)}
    change.lost += [f"text {name}" for name in metadata.text if name not in text]
    exif, xmp = metadata.exif and change.exif(metadata.exif), metadata.xmp and change.xmp(metadata.xmp)
    still = replace(still, metadata=replace(metadata, exif=exif, xmp=xmp, text=text))
    if format is still.format and format in _RESTATE:
        still = replace(still, layout=_RESTATE[format](still, change))
    if change.lost:
        words = ", ".join(dict.fromkeys(change.lost))
        change.warnings.append(f"These would be untrue of the larger canvas, and were dropped: {words}.")
    return still, change.warnings


def _png(still: Still, change: Restatement) -> Any:
    chunks = []
    for name, content in still.layout.chunks:
        keyword = content.partition(b"\0")[0]
        if name == b"oFFs" and content[8:] == b"\0":  # in pixels
            x, y = np.frombuffer(content, ">i4", 2) - (change.canvas.left, change.canvas.top)
            content = np.array([x, y]).astype(">i4").tobytes() + b"\0"
        elif name in _PNG_PLACES:
            change.lost.append(f"chunk {name.decode()}")
            continue
        elif name == b"eXIf":
            content = change.exif(content)
        elif keyword == b"XML:com.adobe.xmp":  # reading has unpacked it
            content = change.xmp(content)
        elif _SIZE_KEYWORD.fullmatch(keyword.decode("latin-1")):
            continue
        chunks.append((name, content))
    return replace(still.layout, chunks=chunks)


def _jpeg(still: Still, change: Restatement) -> bytes:
    from inpaint.media.extend.jpeg import gain_map_on, picture_on
    from inpaint.media.formats.jpeg import segments

    old, trailer = segments.split(still.layout)
    edits: dict[bytes, Callable[[bytes], bytes]] = {
        PREFIX: change.exif,
        segments.XMP: change.xmp,
        segments.PHOTOSHOP: lambda resources: photoshop_on(resources, change.lost),
    }
    new = picture_on(old, still, change.canvas, change.warnings)
    for start, edit in edits.items():
        new = [
            replace(each, content=start + edit(each.content[len(start) :]))
            if segments.is_metadata(each) and each.content.startswith(start)
            else each
            for each in new
        ]
    return segments.join(new) + gain_map_on(old, trailer, change.canvas, change.lost)


def _tiff(still: Still, change: Restatement) -> Any:
    from inpaint.media.extend.tiff import page_on

    return replace(page_on(still.layout, change.canvas, change.lost), exif=still.metadata.exif)


def _fits(still: Still, change: Restatement) -> Any:
    return replace(still.layout, origin=(change.canvas.left, change.canvas.top))


def _bmp(still: Still, change: Restatement) -> bytes:
    from inpaint.media.formats.bmp import on_canvas

    return on_canvas(still.layout, change.size, change.canvas.padded)


def _dpx(still: Still, change: Restatement) -> Any:
    data = bytearray(still.layout[0])
    for place in _DPX_PLACES:
        if data[place].strip(b"\0\xff"):
            change.lost.append("DPX's offset, centre, original size and border")
            data[place] = b"\xff" * len(data[place])  # which stands for "not given"
    return bytes(data), still.layout[1]


def _exr(still: Still, change: Restatement) -> Any:
    from inpaint.media.formats.general.exr import without_attributes

    data, names = without_attributes(still.layout[0], _EXR_PLACES)
    change.lost += [f"attribute {name.decode()}" for name in names]
    return data, still.layout[1]


def _radiance(still: Still, change: Restatement) -> Any:
    lines, end, rest = still.layout[0].partition(b"\n\n")
    lines, count = re.subn(rb"\nVIEW=.*", b"", lines)
    if count:
        change.lost.append("header line VIEW")
    return lines + end + rest, still.layout[1]


def _jpeg2000(still: Still, change: Restatement) -> Any:
    source, storage = still.layout
    parts = []
    for each in boxes(io.BytesIO(source)):
        body = source[each.body : each.end]
        if each.name == b"jp2h":  # its first box is the one with the size
            body = body[:8] + struct.pack(">2I", *change.size[::-1]) + body[16:]
        elif body.startswith(XMP_UUID):
            body = change.xmp(body)
        elif each.name in _JP2_PLACES:
            change.lost.append("map data and other boxes of XML or of a maker")
            continue
        parts.append(box(each.name, body))
    return b"".join(parts) or source, storage


# The other formats write their size anew, and hold no more than the `Metadata`.
_RESTATE: dict[Format, Callable[[Still, Restatement], Any]] = {
    Format.PNG: _png,
    Format.JPEG: _jpeg,
    Format.TIFF: _tiff,
    Format.FITS: _fits,
    Format.BMP: _bmp,
    Format.DPX: _dpx,
    Format.EXR: _exr,
    Format.HDR: _radiance,
    Format.JPEG2000: _jpeg2000,
}
