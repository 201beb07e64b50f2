"""Lettering in a clip, where ``patch`` refines what ``flow`` is unsure of."""

import cv2
import numpy as np
import pytest

from inpaint import fill, fill_file, fill_video
from inpaint.core.metrics import psnr
from inpaint.methods.stream.strokes import box_of_strokes
from tests.support.clips import error, rgb, texture, write_video

SHAPE = 56, 112


def strokes():
    ink = np.zeros(SHAPE, np.uint8)
    cv2.putText(ink, "08:41:15", (6, 35), cv2.FONT_HERSHEY_SIMPLEX, 0.8, 255)
    return cv2.dilate(ink, np.ones((3, 3), np.uint8)) > 0


def walker(count):
    """Two dark legs cross a still, pale ground."""
    frames = np.stack([texture(*SHAPE) // 4 + 160] * count)
    for index, frame in enumerate(frames):
        for stride in (-1, 1):
            hip = 10 + 5 * index
            cv2.line(frame, (hip, 8), (hip + int(stride * 9 * np.sin(index)), 50), (20, 20, 30), 5)
    return frames


def test_someone_who_passes_behind_lettering_keeps_their_legs():
    clean, missing = walker(14), np.stack([strokes()] * 14)
    result = fill_video(clean, missing)
    alone = np.stack([fill(frame, strokes(), method="patch", quality="fast").data for frame in clean])
    assert result.method == "flow+patch"
    assert psnr(result.data, clean, 255, missing) > psnr(alone, clean, 255, missing) + 0.5
    assert result.data[missing & (clean[..., 0] < 50)].mean() < 80


def test_the_fill_does_not_jump_between_batches():
    frames = np.stack([texture(*SHAPE)] * 30)
    frames[4:16, 10:46, 40:60] = 0  # which leaves `flow` with another picture than it began with
    filled = fill_video(frames, strokes(), quality="fast").data[18:, strokes()]
    assert max(map(error, filled, filled[1:])) < 1


def test_a_background_that_was_seen_stays_exact():
    clean, missing = np.stack([texture(*SHAPE)] * 8), np.stack([strokes()] * 8)
    missing[0] = False
    assert (fill_video(clean * ~missing[..., None], missing).data == clean).all()


def test_neither_the_hole_nor_the_threads_change_the_fill(monkeypatch):
    frames, results = walker(6), []
    for threads, paint in (("1", 0), ("3", 255)):
        monkeypatch.setenv("INPAINT_THREADS", threads)
        frames[:, strokes()] = paint
        results.append(fill_video(frames, strokes()).data)
    assert (results[0] == results[1]).all()


@pytest.mark.parametrize(("side", "step", "is_lettering"), [(8, 0, True), (30, 0, False), (8, 9, False)])
def test_a_wide_hole_and_dust_are_left_to_flow(side, step, is_lettering):
    holes = np.zeros((4, *SHAPE), bool)
    for index, hole in enumerate(holes):
        hole[10 : 10 + side, 10 + step * index :][:, :side] = True
    assert (box_of_strokes(holes, holes[0].size) is not None) == is_lettering


def test_the_gaps_between_coloured_letters_still_count_in_subsampled_video(tmp_path):
    clean = walker(10)
    frames = np.where(strokes()[..., None], np.uint8([255, 220, 0]), clean)
    write_video(tmp_path / "in.mp4", frames)
    np.save(tmp_path / "mask.npy", strokes())
    fill_file(tmp_path / "in.mp4", tmp_path / "out.mkv", mask=tmp_path / "mask.npy", dilate=1, lossless=True)
    filled = rgb(tmp_path / "out.mkv")
    assert error(filled[:, strokes()], clean[:, strokes()]) < 10
    assert filled[strokes() & (clean[..., 0] < 50)].mean() < 80
