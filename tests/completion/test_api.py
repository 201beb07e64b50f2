"""The contract that every solver keeps."""

import doctest
import json
import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra import numpy as arrays
from threadpoolctl import threadpool_info, threadpool_limits

from inpaint import InputError, complete
from inpaint.completion import api
from inpaint.completion.solvers import SOLVERS
from inpaint.core.metrics import relative_error
from inpaint.paper.problems import Case

CASE = Case((14, 15, 16), (2, 2, 2), 0.6)
PROBLEM = CASE.draw(0)
every_method = pytest.mark.parametrize("method", [str(method) for method in SOLVERS])


def solved(method, tensor=PROBLEM.observed, missing=PROBLEM.missing, rank=CASE.rank, **options):
    return complete(
        tensor, missing, method=method, rank=rank if SOLVERS[method].needs_rank else None, **options
    )


@every_method
@pytest.mark.parametrize(
    "case",
    [Case((50, 40), (2, 2), 0.7), CASE, Case((8, 9, 10, 8), (2, 2, 2, 2), 0.7)],
    ids=lambda case: case.title,
)
def test_recovers_a_tensor_of_any_order(method, case):
    problem = case.draw(0)
    result = solved(method, problem.observed, problem.missing, case.rank)
    assert relative_error(result.data, problem.truth) < 1e-6
    assert (result.method, result.stop_reason, result.warnings) == (method, "converged", ())
    assert result.data.dtype == np.float64
    json.dumps([result.rank, result.iterations, result.details], allow_nan=False)


@every_method
def test_ignores_what_the_unknown_entries_hold_and_changes_no_argument(method):
    expected = solved(method, max_iter=8).data
    for filler in (np.nan, np.inf, 1e300):
        tensor, missing = np.where(PROBLEM.missing, filler, PROBLEM.truth), PROBLEM.missing.copy()
        tensor.flags.writeable = missing.flags.writeable = False
        np.testing.assert_array_equal(solved(method, tensor, missing, max_iter=8).data, expected)


@every_method
@pytest.mark.parametrize("unit", [1e-200, 1e200])
def test_works_in_any_unit(method, unit):
    assert relative_error(solved(method, PROBLEM.observed * unit).data / unit, PROBLEM.truth) < 1e-6


@every_method
def test_says_when_it_stops_at_the_limit_and_reports_each_iteration(method):
    reports = []
    result = solved(method, max_iter=2, callback=reports.append)
    assert (result.stop_reason, result.iterations, len(reports)) == ("max_iter", 2, 2)
    assert "limit of 2 iterations" in result.warnings[0]
    assert reports[-1].rank == result.rank
    assert reports[-1].residual == result.details["residual"]


@every_method
def test_zeros_give_zeros(method):
    assert not solved(method, np.zeros(CASE.shape)).data.any()


@every_method
@given(st.data())
def test_any_small_array_gives_a_result(method, data):
    shape = data.draw(arrays.array_shapes(min_dims=2, max_dims=4, max_side=5))
    tensor = data.draw(arrays.arrays(st.sampled_from(["u1", "i2", "?"]), shape))
    missing = data.draw(arrays.arrays(bool, shape))
    missing.flat[0] = False
    rank = tuple(data.draw(st.integers(1, length)) for length in shape)
    result = solved(method, tensor, missing, rank, max_iter=20)
    assert result.data.shape == shape
    assert np.isfinite(result.data).all()


def test_nan_is_unknown_and_the_memory_layout_does_not_matter():
    tensor = np.asfortranarray(np.where(PROBLEM.missing, np.nan, PROBLEM.truth))
    np.testing.assert_array_equal(complete(tensor, np.zeros(CASE.shape, bool)).data, solved("tucker").data)


def test_warns_of_a_slice_with_no_known_entry():
    missing = PROBLEM.missing.copy()
    missing[:, 3] = True
    assert "1 of the 15 slices along axis 1" in solved("tucker", missing=missing).warnings[0]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "patch"}, "not a whole-tensor solver"),
        ({"method": "ihtr"}, "needs a rank"),
        ({"method": "iht", "rank": (2, 2, 2)}, "would ignore the option rank"),
        ({"tau": 1.0}, "would ignore the option tau"),
        ({"weights": (1, 1, 1)}, "would ignore the option weights"),
        ({"rank": 2}, "one number for each axis"),
        ({"rank": (2, 2)}, "Give 3 numbers"),
        ({"rank": (2, 2, 17)}, "14×15×16"),
        ({"rank": (2, 2, 2.5)}, "whole numbers"),
        ({"method": "iht", "tau": float("nan")}, "tau is nan"),
        ({"method": "iht", "xi": 1.5}, "xi is 1.5"),
        ({"method": "iht", "svd": "quick"}, "linear-time, exact"),
        ({"method": "iht", "weights": (1, -1, 1)}, "none negative"),
        ({"tol": -1}, "tol is -1"),
        ({"max_iter": 0}, "max_iter is 0"),
        ({"seed": -1}, "seed is -1"),
        ({"missing": PROBLEM.missing.astype(int)}, "Give booleans"),
        ({"missing": PROBLEM.missing[0]}, r"\(15, 16\)"),
        ({"missing": np.ones(CASE.shape, bool)}, "Every entry is missing"),
        ({"tensor": PROBLEM.observed * 1j}, "real numbers"),
        ({"tensor": np.full(CASE.shape, np.inf)}, "infinite"),
        ({"tensor": np.ones(5), "missing": np.zeros(5, bool)}, "two or more axes"),
    ],
)
def test_refuses_bad_arguments(options, message):
    with pytest.raises(InputError, match=message):
        complete(**{"tensor": PROBLEM.observed, "missing": PROBLEM.missing, **options})


def test_the_examples_in_the_docstrings_run():
    outcome = doctest.testmod(api)
    assert outcome.attempted
    assert not outcome.failed


def test_a_dense_problem_loads_no_heavy_library():
    script = (
        "import sys, numpy, inpaint; inpaint.complete(numpy.ones((9, 9)), numpy.eye(9, dtype=bool));"
        "print(*{'numba', 'scipy', 'tensorly'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == ""


def test_blas_has_one_thread_while_solving_and_its_own_number_after():
    def counts():
        return {library["num_threads"] for library in threadpool_info() if "numpy" in library["filepath"]}

    during = []
    with threadpool_limits(2):
        complete(np.ones((9, 9)), np.eye(9, dtype=bool), callback=lambda _: during.append(counts()))
        assert (during[0], counts()) == ({1}, {2})
