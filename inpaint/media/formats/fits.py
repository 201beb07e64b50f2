"""FITS, through the ``fits`` extra. imageio's plugin for it only reads, so Astropy is called without it.

The first image of a file is the picture, with its first row on top. The planes of a cube are its bands.
"""

import io
import math
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from inpaint.core.errors import InputError
from inpaint.media.adapt import dropped_warnings
from inpaint.media.kinds import Format, check_entries, check_size, decoding
from inpaint.media.picture import Model, Still

_STRUCTURE = ("SIMPLE", "XTENSION", "BITPIX", "NAXIS", "EXTEND", "PCOUNT", "GCOUNT", "BZERO", "BSCALE")
_WORLD_KEY = re.compile(r"C(?:RPIX|RVAL|TYPE|DELT)[12]([A-Z]?)")
_PLACE_KEY = re.compile(r"(?:DATA|TRIM|BIAS|CCD|DET|AMP)SEC\w?|(?:CP|D2IM)DIS\d|IMAGE[WH]")  # count in pixels


@dataclass(frozen=True)
class FitsLayout:
    path: Path
    data: bytes  # the file
    index: int  # of the image among its parts
    origin: tuple[int, int] | None = None  # the column and row at which the image lies on a larger canvas


def library(path: Path) -> Any:
    try:
        from astropy.io import fits
    except ImportError:
        raise InputError(
            f"{path} is FITS. Install the fits extra (pip install astropy), or convert it to TIFF or .npy."
        ) from None
    return fits


@contextmanager
def _opened(path: Path, data: bytes) -> Iterator[Any]:
    """With the numbers as they are stored. Astropy would remark on every irregular header."""
    with (
        warnings.catch_warnings(action="ignore"),
        library(path).open(io.BytesIO(data), do_not_scale_image_data=True) as parts,
    ):
        yield parts


def read(path: Path, max_pixels: int) -> Still:
    data = path.read_bytes()
    with _opened(path, data) as parts:
        images = [index for index, part in enumerate(parts) if _is_image(part)]
        if not images:
            raise InputError(f"{path} holds tables or spectra, but no image. Save the numbers as .npy.")
        image = parts[images[0]]
        height, width = image.shape[-2:]
        check_size(path, width, height, max_pixels)
        check_entries(path, math.prod(image.shape), max_pixels)
        planes = _physical(image.data, image.header).reshape(-1, height, width)
        nodata = _blank(image)
        has_cards = any(key and not key.startswith(_STRUCTURE) for part in parts for key in part.header)
        extras = ("FITS header",) * has_cards + ("further FITS extensions",) * (len(parts) > images[0] + 1)
    return Still(
        planes[0] if len(planes) == 1 else np.moveaxis(planes, 0, 2),
        Format.FITS,
        model=Model.LIGHT if len(planes) == 1 else Model.BANDS,
        layout=FitsLayout(path, data, images[0]),
        nodata=nodata,
        extras=extras,
    )


def write(path: Path, still: Still, changed: np.ndarray, lossless: bool) -> list[str]:
    fits, file, notes = library(path), io.BytesIO(), []
    planes = np.moveaxis(still.pixels, 2, 0) if still.pixels.ndim == 3 else still.pixels
    if still.layout is None:
        image = fits.PrimaryHDU(planes.astype(np.float32) if planes.dtype == np.float16 else planes)
        if still.nodata is not None:
            image.header["BLANK"] = int(still.nodata) - int(image.header.get("BZERO", 0))
        image.writeto(file)
    else:
        # Astropy parses most cards only now.
        with decoding(still.layout.path, Format.FITS), _opened(path, still.layout.data) as parts:
            notes = _replace_image(fits, parts, still.layout, planes)
            parts.writeto(file, output_verify="ignore")
    path.write_bytes(file.getvalue())
    return notes


def _replace_image(fits: Any, parts: Any, layout: FitsLayout, planes: np.ndarray) -> list[str]:
    index = layout.index
    old = parts[index]
    notes = _move_coordinates(old.header, layout.origin) if layout.origin else []
    stored = _stored(planes, old.header, old.data.dtype).reshape(*old.shape[:-2], *planes.shape[-2:])
    kind = fits.ImageHDU if index else fits.PrimaryHDU
    new = parts[index] = kind(stored, old.header, do_not_scale_image_data=True)
    new.header.update({key: old.header[key] for key in ("BSCALE", "BZERO", "BLANK") if key in old.header})
    if "CHECKSUM" in old.header or "DATASUM" in old.header:
        new.add_checksum()
    if isinstance(old, fits.CompImageHDU):
        notes.append("The FITS image is written without its compression, which could change its values.")
    if sum(map(_is_image, parts)) > 1:
        notes.append("Only the first image of the FITS file was filled. The others are copied as they are.")
    return notes


def _move_coordinates(header: Any, origin: tuple[int, int]) -> list[str]:
    """Each system of world coordinates, with its own letter, counts from a reference pixel."""
    letters = {found[1] for key in header if (found := _WORLD_KEY.fullmatch(key))}
    for axis, margin in enumerate(origin, start=1):
        steps = {f"CRPIX{axis}{letter}": margin for letter in letters}
        steps |= {
            key: step for key, step in ((f"LTV{axis}", margin), (f"CNPIX{axis}", -margin)) if key in header
        }
        for key, step in steps.items():
            if isinstance(place := header.get(key, 0), int | float):
                header[key] = place + step
    lost = list(dict.fromkeys(key for key in header if _PLACE_KEY.fullmatch(key)))
    for key in lost:
        header.remove(key, remove_all=True)
    return dropped_warnings([f"header card {key}" for key in lost])


def _is_image(part: Any) -> bool:
    return getattr(part, "is_image", False) and len(part.shape) > 1


def _blank(image: Any) -> float | None:
    blank, dtype = image.header.get("BLANK"), image.data.dtype
    if dtype.kind in "ui" and isinstance(blank, int) and np.iinfo(dtype).min <= blank <= np.iinfo(dtype).max:
        return float(_physical(np.array([blank], dtype), image.header)[0])
    return None


def _scaling(header: Any) -> tuple[float, float]:
    scale, zero = header.get("BSCALE", 1), header.get("BZERO", 0)
    if not (isinstance(scale, int | float) and isinstance(zero, int | float) and scale):
        raise ValueError("its scale is no number")
    return scale, zero


def _physical(stored: np.ndarray, header: Any) -> np.ndarray:
    """FITS has no unsigned words, and stores them less half their range."""
    scale, zero = _scaling(header)
    values = stored.astype(stored.dtype.newbyteorder("="))
    if (scale, zero) == (1, 0):
        return values
    if values.dtype.kind == "i" and (scale, zero) == (1, -np.iinfo(values.dtype).min):
        return (values ^ np.iinfo(values.dtype).min).view(f"u{values.itemsize}")
    return values.astype(np.float64) * scale + zero


def _stored(values: np.ndarray, header: Any, dtype: np.dtype) -> np.ndarray:
    scale, zero = _scaling(header)
    if (scale, zero) == (1, 0):
        return values
    if values.dtype.kind == "u":
        return values.view(f"i{values.itemsize}") ^ np.iinfo(dtype).min
    values = (values - zero) / scale
    return (
        values if dtype.kind == "f" else np.clip(np.rint(values), np.iinfo(dtype).min, np.iinfo(dtype).max)
    ).astype(dtype)
