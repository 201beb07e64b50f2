from dataclasses import replace

import numpy as np
import pytest

from inpaint import complete
from inpaint.completion.algebra import fold, unfold
from inpaint.completion.svd import linear_time_svd
from inpaint.core.metrics import nrmse, relative_error
from inpaint.paper.printed import printed
from inpaint.paper.problems import TABLE_ROWS, Case

SMALL = Case((10, 11, 12), (2, 3, 2), 0.6).draw(0)


@pytest.mark.parametrize("method", ["ihtr", "iht"])
@pytest.mark.parametrize("case", TABLE_ROWS[:5], ids=lambda case: case.title)
def test_reproduces_table_1(case, method):
    problem = case.draw(0)
    result = complete(
        problem.observed, problem.missing, method=method, rank=case.rank if method == "ihtr" else None
    )
    assert relative_error(result.data, problem.truth) < 1e-6
    assert result.iterations == pytest.approx(printed(case, method).iterations, rel=0.3)


def test_reproduces_a_row_of_table_2():
    case = replace(TABLE_ROWS[2], noisy=True)
    problem = case.draw(0)
    result = complete(problem.observed, problem.missing, method="ihtr", rank=case.rank, svd="exact")
    assert nrmse(result.data, problem.truth, problem.missing) == pytest.approx(
        printed(case, "ihtr").nrmse, rel=0.2
    )


def test_the_iterates_are_the_papers_formula():
    rank, weights, estimate = (2, 3, 2), (0.5, 0.2, 0.3), np.zeros(SMALL.truth.shape)
    for _ in range(3):
        target = estimate - 1.1 * np.where(SMALL.missing, 0, estimate - SMALL.truth)
        estimate = 0
        for mode, own in enumerate(rank):
            left, values, right = np.linalg.svd(unfold(target, mode), full_matrices=False)
            estimate += weights[mode] * fold(left[:, :own] * values[:own] @ right[:own], mode, target.shape)
    result = complete(
        SMALL.observed,
        SMALL.missing,
        method="ihtr",
        rank=rank,
        tau=1.1,
        svd="exact",
        weights=(5, 2, 3),
        max_iter=3,
    )
    np.testing.assert_allclose(result.data, estimate, atol=1e-9)


def test_linear_time_svd_draws_at_least_as_many_columns_as_the_rank():
    rng = np.random.default_rng(0)
    matrix = rng.standard_normal((4, 3)) @ rng.standard_normal((3, 500))
    vectors, _ = linear_time_svd(matrix, 3, rng)
    np.testing.assert_allclose(vectors @ vectors.T @ matrix, matrix, atol=1e-8)


def test_the_seed_decides_the_columns():
    first, again, other = (
        complete(SMALL.observed, SMALL.missing, method="iht", max_iter=3, seed=seed).data
        for seed in (1, 1, 2)
    )
    assert np.array_equal(first, again)
    assert not np.array_equal(first, other)


@pytest.mark.parametrize("tau", [6, 1e11])
def test_says_when_it_diverges(tau):
    result = complete(SMALL.observed, SMALL.missing, method="iht", tau=tau)
    assert result.stop_reason == "diverged"
    assert "Lower tau" in result.warnings[0]


def test_says_when_it_stops_only_because_the_rank_is_full():
    result = complete(SMALL.observed, SMALL.missing, method="ihtr", rank=SMALL.truth.shape)
    assert result.stop_reason == "full_rank"
    assert "says nothing about the unknown entries" in result.warnings[0]


def test_warns_when_the_rank_has_more_freedom_than_there_are_known_entries():
    result = complete(SMALL.observed, SMALL.missing, method="ihtr", rank=(9, 10, 11), max_iter=50)
    assert "degrees of freedom" in result.warnings[-1]
