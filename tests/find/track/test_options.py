"""``--track`` and ``--track-at``, from the command and from Python."""

import json

import numpy as np
import pytest

from inpaint import InputError, fill_file
from tests.find.track.scenes import box_of, scene, with_figure
from tests.support.clips import before_any_filling, error, read, write_frames, write_video


@pytest.fixture
def walk(tmp_path):
    frames, truth = with_figure(scene(12), range(30, 126, 8))
    return write_frames(tmp_path / "walk", frames), frames, truth


def test_the_object_is_removed_and_the_settings_repeat_the_run(walk, tmp_path):
    folder, frames, truth = walk
    stages = []
    given = {"frames": True, "track": box_of(truth[5]), "track_at": 0.2, "quality": "fast"}
    report = fill_file(folder, "out", callback=stages.append, **given)
    result = read(tmp_path / "out")
    assert error(result[truth], scene(12)[truth]) < 4 < 40 < error(frames[truth], scene(12)[truth])
    assert np.array_equal(result[:, :8], frames[:, :8])
    appearance = {
        "box": list(box_of(truth[5])),
        "time": [0, 0.48],
        "frames": [0, 12],
        "ends": ["clip"] * 2,
        "removed": True,
    }
    assert report["found"] == [{"kind": "object", "count": 1, "appearances": [appearance]}]
    assert report["warnings"] == []
    assert [(each.done, each.total) for each in stages if each.kind.name == "TRACKING"][-1] == (12, 12)
    fill_file(folder, "again", **json.loads(json.dumps(report["settings"])))
    assert np.array_equal(read(tmp_path / "again"), result)


def test_a_picture_is_refused(photo):
    with pytest.raises(InputError, match=r"through a clip, which photo\.png is not\. Use --box"):
        fill_file(photo, track="20,16,14,10")


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"track": "1,2,3"}, "--track is '1,2,3'. Give X,Y,W,H"),
        ({"track": "900,0,9,9"}, "--track 900,0,9,9 lies outside"),
        ({"track": "0,0,100%,100%"}, "holds all of"),
        ({"track": "9,9,9,9", "track_at": "soon"}, "--track-at is 'soon'"),
        ({"track": "9,9,9,9", "track_at": -1}, "--track-at is '-1'"),
        ({"track": "9,9,9,9", "track_at": "1:00"}, "after the end of clip.mp4, which lasts 0.12 seconds"),
        ({"box": "9,9,9,9", "track_at": 0}, "--track-at has no effect without --track"),
        ({"track": "9,9,9,9", "pages": True}, "--pages and --track exclude each other"),
    ],
)
def test_bad_options_are_refused_before_any_work(given, message, tmp_path):
    with pytest.raises(InputError, match=message):
        fill_file(write_video("clip.mp4", scene(3)), callback=before_any_filling, **given)
    assert [path.name for path in tmp_path.iterdir()] == ["clip.mp4"]
