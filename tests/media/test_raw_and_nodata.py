"""TIFFs that are more than a picture: camera raw, and maps with a value for no data."""

from pathlib import Path

import numpy as np
import pytest
import tifffile

from inpaint.media.array import read_array
from inpaint.media.clip import open_clip
from inpaint.media.still import read_still
from tests.support.pictures import BOX, noise, refusal, repair, scene


def with_inner_picture(name, *, tags=(), photometric="minisblack", inner=(96, 128)):
    with tifffile.TiffWriter(name) as file:
        file.write(scene(), subifds=1, extratags=tags)
        file.write(noise(inner, np.uint16), photometric=photometric, subfiletype=int(inner[0] < 48))
    return name


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("a.dng", {}),
        ("a.NEF", {"inner": (24, 32)}),
        ("renamed.tif", {"tags": [(50706, 1, 4, b"\1\4\0\0", True)], "inner": (24, 32)}),
        ("mosaic.tif", {"photometric": "cfa", "inner": (48, 64)}),
        ("preview-first.tif", {}),
    ],
)
def test_a_preview_is_never_filled_in_place_of_the_picture(name, options):
    assert "camera raw" in refusal("run", with_inner_picture(name, **options), "--box", BOX)


@pytest.mark.parametrize(
    "head", [b"II*\0\x10\0\0\0CR\x02\0", b"\0\0\0\x18ftypcrx ", b"IIRO", b"IIU\0", b"FUJIFILMCCD-RAW "]
)
def test_raw_files_of_other_layouts_are_named(head):
    Path("a").write_bytes(head + bytes(100))
    assert "camera raw" in refusal("run", "a", "--box", BOX)


def test_a_tiff_with_a_smaller_copy_inside_is_no_raw_file():
    assert "previews" in repair(with_inner_picture("a.tif", inner=(24, 32)), "--box", BOX)["warnings"][0]


@pytest.mark.parametrize(
    ("dtype", "text", "expected"),
    [
        ("int16", "-32768", -32768),
        ("uint8", "0", 0),
        ("float32", "-9999.9", float(np.float32(-9999.9))),
        ("float32", "-3.40282e+38", float(np.finfo(np.float32).min)),
        ("float32", "nan", None),
        ("uint8", "-9999", None),
        ("uint8", "none", None),
    ],
)
def test_the_declared_no_data_value_is_read(dtype, text, expected):
    values, tags = scene()[..., 0].astype(dtype), [(42113, "s", 0, text, True)]
    Path("frames").mkdir()
    tifffile.imwrite(picture := Path("frames/1.tif"), values, extratags=tags)
    tifffile.imwrite(stack := Path("stack.tif"), np.stack([values] * 2), extratags=tags)
    read = (
        read_still(picture),
        read_array(stack),
        open_clip([picture.parent], 10**6),
        open_clip([stack], 10**6),
    )
    assert [each.nodata for each in read] == [expected] * len(read)


def test_the_no_data_value_goes_wherever_it_can_and_is_named_elsewhere():
    values, tags = scene()[..., 0].astype(np.uint16), [(42113, "s", 0, "7", True)]
    tifffile.imwrite("a.tif", values, extratags=tags)
    for source, output in (("a.tif", "b.fits"), ("b.fits", "c.tif")):
        assert "no-data" not in " ".join(repair(source, "--box", BOX, "-o", output)["warnings"])
        assert read_still(Path(output)).nodata == 7
    tifffile.imwrite("stack.tif", np.stack([values] * 2), extratags=tags)
    repair("stack.tif", "--frames", "--box", BOX, "-o", "frames")
    repair("frames", "--frames", "--box", BOX, "-o", "again.tif")
    assert read_array(Path("again.tif")).nodata == 7
    for source, output in (("a.tif", "d.png"), ("a.tif", "d.npy"), ("stack.tif", "d.apng")):
        assert "no-data" in " ".join(repair(source, "--box", BOX, "-o", output)["warnings"])
