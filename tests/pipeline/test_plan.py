"""Marks with their own times, what is kept, and plans that are saved, edited and run."""

import json
import re
import shutil
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
import tifffile
from hypothesis import given
from hypothesis import strategies as st

import inpaint
from inpaint.core.spellings import parse_time
from inpaint.media.clip.arrays import PlannedClip
from inpaint.media.clip.source import Timeline
from inpaint.plan.times import frames_of, times_of
from tests.find.track import scenes
from tests.support import overlays
from tests.support.clips import error, pan, rgb, write_video
from tests.support.pictures import (
    BOX,
    HOLE,
    hole_mask,
    invoke,
    load,
    names,
    noise,
    painted,
    refusal,
    repair,
    save,
    scene,
)


def video(frames, name="a.mkv"):
    return write_video(Path(name), frames, "ffv1", "bgr0")


def masks(source, *options):
    result = invoke("mask", source, *options, "--all-frames", "-o", "m.npy", "--overwrite")
    assert result.code == 0, result.stderr
    return np.load("m.npy")


def frames_with(missing):
    return np.flatnonzero(missing.any(axis=(1, 2))).tolist()


def edited(change, path=Path("p.json")):
    change(plan := json.loads(path.read_bytes()))
    path.write_text(json.dumps(plan))
    return path


def test_each_box_has_its_own_time_and_time_limits_them_all():
    clip, boxes = video(pan(10)), ["--box", "2,2,4,4@0.08-0.2", "--box", "30,30,4,4@0.28-"]
    missing = masks(clip, *boxes)
    assert frames_with(missing[:, :10]) == [2, 3, 4] and frames_with(missing[:, 10:]) == [7, 8, 9]
    assert frames_with(masks(clip, *boxes, "--time", "0.16-0.32")) == [4, 7]
    report = repair(clip, *boxes)
    again = inpaint.fill_file(clip, "again.mkv", **report["settings"])
    assert np.array_equal(rgb(again["output"]), rgb(report["output"]))


@pytest.mark.parametrize(
    ("option", "said"),
    [
        ("--box=2,2,4,4@", "START-END"),
        ("--box=2,2,4,4@9-10", "holds no frame"),
        ("--track=2,2,9,9@1-2", "2.5"),
    ],
)
def test_a_wrong_time_is_refused(option, said):
    assert said in refusal("run", video(pan(4)), option)


def test_a_picture_has_no_time(photo):
    assert "is no clip" in refusal("run", photo, "--box", f"{BOX}@0-1")


def test_what_is_kept_never_changes(photo):
    result = load(repair(photo, "--box", BOX, "--dilate", 3, "--keep", "0,0,24,100%")["output"])
    assert np.flatnonzero((result != load(photo)).any(axis=(0, 2))).min() == 24
    missing = masks(video(pan(6)), "--sample-ratio", 0.5, "--keep", "0,0,10,10@0.08-0.16")
    assert frames_with(missing[:, :10, :10]) == [0, 1, 4, 5]


@pytest.mark.parametrize("name", ["a.tif", "a.npy"])
def test_only_the_inner_holes_or_only_the_border(name):
    heights = np.full((48, 64), np.nan, np.float32)
    heights[8:-8, 8:-8] = 200.0 + scene()[8:-8, 8:-8, 0]
    heights[10:14, 20:28] = np.nan  # two pixels from the sea, and joined to it once it has grown
    (np.save if name == "a.npy" else tifffile.imwrite)(name, heights)
    read = np.load if name == "a.npy" else tifffile.imread
    inner = read(repair(name, "--holes", "inner", "--dilate", 1)["output"])
    assert (inner[8:-8, 8:-8] > 150).all() and np.isnan(inner[:7]).all()
    border = read(repair(name, "--holes", "border")["output"])
    assert np.isnan(border).sum() == 32 and np.isnan(border[10:14, 20:28]).all()


def test_a_plan_runs_to_the_same_pixels_with_no_search(monkeypatch):
    overlays.overlay(frames := overlays.scenery(), overlays.lettering("TV 5", (180, 24), 26), 0.5)
    clip = video(frames)
    options = [
        "--find",
        "logo",
        "--box",
        "4,90,9,9@0.2-0.6",
        "--keep",
        "200,0,24,60",
        "--dilate",
        1,
        "--time",
        "0-1.2",
    ]
    direct = repair(clip, *options, "--save-plan", "p.json")
    assert direct["unblended_fraction"] > 0 and "unblend" in direct["method"]
    assert np.array_equal(rgb(direct["output"])[:, :60, 200:], frames[:, :60, 200:])
    monkeypatch.setattr("inpaint.finders.table.find_all", None)
    Path("p.json").write_text(Path("p.json").read_text(), "utf-8-sig", newline="\r\n")
    planned = repair(shutil.copy(clip, "renamed.mkv"), "--plan", "p.json")
    assert (
        np.array_equal(rgb(planned["output"]), rgb(direct["output"])) and planned["found"] == direct["found"]
    )

    edited(lambda plan: next(each for each in plan["marks"] if each["kind"] == "logo").update(use=False))
    assert not masks(clip, "--plan", "p.json")[:, :60].any()


def test_every_kind_of_the_users_marks_is_in_the_plan():
    pixels = np.dstack([painted(scene()), np.full((48, 64), 255, np.uint8)])
    pixels[40:43, 3:6, 3] = 0
    photo, drawn = save("a.png", pixels), save("drawn.png", np.roll(hole_mask(), 25, axis=1))
    options = ["--mask-color", "magenta", "--mask-alpha", "--mask", drawn, "--box", "1,1,3,3", "--dilate", 1]
    direct = load(repair(photo, *options, "--save-plan", "p.json")["output"])
    drawn.unlink()
    assert np.array_equal(load(repair(photo, "--plan", "p.json")["output"]), direct)
    assert (
        masks(photo, "--plan", "p.json", "--box", "60,0,2,2").sum()
        == masks(photo, "--plan", "p.json").sum() + 4
    )


def test_an_edited_box_crops_its_mask_and_what_is_added_goes_whole(photo):
    drawn = hole_mask() & (np.indices((48, 64)).sum(axis=0) % 2 == 0)
    masks(photo, "--mask", save("drawn.png", drawn), "--save-plan", "p.json")
    edited(lambda plan: plan["marks"][0].update(box=[24, 16, 10, 6]))
    drawn[:, :24], drawn[16:22, 28:34] = False, True
    assert np.array_equal(masks(photo, "--plan", "p.json"), drawn)
    assert invoke("mask", photo, "--plan", "p.json", "--save-plan", "p.json", "--overwrite").code == 0
    assert np.array_equal(masks(photo, "--plan", "p.json"), drawn)


def test_a_plan_written_by_hand_needs_no_other_file():
    marks = [
        {"kind": "logo", "box": [4, 2, 13, 5], "time": [0.0, 0.08], "use": True},
        {
            "kind": "subtitles",
            "box": "9,20,30,3",
            "time": ["0:00.1", None],
            "use": False,
            "doubt": "A slide?",
        },
    ]
    Path("p.json").write_text(json.dumps({"plan_version": 1, "marks": marks}), "utf-16")
    report = repair(video(pan(5)), "--plan", "p.json")
    assert report["missing_fraction"] == pytest.approx(2 * 65 / (5 * 48 * 64))
    doubt = {
        "reason": "A slide?",
        "box": [9, 20, 30, 3],
        "time": [0.12, 0.2],
        "frames": [3, 5],
        "removed": False,
    }
    assert doubt in report["doubts"]


@pytest.mark.parametrize(
    ("change", "said"),
    [
        ({"use": "false"}, "true or false"),
        ({"uses": False}, 'Did you mean "use"'),
        ({"kind": "lgo"}, "Use box"),
        ({"box": [1, 2, 3]}, "X,Y,W,H"),
        ({"box": [500, 2, 3, 3]}, "outside"),
        ({"box": None}, "missing"),
        ({"time": [0.1, 0.05]}, "a later end"),
        ({"time": [7, 8]}, "holds no frame"),
        ({"time": [0, "soon"]}, "Write seconds"),
        ({"dilate": -1}, "negative"),
        ({"within": [1, 2, 3, 4]}, "a list of boxes"),
        ({"start": [1]}, '"start" is'),
        ({"box": "1,2,3,4@0-1", "time": [0, 1]}, "Delete one"),
        ({"page": 2}, "no page"),
        ({"mask": "abc"}, "cannot be read"),
    ],
)
def test_a_wrong_entry_is_named(change, said):
    clip = video(pan(4))
    masks(clip, "--box", BOX, "--box", "1,1,2,2", "--save-plan", "p.json")
    message = refusal("run", clip, "--plan", edited(lambda plan: plan["marks"][1].update(change)))
    assert "p.json, entry 2" in message and said in message


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ('{"plan_version": 1, "marks": [\n{"kind": "box"} {}]}', "line 2"),
        ('{"plan_version": 2, "marks": []}', "Upgrade"),
        ('{"schema_version": 1}', "not a plan"),
        ('{"plan_version": 1, "marks": [{"kind": "box", "use": true, "use": false}]}', "twice"),
        ('{"plan_version": 1, "marks": [7]}', "entry 1"),
    ],
)
def test_a_wrong_file_is_refused(photo, text, said):
    Path("p.json").write_text(text)
    assert said in refusal("run", photo, "--plan", "p.json")


def test_a_plan_for_other_material_or_with_damaged_masks_is_refused(photo):
    masks(photo, "--mask-color", "magenta", "--save-plan", "p.json")
    assert "that is 64×48" in refusal("run", save("small.png", scene(40, 50)), "--plan", "p.json")
    assert "shows something else" in refusal("run", save("clean.png", scene()), "--plan", "p.json")
    assert masks("clean.png", "--plan", edited(lambda plan: plan.pop("input")))[HOLE].all()
    Path("p.masks.zip").write_bytes(Path("p.masks.zip").read_bytes()[:200])
    assert "damaged" in refusal("run", photo, "--plan", "p.json")


def test_a_plan_replaces_nothing_unasked_and_a_failed_run_leaves_none(photo):
    Path("p.json").write_text("mine")
    assert "exists" in refusal("run", photo, "--box", BOX, "--save-plan", "p.json")
    assert "input" in refusal("run", photo, "--box", BOX, "--save-plan", photo, "--overwrite")
    assert "covers all" in refusal("run", photo, "--box", "0,0,64,48", "--save-plan", "q.json")


def test_each_file_of_a_batch_has_its_own_plan():
    for name, shift in (("a", 0), ("b", 9)):
        save(f"in/{name}.png", np.roll(painted(scene()), shift, axis=1))
    assert invoke("run", "in", "--mask-color", "magenta", "--save-plan", "plans", "-o", "one").code == 0
    assert "b.png.plan.json" in names("plans")
    assert invoke("run", "in", "--plan", "plans", "-o", "two").code == 0
    assert all(np.array_equal(load(f"one/{name}.png"), load(f"two/{name}.png")) for name in "ab")


def test_the_stored_plan_of_version_1_opens():
    folder = Path(__file__).parents[1] / "released" / "plan-1"
    report = repair(folder / "clip.mkv", "--plan", folder / "plan.json", "-o", "out.mkv", "--lossless")
    changed = (rgb("out.mkv") != rgb(folder / "clip.mkv")).any(axis=3)
    expected = np.load(folder / "masks.npz")["arr_0"]
    assert np.array_equal(masks(folder / "clip.mkv", "--plan", folder / "plan.json"), expected)
    assert not (changed & ~expected).any()
    logo, clean = np.s_[:25, 13:37, 151:200], overlays.scenery(30)
    assert error(rgb("out.mkv")[logo], clean[logo]) < error(rgb(folder / "clip.mkv")[logo], clean[logo]) / 2
    assert [each["kind"] for each in report["found"]] == ["logo"] and report["unblended_fraction"] > 0


@given(
    st.lists(st.integers(1, 4000), min_size=2, max_size=20), st.sampled_from([25, 30000, 90000]), st.data()
)
def test_a_printed_time_selects_the_same_frames(steps, ticks, data):
    clip = PlannedClip.of(Path("a"), (4, 4, 1), Timeline(np.cumsum([7, *steps]), Fraction(1, ticks)))
    start = data.draw(st.integers(0, len(steps) - 1))
    frames = range(start, data.draw(st.integers(start + 1, len(steps))))
    assert frames_of(parse_time("{:.9f}-{:.9f}".format(*times_of(frames, clip))), clip, "") == frames


def test_the_summary_says_which_captions_went_in_words_that_can_be_typed_back():
    frames = overlays.scenery()
    for text, shown in (("We never told", slice(2, 17)), ("them anything", slice(22, 38))):
        overlays.overlay(frames[shown], overlays.lettering(text, (112, 108), outline="black"))
    clip = write_video(Path("a.mkv"), frames, "ffv1", "bgr0", rate=Fraction(30000, 1001))
    result = invoke("run", clip, "--find", "subtitles", "--time", "0-0.6")
    first, second = json.loads(Path("a.inpainted.json").read_text())["found"][0]["appearances"]
    assert (first["removed"], second["removed"]) == (True, False) and "left in" in result.stderr
    printed = re.search(r"[\d,]+@[\d.]+-[\d.]+", result.stderr)[0]
    assert frames_with(masks(clip, "--box", printed)) == list(range(2, 17))


def test_tracks_pair_with_their_times_and_are_not_inverted():
    frames, first = scenes.with_figure(scenes.scene(12), range(30, 66, 3))
    frames, second = scenes.with_figure(frames, range(135, 111, -2), color=(40, 60, 220))
    clip = video(frames)
    one, two = (",".join(map(str, scenes.box_of(each))) for each in (first[0], second[10]))
    timed = masks(clip, "--track", one, "--track", f"{two}@0.4")
    scenes.assert_covers(timed, first | second, share=0.9)
    assert np.array_equal(
        masks(clip, "--track", one, "--track-at", 0, "--track", two, "--track-at", 0.4), timed
    )
    assert "only the last" in invoke("mask", clip, "--track", one, "--track-at", 0.4, "--track-at", 0).stderr
    assert masks(clip, "--track", one, "--box", "0,0,100%,90", "--invert-mask")[first].mean() > 0.9


def test_a_smear_is_doubted_and_a_good_fill_is_not():
    photo, box = save("a.png", noise((96, 128, 3))), [40, 30, 40, 36]
    (doubt,) = repair(photo, "--box", "40,30,40,36", "--method", "patch", "--quality", "fast")["doubts"]
    assert doubt["box"] == box and "smear" in doubt["reason"]
    assert repair(save("b.png", scene(96, 128)), "--box", "40,30,40,36")["doubts"] == []


def test_a_lasting_smear_in_a_clip_is_one_doubt():
    clip = video(noise((30, 64, 64, 3)))
    boxes = ["--box", "16,16,32,32@0.2-", "--box", "0,0,2,2"]  # the other's time is not this doubt's
    (doubt,) = repair(clip, *boxes, "--quality", "fast", "--method", "patch")["doubts"]
    assert (doubt["box"], doubt["frames"]) == ([16, 16, 32, 32], [5, 30])


def test_a_printed_place_serves_as_the_box_of_an_entry():
    Path("p.json").write_text('{"plan_version": 1, "marks": [{"kind": "box", "box": "2,2,4,4@0.08-0.2"}]}')
    clip = video(pan(6))
    assert frames_with(masks(clip, "--plan", "p.json")) == [2, 3, 4]
    assert "0.0% of the first frame" in invoke("mask", clip, "--plan", "p.json").stderr


def test_a_run_that_fills_nothing_says_why(photo):
    def warnings(*options):
        return " ".join(repair(photo, *options, "--overwrite")["warnings"])

    assert "also kept" in warnings("--box", BOX, "--keep", BOX)
    assert "--holes border" in warnings("--box", BOX, "--holes", "border", "--save-plan", "p.json")
    assert '"use": false' in warnings("--plan", edited(lambda plan: plan["marks"][0].update(use=False)))
    assert not warnings("--plan", edited(lambda plan: plan["marks"].clear()), "--extend", "2")


def test_a_plan_is_not_saved_under_the_name_of_a_pipe(photo):
    assert "needs a file" in refusal("run", photo, "--box", BOX, "--save-plan", "-")
