"""A JPEG's marker segments, and which of them an edited file should keep."""

import re
import struct
from dataclasses import dataclass

from inpaint.media.exif import PREFIX, clean_exif, clean_xmp

SOF_BASELINE, SOF_EXTENDED, SOF_PROGRESSIVE = 0xC0, 0xC1, 0xC2
DHT, EOI, SOS, DQT, DRI, APP0, APP1, APP2, APP11, APP13, APP14, COM = (
    b"\xc4\xd9\xda\xdb\xdd\xe0\xe1\xe2\xeb\xed\xee\xfe"
)

_MARKER = re.compile(rb"\xff([^\x00\x01\xd0-\xd8\xff])")  # not a stuffed byte, nor a restart inside a scan
_XMP = b"http://ns.adobe.com/xap/1.0/\0"
_PHOTOSHOP = b"Photoshop 3.0\0"
_PHOTOSHOP_PREVIEWS = (0x0409, 0x040C)
# Previews, pointers to the pictures after the main one, and signatures that the edit has made false.
_DROPPED = (
    (APP0, b"JFXX\0"),
    (APP1, b"http://ns.adobe.com/xmp/extension/\0"),
    (APP2, b"MPF\0"),
    (APP2, b"FPXR\0"),
    (APP2, b"urn:iso:std:iso:ts:21496"),
    (APP11, b"JP"),
)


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


def _cleaned(marker: int, content: bytes) -> bytes:
    if marker == APP0 and content.startswith(b"JFIF\0"):
        return content[:12] + b"\0\0"
    if marker == APP1 and content.startswith(PREFIX):
        return PREFIX + (clean_exif(content) or b"")
    if marker == APP1 and content.startswith(_XMP):
        return clean_xmp(content) or b""
    if marker == APP13 and content.startswith(_PHOTOSHOP):
        return _PHOTOSHOP + without_photoshop_previews(content.removeprefix(_PHOTOSHOP))
    return content


def without_photoshop_previews(resources: bytes) -> bytes:
    kept, start = [], 0
    while resources[start : start + 4] == b"8BIM" and start + 12 <= len(resources):
        size_at = start + 6 + (resources[start + 6] + 2) // 2 * 2  # after a name padded to an even length
        size = int.from_bytes(resources[size_at : size_at + 4])
        end = size_at + 4 + size + size % 2
        if int.from_bytes(resources[start + 4 : start + 6]) not in _PHOTOSHOP_PREVIEWS:
            kept.append(resources[start:end])
        start = end
    return b"".join(kept) + resources[start:]
