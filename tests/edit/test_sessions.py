"""What the editor shows is what a run gives."""

import threading
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import inpaint
from benchmarks.set_cases import spotted
from inpaint.core.boxes import whole_box
from inpaint.core.errors import InputError
from inpaint.edit import words
from inpaint.edit.files import Exists
from inpaint.edit.server import open_session
from inpaint.media import atomic
from inpaint.pipeline import stepwise
from tests.support import clips, dust, overlays
from tests.support.pictures import hole_mask, invoke, load, names, save, scene, wait_until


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


def random_step(random, state):
    start = random.uniform(0, (64, 48))
    points = [start.tolist(), (start + random.normal(0, 6, 2)).tolist()]
    stroke = {"points": points, "width": int(random.choice([3, 9])), "at_once": bool(random.random() < 0.7)}
    kind = random.choice(
        ["brush", "box", "eraser", "mend", "retry", "fill", "undo", "redo", "switch", "cancel"]
    )
    if kind in ("mend", "eraser", "switch") and state["marks"]:
        mark = int(random.integers(len(state["marks"])))
        top, left, bottom, right = state["marks"][mark]["box"]
        middle = {"points": [[(left + right) / 2, (top + bottom) / 2]], "width": 3}
        tool = "brush" if kind == "mend" else "eraser"
        return ("switch", {"mark": mark}) if kind == "switch" else ("draw", stroke | middle | {"tool": tool})
    if kind in ("retry", "fill", "undo", "redo", "cancel"):
        return str(kind), {}
    return "draw", stroke | {"tool": "box" if kind == "box" else "brush"}


@pytest.mark.parametrize(("seed", "mode"), [(0, "RGB"), (1, "RGB"), (2, "P"), (3, "1")])
def test_after_any_steps_the_file_and_the_plan_are_what_the_screen_showed(seed, mode):
    Image.fromarray(clips.texture(48, 64)).convert(mode).save(path := Path("a.png"))

    def read(name):
        return np.asarray(Image.open(name).convert("L" if mode == "1" else "RGB"))

    random, compared = np.random.default_rng(seed), 0
    with closing(open_session(path, None, save_plan=Path("plan.json"))) as session:
        state = act(session, "draw", **box(20, 14, 16, 14))
        for _ in range(6):
            for _ in range(5):  # some come while the last is still being filled
                action, arguments = random_step(random, state)
                session.act(action, arguments)
                state = act(session, "retry") if random.random() < 0.2 else session.state(0)
            if not state["has_marks"]:
                continue
            state = wait_until(lambda: not ((now := session.state(0))["work"] or {}).get("label") and now)
            before, is_complete = shown(session), not state["can_fill"]
            state = act(session, "save")
            assert np.array_equal(read("a.inpainted.png"), before if is_complete else shown(session))
            compared += is_complete
            last = shown(session)
    assert compared and not np.array_equal(last, read(path))
    with closing(open_session(path, None, Path("plan.json"))) as again:
        assert np.array_equal(shown(again), last) and not again.is_unsaved
    assert invoke("run", path, "--plan", "plan.json", "-o", "run.png").code == 0
    assert np.array_equal(read("run.png"), last)


def test_strokes_show_the_fill_of_their_mask_and_can_be_undone(session, photo):
    strokes = [
        ("brush", [[5, 5], [60, 30]], 3),
        ("brush", [[30, 24]], 28),
        ("eraser", [[20, 0], [25, 48]], 4),
    ]
    for tool, points, width in strokes:
        state = act(session, "draw", tool=tool, points=points, width=width)
    last = shown(session)
    assert len(state["marks"]) == 1  # the strokes meet
    # A thin stroke far off is not filled again, and may differ a little.
    assert np.abs(last.astype(int) - inpaint.fill(load(photo), tinted(session, "mask")).data).max() <= 6
    for action, expected in (("undo", load(photo)), ("redo", last)):
        for _ in strokes:
            act(session, action)
        assert np.array_equal(shown(session), expected)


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
        session.act("draw", {"tool": "brush", "points": [[80, 60]], "width": 10})  # a mend, inside the fill
        act(session, "draw", **box(105, 40, 30, 30))  # before that is done
        act(session, "draw", tool="eraser", points=[[60, 40]], width=3)
        last = shown(session)
        touched = (last != second).any(axis=2)[:, :105]
        assert touched[55:66, 75:86].any() and touched[38:43, 58:63].any()
        assert touched[55:66, 75:86].sum() + touched[38:43, 58:63].sum() == touched.sum()
        act(session, "save")
        act(session, "save-plan")
        assert np.array_equal(load("a.inpainted.png"), last)
    for more, is_kept in (([], True), (["--seed", "9"], False), (["--box", "55,50,10,10"], False)):
        assert (
            invoke("run", "a.png", "--plan", "a.png.plan.json", "-o", "b.png", "--overwrite", *more).code == 0
        )
        assert np.array_equal(load("b.png")[45:80, 66:100], last[45:80, 66:100]) == is_kept


def test_a_file_that_another_program_changed_is_not_replaced_unasked(session):
    act(session, "draw", **box(20, 16, 8, 6))
    for _ in range(2):
        act(session, "save")
    Path("photo.inpainted.png").write_text("another's")
    with pytest.raises(Exists, match="Another program"):
        session.act("save", {})
    act(session, "save", replace=True)
    assert np.array_equal(load("photo.inpainted.png"), shown(session))


def test_without_the_objects_extra_a_click_says_what_to_install(session, monkeypatch):
    monkeypatch.setattr("inpaint.finders.select.loading.is_installed", lambda: False)
    text = act(session, "point", points=[[9, 9]])["notice"]["text"]
    assert text.startswith("Objects need") and "pip install" in text and "--" not in text


def test_twelve_bits_in_sixteen_are_not_shown_black():
    with closing(open_session(save("a.png", scene()[..., 0] * np.uint16(16)), None)) as session:
        assert session.levels == (0, 4095)


def test_on_windows_the_command_is_quoted_for_powershell(monkeypatch):
    monkeypatch.setattr(words, "sys", type("Windows", (), {"platform": "win32"}))
    line = words.command_line("Tom&Jerry.mp4", "--plan", "clip(1);$x's\u2019.json")
    assert words.shell_name() == "PowerShell"
    assert line == "inpaint run 'Tom&Jerry.mp4' --plan 'clip(1);$x''s\u2019\u2019.json'"


def test_a_loaded_mask_waits_to_be_corrected(session, photo):
    session.load_mask(save("mask.png", hole_mask()).read_bytes())
    assert act(session, "draw", tool="eraser", points=[[20, 10], [20, 30]], width=4)["can_fill"]
    missing = tinted(session, "result")
    assert 0 < missing.sum() < hole_mask().sum() and np.array_equal(shown(session), load(photo))
    act(session, "fill")
    assert np.array_equal(shown(session), inpaint.fill(load(photo), missing).data)
    with pytest.raises(InputError, match=r"^The mask is 9×8 but photo.png is 64×48.$"):
        session.load_mask(save("small.png", np.ones((8, 9), bool)).read_bytes())


def test_found_dust_waits_too_and_what_is_erased_stays_erased():
    _, picture, hidden = dust.scan()
    with closing(open_session(save("scan.png", picture), None)) as session:
        assert act(session, "find")["can_fill"]
        found = tinted(session, "result")
        assert dust.share_found(found, hidden) > 0.8
        y, x = np.argwhere(found)[0].tolist()
        act(session, "draw", tool="eraser", points=[[x, y]], width=8)
        assert act(session, "find")["notice"]["text"] == "Found nothing new."
        assert not tinted(session, "result")[y, x] and tinted(session, "result").any()


def test_a_click_spares_a_line_of_text():
    pytest.importorskip("rapidocr")
    frames = overlays.scenery(1)
    lines = [
        overlays.overlay(frames, overlays.lettering(text, (112, y), 22), 1.0)[0]
        for text, y in (("Harbour", 30), ("May 1987", 95))
    ]
    with closing(open_session(save("a.png", frames[0]), None)) as session:
        assert len(act(session, "find", kind="text")["marks"]) == 2
        act(session, "pick", points=[[112, 30]])
        act(session, "save")
    changed = (load("a.inpainted.png") != frames[0]).any(axis=2)
    assert not changed[lines[0]].any() and changed[lines[1]].mean() > 0.8


def test_spots_are_taken_off_at_once_and_can_be_spared():
    sky = np.linspace(120, 200, 240)[:, None, None] * [0.6, 0.8, 1] + np.random.default_rng(0).normal(
        0, 1, (240, 360, 1)
    )
    given = spotted(np.rint(sky).astype(np.uint8), blur=1.2, count=5)
    with closing(open_session(save("a.png", given), None, save_plan=Path("plan.json"))) as session:
        top, left, bottom, right = act(session, "find", kind="spots")["marks"][0]["box"]
        y, x = (top + bottom) // 2, (left + right) // 2
        assert (shown(session)[y, x] > given[y, x]).all()
        act(session, "draw", **box(x - 2, y + 3, 6, 6))
        act(session, "pick", points=[[x, y]])
        assert np.array_equal(shown(session)[y, x], given[y, x])
        act(session, "save")
        assert invoke("run", "a.png", "--plan", "plan.json", "-o", "run.png").code == 0
        assert all(np.array_equal(load(each), shown(session)) for each in ("a.inpainted.png", "run.png"))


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


def test_a_clip_s_finds_can_be_corrected_and_the_preview_is_the_run():
    frames = overlays.scenery()
    covered = overlays.overlay(frames, overlays.lettering("TV 9", (180, 24)), 0.6)
    clips.write_frames(Path("in"), frames)
    y, x = np.argwhere(covered[30])[0].tolist()
    with closing(open_session(Path("in"), "out")) as session:
        assert [each["kind"] for each in act(session, "find", kind="logo")["marks"]] == ["logo"]
        assert tinted(session, "result", 30)[covered[30]].mean() > 0.95
        assert act(session, "find", kind="subtitles")["notice"]["text"] == "Found no subtitles."
        for is_used in (False, True):
            assert act(session, "pick", points=[[x, y]], frame=9)["marks"][0]["use"] == is_used
        act(session, "draw", tool="eraser", points=[[x, y]], width=5, frame=9)
        assert not tinted(session, "result", 30)[y, x]

        act(session, "range", first=24, last=35, mark=0)
        act(session, "preview", frame=30)
        previewed = np.stack([session.layer("result", index).still.pixels for index in range(20, 40)])
        act(session, "save")
        written = np.stack([load(f"out/{index + 1}.png") for index in range(len(frames))])
        assert np.abs(written[20:40].astype(int) - previewed).max() <= 1
        assert clips.error(written[30][covered[30]], overlays.scenery()[30][covered[30]]) < 15
        assert np.array_equal(written[:24], frames[:24]) and np.array_equal(
            written[30, y, x], frames[30, y, x]
        )


def test_a_tracked_mark_is_erased_on_one_frame_and_undo_starts_no_search():
    clips.write_frames(Path("in"), overlays.scenery()[:8])
    with closing(open_session(Path("in"), "out")) as session:
        act(session, "draw", **box(60, 50, 40, 40, frame=5, tracked=True))
        state = act(session, "draw", tool="eraser", points=[[80, 70]], width=9, frame=5)
        assert [each["kind"] for each in state["marks"]] == ["object", "keep"]
        assert tinted(session, "result", 4)[70, 80] and not tinted(session, "result", 5)[70, 80]
        act(session, "delete", mark=0)
        session.act("undo", {})
        assert len(act(session, "cancel")["marks"]) == 2
        assert act(session, "save-mask", frame=4)["is_mask_saved"] and load("in.mask.png")[70, 80]


def test_a_run_s_doubts_are_listed_and_messages_name_no_options():
    frames = overlays.scenery(14, 0)
    overlays.overlay(frames[:8], overlays.lettering("TV 5", (112, 64), 22, "magenta"), 1.0)
    with closing(open_session(clips.write_frames(Path("in"), frames), "out")) as session:
        act(session, "draw", **box(80, 48, 64, 32))
        act(session, "range", first=0, last=5, mark=0)
        assert [each["frames"] for each in act(session, "save")["clip"]["doubts"]] == [[6, 8]]
        assert not act(session, "dismiss", doubt=0)["clip"]["doubts"]
        notice = act(session, "draw", **box(0, 0, 999, 999, tracked=True))["notice"]
        assert notice["text"] == "That mark holds all of in. Draw it around one object."


def test_a_mask_clip_is_loaded_whole_and_the_clock_is_the_file_s():
    def animation(name, frames):
        first, *rest = map(Image.fromarray, frames)
        first.save(name, save_all=True, append_images=rest, duration=[100, 500, 40])
        return Path(name)

    masks = np.zeros((3, 48, 64), np.uint8)
    masks[0, :9, :9] = masks[1, 10:19, :9] = masks[2, 20:29, :9] = 255
    with closing(open_session(animation("a.png", [scene(seed=seed) for seed in range(3)]), None)) as session:
        assert session.state(-1)["clip"]["times"] == [0, 0.1, 0.6, 0.64]
        session.load_mask(animation("masks.png", masks).read_bytes())
        assert np.array_equal([tinted(session, "result", index) for index in range(3)], masks > 0)


def test_a_cancel_at_the_end_of_a_run_either_keeps_the_old_file_or_is_not_accepted(monkeypatch):
    clips.write_video("a.mkv", clips.pan(4))
    Path("out.mkv").write_text("earlier")
    with closing(open_session(Path("a.mkv"), "out.mkv")) as session:
        act(session, "draw", **box(20, 16, 8, 6))
        write, flush, ended = session._write, atomic._flush, threading.Event()
        with monkeypatch.context() as patch:
            patch.setattr(
                session, "_write", lambda *given: [write(*given), session.act("cancel", {}), ended.set()]
            )
            session.act("save", {"replace": True})
            assert ended.wait(120) and wait_until(lambda: len(list(Path().iterdir())) == 2)
        assert Path("out.mkv").read_text() == "earlier"
        monkeypatch.setattr(atomic, "_flush", lambda path: [session.act("cancel", {}), flush(path)])
        assert act(session, "save", replace=True)["notice"]["text"] == "Saved out.mkv."
