"""Each kernel against plain NumPy."""

import os
import subprocess
import sys

import cv2
import numba
import numpy as np
import pytest
from numpy.lib.stride_tricks import sliding_window_view
from numpy.testing import assert_allclose, assert_array_equal

from inpaint.methods.kernels.canvas import Canvas
from inpaint.methods.patch import matrices, predict
from inpaint.methods.patch.penalty import Penalty
from inpaint.methods.patch.search import GroupSearch
from inpaint.methods.patch.settings import TUNING, Grouping
from inpaint.methods.texture.field import Field

GROUPING = Grouping(size=6, members=16, stride=5, window=(16, 16))


@pytest.fixture
def random():
    return np.random.default_rng(0)


@pytest.fixture
def scene(random):
    """A canvas, one plane of noise, and a search in which every pixel is trusted."""
    missing = random.random((1, 30, 41, 1)) < 0.1
    canvas = Canvas(missing)
    planes = canvas.planes_of(random.uniform(0, 255, missing.shape))
    return (
        canvas,
        planes,
        GroupSearch(canvas, GROUPING, canvas.zeros(1)[0], canvas.planes_of(missing)[0], 1, None),
    )


def patches_at(canvas, plane, corners):
    lines = np.arange(GROUPING.size)
    return plane[corners[..., None] + (lines[:, None] * canvas.width + lines).ravel()].astype(float)


@pytest.mark.parametrize("block", [4, 8])
def test_multiply(random, monkeypatch, block):
    monkeypatch.setattr(matrices, "BLOCK", block)  # a processor takes only one of the two branches
    left, right = random.normal(size=(11, 24)).astype("f4"), random.normal(size=(11, 32)).astype("f4")
    out = np.zeros((24, 32), "f4")
    numba.njit(matrices.multiply)(left, right, 24, 11, 32, out)
    assert_allclose(out, left.T @ right, atol=1e-5)


def test_vectors_also_run_in_the_narrowest_registers():
    check = """
import numba, numpy as np
from inpaint.methods.patch import matrices
left, out = np.arange(11 * 16, dtype="f4").reshape(11, 16) % 7, np.zeros((16, 16), "f4")
numba.njit(matrices.multiply)(left, left, 16, 11, 16, out)
assert matrices.BLOCK == 4 and np.array_equal(out, left.T @ left)
"""
    subprocess.run([sys.executable, "-c", check], env=os.environ | {"NUMBA_CPU_NAME": "generic"}, check=True)


def test_invert(random):
    factor = random.normal(size=(32, 50))
    matrix = (factor @ factor.T).astype("f4")
    expected = np.linalg.inv(matrix)
    numba.njit(matrices.invert)(matrix, np.empty(32, "f4"))
    assert_allclose(matrix, expected, atol=1e-5)


def test_conditioning_gives_the_gaussians_conditional_mean(random):
    factor = random.normal(size=(32, 60))
    covariance, patch, known = factor @ factor.T, random.normal(size=32), random.random(32) < 0.6
    mean = np.zeros(32, "f4")
    numba.njit(predict._condition)(
        covariance.astype("f4"), patch.astype("f4"), (~known).astype("f4"), np.empty(32, np.intp), mean
    )
    assert_allclose(
        mean, covariance[:, known] @ np.linalg.solve(covariance[known][:, known], patch[known]), atol=1e-4
    )


def test_a_stencil_filters_with_a_mirrored_border(scene, random):
    canvas, planes, _ = scene
    taps = random.normal(size=(5, 5)).astype("f4")
    filtered = canvas.filter(planes, canvas.stencil(taps), canvas.inside, canvas.zeros(1))
    expected = cv2.filter2D(canvas.interior(planes)[0, 0], -1, taps, borderType=cv2.BORDER_REFLECT)
    holes = canvas.unknown > 0
    assert_allclose(
        canvas.take(filtered)[holes],
        canvas.take(canvas.planes_of(expected[None, ..., None]))[holes],
        atol=1e-2,
    )


def test_a_group_is_the_reference_and_its_nearest_patches(scene):
    canvas, planes, search = scene
    (references,) = search.references(0)
    members, _ = search.groups(planes, references)
    bell = matrices.window(GROUPING.size, TUNING.taper).ravel()
    for corner, (window,), group in zip(*references, members, strict=True):
        candidates = window + (np.arange(16)[:, None] * canvas.width + np.arange(16)).ravel()
        gaps = (patches_at(canvas, planes[0], candidates) - patches_at(canvas, planes[0], corner)) * bell
        assert group[0] == corner
        assert set(group) == set(candidates[np.argsort(np.square(gaps).sum(axis=1))[:16]])


def test_the_penalty_is_the_gradient_of_the_groups_smooth_rank(scene):
    canvas, planes, search = scene
    penalty, level = Penalty(canvas, search, 1), 10.0
    penalty.fit(planes, planes, level, 0)
    bell = matrices.window(GROUPING.size, TUNING.taper).ravel()

    def smooth_rank(plane):
        groups = patches_at(canvas, plane, penalty.pieces[0].members) * bell
        groups -= groups.mean(axis=1, keepdims=True)
        grams = groups @ groups.swapaxes(1, 2) + penalty.area * level**2 * np.eye(16)
        return np.linalg.slogdet(grams)[1].sum() / 2

    nudge = canvas.zeros(1)
    canvas.put(nudge, canvas.unknown)
    gradient = penalty.apply(planes, canvas.zeros(1), only_moving=False)
    step = 0.01 * nudge[0].astype(float)
    slope = (smooth_rank(planes[0] + step) - smooth_rank(planes[0] - step)) / 0.02
    assert (gradient * nudge).sum() == pytest.approx(slope, rel=1e-2)
    shortcut = penalty.apply(nudge, canvas.zeros(1), only_moving=True)
    assert_allclose(shortcut, penalty.apply(nudge, canvas.zeros(1), only_moving=False), atol=1e-8)


def test_the_field_finds_a_copy_and_votes_it_in(random):
    features = np.tile(random.uniform(0, 255, (32, 32, 4)).astype("f4"), (1, 2, 1))
    hole = np.zeros((32, 64), bool)
    hole[12:20, 12:20] = True
    field = Field(hole, hole, size=8, stride=1)
    field.start_nearby()
    field.improve(features, np.ones_like(features), 0.0, 0.0, 64, 20, random)
    assert_array_equal(np.unique(field.shifts.reshape(-1, 2), axis=0), [[0, 32]])
    voted, _ = field.vote(features * ~hole[..., None], np.ones((8, 8), "f4"), np.ones_like(field.costs))
    assert_allclose(voted, features[field.grid.box.slices], rtol=1e-5)


def test_the_fields_cost_is_the_mean_squared_difference(random):
    features = random.uniform(0, 255, (40, 40, 4)).astype("f4")
    hole = np.zeros((40, 40), bool)
    hole[20, 20] = True
    field = Field(hole, hole, size=8, stride=1)
    field.start_nearby()
    field.improve(features, np.ones_like(features), 0.0, 0.0, 16, 1, random)
    patches = sliding_window_view(features, (8, 8), axis=(0, 1))
    rows, columns = field.grid.rows[:, None], field.grid.columns
    gaps = patches[rows, columns] - patches[rows + field.shifts[..., 0], columns + field.shifts[..., 1]]
    assert_allclose(field.costs, np.square(gaps).sum(axis=(2, 3, 4)) / 64, rtol=1e-4)
