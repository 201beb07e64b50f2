"""Which mask belongs to which file, and which names are one file."""

from pathlib import Path

import numpy as np
import pytest

from inpaint.batch import clashes
from tests.support.clips import pan, write_video
from tests.support.pictures import BOX, hole_mask, invoke, load, names, painted, refusal, save, scene


@pytest.mark.parametrize("folder", ["masks", "in"])
@pytest.mark.parametrize("name", ["a_mask", "a-mask", "a_mask001", "mask_a", "a MASK", "a.jpg_mask"])
def test_a_mask_is_found_by_its_usual_names(folder, name):
    save("in/a.jpg", painted(scene()))
    save(f"{folder}/{name}.png", hole_mask())
    run = invoke("run", "in", "--mask", folder, "-o", "out", "--no-report")
    assert run.code == 0 and names("out") == ["a.jpg"]
    assert np.ptp(load("out/a.jpg")[19, 24]) < 150


def test_two_masks_for_one_file_are_not_guessed_between():
    save("in/a.png", scene())
    for name in ("a_mask001", "a_mask002"):
        save(f"masks/{name}.png", hole_mask())
    run = invoke("run", "in", "--mask", "masks", "-o", "out")
    assert run.code == 1 and "Both a_mask001.png and a_mask002.png" in run.stderr


@pytest.fixture
def camera_card(monkeypatch):
    """A test cannot mount a disk, so it gives the answer that the trial gets on exFAT."""
    monkeypatch.setattr(clashes, "_ignores_case", lambda folder: True)


def test_an_input_is_not_replaced_under_another_spelling(camera_card):
    source = save("card/IMG_1.JPG", scene())
    assert "is an input" in refusal("run", source, "--box", BOX, "-o", "card/img_1.jpg", "--overwrite")


def test_outputs_that_differ_in_case_collide_only_where_the_disk_ignores_it(request):
    sources = [save("one/A.png", scene()), save("two/a.png", scene())]
    line = ["run", *sources, "--box", BOX, "-o", "out", "--overwrite", "--no-report"]
    if not sources[0].with_name("a.png").exists():
        assert invoke(*line).code == 0 and names("out") == ["A.png", "a.png"]
    request.getfixturevalue("camera_card")
    assert "Both the output of one/A.png and" in refusal(*line)


def test_a_video_is_known_by_its_content_and_sound_by_its_suffix():
    Path("in").mkdir()
    clip = write_video(Path("a.mp4"), pan(4)).read_bytes()
    for name in ("camera.rec", "song.M4A"):
        Path("in", name).write_bytes(clip)
    assert invoke("run", "in", "--box", "20,16,14,10", "-o", "out", "--no-report").code == 0
    assert [path.name for path in Path("out").iterdir()] == ["camera.rec"]
