"""Label images, soft brushes and copies of the photo, through the command."""

import io

import cv2
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image

from inpaint.masks.levels import mask_from_levels
from tests.support.pictures import hole_mask, invoke, load, painted, refusal, repair, save, scene


def marked(mask, *options, photo=None):
    source = save("photo.png", scene() if photo is None else photo)
    run = invoke("mask", source, "--mask", mask, *options, "--overwrite")
    assert run.code == 0, run.stderr
    return load("photo.mask.png") > 0


def regions(*values, dtype=np.uint8, side=8, gap=3):
    levels = np.zeros((48, 64, *np.shape(values[0])), dtype)
    for index, value in enumerate(values):
        top, left = (4 + (side + gap) * each for each in divmod(index, 56 // (side + gap)))
        levels[top : top + side, left : left + side] = value
    return levels


def outlined():
    levels = regions(255)
    levels[5:11, 5:11] = 1
    return levels


LABELS = {
    "grey.png": regions(38, 75, 113),
    "touching.png": regions(38, 75, 113, gap=0),
    "classes.png": regions((128, 0, 0), (0, 64, 0), (250, 50, 83)),
    "numbered.tif": regions(*range(1, 61), dtype=np.uint16, side=2),
    "numbered in float.tif": regions(*range(1, 21), dtype=np.float32, side=3),
    "outlined.png": outlined(),
    "flags.tif": regions(4, 16, 1024, 20, dtype=np.uint16),
    "bad pixels.tif": regions(1, 4, 256, 4, 32768, dtype=np.uint16, side=1),
}


@pytest.mark.parametrize("name", LABELS)
def test_every_label_is_a_hole(name):
    assert np.array_equal(marked(save(name, LABELS[name])), np.atleast_3d(LABELS[name]).any(axis=2))


@given(st.integers(2, 60), st.floats(0.4, 40), st.sampled_from([None, 20, 75, 100]))
def test_a_soft_brush_and_an_old_jpeg_are_cut_at_half(radius, softness, quality):
    disc = cv2.circle(np.zeros((200, 240), np.uint8), (111, 97), radius, 255, -1)
    if quality is None:
        levels = cv2.normalize(
            cv2.GaussianBlur(np.float32(disc), (0, 0), softness), None, 0, 255, cv2.NORM_MINMAX
        )
        levels = np.rint(levels).astype(np.uint8)
    else:
        Image.fromarray(disc).save(stored := io.BytesIO(), "jpeg", quality=quality)
        levels = np.array(Image.open(stored))
    half = (int(levels.min()) + int(levels.max()) + 1) // 2
    assert np.array_equal(mask_from_levels(levels), levels >= half)


def test_a_very_soft_coloured_brush_is_no_photo():
    levels = cv2.GaussianBlur(np.pad(np.full((14, 26), 255, np.uint8), ((17, 17), (19, 19))), (0, 0), 7)
    brush = np.dstack([levels, 0 * levels, 0 * levels])
    assert np.array_equal(marked(save("brush.png", brush)), 2 * levels.astype(int) >= levels.max())


@pytest.mark.parametrize("options", [[], ["--invert-mask"]])
def test_colour_on_white_and_an_erased_copy_can_mean_only_one_thing(options):
    on_white = painted(np.full((48, 64, 3), 255, np.uint8), (255, 0, 0))
    erased = np.dstack([scene(), ~hole_mask() * np.uint8(255)])
    for mask in (save("white.png", on_white), save("erased.png", erased)):
        assert np.array_equal(marked(mask, *options), hole_mask())


@pytest.mark.parametrize("photo", [scene(), scene() // 5, scene()[..., 0]], ids=["colour", "dark", "grey"])
@pytest.mark.parametrize("paint", [(255, 0, 0), (255, 255, 255)])
def test_a_painted_copy_gives_its_paint(photo, paint):
    copy = save("copy.png", painted(np.atleast_3d(photo) * np.ones(3, np.uint8), paint))
    assert np.array_equal(marked(copy, photo=photo), hole_mask())
    assert "is a copy of photo.png" in repair("photo.png", "--mask", copy)["warnings"][0]


def test_a_picture_whose_paint_is_unclear_is_refused():
    source = save("photo.png", scene())
    for mask in (save("copy.jpg", painted(scene()), quality=60), save("other.png", painted(scene(seed=2)))):
        assert "--mask-color" in refusal("run", source, "--mask", mask)
