"""What `inpaint.fill` promises, whatever the picture."""

import doctest
import os
import subprocess
import sys
import threading

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from skimage import data

import inpaint
from inpaint.api import arrays
from inpaint.core.choices import Method
from inpaint.core.metrics import psnr
from inpaint.core.options import Options
from inpaint.core.progress import ignore
from inpaint.methods.patch import picture as patch_picture
from inpaint.methods.picture import fill_picture

METHODS = ["auto", "patch", "texture"]


@pytest.fixture(scope="module")
def photo():
    return data.astronaut()[40:200, 140:300]


@pytest.fixture(scope="module")
def mixed():
    """A scratch and a wide hole."""
    missing = np.zeros((160, 160), bool)
    missing[20:23, 10:150] = missing[90:130, 100:140] = True
    return missing


@settings(max_examples=60)
@given(
    height=st.integers(1, 70),
    width=st.integers(1, 70),
    channels=st.sampled_from([(), (1,), (2,), (3,), (4,), (7,)]),
    dtype=st.sampled_from(["?", "u1", "i1", "u2", ">u2", "i4", "i8", "u8", "f2", "f4", "f8"]),
    share=st.sampled_from([0, 0.05, 0.5, 0.98]),
    per_channel=st.booleans(),
    method=st.sampled_from(METHODS),
    quality=st.sampled_from(["fast", "balanced"]),
    seed=st.integers(0, 99),
)
def test_known_values_stay_and_missing_ones_are_never_read(
    height, width, channels, dtype, share, per_channel, method, quality, seed
):
    random = np.random.default_rng(seed)
    image = random.uniform(0, 100, (height, width, *channels)).astype(dtype)
    missing = random.random(image.shape if per_channel else (height, width)) < share
    missing[random.integers(height) :, random.integers(width) :] = True
    missing[0, 0] = False
    painted = image.copy()
    painted[missing] = np.nan if image.dtype.kind == "f" and per_channel else 0
    image.flags.writeable = missing.flags.writeable = False

    result = inpaint.fill(image, missing, method=method, quality=quality, seed=seed).data
    assert (result.shape, result.dtype) == (image.shape, image.dtype)
    assert_array_equal(result[~missing], image[~missing])
    assert np.isfinite(result).all()
    assert_array_equal(result, inpaint.fill(painted, missing, method=method, quality=quality, seed=seed).data)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("value", [np.uint8(200), np.uint16(65535), np.float32(-400.25), np.float64(1e300)])
def test_a_constant_picture_stays_constant(mixed, method, value):
    image = np.full((*mixed.shape, 3), value)
    assert_array_equal(inpaint.fill(image, mixed, method=method, quality="fast").data, image)


def test_the_scale_of_the_values_does_not_matter(photo, mixed):
    scratch = mixed & (np.arange(160) < 50)[:, None]
    plain = inpaint.fill(photo / 255, scratch, quality="fast").data
    stretched = inpaint.fill(photo / 255 * 8400 - 400, scratch, quality="fast").data
    assert_allclose((stretched + 400) / 8400, plain, atol=0.01)


def test_nan_is_missing_and_an_outlier_does_no_harm(photo, mixed):
    image = np.where(mixed[..., None], np.nan, photo).astype(np.float32)
    image[150, 5] = 3e38
    result = inpaint.fill(image, np.zeros_like(mixed), quality="fast").data
    assert np.isfinite(result).all()
    assert psnr(result[20:23], photo[20:23], 255) > 25


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("shape", ["corner", "ring", "bar"])
def test_holes_at_the_border_follow_a_ramp(method, shape):
    ramp = np.add.outer(np.arange(90), np.arange(120)) / 4 + 100
    missing = np.zeros(ramp.shape, bool)
    if shape == "ring":
        missing[...] = True
        missing[6:-6, 6:-6] = False
    else:
        missing[{"corner": np.s_[:30, :30], "bar": np.s_[30:60]}[shape]] = True
    result = inpaint.fill(ramp.astype(np.uint8), missing, method=method, quality="fast").data
    assert np.abs(result - ramp).max() < 13


def test_threads_do_not_change_a_pixel(monkeypatch, photo, mixed):
    missing = mixed.copy()
    missing[:64, :56] |= np.random.default_rng(0).random((64, 56)) < 0.3
    missing[150, ::8] = missing[70, 150] = True
    monkeypatch.setattr(
        patch_picture, "_SIDE", 64
    )  # tiles enough for a thread each on 2 threads, but not on 5
    results = []
    for count in "125":
        monkeypatch.setenv("INPAINT_THREADS", count)
        results.append(inpaint.fill(photo.astype(np.float32), missing).data)
    assert_array_equal(results[0], results[1])
    assert_array_equal(results[0], results[2])


def test_the_seed_changes_the_fill(photo, mixed):
    first, second = (inpaint.fill(photo, mixed, quality="fast", seed=seed).data for seed in (0, 1))
    assert (first != second).any()


def test_auto_chooses_by_region_and_says_so(photo, mixed):
    reports = []
    result = inpaint.fill(
        photo, mixed, callback=lambda report: reports.append((report, threading.get_ident()))
    )
    assert result.method == "patch+texture"
    assert result.details["regions"] == [
        {"method": "patch", "box": [10, 20, 140, 3], "pixels": 420},
        {"method": "texture", "box": [100, 90, 40, 40], "pixels": 1600},
    ]
    assert {thread for report, thread in reports if report.kind.name != "COMPILING"} == {
        threading.get_ident()
    }
    for stage in ("patch", "texture"):
        done = [report.done for report, _ in reports if report.stage == stage]
        assert done == sorted(done)
        assert (done[0], done[-1]) == (0, 1)


def test_an_empty_mask_gives_a_copy(photo):
    result = inpaint.fill(photo, np.zeros(photo.shape[:2], bool)).data
    assert_array_equal(result, photo)
    assert not np.shares_memory(result, photo)


def test_a_channel_with_nothing_known_gets_a_warning(photo):
    missing = np.zeros(photo.shape, bool)
    missing[..., 2] = True
    assert "no known value" in inpaint.fill(photo, missing, quality="fast").warnings[0]


@pytest.mark.parametrize("method", [Method.PATCH, Method.TEXTURE])
def test_unusable_pixels_are_neither_read_nor_written(mixed, method):
    unusable = np.zeros_like(mixed)
    unusable[:20] = unusable[:, 140:] = True
    unusable &= ~mixed
    image = np.where(unusable, np.uint8(255), np.uint8(40))
    assert_array_equal(fill_picture(image, mixed, Options(), ignore, unusable, method=method).data, image)


def test_a_rank_solves_the_whole_picture():
    random = np.random.default_rng(0)
    image = random.random((40, 2)) @ random.random((2, 50))
    result = inpaint.fill(image, random.random(image.shape) < 0.4, rank=(2, 2))
    assert (result.method, result.rank) == ("tucker", (2, 2))
    assert_allclose(result.data, image, atol=1e-5)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"image": np.zeros(8)}, r"shape \(8,\)"),
        ({"image": np.zeros((8, 9), complex)}, "real numbers"),
        ({"missing": np.eye(8, 9, dtype=complex)}, "boolean"),
        ({"missing": np.eye(9, 8, dtype=bool)}, r"\(9, 8\).*\(8, 9\)"),
        ({"missing": np.ones((8, 9), bool)}, "Every pixel"),
        ({"method": "telea"}, "Unknown method"),
        ({"method": "flow"}, "needs a clip"),
        ({"quality": "superb"}, "Unknown quality"),
        ({"method": "patch", "tau": 1.0}, "no effect"),
        ({"method": "iht", "quality": "fast"}, "no effect"),
        ({"rank": 3}, "for each axis"),
        ({"seed": -1}, "seed"),
    ],
)
def test_bad_arguments_are_explained(change, message):
    with pytest.raises(inpaint.InputError, match=message):
        inpaint.fill(**{"image": np.zeros((8, 9)), "missing": np.eye(8, 9, dtype=bool), **change})


def test_the_examples_of_fill_and_fill_video_run():
    assert doctest.testmod(arrays) == (0, 8)


def test_compiling_is_announced_once_and_then_cached(tmp_path):
    script = """
import numpy as np
from inpaint.core.jit import announce_compilation
from inpaint.methods.kernels.smooth import smooth_fill
with announce_compilation(lambda progress: print(progress.stage)):
    smooth_fill(np.ones((8, 8, 1)), np.eye(8, dtype=bool))
"""
    environment = {**os.environ, "NUMBA_CACHE_DIR": str(tmp_path)}
    said = [
        subprocess.check_output([sys.executable, "-c", script], env=environment, text=True) for _ in range(2)
    ]
    assert said == ["compiling, first run only\n", ""]
