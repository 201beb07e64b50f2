"""The pages of a TIFF as they are stored, each with what is needed to write it back the same way."""

import math
import struct
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np
import tifffile
from tifffile import COMPRESSION, PHOTOMETRIC

from inpaint.core.errors import InputError
from inpaint.media.adapt import dropped_warnings
from inpaint.media.atomic import CheckedFile
from inpaint.media.exif import clean_xmp, previews_in
from inpaint.media.formats.jpeg.segments import without_photoshop_resources
from inpaint.media.formats.tiff import exif as tiff_exif
from inpaint.media.kinds import Format, check_entries, check_size, decoding, is_fault_of_file

Tag = tuple[int, int, int, Any, bool]  # code, type, count, value, first page only

_SHORT = 3
_SUBIFDS = 330
_COLORMAP, XMP, PHOTOSHOP, _PHOTOSHOP_LAYERS = 320, 700, 34377, 37724
# Tags that describe the old coding or are written from the options, and layers, which stay unrepaired.
_NOT_COPIED = {282, 283, 288, 289, 292, 293, 296, 320, 347, *range(512, 522), 530, _PHOTOSHOP_LAYERS}
_POINTER_TYPES = (13, 18)
_KEPT_COMPRESSIONS = {"NONE", "LZW", "ADOBE_DEFLATE", "DEFLATE", "PACKBITS", "LZMA", "ZSTD"}
_CLASSIC_BYTES = 2**32 - 2**28  # beyond this, only BigTIFF has the offsets


@dataclass(frozen=True)
class Page:
    values: np.ndarray  # (H, W), (H, W, C), or (C, H, W) where planes are separate
    options: dict[str, Any]  # of TiffWriter.write
    file_options: dict[str, Any] = field(default_factory=dict)  # of TiffWriter
    exif: bytes | None = None
    warnings: tuple[str, ...] = ()
    dropped: tuple[str, ...] = ()  # words for what no output keeps
    subsampled: bool = False  # its colour was stored at a lower resolution than its brightness


def has_several_pages(path: Path) -> bool:
    with path.open("rb") as handle, tifffile.TiffFile(handle) as file:
        pages = (page for page in file.pages if not page.aspage().is_reduced)
        first = next(pages, None)
        return first is not None and (next(pages, None) is not None or first.imagedepth > 1)


@dataclass(frozen=True)
class StackSurvey:
    """What the headers say about a TIFF of several pages."""

    count: int
    size: tuple[int, int]  # height and width of the first page
    channels: int
    planar: bool  # the channels are the first axis of a page
    alike: bool  # in size and type
    indexed: bool  # its first page has a palette or one bit
    pictures: bool  # it is one plain run of grey or colour pages


def survey(path: Path) -> StackSurvey:
    with decoding(path, Format.TIFF), path.open("rb") as handle, tifffile.TiffFile(handle) as file:
        pages = full_pages(file)
        first = pages[0]
        is_flat = first.imagedepth == 1 and len(file.series[0].shape) <= len(first.shape) + 1
        return StackSurvey(
            count=len(pages),
            size=(first.imagelength, first.imagewidth),
            channels=first.samplesperpixel,
            planar=first.axes[0] == "S",
            alike=len({(page.shape, page.dtype, page.photometric) for page in pages}) == 1,
            indexed=first.photometric == PHOTOMETRIC.PALETTE or first.bitspersample == 1,
            pictures=is_flat and first.samplesperpixel <= 4 and first.dtype.kind != "c",
        )


def read_pages(path: Path, max_pixels: int) -> tuple[list[Page], tuple[int, ...], str]:
    """The full-size pages, and the shape and axis letters of the array that the first of them belongs to."""
    with path.open("rb") as handle, tifffile.TiffFile(handle) as file:
        pages = full_pages(file)
        check_size(path, pages[0].imagewidth, pages[0].imagelength, max_pixels)
        check_entries(path, sum(page.size for page in pages), max_pixels)
        return list(each_page(path, file, pages)), file.series[0].shape, file.series[0].axes


def full_pages(file: tifffile.TiffFile) -> list[tifffile.TiffPage]:
    """The headers of the pages that are not thumbnails."""
    every = [page.aspage() for page in file.pages]
    if not every:
        raise ValueError("it has no pages")
    if not all(_is_described(page) for page in every):
        raise ValueError("a page's size or layout is not given as a number")
    return [page for page in every if not page.is_reduced] or every[:1]


def _is_described(page: tifffile.TiffPage) -> bool:
    sizes = page.imagewidth, page.imagelength, page.imagedepth, page.samplesperpixel
    return all(
        isinstance(each, int) for each in (*sizes, page.photometric, page.planarconfig, page.compression)
    )


def each_page(path: Path, file: tifffile.TiffFile, pages: list[tifffile.TiffPage]) -> Iterator[Page]:
    """Decode the `full_pages` one at a time."""
    if file.series[0].is_truncated:
        raise InputError(f"{path} lists only the first of its pages. Save it as BigTIFF or .npy.")
    has_previews = len(pages) < len(file.pages) or pages[0].subifds or _PHOTOSHOP_LAYERS in pages[0].tags
    return (_read_page(file, page, (["previews and layers"] if has_previews else [])) for page in pages)


def write_pages(path: Path, pages: Iterable[Page], size: int | None = None) -> list[str]:
    """Given their ``size`` in bytes, the pages are taken one at a time."""
    if size is None:
        pages = list(pages)
        size = sum(page.values.nbytes for page in pages)
    rest = iter(pages)
    first = next(rest)
    options = dict(first.file_options)
    options["bigtiff"] = options.get("bigtiff") or size > _CLASSIC_BYTES
    directories, warnings, has_small_palette = tiff_exif.directories(first.exif), [], False
    if directories and options["bigtiff"]:
        directories = {}
        warnings.append("The camera and GPS parts of EXIF are not written to a BigTIFF, and were dropped.")
    with CheckedFile(path) as file, tifffile.TiffWriter(file, ome=False, **options) as writer:
        for page in chain([first], rest):
            _write_page(writer, page, tiff_exif.placeholders(directories) if page is first else [])
            warnings += [
                warning
                for warning in (*dropped_warnings(page.dropped), *page.warnings)
                if warning not in warnings
            ]
            has_small_palette |= _has_small_palette(page)
    if has_small_palette:
        with path.open("r+b") as handle, tifffile.TiffFile(handle) as written:
            for page in (page for page in written.pages if _COLORMAP in page.tags):
                page.tags["PhotometricInterpretation"].overwrite(PHOTOMETRIC.PALETTE)
    if directories:
        tiff_exif.append(path, directories)
    return warnings


def _write_page(writer: tifffile.TiffWriter, page: Page, more_tags: list[Tag]) -> None:
    try:
        writer.write(page.values, **_write_options(page, more_tags))
    except (ValueError, LookupError, TypeError, NotImplementedError, struct.error) as error:
        if not is_fault_of_file(error):
            raise
        raise InputError(f"This kind of TIFF cannot be written ({error}). Write .png or .npy.") from error


def _has_small_palette(page: Page) -> bool:
    """tifffile writes palettes of 8 and 16 bits only. A smaller one goes out as grey, and is relabelled."""
    return page.options["photometric"] == PHOTOMETRIC.PALETTE and page.options["colormap"].shape[1] < 256


def _write_options(page: Page, more_tags: list[Tag]) -> dict[str, Any]:
    options = {"metadata": None, "software": False, **page.options}
    tags = [*page.options.get("extratags", []), *more_tags]
    if _has_small_palette(page):
        tags.append(
            (_COLORMAP, _SHORT, options["colormap"].size, options.pop("colormap").ravel().tolist(), True)
        )
        options["photometric"] = PHOTOMETRIC.MINISBLACK
    return options | {"extratags": tags}


def _read_page(file: tifffile.TiffFile, page: tifffile.TiffPage, dropped: list[str]) -> Page:
    if not math.prod(page.shape) or page.dtype is None:
        raise ValueError("a page is empty, or of an unknown type")
    ends = (start + length for start, length in zip(page.dataoffsets, page.databytecounts, strict=False))
    # tifffile pads a strip or tile that is cut short. Only where it reads one plain block does it notice.
    is_placed = any(name in page.tags for name in ("StripOffsets", "TileOffsets", "JPEGInterchangeFormat"))
    if not is_placed or (max(ends, default=0) > file.filehandle.size and not page.is_contiguous):
        raise ValueError("it is cut short")
    options = _geometry(page) | _coding(page) | {"extratags": _copied_tags(page)}
    # ImageJ reads a stack as one block that starts at the first page.
    options["contiguous"] = file.is_imagej and page.is_contiguous
    warnings = []
    if options["compression"] not in (page.compression, COMPRESSION.NONE):
        name = COMPRESSION(page.compression).name
        warnings = [f"The TIFF's {name} compression was replaced by Deflate, which loses nothing."]
    exif = tiff_exif.read(file.filehandle, page) if page.index == 0 else None
    file_options = {"byteorder": file.byteorder, "bigtiff": file.is_bigtiff}
    values = page.asarray(squeeze=False).reshape(page.shape)
    lost = dict.fromkeys([*dropped, *_uncopied(page)])
    subsampled = page.photometric == PHOTOMETRIC.YCBCR and page.subsampling != (1, 1)
    return Page(values, options, file_options, exif, tuple(warnings), tuple(lost), subsampled)


def _uncopied(page: tifffile.TiffPage) -> Iterator[str]:
    """Words for what `_copied_tags` leaves out, and that is not written in another way."""
    for tag in page.tags:
        if tag.code == XMP:
            yield from previews_in(None, _content(tag))
        elif tag.code == PHOTOSHOP and len(without_photoshop_resources(_content(tag))) < tag.valuebytecount:
            yield "thumbnail"
        elif tag.code in tiff_exif.DIRECTORIES:
            if page.index != 0:
                yield "EXIF of later pages"
        elif tag.dtype in _POINTER_TYPES and tag.code != _SUBIFDS:
            yield f"tag {tag.name}"


def _content(tag: tifffile.TiffTag) -> bytes:
    tag.parent.filehandle.seek(tag.valueoffset)
    return tag.parent.filehandle.read(tag.valuebytecount)


def _geometry(page: tifffile.TiffPage) -> dict[str, Any]:
    if page.photometric == PHOTOMETRIC.PALETTE and np.shape(page.colormap)[:-1] != (3,):
        raise ValueError("its palette is missing")
    decoded_to_rgb = page.photometric == PHOTOMETRIC.YCBCR and page.compression in (6, 7)
    options = {
        "photometric": PHOTOMETRIC.RGB if decoded_to_rgb else page.photometric,
        "planarconfig": page.planarconfig if page.samplesperpixel > 1 else None,
        "extrasamples": page.extrasamples or None,
        "colormap": page.colormap if page.photometric == PHOTOMETRIC.PALETTE or page.dtype == "u1" else None,
        "volumetric": page.imagedepth > 1,
        "tile": page.tile,
    }
    resolution = page.tags.valueof(282), page.tags.valueof(283)
    is_sound = all(isinstance(ratio, tuple) and len(ratio) == 2 and all(ratio) for ratio in resolution)
    if is_sound and page.resolutionunit in tuple(tifffile.RESUNIT):
        options |= {"resolution": resolution, "resolutionunit": page.resolutionunit}
    return options


def _coding(page: tifffile.TiffPage) -> dict[str, Any]:
    bits = page.bitspersample
    if page.dtype.kind == "u" and isinstance(bits, int) and bits != 8 * page.dtype.itemsize:
        return {"bitspersample": bits, "compression": COMPRESSION.NONE}  # packed rows cannot be compressed
    if COMPRESSION(page.compression).name not in _KEPT_COMPRESSIONS:
        return {"compression": COMPRESSION.ADOBE_DEFLATE}
    predicted = page.predictor != 1 and page.compression != COMPRESSION.NONE
    return {"compression": page.compression, "predictor": predicted and page.dtype.kind in "uif"}


def _copied_tags(page: tifffile.TiffPage) -> list[Tag]:
    tags = []
    for tag in page.tags:
        if tag.code in _NOT_COPIED or tag.code in tifffile.TIFF.TAG_FILTERED or tag.dtype in _POINTER_TYPES:
            continue
        content = _content(tag)
        if tag.code in (XMP, PHOTOSHOP):
            content = (clean_xmp if tag.code == XMP else without_photoshop_resources)(content) or b" "
            tags.append((tag.code, 1, len(content), content, True))
        elif content:
            tags.append((tag.code, int(tag.dtype), tag.count, content, True))
    return tags
