from importlib.resources import files

import cv2
import numpy as np
import pytest
import tifffile
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from skimage import data as samples

import inpaint
from benchmarks.dusting import page_of_text
from inpaint.finders.dust import odds
from inpaint.finders.dust.settings import SETTINGS, DustSettings
from tests.support.dust import gain, scan, share_found
from tests.support.pictures import invoke, load, repair, repaired, save


@pytest.mark.parametrize("level", [250, 5])
def test_light_and_dark_dust_goes_and_the_rest_stays(level):
    clean, dusty, _ = scan(level)
    report = repair(save("scan.png", dusty), "--find", "dust", "--quality", "fast")
    result = load(report["output"])
    assert gain(dusty, result, clean) > 7
    assert report["found"][0]["kind"] == "dust" and 20 < report["found"][0]["count"] < 60
    known = ~inpaint.find(dusty, "dust")
    assert np.array_equal(result[known], dusty[known])


def test_the_mask_command_shows_what_python_finds():
    _, dusty, _ = scan()
    assert invoke("mask", save("scan.png", dusty), "--find", "dust").code == 0
    assert np.array_equal(load("scan.mask.png") == 255, inpaint.find(dusty, "dust"))


def test_a_clean_scan_is_copied_with_a_warning():
    path = save("clean.jpg", scan()[0], quality=92)
    report = repair(path, "--find", "dust")
    assert report["found"] == [] and "Found no dust" in report["warnings"][0]
    assert np.array_equal(load(report["output"]), load(path))


@pytest.mark.parametrize(
    "picture",
    [
        samples.coffee,
        samples.page,
        samples.grass,
        lambda: page_of_text(240, 400, 11),
        lambda: page_of_text(240, 400, 24),
    ],
)
def test_photos_and_print_are_left_alone(picture):
    assert inpaint.find(picture(), "dust").mean() <= 0.001


def as_negative(picture):
    return ((255 - picture) * [0.85, 0.55, 0.4]).astype(np.uint8)


@pytest.mark.parametrize(
    "stored",
    [
        lambda picture: picture[..., 1],
        lambda picture: picture * np.uint16(257),
        lambda picture: picture * np.uint16(16),  # 12 bits in 16
        lambda picture: ((picture / 255) ** 2.2 * 65535).astype(np.uint16),
        lambda picture: (picture / np.float32(255)) ** 2.2,
        as_negative,
    ],
    ids=["grey", "deep", "dim", "linear", "float", "negative"],
)
def test_it_reads_what_scanners_write(stored):
    clean, dusty, hidden = scan()
    assert share_found(inpaint.find(stored(dusty), "dust"), hidden) > 0.75
    assert inpaint.find(stored(clean), "dust").mean() <= 0.001


def magnified(picture, factor):
    large = cv2.resize(picture, None, fx=factor, fy=factor, interpolation=cv2.INTER_CUBIC)
    grain = np.random.default_rng(0).normal(0, 3, (*large.shape[:2], 1))
    return np.clip(large + grain, 0, 255).astype(np.uint8)


def test_the_wide_soft_specks_of_a_fine_scan_are_found():
    _, dusty, hidden = scan()
    missing = inpaint.find(magnified(dusty, 4), "dust")
    assert share_found(missing[2::4, 2::4], hidden) > 0.8
    assert missing.mean() < 3 * np.mean(hidden > 0)


def test_a_large_scan_is_searched_from_half_its_size(monkeypatch):
    monkeypatch.setitem(SETTINGS, "normal", DustSettings(most_pixels=1000))
    _, dusty, hidden = scan()
    missing = inpaint.find(magnified(dusty, 2)[:-1, :-1], "dust")
    assert missing.shape == (383, 511) and share_found(missing[::2, ::2], hidden) > 0.8


def test_filled_specks_keep_the_grain():
    random = np.random.default_rng(1)
    grainy = 20000 + 2500 * cv2.GaussianBlur(random.normal(size=(160, 200)), (0, 0), 0.6)
    specks = np.zeros(grainy.shape, np.uint8)
    for row, column in np.ndindex(3, 4):
        cv2.circle(specks, (30 + 45 * column, 35 + 45 * row), 5, 1, -1)
    tifffile.imwrite("scan.tif", np.where(specks, 64000, grainy).astype(np.uint16))
    result = tifffile.imread(repair("scan.tif", "--find", "dust", "--quality", "fast")["output"])
    assert result.dtype == np.uint16
    assert 0.7 < result[specks > 0].std() / grainy.std() < 1.3


def test_nothing_changes_outside_within():
    _, dusty, _ = scan()
    options = "--find", "dust", "--within", "0,0,128,192", "--dilate", 2, "--quality", "fast"
    changed = repaired(save("scan.png", dusty), *options) != dusty
    assert changed[:, :128].any() and not changed[:, 128:].any()


def test_a_higher_sensitivity_marks_more():
    low, normal, high = (
        inpaint.find(scan()[1], "dust", sensitivity=each) for each in ("low", "normal", "high")
    )
    assert 0 < low.sum() <= normal.sum() < high.sum() and high[normal].all()


def test_tiles_leave_no_seam(monkeypatch):
    _, dusty, _ = scan()
    whole = inpaint.find(dusty, "dust")
    monkeypatch.setattr(odds, "_TILE", 128)
    assert (inpaint.find(dusty, "dust") != whole).sum() < 0.03 * whole.sum()


@pytest.mark.filterwarnings("error")
@given(
    arrays(
        st.sampled_from(["?", "u1", "u2", "i2", "u4", "f2", "f4"]),
        st.tuples(st.integers(1, 20), st.integers(1, 20), st.integers(1, 5)),
    )
)
def test_any_picture_gives_a_mask_and_is_not_altered(picture):
    before = picture.tobytes()
    missing = inpaint.find(picture, "dust")
    assert missing.dtype == bool and missing.shape == picture.shape[:2]
    assert picture.tobytes() == before


def test_the_weights_are_under_a_megabyte():
    weights = [each for each in files("inpaint.finders.dust").iterdir() if each.name.endswith(".onnx")]
    assert 0 < sum(len(each.read_bytes()) for each in weights) < 1_000_000


@pytest.mark.parametrize(("name", "least"), [("cameras", 2.5), ("town", 1.5)])
def test_real_scans_come_nearer_to_the_experts_retouching(data, name, least):
    source = data / f"dust/scans/{name}.jpg"
    result = repaired(source, "--find", "dust", "-o", "out.png")
    assert gain(load(source), result, load(data / f"dust/scans/retouched/{name}.jpg")) > least


def test_the_stars_of_a_night_sky_stay():
    assert inpaint.find(samples.hubble_deep_field()[:256, :256], "dust").mean() <= 0.001


def test_hot_pixels_of_one_colour_go_at_every_sensitivity():
    picture = scan()[0] // 3
    places = np.arange(10, 190, 20), np.arange(20, 245, 25)
    picture[*places, np.arange(9) % 3] = 255
    for sensitivity in ("low", "normal", "high"):
        assert inpaint.find(picture, "dust", sensitivity=sensitivity)[places].all()


def test_a_lamp_among_dust_stays_and_is_a_doubt(data):
    source = data / "reported/street-lamps.png"
    report = repair(source, "--find", "dust", "--quality", "fast", "-o", "out.png")
    assert np.array_equal(load("out.png")[157:169, 358:370], load(source)[157:169, 358:370])
    assert report["found"][0]["count"] > 25
    assert any(abs(each["box"][0] - 360) < 4 and not each["removed"] for each in report["doubts"])


def test_masts_and_rigging_stay(data):
    assert inpaint.find(load(data / "dust/harm/harbour.png"), "dust", sensitivity="high")[200:620].sum() < 50


@pytest.mark.parametrize(
    ("network", "expected"),
    [
        (odds.DUST, [-10.76, -9.53, -8.97, -9.19, -11.52, -10.84, -10.48, -8.49]),
        (odds.CRACKS, [-7.39, -10.48, -9.04, -5.79, -10.28, -7.45, -10.92, -8.88]),
    ],
    ids=["dust", "cracks"],
)
def test_the_networks_answer_as_when_the_thresholds_were_chosen(network, expected):
    answer = odds.log_odds(scan()[1][:64, :96], network=network)
    assert answer[:, 8:33:24, 8:49:40].ravel() == pytest.approx(expected, abs=0.05)
