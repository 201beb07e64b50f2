"""One mask, however it was saved, gives one hole."""

from pathlib import Path

import numpy as np
import pytest
import tifffile
from PIL import Image

from inpaint.masks.decode import drawing_of, read_drawing
from inpaint.masks.levels import mask_from_levels
from tests.support.pictures import hole_mask, save

HOLE = hole_mask()
LEVELS = HOLE * np.uint8(255)


def read_mask(path):
    return read_drawing(path).missing


def mask_from_pixels(pixels):
    return drawing_of(pixels).missing


def two_colors(background, paint):
    return np.where(HOLE[..., None], np.uint8(paint), np.uint8(background))


def paletted(colors, indices=HOLE, **info):
    image = Image.fromarray(indices.astype(np.uint8))
    image.putpalette(colors)
    image.info.update(info)
    return image


ENCODINGS = {
    "0-255.png": LEVELS,
    "0-1.png": HOLE.astype(np.uint8),
    "1-bit.png": HOLE,
    "1-bit.tif": HOLE,
    "1-bit.bmp": HOLE,
    "1-bit.pbm": HOLE,
    "16-bit.png": HOLE * np.uint16(65535),
    "16-bit 0-255.png": HOLE * np.uint16(255),
    "16-bit 0-1.tif": HOLE.astype(np.uint16),
    "float.tif": HOLE.astype(np.float32),
    "labels.png": (HOLE * (1 + np.arange(64) % 5)).astype(np.uint8),
    "dark palette.png": paletted([0, 0, 0, 0, 0, 40]),
    "dark palette on dark.gif": paletted([9, 9, 9, 30, 0, 0]),
    "white first.png": paletted([255, 255, 255, 0, 0, 0], ~HOLE),
    "equally dark palette.png": paletted([0, 0, 60, 60, 0, 0]),
    "objects.png": paletted([0, 0, 0, 128, 0, 0, 0, 192, 0, 64, 0, 0], HOLE * (1 + np.arange(64) % 3)),
    "clear palette.png": paletted([0, 0, 0, 0, 0, 0], transparency=0),
    "red on black.png": two_colors((0, 0, 0), (255, 0, 0)),
    "blue on black.webp": two_colors((0, 0, 0), (0, 0, 255)),
    "grey.jpg": LEVELS,
    "colour.jpg": two_colors((0, 0, 0), (255, 255, 255)),
    "red.jpg": two_colors((0, 0, 0), (255, 0, 0)),
    "cmyk.tif": Image.fromarray(LEVELS).convert("CMYK"),
    "opaque.png": two_colors((0, 0, 0, 255), (255, 255, 255, 255)),
    "alpha of black.png": two_colors((0, 0, 0, 0), (0, 0, 0, 255)),
    "alpha of white.png": two_colors((255, 255, 255, 0), (255, 255, 255, 255)),
    "alpha of grey.png": two_colors((0, 0), (0, 255)),
    "black strokes on clear white.png": two_colors((255, 255, 255, 0), (0, 0, 0, 255)),
    "red on white.png": two_colors((255, 255, 255), (255, 0, 0)),
    "yellow on white.jpg": two_colors((255, 255, 255), (255, 240, 0)),
    "green on white.gif": paletted([255, 255, 255, 0, 128, 0]),
    "white on blue.png": two_colors((0, 0, 120), (255, 255, 255)),
    "faint strokes.png": two_colors((0, 0, 0, 0), (255, 0, 0, 90)),
}


@pytest.mark.parametrize("name", ENCODINGS)
def test_every_encoding_gives_the_same_hole(name):
    assert np.array_equal(read_mask(save(name, ENCODINGS[name], lossless=True)), HOLE)


def test_arrays_keep_their_shape():
    volume = np.stack([HOLE, ~HOLE, HOLE, HOLE, HOLE])
    np.save("a.npy", volume)
    tifffile.imwrite("a.tif", volume * np.uint8(255))
    assert np.array_equal(read_mask(Path("a.npy")), volume) and np.array_equal(
        read_mask(Path("a.tif")), volume
    )


def test_a_soft_edge_is_cut_at_half():
    assert np.array_equal(mask_from_levels(np.arange(256, dtype=np.uint8)), np.arange(256) >= 128)


def test_black_and_white_on_a_partly_clear_layer():
    layer = two_colors((0, 0, 0, 255), (255, 255, 255, 255))
    layer[:5] = (255, 255, 255, 0)
    assert np.array_equal(mask_from_pixels(layer), HOLE)


@pytest.mark.parametrize(
    ("color", "is_hole"), [(0, False), (9, False), (1, True), (255, True), ((255, 255, 255, 0), False)]
)
def test_a_mask_of_one_colour(color, is_hole):
    assert (mask_from_pixels(np.full((4, 4, np.size(color)), color, np.uint8)) == is_hole).all()
