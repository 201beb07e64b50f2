"""``--find text``."""

import json
import socket
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import inpaint
from inpaint.finders import ocr
from inpaint.finders.text import lines
from tests.support.overlays import assert_found, during, lettering, overlay, scenery
from tests.support.pictures import invoke, load, refusal

needs_ocr = pytest.mark.skipif(not ocr.is_installed(), reason="RapidOCR has no wheels for this Python")
DATE, NAME = lettering("2019-07-04", (140, 104), ink="orangered"), lettering("Harbour", (70, 24))


def stamped(*layers):
    frames = scenery(1)
    return frames[0], [overlay(frames, layer) for layer in layers]


@needs_ocr
@pytest.mark.parametrize(
    ("ink", "outline", "angle"), [("black", None, 0), ("white", "black", 25), ("red", None, 90)]
)
def test_the_strokes_of_a_line_are_found_in_any_ink_and_at_any_angle(ink, outline, angle):
    layer = Image.fromarray(lettering("Harbour 19", (112, 64), 22, ink, outline))
    picture, (covered,) = stamped(np.asarray(layer.rotate(angle, Image.Resampling.BICUBIC)))
    assert_found(inpaint.find(picture, "text")[None], covered, share=0.98)


@needs_ocr
def test_a_pattern_chooses_among_the_lines_quietly_and_with_no_network(monkeypatch, capfd):
    monkeypatch.setattr(socket.socket, "connect", lambda *_: pytest.fail("It went to the network."))
    ocr._engine.cache_clear()
    picture, (date, _) = stamped(DATE, NAME)
    Image.fromarray(picture).save("photo.png")
    report = inpaint.fill_file("photo.png", "out.png", find="text", text=r"\d{4}")
    assert [each["text"] for each in report["found"][0]["appearances"]] == ["2019-07-04"]
    changed = (load(Path("out.png")) != picture).any(axis=2)
    assert changed[date[0]].mean() > 0.97
    assert not changed[:64].any()
    assert not report["doubts"]
    assert capfd.readouterr() == ("", "")


@needs_ocr
def test_the_plan_has_a_mark_for_each_line_with_what_was_read():
    Image.fromarray(stamped(DATE, NAME)[0]).save("photo.png")
    run = invoke("mask", "photo.png", "--find", "text", "--save-plan", "plan.json")
    assert [each["text"] for each in json.loads(Path("plan.json").read_text())["marks"]] == [
        "Harbour",
        "2019-07-04",
    ]
    assert '"Harbour" at ' in run.stdout + run.stderr
    invoke("mask", "photo.png", "--plan", "plan.json", "-o", "again.png")
    assert (load(Path("again.png"), "L") > 0).tolist() == inpaint.find(
        load(Path("photo.png")), "text"
    ).tolist()


@needs_ocr
def test_a_line_that_can_still_be_read_goes_whole_with_a_doubt(monkeypatch):
    monkeypatch.setattr(lines, "with_halo", lambda strip, marks, _: marks & (marks.cumsum(axis=1) < 9))
    picture, (date,) = stamped(DATE)
    Image.fromarray(picture).save("photo.png")
    report = inpaint.fill_file("photo.png", "out.png", find="text", quality="fast")
    assert "could still be read" in report["doubts"][0]["reason"]
    assert (load(Path("out.png")) != picture).any(axis=2)[date[0]].mean() > 0.97


@needs_ocr
def test_a_drifting_mark_keeps_one_shape_from_its_first_frame_to_its_last():
    frames = scenery(18)
    layers = [np.roll(NAME, (index, 3 * index), (0, 1)) for index in range(18)]
    strengths = 0.7 * during(3, 15, 18)
    covered = np.concatenate(
        [overlay(frame[None], *rest) for frame, *rest in zip(frames, layers, strengths, strict=True)]
    )
    missing = inpaint.find_video(frames, "text")
    assert_found(missing, covered, share=0.98, area=3)
    assert len(set(missing[3:15].sum(axis=(1, 2)))) == 1


@needs_ocr
@pytest.mark.parametrize("shape", [(1, 1), (3, 400, 3), (40, 40, 4), (33, 70, 2)])
def test_noise_of_any_shape_holds_no_lettering(shape):
    picture = np.random.default_rng(0).random(shape, np.float32)
    assert not inpaint.find(picture, "text").any()
    assert not inpaint.find_video(np.stack([picture] * 2), "text").any()


@needs_ocr
def test_a_real_date_goes_and_the_inscription_stays(data):
    missing = inpaint.find(load(data / "everyday/real/date.jpg"), "text", text=r"\d")
    assert 1200 < missing[320:356, 218:358].sum() == missing.sum() < 2400


def test_bad_patterns_are_refused(photo):
    assert "no regular expression" in refusal("run", photo, "--find", "text", "--text", "(")
    assert "without --find text" in refusal("run", photo, "--find", "dust", "--text", "a")


def test_without_the_reader_it_says_what_is_missing(photo, monkeypatch):
    monkeypatch.setattr(ocr, "is_installed", lambda: False)
    assert "needs RapidOCR and ONNX Runtime" in refusal("run", photo, "--find", "text")


def test_the_reader_is_loaded_only_when_it_is_used():
    code = "import sys, inpaint.finders.text.finder; sys.exit('onnxruntime' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], cwd=Path(__file__).parents[2]).returncode == 0
