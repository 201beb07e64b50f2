"""What the formats that go through Pillow share."""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

import numpy as np
from PIL import Image

from inpaint.media.exif import PREFIX, clean_exif, clean_xmp, orientation_of, previews_in
from inpaint.media.kinds import Format
from inpaint.media.palette import Palette
from inpaint.media.picture import Metadata, Model, Still

Image.MAX_IMAGE_PIXELS = None  # we check sizes ourselves, against a limit that the user can raise
_STRIP_PIXELS = 1 << 18


@contextmanager
def open_image(source: Path | IO[bytes], format: Format) -> Iterator[Image.Image]:
    with Image.open(source, formats=[format.upper()]) as image:
        yield image


def pixels_of(image: Image.Image) -> np.ndarray:
    """The image as an array. Going by strips saves two copies of a large picture."""
    first = np.asarray(image.crop((0, 0, image.width, 1)))
    pixels = np.empty((image.height, *first.shape[1:]), np.uint8)
    rows = max(1, _STRIP_PIXELS // image.width)
    for top in range(0, image.height, rows):
        bottom = min(top + rows, image.height)
        pixels[top:bottom] = np.asarray(image.crop((0, top, image.width, bottom)))
    return pixels


def palette_of(image: Image.Image) -> Palette:
    """The colours and indices of a paletted image, or of a grey one that stands for it."""
    indices = pixels_of(image)
    if image.mode == "P":
        colors = np.array(image.getpalette(), np.uint8).reshape(-1, 3)
    else:
        colors = Palette.of_greys(indices, 1 if image.mode == "1" else 8).colors
    clear = image.info.get("transparency")
    if clear is None:
        return Palette(colors, indices)
    if isinstance(clear, int):
        colors = np.pad(colors, [(0, max(0, clear + 1 - len(colors))), (0, 0)][: colors.ndim])
        clear = b"\xff" * clear + b"\0"
    alpha = np.frombuffer(clear[: len(colors)].ljust(len(colors), b"\xff"), np.uint8)
    return Palette(np.column_stack([colors, alpha]), indices)


def metadata_of(info: dict[Any, Any]) -> Metadata:
    exif, comment = clean_exif(info.get("exif")), info.get("comment")
    dpi = tuple(map(float, info.get("dpi", (0, 0))))
    return Metadata(
        icc=info.get("icc_profile") or None,
        exif=exif,
        xmp=clean_xmp(info.get("xmp")),
        dpi=(dpi[0], dpi[1]) if all(0 < value < 2**16 for value in dpi) else None,
        text={"Comment": comment.decode(errors="replace").rstrip("\0")} if comment else {},
        orientation=orientation_of(exif),
    )


def previews_of(info: dict[Any, Any]) -> tuple[str, ...]:
    """Words for what `metadata_of` leaves out."""
    return previews_in(info.get("exif"), info.get("xmp"))


def image_of(still: Still) -> Image.Image:
    """An 8-bit picture as a Pillow image."""
    if still.model is Model.CMYK:
        return Image.frombytes("CMYK", still.pixels.shape[1::-1], still.pixels.tobytes())
    return Image.fromarray(still.pixels)


def encoded(image: Image.Image, format: Format, **options: Any) -> bytes:
    """Through memory: writing to a file, Pillow misses a disk that fills during its last block."""
    file = io.BytesIO()
    image.save(file, format.upper(), **options)
    return file.getvalue()


def save_options(metadata: Metadata) -> dict[str, Any]:
    options = {
        "icc_profile": metadata.icc,
        "exif": metadata.exif and PREFIX + metadata.exif,
        "xmp": metadata.xmp,
        "dpi": metadata.dpi,
        "comment": metadata.comment().encode(),
    }
    return {name: value for name, value in options.items() if value}
