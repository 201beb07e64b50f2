"""EXIF inside a TIFF. tifffile does not write its directories, so they are appended to the finished file."""

import struct
from pathlib import Path
from typing import Any

import tifffile

from inpaint.media.exif import clean_exif
from inpaint.media.kinds import unless_damaged

_CAMERA, _GPS, _INTEROPERABILITY = 34665, 34853, 40965
DESCRIPTIVE = (271, 272, 274, 306, 315, 33432)  # make, model, orientation, date, artist, copyright
DIRECTORIES = (_CAMERA, _GPS)
_ORIENTATION = 274
_LONG = 4

Directories = dict[int, dict[int, Any]]


def read(handle: Any, page: tifffile.TiffPage) -> bytes | None:
    """The page's EXIF in the form that other formats hold it. Damaged EXIF counts as none."""
    if not any(code in page.tags for code in (_CAMERA, _GPS, *DESCRIPTIVE) if code != _ORIENTATION):
        return None
    from inpaint.media.formats.pillow import Image

    stored, exif = Image.Exif(), Image.Exif()
    with unless_damaged():
        stored.bigtiff, stored.endian = page.parent.is_bigtiff, page.parent.byteorder
        stored.load_from_fp(handle, page.offset)
        exif.update({code: stored[code] for code in DESCRIPTIVE if code in stored})
        exif.update(_directories_of(stored))
        return clean_exif(exif.tobytes())
    return None


def descriptive_tags(exif: bytes | None) -> list[tuple[int, str, int, bytes, bool]]:
    """The texts of EXIF's first directory, which in a TIFF are tags of the page."""
    texts = {code: text for code, text in _parsed(exif).items() if isinstance(text, str)} if exif else {}
    return [(code, "s", 0, text.encode("latin-1", "replace"), True) for code, text in texts.items()]


def directories(exif: bytes | None) -> Directories:
    with unless_damaged():
        return _directories_of(_parsed(exif)) if exif else {}
    return {}


def placeholders(wanted: Directories) -> list[tuple[int, int, int, int, bool]]:
    """Tags under unassigned codes that sort where the real ones must stand."""
    return [(code + 1, _LONG, 1, 0, True) for code in wanted]


def append(path: Path, wanted: Directories) -> None:
    """Write each directory at the end of the file, and turn its placeholder into the pointer to it."""
    from PIL.TiffImagePlugin import ImageFileDirectory_v2

    with path.open("r+b") as handle:
        with tifffile.TiffFile(handle) as file:
            order, places = file.byteorder, {code: file.pages[0].tags[code + 1].offset for code in wanted}
        for code, entries in wanted.items():
            directory = ImageFileDirectory_v2(prefix=b"II" if order == "<" else b"MM", group=code)
            directory.update(entries)
            handle.write(bytes(handle.seek(0, 2) % 2))
            start = handle.tell()
            handle.write(directory.tobytes(start))
            handle.seek(places[code])
            handle.write(struct.pack(order + "HHII", code, _LONG, 1, start))


def _parsed(exif: bytes) -> Any:
    from inpaint.media.formats.pillow import Image

    parsed = Image.Exif()
    with unless_damaged():
        parsed.load(exif)
    return parsed


def _directories_of(exif: Any) -> Directories:
    found = {code: dict(exif.get_ifd(code)) for code in (_CAMERA, _GPS)}
    found[_CAMERA].pop(_INTEROPERABILITY, None)  # a pointer into the old file
    return {code: entries for code, entries in found.items() if entries}
