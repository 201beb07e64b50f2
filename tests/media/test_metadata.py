"""Orientation, profiles and text are kept; previews of what was removed are not."""

import io
import struct
from pathlib import Path

import numpy as np
import pillow_heif
import pytest
from PIL import ExifTags, Image, ImageCms, ImageOps
from PIL.PngImagePlugin import PngInfo

from inpaint.media.exif import clean_exif, to_stored
from inpaint.media.formats.jpeg import segments as jpeg_segments
from inpaint.media.formats.jpeg.segments import Segment
from tests.support.pictures import BOX, HOLE, difference, hole_mask, opened, painted, repair, save, scene

pillow_heif.register_heif_opener()
ICC = ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes()
XMP = b'<x:xmpmeta xmlns:x="adobe:ns:meta/"><dc:title>Harbour</dc:title></x:xmpmeta>'
SUFFIXES = [".jpg", ".png", ".tif", ".webp", ".avif", ".heic"]


def camera_exif(orientation=1):
    exif = Image.Exif()
    exif.update({ExifTags.Base.Make: "Maker", ExifTags.Base.Orientation: orientation})
    exif[ExifTags.IFD.Exif] = {ExifTags.Base.DateTimeOriginal: "2020:01:02 03:04:05"}
    exif[ExifTags.IFD.GPSInfo] = {ExifTags.GPS.GPSLatitudeRef: "N"}
    return exif.tobytes()


def thumbnail():
    file = io.BytesIO()
    Image.fromarray(scene(16, 16)).save(file, "JPEG")
    return file.getvalue()


def exif_with_thumbnail():
    first = struct.pack("<2sHIHHHI4sI", b"II", 42, 8, 1, 271, 2, 4, b"Cam\0", 26)
    second = struct.pack("<HHHIIHHIII", 2, 513, 4, 1, 56, 514, 4, 1, len(thumbnail()), 0)
    return b"Exif\0\0" + first + second + thumbnail()


@pytest.mark.parametrize(
    ("orientation", "suffix", "output"),
    [
        *((orientation, ".jpg", ".jpg") for orientation in range(1, 9)),
        *((6, suffix, suffix) for suffix in SUFFIXES[1:]),
        *((7, ".jpg", suffix) for suffix in SUFFIXES[1:]),
        (8, ".tif", ".jpg"),
    ],
)
def test_a_mask_drawn_upright_fills_the_right_spot(orientation, suffix, output):
    stored = np.ascontiguousarray(to_stored(painted(scene(), 255), orientation))
    source = save("a" + suffix, stored, exif=camera_exif(orientation), quality=95)
    assert ImageOps.exif_transpose(opened(source)).getpixel((23, 18))[1] > 240
    repair(source, "--mask", save("mask.png", hole_mask()), "-o", "b" + output)
    error = difference(np.array(ImageOps.exif_transpose(opened("b" + output))), scene())
    assert error[HOLE].mean() < 9 and error.mean() < 3


@pytest.mark.parametrize(
    ("suffix", "output"),
    [
        *zip(SUFFIXES, SUFFIXES, strict=True),
        *((".jpg", each) for each in SUFFIXES[1:]),
        (".tif", ".png"),
        (".png", ".jpg"),
    ],
)
def test_profile_exif_xmp_and_dpi_are_kept(suffix, output):
    exif = Image.Exif()
    exif.load(camera_exif())
    if suffix == ".tif":
        exif[700] = XMP
    text = PngInfo()
    text.add_itxt("XML:com.adobe.xmp", XMP.decode())
    options = {"icc_profile": ICC, "exif": exif.tobytes(), "xmp": XMP, "dpi": (300, 200), "pnginfo": text}
    report = repair(save("a" + suffix, scene(), **options), "--box", BOX, "-o", "b" + output)
    with Image.open("b" + output) as result:
        exif = result.getexif()
        assert result.info["icc_profile"] == ICC and result.info["xmp"] == XMP
        assert exif[ExifTags.Base.Make] == "Maker" and exif.get_ifd(ExifTags.IFD.GPSInfo)[1] == "N"
        assert exif.get_ifd(ExifTags.IFD.Exif)[ExifTags.Base.DateTimeOriginal] == "2020:01:02 03:04:05"
        if output in SUFFIXES[:3]:
            assert list(map(float, result.info["dpi"])) == pytest.approx([300, 200], abs=0.1)
        elif suffix != output:
            assert "DPI" in " ".join(report["warnings"])


def test_text_is_kept_or_its_loss_is_told():
    text = PngInfo()
    text.add_text("Title", "Café")
    text.add_text("Long", "word " * 99, zip=True)
    text.add_itxt("Place", "東京", "ja")
    text.add(b"gAMA", struct.pack(">I", 45455))
    source = save("a.png", scene(), pnginfo=text)
    assert opened(repair(source, "--box", BOX)["output"]).info == opened(source).info
    assert (
        "Place: 東京"
        in opened(repair(source, "--box", BOX, "-o", "b.jpg")["output"]).info["comment"].decode()
    )
    assert "text" in repair(source, "--box", BOX, "-o", "b.bmp")["warnings"][0]


@pytest.mark.parametrize("suffix", [".jpg", ".png", ".webp", ".avif"])
def test_the_thumbnail_is_dropped(suffix):
    source = save("a" + suffix, scene(), exif=exif_with_thumbnail())
    output = Path(repair(source, "--box", BOX)["output"])
    assert thumbnail() in source.read_bytes() and thumbnail()[-40:] not in output.read_bytes()
    exif = opened(output).getexif()
    assert exif[ExifTags.Base.Make] == "Cam" and not exif.get_ifd(ExifTags.IFD.IFD1)


def test_a_thumbnail_in_a_pngs_hexadecimal_exif_is_dropped():
    text, exif = PngInfo(), exif_with_thumbnail()
    text.add_text("Raw profile type exif", f"\nexif\n{len(exif):8}\n{exif.hex()}\n")
    result = opened(repair(save("a.png", scene(), pnginfo=text), "--box", BOX)["output"])
    assert result.getexif()[ExifTags.Base.Make] == "Cam" and len(str(result.info)) < 400


def test_a_preview_in_a_makers_note_is_wiped_without_moving_anything():
    exif = camera_exif()[6:] + thumbnail() + b"after"
    assert clean_exif(exif) == exif.replace(thumbnail(), bytes(len(thumbnail())))


def test_a_jpegs_other_previews_are_dropped():
    def resource(number, content):
        return b"8BIM" + struct.pack(">HHI", number, 0, len(content)) + content + bytes(len(content) % 2)

    hiding_places = [
        Segment(0xE0, b"JFXX\0\x10SECRET"),
        Segment(0xE1, b"http://ns.adobe.com/xap/1.0/\0<a>title<xmp:Thumbnails>SECRET</xmp:Thumbnails></a>"),
        Segment(0xED, b"Photoshop 3.0\0" + resource(0x040C, b"SECRET!") + resource(0x0404, b"caption")),
    ]
    segments, _ = jpeg_segments.split(save("a.jpg", scene()).read_bytes())
    Path("a.jpg").write_bytes(
        jpeg_segments.join(segments[:1] + hiding_places + segments[1:]) + b"SECRET" * 999
    )
    report = repair("a.jpg", "--box", BOX)
    written = Path(report["output"]).read_bytes()
    assert b"SECRET" not in written and b"title" in written and b"caption" in written
    assert "dropped" in report["warnings"][0]
