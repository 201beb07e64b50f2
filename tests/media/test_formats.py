"""Each format comes back as it went in. Other libraries than ours write the inputs and read the outputs."""

import shutil
import sys
from pathlib import Path

import cv2
import imagecodecs
import numpy as np
import pillow_heif
import pytest
import tifffile
from PIL import Image, ImageOps

from inpaint.media.contents import Kind, kind_of
from inpaint.media.formats import png
from inpaint.media.kinds import Format, format_of
from inpaint.media.still import Still, read_still, write_still
from tests.support.pictures import (
    BOX,
    HOLE,
    difference,
    hole_mask,
    load,
    noise,
    opened,
    painted,
    refusal,
    repair,
    repaired,
    save,
    scene,
)

KNOWN = ~hole_mask()


@pytest.mark.parametrize(
    ("suffix", "mode"),
    [
        *((".png", mode) for mode in ("1", "L", "LA", "P", "RGB", "RGBA")),
        *((".tif", mode) for mode in ("1", "L", "LA", "P", "RGB", "RGBA", "CMYK", "LAB", "I", "F")),
        *((".bmp", mode) for mode in ("1", "L", "P", "RGB")),
        *((".pnm", mode) for mode in ("1", "L", "RGB")),
        (".webp", "RGB"),
        (".webp", "RGBA"),
        (".gif", "P"),
        (".gif", "L"),
    ],
)
def test_noise_is_exact_outside_the_mask(suffix, mode):
    image = Image.fromarray(noise((48, 64, 4)))
    image = image.convert(mode) if "A" in mode and mode != "LAB" else image.convert("RGB").convert(mode)
    source = save("a" + suffix, image, lossless=True, exact=True)
    report = repair(source, "--box", BOX)
    before, after = opened(source), opened(report["output"])
    assert (after.format, after.mode, report["warnings"]) == (before.format, before.mode, [])
    assert np.array_equal(np.array(after)[KNOWN], np.array(before)[KNOWN])
    assert not np.array_equal(np.array(after), np.array(before))


@pytest.mark.parametrize("suffix", [".png", ".tif", ".ppm"])
def test_sixteen_bit_colour(suffix):
    truth = scene() * np.uint16(256) + noise((48, 64, 3))
    cv2.imwrite("a" + suffix, painted(truth, 0))
    result = cv2.imread(repair("a" + suffix, "--box", BOX)["output"], cv2.IMREAD_UNCHANGED)
    assert result.dtype == np.uint16 and np.array_equal(result[KNOWN], truth[KNOWN])
    assert difference(result, truth)[HOLE].mean() < 5 * 256 and (result[HOLE] % 257).any()


@pytest.mark.parametrize("suffix", [".png", ".tif", ".webp"])
@pytest.mark.parametrize("method", [["patch"], ["texture"], ["iht", "--max-iter", 9]])
def test_hidden_colour_does_not_bleed_and_alpha_is_kept(suffix, method):
    results = []
    for hidden in ((255, 0, 0, 0), (0, 0, 255, 0)):
        pixels = np.dstack([scene(), np.full((48, 64), 255, np.uint8)])
        pixels[:, 26:] = hidden
        pixels[:, 25, 3] = 99
        result = repaired(
            save("a" + suffix, pixels, lossless=True, exact=True), "--box", BOX, "--method", *method
        )
        assert np.array_equal(result[..., 3], pixels[..., 3]) and np.array_equal(result[KNOWN], pixels[KNOWN])
        results.append(result[HOLE])
    assert np.array_equal(*results)


@pytest.mark.parametrize("suffix", [".png", ".gif"])
def test_a_palette_keeps_its_transparency_and_its_paint_is_not_used(suffix):
    image = Image.fromarray(scene()).quantize(14)
    indices = painted(np.array(image), 14)
    indices[:, 26:] = 15
    palette = [*image.getpalette()[:42], 130, 130, 130, 0, 0, 0]
    image = Image.fromarray(indices)
    image.putpalette(palette)
    result = opened(repair(save("a" + suffix, image, transparency=15), "--box", BOX)["output"])
    assert (result.mode, result.getpalette(), result.info["transparency"]) == ("P", palette, 15)
    assert np.array_equal(np.array(result) == 15, indices == 15) and 14 not in np.array(result)
    assert difference(np.array(result.convert("RGB")), scene())[16:22, 20:26].mean() < 12


def test_a_png_keeps_its_transparent_colour():
    pixels = painted(np.full((48, 64, 3), 100, np.uint8))
    pixels[:9] = (1, 2, 3)
    result = opened(repair(save("a.png", pixels, transparency=(1, 2, 3)), "--box", BOX)["output"])
    assert (result.mode, result.info["transparency"]) == ("RGB", (1, 2, 3))
    assert (np.array(result)[9:] == 100).all() and (np.array(result)[:9] == (1, 2, 3)).all()


@pytest.mark.parametrize("dtype", [np.uint8, np.uint16])
def test_a_png_of_many_strips(monkeypatch, dtype):
    monkeypatch.setattr(png, "_STRIP_BYTES", 999)
    stripes = noise((1, 64, 3)).repeat(20, axis=0), noise((20, 1, 3)).repeat(64, axis=1)
    pixels = np.vstack([scene(), *stripes]).astype(dtype) * dtype(1 if dtype == np.uint8 else 201)
    write_still(Path("a.png"), Still(pixels))
    assert np.array_equal(cv2.imread("a.png", cv2.IMREAD_UNCHANGED)[..., ::-1], pixels)


def test_a_float_tiff_with_nan_is_finite_and_unclipped():
    truth = np.linspace(-400, 8000, 64, dtype=np.float32) * np.ones((48, 1), np.float32)
    holed = truth.copy()
    holed[9:13, 1:3] = holed[30:34, 58:61] = np.nan
    tifffile.imwrite("a.tif", holed)
    result = tifffile.imread(repair("a.tif", "--compare", "c.png")["output"])
    assert result.dtype == np.float32 and difference(result, truth).max() < 150
    assert np.array_equal(result[~np.isnan(holed)], truth[~np.isnan(holed)])


@pytest.mark.parametrize(
    "value", [np.uint8(0), np.uint16(65535), np.int16(-7), np.float32(1e6), np.float64(-0.125)]
)
def test_a_constant_picture_stays_constant(value):
    tifffile.imwrite("a.tif", painted(np.full((48, 64), value), 3))
    assert (tifffile.imread(repair("a.tif", "--box", BOX)["output"]) == value).all()


@pytest.mark.parametrize(
    ("pixels", "options"),
    [
        (noise((3, 48, 64)), {"photometric": "rgb", "planarconfig": "separate", "compression": "lzw"}),
        (
            noise((48, 64), np.uint16),
            {"byteorder": ">", "compression": "zlib", "predictor": True, "tile": (16, 16)},
        ),
        (noise((48, 64)), {"photometric": "miniswhite", "compression": "packbits", "bigtiff": True}),
        (noise((48, 64), np.uint16) >> 4, {"bitspersample": 12}),
        (noise((48, 64)) >> 4, {"bitspersample": 4}),
        (noise((48, 64, 7), np.int16), {"photometric": "minisblack", "planarconfig": "contig"}),
        (noise((48, 64, 4)), {"photometric": "rgb", "extrasamples": ["assocalpha"]}),
        (noise((48, 64, 4)), {"photometric": "rgb", "extrasamples": ["unspecified"]}),
        (
            noise((48, 64, 5)),
            {"photometric": "separated", "planarconfig": "contig", "extrasamples": ["unassalpha"]},
        ),
        (
            noise((48, 64)) / np.float16(3),
            {"extratags": [(33550, "d", 3, (30, 30, 0)), (42113, "s", 0, "-9")]},
        ),
    ],
)
def test_a_tiff_keeps_its_layout_and_tags(pixels, options):
    def tags(path):
        with tifffile.TiffFile(path) as file:
            kept = {tag.code: tag.value for tag in file.pages[0].tags if tag.code not in (273, 279, 324, 325)}
            return file.byteorder, file.is_bigtiff, kept

    tifffile.imwrite("a.tif", pixels, **options)
    repair("a.tif", "--box", BOX, "-o", "b.tif", "--compare", "c.png")
    changed = tifffile.imread("b.tif") != pixels
    changed = changed.any(axis=0) if len(pixels) == 3 else np.atleast_3d(changed).any(axis=2)
    assert tags("b.tif") == tags("a.tif") and changed.any() and not changed[KNOWN].any()


@pytest.mark.parametrize(
    "content",
    [b"P2\n# note\n3 1\n1000\n250 7 250\n", b"P3\n3 1\n15\n1 2 3 9 9 9 1 2 3\n", b"P1\n3 1\n1 0 1\n"],
)
def test_text_pnm_keeps_its_maximum(content):
    Path("a.pnm").write_bytes(content)
    expected = content.replace(b" 7 ", b" 250 ").replace(b"9 9 9", b"1 2 3").replace(b"1 0 1", b"1 1 1")
    assert Path(repair("a.pnm", "--box", "1,0,1,1")["output"]).read_bytes() == expected


@pytest.mark.parametrize(("bits", "level"), [(8, 100), (10, 100), (10, 90), (12, 90), (8, 90)])
def test_avif_keeps_its_depth_and_stays_lossless(bits, level):
    pixels = scene() if bits == 8 else scene().astype(np.uint16) << (bits - 8)
    Path("a.avif").write_bytes(imagecodecs.avif_encode(pixels, level, bitspersample=bits, speed=10))
    result = imagecodecs.avif_decode(Path(repair("a.avif", "--box", BOX)["output"]).read_bytes())
    assert result.dtype == pixels.dtype
    assert difference(result, pixels)[KNOWN].mean() <= (0 if level == 100 else 2**bits / 100)


@pytest.mark.parametrize("bits", [8, 10])
def test_heic_keeps_its_depth(bits):
    pixels, mode = (scene(), "RGB") if bits == 8 else (scene() * np.uint16(257), "RGB;16")
    pillow_heif.options.SAVE_HDR_TO_12_BIT = False
    pillow_heif.encode(mode, (64, 48), pixels.tobytes(), "a.heic", quality=95)
    result = pillow_heif.open_heif(repair("a.heic", "--box", BOX)["output"])
    assert result.info["bit_depth"] == bits and difference(np.array(result), scene()).mean() < 3


def test_heic_without_its_extra_says_what_to_install(photo, monkeypatch):
    monkeypatch.setitem(sys.modules, "pillow_heif", None)
    assert "heif extra" in refusal("run", photo, "--box", BOX, "-o", "a.heic")


def test_lossless_makes_a_lossy_webp_exact():
    source = save("a.webp", scene(), quality=60)
    assert "--lossless" in repair(source, "--box", BOX)["warnings"][0]
    assert np.array_equal(repaired(source, "--box", BOX, "--lossless")[KNOWN], load(source)[KNOWN])


@pytest.mark.parametrize(
    ("pixels", "suffix"),
    [
        (scene(), ".gif"),
        (scene(), ".heic"),
        (noise((48, 64), np.uint16), ".webp"),
        (noise((48, 64, 4)), ".bmp"),
    ],
)
def test_lossless_is_refused_where_values_would_change(pixels, suffix):
    assert "--lossless" in refusal(
        "run", save("a.png", pixels), "--box", BOX, "--lossless", "-o", "b" + suffix
    )


@pytest.mark.parametrize("name", ["wrong.jpg", "bare", "odd.dat"])
def test_content_decides_and_not_the_name(photo, name):
    shutil.copy(photo, name)
    assert opened(repair(name, "--box", BOX)["output"]).format == "PNG"
    assert opened(repair(name, "--box", BOX, "-o", "out.JPG")["output"]).format == "JPEG"


@pytest.mark.parametrize(
    "suffix", [".png", ".jpg", ".tif", ".webp", ".avif", ".heic", ".bmp", ".gif", ".pnm"]
)
@pytest.mark.parametrize("kind", ["L", "LA", "RGBA", "CMYK", "deep", "deep grey", "float"])
def test_any_picture_can_be_written_in_any_format(suffix, kind):
    from inpaint.media.picture import Model

    others = {
        "deep": scene() * np.uint16(257),
        "deep grey": scene()[..., 0] * np.uint16(257),
        "float": scene() / 255,
    }
    pixels = others[kind] if kind in others else np.array(Image.fromarray(scene()).convert(kind))
    path = Path("a" + suffix)
    write_still(path, Still(pixels, model=Model.CMYK if kind == "CMYK" else Model.LIGHT))
    result = np.atleast_3d(read_still(path).as_light().color)
    white = 1 if result.dtype.kind == "f" else np.iinfo(result.dtype).max
    expected = np.array(Image.fromarray(scene()).convert("L")) if kind[0] == "L" else scene()[..., 0]
    assert difference(result[..., 0] / white * 255, expected).mean() < 4


@pytest.mark.parametrize(
    ("pixels", "suffix", "loss"),
    [
        (noise((48, 64), np.uint16), ".jpg", "16 bits"),
        (noise((48, 64, 4)), ".jpg", "transparency"),
        (Image.fromarray(scene()).convert("CMYK"), ".png", "CMYK"),
        (noise((48, 64)).astype(np.float32), ".png", "float32"),
        (scene(), ".gif", "256 colours"),
    ],
)
def test_a_loss_is_told(pixels, suffix, loss):
    assert loss in " ".join(repair(save("a.tif", pixels), "--box", BOX, "-o", "b" + suffix)["warnings"])


def independent_pixels(path):
    pillow_heif.register_heif_opener()
    if format_of(path) is Format.TIFF:
        return tifffile.imread(path)
    deep = (
        cv2.imread(str(path), cv2.IMREAD_UNCHANGED) if format_of(path) in (Format.PNG, Format.PNM) else None
    )
    if deep is not None and deep.dtype == np.uint16:
        return deep
    return np.array(ImageOps.exif_transpose(opened(path)).convert("RGBA"))


@pytest.mark.parametrize(
    "folder", ["avif", "bmp", "exif", "heic", "jpeg", "misc", "pngsuite", "tiff", "webp"]
)
@pytest.mark.slow
def test_real_files(data, folder):
    sources = sorted((data / "formats" / folder).iterdir())
    stills = [
        each
        for each in sources
        if kind_of(each) is not Kind.CLIP and not each.name.startswith(("s01", "arrow"))
    ]
    assert stills
    for source in stills:
        output = Path(repair(source, "--box", "1,1,2,2", "-o", source.name, "--quality", "fast")["output"])
        assert format_of(output) is format_of(source)
        before, after = independent_pixels(source), independent_pixels(output)
        assert (after.shape, after.dtype) == (before.shape, before.dtype), source.name
        if folder in ("avif", "heic", "webp"):  # coded again as a whole
            shown = (before[..., 3] > 0) & (after[..., 3] > 0)
            assert difference(before, after)[shown].mean() < 3, source.name
            continue
        if kind_of(source) is Kind.ARRAY:
            with tifffile.TiffFile(source) as file:
                pixels = file.pages[0].imagewidth * file.pages[0].imagelength
            assert np.count_nonzero(before != after) <= 2 * 2 * before.size // pixels, source.name
            continue
        changed = np.atleast_3d(before != after).any(axis=2)
        changed[np.s_[:17, :17] if format_of(source) is Format.JPEG else np.s_[1:3, 1:3]] = False
        assert not changed.any(), source.name
        if format_of(source) is not Format.TIFF:
            assert opened(output).mode == opened(source).mode, source.name
        if header := {"pngsuite": slice(16, 26), "bmp": slice(28, 30)}.get(folder):
            assert output.read_bytes()[header] == source.read_bytes()[header], source.name
