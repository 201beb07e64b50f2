"""Formats that go through imageio, and FITS, keep their depth and their headers."""

import struct
import sys
from fractions import Fraction
from pathlib import Path

import av
import imagecodecs
import numpy as np
import pytest
import tifffile
from astropy.io import fits

from inpaint.media.formats.general import exr
from inpaint.media.still import read_still
from tests.support.pictures import (
    BOX,
    HOLE,
    difference,
    hole_mask,
    load,
    names,
    opened,
    refusal,
    repair,
    save,
    scene,
)

KNOWN = ~hole_mask()


def deep(bits, channels=3):
    """The usual scene in whole numbers of that depth, all of which are in use, with its hole painted."""
    values = np.dstack([scene(), 255 - scene()[..., :1] // 8])[..., :channels].astype(np.uint16) << bits - 8
    values += np.random.default_rng(0).integers(0, 1 << bits - 8, values.shape, np.uint16)
    values[*HOLE, :3] = 0
    return values.astype(np.uint8 if bits == 8 else np.uint16)


def samples_of(picture):
    """Views of the planes in which FFmpeg holds a picture."""
    format = picture.format
    size = (format.components[0].bits + 7) // 8
    dtype = np.dtype(f"{'>' if format.is_big_endian else '<'}{'f' if 'f' in format.name else 'u'}{size}")
    across = 1 if len(picture.planes) > 1 else len(format.components)
    rows = [np.frombuffer(plane, dtype).reshape(picture.height, -1) for plane in picture.planes]
    return [each[:, : picture.width * across].reshape(picture.height, picture.width, -1) for each in rows]


def encoded(name, codec, pixel_format, values, **options):
    picture = av.VideoFrame(*values.shape[1::-1], pixel_format)
    planes = samples_of(picture)
    for plane, part in zip(planes, np.split(values, len(planes), axis=2), strict=True):
        plane[:] = part
    encoder = av.CodecContext.create(codec, "w")
    encoder.width, encoder.height, encoder.pix_fmt = picture.width, picture.height, pixel_format
    encoder.time_base, encoder.options = Fraction(1), options
    Path(name).write_bytes(bytes((encoder.encode(picture) + encoder.encode(None))[0]))
    return Path(name)


def decoded(path):
    with av.open(str(path)) as container:
        picture = next(container.decode(video=0))
    return picture.format.name, np.dstack(samples_of(picture))


def assert_repaired(before, after, white):
    assert after.dtype == before.dtype and np.array_equal(after[KNOWN], before[KNOWN])
    assert np.mean(after[HOLE] / white) > 0.3


@pytest.mark.parametrize(
    ("codec", "pixel_format", "options"),
    [
        *(("dpx", name, {}) for name in ("gray", "rgb24", "rgba", "gbrp10le", "gbrp10be", "gbrp12be")),
        *(("dpx", name, {}) for name in ("gray16be", "rgb48le", "rgba64be")),
        *(
            ("exr", name, {"format": kind})
            for name in ("grayf32le", "gbrpf32le", "gbrapf32le")
            for kind in ("half", "float")
        ),
        ("sgi", "rgb48be", {}),
        ("qoi", "rgba", {}),
        ("hdr", "gbrpf32le", {}),
        ("pcx", "rgb24", {}),
    ],
)
def test_the_depth_and_every_value_outside_the_hole_are_kept(codec, pixel_format, options):
    parts = av.VideoFormat(pixel_format).components
    values, white = deep(min(parts[0].bits, 16), len(parts)), 2 ** parts[0].bits
    if "f32" in pixel_format:
        values, white = values / 4000, 16
    source = encoded(f"a.{codec}", codec, pixel_format, values, **options)
    report = repair(source, "--box", BOX)
    (stored, before), (written, after) = decoded(source), decoded(report["output"])
    assert written == stored and not report["warnings"]
    assert_repaired(before, after, white)


@pytest.mark.parametrize(
    ("bits", "channels", "kind"),
    [(8, 3, "jp2"), (8, 4, "jp2"), (12, 1, "j2k"), (12, 3, "jp2"), (16, 3, "jp2")],
)
def test_jpeg_2000_keeps_its_depth(bits, channels, kind):
    values = deep(bits, channels).squeeze()
    Path(f"a.{kind}").write_bytes(imagecodecs.jpeg2k_encode(values, codecformat=kind, bitspersample=bits))
    written = Path(repair(f"a.{kind}", "--box", BOX)["output"]).read_bytes()
    assert_repaired(values, imagecodecs.jpeg2k_decode(written), 2**bits)
    assert written[written.index(b"\xff\x4f\xff\x51") + 42] == bits - 1
    assert written.startswith(b"\xff\x4f") == (kind == "j2k")


@pytest.mark.parametrize("channels", [1, 3, 4])
def test_tga_keeps_its_mode_and_its_packing(channels):
    source = save("a.tga", deep(8, channels).squeeze(), compression="tga_rle", id_section=b"take 2")
    output = repair(source, "--box", BOX)["output"]
    assert_repaired(load(source), load(output), 255)
    assert opened(output).info == opened(source).info


def test_headers_are_kept_in_their_own_format_and_named_in_another():
    dpx = bytearray(encoded("a.dpx", "dpx", "gbrp10be", deep(10)).read_bytes())
    dpx[260:266], dpx[801] = b"Reel 7", 3  # the project, and a logarithmic curve
    Path("a.dpx").write_bytes(dpx)
    plain = encoded("a.exr", "exr", "gbrpf32le", deep(8) / 99).read_bytes()
    Path("a.hdr").write_bytes(
        encoded("a.hdr", "hdr", "gbrpf32le", deep(8)).read_bytes().replace(b"SOFTWARE", b"EXPOSURE")
    )
    Path("a.exr").write_bytes(plain.replace(b"writer\0string\0", b"camera\0string\0"))
    Path("a.jp2").write_bytes(imagecodecs.jpeg2k_encode(scene(), codecformat="jp2") + b"\0\0\0\x0cxml <a/>")
    kept = {
        "dpx": (dpx[200:800], "DPX header"),
        "exr": (b"camera\0string", "camera"),
        "hdr": (b"EXPOSURE=", "EXPOSURE"),
        "jp2": (b"xml <a/>", "XML"),
    }
    for suffix, (part, words) in kept.items():
        assert part in Path(repair(f"a.{suffix}", "--box", BOX)["output"]).read_bytes()
        assert words in repair(f"a.{suffix}", "--box", BOX, "-o", "b.tif")["warnings"][0]
    assert Path("a.inpainted.dpx").read_bytes()[801] == 3


def test_a_channel_of_an_exr_that_is_not_kept_is_named():
    plain = encoded("a.exr", "exr", "gbrapf32le", deep(8, 4) / 99).read_bytes()
    Path("a.exr").write_bytes(plain.replace(b"A\0\2\0\0\0", b"0\0\2\0\0\0", 1))
    assert "channel 0" in repair("a.exr", "--box", BOX)["warnings"][0]


@pytest.mark.parametrize("channels", [[b"depth"], [b"View.Combined." + name for name in (b"B", b"G", b"R")]])
def test_a_lone_channel_or_a_layer_of_an_exr_is_filled_under_its_own_name(channels):
    values = deep(8)[..., : len(channels)] / np.float32(255)
    plain = encoded("a.exr", "exr", "grayf32le" if len(channels) == 1 else "gbrpf32le", values).read_bytes()
    attributes = exr._named(exr._attributes(plain)[0], channels)
    Path("a.exr").write_bytes(exr._with_header(plain, 0, attributes))
    output = Path(repair("a.exr", "--box", BOX)["output"])
    assert all(name + b"\0" in output.read_bytes() for name in channels)
    Path("b.exr").write_bytes(exr.prepared(output.read_bytes()))
    assert_repaired(values, decoded("b.exr")[1], 1)


@pytest.mark.parametrize("suffix", ["tga", "jp2", "j2k", "dpx", "exr", "hdr", "sgi", "pcx", "qoi", "fits"])
def test_a_picture_can_be_written_as_any_of_them(photo, suffix):
    pixels = read_still(Path(repair(photo, "--box", BOX, "-o", f"b.{suffix}")["output"])).pixels
    assert difference(pixels * (255 if pixels.dtype.kind == "f" else 1), scene())[KNOWN].max() < 1.01
    assert Path(f"b.{suffix}").read_bytes().startswith(b"\xff\x4f") == (suffix == "j2k")


@pytest.mark.parametrize(("codec", "pixel_format"), [("dpx", "gbrp10be"), ("exr", "gbrpf32le")])
def test_they_can_be_the_frames_of_a_clip(codec, pixel_format):
    Path("in").mkdir()
    for number in range(3):
        encoded(f"in/{number}.{codec}", codec, pixel_format, deep(10))
    repair("in", "--frames", "--box", BOX, "-o", "out")
    assert names("out") == names("in")
    (stored, before), (written, after) = decoded(f"in/1.{codec}"), decoded(f"out/1.{codec}")
    assert written == stored
    assert_repaired(before, after, 1023)


def test_the_nan_of_a_fits_image_are_filled_and_its_header_and_tables_stay():
    values = scene()[..., 0] * np.float32(-1e-3)
    table = fits.BinTableHDU.from_columns([fits.Column("flux", "E", array=[1.5])])
    image = fits.ImageHDU(np.where(KNOWN, values, np.nan), fits.Header({"OBJECT": "M31"}))
    fits.HDUList([fits.PrimaryHDU(), image, table]).writeto("a.fits", checksum=True)
    with fits.open(repair("a.fits")["output"], checksum=True) as parts:
        assert parts[1].header["OBJECT"] == "M31" and parts[1].verify_checksum() == 1
        assert parts[1].data.dtype == ">f4" and parts[2].data["flux"] == [1.5]
        assert (
            np.array_equal(parts[1].data[KNOWN], values[KNOWN])
            and difference(parts[1].data, values).max() < 0.01
        )
    assert "FITS header" in repair("a.fits", "-o", "b.tif")["warnings"][0]
    assert np.array_equal(tifffile.imread("b.tif")[KNOWN], values[KNOWN])


@pytest.mark.parametrize("cards", [{}, {"BZERO": 32768}, {"BSCALE": 0.1, "BZERO": 7, "BLANK": -1}])
def test_whole_numbers_in_a_fits_cube_keep_their_scale(cards):
    stored = np.moveaxis(deep(15), 2, 0).astype(np.int16)
    image = fits.PrimaryHDU(stored)
    image.header.update(cards)
    image.writeto("a.fits")
    with fits.open(repair("a.fits", "--box", BOX)["output"], do_not_scale_image_data=True) as parts:
        assert {key: parts[0].header[key] for key in cards} == cards
        assert_repaired(np.moveaxis(stored, 0, 2).astype(">i2"), np.moveaxis(parts[0].data, 0, 2), 2**15)
    assert read_still(Path("a.fits")).nodata == (pytest.approx(6.9) if "BLANK" in cards else None)


def test_fits_without_its_extra_is_named(monkeypatch):
    fits.writeto("a.fits", scene()[..., 0])
    monkeypatch.setitem(sys.modules, "astropy.io", None)
    assert "fits extra" in refusal("run", "a.fits", "--box", BOX)


@pytest.mark.parametrize(
    ("head", "words"),
    [
        (b"8BPS", "Photoshop"),
        (b"\xff\x0a", "JPEG XL"),
        (bytes(128) + b"DICM", "DICOM"),
        (b"?", "known format"),
    ],
)
def test_what_cannot_be_read_is_named_with_advice_that_loses_nothing(head, words):
    Path("a").write_bytes(head + bytes(99))
    message = refusal("run", "a", "--box", BOX)
    assert words in message and "TIFF" in message


@pytest.mark.parametrize(
    ("codec", "place", "layout"), [("dpx", 772, "<2I"), ("qoi", 4, ">2I"), ("targa", 12, "<2H")]
)
def test_a_giant_is_refused_from_its_header(codec, place, layout):
    data = bytearray(encoded("a", codec, "bgr24" if codec == "targa" else "rgb24", scene()).read_bytes())
    struct.pack_into(layout, data, place, 60_000, 60_000)
    Path("a").write_bytes(data)
    assert "--max-pixels" in refusal("run", "a", "--box", BOX)
