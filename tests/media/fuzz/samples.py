"""Small valid files to alter, which between them reach every parser."""

from functools import cache
from pathlib import Path

import imagecodecs
import numpy as np
import tifffile
from astropy.io import fits
from PIL import Image
from PIL.PngImagePlugin import PngInfo

from inpaint.media.still import Still, write_still
from tests.media import test_losses as losses
from tests.media import test_video_metadata as videos
from tests.media.test_general_formats import encoded
from tests.media.test_metadata import ICC, XMP, camera_exif, exif_with_thumbnail
from tests.media.test_recordings import KINDS, recording
from tests.support.clips import add_subtitle, pan, write_animation, write_video
from tests.support.pictures import save, scene

PIXELS = scene(18, 24)
DEEP = PIXELS * np.uint16(257)
INDEXED = Image.fromarray(PIXELS).quantize(16)
NOTES = {"exif": camera_exif(6), "icc_profile": ICC[:200], "xmp": XMP, "dpi": (96, 96)}
MAP_TAGS = [(42113, "s", 0, "7", True), (33550, "d", 3, (1.0, 1.0, 0.0), True), (700, 1, len(XMP), XMP, True)]


def _text():
    chunks = PngInfo()
    chunks.add_text("Title", "Harbour", zip=True)
    chunks.add_itxt("XML:com.adobe.xmp", losses.xmp('Cam:MotionPhoto="1"').decode(), zip=True)
    chunks.add_text("Raw profile type exif", "\nexif\n9\n" + camera_exif(3).hex())
    return chunks


def _own(name):
    write_still(Path(name), Still(PIXELS))


def _fits(name):
    image = fits.ImageHDU(PIXELS[..., 0].astype(np.int16))
    image.header.update({"BSCALE": 0.5, "BZERO": 3, "BLANK": -1})
    fits.HDUList([fits.PrimaryHDU(), image]).writeto(name)


def _spherical(_):
    box = videos.box
    mapping = box(
        b"sv3d", box(b"svhd", bytes(5)), box(b"proj", box(b"prhd", bytes(16)), box(b"equi", bytes(20)))
    )
    path = videos.described_with(box(b"st3d", b"\0\0\0\0\1") + mapping + box(b"clli", b"\1\0\1\0"))
    return path.read_bytes() + box(b"uuid", videos.XMP_UUID, XMP)


def _stream(kind, *starts):
    return lambda _: b"".join(recording(start, *kind, steps=range(4)) for start in starts)


# Each writes the file that it is named, or returns its bytes.
PICTURES = {
    "a.png": lambda name: save(name, PIXELS, pnginfo=_text(), **NOTES),
    "indexed.png": lambda name: save(name, INDEXED, transparency=2),
    "keyed.png": lambda name: save(name, PIXELS, transparency=(1, 2, 3)),
    "deep.png": lambda _: imagecodecs.png_encode(DEEP),
    "a.jpg": lambda name: save(name, PIXELS, restart_marker_blocks=1, **NOTES),
    "progressive.jpg": lambda name: save(name, PIXELS, progressive=True, exif=exif_with_thumbnail()),
    "inks.jpg": lambda name: save(name, Image.fromarray(PIXELS).convert("CMYK"), optimize=True),
    "hdr.jpg": lambda _: Path(losses.hdr_photo(losses.VIDEO)).read_bytes(),
    "a.tif": lambda name: save(name, PIXELS, **NOTES),
    "indexed.tif": lambda name: save(name, INDEXED, compression="tiff_lzw"),
    "map.tif": lambda name: tifffile.imwrite(name, DEEP[..., 0], tile=(16, 16), extratags=MAP_TAGS),
    "stack.tif": lambda name: tifffile.imwrite(name, np.stack([PIXELS] * 2), compression="zlib"),
    "a.webp": lambda name: save(name, PIXELS, **NOTES),
    "a.avif": lambda name: save(name, PIXELS, **NOTES),
    "a.bmp": lambda name: save(name, PIXELS),
    "indexed.bmp": lambda name: save(name, INDEXED),
    "a.gif": lambda name: save(name, INDEXED, comment=b"Harbour"),
    "a.tga": lambda name: save(name, PIXELS, compression="tga_rle", id_section=b"take 2"),
    "a.jp2": lambda _: imagecodecs.jpeg2k_encode(DEEP >> 4, codecformat="jp2", bitspersample=12),
    "a.dpx": lambda name: encoded(name, "dpx", "gbrp10be", DEEP >> 6),
    "a.fits": _fits,
    **{f"a.{suffix}": _own for suffix in ("heic", "ppm", "j2k", "exr", "hdr", "sgi", "pcx", "qoi")},
    "a.npy": lambda name: np.save(name, PIXELS),
    "a.npz": lambda name: np.savez_compressed(name, PIXELS),
}
CLIPS = {
    **{name: _stream(kind, 0) for name, kind in KINDS.items()},
    "joined.ts": _stream(KINDS["a.ts"], 2, 2, 3600),
    "spherical.mp4": _spherical,
    "hdr10.mp4": lambda _: videos.hdr10().read_bytes(),
    "a.mov": lambda name: write_video(name, pan(4), sounds=["alac"]),
    "a.mkv": lambda name: write_video(name, pan(4), sounds=["flac"], extra=add_subtitle),
    "a.webm": lambda name: write_video(name, pan(4), "libvpx"),
    "a.avi": lambda name: write_video(name, pan(4), "mpeg4", sounds=["mp2"]),
    **{
        f"moving.{suffix}": lambda name: write_animation(name, pan(3, 18, 24), duration=40)
        for suffix in ("gif", "apng", "webp", "avif")
    },
}


@cache
def sample(name):
    before = set(Path().iterdir())
    made = (PICTURES | CLIPS)[name](name)
    content = bytes(made) if isinstance(made, bytes | bytearray) else Path(name).read_bytes()
    for path in set(Path().iterdir()) - before:
        path.unlink()
    return content
