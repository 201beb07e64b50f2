from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra import numpy as arrays
from scipy.ndimage import gaussian_filter

from inpaint import InputError, complete
from inpaint.core.choices import Method
from inpaint.core.metrics import nrmse, relative_error
from inpaint.core.options import Options
from inpaint.core.progress import ignore
from inpaint.methods.array import fill_array
from inpaint.methods.axes import interpolate
from inpaint.methods.table import METHODS
from inpaint.paper.problems import TABLE_ROWS, Case, astronaut, sampled


def filled(tensor, missing, method=Method.AUTO, **options):
    asked = Options(method=method, quality=None if method.solves_whole_tensor else "fast", **options)
    return METHODS[method].array(tensor, missing, asked, ignore)


def smooth(shape, sigma):
    return gaussian_filter(np.random.default_rng(0).standard_normal(shape), sigma)


@pytest.mark.parametrize("case", [Case((9, 8), (1, 1), 0.7), *TABLE_ROWS[:2]], ids=lambda case: case.title)
def test_an_exactly_low_rank_array_comes_out_exact(case):
    problem = case.draw(0)
    result = filled(problem.observed.astype(np.float32), problem.missing)
    assert (result.method, result.rank) == ("tucker", case.rank)
    assert relative_error(result.data, problem.truth) < 1e-6


def test_a_noisy_low_rank_array_gets_the_model():
    problem = replace(TABLE_ROWS[0], noisy=True).draw(0)
    assert filled(problem.observed, problem.missing).method == "tucker"


@pytest.mark.parametrize("band_axis", [0, 2])
def test_a_rough_cube_beats_the_model_wherever_its_bands_are(band_axis):
    rng = np.random.default_rng(1)
    cube = smooth((64, 64, 3), (2, 2, 0)) @ rng.standard_normal((3, 20))
    problem = sampled(np.moveaxis(cube, 2, band_axis), 0.1, rng)
    ours, model = (
        nrmse(result.data, problem.truth, problem.missing)
        for result in (filled(problem.observed, problem.missing), complete(problem.observed, problem.missing))
    )
    assert ours < 0.8 * model


def test_a_lost_slice_is_filled_from_its_neighbours():
    volume, missing = smooth((24, 24, 24), 2) + 1, np.zeros((24, 24, 24), bool)
    missing[10] = True
    assert nrmse(filled(volume, missing).data, volume, missing) < 0.02


def test_a_lost_slice_leaves_the_rest_of_a_low_rank_array_exact():
    problem = TABLE_ROWS[0].draw(0)
    missing = problem.missing.copy()
    missing[0] = True
    result = filled(problem.observed, missing)
    assert relative_error(result.data[1:], problem.truth[1:]) < 1e-6
    assert "neighbours" in result.warnings[0]


def test_ignores_what_the_unknown_entries_hold():
    problem = sampled(smooth((20, 20, 20), 1.5), 0.3, np.random.default_rng(0))
    expected = filled(problem.observed, problem.missing).data
    for filler in (np.nan, np.inf, 1e300):
        tensor = np.where(problem.missing, filler, problem.truth)
        np.testing.assert_array_equal(filled(tensor, problem.missing).data, expected)


def test_a_constant_stays_that_constant():
    assert (filled(np.full((6, 6, 6), 0.1), smooth((6, 6, 6), 0) > 0).data == 0.1).all()


@given(st.data())
def test_any_small_array_gives_finite_values(data):
    shape = data.draw(arrays.array_shapes(min_dims=1, max_dims=5, max_side=7))
    rng = np.random.default_rng(data.draw(st.integers(0, 99)))
    tensor = rng.integers(100, size=shape).astype(data.draw(st.sampled_from(["u1", "i8", "f2", "?"])))
    missing = data.draw(arrays.arrays(bool, shape))
    missing.flat[0] = False
    result = filled(tensor, missing)
    assert result.data.shape == shape
    assert np.isfinite(result.data).all()


def test_patch_fills_a_stack_picture_by_picture():
    stack = np.moveaxis(astronaut(64), 2, 0)
    missing = np.random.default_rng(0).random(stack.shape) < 0.1
    result = filled(stack, missing, Method.PATCH)
    assert result.method == "patch"
    assert nrmse(result.data, stack, missing) < 0.1
    missing[1] = True
    with pytest.raises(InputError, match="Use auto"):
        filled(stack, missing, Method.PATCH)


def test_a_solver_gets_its_options():
    problem = TABLE_ROWS[0].draw(0)
    result = filled(problem.observed, problem.missing, Method.IHTR, rank=(2, 2, 2), max_iter=3)
    assert (result.method, result.iterations) == ("ihtr", 3)


def test_the_hyperspectral_cube(data):
    problem = sampled(
        np.load(data / "arrays" / "indian-pines.npy").astype(float), 0.1, np.random.default_rng(0)
    )
    assert relative_error(filled(problem.observed, problem.missing).data, problem.truth) < 0.05


def test_no_fill_is_worse_than_straight_lines_along_the_best_axis():
    rng = np.random.default_rng(0)
    walks = rng.standard_normal((12, 300)).cumsum(axis=1)  # for which straight lines are the best there is
    missing = np.broadcast_to((rng.random(75) < 0.2).repeat(4), walks.shape)
    assert nrmse(filled(walks, missing).data, walks, missing) < 1.02 * nrmse(
        interpolate(walks, missing, 1), walks, missing
    )


@given(arrays.arrays(bool, (4, 7)), st.sampled_from([0, 1]))
def test_straight_lines_are_those_of_numpy(missing, axis):
    values, missing[0, 0] = smooth((4, 7), 0), False
    ours = interpolate(values * ~missing, missing, axis)
    for line, truth, gaps in zip(*(np.moveaxis(a, axis, 1) for a in (ours, values, missing)), strict=True):
        known = np.flatnonzero(~gaps)
        expected = np.interp(range(len(gaps)), known, truth[known]) if len(known) else values[~missing].mean()
        assert np.allclose(line, expected)


def test_counts_get_no_negative_value():
    counts = np.maximum(smooth((16, 16, 16), 1.5), 0)
    assert filled(counts, np.random.default_rng(0).random(counts.shape) < 0.5).data.min() == 0


def test_a_dead_band_does_not_spoil_the_stripes(data):
    truth, gaps = (
        np.load(data / "arrays" / f"{name}.npy")[:, :32, 5:16] for name in ("jasper", "jasper-gaps")
    )
    missing = np.isnan(gaps)
    stripes = missing & ~missing.all(axis=(0, 1))
    ours, lines = fill_array(gaps, missing, Options(), ignore).data, interpolate(gaps, missing, 0)
    assert nrmse(ours, truth, stripes) < 0.9 * nrmse(lines, truth, stripes)
