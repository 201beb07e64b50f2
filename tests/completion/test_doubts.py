"""A result that cannot be trusted comes with a warning, and an exact one without."""

import numpy as np
import pytest

from inpaint import complete
from inpaint.completion.solvers import SOLVERS
from inpaint.paper.problems import Case


@pytest.mark.parametrize("method", [str(method) for method in SOLVERS])
@pytest.mark.parametrize("seed", range(3))
def test_too_few_known_entries_for_the_rank(method, seed):
    problem = Case((8, 8, 8), (3, 3, 3), 0.12).draw(seed)  # 61 entries for 72 degrees of freedom
    limit = {} if method == "tucker" else {"max_iter": 60, "tol": 1e-2}
    rank = (3, 3, 3) if SOLVERS[method].needs_rank else None
    assert complete(problem.observed, problem.missing, method=method, rank=rank, **limit).warnings


def test_a_generous_bound_is_no_fault_once_the_fit_is_exact():
    few, enough = (Case((12, 12, 12), (2, 2, 2), ratio).draw(0) for ratio in (0.03, 0.3))
    assert "degrees of freedom" in str(complete(few.observed, few.missing, rank=(2, 2, 2)).warnings)
    assert not complete(enough.observed, enough.missing, rank=(9, 9, 9)).warnings


def test_a_row_with_fewer_known_entries_than_the_rank():
    rng = np.random.default_rng(0)
    matrix, missing = rng.standard_normal((30, 3)) @ rng.standard_normal((3, 30)), np.zeros((30, 30), bool)
    missing[4, 2:] = True
    assert "in 1 of the 30 slices along axis 0" in str(complete(matrix, missing).warnings)


def test_a_little_noise_brings_no_warning():
    problem = Case((20, 20, 20), (2, 2, 2), 0.5).draw(0)
    noise = (
        0.05
        * problem.observed[~problem.missing].std()
        * np.random.default_rng(0).standard_normal((20, 20, 20))
    )
    assert not complete(problem.observed + noise, problem.missing).warnings
