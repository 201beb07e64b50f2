"""Reducing a picture to what another format can hold, and saying what that cost."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from inpaint.media.exif import exif_upright, xmp_upright
from inpaint.media.kinds import Format
from inpaint.media.picture import Metadata, Model, Still, full_scale, rescale, shown_range


@dataclass(frozen=True)
class Capacity:
    """What we can write in a format."""

    bits: int | None  # of whole numbers; None is any type
    alpha: bool
    metadata: str  # the fields of Metadata that it keeps
    largest_side: int = 2**31 - 1
    cmyk: bool = False
    grey: bool = True
    lossless: bool = True
    floats: bool = False  # it holds those, and no whole numbers


CAPACITIES = {
    Format.PNG: Capacity(16, True, "icc exif xmp dpi text"),
    Format.TIFF: Capacity(None, True, "icc exif xmp dpi text", cmyk=True),
    Format.JPEG: Capacity(8, False, "icc exif xmp dpi text", 65500, cmyk=True, lossless=False),
    Format.WEBP: Capacity(8, True, "icc exif xmp", 16383, grey=False),
    Format.AVIF: Capacity(12, True, "icc exif xmp", 32768),
    Format.HEIF: Capacity(12, True, "icc exif xmp", 32768, lossless=False),
    Format.BMP: Capacity(8, False, "dpi"),
    Format.GIF: Capacity(8, True, "text", 65535, lossless=False),
    Format.PNM: Capacity(16, False, "text"),
    Format.TGA: Capacity(8, True, "", 65535),
    Format.JPEG2000: Capacity(16, True, ""),
    Format.DPX: Capacity(16, True, "", 32768),
    Format.EXR: Capacity(32, True, "", 32768, floats=True),
    Format.HDR: Capacity(32, False, "", 32767, grey=False, lossless=False, floats=True),
    Format.SGI: Capacity(16, True, "", 32768),
    Format.PCX: Capacity(8, False, "", 65534),
    Format.QOI: Capacity(8, True, "", 32768, grey=False),
    Format.FITS: Capacity(None, False, ""),
}
NODATA = "no-data value"
_METADATA_NAMES = {"icc": "the ICC profile", "exif": "EXIF", "xmp": "XMP", "dpi": "the DPI", "text": "text"}


def adapt(still: Still, format: Format) -> tuple[Still, list[str]]:
    """Return a picture, upright and read from some other format, as ``format`` can hold it."""
    capacity = CAPACITIES[format]
    metadata = still.metadata
    metadata = replace(
        metadata, orientation=1, exif=exif_upright(metadata.exif), xmp=xmp_upright(metadata.xmp)
    )
    warnings = unkept_warnings(format, still.extras)
    still = replace(still, format=format, metadata=metadata, palette=None, layout=None, extras=())
    for step in (_fit_model, _fit_alpha, _fit_depth, _fit_grey, _fit_nodata, _fit_metadata):
        still, loss = step(still, capacity)
        if loss:
            warnings.append(f"{format} cannot hold {loss}.")
    return still, warnings


def holds_exactly(format: Format, still: Still) -> bool:
    """Whether ``format`` can be written so that it gives back every value of the picture."""
    capacity = CAPACITIES[format]
    if format is still.format:
        return capacity.lossless or format in (Format.GIF, Format.HDR)
    if capacity.bits is None:
        return capacity.alpha or not still.has_alpha
    dtype = still.pixels.dtype
    fits = dtype == np.uint8 or (dtype == np.uint16 and capacity.bits == 16)
    fits = dtype in (np.float16, np.float32) if capacity.floats else fits
    return (
        capacity.lossless and fits and still.model is Model.LIGHT and (capacity.alpha or not still.has_alpha)
    )


def lost_metadata(metadata: Metadata, kept: str = "") -> str:
    """In words, the parts of ``metadata`` that are set but are not among the fields ``kept``."""
    lost = [name for field, name in _METADATA_NAMES.items() if getattr(metadata, field) and field not in kept]
    return " or ".join(lost)


def unkept_warnings(format: Format | None, words: Sequence[str]) -> list[str]:
    return [f"{format} does not keep these: {', '.join(words)}."] if words else []


def dropped_warnings(words: Sequence[str]) -> list[str]:
    return [f"These parts of the input were dropped: {', '.join(words)}."] if words else []


def unkept(still: Still) -> list[str]:
    """Words for all that the picture's file holds besides its pixels."""
    nodata = [NODATA] if still.nodata is not None else []
    return [*metadata_words(still.metadata), *nodata, *still.extras, *still.dropped]


def metadata_words(metadata: Metadata) -> list[str]:
    return [name.removeprefix("the ") for field, name in _METADATA_NAMES.items() if getattr(metadata, field)]


def _fit_model(still: Still, capacity: Capacity) -> tuple[Still, str]:
    if still.model is Model.CMYK and not capacity.cmyk:
        return still.as_light(), "CMYK: the picture was converted to RGB, without a colour profile"
    if still.model is Model.BANDS and capacity.bits:
        return still.as_light(), f"these {still.channels} bands: the first were written as grey or RGB"
    return still, ""


def _fit_alpha(still: Still, capacity: Capacity) -> tuple[Still, str]:
    if still.alpha is None or capacity.alpha:
        return still, ""
    top = full_scale(still.pixels.dtype)
    color, clear = still.color.copy(), still.alpha < top
    opacity = (still.alpha[clear] / top).reshape(-1, *[1] * (color.ndim - 2))
    paper = 0 if still.model is Model.CMYK else top
    color[clear] = color[clear] * opacity + paper * (1 - opacity) + (0.5 if top > 1 else 0)
    return replace(still, pixels=color), "transparency: the picture was laid on white" if clear.any() else ""


def _fit_depth(still: Still, capacity: Capacity) -> tuple[Still, str]:
    dtype, deepest = still.pixels.dtype, np.dtype(np.uint8 if capacity.bits == 8 else np.uint16)
    if capacity.floats:
        return _as_floats(still)
    if capacity.bits is None or dtype in (np.uint8, deepest):
        return still, ""
    if dtype == np.uint16:
        return replace(still, pixels=rescale(still.pixels, deepest)), "16 bits: the picture was reduced to 8"
    low, high = shown_range(still.color if still.nodata is None else still.color[still.color != still.nodata])
    pixels = rescale(still.color.astype(np.float64) - low, deepest, high - low)
    if still.alpha is not None:
        pixels = np.dstack([pixels, rescale(still.alpha, deepest)])
    return replace(still, pixels=pixels), f"{dtype}: {low:g} to {high:g} was scaled to {capacity.bits} bits"


def _as_floats(still: Still) -> tuple[Still, str]:
    """White becomes 1 in a picture of 8 or 16 bits. Other numbers are measurements, and stay."""
    dtype = still.pixels.dtype
    if dtype in (np.uint8, np.uint16):
        return replace(still, pixels=rescale(still.pixels, np.float32)), ""
    loss = "" if np.can_cast(dtype, np.float32) else f"{dtype}: it was rounded to float32"
    return replace(still, pixels=still.pixels.astype(np.float32)), loss


def _fit_grey(still: Still, capacity: Capacity) -> tuple[Still, str]:
    if capacity.grey or still.channels > 2:
        return still, ""
    colored = still.with_color(np.dstack([still.color] * 3))
    return replace(colored, metadata=replace(still.metadata, icc=None)), "grey: it was written as RGB"


def _fit_nodata(still: Still, capacity: Capacity) -> tuple[Still, str]:
    """FITS can declare one only for whole numbers."""
    is_kept = still.format is Format.TIFF or (still.format is Format.FITS and still.pixels.dtype.kind != "f")
    if still.nodata is None or is_kept:
        return still, ""
    return replace(still, nodata=None), f"a {NODATA}: {still.nodata:g} is now a value like any other"


def _fit_metadata(still: Still, capacity: Capacity) -> tuple[Still, str]:
    lost = lost_metadata(still.metadata, capacity.metadata)
    kept = Metadata(**{field: getattr(still.metadata, field) for field in capacity.metadata.split()})
    return replace(still, metadata=kept), lost and f"{lost}, which was dropped"
