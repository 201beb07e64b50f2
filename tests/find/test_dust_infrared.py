import cv2
import numpy as np
import pytest
import tifffile

from tests.support.dust import gain, scan, share_found
from tests.support.pictures import invoke, load, repair

FIND = "--find", "dust", "--quality", "fast"


def passes(leak=0.05):
    """16-bit colour without and with dust, and the infrared, which shows ``leak`` of the picture."""
    clean, _, hidden = scan()
    colour, clear = clean * 250.0 + 500, 1 - 0.8 * hidden
    noise = np.random.default_rng(0).normal(0, 300, hidden.shape)
    infrared = 55000 * (colour[..., 0] / 65535) ** leak * clear + noise
    return tuple(
        np.clip(each, 0, 65535).astype(np.uint16) for each in (colour, colour * clear[..., None], infrared)
    )


def write(layout, colour, infrared):
    photometric = "rgb" if colour.ndim == 3 else "minisblack"
    with tifffile.TiffWriter("scan.tif") as file:
        if layout in ("unspecified", "unassalpha"):
            file.write(
                np.dstack([colour, infrared]),
                photometric=photometric,
                extrasamples=[layout],
                planarconfig="contig",
            )
            return
        file.write(colour, photometric=photometric, metadata=None)
        if layout == "after a preview":
            file.write(colour[::8, ::8], photometric=photometric, metadata=None)
        file.write(infrared, photometric="minisblack", metadata=None)


def read(path):
    with tifffile.TiffFile(path) as file:
        first, last = file.pages[0].asarray(), file.pages[-1].asarray()
        return (first, last) if len(file.pages) > 1 else (first[..., :-1].squeeze(), first[..., -1])


@pytest.mark.parametrize("channels", [np.s_[:], 0], ids=["colour", "grey"])
@pytest.mark.parametrize("layout", ["unspecified", "unassalpha", "page", "after a preview"])
def test_infrared_finds_the_dust_and_is_kept(layout, channels):
    clean, dusty, infrared = passes()
    clean, dusty = clean[..., channels], dusty[..., channels]
    write(layout, dusty, infrared)
    report = repair("scan.tif", *FIND)
    colour, kept = read(report["output"])
    assert report["found"][0]["infrared"] and not report["warnings"]
    assert gain(dusty, colour, clean) > 6
    assert np.array_equal(kept, infrared)


@pytest.mark.parametrize("layout", ["unspecified", "unassalpha", "page"])
def test_the_infrared_of_silver_film_is_not_trusted(layout):
    clean, dusty, infrared = passes(leak=1)
    write(layout, dusty, infrared)
    report = repair("scan.tif", *FIND)
    colour, kept = read(report["output"])
    assert "silver" in report["warnings"][0] and not report["found"][0]["infrared"]
    assert gain(dusty, colour, clean) > 3
    assert np.array_equal(kept, infrared)


def test_a_pass_that_is_a_little_off_is_moved_onto_the_picture():
    _, dusty, infrared = passes()
    write("unspecified", dusty, np.roll(infrared, (3, -2), (0, 1)))
    assert invoke("mask", "scan.tif", "--find", "dust").code == 0
    assert share_found(load("scan.mask.png") > 0, scan()[2]) > 0.95


def test_marks_that_the_infrared_does_not_show_are_the_scenes():
    write("unspecified", scan()[1] * np.uint16(257), np.full(scan()[2].shape, 50000, np.uint16))
    assert repair("scan.tif", *FIND)["found"] == []


def test_true_alpha_is_not_taken_for_infrared():
    alpha = np.full(scan()[2].shape, 255, np.uint8)
    cv2.circle(alpha, (60, 60), 30, 0, -1)
    write("unassalpha", scan()[1], alpha)
    assert not repair("scan.tif", *FIND)["found"][0]["infrared"]


@pytest.mark.parametrize("order", [1, -1], ids=["alike", "unlike"])
def test_a_second_picture_is_not_taken_for_infrared(order):
    clean, dusty = (each[..., 1] for each in scan()[:2])
    write("page", dusty, np.ascontiguousarray(dusty[::order, ::order]))
    report = repair("scan.tif", *FIND)
    first, second = read(report["output"])
    assert not report["found"][0]["infrared"]
    assert gain(dusty, first, clean) > 5
    assert order == 1 or gain(dusty, second[::-1, ::-1], clean) > 5


def test_an_overexposed_pass_that_is_labelled_alpha_is_used():
    _, dusty, infrared = passes()
    write("unassalpha", dusty, cv2.add(infrared, infrared // 2))
    assert repair("scan.tif", *FIND)["found"][0]["infrared"]
