"""A PNG's chunks, and the metadata in them."""

import struct
import zlib
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import BinaryIO

from inpaint.media.exif import clean_exif, clean_xmp, orientation_of, previews_in
from inpaint.media.picture import Metadata

Chunk = tuple[bytes, bytes]  # name and content

SIGNATURE = b"\x89PNG\r\n\x1a\n"
_INCHES_PER_METRE = 1 / 0.0254
_XMP = "XML:com.adobe.xmp"
_HEX_EXIF = ("Raw profile type exif", "Raw profile type APP1")  # how GIMP and ImageMagick store it
_TEXT = (b"tEXt", b"zTXt", b"iTXt")
_LARGEST_METADATA = 1 << 26  # bytes of all a file's chunks once inflated; more is a bomb
# The standard forbids copying these blindly after an edit, but they stay true of our output.
_STILL_TRUE = b"PLTE tRNS gAMA cHRM sRGB iCCP cICP mDCV cLLI sBIT bKGD hIST sPLT tIME sCAL pCAL sTER".split()
_PICTURE = (b"IHDR", b"IDAT", b"acTL", b"fcTL", b"fdAT")
_PORTABLE = (b"PLTE", b"tRNS", b"sRGB", b"iCCP", b"eXIf", b"pHYs", *_TEXT)
_WORDS = {
    b"gAMA": "gamma",
    b"cHRM": "primary colors",
    b"cICP": "colour space or HDR curve",
    b"mDCV": "HDR mastering display",
    b"cLLI": "HDR light levels",
    b"bKGD": "background colour",
    b"tIME": "time of last change",
    b"caBX": "C2PA signature",
}
_SRGB_GAMMA = (45455).to_bytes(4)
_DAMAGE = (ValueError, IndexError, zlib.error)


def read_chunks(data: bytes) -> Iterator[tuple[bytes, memoryview]]:
    position = len(SIGNATURE)
    while position + 12 <= len(data):
        length, name = struct.unpack_from(">I4s", data, position)
        if name == b"IEND":
            return
        yield name, memoryview(data)[position + 8 : position + 8 + length]
        position += length + 12


def write_chunk(file: BinaryIO, name: bytes, content: bytes | memoryview) -> None:
    file.write(struct.pack(">I4s", len(content), name))
    file.write(content)
    file.write(struct.pack(">I", zlib.crc32(content, zlib.crc32(name))))


def _lasts(name: bytes) -> bool:
    """Known to stay true, or marked as safe to copy by the small letters at both ends of its name."""
    return name in _STILL_TRUE or (name.isalpha() and name[:1].islower() and name[3:].islower())


def _screened(data: bytes) -> Iterator[tuple[bytes, memoryview, bool]]:
    """Each chunk, and whether it is too much to inflate after those before it."""
    room = _LARGEST_METADATA
    for name, content in read_chunks(data):
        is_bomb = False
        with suppress(*_DAMAGE):
            if packed := _packed_part(name, content):
                room -= len(zlib.decompressobj().decompress(packed, max(room, 1)))
                is_bomb = room <= 0
        yield name, content, is_bomb


def _packed_part(name: bytes, content: memoryview) -> bytes | None:
    if name not in (b"zTXt", b"iTXt", b"iCCP"):
        return None
    rest = bytes(content).partition(b"\0")[2]
    if name == b"iTXt":
        return rest[2:].split(b"\0", 2)[2] if rest[0] else None
    return rest[1:]


def dropped_words(data: bytes) -> tuple[str, ...]:
    """For what `lasting_chunks` leaves out."""
    words, end = [], len(SIGNATURE) + 12
    for name, content, is_bomb in _screened(data):
        end += len(content) + 12
        if is_bomb or (name not in _PICTURE and not _lasts(name)):
            words.append(_words_for(name))
        elif name == b"eXIf" or name in _TEXT:
            try:
                words += previews_in(*_exif_and_xmp(name, bytes(content)))
            except _DAMAGE:
                words.append(f"damaged {_words_for(name)}")
    return tuple(dict.fromkeys(words + (["data behind the picture"] if data[end:].strip(b"\0") else [])))


def extra_words(chunks: list[Chunk]) -> tuple[str, ...]:
    """For the lasting chunks that `metadata_of` has no place for."""
    named = dict(chunks)
    is_srgb = b"sRGB" in named or b"iCCP" in named or named.get(b"gAMA", _SRGB_GAMMA) == _SRGB_GAMMA
    implied = (*_PORTABLE, *((b"gAMA", b"cHRM") if is_srgb else ()))
    return tuple(_words_for(name) for name in named if name not in implied)


def _words_for(name: bytes) -> str:
    return _WORDS.get(name, f"chunk {name.decode('latin-1')}" if name.isalpha() else "chunk")


def lasting_chunks(data: bytes) -> list[Chunk]:
    """The chunks, other than header and pixels, that the output should have too, without previews."""
    kept = []
    for name, content, is_bomb in _screened(data):
        if _lasts(name) and not is_bomb:
            with suppress(*_DAMAGE):  # a damaged one is of no use to anyone
                kept.append(_cleaned(name, bytes(content)))
    exifs = [chunk for chunk in kept if chunk[0] == b"eXIf"]
    return [chunk for chunk in kept if chunk[0] != b"eXIf"] + exifs[:1]


def metadata_of(chunks: list[Chunk]) -> Metadata:
    text = dict(_text_of(*chunk) for chunk in chunks if chunk[0] in _TEXT)
    named, xmp = dict(chunks), text.pop(_XMP, "")
    exif = named.get(b"eXIf")
    metadata = Metadata(exif=exif, xmp=xmp.encode() or None, text=text, orientation=orientation_of(exif))
    with suppress(KeyError, zlib.error):
        metadata = replace(metadata, icc=_inflate(named[b"iCCP"].partition(b"\0")[2][1:]))
    with suppress(KeyError, struct.error):
        across, down, in_metres = struct.unpack(">IIB", named[b"pHYs"])
        if in_metres and 0 < min(across, down) <= max(across, down) < 2**21:
            metadata = replace(metadata, dpi=(across / _INCHES_PER_METRE, down / _INCHES_PER_METRE))
    return metadata


def chunks_for(metadata: Metadata) -> list[Chunk]:
    chunks = [_text_chunk(name, text) for name, text in metadata.text.items()]
    if metadata.icc:
        chunks.append((b"iCCP", b"ICC profile\0\0" + zlib.compress(metadata.icc)))
    if metadata.exif:
        chunks.append((b"eXIf", metadata.exif))
    if metadata.xmp:
        chunks.append(_text_chunk(_XMP, metadata.xmp.decode(errors="replace")))
    if metadata.dpi:
        chunks.append(
            (b"pHYs", struct.pack(">IIB", *(round(d * _INCHES_PER_METRE) for d in metadata.dpi), 1))
        )
    return chunks


def _cleaned(name: bytes, content: bytes) -> Chunk:
    exif, xmp = _exif_and_xmp(name, content)
    if exif is not None:
        return b"eXIf", clean_exif(exif) or b""
    return (name, content) if xmp is None else _text_chunk(_XMP, (clean_xmp(xmp) or b"").decode())


def _exif_and_xmp(name: bytes, content: bytes) -> tuple[bytes | None, str | None]:
    """Whichever of the two a chunk holds."""
    if name not in _TEXT:
        return content if name == b"eXIf" else None, None
    keyword, text = _text_of(name, content)
    if keyword in _HEX_EXIF:
        return bytes.fromhex(text.split("\n", 3)[3]), None
    return None, text if keyword == _XMP else None


def _text_of(name: bytes, content: bytes) -> tuple[str, str]:
    keyword, _, rest = content.partition(b"\0")
    if name == b"iTXt":
        text = rest[2:].split(b"\0", 2)[2]
        return keyword.decode("latin-1"), (_inflate(text) if rest[0] else text).decode(errors="replace")
    return keyword.decode("latin-1"), (_inflate(rest[1:]) if name == b"zTXt" else rest).decode("latin-1")


def _text_chunk(keyword: str, text: str) -> Chunk:
    return b"iTXt", keyword.encode("latin-1", "replace")[:79] + bytes(5) + text.encode()


def _inflate(data: bytes) -> bytes:
    return zlib.decompressobj().decompress(data, _LARGEST_METADATA)
