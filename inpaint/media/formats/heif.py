"""HEIC and HEIF, through the ``heif`` extra."""

from dataclasses import replace
from pathlib import Path
from types import ModuleType

import numpy as np

from inpaint.core.errors import InputError
from inpaint.media.exif import exif_upright, xmp_upright
from inpaint.media.formats.avif import check_declared_sizes, colour_words, other_items
from inpaint.media.formats.pillow import metadata_of, previews_of, save_options
from inpaint.media.kinds import Format, check_size
from inpaint.media.picture import Still

_QUALITY = 65  # of 100; about 50 dB on a phone's photo
_ENCODER = {"preset": "fast"}  # twice the default's speed, for files 5% larger
_MODES = {1: "L", 2: "LA", 3: "RGB", 4: "RGBA"}


def library(path: Path) -> ModuleType:
    try:
        import pillow_heif
    except ImportError:
        raise InputError(f"{path} is HEIF. Install the heif extra, or run: pip install pillow-heif") from None
    return pillow_heif


def read(path: Path, max_pixels: int) -> Still:
    """The layout is the library's description of the file. It turns the pixels upright itself."""
    check_declared_sizes(path, max_pixels)
    file = library(path).open_heif(path.read_bytes(), convert_hdr_to_8bit=False)
    check_size(path, file.size[0], file.size[1], max_pixels)
    pixels = np.array(file)
    metadata = metadata_of(file.info)
    metadata = replace(
        metadata, orientation=1, exif=exif_upright(metadata.exif), xmp=xmp_upright(metadata.xmp)
    )
    layout, colour = dict(file.info), file.info.get("nclx_profile")
    dropped = [*previews_of(layout), *other_items(path), *(["further pictures"] if len(file) > 1 else [])]
    if layout.get("aux") and not other_items(path):
        dropped.append("auxiliary pictures")
    if layout.get("metadata"):
        dropped.append("other metadata")
    return Still(
        pixels,
        Format.HEIF,
        metadata,
        subsampled=layout.get("chroma") != 444,
        layout=layout,
        extras=colour_words(colour["color_primaries"], colour["transfer_characteristics"]) if colour else (),
        dropped=tuple(dict.fromkeys(dropped)),
    )


def write(path: Path, still: Still, changed: np.ndarray, lossless: bool) -> list[str]:
    source, heif = still.layout or {}, library(path)
    warnings = ["HEIF is lossy, and changes every pixel a little. Write .png to keep those outside the mask."]
    mode = _MODES[still.channels]
    if still.pixels.dtype == np.uint16:
        mode = "I;16" if mode == "L" else f"{mode};16"
        heif.options.SAVE_HDR_TO_12_BIT = source.get("bit_depth", 12) > 10
        if not source:
            warnings.append("HEIF cannot hold 16 bits: the picture was reduced to 12.")
    options = save_options(still.metadata) | {key: source[key] for key in ("nclx_profile",) if key in source}
    size = still.pixels.shape[1::-1]
    with path.open("wb") as file:
        heif.encode(
            mode, size, still.pixels.tobytes(), file, quality=_QUALITY, enc_params=dict(_ENCODER), **options
        )
    return warnings
