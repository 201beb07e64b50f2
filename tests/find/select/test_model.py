"""``--select`` and ``--keep-object``, with the real model."""

import json
from pathlib import Path

import numpy as np
import pytest
from PIL import Image
from skimage import data as samples

from inpaint import InpaintError, fill_file
from inpaint.core.progress import ignore
from inpaint.finders.select import loading
from inpaint.finders.select.picture import PreparedPicture
from inpaint.media.picture import Still
from inpaint.media.subject import Subject
from tests.find.track.scenes import scene, with_figure
from tests.support.clips import error, read, write_frames

pytestmark = pytest.mark.objects


def pair(xs):
    """A red figure at each of ``xs``, and a blue one that stands at 100."""
    frames, red = with_figure(scene(len(xs)), xs)
    frames, blue = with_figure(frames, [100] * len(xs), color=(40, 60, 230))
    return frames, red & ~blue, blue


def test_a_click_removes_one_figure_and_the_settings_repeat_the_run():
    (picture,), (red,), (blue,) = pair([79])
    Image.fromarray(picture).save("in.png")
    report = fill_file("in.png", "out.png", select=(79, 45), keep_object="100,45", dilate=3)
    result = np.array(Image.open("out.png"))
    assert error(result[red], scene(1)[0][red]) < error(picture[red], scene(1)[0][red]) / 3
    assert (result[blue] == picture[blue]).mean() > 0.9
    assert [each["count"] for each in report["found"]] == [1]
    fill_file("in.png", "again.png", **json.loads(json.dumps(report["settings"])))
    assert np.array_equal(Image.open("again.png"), result)


def test_a_click_means_the_whole_person_and_another_takes_a_part_away():
    subject = Subject.of_stills("astronaut", [Still(samples.astronaut()[::2, ::2])])
    prepared, face, suit = PreparedPicture(subject.picture(0)), (112, 58), (85, 150)
    assert prepared.select([suit]).pixels[face[::-1]]
    head = prepared.select([face], [suit]).pixels
    assert head[face[::-1]]
    assert not head[suit[::-1]]


def test_a_clip_is_followed_both_ways_up_to_a_cut_and_its_plan_needs_no_model(tmp_path, monkeypatch):
    frames, red, blue = pair(range(20, 76, 8))
    frames = np.concatenate([frames, 255 - scene(3, seed=4)])
    folder = write_frames(tmp_path / "walk", frames)
    given = {"frames": True, "quality": "fast"}
    report = fill_file(folder, "out", select="44,45@0.12", save_plan="plan.json", **given)
    (found,) = report["found"][0]["appearances"]
    assert (found["frames"], found["ends"]) == ([0, 7], ["clip", "cut"])
    result = read(tmp_path / "out")
    assert error(result[:7][red], scene(7)[red]) < error(frames[:7][red], scene(7)[red]) / 4
    assert np.array_equal(result[:7][blue], frames[:7][blue])
    assert np.array_equal(result[7:], frames[7:])
    monkeypatch.setattr(loading, "is_installed", lambda: False)
    fill_file(folder, "again", plan="plan.json", **given)
    assert np.array_equal(read(tmp_path / "again"), result)


def test_a_damaged_model_is_named(monkeypatch):
    whole = loading._downloaded(ignore)
    for name in ("config.json", "model.safetensors"):
        with (whole / name).open("rb") as file:
            Path(name).write_bytes(file.read(100_000))
    monkeypatch.setenv(loading.FOLDER_VARIABLE, str(Path.cwd()))
    with pytest.raises(InpaintError, match=r"Cannot load the model.*Copy facebook/"):
        loading.load_model(ignore)


def test_with_no_network_only_the_first_use_fails(monkeypatch, tmp_path):
    loading.load_model(ignore)
    monkeypatch.setattr("huggingface_hub.constants.HF_HUB_OFFLINE", True)
    loading.load_model(ignore)
    monkeypatch.setattr("huggingface_hub.constants.HF_HUB_CACHE", str(tmp_path))
    stages = []
    with pytest.raises(InpaintError, match=r"Cannot download.*INPAINT_OBJECT_MODEL"):
        loading.load_model(stages.append)
    assert "156 MB" in stages[0].stage
