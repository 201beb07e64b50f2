"""Arrays of any order to and from .npy, .npz and multi-page TIFF. Nothing is ever unpickled."""

import math
import shutil
import zipfile
from dataclasses import dataclass, replace
from pathlib import Path
from typing import IO, Any

import numpy as np
from numpy.lib import format as npy

from inpaint.core.choices import MAX_PIXELS
from inpaint.core.errors import InputError
from inpaint.media.adapt import NODATA, metadata_words, unkept_warnings
from inpaint.media.atomic import CheckedFile
from inpaint.media.kinds import Format, check_entries, decoding, format_of

ARRAY_FORMATS = (Format.NPY, Format.NPZ, Format.TIFF)


@dataclass(frozen=True)
class Array:
    """``values`` are in the machine's byte order."""

    values: np.ndarray
    format: Format | None = None
    plane: tuple[int, int] = (0, 1)  # the axes that run down and across a picture
    channel_axis: int | None = None
    layout: Any = None  # how the file was laid out, for the writer of the same format
    warnings: tuple[str, ...] = ()
    nodata: float | None = None  # the value that the file declares to be no measurement


@dataclass(frozen=True)
class _Stored:
    """Where an array stood in its .npy or .npz file, and how."""

    path: Path
    member: str
    dtype: np.dtype
    order: Any
    others: bool


def read_array(path: Path, max_pixels: int = MAX_PIXELS) -> Array:
    """Read an array. Its type and size are checked from the header."""
    format = format_of(path)
    with decoding(path, format):
        if format is Format.TIFF:
            return _read_stack(path, max_pixels)
        if format is Format.NPY:
            with path.open("rb") as file:
                return _read_member(path, file, max_pixels)
        with zipfile.ZipFile(path) as archive:
            member = _largest_member(path, archive)
            with archive.open(member) as member_file:
                array = _read_member(path, member_file, max_pixels)
            others = len(archive.namelist()) > 1
    warnings = (f"Of the arrays in {path}, the largest was filled: {member[:-4]}.",) if others else ()
    layout = replace(array.layout, member=member, others=others)
    return replace(array, format=format, layout=layout, warnings=warnings)


def write_array(path: Path, array: Array, format: Format) -> list[str]:
    """Write straight to ``path``, in the type and layout that the array came in, and return warnings."""
    values, stored = array.values, array.layout if isinstance(array.layout, _Stored) else None
    if format is Format.TIFF:
        return _write_stack(path, array)
    if stored:
        values = values.astype(stored.dtype, order=stored.order, copy=False)
    if format is Format.NPZ:
        _write_archive(path, values, stored if array.format is format else None)
        return _lost_tags(array, format)
    with CheckedFile(path) as file:
        npy.write_array(file, values, allow_pickle=False)
    if stored and stored.others:
        return ["NPY holds one array: the archive's others were left out."]
    return _lost_tags(array, format)


def _lost_tags(array: Array, format: Format) -> list[str]:
    if array.format is not Format.TIFF:
        return []
    from inpaint.media.formats.tiff.codec import metadata_of, tag_words

    first, nodata = array.layout[0], ([NODATA] if array.nodata is not None else [])
    return unkept_warnings(format, [*metadata_words(metadata_of(first)), *nodata, *tag_words(first)])


def middle_picture(values: np.ndarray, array: Array) -> np.ndarray:
    """The middle slice along every axis but those of a picture, and of its colours if they are three."""
    kept = list(array.plane)
    if array.channel_axis is not None and array.values.shape[array.channel_axis] == 3:
        kept.append(array.channel_axis)
    moved = np.moveaxis(values, kept, range(len(kept)))
    return moved[(..., *((length - 1) // 2 for length in moved.shape[len(kept) :]))]


def _header(file: IO[bytes]) -> tuple[tuple[int, ...], bool, np.dtype]:
    version = npy.read_magic(file)
    return (npy.read_array_header_1_0 if version == (1, 0) else npy.read_array_header_2_0)(file)


def _read_member(path: Path, file: IO[bytes], max_pixels: int) -> Array:
    shape, is_fortran, dtype = _header(file)
    if dtype.kind not in "buifc":
        raise InputError(f"{path} holds the type {dtype}, not plain numbers. Save it as a numeric array.")
    if len(shape) < 2 or 0 in shape:
        raise InputError(f"{path} has shape {shape}. An array needs two or more axes, none of them empty.")
    check_entries(path, math.prod(shape), max_pixels)
    file.seek(0)
    values = npy.read_array(file, allow_pickle=False).astype(dtype.newbyteorder("="), order="C", copy=False)
    stored = _Stored(path, "", dtype, "F" if is_fortran else "C", False)
    return Array(values, Format.NPY, (0, 1), len(shape) - 1 if len(shape) > 2 else None, stored)


def _largest_member(path: Path, archive: zipfile.ZipFile) -> str:
    """The array with the most entries; a boolean one, likely a mask, only if there is no other."""
    ranks = {}
    for name in archive.namelist():
        if name.endswith(".npy"):
            with archive.open(name) as file:
                shape, _, dtype = _header(file)
            usable = len(shape) > 1 and dtype.kind in "buifc"
            ranks[name] = (usable, dtype.kind != "b", math.prod(shape), dtype.itemsize)
    if not ranks:
        raise InputError(f"{path} is a ZIP archive with no array in it. Unpack it first.")
    largest = [name for name, rank in ranks.items() if rank == max(ranks.values())]
    if len(largest) > 1:
        names = ", ".join(name[:-4] for name in largest[:5])
        raise InputError(f"{path} holds several arrays of one size ({names}). Save the one to fill alone.")
    return largest[0]


def _write_archive(path: Path, values: np.ndarray, stored: _Stored | None) -> None:
    if stored is None:
        with path.open("wb") as file:
            np.savez_compressed(file, values)
        return
    with zipfile.ZipFile(stored.path) as source, zipfile.ZipFile(path, "w") as archive:
        for entry in source.infolist():
            copy = zipfile.ZipInfo(entry.filename, entry.date_time)
            copy.compress_type, copy.external_attr = entry.compress_type, entry.external_attr
            with archive.open(copy, "w", force_zip64=True) as member, source.open(entry) as old:
                if entry.filename == stored.member:
                    npy.write_array(member, values, allow_pickle=False)
                else:
                    shutil.copyfileobj(old, member)


def _read_stack(path: Path, max_pixels: int) -> Array:
    from inpaint.media.formats.tiff.nodata import declared_nodata
    from inpaint.media.formats.tiff.pages import read_pages

    pages, shape, axes = read_pages(path, max_pixels)
    first = pages[0].values
    if any((page.values.shape, page.values.dtype) != (first.shape, first.dtype) for page in pages):
        raise InputError(f"The pages of {path} differ in size or type, so they are no array. Give one page.")
    values = np.stack([page.values for page in pages])
    if math.prod(shape) == values.size and "YX" in axes:
        values = values.reshape(shape)
    else:
        planar = pages[0].options["planarconfig"]
        axes = ("YX" if planar is None else "SYX" if planar == 2 else "YXS").rjust(values.ndim, "I")
    layout = [
        replace(page, values=row) for page, row in zip(pages, values.reshape(-1, *first.shape), strict=True)
    ]
    down = axes.index("YX")
    channel_axis = axes.index("S") if "S" in axes else None
    nodata = declared_nodata(pages[0].options["extratags"], values.dtype)
    return Array(values, Format.TIFF, (down, down + 1), channel_axis, layout, nodata=nodata)


def _write_stack(path: Path, array: Array) -> list[str]:
    from inpaint.media.formats.tiff.pages import Page, write_pages

    if array.format is not Format.TIFF:
        is_color = array.values.ndim > 2 and array.values.shape[-1] == 3
        options: dict[str, Any] = {"photometric": "rgb" if is_color else "minisblack", "metadata": {}}
        return write_pages(path, [Page(array.values, options)])
    rows = array.values.reshape(len(array.layout), *array.layout[0].values.shape)
    if bits := array.layout[0].options.get("bitspersample"):
        rows = np.minimum(rows, 2**bits - 1)
    return write_pages(
        path, [replace(page, values=row) for page, row in zip(array.layout, rows, strict=True)]
    )
