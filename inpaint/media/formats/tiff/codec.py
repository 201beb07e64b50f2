"""A TIFF page as a picture: any type, any number of bands."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from tifffile import EXTRASAMPLE, PHOTOMETRIC, PLANARCONFIG, RESUNIT, TIFF

from inpaint.media.exif import clean_xmp
from inpaint.media.formats.tiff import exif as tiff_exif
from inpaint.media.formats.tiff.nodata import GDAL_NODATA, as_text, declared_nodata
from inpaint.media.formats.tiff.pages import XMP, Page, read_pages, write_pages
from inpaint.media.kinds import Format
from inpaint.media.palette import Palette
from inpaint.media.picture import Metadata, Model, Still, full_scale, rescale

_DESCRIPTION, _ORIENTATION, _ICC = 270, 274, 34675
_SOFTWARE, _PAGE_NUMBER = 305, 297
_PORTABLE = (_DESCRIPTION, XMP, _ICC, _SOFTWARE, _PAGE_NUMBER, GDAL_NODATA, *tiff_exif.DESCRIPTIVE)
_WORDS = dict.fromkeys((33550, 33922, 34264, 34735, 34736, 34737), "GeoTIFF position") | {
    33723: "IPTC and Photoshop data",
    34377: "IPTC and Photoshop data",
}
_BYTES, _UNDEFINED = 1, 7
_INCHES = {RESUNIT.INCH: 1, RESUNIT.CENTIMETER: 1 / 2.54}
_COLOR_COUNTS = {
    PHOTOMETRIC.MINISWHITE: 1,
    PHOTOMETRIC.MINISBLACK: 1,
    PHOTOMETRIC.RGB: 3,
    PHOTOMETRIC.SEPARATED: 4,
}


def read(path: Path, max_pixels: int) -> Still:
    return still_of(read_pages(path, max_pixels)[0][0])


def write(path: Path, still: Still, changed: np.ndarray, lossless: bool) -> list[str]:
    return write_pages(path, [page_of(still, changed)])


def still_of(page: Page) -> Still:
    """The page with its channels last, black at zero, and colour not multiplied by alpha."""
    values = _channels_last(page.values, page)
    if values.dtype.kind == "c" or page.options["volumetric"]:
        raise ValueError("it is not a flat picture of real numbers")
    palette = _palette(values, page)
    extras = tag_words(page)
    if palette:
        return Still(
            palette.pixels(), Format.TIFF, metadata_of(page), palette=palette, layout=page, extras=extras
        )
    pixels = rescale(values, values.dtype, _white(page))
    still = Still(pixels, Format.TIFF, metadata_of(page), _model(values, page), layout=page, extras=extras)
    if _is_premultiplied(still):
        opacity = pixels[..., -1:] / np.float32(full_scale(pixels.dtype))
        straight = np.divide(
            pixels[..., :-1], opacity, out=np.zeros(pixels[..., :-1].shape, np.float32), where=opacity > 0
        )
        still = still.with_color(rescale(straight, pixels.dtype, full_scale(pixels.dtype)))
    still = replace(still, nodata=_nodata(still), subsampled=page.subsampled)
    return still.with_color(~still.color) if _is_inverted(still) else still


def page_of(still: Still, changed: np.ndarray) -> Page:
    """The inverse of `still_of`. Only the changed pixels are converted back, so the rest are exact."""
    if still.layout is None:
        return Page(still.pixels, _new_options(still), exif=still.metadata.exif)
    page: Page = still.layout
    values = page.values.copy()
    if still.palette:
        values[...] = still.palette.indices
        return replace(page, values=values)
    fresh = replace(still, pixels=still.pixels[changed][None])
    fresh = fresh.with_color(~fresh.color) if _is_inverted(still) else fresh
    if _is_premultiplied(still):
        top = full_scale(values.dtype)
        fresh = fresh.with_color(
            rescale(fresh.pixels[..., :-1] * (fresh.pixels[..., -1:] / top), values.dtype, top)
        )
    _channels_last(values, page)[changed] = rescale(fresh.pixels[0], values.dtype, new=_white(page))
    return replace(page, values=values)


def tag_words(page: Page) -> tuple[str, ...]:
    """For what another format would not get: the tags that `Metadata` has no place for, and previews."""
    codes = (code for code, *_ in page.options["extratags"] if code not in _PORTABLE)
    return (
        tuple(dict.fromkeys(_WORDS.get(code, f"tag {TIFF.TAGS.get(code, code)}") for code in codes))
        + page.dropped
    )


def _channels_last(values: np.ndarray, page: Page) -> np.ndarray:
    return np.moveaxis(values, 0, -1) if page.options["planarconfig"] == PLANARCONFIG.SEPARATE else values


def _white(page: Page) -> int | None:
    """The highest value of a page with fewer bits than its type has."""
    return 2 ** page.options["bitspersample"] - 1 if "bitspersample" in page.options else None


def _nodata(still: Still) -> float | None:
    """The declared value, scaled and inverted as the pixels are."""
    dtype = still.pixels.dtype
    declared = declared_nodata(still.layout.options["extratags"], dtype)
    if declared is None or dtype.kind != "u" or dtype.itemsize > 4:
        return declared
    scaled = rescale(np.array([declared], dtype), dtype, _white(still.layout))
    return float((~scaled if _is_inverted(still) else scaled)[0])


def _is_premultiplied(still: Still) -> bool:
    return still.has_alpha and still.layout.options["extrasamples"] == (EXTRASAMPLE.ASSOCALPHA,)


def _is_inverted(still: Still) -> bool:
    return still.layout.options["photometric"] == PHOTOMETRIC.MINISWHITE and still.pixels.dtype.kind == "u"


def _model(values: np.ndarray, page: Page) -> Model:
    has_alpha = page.options["extrasamples"] in ((EXTRASAMPLE.ASSOCALPHA,), (EXTRASAMPLE.UNASSALPHA,))
    colors = np.atleast_3d(values).shape[2] - has_alpha
    if _COLOR_COUNTS.get(page.options["photometric"]) != colors:
        return Model.BANDS
    return Model.CMYK if colors == 4 else Model.LIGHT


def _palette(values: np.ndarray, page: Page) -> Palette | None:
    if values.ndim == 2 and values.itemsize == 1 and page.options["photometric"] == PHOTOMETRIC.PALETTE:
        colors = page.options["colormap"].T
        return Palette(
            (colors >> 8 if colors.max() > 255 else colors).astype(np.uint8), values.astype(np.uint8)
        )
    if values.dtype != bool:
        return None
    if values.ndim != 2:
        raise ValueError("it has several channels of one bit")
    levels = [255, 0] if page.options["photometric"] == PHOTOMETRIC.MINISWHITE else [0, 255]
    return Palette(np.array(levels, np.uint8), values.astype(np.uint8))


def metadata_of(page: Page) -> Metadata:
    tags = {code: content for code, _, _, content, _ in page.options["extratags"]}
    description = tags.get(_DESCRIPTION, b"").rstrip(b"\0").decode(errors="replace")
    orientation = int.from_bytes(
        tags.get(_ORIENTATION, b""), "big" if page.file_options["byteorder"] == ">" else "little"
    )
    inches = _INCHES.get(page.options.get("resolutionunit"))
    dpi = [dots / units / inches for dots, units in page.options["resolution"]] if inches else []
    return Metadata(
        icc=tags.get(_ICC),
        exif=page.exif,
        xmp=clean_xmp(tags.get(XMP)),
        dpi=(dpi[0], dpi[1]) if dpi and max(dpi) < 2**16 else None,
        text={"Comment": description} if description and not description.startswith('{"shape"') else {},
        orientation=orientation if 1 <= orientation <= 8 else 1,
    )


def _new_options(still: Still) -> dict[str, Any]:
    metadata = still.metadata
    tags = {tag[0]: tag for tag in tiff_exif.descriptive_tags(metadata.exif)}
    extras: list[Any] = [
        (_DESCRIPTION, "s", metadata.comment().encode()),
        (XMP, _BYTES, metadata.xmp),
        (_ICC, _UNDEFINED, metadata.icc),
        (GDAL_NODATA, "s", as_text(still.nodata)),
    ]
    tags |= {code: (code, kind, len(content), content, True) for code, kind, content in extras if content}
    light = "rgb" if still.channels > 2 else "minisblack"
    return {
        "photometric": {Model.LIGHT: light, Model.CMYK: "separated", Model.BANDS: "minisblack"}[still.model],
        "planarconfig": "contig" if still.channels > 1 else None,
        "extrasamples": ["unassalpha"] if still.has_alpha else None,
        "compression": "zlib",
        "predictor": still.pixels.dtype.kind in "ui" and still.pixels.itemsize <= 4,
        "resolution": metadata.dpi,
        "extratags": list(tags.values()),
    }
