"""``--find logo``."""

from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import inpaint
from inpaint.core.metrics import psnr
from inpaint.finders import ocr
from tests.support.clips import read, repair, write_frames, write_video
from tests.support.overlays import SHAPE, assert_found, during, lettering, overlay, scenery
from tests.support.pictures import invoke, load, refusal

LEFT, RIGHT = lettering("TV5", (36, 24)), lettering("TV5", (186, 24))


def branded(opacity=1.0, count=24):
    clean = scenery(count)
    frames = clean.copy()
    return clean, frames, overlay(frames, RIGHT, opacity)


@settings(max_examples=5)
@given(st.integers(0, 99), st.integers(32, 190), st.sampled_from([24, 104]), st.floats(0.5, 1))
def test_a_logo_is_found_wherever_it_is(seed, x, y, opacity):
    frames = scenery(24, seed=seed)
    covered = overlay(frames, lettering("TV5", (x, y)), opacity)
    assert_found(inpaint.find_video(frames, "logo"), covered)


def test_a_logo_that_changes_corner_is_reported_with_its_boxes_and_times():
    frames = scenery(64)
    covered = overlay(frames, LEFT, during(0, 30, 64)) | overlay(frames, RIGHT, during(35, 64, 64))
    write_video(Path("tv.mp4"), frames)
    run = invoke(
        "mask", "tv.mp4", "--find", "logo", "--all-frames", "-o", "masks.npy", "--preview", "see.mp4"
    )
    assert_found(np.load("masks.npy"), covered)
    assert len(read(Path("see.mp4"))) == 64
    assert "16,16,40,18@0-1.2;" in run.stdout + run.stderr
    assert "166,16,40,18@1.4-2.56" in run.stdout + run.stderr


def test_the_changing_digits_of_a_time_stamp_go_too():
    frames = scenery()
    stamps = (lettering(f"2019-07-04 18:3{digit}", (84, 108), 15, outline="black") for digit in "1748")
    covered = sum(overlay(frames, stamp, during(10 * n, 10 * n + 10)) for n, stamp in enumerate(stamps))
    assert_found(inpaint.find_video(frames, "logo"), covered > 0)


def test_letterbox_bars_and_a_sign_that_passes_are_no_logos():
    frames = scenery()
    for index, frame in enumerate(frames):
        overlay(frame[None], lettering("HOTEL", (200 - 4 * index, 40)))
    frames[:, :16] = frames[:, -16:] = 0
    assert not inpaint.find_video(frames, "logo").any()


def test_a_still_scene_is_left_alone_with_advice():
    frames = scenery(step=0)
    overlay(frames, RIGHT)
    write_video(Path("still.mp4"), frames)
    report = repair(Path("still.mp4"), "out.mp4", find="logo")
    assert Path("out.mp4").read_bytes() == Path("still.mp4").read_bytes()
    assert report.found == []
    assert any("--within or --box" in warning for warning in report.warnings)


def test_before_a_still_camera_a_time_stamp_is_found_where_the_user_says():
    frames = scenery(10, step=0)
    covered = overlay(frames, lettering("2019-07-04 18:32", (84, 108), 15, outline="black"))
    assert_found(inpaint.find_video(frames, "logo", within=(0, 90, 180, 38)), covered)
    assert not inpaint.find_video(frames, "logo", within=(0, 0, 180, 38)).any()


@pytest.mark.skipif(not ocr.is_installed(), reason="RapidOCR has no wheels for this Python")
@pytest.mark.parametrize(("text", "is_stamp"), [("2019-07-04", True), ("HOTEL", False)])
def test_before_a_still_camera_a_date_goes_unaided_and_a_word_gets_a_doubt(text, is_stamp):
    frames = scenery(10, step=0)
    covered = overlay(frames, lettering(text, (48, 114), 15, outline="black"))
    report = repair(write_frames(Path("frames"), frames), "out", find="logo", quality="fast")
    changed = (read(Path("out")) != frames).any(axis=3)
    assert changed[covered].mean() > 0.97 if is_stamp else not changed.any()
    assert any("may be a logo" in each["reason"] for each in report.doubts) != is_stamp


def test_a_mark_that_hops_is_found_where_the_scene_is_too_still_to_learn_it():
    frames = np.concatenate([scenery(32), scenery(32, step=0, seed=1)])
    covered = overlay(frames, LEFT, 0.7 * during(0, 32, 64))
    covered |= overlay(frames, lettering("TV5", (170, 80)), 0.7 * during(32, 64, 64))
    assert_found(inpaint.find_video(frames, "logo"), covered)


def test_subtitles_are_no_logos():
    frames = scenery()
    overlay(frames, lettering("We never told them", (112, 110), 16, outline="black"), during(4, 34))
    assert not inpaint.find_video(frames, "logo").any()


def test_an_opaque_logo_is_filled_and_nothing_else_changes():
    clean, frames, covered = branded(count=12)
    report = repair(write_frames(Path("frames"), frames), "out", find="logo", quality="fast")
    ((found,),) = (each["appearances"] for each in report.found)
    x, y, width, height = found["box"]
    after = read(Path("out"))
    assert (found["opacity"], found["frames"]) == (1, [0, 12])
    assert psnr(after, clean, 255, covered) > 28
    after[:, y : y + height, x : x + width] = frames[:, y : y + height, x : x + width]
    assert (after == frames).all()


@pytest.mark.parametrize("dtype", [np.uint8, np.uint16])
def test_a_translucent_logo_is_unblended_and_not_filled(dtype):
    clean, frames, covered = branded(0.5)
    unit = 1 if dtype is np.uint8 else 16  # as from a 12-bit grey camera
    clean, frames = (each if unit == 1 else each[..., 1].astype(dtype) * unit for each in (clean, frames))
    report = repair(write_frames(Path("frames"), frames), "out", find="logo")
    assert report.missing_fraction < 0.1 * covered.mean()
    assert report.found[0]["appearances"][0]["opacity"] == pytest.approx(0.5, abs=0.12)
    after = read(Path("out")).reshape(clean.shape)
    assert psnr(after, clean, 255 * unit, covered) > psnr(frames, clean, 255 * unit, covered) + 12


def test_unblending_keeps_to_within_and_to_time():
    _, frames, _ = branded(0.5)
    repair(write_frames(Path("frames"), frames), "out", find="logo", within=(150, 0, 40, 50), time="0.4-")
    changed = (read(Path("out")) != frames).any(axis=3)
    assert changed[10:].any(axis=(1, 2)).all()
    assert not changed[:10].any()
    assert not changed[:, :, 190:].any()


def test_what_the_user_masks_is_filled_and_never_unblended():
    _, frames, _ = branded(0.5, count=12)
    folder, options = write_frames(Path("frames"), frames), {"box": (160, 8, 54, 32), "quality": "fast"}
    assert repair(folder, "both", find="logo", **options).found[0]["appearances"][0]["opacity"] < 1
    repair(folder, "box", **options)
    assert (read(Path("both")) == read(Path("box"))).all()


@pytest.mark.slow
def test_unblending_beats_the_fill_on_real_footage(data):
    folder = data / "overlays" / "bag"
    repair(folder / "translucent.mp4", "out.mkv", find="logo", lossless=True)
    clean = read(folder / "clean.mp4")
    covered = np.broadcast_to(load(folder / "logo.png", "L") > 127, clean.shape[:3])
    assert psnr(read(Path("out.mkv")), clean, 255, covered) > 37.1


def test_a_single_picture_is_refused_with_the_reason(photo):
    assert "staying in place while the picture changes" in refusal("run", photo, "--find", "logo")


def test_a_clip_with_no_mask_is_told_of_the_finders():
    write_video(Path("tv.mp4"), scenery(2))
    message = refusal("run", "tv.mp4")
    assert all(option in message for option in ("--find logo", "--find subtitles", "--track"))


@pytest.mark.parametrize("shape", [(2, 1, 1), (3, 31, 400), (3, 32, 32, 4), (9, 33, 700, 2)])
def test_tiny_clips_hold_no_overlay(shape):
    frames = np.random.default_rng(0).random(shape, np.float32)
    assert not inpaint.find_video(frames, ["logo", "subtitles"]).any()


def test_a_clear_panel_goes_with_its_lettering():
    frames, panel = scenery(60, step=5), np.zeros((*SHAPE, 4), np.uint8)
    frames[:] = np.clip(3.0 * frames - 2 * frames.mean(), 0, 255)  # so busy that the panel's edges are lost
    panel[8:34, 136:210, 3] = 50
    covered = overlay(frames, panel)
    overlay(frames, lettering("RIO 2-1", (173, 21), 16))
    assert_found(inpaint.find_video(frames, "logo"), covered, area=1.6)
