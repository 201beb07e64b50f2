"""What the photos of a folder share: a watermark, or the spots of a sensor."""

import json
from functools import cache
from pathlib import Path

import numpy as np
import pytest
from PIL import Image
from skimage import data as samples

import inpaint
from benchmarks.set_cases import lettering, marked, spotted
from tests.support.dust import gain
from tests.support.pictures import invoke, load, repair, save


@cache
def photos():
    wholes = samples.coffee(), samples.astronaut(), samples.chelsea(), samples.rocket()
    return [
        np.ascontiguousarray(each[top:, left:][:128, :192])
        for each in wholes
        for top, left in ((0, 0), (20, 250), (170, 120))
    ]


def corner(photo):
    layer = lettering("Ada 24", 26, (255, 255, 255, 130))
    return layer, (photo.width - layer.width - 6, photo.height - layer.height - 4)


def folder(pictures, name="in"):
    Path(name).mkdir()
    for index, each in enumerate(pictures):
        save(f"{name}/{index:02}.png", each)
    return name


def run(*arguments):
    result = invoke("run", *arguments, "-o", "out/", "--jobs", 1)
    assert result.code == 0, result
    return [load(path) for path in sorted(Path("out").glob("*.png"))]


def test_a_watermark_is_learned_and_taken_off_the_photos_that_have_it():
    clean = [*photos()[:10], np.ascontiguousarray(np.rot90(photos()[10]))]
    given = [each if index == 3 else marked(each, corner)[0] for index, each in enumerate(clean)]
    folder(given)
    Path("in/broken.jpg").write_bytes(b"\xff\xd8\xff")
    assert (
        invoke("run", "in", "--find", "logo", "--save-plan", "learned.json", "-o", "out/", "-j", 1).code == 1
    )
    assert Path("out/03.png").read_bytes() == Path("in/03.png").read_bytes()
    for index in {*range(11)} - {3}:
        assert gain(given[index], load(f"out/{index:02}.png"), clean[index]) > 10
    assert [each["kind"] for each in json.loads(Path("learned.json").read_text())["marks"]] == ["logo"]

    other = marked(photos()[11], corner)[0]
    report = repair(save("other.png", other), "--plan", "learned.json")
    assert gain(other, load(report["output"]), photos()[11]) > 10 and report["method"] == "unblend"
    assert "Found no logo" in repair(save("bare.png", photos()[11]), "--plan", "learned.json")["warnings"][0]
    Path("learned.masks.zip").unlink()
    assert invoke("run", "other.png", "--plan", "learned.json", "-o", "again.png").code == 2


@pytest.mark.parametrize("kind", ["logo", "spots"])
@pytest.mark.parametrize("indices", [range(3), [0] * 6], ids=["few", "one scene"])
def test_too_few_photos_are_not_changed(kind, indices):
    given = [spotted(marked(photos()[index], corner)[0]) for index in indices]
    result = invoke("run", folder(given), "--find", kind, "-o", "out/", "--jobs", 1)
    assert result.code == 0 and "too few" in str(result)
    assert np.array_equal(load("out/00.png"), given[0])


def test_photos_that_share_nothing_are_not_changed():
    assert np.array_equal(run(folder(photos()), "--find", "logo", "--find", "spots"), photos())


def test_spots_follow_the_sensor_when_the_camera_is_turned():
    given = [spotted(each, blur=1.6, count=6) for each in photos()[:11]]
    folder([*given, photos()[11]])
    (exif := Image.Exif())[0x0112] = 6
    Image.fromarray(given[9]).save("in/09.png", exif=exif)
    results = run("in", "--find", "spots")
    assert np.median(list(map(gain, given, results, photos()))) > 6
    assert gain(given[9], results[9], photos()[9]) > 4
    assert np.array_equal(results[11], photos()[11])


@pytest.mark.parametrize("dtype", [np.uint8, np.uint16])
def test_the_spots_in_one_sky_go(dtype):
    sky = np.linspace(120, 200, 240)[:, None, None] * [0.6, 0.8, 1] + np.random.default_rng(0).normal(
        0, 1, (240, 360, 1)
    )
    clean = np.rint(sky).astype(np.uint8)
    given, top = spotted(clean, blur=1.2, count=5), np.iinfo(dtype).max // 255
    source = save("sky.png", given[..., 1] * dtype(top))
    assert gain(given[..., 1], load(repair(source, "--find", "spots")["output"]) // top, clean[..., 1]) > 8
    assert inpaint.find(given, "spots")[clean[..., 2] - given[..., 2] > 8].all()
    assert not inpaint.find(clean, "spots").any()


def test_finding_no_dust_suggests_spots(data):
    warnings = repair(data / "sets/real-spots/clouds.jpg", "--find", "dust", "-o", "out.jpg")["warnings"]
    assert any("--find spots" in each for each in warnings)


def test_a_frame_without_the_mark_is_not_changed():
    clean = [np.tile(np.roll(each, 47 * turn, (0, 1)), (1, 2, 1)) for turn in range(4) for each in photos()]
    given = [each if index % 10 == 4 else marked(each, corner)[0] for index, each in enumerate(clean)]
    changed = [
        (a != b).any() for a, b in zip(run(folder(given), "--frames", "--find", "logo"), given, strict=True)
    ]
    assert not any(changed[4::10]) and sum(changed) > 35


def test_what_was_learned_suits_any_kind_of_picture():
    given = [marked(each, corner)[0] for each in photos()]
    given[1] = np.dstack([given[1], np.full(given[1].shape[:2], 200, np.uint8)])
    given[2], given[3] = given[2].mean(axis=2).astype(np.uint8), given[3].mean(axis=2).astype(np.uint16) * 257
    others = [np.zeros((40, 40, 3), np.uint8), np.full((33, 900), 255, np.uint8), photos()[0][:3, :5]]
    results = run(folder(given + others), "--find", "logo", "--find", "spots")
    assert all((each != before).any() for each, before in zip(results[:4], given, strict=False))
    assert all(map(np.array_equal, results[12:], others))
