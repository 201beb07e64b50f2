"""Telling a format from a file's content or suffix, and refusing a file that is damaged or too large."""

import logging
import re
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from enum import StrEnum
from pathlib import Path

from inpaint.core.errors import InpaintError, InputError
from inpaint.media.raw import has_raw_signature, is_raw_tiff
from inpaint.media.tiff_chain import check_chain
from inpaint.media.unreadable import named_with_advice


class Format(StrEnum):
    PNG = "PNG"
    JPEG = "JPEG"
    TIFF = "TIFF"
    WEBP = "WebP"
    AVIF = "AVIF"
    HEIF = "HEIF"
    BMP = "BMP"
    GIF = "GIF"
    PNM = "PNM"
    TGA = "TGA"
    JPEG2000 = "JPEG 2000"
    DPX = "DPX"
    EXR = "EXR"
    HDR = "Radiance HDR"
    SGI = "SGI"
    PCX = "PCX"
    QOI = "QOI"
    FITS = "FITS"
    NPY = "NPY"
    NPZ = "NPZ"
    VIDEO = "video"


SUFFIXES = {
    suffix: format
    for format, suffixes in {
        Format.PNG: ".png .apng",
        Format.JPEG: ".jpg .jpeg .jpe .jfif",
        Format.TIFF: ".tif .tiff",
        Format.WEBP: ".webp",
        Format.AVIF: ".avif",
        Format.HEIF: ".heic .heif .hif",
        Format.BMP: ".bmp",
        Format.GIF: ".gif",
        Format.PNM: ".pnm .ppm .pgm .pbm",
        Format.TGA: ".tga",
        Format.JPEG2000: ".jp2 .jpf .jpx .j2k .j2c .jpc",
        Format.DPX: ".dpx",
        Format.EXR: ".exr",
        Format.HDR: ".hdr",
        Format.SGI: ".sgi",
        Format.PCX: ".pcx",
        Format.QOI: ".qoi",
        Format.FITS: ".fits .fit .fts .fz",
        Format.NPY: ".npy",
        Format.NPZ: ".npz",
        Format.VIDEO: (
            ".mp4 .m4v .mov .3gp .3g2 .mkv .webm .avi .ts .m2t .m2ts .mts .mpg .mpeg .vob .flv .wmv .asf "
            ".ogv .nut .ivf .mxf .y4m .m2v .m1v .f4v .qt .divx .tp .trp .tod .m2p"
        ),
    }.items()
    for suffix in suffixes.split()
}

# Its packets each begin with a G, and are of one of three sizes. A recording may begin in the middle of one.
TRANSPORT_STREAM = rb"(G.{187}){3}|(....G.{187}){3}|.{0,203}?((G.{187}){4}|(G.{191}){4}|(G.{203}){4})G"
_SIGNATURES = {
    Format.PNG: rb"\x89PNG\r\n\x1a\n",
    Format.JPEG: rb"\xff\xd8\xff(?!\xf7)",
    Format.TIFF: rb"II[*+]\0|MM\0[*+]",
    Format.WEBP: rb"RIFF....WEBP",
    Format.AVIF: rb"....ftyp(avi[fs]|m(if|sf)1(....){1,6}avi[fs])",
    Format.HEIF: rb"....ftyp(hei[cxms]|hev[cxms]|m(if|sf)1)",
    Format.BMP: rb"BM.{12}[\x0c\x28\x34\x38\x40\x6c\x7c]\0\0\0",
    Format.GIF: rb"GIF8[79]a",
    Format.PNM: rb"P[1-6][\s#]",
    Format.JPEG2000: rb"\0\0\0\x0cjP  |\xff\x4f\xff\x51",
    Format.DPX: rb"SDPX|XPDS",
    Format.EXR: rb"\x76\x2f\x31\x01",
    Format.HDR: rb"#\?(RADIANCE|RGBE)\n",
    Format.SGI: rb"\x01\xda[\0\x01][\x01\x02]",
    Format.PCX: rb"\x0a[\0\x02-\x05]\x01[\x01\x02\x04\x08]",
    Format.QOI: rb"qoif",
    Format.FITS: rb"SIMPLE  =",
    Format.NPY: rb"\x93NUMPY",
    Format.NPZ: rb"PK\x03\x04",
    Format.VIDEO: (
        rb"....(ftyp|moov|mdat|wide|free|skip)|\x1a\x45\xdf\xa3|RIFF....AVI |\0\0\x01[\xb3\xba]|OggS|FLV\x01"
        rb"|\x30\x26\xb2\x75|YUV4MPEG2|nut/multimedia|DKIF|\x06\x0e\x2b\x34|" + TRANSPORT_STREAM
    ),
    # It has no mark, and so comes last: a kind of picture, a palette or none, a size and a depth.
    Format.TGA: (
        rb".(\0[\x02\x03\x0a\x0b]\0{4}[\0\x18\x20]|\x01[\x01\x09].{4}[\x0f\x10\x18\x20]).{4}((?!\0\0)..){2}"
        rb"[\x01\x08\x0f\x10\x18\x20]"
    ),
}
_PLAYLIST = rb"(?i)(\xef\xbb\xbf)?\s*(#EXTM3U|ffconcat|\[playlist\]|file\s+\S|(<\?xml.*)?<(MPD|smil|asx)\b)"
HEAD_BYTES = 1024
_COMPILER = ("numba", "llvmlite")
# These use a header's values without checking them.
_TRUSTING_LIBRARIES = ("tifffile", "PIL", "numpy", "astropy")

# These log remarks on odd files, which Python would print. What matters reaches us as an exception.
for _library in ("imagecodecs", "tifffile", "PIL"):
    logging.getLogger(_library).addHandler(logging.NullHandler())


def format_of(path: Path) -> Format:
    """The format that the file's first bytes show, whatever its name."""
    head = read_head(path, HEAD_BYTES)
    format = next((each for each, start in _SIGNATURES.items() if re.match(start, head, re.DOTALL)), None)
    with decoding(path, Format.TIFF):
        if format is Format.TIFF:
            check_chain(path)
        if has_raw_signature(head) or (format is Format.TIFF and is_raw_tiff(path)):
            raise InputError(
                f"{path} is camera raw, or like it hides its picture behind a preview. "
                "Develop it to a 16-bit TIFF, and fill that."
            )
    if format:
        return format
    if not head:
        raise InputError(f"{path} is empty.")
    if re.match(_PLAYLIST, head, re.DOTALL):
        raise InputError(f"{path} is a playlist, which points at other files. Give the video itself.")
    if named := named_with_advice(head):
        raise InputError(f"{path} is {named}")
    raise InputError(
        f"{path} is not a picture, video or array in a known format. "
        "If it is one, convert it to TIFF, .npy or FFV1 in .mkv, which lose nothing."
    )


def format_of_suffix(path: Path) -> Format | None:
    """The format that the suffix asks for, in any letter case."""
    return SUFFIXES.get(path.suffix.lower())


def read_head(path: Path, count: int) -> bytes:
    """The first bytes of a regular file, or an error that says why there are none."""
    try:
        if not path.exists():
            raise InputError(f"{path} does not exist. Check the name.")
        if not path.is_file():
            raise InputError(f"{path} is not a regular file. Name a picture, video or array.")
        with path.open("rb") as file:
            return file.read(count)
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None


def check_size(path: Path, width: int, height: int, max_pixels: int) -> None:
    """Refuse a picture by the size in its header, before any of it is decoded."""
    if width <= 0 or height <= 0:
        raise InputError(f"{path} is damaged: its header gives a size of {width}×{height}.")
    if width * height > max_pixels:
        raise InputError(
            f"{path} is {width}×{height}, over the limit of {max_pixels:,} pixels. "
            "Raise it with --max-pixels if the file is sound."
        )


def check_entries(path: Path, entries: int, max_pixels: int) -> None:
    """Refuse an array, or all of a TIFF, with more values than the largest picture has in four channels."""
    if entries > 4 * max_pixels:
        raise InputError(
            f"{path} holds {entries:,} values, over the limit of 4 × {max_pixels:,}. "
            "Raise it with --max-pixels if the file is sound."
        )


def is_fault_of_file(error: Exception, *, parses_bytes: bool = True) -> bool:
    """Whether a file's content explains ``error``, going by its type and by whose code raised it.

    Where our own code ``parses_bytes``, a bad index or a division by zero comes from the file too.
    """
    *_, (frame, _) = traceback.walk_tb(error.__traceback__)
    package = frame.f_globals.get("__name__", "").partition(".")[0]
    if isinstance(error, InpaintError | MemoryError | NameError | ImportError) or package in _COMPILER:
        return False
    if isinstance(error, TypeError | AttributeError | AssertionError):
        return package in _TRUSTING_LIBRARIES
    return parses_bytes or package != "inpaint" or not isinstance(error, LookupError | ArithmeticError)


@contextmanager
def unless_damaged() -> Iterator[None]:
    """Leave the block if what it reads is damaged. A bug is left as it is."""
    try:
        yield
    except Exception as error:
        if not is_fault_of_file(error):
            raise


@contextmanager
def decoding(path: Path, format: Format) -> Iterator[None]:
    """Turn what a decoder raises on a damaged file into one clear error. A bug is left as it is."""
    try:
        yield
    except Exception as error:
        if not is_fault_of_file(error, parses_bytes=format is not Format.VIDEO):  # FFmpeg parses those
            raise
        words = getattr(error, "strerror", None) or str(error)  # without an error's number and the path again
        cause = " ".join(words.split())[:120] or type(error).__name__
        raise InputError(
            f"{path} is a damaged or unsupported {format} file ({cause}). Try another copy, or convert it."
        ) from error
