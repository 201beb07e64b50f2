"""The easy fills: plain surfaces, bars, and sources that the user chooses."""

import cv2
import numpy as np
import pytest
from numpy.testing import assert_array_equal
from PIL import Image
from skimage import data as photos

import inpaint
from inpaint.core.metrics import psnr, texture_ratio
from inpaint.core.options import Options
from inpaint.core.progress import ignore
from inpaint.methods.picture import area_read_for, fill_picture, reach_of
from tests.support.pictures import invoke

ROWS, COLUMNS = np.indices((140, 160))


def block(top, left, height, width):
    return (top <= ROWS) & (top + height > ROWS) & (left <= COLUMNS) & (left + width > COLUMNS)


def label(surface, grain=0.0, height=80):
    """A framed label on gravel, and a hole that leaves it a margin of three pixels."""
    picture = np.where(block(27, 27, height + 6, 106), 10, photos.gravel()[:140, :160])
    paper = surface + np.random.default_rng(0).normal(0, grain, ROWS.shape)
    picture = np.where(block(30, 30, height, 100), paper, picture)
    return np.rint(picture).astype(np.uint8), block(33, 33, height - 6, 94)


def quick_fill(picture, missing):
    return inpaint.fill(picture * ~missing, missing, quality="fast").data


@pytest.mark.parametrize("height", [22, 80])
@pytest.mark.parametrize("surface", [240, 60 + COLUMNS * 0.8 + ROWS * 0.3], ids=["flat", "gradient"])
def test_a_plain_label_stays_plain(surface, height):
    picture, missing = label(surface, height=height)
    assert np.abs(quick_fill(picture, missing) - picture.astype(int)).max() <= 3


@pytest.mark.parametrize("grain", [1.5, 7])
def test_paper_keeps_its_grain(grain):
    filled = quick_fill(*label(200, grain))[label(200)[1]]
    assert filled.mean() == pytest.approx(200, abs=2)
    assert filled.std() == pytest.approx(grain, rel=0.25)


def test_letters_that_the_box_clips_do_not_spread():
    picture, missing = label(240)
    for column in range(40, 120, 14):
        cv2.circle(picture, (column, 106), 2, 0, cv2.FILLED)
    assert quick_fill(picture, missing)[block(33, 33, 62, 94)].min() > 230


@pytest.mark.parametrize("marked", [abs(ROWS - 70) < 2, ROWS > 70], ids=["wire", "horizon"])
def test_a_line_goes_on_across_a_plain_sky(marked):
    picture, missing = np.where(marked, 90, 200).astype(np.uint8), block(35, 45, 70, 70)
    assert psnr(inpaint.fill(picture * ~missing, missing).data, picture, 255, missing) > 28


def test_no_land_hangs_in_a_narrow_sky():
    picture = np.where(ROWS < 46, 220 - ROWS // 4, photos.gravel()[:140, :160]).astype(np.uint8)
    assert psnr(quick_fill(picture, ROWS < 40), picture, 255, ROWS < 40) > 30


def test_a_bar_keeps_its_texture_at_every_height():
    picture = photos.grass()[:140, :160]
    ratios = {}
    for height in (6, 8, 12, 18, 24, 26):
        missing = block(60, 20, height, 120)
        ratios[height] = texture_ratio(quick_fill(picture, missing), picture, missing)
    assert min(ratios[height] for height in (12, 18, 24)) > 0.65
    assert np.abs(np.diff(list(ratios.values()))).max() < 0.25


def test_patch_alone_errs_least_on_a_bar():
    picture, missing = photos.grass()[:140, :160], block(60, 20, 16, 120)
    smooth = inpaint.fill(picture, missing, method="patch", quality="fast").data
    assert psnr(smooth, picture, 255, missing) > psnr(quick_fill(picture, missing), picture, 255, missing)


def test_a_part_of_a_bar_gets_the_values_of_a_whole_run():
    picture, missing = photos.grass()[:140, :160], block(20, 10, 12, 140) | block(80, 60, 40, 40)
    only, options = block(20, 10, 12, 20), Options.of(quality="fast")
    whole, part = (
        fill_picture(picture, missing, options, ignore, only=each, adds_detail=True).data
        for each in (None, only)
    )
    assert_array_equal(part[only], whole[only])
    assert area_read_for(only, missing).right == 160
    assert reach_of(block(72, 20, 1, 1), missing | block(72, 20, 1, 1))[1][only].all()


@pytest.mark.parametrize("side", [12, 30, 70])
def test_any_number_of_bands(side):
    cube = photos.grass()[:84, :96, None] * np.linspace(1, 2, 129, dtype=np.float32)
    missing = block(6, 6, side, side)[:84, :96]
    filled = inpaint.fill(cube, missing).data[missing]
    assert filled[:, 128].mean() == pytest.approx(2 * filled[:, 0].mean(), rel=0.02)


@pytest.fixture
def field(tmp_path):
    """Grey gravel, with red grass in its first 40 columns."""
    picture = np.dstack([photos.gravel()[:140, :160]] * 3)
    picture[:, :40] = photos.grass()[:140, :40, None] * np.array([0.4, 0.1, 0.1]) + (150, 0, 0)
    Image.fromarray(picture).save(tmp_path / "in.png")
    return tmp_path / "in.png"


@pytest.mark.parametrize("margin", [0, 45])
def test_a_hole_copies_only_from_the_chosen_box(field, margin):
    output = field.with_name("out.png")
    wider = ["--extend", f"{margin},0,0,0"] if margin else []
    run = invoke("run", field, "--box", "90,40,60,60", "--copy-from", "0,0,40,50", *wider, "-o", output)
    assert run.code == 0
    red, green, _ = np.array(Image.open(output))[48:92, margin + 98 : margin + 142].astype(int).T
    assert (red - green).min() > 80


def test_a_source_that_nothing_needs_gets_a_warning(field):
    run = invoke("run", field, "--box", "90,40,60,2", "--copy-from", "0,0,40,50")
    assert "--copy-from had no effect" in run.stderr


@pytest.mark.parametrize(
    ("more", "message"),
    [
        (["--copy-from", "95,45,30,30"], "no known square"),
        (["--copy-from", "500,0,30,30"], "lies outside"),
        (["--copy-from", "0,0,40,50", "--method", "patch"], "no effect on the method"),
    ],
)
def test_a_useless_source_is_refused(field, more, message):
    run = invoke("run", field, "--box", "90,40,60,60", *more)
    assert run.code == 2 and message in " ".join(run.stderr.split())
    assert [each.name for each in field.parent.iterdir()] == ["in.png"]


@pytest.mark.parametrize(("name", "kind"), [("in.gif", "a clip"), ("in.npy", "an array")])
def test_only_still_pictures_take_a_source(field, name, kind):
    picture, path = Image.open(field), field.with_name(name)
    if kind == "a clip":
        picture.save(path, save_all=True, append_images=[picture.rotate(180)])
    else:
        np.save(path, np.ones((4, 5, 6, 7)))
    run = invoke("run", path, "--box", "1,1,2,2", "--copy-from", "0,0,40,50")
    assert run.code == 2 and f"is {kind}" in " ".join(run.stderr.split())
