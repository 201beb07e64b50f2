"""Tracking in every kind of clip, and reading one backwards."""

import json
from dataclasses import replace

import cv2
import numpy as np
import pytest
import tifffile

from inpaint import fill_file
from inpaint.core.progress import ignore
from inpaint.finders.footage import Footage
from inpaint.finders.track import reel
from inpaint.media.clip import open_clip
from tests.find.track.scenes import assert_covers, box_of, scene, tracked, with_figure
from tests.support.clips import error, read, write_animation, write_frames, write_video
from tests.support.pictures import invoke


@pytest.fixture
def walk():
    return with_figure(scene(6), range(40, 88, 8))


def test_going_backwards_gives_every_frame_across_blocks(tmp_path, monkeypatch):
    monkeypatch.setattr(reel, "SETTINGS", replace(reel.SETTINGS, first_block=2, largest_block=4))
    frames = reel.Reel(
        Footage.of(open_clip([write_frames(tmp_path / "in", scene(14, pan=5))], 10**8)), 2, ignore
    )
    onward, backward = list(frames.onward(0)), list(frames.backward(13))
    assert onward[0].shape == (48, 80)
    assert max(error(a.pixels, b.pixels) for a, b in zip(onward[12::-1], backward, strict=True)) < 1


def test_a_large_frame_is_masked_at_its_own_size(walk, tmp_path):
    frames, truth = (
        np.stack([cv2.resize(each.view(np.uint8), (1282, 770)) for each in clip]) for clip in walk
    )
    missing, *_ = tracked(write_video(tmp_path / "large.mkv", frames, "mpeg4"), box_of(truth[0] > 0))
    assert_covers(missing, truth > 0)


@pytest.mark.parametrize("dtype", ["uint16", "float32"])
def test_a_stack_of_measurements_is_followed(walk, dtype, tmp_path):
    frames, truth = walk
    tifffile.imwrite("in.tif", frames[..., 0].astype(dtype) * 9 + 500, photometric="minisblack")
    fill_file("in.tif", "out.tif", track=box_of(truth[0]), quality="fast")
    assert_covers(tifffile.imread("in.tif") != tifffile.imread("out.tif"), truth)


@pytest.mark.parametrize("shape", [(6, 8), (4, 300), (96, 160)])
def test_blank_and_tiny_frames_keep_the_box(shape, tmp_path):
    missing, _, warnings = tracked(
        write_frames(tmp_path / "in", np.zeros((3, *shape, 3), np.uint8)), (0, 0, 1, 1)
    )
    assert missing[:, 0, 0].all()
    assert warnings == []


def test_the_written_masks_give_the_same_repair(walk, tmp_path):
    frames, truth = walk
    write_frames(tmp_path / "in", frames)
    box = ",".join(map(str, box_of(truth[0])))
    assert invoke("mask", "in", "--frames", "--track", box, "--all-frames", "-o", "m.npy").code == 0
    assert_covers(np.load("m.npy"), truth)
    fill_file("in", "a", frames=True, track=box, quality="fast")
    fill_file("in", "b", frames=True, mask="m.npy", quality="fast")
    assert np.array_equal(read(tmp_path / "a"), read(tmp_path / "b"))


def test_a_batch_follows_the_box_in_each_clip_and_refuses_its_pictures(walk, photo, tmp_path):
    frames, truth = walk
    write_video("a.mp4", frames)
    write_animation("b.gif", frames, duration=40)
    box = ",".join(map(str, box_of(truth[0])))
    assert invoke("run", "a.mp4", "b.gif", photo, "--track", box, "-o", "out", "--quality", "fast").code == 1
    for name in ("a.mp4", "b.gif"):
        assert json.loads((tmp_path / f"out/{name}.json").read_text())["found"][0]["count"] == 1
        assert error(read(tmp_path / "out" / name)[truth][:, :3], scene(6)[truth]) < 10
    assert not (tmp_path / "out/photo.png").exists()
