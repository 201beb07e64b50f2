"""What is being removed is never copied back from outside its time. What has really gone is borrowed from."""

from pathlib import Path

import numpy as np
import pytest

from inpaint.core.boxes import Box
from inpaint.finders.footage import Footage
from inpaint.plan.marks import Cover, Findings, Mark, MarkKind
from tests.find.track import scenes
from tests.support import overlays
from tests.support.clips import error, pan, rgb, write_video
from tests.support.pictures import invoke, repair

BOX, HOLE, RANGE = "80,48,64,32", np.s_[48:80, 80:144], slice(10, 16)


def repaired(frames, *options):
    report = repair(write_video(Path("a.mkv"), frames, "ffv1", "bgr0"), *options)
    return rgb(report["output"]), report


def with_logo(clean, shown=slice(None), opacity=1.0, text="TV 5"):
    frames = clean.copy()
    overlays.overlay(frames[shown], overlays.lettering(text, (112, 64), 22, "magenta"), opacity)
    return frames


@pytest.mark.parametrize("step", [0, 3])
@pytest.mark.parametrize("options", [["--box", BOX, "--time", "0.4-0.64"], ["--box", f"{BOX}@0.4-0.64"]])
def test_a_logo_that_is_always_there_does_not_come_back(step, options):
    clean = overlays.scenery(24, step)
    results = [repaired(with_logo(clean, text=text), *options)[0][RANGE] for text in ("TV 5", "X")]
    assert np.array_equal(*results)


@pytest.mark.parametrize(
    "options", [["--keep", f"{BOX}@0.64-"], ["--holes", "inner", "--box", "0,50,90,2@0.64-"]]
)
def test_a_logo_does_not_come_back_from_frames_in_which_it_is_left_in(options):
    clean = overlays.scenery(20, 0)
    results = [
        repaired(with_logo(clean, text=text), "--box", BOX, *options)[0][:16] for text in ("TV 5", "X")
    ]
    assert np.array_equal(*results)


def test_a_tracked_figure_does_not_come_back_from_where_it_is_kept():
    frames, truth = scenes.with_figure(scenes.scene(20), range(60, 80))
    track = ["--track", ",".join(map(str, scenes.box_of(truth[0])))]
    kept, timed = (
        repaired(frames, *track, *more)[0] for more in (["--keep", "0,0,100%,100%@0.4-"], ["--time", "-0.4"])
    )
    assert error(kept, timed) < 0.1


@pytest.mark.parametrize("is_kept", [False, True])
def test_a_caption_that_is_spared_is_not_copied_into_the_next(is_kept, monkeypatch):
    clean, marks = overlays.scenery(20, 0), []
    frames = with_logo(with_logo(clean, slice(4, 10)), RANGE, text="X")
    for part, use in ((range(4, 10), is_kept), (range(10, 16), True)):
        cover = Cover.fixed(np.ones((32, 64), bool), Box.of(HOLE), part)  # a finder has seen when it goes
        marks.append(Mark(MarkKind.SUBTITLES, cover.box, part, cover, use))
    monkeypatch.setattr("inpaint.finders.table.find_all", lambda *_: Findings(tuple(marks)))
    result, _ = repaired(frames, "--find", "subtitles", *["--keep", f"{BOX}@0-0.4"] * is_kept)
    assert np.array_equal(result[:10], frames[:10])
    assert error(result[RANGE, *HOLE], clean[RANGE, *HOLE]) < 1


def test_scenery_that_is_slow_to_change_is_not_doubted():
    _, report = repaired(pan(30), "--box", "10,10,16,12@0.4-0.64")
    assert not report["doubts"]


def test_both_ends_of_a_short_time_are_read_in_one_go(monkeypatch):
    starts, views = [], Footage.views
    monkeypatch.setattr(Footage, "views", lambda self, start=0: starts.append(start) or views(self, start))
    clip = write_video(Path("a.mkv"), overlays.scenery(24, 0), "ffv1", "bgr0")
    assert invoke("mask", clip, "--box", f"{BOX}@0.4-0.64").code == 0
    assert starts == [0]


def test_a_time_that_is_a_frame_too_short_is_doubted_and_nothing_comes_back():
    clean = overlays.scenery(30, 0)
    result, report = repaired(with_logo(clean, slice(9, 16)), "--box", f"{BOX}@0.4-0.64")
    assert error(result[RANGE, *HOLE], clean[RANGE, *HOLE]) < 1
    assert [each["frames"] for each in report["doubts"]] == [[9, 10]]


@pytest.mark.parametrize("opacity", [1.0, 0.6])
def test_frames_in_which_it_has_gone_are_borrowed_from(opacity):
    clean = overlays.scenery(24, 0)
    result, report = repaired(with_logo(clean, RANGE, opacity), "--box", f"{BOX}@0.4-0.64")
    assert error(result[RANGE, *HOLE], clean[RANGE, *HOLE]) < 1 and not report["doubts"]


def test_a_far_box_does_not_bring_a_tracked_figure_back():
    frames, truth = scenes.with_figure(scenes.scene(20), range(60, 80))
    options = ["--track", ",".join(map(str, scenes.box_of(truth[0]))), "--time", "0.3-0.5"]
    alone, with_box = (repaired(frames, *options, *more)[0] for more in ([], ["--box", "154,0,4,4"]))
    assert error(with_box[:, :, :130], alone[:, :, :130]) < 0.1
