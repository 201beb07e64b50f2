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
