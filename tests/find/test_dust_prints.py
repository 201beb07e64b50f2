"""The cracks of paper prints, at ``--sensitivity high``."""

import cv2
import numpy as np
import pytest
from skimage import data as samples

import inpaint
from inpaint.core.morphology import dilate
from tests.support.dust import gain, share_found
from tests.support.pictures import load, repaired, save


def cracked(width):
    """A sepia print, the same with three cracks about ``width`` pixels wide, and how much of it they hide."""
    grey = cv2.GaussianBlur(cv2.cvtColor(samples.coffee(), cv2.COLOR_RGB2GRAY)[::2, ::2], (0, 0), 0.8)
    clean = (30 + 0.6 * grey[..., None]) * [1, 0.88, 0.72]
    random, fine = np.random.default_rng(0), np.zeros((800, 1200), np.uint8)
    for ends in ((0, 150, 1200, 420), (300, 0, 520, 800), (1200, 500, 700, 800)):
        path = np.linspace(ends[:2], ends[2:], 70) + np.cumsum(random.normal(0, 4, (70, 2)), axis=0)
        for start, end in zip(path.astype(int), path[1:].astype(int), strict=False):
            cv2.line(fine, start.tolist(), end.tolist(), 255, round(4 * width * random.uniform(0.5, 1.3)))
    hidden = cv2.GaussianBlur(cv2.resize(fine, (300, 200), interpolation=cv2.INTER_AREA) / 255, (0, 0), 0.6)
    worn = clean + ([225, 210, 170] - clean) * hidden[..., None]
    return clean.astype(np.uint8), worn.astype(np.uint8), hidden


@pytest.mark.parametrize("width", [1.5, 7])
def test_cracks_go_and_little_else(width):
    clean, worn, hidden = cracked(width)
    missing = inpaint.find(worn, "dust", sensitivity="high")
    assert share_found(missing, hidden) > 0.95
    assert missing[~dilate(hidden > 0.05, 3)].mean() < 0.04  # the glints along the saucer go too
    result = repaired(save("print.png", worn), "--find", "dust", "--sensitivity", "high", "--quality", "fast")
    assert gain(worn, result, clean) > 10


def test_the_cracks_of_a_fine_scan_are_found_in_a_smaller_copy():
    _, worn, hidden = cracked(5)
    large = cv2.resize(worn, None, fx=4, fy=4, interpolation=cv2.INTER_CUBIC)
    assert share_found(inpaint.find(large, "dust", sensitivity="high")[2::4, 2::4], hidden) > 0.9


# Model-labelled: (x, y) points on cracks, and (x, y, width, height) boxes of what is to stay.
@pytest.mark.parametrize(
    ("name", "cracks", "kept"),
    [
        ("a", [(415, 262), (30, 586)], [(250, 245, 100, 35), (146, 140, 65, 60), (336, 340, 36, 14)]),
        ("b", [(44, 200), (20, 111), (215, 43)], [(135, 92, 30, 14), (110, 135, 40, 16)]),
        ("c", [(240, 152)], [(105, 150, 60, 55), (82, 106, 24, 18)]),
        ("d", [(60, 20), (55, 120), (316, 90)], [(190, 80, 18, 12), (126, 122, 16, 10)]),
    ],
)
def test_real_prints_lose_their_cracks_and_keep_their_faces(data, name, cracks, kept):
    missing = inpaint.find(load(data / f"dust/prints/{name}.png")[..., :3], "dust", sensitivity="high")
    assert all(missing[y - 2 : y + 3, x - 2 : x + 3].any() for x, y in cracks)
    assert all(missing[y : y + height, x : x + width].mean() < 0.02 for x, y, width, height in kept)
