"""A clip's masks: computed once, stored exactly, and written for every frame."""

from pathlib import Path

import numpy as np
import pytest
import tifffile
from hypothesis import given
from hypothesis import strategies as st

from inpaint.masks.pixels import Painted
from inpaint.plan import series
from tests.support.clips import pan, read, rgb, times, with_logo, write_video
from tests.support.pictures import BOX, hole_mask, invoke, load, names, refusal, repair, save, scene


@pytest.fixture
def missing():
    holes = np.zeros((8, 48, 64), bool)
    for index in (1, 2, 3, 5, 6):
        holes[index, 8:20, 4 * index : 4 * index + 10] = True
    return holes


@pytest.fixture
def clip(missing):
    return write_video(
        Path("a.mkv"), np.where(missing[..., None], np.uint8((255, 0, 255)), pan(8)), "ffv1", "bgr0"
    )


@given(st.lists(st.integers(0, 3), min_size=1, max_size=12), st.sampled_from([1, 10**6]))
def test_a_series_gives_back_what_it_was_given(seeds, in_memory):
    masks = [np.random.default_rng(seed).random((5, 7, 3)[: 2 + seed % 2]) < 0.4 for seed in seeds]
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(series, "_IN_MEMORY", in_memory)
        stored = series.MaskSeries()
    for each in masks:
        stored.append(each)
    assert all(np.array_equal(*pair) for pair in zip(masks, stored, strict=True))
    assert stored.shares == [each.mean() for each in masks]


def test_a_source_sees_each_frame_once(clip, monkeypatch):
    seen, own = [], Painted.missing
    monkeypatch.setattr(
        Painted, "missing", lambda self, picture: (seen.append(picture.index), own(self, picture))[1]
    )
    repair(clip, "--mask-color", "magenta", "--estimate", "--reference", clip, "--compare", "sheet.png")
    assert seen == list(range(8))


@pytest.mark.parametrize("name", [None, "m.npy", "m.npz", "masks", "masks/", "m.mp4", "m.apng", "m.tif"])
def test_the_masks_of_all_frames_are_read_back_to_the_same_holes(clip, missing, name):
    assert (
        invoke("mask", clip, "--mask-color", "magenta", "--all-frames", *(["-o", name] if name else [])).code
        == 0
    )
    assert invoke("mask", clip, "--mask", name or "a.mask.mkv", "--all-frames", "-o", "back.npy").code == 0
    assert np.array_equal(np.load("back.npy"), missing)


def test_the_preview_is_a_sheet_or_a_clip(clip, missing):
    options = [
        "mask",
        clip,
        "--box",
        BOX,
        "--time",
        "0.04-0.12",
        "--all-frames",
        "--overwrite",
        "-o",
        "m.npy",
    ]
    assert invoke(*options).code == invoke(*options, "--preview", "check.apng").code == 0
    assert np.flatnonzero(np.load("m.npy").any(axis=(1, 2))).tolist() == [1, 2]
    assert load("m.preview.png").shape[0] > 2 * 48
    tinted = (read(Path("check.apng"))[..., :3] != rgb(clip)).any(axis=3)
    assert np.array_equal(tinted, np.load("m.npy") & ~missing)
    assert invoke(*options, "--preview", "check.mp4").code == 0 and times(Path("check.mp4")) == times(clip)


def test_pages_of_different_sizes_get_a_folder_of_masks():
    with tifffile.TiffWriter("a.tif") as file:
        file.write(scene())
        file.write(scene(40, 50))
    assert "differ in size" in refusal("mask", "a.tif", "--box", BOX, "--all-frames", "-o", "m.npy")
    assert invoke("mask", "a.tif", "--box", BOX, "--all-frames").code == 0
    assert names("a.masks") == ["000001.png", "000002.png"]
    assert repair("a.tif", "--mask", "a.masks")["missing_fraction"] == 2 * 48 / (48 * 64 + 40 * 50)


@pytest.mark.parametrize("name", ["m.jpg", "a.mkv"])
def test_an_unfit_place_for_the_masks_is_refused(clip, name):
    assert name in refusal("mask", clip, "--box", BOX, "--all-frames", "-o", name, "--overwrite")


def test_repeated_masks_colours_and_times_add_up():
    pixels, second = scene(), np.roll(hole_mask(), 20, axis=0)
    pixels[hole_mask()], pixels[second] = (255, 0, 255), (0, 255, 0)
    photo, both = save("a.png", pixels), (hole_mask() | second).mean()
    report = repair(photo, "--mask", save("1.png", hole_mask()), "--mask", save("2.png", second))
    assert (report["missing_fraction"], report["settings"]["mask"]) == (both, ["1.png", "2.png"])
    assert repair(photo, "--mask-color", "magenta", "--mask-color", "00ff00")["missing_fraction"] == both
    clip = write_video(Path("b.mkv"), with_logo(pan(8)), "ffv1", "bgr0")
    output = repair(clip, "--box", BOX, "--time", "0-0.08", "--time", "0.2-0.28")["output"]
    assert np.flatnonzero((rgb(output) != rgb(clip)).any(axis=(1, 2, 3))).tolist() == [0, 1, 5, 6]
