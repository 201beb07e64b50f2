from pathlib import Path

import cv2
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import inpaint
from benchmarks.dusting import dusted_film
from tests.support.clips import pan, read, write_video
from tests.support.dust import gain
from tests.support.pictures import difference, noise, repair


def film(count=7, step=2, seed=0):
    return pan(count, 96, 128, step, seed)


def dusted(frames):
    return dusted_film(frames, np.random.default_rng(0), specks=4)


def test_dust_goes_from_every_frame_of_a_video():
    clean = film()
    write_video("film.mkv", dusty := dusted(clean), "ffv1", "bgr0")
    report = repair("film.mkv", "--find", "dust", "--lossless", "--quality", "fast")
    assert report["found"][0]["kind"] == "dust"
    assert min(map(gain, dusty, read(Path(report["output"]))[..., :3], clean)) > 7


def test_a_star_stays_and_the_same_dot_in_one_frame_goes():
    sky = film(1)[0] // 6
    sky[30:32, 60:62] = 255
    frames = np.stack([np.roll(sky, index, 1) for index in range(7)])
    frames[3, 70:72, 40:42] = 255
    missing = inpaint.find_video(frames, "dust")
    assert missing[3, 70:72, 40:42].all()
    assert missing.sum() == missing[3, 68:74, 38:44].sum()


def test_a_ball_in_flight_stays():
    frames = film(step=0)
    for index, frame in enumerate(frames):
        cv2.circle(frame, (12 + 16 * index, 20 + 7 * index), 2, (255, 255, 255), -1)
    assert not inpaint.find_video(frames, "dust").any()


def test_dust_is_found_in_frames_that_are_shown_twice():
    clean = film(5)
    dusty = dusted(clean)
    missing = inpaint.find_video(dusty.repeat(2, axis=0), "dust")
    assert missing[(difference(dusty, clean).max(axis=3) > 60).repeat(2, axis=0)].mean() > 0.85


def test_cuts_and_flicker_are_not_dust():
    frames = np.concatenate([film(4), film(1, seed=1), film(4, seed=2)])
    flicker = np.resize([1, 0.85, 0.95], len(frames))[:, None, None, None]
    assert not inpaint.find_video((frames * flicker).astype(np.uint8), "dust").any()


@pytest.mark.parametrize("step", [0, 3], ids=["still", "panning"])
@pytest.mark.parametrize("levels", [45, -45])
def test_a_lasting_scratch_is_found(levels, step):
    frames = film(step=step).astype(int)
    frames[:, :, 50] += levels
    missing = inpaint.find_video(frames.clip(0, 255).astype(np.uint8), "dust")
    assert missing[:, :, 50].mean() > 0.95
    assert missing.sum() == missing[:, :, 48:53].sum()


@pytest.mark.parametrize("step", [1, 4])
def test_a_pole_that_moves_with_the_scene_stays(step):
    scene = pan(1, 96, 180)[0]
    scene[:, 80:82] //= 3
    frames = np.stack([scene[:, step * index :][:, :128] for index in range(9)])
    assert not inpaint.find_video(frames, "dust").any()


@given(st.integers(1, 4), st.integers(1, 40), st.integers(1, 40), st.sampled_from([np.uint8, np.uint16]))
def test_any_clip_gives_a_mask_for_each_frame(count, height, width, dtype):
    assert inpaint.find_video(noise((count, height, width), dtype), "dust").shape == (count, height, width)


def test_the_combing_of_interlaced_video_stays_and_its_dust_goes():
    fields = film(14, step=3)
    for index, field in enumerate(fields):
        field[20:70, 5 + 7 * index :][:, :14] = 240
    frames = fields[::2].copy()
    frames[:, 1::2] = fields[1::2, 1::2]
    assert inpaint.find_video(frames, "dust").mean() < 0.001
    frames[3, 82:85, 60:63] = 255
    assert inpaint.find_video(frames, "dust")[3, 82:85, 60:63].all()
