"""A declared no-data value is no measurement, in a picture, a stack and a folder of frames."""

from pathlib import Path

import numpy as np
import pytest
import tifffile

from tests.support.pictures import BOX, HOLE, refusal, repair, scene

VOID = np.s_[..., 10:30, 24:44]  # it overlaps the hole


def write(kind, values, nodata):
    tags = {"extratags": [(42113, "s", 0, str(nodata), True)], "photometric": "minisblack"}
    if kind == "frames":
        Path("in").mkdir()
        for index, frame in enumerate(values):
            tifffile.imwrite(f"in/{index}.tif", frame, **tags)
        return ["in", "--frames"]
    tifffile.imwrite("in.tif", values[0] if kind == "picture" else values, **tags)
    return ["in.tif", *(["--method", "tucker"] if kind == "array" else [])]


def filled(arguments, *options):
    output = Path(repair(*arguments, *options)["output"])
    return tifffile.imread(sorted(output.iterdir()) if output.is_dir() else output)


@pytest.mark.parametrize("kind", ["picture", "stack", "array", "frames"])
@pytest.mark.parametrize(("dtype", "nodata"), [(np.int16, -32768), (np.float64, -9999)])
def test_it_is_never_filled_from_and_can_be_the_hole(kind, dtype, nodata):
    heights = np.stack([400 + 1.1 * scene()[..., 0] + step for step in range(5)]).astype(dtype)
    heights[VOID] = nodata
    arguments = write(kind, heights, nodata)
    heights = heights[0] if kind == "picture" else heights

    result = filled(arguments, "--box", BOX)
    assert result[..., *HOLE].min() > 400 and result[..., *HOLE].max() < 700
    result[..., *HOLE] = heights[..., *HOLE]
    assert np.array_equal(result, heights)

    result = filled(arguments, "--mask-nodata")
    assert result.min() > 400 and result.max() < 700
    result[VOID] = nodata
    assert np.array_equal(result, heights)


def test_no_fill_passes_for_it():
    heights = np.tile(np.arange(64, dtype=np.int16) // 4 - 8, (1, 48, 1))
    assert (filled(write("picture", heights, 0), "--mask-nodata") != 0).all()


def test_a_file_that_declares_none(photo):
    assert "declares no no-data value" in refusal("run", photo, "--mask-nodata")
