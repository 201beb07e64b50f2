"""Arrays and TIFF stacks."""

import os
from pathlib import Path

import numpy as np
import pytest
import tifffile
from PIL import Image, ImageSequence

from inpaint.core.options import Options
from inpaint.pipeline.job import Job
from inpaint.pipeline.route import Route, route_of
from tests.support.pictures import (
    BOX,
    HOLE,
    difference,
    hole_mask,
    load,
    painted,
    refusal,
    repair,
    save,
    scene,
)


def low_rank(shape):
    """Of rank 2, from about 10 to 110."""
    rng, product = np.random.default_rng(0), np.ones(())
    for length in shape:
        product = np.multiply.outer(product, rng.uniform(0.6, 1, length))
    return 10 + 100 * product


def scattered(shape):
    return np.random.default_rng(1).random(shape) < 0.3


@pytest.mark.parametrize("shape", [(30, 40), (12, 14, 9), (6, 7, 5, 6), (4, 5, 4, 5, 4)])
def test_nan_is_filled_at_any_order(shape):
    np.save("truth.npy", low_rank(shape))
    np.save("a.npy", np.where(scattered(shape), np.nan, low_rank(shape)))
    report = repair("a.npy", "--reference", "truth.npy", "--compare", "c.png")
    result = np.load(report["output"])
    assert np.array_equal(result[~scattered(shape)], low_rank(shape)[~scattered(shape)])
    assert report["shape"] == list(shape) and report["metrics"]["relative_error"] < 1e-2
    assert difference(result, low_rank(shape)).mean() < 0.5


def test_the_estimate_for_a_stack_is_near_the_truth():
    truth = low_rank((5, 6, 20, 24)) + np.random.default_rng(2).normal(0, 1, (5, 6, 20, 24))
    tifffile.imwrite("a.tif", truth)
    report = repair("a.tif", "--sample-ratio", 0.6, "--rank", "2,2,2,2", "--estimate")
    assert report["estimate"]["psnr_missing"] == pytest.approx(report["metrics"]["psnr_missing"], abs=1.5)


@pytest.mark.parametrize("dtype", ["u1", "i1", ">i2", "<u4", "i8", "f2", ">f4", "g", "c8", "?"])
def test_the_same_type_comes_back(dtype):
    truth = np.asfortranarray((low_rank((12, 14, 9)) * (1 + 1j if dtype == "c8" else 1)).astype(dtype))
    missing = scattered(truth.shape)
    np.save("a.npy", np.asfortranarray(np.where(missing, np.zeros((), dtype), truth).astype(dtype)))
    np.save("mask.npy", missing)
    result = np.load(repair("a.npy", "--mask", "mask.npy")["output"])
    assert result.dtype == np.dtype(dtype) and result.flags.f_contiguous
    assert np.array_equal(result[~missing], truth[~missing])
    assert np.abs(result.astype(complex) - truth)[missing].mean() < (0.01 if dtype == "?" else 1)


def test_an_archive_keeps_its_other_members():
    np.savez_compressed(
        "a.npz", cube=np.where(scattered((9, 9, 9)), np.nan, 5.0), seen=scattered((9, 9, 9)), axis=[1, 2]
    )
    report = repair("a.npz")
    with np.load(report["output"]) as result:
        assert result.files == ["cube", "seen", "axis"] and result["axis"].tolist() == [1, 2]
        assert np.allclose(result["cube"], 5) and "cube" in report["warnings"][0]
    np.savez("b.npz", first=np.ones((4, 4)), second=np.ones((4, 4)))
    assert "first, second" in refusal("run", "b.npz")


class Trap:
    def __reduce__(self):
        return os.mkdir, ("sprung",)


def test_nothing_is_unpickled(photo):
    trap = np.array([[Trap()] * 2] * 2)
    np.save("a.npy", trap)
    np.savez("a.npz", trap)
    for arguments in (["a.npy"], ["a.npz"], [photo, "--mask", "a.npy"]):
        assert "not plain numbers" in refusal("run", *arguments)
    np.savez("b.npz", trap=trap, values=np.where(np.eye(5), np.nan, 1))
    repair("b.npz")
    assert not Path("sprung").exists()


@pytest.mark.parametrize(
    ("values", "options", "said"),
    [
        (np.ones(9), [], "two or more axes"),
        (np.ones((0, 3)), [], "two or more axes"),
        (np.full((3, 3), np.nan), [], "covers all"),
        (np.ones((4, 4, 4)), ["--mask", "mask.npy"], "(2, 2, 2)"),
        (np.ones((4, 4, 4)), ["--mask-color", "red"], "no colours"),
        (np.ones((4, 4, 5)), ["--box", "1,1,1,1", "-o", "a.png"], ".npy"),
        (np.ones((4, 4, 4)), ["--sample-ratio", 0.5, "--rank", "2,2"], "3 numbers"),
    ],
)
def test_unusable_arrays(values, options, said):
    np.save("a.npy", values)
    np.save("mask.npy", np.ones((2, 2, 2), bool))
    assert said in refusal("run", "a.npy", *options)


@pytest.mark.parametrize(
    ("shape", "hole"), [((48, 64, 5), np.s_[16:22, 20:28]), ((5, 48, 64), np.s_[:, 16:22, 20:28])]
)
def test_a_flat_mask_finds_its_axes(shape, hole):
    values = np.full(shape, 9.0)
    values[hole] = 0
    np.save("a.npy", values)
    assert np.allclose(
        np.load(repair("a.npy", "--mask", save("mask.png", hole_mask()))["output"]), 9, atol=0.01
    )


@pytest.mark.parametrize(
    ("shape", "options"),
    [
        ((7, 12, 14), {"compression": "zlib", "resolution": (300, 300)}),
        ((5, 6, 12, 14), {"imagej": True, "metadata": {"axes": "TZYX", "spacing": 2.5}}),
        ((5, 6, 12, 14), {"ome": True, "metadata": {"axes": "TZYX"}}),
        ((5, 12, 14, 3), {"photometric": "rgb"}),
        ((5, 3, 12, 14), {"photometric": "rgb", "planarconfig": "separate"}),
        ((7, 16, 16), {"volumetric": True, "tile": (7, 16, 16)}),
    ],
)
def test_a_stack_comes_back_as_it_was(shape, options):
    tifffile.imwrite(
        "a.tif", np.where(scattered(shape), np.nan, low_rank(shape)).astype(np.float32), **options
    )
    with tifffile.TiffFile("a.tif") as before, tifffile.TiffFile(repair("a.tif")["output"]) as after:
        assert (after.series[0].axes, after.asarray().dtype) == (before.series[0].axes, np.float32)
        assert difference(after.asarray(), low_rank(shape)).mean() < 0.5
        for name in ("description", "compression", "resolution", "photometric"):
            assert getattr(after.pages[0], name) == getattr(before.pages[0], name)


def test_between_formats(photo):
    repair(photo, "--box", BOX, "-o", "a.npy")
    assert np.array_equal(np.load("a.npy"), load(repair(photo, "--box", BOX)["output"]))
    assert np.array_equal(
        load(repair("a.npy", "--box", "0,0,1,1", "-o", "a.png")["output"])[1:], np.load("a.npy")[1:]
    )
    np.save("b.npy", np.where(scattered((5, 6, 7, 4)), np.nan, 2.0))
    assert np.allclose(tifffile.imread(repair("b.npy", "-o", "b.tif")["output"]), np.full((5, 6, 7, 4), 2))


@pytest.mark.parametrize(
    ("masks", "output", "route"),
    [
        (Options(), "b.tif", Route.ARRAY),
        (Options(sample_ratio=0.5), "b.tif", Route.ARRAY),
        (Options(mask=Path("volume.npy")), "b.tif", Route.ARRAY),
        (Options(mask=Path("rows.png")), "b.tif", Route.ARRAY),
        (Options(mask=Path("flat.png")), "b.npy", Route.ARRAY),
        (Options(mask=Path("flat.png")), "b.tif", Route.CLIP),
        (Options(mask=Path()), "b.tif", Route.CLIP),
        (Options(box=((1, 1, 2, 2),)), "b.tif", Route.CLIP),
        (Options(sample_ratio=0.5), "b.mp4", Route.CLIP),
    ],
)
def test_when_a_stack_is_a_clip(masks, output, route):
    tifffile.imwrite("a.tif", np.zeros((5, 48, 64), np.uint8))
    np.save("volume.npy", scattered((5, 48, 64)))
    save("flat.png", hole_mask())
    save("rows.png", scattered((5, 48)))
    assert route_of(Job((Path("a.tif"),), Path(output), masks)) is route


def test_pages_of_different_kinds_are_filled_one_by_one():
    truths = [scene(), scene(40, 50)[..., 0], np.ones((30, 30), bool)]
    first, *others = (Image.fromarray(painted(truth, 0)) for truth in truths)
    first.save("a.tif", append_images=others)
    with Image.open(repair("a.tif", "--box", BOX)["output"]) as result:
        for page, truth in zip(ImageSequence.Iterator(result), truths, strict=True):
            error = difference(np.array(page), truth)
            assert (
                error[HOLE].mean() < (5 if truth.dtype != bool else 1e-9)
                and not error[~hole_mask(truth.shape)].any()
            )
