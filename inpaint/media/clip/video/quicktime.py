"""The boxes of MP4 and MOV files that FFmpeg does not read out, or that PyAV cannot make it write."""

import os
import struct
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

from inpaint.media.boxes import XMP_UUID, FileBox, box, boxes

_LARGEST_METADATA = 1 << 26  # bytes
_SPHERICAL_UUID = bytes.fromhex("ffcc8263f8554a938814587a02521fdd")  # the first form of 360° metadata
_UUID_NAMES = {
    XMP_UUID: None,  # these two are looked after by what they mean
    _SPHERICAL_UUID: None,
    bytes.fromhex("d8fec3d61b0e483c92975828877ec481"): "C2PA signature",
}
_UTF_8 = (1).to_bytes(4)  # the type of a tag that is text
_PICTURE_FIELDS = 78  # bytes of a video's sample description that come before its boxes
_SOUND_FIELDS = {0: 28, 1: 44, 2: 64}  # the same for sound, by version
# Structure, descriptions of the old coding, and what FFmpeg reads into tags, chapters and side data.
_UNDERSTOOD = set(
    b"ftyp styp moov mdat free skip wide junk moof mfra sidx ssix prft pdin mvhd trak udta meta mvex iods "
    b"tkhd edts mdia tref tapt load avcC hvcC vpcC av1C esds glbl d263 damr btrt pasp colr fiel gama chrm "
    b"mdcv clli SmDm CoLL amve st3d sv3d wave chan chnl dOps dfLa dac3 dec3 alac pcmC srat ACLR ADHR APRG "
    b"ARES XMP_ chpl loci name titl auth perf gnre dscp albm cprt yrrc kind hnti hinf WLOC SelO AllF".split()
)
_BOX_NAMES = {
    b"SA3D": "spatial sound layout",
    b"clap": "cropping",
    b"dvcC": "Dolby Vision",
    b"dvvC": "Dolby Vision",
}


@dataclass(frozen=True)
class Additions:
    """Whole boxes to put into a finished file."""

    description: bytes = b""  # of the first track's pictures
    track: bytes = b""
    user_data: bytes = b""
    top: bytes = b""

    @property
    def room(self) -> str:
        """What must end the first track's handler name, so that `add_boxes` need not move the media."""
        size = len(self.description + self.track + self.user_data)
        return "#" * (size + 16) if size else ""


def _find(file: BinaryIO, *names: bytes, inside: FileBox | None = None) -> Iterator[FileBox]:
    """Every box at the end of the path ``names``."""
    for each in boxes(file, inside.body, inside.end) if inside else boxes(file):
        if each.name == names[0]:
            yield from _find(file, *names[1:], inside=each) if names[1:] else [each]


def _read(file: BinaryIO, start: int, end: int) -> bytes:
    file.seek(start)
    return file.read(max(0, min(end - start, _LARGEST_METADATA)))


def movie_timescale(path: Path) -> int | None:
    """The ticks a second in which an MP4 or MOV file counts its duration."""
    with path.open("rb") as file:
        for header in _find(file, b"moov", b"mvhd"):
            fields = _read(file, header.body, header.body + 24)
            return int.from_bytes(fields[20:] if fields.startswith(b"\x01") else fields[12:16])
    return None


def xmp_of(path: Path) -> bytes | None:
    with path.open("rb") as file:
        for found in _find(file, b"moov", b"udta", b"XMP_"):
            return _read(file, found.body, found.end)
        return _uuid_content(file, XMP_UUID, [*_find(file, b"uuid"), *_find(file, b"moov", b"uuid")])


def old_spherical_box(path: Path) -> bytes:
    """The 360° metadata in its first form, which some players still need, or nothing."""
    with path.open("rb") as file:
        content = _uuid_content(file, _SPHERICAL_UUID, list(_find(file, b"moov", b"trak", b"uuid")))
    return box(b"uuid", _SPHERICAL_UUID + content) if content else b""


def _uuid_content(file: BinaryIO, uuid: bytes, candidates: list[FileBox]) -> bytes | None:
    found = next((each for each in candidates if _read(file, each.body, each.body + 16) == uuid), None)
    return found and _read(file, found.body + 16, found.end)


def xmp_additions(xmp: bytes, muxer: str) -> Additions:
    """XMP where Adobe's specification puts it in each of the two formats."""
    return (
        Additions(user_data=box(b"XMP_", xmp))
        if muxer == "mov"
        else Additions(top=box(b"uuid", XMP_UUID + xmp))
    )


def other_boxes(path: Path, tag_values: set[str]) -> list[str]:
    """Words for each box that holds something which is not known by any other way."""
    with path.open("rb") as file:
        parents = [(b"moov",), (b"moov", b"udta"), (b"moov", b"trak"), (b"moov", b"trak", b"udta")]
        spans = [(each.body, each.end) for names in parents for each in _find(file, *names)]
        spans += [span for track in _find(file, b"moov", b"trak") for span in _description_span(file, track)]
        found = [*boxes(file), *(each for span in spans for each in boxes(file, *span))]
        labels = (_label(file, each, tag_values) for each in found if each.name not in _UNDERSTOOD)
        return list(dict.fromkeys([*filter(None, labels), *_unread_items(file, tag_values)]))


def _unread_items(file: BinaryIO, tag_values: set[str]) -> Iterator[str]:
    """Words for the texts in the list of tags that FFmpeg has no name for."""
    for meta in _find(file, b"moov", b"udta", b"meta"):
        for items in _find(file, b"ilst", inside=meta._replace(body=meta.body + 4)):  # after its version
            for item in boxes(file, items.body, items.end):
                for data in _find(file, b"data", inside=item):
                    content = _read(file, data.body, data.end)
                    text = content[8:].rstrip(b"\0").decode(errors="replace")
                    if content.startswith(_UTF_8) and text and text not in tag_values:
                        yield f"tag {item.name.decode('latin-1')}"


def _label(file: BinaryIO, found: FileBox, tag_values: set[str]) -> str | None:
    if found.name == b"uuid":
        uuid = _read(file, found.body, found.body + 16)
        return _UUID_NAMES.get(uuid, f"maker's data (uuid {uuid[:4].hex()})")
    if found.name.startswith(b"\xa9"):  # text, after its length and language
        text = _read(file, found.body + 4, found.end).rstrip(b"\0")
        if not text or not text.isascii() or any(value and value.encode() in text for value in tag_values):
            return None
    return _BOX_NAMES.get(found.name, f"maker's data ({found.name.decode('latin-1')})")


def _description_span(file: BinaryIO, track: FileBox) -> Iterator[tuple[int, int]]:
    """Where the boxes stand that describe a track's pictures or sound."""
    kinds = [
        _read(file, each.body + 8, each.body + 12) for each in _find(file, b"mdia", b"hdlr", inside=track)
    ]
    for table in _find(file, b"mdia", b"minf", b"stbl", b"stsd", inside=track):
        for entry in boxes(file, table.body + 8, table.end):
            version = int.from_bytes(_read(file, entry.body + 8, entry.body + 10))
            if kinds == [b"vide"]:
                yield entry.body + _PICTURE_FIELDS, entry.end
            elif kinds == [b"soun"] and version in _SOUND_FIELDS:
                yield entry.body + _SOUND_FIELDS[version], entry.end


def add_boxes(path: Path, additions: Additions) -> None:
    """Edit a file that FFmpeg has just written, with ``additions.room`` in its first track's handler name."""
    with path.open("r+b") as file:
        if additions.room:
            movie = next(_find(file, b"moov"))
            edited = _edited_movie(file, movie, additions)
            file.seek(movie.start)
            file.write(edited + box(b"free", bytes(movie.end - movie.start - len(edited) - 8)))
        file.seek(0, os.SEEK_END)
        file.write(additions.top)


def _edited_movie(file: BinaryIO, movie: FileBox, additions: Additions) -> bytes:
    parents = [movie]
    for name in (b"trak", b"mdia", b"minf", b"stbl", b"stsd"):
        parents.append(next(_find(file, name, inside=parents[-1])))
    entry = next(boxes(file, parents[-1].body + 8))
    *_, last = boxes(file, entry.body + _PICTURE_FIELDS, entry.end)  # MOV may end the list with four zeros
    handler = next(_find(file, b"hdlr", inside=parents[2]))
    user_data = next(_find(file, b"udta", inside=movie), None)
    file.seek(movie.start)
    data = bytearray(file.read(movie.end - movie.start))
    room_at = data.rindex(additions.room.encode(), 0, handler.end - movie.start) + movie.start
    if room_at + len(additions.room) == handler.end:  # MOV counts the name's length, where MP4 ends it
        data[handler.body + 24 - movie.start] = min(room_at - handler.body - 25, 255)
    # Where to edit, how many bytes go, what comes instead, and the boxes whose sizes change with it.
    edits = [
        (room_at, len(additions.room), b"", [*parents[:3], handler]),
        (last.end, 0, additions.description, [*parents, entry]),
        (parents[1].end, 0, additions.track, parents[:2]),
    ]
    if user_data:
        edits.append((user_data.end, 0, additions.user_data, [movie, user_data]))
    elif additions.user_data:
        edits.append((movie.end, 0, box(b"udta", additions.user_data), [movie]))
    edits.sort(key=lambda edit: edit[0])
    for place, removed, added, around in reversed(edits):
        data[place - movie.start : place - movie.start + removed] = added
        for each in around:
            (size,) = struct.unpack_from(">I", data, each.start - movie.start)
            struct.pack_into(">I", data, each.start - movie.start, size + len(added) - removed)
    return bytes(data)
