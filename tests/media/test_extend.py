"""--extend: the old picture keeps its values, and what the file says about size and position stays true."""

import io
import struct
from pathlib import Path

import numpy as np
import pytest
import tifffile
from astropy.io import fits
from astropy.wcs import WCS
from PIL import Image, ImageOps

from inpaint import fill_file
from inpaint.media.formats import png_chunks
from inpaint.media.formats.jpeg import gain_map, segments
from inpaint.media.still import read_still
from tests.media import test_losses as losses
from tests.media.fuzz.samples import PICTURES, sample
from tests.support.clips import pan, write_video
from tests.support.pictures import (
    BOX,
    HOLE,
    difference,
    invoke,
    load,
    opened,
    painted,
    refusal,
    repair,
    save,
    scene,
)

QUICK = ("--method", "patch", "--quality", "fast")
MARGINS, INNER = ("--extend", "3,2,5,4", *QUICK), np.s_[2:-4, 3:-5]
LOSSY = (".jpg", ".webp", ".avif", ".heic")


@pytest.mark.parametrize("name", [name for name in PICTURES if ".np" not in name])
def test_every_format_keeps_the_old_picture_at_its_place(name):
    Path(name).write_bytes(sample(name))
    before, after = read_still(Path(name)), read_still(Path(repair(name, *MARGINS)["output"]))
    assert after.format is before.format and after.pixels.dtype == before.pixels.dtype
    assert (after.palette is None) == (before.palette is None)
    assert difference(after.pixels[INNER], before.pixels).mean() <= (3 if name.endswith(LOSSY) else 0)
    assert after.pixels[:2].mean() == pytest.approx(before.pixels[0].mean(), rel=0.2)


@pytest.mark.parametrize("orientation", range(1, 9))
def test_a_turned_jpeg_keeps_its_blocks_and_states_its_size(orientation):
    exif = Image.Exif()
    exif[0x0112] = orientation
    exif.get_ifd(0x8769).update({0xA002: 64, 0xA003: 48})
    save("a.jpg", scene(), exif=exif, subsampling=0, quality=70, progressive=orientation % 2)
    report = repair("a.jpg", "--extend", "8,0,16,24", *QUICK)
    before, after = (np.array(ImageOps.exif_transpose(opened(each))) for each in ("a.jpg", report["output"]))
    assert np.array_equal(after[:-24, 8:-16], before) and not report["warnings"]
    written = opened(report["output"])
    assert tuple(written.getexif().get_ifd(0x8769).values()) == written.size


def test_a_jpeg_that_moves_against_its_blocks_says_so_and_loses_little():
    report = repair(save("a.jpg", scene(), quality=60), *MARGINS)
    assert "multiples of 16" in report["warnings"][0]
    assert difference(load(report["output"])[INNER], load("a.jpg")).mean() < 1.5


def test_a_gain_map_grows_with_its_picture():
    def shape_of_map(path):
        found, _ = gain_map.split_trailer(*segments.split(Path(path).read_bytes()))
        return np.array(load(io.BytesIO(segments.join(found))).shape[:2])

    source = losses.hdr_photo()
    assert (
        shape_of_map(repair(source, "--extend", "0,0,100%,0", *QUICK)["output"]) / shape_of_map(source)
        == (1, 2)
    ).all()


def test_marks_refer_to_the_input_and_the_mask_has_the_new_size(photo):
    assert difference(load(repair(photo, "--box", BOX, *MARGINS)["output"])[INNER], scene()).max() < 30
    assert invoke("mask", photo, "--box", BOX, "--extend", "3,2,5,4", "-o", "m.png").code == 0
    expected = np.full((54, 72), 255)
    expected[INNER] = 0
    expected[INNER][HOLE] = 255
    assert np.array_equal(load("m.png"), expected)


def test_what_is_found_is_retouched_at_its_place():
    pytest.importorskip("skimage", reason="needs scikit-image, which the newest Python may lack")
    from tests.support import dust

    clean, dusty, _ = dust.scan()
    result = load(repair(save("scan.png", dusty), "--find", "dust", *MARGINS)["output"])
    assert dust.gain(dusty, result[INNER], clean) > 5


def test_the_settings_repeat_the_run_and_shares_follow_each_side(photo):
    first = fill_file(photo, "a.png", extend="25%", method="patch")
    fill_file(photo, "b.png", **first["settings"])
    assert load("a.png").shape == (72, 96, 3) and np.array_equal(load("a.png"), load("b.png"))
    assert not first["warnings"] and first["missing_fraction"] == pytest.approx(5 / 9)


@pytest.mark.parametrize("edge", [0, 255])
def test_the_new_part_is_as_opaque_as_the_edge(edge):
    alpha = np.full((48, 64), edge, np.uint8)
    alpha[HOLE] = 99
    after = load(repair(save("a.png", np.dstack([scene(), alpha])), *MARGINS)["output"])[..., 3]
    assert np.array_equal(after, np.pad(alpha, ((2, 4), (3, 5)), constant_values=edge))


def test_a_cube_of_equal_sides_states_its_new_shape():
    tifffile.imwrite("a.tif", np.stack([scene(8, 8)[..., 0]] * 8))
    with tifffile.TiffFile(repair("a.tif", *MARGINS)["output"]) as file:
        assert file.shaped_metadata[0]["shape"] == [8, 14, 16]


def test_each_page_and_each_file_of_a_batch_grows():
    tifffile.imwrite("a.tif", np.stack([scene(), scene(seed=1)]), ome=True)
    save("b.png", scene(20, 30))
    assert invoke("run", "a.tif", "b.png", "-o", "out/", *MARGINS).code == 0
    assert np.array_equal(tifffile.imread("out/a.tif")[1][INNER], scene(seed=1))
    assert load("out/b.png").shape == (26, 38, 3)


@pytest.mark.parametrize(("top", "stays"), [(10, True), (1, False)])
def test_xmp_is_updated_or_dropped(top, stays):
    sizes = {
        "FullPanoWidth": 200,
        "FullPanoHeight": 100,
        "CroppedAreaImageWidth": 64,
        "CroppedAreaImageHeight": 48,
    }
    sizes |= {"CroppedAreaLeft": 20, "CroppedAreaTop": top}
    panorama = " ".join(f'GPano:{name}Pixels="{value}"' for name, value in sizes.items())
    body = "<tiff:ImageWidth>64</tiff:ImageWidth><mwg-rs:Regions>Ann</mwg-rs:Regions>"
    xmp = f'<rdf:Description exif:PixelYDimension="48" {panorama}>{body}</rdf:Description>'
    report = repair(save("a.jpg", scene(), xmp=xmp.encode()), *MARGINS)
    xmp, warning = opened(report["output"]).info["xmp"].decode(), report["warnings"][-1]
    assert "ImageWidth>72<" in xmp and 'YDimension="54"' in xmp and "Ann" not in xmp and "regions" in warning
    assert ("GPano" in xmp, "GPano" in warning) == (stays, not stays)
    assert stays == all(each in xmp for each in ('LeftPixels="17"', 'TopPixels="8"', 'ImageWidthPixels="72"'))


def test_a_png_keeps_its_place_on_the_page():
    data = save("a.png", scene()).read_bytes()
    with Path("a.png").open("wb") as file:
        file.write(data[:33])
        png_chunks.write_chunk(file, b"oFFs", struct.pack(">iiB", 10, 1, 0))
        file.write(data[33:])
    written = Path(repair("a.png", *MARGINS)["output"]).read_bytes()
    assert dict(png_chunks.read_chunks(written))[b"oFFs"] == struct.pack(">iiB", 7, -1, 0)


@pytest.mark.parametrize("order", "<>")
@pytest.mark.parametrize(
    ("tags", "code", "expected"),
    [
        ({33550: (2, 10, 0), 33922: (0, 0, 0, 500, 900, 0)}, 33922, (0, 0, 0, 494, 920, 0)),
        ({33922: (0, 0, 0, 5, 9, 0, 7, 7, 0, 6, 8, 0)}, 33922, (3, 2, 0, 5, 9, 0, 10, 9, 0, 6, 8, 0)),
        ({34264: (2, 1, 0, 50, 1, -2, 0, 90, *[0] * 7, 1)}, 34264, (2, 1, 0, 42, 1, -2, 0, 91, *[0] * 7, 1)),
    ],
)
def test_a_map_keeps_its_place_on_the_ground(order, tags, code, expected):
    extra = [(each, "d", len(values), values, True) for each, values in tags.items()]
    bands = np.moveaxis(scene(), 2, 0)
    tifffile.imwrite(
        "a.tif", bands, byteorder=order, extratags=extra, photometric="rgb", planarconfig="separate"
    )
    with tifffile.TiffFile(repair("a.tif", *MARGINS)["output"]) as file:
        assert tuple(np.ravel(file.pages[0].tags[code].value)) == expected
        assert file.shaped_metadata[0]["shape"] == [3, 54, 72]


def test_a_star_keeps_its_place_in_the_sky():
    header = fits.Header(
        {"CTYPE1": "RA---TAN", "CTYPE2": "DEC--TAN", "CRPIX1": 30, "CRPIX2": 20.5, "CRVAL1": 80}
    )
    header["DATASEC"] = "[1:64,1:48]"
    fits.writeto("a.fits", scene()[..., 0].astype(np.float32), header)
    report = repair("a.fits", *MARGINS)
    after = fits.getheader(report["output"])
    assert np.allclose(WCS(after).wcs_pix2world(13, 12, 0), WCS(header).wcs_pix2world(10, 10, 0))
    assert "DATASEC" not in after and "DATASEC" in report["warnings"][0]


def test_a_film_scan_no_longer_states_its_offset():
    data = bytearray(sample("a.dpx"))
    data[1408:1412] = (5).to_bytes(4)
    Path("a.dpx").write_bytes(data)
    report = repair("a.dpx", *MARGINS)
    assert "offset" in report["warnings"][0] and Path(report["output"]).read_bytes()[1408:1412] == b"\xff" * 4


@pytest.mark.parametrize("margins", ["0", "1,2", "-4", "1.5", "wide", "1,2,3,4,5", "999999"])
def test_bad_margins_are_refused(photo, margins):
    assert "--extend" in refusal("run", photo, f"--extend={margins}")


def test_what_has_no_canvas_is_refused():
    np.save("a.npy", painted(scene()))
    assert "is an array" in refusal("run", "a.npy", "--extend", 4)
    assert "tucker" in refusal("run", save("a.png", scene()), "--extend", 4, "--rank", "3,3,3")
    assert "is a clip" in refusal("mask", write_video("a.mp4", pan(2)), "--extend", 4)
