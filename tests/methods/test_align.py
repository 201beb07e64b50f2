"""Wide holes that are filled with aligned sources."""

import subprocess
import sys

import cv2
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from PIL import Image

import inpaint
from inpaint.core.metrics import psnr, texture_ratio
from inpaint.core.options import Options
from inpaint.core.progress import ignore
from inpaint.methods.picture import fill_picture
from inpaint.methods.texture.align import hole as aligning
from inpaint.methods.texture.align import warps
from tests.support.clips import texture
from tests.support.pictures import invoke


def facade(zoom=1):
    """Rows of framed windows, in perspective."""
    wall = np.full((900, 1200, 3), (190, 170, 140), np.uint8)
    for row, column in np.ndindex(10, 15):
        x, y = 80 * column + 15, 90 * row + 15
        cv2.rectangle(wall, (x, y), (x + 44, y + 56), (40, 60, 90), cv2.FILLED)
        cv2.rectangle(wall, (x, y), (x + 44, y + 56), (250, 250, 250), 5)
    view = cv2.getPerspectiveTransform(
        np.float32([[0, 200], [1200, 0], [1200, 900], [0, 650]]),
        np.float32([[0, 0], [1120, 0], [1120, 800], [0, 800]]),
    )
    seen = cv2.warpPerspective(wall, view, (1120, 800))
    return cv2.resize(seen, (280 * zoom, 200 * zoom), interpolation=cv2.INTER_AREA)


def block(shape, rows, columns):
    missing = np.zeros(shape[:2], bool)
    missing[slice(*rows), slice(*columns)] = True
    return missing


@pytest.fixture(scope="module")
def wall():
    picture = facade()
    return picture, block(picture.shape, (60, 140), (105, 175))


@pytest.fixture
def aligned(monkeypatch):
    """The holes that have been aligned."""
    holes, fill = [], aligning.fill_aligned
    monkeypatch.setattr(aligning, "fill_aligned", lambda *given: (holes.append(given[1]), fill(*given)))
    return holes


def test_the_command_rebuilds_a_facade_in_perspective(wall, tmp_path):
    picture, missing = wall
    Image.fromarray(picture * ~missing[..., None]).save(tmp_path / "in.png")
    assert invoke("run", tmp_path / "in.png", "--box", "105,60,70,80", "-o", tmp_path / "out.png").code == 0
    result, patches = np.array(Image.open(tmp_path / "out.png")), inpaint.fill(*wall, quality="fast").data
    assert psnr(result, picture, 255, missing) > max(24, psnr(patches, picture, 255, missing) + 6)
    assert 0.9 < texture_ratio(result, picture, missing) < 1.1


def test_the_best_quality_rebuilds_it_too(wall):
    picture, missing = wall
    assert psnr(inpaint.fill(*wall, quality="best").data, picture, 255, missing) > 25


def test_a_hole_that_is_aligned_at_half_size_is_sharp_at_full_size():
    picture = facade(2)
    picture = (picture + np.random.default_rng(0).normal(0, 6, picture.shape)).astype(np.float32)
    missing = block(picture.shape, (125, 275), (205, 355))
    result = inpaint.fill(picture, missing).data
    assert psnr(result, picture, 255, missing) > 21
    grain = [np.median(abs(cv2.Laplacian(each, -1))[missing]) for each in (result, picture)]
    assert grain[0] > 0.6 * grain[1]


def test_a_mesh_is_carried_across_a_hole_that_leaves_only_a_strip():
    rows, columns = np.indices((200, 200))
    wires = np.maximum(np.cos((rows + columns) / 1.9), np.cos((rows - columns) / 1.9))
    mesh = (90 + columns / 4 + 80 * wires**3).astype(np.uint8)
    missing = block(mesh.shape, (30, 170), (30, 170))
    assert psnr(inpaint.fill(mesh, missing).data, mesh, 255, missing) > 26


def test_neither_threads_nor_what_the_hole_held_change_a_pixel(wall, monkeypatch):
    picture, missing = wall
    results = []
    for count in (1, 3):
        monkeypatch.setenv("INPAINT_THREADS", str(count))
        results.append(inpaint.fill(np.where(missing[..., None], 80.0 * count, picture), missing).data)
    assert_array_equal(*results)


@settings(max_examples=6)
@given(
    shape=st.tuples(st.integers(72, 110), st.integers(84, 130)),
    corner=st.tuples(st.integers(0, 8), st.integers(0, 20)),
    channels=st.sampled_from([(), (2,), (3,), (6,)]),
    dtype=st.sampled_from(["u1", "u2", "f4"]),
    spread=st.sampled_from([0, 1, 100]),
)
def test_any_hole_stays_near_the_known_values(shape, corner, channels, dtype, spread):
    picture = (100 + spread * np.random.default_rng(0).random((*shape, *channels))).astype(dtype)
    missing = block(shape, *((start, start + 64) for start in corner))
    result = inpaint.fill(picture, missing).data
    assert_array_equal(result[~missing], picture[~missing])
    assert np.abs(result - (100 + spread / 2)).max() <= 1.5 * spread


def test_unusable_pixels_leave_no_mark(aligned):
    picture = texture(150, 150) // 8 + 180
    missing = block(picture.shape, (40, 110), (40, 110))
    unusable = (np.indices(missing.shape).sum(axis=0) % 25 == 0) & ~missing
    result = fill_picture(picture * ~unusable[..., None], missing, Options(), ignore, unusable).data
    assert aligned and result[missing].min() > 170


def test_a_hole_with_no_room_for_a_source_is_filled_all_the_same(aligned):
    picture = np.random.default_rng(0).integers(90, 150, (90, 90), np.uint8)
    missing = block(picture.shape, (4, 86), (4, 86))
    assert np.abs(inpaint.fill(picture * ~missing, missing).data - 120.0).max() < 45
    assert aligned


def test_a_small_hole_and_the_fast_quality_do_not_load_it():
    script = """
import sys, numpy as np, inpaint
picture = np.random.default_rng(0).integers(0, 255, (150, 150), np.uint8)
for side, quality in ((60, "balanced"), (80, "fast")):
    missing = np.pad(np.ones((side, side), bool), (150 - side) // 2)
    assert inpaint.fill(picture, missing, quality=quality).method == "texture"
assert "inpaint.methods.texture.align" not in sys.modules
"""
    subprocess.run([sys.executable, "-c", script], check=True)


def test_a_still_clip_is_aligned_once(wall, aligned):
    picture, missing = wall
    frames = inpaint.fill_video(np.stack([picture * ~missing[..., None]] * 6), missing).data
    assert len(aligned) == 1
    assert psnr(frames[-1], picture, 255, missing) > 20


def test_places_are_those_of_the_homography():
    random = np.random.default_rng(0)
    points = random.uniform(-20, 20, (2, 2, 30)).astype(np.float32)
    scatter = [[0.1, 0.1, 5], [0.1, 0.1, 5], [0.002, 0.002, 0]] * random.normal(size=(2, 3, 3, 3))
    matrices = warps.as_warps(warps.shifts(np.array([60, 50])) + scatter)
    x, y, divisor = np.einsum(
        "skij,sjn->iskn", matrices, np.pad(points, ((0, 0), (0, 1), (0, 0)), constant_values=1)
    )
    ramps = np.dstack(np.indices((100, 120), np.float32))
    assert_allclose(
        warps.Places(matrices, points, ramps.shape).read(ramps), [y / divisor, x / divisor], atol=0.05
    )
    assert_allclose(
        warps.as_warps(warps.chained(warps.undone(matrices), matrices))[1, 2], np.eye(3), atol=1e-4
    )


def test_descending_finds_a_homography():
    light = cv2.GaussianBlur(texture(100, 120)[..., 0].astype(np.float32), (0, 0), 1.5)
    true = np.float32([[[[1.05, 0.04, 62], [-0.03, 0.96, 48.5], [0.001, 0, 1]]]])
    points = np.random.default_rng(0).uniform(-25, 25, (1, 2, 300)).astype(np.float32)

    def seen(across, down):
        return warps.Places(true, points + np.float32([[across], [down]]), light.shape).read(light)[0, :, 0]

    slopes = np.array([seen(1, 0) - seen(-1, 0), seen(0, 1) - seen(0, -1)]) / 2
    solvers, found = (
        warps.step_solvers(points, slopes, 0.01, 0.01)[0],
        warps.as_warps(warps.shifts(np.array([[[60, 50]]]))),
    )
    for _ in range(15):
        warps.descend(light, found, points, seen(0, 0), solvers, 2.5)
    assert_allclose(found, true, atol=0.01)


def test_real_buildings_gain_over_small_patches(data):
    folder = data / "holes/buildings"
    picture, missing = (
        np.array(Image.open(folder / "042.png").convert("RGB")),
        np.array(Image.open(folder / "masks/042.png").convert("L")) > 127,
    )
    assert psnr(inpaint.fill(picture, missing).data, picture, 255, missing) > 21
