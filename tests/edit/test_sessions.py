"""What the editor shows is what a run gives."""

import threading
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import inpaint
from inpaint.core.boxes import whole_box
from inpaint.core.errors import InputError
from inpaint.edit.server import open_session
from inpaint.repair import stepwise
from tests.support import clips, dust, overlays
from tests.support.pictures import hole_mask, load, names, save, scene, wait_until


def act(session, action, **arguments):
    session.act(action, arguments)
    return wait_until(lambda: not ((state := session.state(0))["work"] or {}).get("label") and state)


def box(left, top, width, height, **arguments):
    return {"tool": "box", "points": [[left, top], [left + width, top + height]], "width": 1, **arguments}


def shown(session):
    return session.layer("result", 0).still.pixels.copy()


def tinted(session, layer, frame=0):
    return session.layer(layer, frame).tinted(whole_box(session.shape))


@pytest.fixture
def session(photo):
    with closing(open_session(photo, None)) as opened:
        yield opened


POINTS = st.lists(st.tuples(st.floats(-10, 130), st.floats(-10, 100)), min_size=1, max_size=2)
STROKES = st.tuples(st.sampled_from(["brush", "brush", "eraser"]), POINTS, st.sampled_from([3, 30]))


@settings(max_examples=6)
@given(st.lists(STROKES, min_size=2, max_size=4))
def test_any_strokes_show_the_fill_of_their_mask_and_can_be_undone(strokes):
    with closing(open_session(save("a.png", scene(90, 120)), None)) as session:
        for tool, points, width in strokes:
            state = act(session, "draw", tool=tool, points=points, width=width)
        last, missing = shown(session), tinted(session, "mask")
        if not state["has_chosen"]:  # a thin stroke far off is not filled again, and may differ a little
            assert np.abs(last.astype(int) - inpaint.fill(scene(90, 120), missing).data).max() <= 6
        for _ in strokes:
            act(session, "undo")
        assert np.array_equal(shown(session), scene(90, 120))
        for _ in strokes:
            act(session, "redo")
        assert np.array_equal(shown(session), last)


def test_wide_holes_are_exact_and_only_those_within_reach_are_filled_again():
    picture = np.tile(clips.texture(120, 300), (1, 3, 1))
    with closing(open_session(save("a.png", picture), None)) as session:
        for left in (20, 80):
            act(session, "draw", **box(left, 40, 34, 34))
        revision = session.state(0)["revision"]
        act(session, "draw", **box(800, 40, 34, 34))
        assert {each.left for each in session.state(revision)["changed"]} == {800}
        assert np.array_equal(shown(session), inpaint.fill(picture, tinted(session, "mask")).data)


def test_another_try_differs_and_is_what_is_saved():
    with closing(open_session(save("a.png", clips.texture(120, 160)), None)) as session:
        act(session, "draw", **box(60, 40, 40, 40))
        first = shown(session)
        state, second = act(session, "retry"), shown(session)
        assert state["has_chosen"] and not np.array_equal(second, first)
        act(session, "draw", tool="brush", points=[[80, 60]], width=10)  # a touch-up, inside the fill
        touched = (shown(session) != second).any(axis=2)
        assert touched[55:66, 75:86].sum() == touched.sum() > 0
        act(session, "draw", **box(105, 40, 30, 30))
        last = shown(session)
        act(session, "save")
        assert np.array_equal(load("a.inpainted.png"), last)


def test_a_loaded_mask_waits_to_be_corrected(session, photo):
    session.load_mask(save("mask.png", hole_mask()).read_bytes())
    assert act(session, "draw", tool="eraser", points=[[20, 10], [20, 30]], width=4)["can_fill"]
    missing = tinted(session, "result")
    assert 0 < missing.sum() < hole_mask().sum() and np.array_equal(shown(session), load(photo))
    act(session, "fill")
    assert np.array_equal(shown(session), inpaint.fill(load(photo), missing).data)
    with pytest.raises(InputError, match=r"^The mask is 9×8 but photo.png is 64×48.$"):
        session.load_mask(save("small.png", np.ones((8, 9), bool)).read_bytes())


def test_found_dust_waits_too():
    _, picture, hidden = dust.scan()
    with closing(open_session(save("scan.png", picture), None)) as session:
        assert act(session, "find")["can_fill"] and dust.share_found(tinted(session, "result"), hidden) > 0.8


def test_a_long_fill_can_be_cancelled_and_taken_up_again(session, monkeypatch):
    begun, real = threading.Event(), stepwise.fill_part

    def endless(still, missing, only, options, callback):
        while True:
            callback(inpaint.Progress("patch", 1, 4))
            begun.set()

    monkeypatch.setattr(stepwise, "fill_part", endless)
    session.act("draw", box(20, 16, 8, 6))
    assert begun.wait(120) and session.state(0)["work"]["share"] == 0.25
    assert act(session, "cancel")["can_fill"]
    monkeypatch.setattr(stepwise, "fill_part", real)
    assert not act(session, "fill")["can_fill"] and not tinted(session, "result").any()
    assert names() == ["photo.png"]


def test_a_clip_s_finders_tracker_and_brush():
    frames = overlays.scenery()
    covered = overlays.overlay(frames, overlays.lettering("TV 9", (180, 24)), 0.6)
    clips.write_frames(Path("in"), frames)
    with closing(open_session(Path("in"), "out")) as session:
        assert "--frames --find logo" in act(session, "find", kind="logo")["command"]
        assert tinted(session, "result", 30)[covered[30]].mean() > 0.95
        act(session, "preview", frame=30)
        assert (
            clips.error(
                session.layer("result", 30).still.pixels[covered[30]], overlays.scenery()[30][covered[30]]
            )
            < 15
        )
        act(session, "undo")
        assert not tinted(session, "result", 30).any()

        assert (
            "--track 60,50,40,40 --track-at 0.200"
            in act(session, "draw", **box(60, 50, 40, 40, frame=5, tracked=True))["command"]
        )
        assert tinted(session, "result", 5)[70, 80]
        with pytest.raises(InputError, match="go back to frame 6"):
            session.act("draw", box(0, 0, 9, 9, frame=6, tracked=True))
        act(session, "undo")

        state = act(session, "draw", tool="brush", points=[[30, 30]], width=9, frame=0)
        assert "--mask in.mask.png" in state["command"] and not state["is_mask_saved"]
        assert act(session, "save-mask")["is_mask_saved"] and load("in.mask.png")[30, 30]
