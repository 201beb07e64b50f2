"""A JPEG changes only in the blocks that the mask touches."""

import io
from pathlib import Path

import cv2
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image

from inpaint.media.formats.jpeg import segments as jpeg_segments
from inpaint.media.formats.jpeg.coefficients import read_coefficients, write_coefficients
from inpaint.media.formats.jpeg.huffman import best_table
from tests.support.pictures import (
    BOX,
    HOLE,
    difference,
    load,
    noise,
    opened,
    painted,
    repair,
    repaired,
    save,
    scene,
)


@given(
    size=st.tuples(st.integers(1, 70), st.integers(1, 70)),
    mode=st.sampled_from(["L", "RGB", "CMYK"]),
    options=st.fixed_dictionaries(
        {
            "quality": st.sampled_from([3, 50, 90, 100]),
            "subsampling": st.integers(0, 2),
            "progressive": st.booleans(),
            "restart_marker_blocks": st.sampled_from([0, 1, 5]),
        }
    ),
)
def test_coefficients_survive_being_read_and_written(size, mode, options):
    pixels = noise((*size, 3))
    pixels[:, 20:] = 77
    segments, _ = jpeg_segments.split(
        save("a.jpg", Image.fromarray(pixels).convert(mode), **options).read_bytes()
    )
    again = jpeg_segments.lasting_metadata(segments) + write_coefficients(read_coefficients(segments))
    assert np.array_equal(load(io.BytesIO(jpeg_segments.join(again))), load("a.jpg"))


@pytest.mark.parametrize(
    ("mode", "options"),
    [
        ("RGB", {"subsampling": 0}),
        ("RGB", {"subsampling": 1, "progressive": True}),
        ("RGB", {"subsampling": 2, "restart_marker_rows": 1}),
        ("RGB", {"keep_rgb": True}),
        ("L", {}),
        ("CMYK", {}),
    ],
)
def test_only_touched_blocks_change(mode, options):
    truth = np.array(Image.fromarray(scene(99, 131)).convert(mode))
    source = save("a.jpg", Image.fromarray(painted(scene(99, 131), 255)).convert(mode), quality=92, **options)
    report = repair(source, "--box", BOX)
    before, after = opened(source), opened(report["output"])
    assert (after.mode, after.quantization, after.layer, after.info) == (
        mode,
        before.quantization,
        before.layer,
        before.info,
    )
    changed = np.array(after) != np.array(before)
    changed[15:33, 15:33] = False
    assert not changed.any() and not report["warnings"]
    assert difference(np.array(after), truth)[HOLE].mean() < 7
    assert 0.6 < Path(report["output"]).stat().st_size / source.stat().st_size < 1.1


@pytest.mark.parametrize(
    "sampling", [cv2.IMWRITE_JPEG_SAMPLING_FACTOR_411, cv2.IMWRITE_JPEG_SAMPLING_FACTOR_440]
)
def test_rare_subsampling_and_a_hole_at_the_ragged_edge(sampling):
    pixels = np.full((45, 75, 3), (40, 120, 200), np.uint8)
    pixels[40:, 68:] = 255
    cv2.imwrite("a.jpg", pixels, [cv2.IMWRITE_JPEG_SAMPLING_FACTOR, sampling])
    report = repair("a.jpg", "--box", "66,38,9,7")
    assert not report["warnings"] and difference(cv2.imread(report["output"]), (40, 120, 200)).max() < 12


@pytest.mark.parametrize("suffix", [".jpg", ".webp", ".avif"])
def test_paint_that_tinted_its_surroundings_does_not_come_back(suffix):
    truth, missing = scene(99, 299), np.zeros((99, 299), np.uint8)
    missing = cv2.line(missing, (5, 9), (290, 90), 1, 3) > 0
    source = save("a" + suffix, np.where(missing[..., None], np.uint8([255, 0, 255]), truth), quality=90)
    mask = save("mask.png", missing)
    assert difference(repaired(source, "--mask", mask), truth)[missing].mean() < 12
    assert np.array_equal(repaired(source, "--mask", mask, "-o", "b.png")[~missing], load(source)[~missing])


def test_a_jpeg_that_cannot_be_edited_keeps_its_tables():
    segments, _ = jpeg_segments.split(save("a.jpg", scene(), quality=83, comment="mine").read_bytes())
    Path("a.jpg").write_bytes(
        jpeg_segments.join([each for each in segments if each.marker != jpeg_segments.DHT])
    )
    report = repair("a.jpg", "--box", BOX)
    result = opened(report["output"])
    assert "compressed again" in report["warnings"][0] and result.info["comment"] == b"mine"
    assert (
        result.quantization == opened("a.jpg").quantization
        and difference(np.array(result), scene()).mean() < 3
    )


def test_codes_stay_within_sixteen_bits_and_none_is_all_ones():
    counts = np.zeros(256, np.int64)
    counts[:40] = 2 ** np.arange(40)
    _, codes, lengths = best_table(counts)
    assert lengths.max() <= 16 and (codes[:40] != 2 ** lengths[:40] - 1).all()
    assert (0.5 ** lengths[:40]).sum() < 1
