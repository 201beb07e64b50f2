"""Clicking on objects, with the real model."""

from contextlib import closing
from pathlib import Path

import numpy as np
import pytest

from inpaint.edit.server import open_session
from tests.edit.test_sessions import act, shown, tinted
from tests.find.select.test_model import pair
from tests.support.clips import write_frames
from tests.support.pictures import load, save

pytestmark = pytest.mark.objects


def test_a_click_marks_an_object_and_others_add_and_take_away_parts():
    (picture,), (red,), (blue,) = pair([79])
    with closing(open_session(save("a.png", picture), None)) as session:
        for point, part, has_blue in (
            ((79, 45), None, False),
            ((100, 45), "more", True),
            (None, None, False),
            ((100, 45), "less", False),
        ):
            state = act(session, "point", points=[point], part=part) if point else act(session, "undo")
            marked = tinted(session, "result")
            assert len(state["marks"]) == 1 and marked[red].mean() > 0.9
            assert (marked[blue].mean() > 0.7) == has_blue
        act(session, "save")
        assert np.array_equal(load("a.inpainted.png"), shown(session))


def test_a_track_is_corrected_on_one_frame_and_then_onwards():
    frames, red, blue = pair(range(20, 60, 8))
    with closing(open_session(write_frames(Path("in"), frames), "out")) as session:
        assert act(session, "point", points=[[28, 45]], frame=1)["clip"]["can_follow"]
        assert [each["frames"] for each in act(session, "follow")["marks"]] == [[0, 5]]
        state = act(session, "point", points=[[100, 45]], frame=3, part="more")
        assert [each["frames"] for each in state["marks"]] == [[0, 3], [3, 4], [4, 5]]
        assert [each["frames"] for each in act(session, "follow")["marks"]] == [[0, 3], [3, 5]]
        assert (
            tinted(session, "result", 2)[red[2]].mean() > 0.9
            and tinted(session, "result", 4)[blue[4]].mean() > 0.9
        )
