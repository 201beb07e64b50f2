"""A JPEG's marker segments, and which of them an edited file should keep."""

import re
import struct
from collections.abc import Container
from dataclasses import dataclass

from inpaint.media.exif import PREFIX, clean_exif, clean_xmp

SOF_BASELINE, SOF_EXTENDED, SOF_PROGRESSIVE = 0xC0, 0xC1, 0xC2
DHT, EOI, SOS, DQT, DRI, APP0, APP1, APP2, APP11, APP13, APP14, COM = (
    b"\xc4\xd9\xda\xdb\xdd\xe0\xe1\xe2\xeb\xed\xee\xfe"
)

_MARKER = re.compile(rb"\xff([^\x00\x01\xd0-\xd8\xff])")  # not a stuffed byte, nor a restart inside a scan
XMP, MPF, ISO_GAIN_MAP = b"http://ns.adobe.com/xap/1.0/\0", b"MPF\0", b"urn:iso:std:iso:ts:21496"
PHOTOSHOP = b"Photoshop 3.0\0"
_PHOTOSHOP_PREVIEWS = (0x0409, 0x040C)
# Previews, pointers to the pictures after the main one, and signatures that the edit has made false.
_DROPPED = {
    (APP0, b"JFXX\0"): "thumbnail",
    (APP1, b"http://ns.adobe.com/xmp/extension/\0"): "extended XMP",
    (APP2, MPF): None,  # what it lists is named instead
    (APP2, b"FPXR\0"): "FlashPix preview",
    (APP2, ISO_GAIN_MAP): None,
    (APP11, b"JP"): "C2PA signature or other JUMBF data",
}
_PORTABLE = (b"JFIF\0", PREFIX, XMP, b"ICC_PROFILE\0", b"Adobe")  # any format takes these, or needs none


@dataclass(frozen=True)
class Segment:
    marker: int
    content: bytes
    coded: bytes = b""  # the entropy-coded data that follows the header of a scan

    def __bytes__(self) -> bytes:
        return struct.pack(">BBH", 0xFF, self.marker, len(self.content) + 2) + self.content + self.coded


def split(data: bytes) -> tuple[list[Segment], bytes]:
    """The segments of the first picture, and whatever follows it."""
    segments = []
    found = _MARKER.search(data, 2)
    while found and found[1][0] != EOI:
        marker, start = found[1][0], found.end()
        end = start + max(2, int.from_bytes(data[start : start + 2]))
        found = _MARKER.search(data, end)
        coded = data[end : found.start() if found else None] if marker == SOS else b""
        segments.append(Segment(marker, data[start + 2 : end], coded))
    return segments, data[found.end() :] if found else b""


def join(segments: list[Segment]) -> bytes:
    return b"".join([b"\xff\xd8", *map(bytes, segments), b"\xff\xd9"])


def is_metadata(segment: Segment) -> bool:
    return segment.marker >= APP0


def lasting_metadata(segments: list[Segment]) -> list[Segment]:
    """The application and comment segments, less everything that shows the picture as it was."""
    return [
        Segment(segment.marker, _cleaned(segment.marker, segment.content))
        for segment in filter(is_metadata, segments)
        if not any(segment.marker == marker and segment.content.startswith(name) for marker, name in _DROPPED)
    ]


def dropped_words(segments: list[Segment]) -> list[str]:
    """For what `lasting_metadata` leaves out, but for the previews in EXIF and XMP."""
    words = []
    for each in filter(is_metadata, segments):
        words += [
            word
            for (marker, name), word in _DROPPED.items()
            if word and each.marker == marker and each.content.startswith(name)
        ]
        if each.marker in (APP0, APP13) and len(_cleaned(each.marker, each.content)) < len(each.content):
            words.append("thumbnail")
    return words


def extra_words(segments: list[Segment]) -> list[str]:
    """For the lasting segments that only a JPEG can hold."""
    return [
        "IPTC and Photoshop data"
        if each.content.startswith(PHOTOSHOP)
        else f"segment APP{each.marker - APP0}"
        for each in lasting_metadata(segments)
        if each.marker != COM and not each.content.startswith(_PORTABLE)
    ]


def _cleaned(marker: int, content: bytes) -> bytes:
    if marker == APP0 and content.startswith(b"JFIF\0"):
        return content[:12] + b"\0\0"
    if marker == APP1 and content.startswith(PREFIX):
        return PREFIX + (clean_exif(content) or b"")
    if marker == APP1 and content.startswith(XMP):
        return clean_xmp(content) or b""
    if marker == APP13 and content.startswith(PHOTOSHOP):
        return PHOTOSHOP + without_photoshop_resources(content.removeprefix(PHOTOSHOP))
    return content


def without_photoshop_resources(resources: bytes, codes: Container[int] = _PHOTOSHOP_PREVIEWS) -> bytes:
    kept, start = [], 0
    while resources[start : start + 4] == b"8BIM" and start + 12 <= len(resources):
        size_at = start + 6 + (resources[start + 6] + 2) // 2 * 2  # after a name padded to an even length
        size = int.from_bytes(resources[size_at : size_at + 4])
        end = size_at + 4 + size + size % 2
        if int.from_bytes(resources[start + 4 : start + 6]) not in codes:
            kept.append(resources[start:end])
        start = end
    return b"".join(kept) + resources[start:]
