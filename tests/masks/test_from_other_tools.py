"""Labels on any background, a segmenter's scores and axes, and what Python libraries hand over."""

import cv2
import numpy as np
import pytest
from PIL import Image

from inpaint import InputError, complete, fill, fill_file, fill_video
from inpaint.masks.decode import drawing_of, read_drawing
from tests.masks.test_as_people_make_them import marked, regions
from tests.support.clips import pan, write_video
from tests.support.pictures import hole_mask, painted, refusal, repair, save, scene

HOLE = hole_mask()
QUICK = {"method": "patch", "quality": "fast"}


def on(background, *classes):
    numbers = regions(*range(1, len(classes) + 1))
    return np.array([background, *classes], np.uint8)[numbers], numbers > 0


@pytest.mark.parametrize("kind", ["png", "gif"])
@pytest.mark.parametrize(
    "colors",
    [
        [(120, 70, 20), (255, 0, 0), (0, 110, 0), (0, 0, 255)],
        [(128, 0, 0), (0, 128, 0)],
        [(128, 0, 0), (60, 0, 0)],
        [(128, 128, 128), (128, 64, 128), (70, 70, 70)],
        [(250, 230, 40), (68, 1, 84), (255, 255, 255)],
        [(90, 90, 200), *((40 + 17 * n, 60, 30) for n in range(12))],
        [100, 50, 200],
    ],
)
def test_all_but_the_background_is_the_hole(colors, kind):
    pixels, expected = on(*colors)
    drawing = read_drawing(save(f"mask.{kind}", pixels))
    assert np.array_equal(drawing.missing, expected) and drawing.reading is None


def test_a_black_class_on_a_colour_is_taken_with_a_warning():
    pixels, expected = on((120, 70, 20), (0, 0, 0), (0, 110, 0))
    assert np.array_equal(marked(save("mask.png", pixels)), expected)
    assert "120,70,20" in repair("photo.png", "--mask", "mask.png")["warnings"][0]


def test_a_soft_coloured_frame_around_black_is_still_the_hole():
    frame = cv2.GaussianBlur(~HOLE * np.uint8(255), (3, 3), 0)
    drawing = drawing_of(np.dstack([frame, 0 * frame, 0 * frame]))
    assert np.array_equal(drawing.missing, frame >= 128) and "black inside" in drawing.reading


@pytest.mark.parametrize("level", [0, 60])
def test_a_dark_label_that_is_cut_off_with_the_soft_edges_is_mentioned(level):
    levels = np.zeros((90, 120), np.uint8)
    levels[10:60, 10:60], levels[20:50, 80:110] = 255, level
    assert bool(drawing_of(cv2.GaussianBlur(levels, (0, 0), 1)).reading) == bool(level)


@pytest.mark.parametrize(("low", "high"), [(-19, 8), (-2, 15), (-9, -1)])
def test_scores_are_cut_at_zero_and_say_so(low, high):
    scores = cv2.normalize(cv2.GaussianBlur(np.float32(HOLE), (0, 0), 3), None, low, high, cv2.NORM_MINMAX)
    np.save("mask.npy", scores[None, None])
    assert np.array_equal(marked("mask.npy"), scores > 0)
    assert any("above zero" in each for each in repair("photo.png", "--mask", "mask.npy")["warnings"])


def test_the_ripples_of_a_resampled_mask_are_no_scores():
    levels = cv2.resize(np.float32(HOLE[::4, ::4]), (64, 48), interpolation=cv2.INTER_LANCZOS4)
    np.save("mask.npy", levels)
    assert levels.min() < 0 and np.array_equal(
        marked("mask.npy"), levels >= (levels.min() + levels.max()) / 2
    )


@pytest.mark.parametrize("shape", [(1, 48, 64), (1, 1, 48, 64), (1, 48, 64, 1), (48, 64, 1)])
def test_axes_of_length_one_are_ignored(shape):
    np.save("mask.npy", HOLE.reshape(shape))
    assert np.array_equal(marked("mask.npy"), HOLE)
    assert np.array_equal(fill(scene(), HOLE.reshape(shape), **QUICK).data, fill(scene(), HOLE, **QUICK).data)


def test_several_objects_add_up_in_a_still_and_are_frames_in_a_clip():
    objects = np.stack([HOLE, HOLE[::-1]])[:, None]
    np.save("mask.npy", objects)
    assert np.array_equal(marked("mask.npy"), HOLE | HOLE[::-1])
    assert "holds 2 masks" in repair("photo.png", "--mask", "mask.npy")["warnings"][0]
    report = fill_file(write_video("a.mp4", pan(2)), mask=objects, **QUICK)
    assert report["missing_fraction"] == HOLE.mean()


@pytest.mark.parametrize(
    "given",
    [
        HOLE * np.uint8(255),
        HOLE.astype(float),
        np.dstack([HOLE * np.uint8(255)] * 3),
        *(Image.fromarray(HOLE).convert(mode) for mode in ("1", "L", "P", "RGB", "RGBA", "CMYK", "F")),
    ],
)
def test_a_mask_of_numbers_or_an_image_gives_the_same_fill(given, photo):
    expected, result = fill(scene(), HOLE, **QUICK).data, fill(scene(), given, **QUICK)
    assert np.array_equal(result.data, expected) and not result.warnings
    assert fill_file(photo, mask=given, **QUICK)["missing_fraction"] == HOLE.mean()


def test_a_photo_is_no_mask():
    with pytest.raises(InputError, match="looks like a picture"):
        fill(scene(), Image.fromarray(scene()))


@pytest.mark.parametrize("mode", ["P", "PA", "HSV", "LAB"])
def test_an_image_whose_numbers_are_no_colours_is_filled_as_rgb(mode):
    image = Image.fromarray(painted(scene())).convert(mode)
    result = fill(image, HOLE, **QUICK)
    assert np.abs(result.data[..., :3].astype(int) - scene())[HOLE].mean() < 15 and mode in result.warnings[0]


@pytest.mark.parametrize("mode", ["1", "L", "LA", "I", "I;16", "I;16B", "F", "CMYK", "YCbCr"])
def test_other_images_keep_their_numbers(mode):
    image = Image.fromarray(scene()[..., 0]).convert(mode)
    assert np.array_equal(fill(image, HOLE, **QUICK).data[~HOLE], np.asarray(image)[~HOLE])


@pytest.mark.parametrize("kind", ["picture", "one band", "wide", "clip"])
def test_nothing_is_filled_from_what_a_masked_array_masks(kind):
    heights, hole = scene() + 200.0, HOLE.copy()
    heights[:, 28:, : 1 if kind == "one band" else 3] = -9999
    hole[10:40, 4:28] |= kind == "wide"
    given = np.ma.masked_equal(heights, -9999)
    data = fill_video([given, given], hole).data[1] if kind == "clip" else fill(given, hole).data
    assert np.array_equal(data.mask, given.mask) and data[hole].min() > 230 and data[hole].max() < 430
    assert np.array_equal(data[~hole], given[~hole])


def test_what_a_masked_tensor_masks_is_unknown():
    truth = np.einsum("ir,jr,kr->ijk", *np.random.default_rng(0).standard_normal((3, 10, 1)))
    given = np.ma.masked_equal(
        np.where(np.random.default_rng(1).random(truth.shape) < 0.3, -9999, truth), -9999
    )
    assert np.allclose(complete(given, np.zeros(truth.shape, bool), rank=(1, 1, 1)).data, truth, atol=1e-3)


def test_a_colour_that_covers_a_depth_map_brings_advice_on_the_tolerance():
    depths = save("depth.png", ~HOLE * (1000 + scene()[..., 0].astype(np.uint16)))
    assert "--mask-tolerance" in refusal("run", depths, "--mask-color", "black")
    assert repair(depths, "--mask-color", "black", "--mask-tolerance", 0)["missing_fraction"] == HOLE.mean()


def test_the_first_of_a_segmenters_classes_is_the_background(photo):
    scores = np.where(HOLE, 4, -3) + np.random.default_rng(0).uniform(-1, 1, HOLE.shape)
    np.save("classes.npy", np.stack([-scores, scores])[None])
    report = repair(photo, "--mask", "classes.npy")
    assert report["missing_fraction"] == HOLE.mean() and "but the first" in " ".join(report["warnings"])
