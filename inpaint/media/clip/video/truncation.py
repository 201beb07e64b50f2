"""Telling from a video's own structure that its end is missing."""

import re
import struct
from collections.abc import Callable
from pathlib import Path
from typing import BinaryIO

from inpaint.media.boxes import boxes
from inpaint.media.clip.video.matroska import CLUSTER, EBML, SEGMENT, elements, header_at

_END_BYTES = 1 << 16  # looked at, at either end: the longest Ogg page, and more than any header here
_ASF_FILE_PROPERTIES = bytes.fromhex("a1dcab8c47a9cf118ee400c00c205365")
_MXF_PARTITION = bytes.fromhex("060e2b34020501010d0102010102")


def is_cut_short(path: Path) -> bool:
    """Whether an MP4, MOV, Matroska or AVI file is smaller than its own headers say."""
    size = path.stat().st_size
    with path.open("rb") as file:
        head = file.read(256)
        if head.startswith(b"RIFF"):
            return size < int.from_bytes(head[4:8], "little") + 8 < 2**32
        if int.from_bytes(head[:4]) == EBML:
            return any(name == SEGMENT and end > size for name, _, end in elements(head, 0, len(head)))
        return any(each.name in (b"mdat", b"moov", b"moof") and each.end > size for each in boxes(file))


def breaks_off(path: Path, demuxer: str) -> bool:
    """Whether a kind of file that plays without its end stops where a whole one could not."""
    size = path.stat().st_size
    with path.open("rb") as file:
        if demuxer == "matroska":
            return _matroska(file, size)
        head = file.read(_END_BYTES)
        file.seek(max(0, size - _END_BYTES))
        return demuxer in _CHECKS and _CHECKS[demuxer](head, file.read(), size)


def _transport(head: bytes, tail: bytes, size: int) -> bool:
    """Whole packets each begin with a G. Cameras add a time before each, and tuners a checksum after."""
    return not any(
        set(tail[-last::-step][:3]) == {ord("G")} for last, step in ((188, 188), (188, 192), (204, 204))
    )


def _program(head: bytes, tail: bytes, size: int) -> bool:
    position = tail.rfind(b"\0\0\x01\xba")
    packets = re.compile(rb"\0\0\x01[\xbb-\xff](..)", re.DOTALL)
    while found := packets.search(tail, max(position, 0)):
        if (position := found.end() + int.from_bytes(found[1])) > len(tail):
            return True
    return False


def _bare_mpeg(head: bytes, tail: bytes, size: int) -> bool:
    """What begins last must be a slice of a picture, or the mark of the end."""
    code = tail.rpartition(b"\0\0\x01")[2][:1]
    return not (b"\x01" <= code <= b"\xaf" or code == b"\xb7")


def _flash(head: bytes, tail: bytes, size: int) -> bool:
    """Each tag is followed by its length. A file that was finished also states its own."""
    stated = re.search(rb"\0\x08filesize\0(.{8})", head, re.DOTALL)
    if stated and struct.unpack(">d", stated[1])[0] > size:
        return True
    length = int.from_bytes(tail[-4:])
    if length + 4 > len(tail):
        return length >= min(size, 1 << 24)
    return int.from_bytes(tail[-length - 3 : -length]) + 11 != length


def _windows_media(head: bytes, tail: bytes, size: int) -> bool:
    properties = head.partition(_ASF_FILE_PROPERTIES)[2]
    return int.from_bytes(properties[24:32], "little") > size


def _ogg(head: bytes, tail: bytes, size: int) -> bool:
    page = tail[tail.rfind(b"OggS\0") :].ljust(27, b"\0")
    is_last = page[5] & 4
    return not is_last or len(page) < 27 + page[26] + sum(page[27 : 27 + page[26]])


def _mxf(head: bytes, tail: bytes, size: int) -> bool:
    """The first partition says where the last one is, once it has been written."""
    partition = head.partition(_MXF_PARTITION)[2].ljust(64, b"\0")
    body = 3 + (partition[2] & 0x7F if partition[2] & 0x80 else 0)
    return int.from_bytes(partition[body + 24 : body + 32]) >= size


def _nut(head: bytes, tail: bytes, size: int) -> bool:
    """It ends with an index, and then that index's length."""
    return not 0 < int.from_bytes(tail[-12:-4]) < size


def _matroska(file: BinaryIO, size: int) -> bool:
    """A live recording states no size of its own, but each of its blocks does."""
    position = 0
    while position < size:
        file.seek(position)
        if (header := header_at(file.read(16), 0)) is None:
            return True
        name, body, length = header
        if name not in (SEGMENT, CLUSTER) and length is None:
            return False
        position += body + (length or 0)
        if name == SEGMENT and length is not None:
            return False
    return position > size


_CHECKS: dict[str, Callable[[bytes, bytes, int], bool]] = {
    "mpegts": _transport,
    "mpeg": _program,
    "mpegvideo": _bare_mpeg,
    "flv": _flash,
    "asf": _windows_media,
    "ogg": _ogg,
    "mxf": _mxf,
    "nut": _nut,
}
