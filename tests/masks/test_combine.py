"""Sources and adjustments."""

from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import ndimage

from inpaint.core import morphology as adjust
from inpaint.core.options import Options
from inpaint.core.progress import ignore
from inpaint.masks.planning import plan_for
from inpaint.masks.sampling import missing_in
from inpaint.media.picture import Still
from inpaint.media.subject import Subject
from tests.support.pictures import (
    BOX,
    HOLE,
    difference,
    hole_mask,
    load,
    painted,
    refusal,
    repair,
    repaired,
    save,
    scene,
)


def build(pixels, drawn=None, **options):
    options, subject = Options(mask=drawn, **options), Subject.of_stills("a", [still := Still(pixels)])
    return missing_in(plan_for(subject, options, ignore)[0], options, 0, still.color.shape)


def test_an_empty_mask_gives_a_warning_and_a_copy():
    source = save("a.jpg", scene())
    report = repair(source, "--mask", save("mask.png", np.zeros((48, 64), np.uint8)))
    assert "empty" in report["warnings"][0] and Path(report["output"]).read_bytes() == source.read_bytes()


def test_a_full_mask_is_an_error(photo):
    assert "covers all" in refusal("run", photo, "--mask", save("mask.png", np.ones((48, 64), bool)))


def test_a_mask_over_most_of_the_picture_hints_at_inverting(photo):
    backwards = save("mask.png", ~hole_mask())
    assert any(
        "--invert-mask" in each
        for each in repair(photo, "--mask", backwards, "--quality", "fast")["warnings"]
    )
    assert np.array_equal(
        repaired(photo, "--mask", backwards, "--invert-mask"), repaired(photo, "--box", BOX)
    )


@pytest.mark.parametrize("size", [(24, 32), (64, 48)])
def test_a_mask_of_another_size(photo, size):
    message = refusal("run", photo, "--mask", save("mask.png", hole_mask(size)))
    assert f"{size[1]}×{size[0]}" in message and "64×48" in message and "--resize-mask" in message


def test_a_stretched_mask(photo):
    half = save("mask.png", hole_mask()[::2, ::2])
    assert np.array_equal(repaired(photo, "--mask", half, "--resize-mask"), repaired(photo, "--box", BOX))


def test_shrinking_keeps_a_thin_scratch():
    assert adjust.stretch(np.eye(90, dtype=bool)[:, ::-1], 9, 9).sum() == 9


def test_dilating_takes_in_a_soft_edge():
    coverage = (np.hypot(*np.indices((384, 512)) - 190) < 70).reshape(48, 8, 64, 8).mean(axis=(1, 3))
    pixels = (coverage[..., None] * (255, 0, 0) + (1 - coverage[..., None]) * 120).round().astype(np.uint8)
    mask = save("mask.png", (coverage * 255).round().astype(np.uint8))
    assert difference(repaired(save("a.png", pixels), "--mask", mask, "--dilate", 2), 120).max() <= 1


@given(seed=st.integers(0, 99), radius=st.integers(1, 30), band=st.integers(1, 50))
def test_dilation_is_a_disc_whatever_the_bands(seed, radius, band):
    missing = np.random.default_rng(seed).random((40, 50)) < 0.003
    missing[seed % 40, seed % 50] = True
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(adjust, "_BAND_ROWS", band)
        grown = adjust.dilate(missing, radius)
    assert np.array_equal(grown, ndimage.distance_transform_edt(~missing) < radius + 0.5)


@pytest.mark.parametrize(("box", "area"), [("0,0,5,4", 20), ("60,44,8,8", 16), ("-3,-3,6,6", 9)])
def test_a_box_is_clipped_to_the_picture(photo, box, area):
    assert repair(photo, f"--box={box}")["missing_fraction"] == area / (48 * 64)


@pytest.mark.parametrize("box", ["64,0,5,5", "0,48,5,5", "-5,0,5,5"])
def test_a_box_wholly_outside(photo, box):
    assert "outside" in refusal("run", photo, f"--box={box}")


def test_sources_add_up_and_are_then_inverted():
    pixels = np.dstack([painted(scene()), np.full((48, 64), 255, np.uint8)])
    pixels[40, 40, 3] = 200
    drawn = np.zeros((48, 64), bool)
    drawn[1, 2] = True
    options = {"box": ((0, 0, 2, 1), (9, 9, 1, 1)), "mask_color": (255, 0, 255), "mask_alpha": True}
    assert build(pixels, drawn, **options).sum() == 48 + 1 + 1 + 3
    assert np.array_equal(build(pixels, drawn, **options, invert_mask=True), ~build(pixels, drawn, **options))


@pytest.mark.parametrize("color", ["magenta", "#ff00ff", "FF00FF", "#f0f", "255,0,255", "240,9,250"])
def test_ways_to_name_a_colour(photo, color):
    assert repair(photo, "--mask-color", color)["missing_fraction"] == hole_mask().mean()


def test_a_colour_at_any_depth_and_tolerance():
    pixels = painted(scene(), (250, 0, 255))
    for each in (pixels * np.uint16(257), pixels / 255):
        assert np.array_equal(build(each, mask_color=(255, 0, 255)), hole_mask())
    assert not build(pixels, mask_color=(255, 0, 255), mask_tolerance=4).any()


def test_what_was_erased_becomes_opaque():
    pixels = painted(np.dstack([scene(), np.full((48, 64), 255, np.uint8)]), (0, 0, 0, 0))
    report = repair(save("a.png", pixels), "--mask-alpha")
    result = load(report["output"])
    assert (result[..., 3] == 255).all() and difference(result[..., :3], scene())[HOLE].mean() < 5
    assert "--mask-alpha" in repair("a.png", "--box", BOX)["warnings"][0]


@pytest.mark.parametrize(("unit", "shape"), [("pixel", (48, 64)), ("entry", (48, 64, 3))])
def test_a_sample_is_exact_and_seeded(unit, shape):
    first, again, other = (
        build(scene(), sample_ratio=0.25, sample_unit=unit, seed=seed) for seed in (1, 1, 2)
    )
    assert first.shape == shape and first.mean() == 0.75
    assert np.array_equal(first, again) and not np.array_equal(first, other)


def test_nan_is_missing_in_its_own_channel_and_is_never_inverted():
    pixels = scene().astype(np.float32)
    pixels[0, 0, 1] = np.nan
    assert np.argwhere(build(pixels, np.ones((48, 64), bool), invert_mask=True)).tolist() == [[0, 0, 1]]
