"""`inpaint.fill_file`."""

import inspect
import json
from concurrent.futures import ThreadPoolExecutor
from dataclasses import fields
from pathlib import Path

import numpy as np
import pytest

import inpaint
from inpaint.cli.options import FILL_FLAGS, MASK_FLAGS
from inpaint.core.options import Options
from tests.support.clips import pan, with_logo, write_frames, write_video
from tests.support.pictures import BOX, hole_mask, load, names, painted, repair, repaired, save, scene


def test_every_option_has_a_flag_and_a_keyword_that_reaches_it(monkeypatch):
    options = {field.name for field in fields(Options)}
    assert {flag.name for flag in (*MASK_FLAGS, *FILL_FLAGS)} == options
    assert options <= set(inspect.signature(inpaint.fill_file).parameters)

    def stop(**given):
        raise LookupError(given)

    monkeypatch.setattr(Options, "of", stop)
    with pytest.raises(LookupError) as passed:
        inpaint.fill_file("a.png", **{name: name for name in options})
    assert passed.value.args[0] == {name: name for name in options}


def test_it_is_silent_and_writes_a_report_only_when_asked(photo, capfd):
    report = inpaint.fill_file(photo, box=(20, 16, 8, 6))
    assert names() == ["photo.inpainted.png", "photo.png"] and capfd.readouterr() == ("", "")
    assert report["output"] == "photo.inpainted.png"
    report = inpaint.fill_file(photo, output="b.png", box=BOX, report="b.json", compare="sides.png")
    assert json.loads(Path("b.json").read_text()) == report and Path("sides.png").exists()


@pytest.mark.parametrize(
    "hole",
    [
        {"box": [(20, 16, 8, 6)]},
        {"box": np.array([[20, 16, 4, 6], [24, 16, 4, 6]])},
        {"box": ("31.25%", 16, "12.5%", 6)},
        {"mask": hole_mask()},
        {"mask": [hole_mask(), np.zeros((48, 64), bool)]},
        {"mask_color": (255, 0, 255)},
        {"mask_color": ["magenta", (0, 255, 0)]},
    ],
)
def test_ways_to_give_the_hole(photo, hole):
    assert np.array_equal(
        load(inpaint.fill_file(photo, "b.png", **hole)["output"]), repaired(photo, "--box", BOX)
    )


def test_a_clip_takes_one_array_or_one_for_each_frame():
    source = write_frames(Path("frames"), pan(3))
    moving = np.stack([np.roll(hole_mask(), shift, axis=1) for shift in (0, 5, 10)])
    moving[1] = False
    assert inpaint.fill_file(source, "a", frames=True, mask=moving)["details"]["frames_repaired"] == 2
    files = sorted(source.iterdir())
    assert inpaint.fill_file(files, "b", frames=True, mask=hole_mask())["details"]["frames_repaired"] == 3


def test_threads_give_the_commands_bytes():
    sources = [save("a.jpg", painted(scene())), write_video(Path("b.mp4"), with_logo(pan(6)))] * 2
    with ThreadPoolExecutor(4) as pool:
        reports = list(
            pool.map(
                lambda pair: inpaint.fill_file(pair[1], f"{pair[0]}{pair[1].suffix}", box=BOX),
                enumerate(sources),
            )
        )
    for source, report in zip(sources, reports, strict=True):
        assert (
            Path(report["output"]).read_bytes() == Path(repair(source, "--box", BOX)["output"]).read_bytes()
        )


def test_a_callback_that_raises_cancels_and_leaves_nothing(photo):
    def cancel(progress):
        if progress.kind.name == "FILLING":
            raise TimeoutError

    with pytest.raises(TimeoutError):
        inpaint.fill_file(photo, box=BOX, callback=cancel)
    assert names() == ["photo.png"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "Nothing says what to fill"),
        ({"box": (1, 1, -4, 4)}, "--box"),
        ({"box": 7}, "--box"),
        ({"sample_ratio": 7}, "--sample-ratio"),
        ({"sample_ratio": "half"}, "--sample-ratio"),
        ({"box": BOX, "dilate": 1.5}, "--dilate"),
        ({"box": BOX, "quality": "finest"}, "fast, balanced, best"),
        ({"box": BOX, "tau": 1}, "no effect"),
        ({"mask": hole_mask().astype(str)}, "boolean"),
        ({"mask": hole_mask()[:20]}, "64×20"),
        ({"mask": 3}, "Give a path"),
        ({"box": BOX, "output": "photo.png", "overwrite": True}, "is an input"),
    ],
)
def test_bad_arguments_are_refused_before_anything_is_written(photo, options, message):
    with pytest.raises(inpaint.InputError, match=message):
        inpaint.fill_file(photo, **options)
    assert names() == ["photo.png"]


def test_a_folder_is_no_single_input(photo):
    with pytest.raises(inpaint.InputError, match="one input"):
        inpaint.fill_file(".", box=BOX)
