"""What the tracker masks, as objects move, hide and go."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.find.track.scenes import (
    HEIGHT,
    WIDTH,
    assert_covers,
    box_of,
    scene,
    tracked,
    with_figure,
    with_pillar,
)
from tests.support.clips import write_video


def follow(tmp_path, frames, box, at=None):
    return tracked(write_video(tmp_path / "clip.mp4", frames), box, at)


def test_it_is_followed_through_a_pan_as_it_grows(tmp_path):
    frames, truth = with_figure(scene(16, pan=3), np.linspace(40, 110, 16), sizes=np.linspace(7, 16, 16))
    missing, (found,), warnings = follow(tmp_path, frames, box_of(truth[0], slack=8))
    assert_covers(missing, truth)
    assert_covers(missing[-1], truth[-1])
    assert (found["ends"], warnings) == (["clip", "clip"], [])


def test_it_stays_masked_while_it_stands_still(tmp_path):
    frames, truth = with_figure(scene(24), np.interp(range(24), [3, 8, 18, 23], [30, 65, 65, 100]))
    missing, *_ = follow(tmp_path, frames, box_of(truth[0]))
    for marks, true in zip(missing, truth, strict=True):
        assert_covers(marks, true, share=0.95, times=4)


def test_a_box_on_the_scenery_is_carried_whole(tmp_path):
    missing, _, warnings = follow(tmp_path, scene(12, pan=4), (100, 30, 30, 24))
    truth = np.zeros_like(missing)
    for index, marks in enumerate(truth):
        marks[30:54, 100 - 4 * index : 130 - 4 * index] = True
    assert_covers(missing, truth, share=0.99, times=2.5)
    assert warnings == []


@pytest.mark.parametrize(
    "xs",
    [np.linspace(20, 142, 24), np.interp(range(24), [0, 9, 15, 23], [20, 80, 80, 25])],
    ids=["through", "back"],
)
def test_it_is_found_again_after_hiding(xs, tmp_path):
    frames, truth = with_pillar(*with_figure(scene(24), xs), 55, 50)
    missing, _, warnings = follow(tmp_path, frames, box_of(truth[0]))
    assert not truth[12].any()
    assert_covers(missing[12:], truth[12:], share=0.95, times=4)
    assert warnings == []


def test_masking_stops_when_it_is_lost(tmp_path):
    frames, truth = with_figure(scene(20), np.linspace(30, 80, 20))
    frames[10:] = with_figure(scene(10), np.linspace(140, 100, 10), color=(40, 60, 230))[0]
    missing, (found,), (warning,) = follow(tmp_path, frames, box_of(truth[0]))
    assert_covers(missing[:10], truth[:10])
    assert not missing[11:].any()
    assert found["ends"] == ["clip", "lost"]
    assert f"was lost at {found['time'][1]} s, and is not masked after that" in warning


def test_it_is_followed_both_ways_to_the_borders(tmp_path):
    frames, truth = with_figure(scene(30), np.linspace(-55, WIDTH + 55, 30))
    missing, (found,), warnings = follow(tmp_path, frames, box_of(truth[15]), at="0.6")
    assert_covers(missing, truth)
    assert not missing[[0, 1, -2, -1]].any()
    assert found["ends"] == ["border", "border"]
    assert "enters the picture at 0." in warnings[0]
    assert "leaves the picture at 1." in warnings[1]


def test_a_cut_ends_it_and_a_flash_does_not(tmp_path):
    scenes = np.concatenate([scene(4, seed=1), scene(10), scene(4, seed=2)[:, ::-1]])
    frames, truth = with_figure(scenes * 2 - 60, np.linspace(30, 110, 18))
    frames[10] = 255
    missing, (found,), warnings = follow(tmp_path, frames, box_of(truth[6]), at="00:00:00:06")
    assert (found["frames"], found["time"], found["ends"]) == ([4, 14], [0.16, 0.56], ["cut", "cut"])
    assert missing.any(axis=(1, 2)).tolist() == [4 <= index < 14 for index in range(18)]
    assert_covers(missing[11:14], truth[11:14])
    assert "the cut at 0.16 s" in warnings[0]
    assert "the cut at 0.56 s" in warnings[1]


def test_each_box_has_its_own_object(tmp_path):
    frames, first = with_figure(scene(10), np.linspace(20, 55, 10))
    frames, second = with_figure(frames, np.linspace(140, 110, 10), color=(230, 220, 60))
    one, *_ = follow(tmp_path, frames, box_of(first[0]))
    both, found, _ = follow(tmp_path, frames, [box_of(first[0]), box_of(second[0])])
    assert not (one & second).any()
    assert np.array_equal(both[..., : WIDTH // 2], one[..., : WIDTH // 2])
    assert_covers(both, first | second)
    assert len(found) == 2


@settings(max_examples=8)
@given(
    st.integers(-20, WIDTH - 1),
    st.integers(-20, HEIGHT - 1),
    st.integers(1, 130),
    st.integers(1, 130),
    st.integers(0, 3),
)
def test_any_box_is_masked_in_its_own_frame(tmp_path, x, y, width, height, at):
    width, height = max(width, 1 - x), max(height, 1 - y)
    frames, _ = with_figure(scene(4, pan=2), range(60, 80, 5))
    missing, (found,), _ = follow(tmp_path, frames, (x, y, width, height), at / 25)
    assert missing[at, max(y, 0) : y + height, max(x, 0) : x + width].all()
    assert found["frames"][0] <= at < found["frames"][1]


@pytest.mark.parametrize(("name", "box"), [("bmx-trees", "363,121,192,257"), ("tennis", "151,53,281,134")])
def test_real_objects_are_covered(data, name, box):
    missing, _, warnings = tracked(data / f"track/{name}.mp4", box)
    assert_covers(missing, np.load(data / f"track/{name}.npz")["missing"], share=0.95)
    assert warnings == []
