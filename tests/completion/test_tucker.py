from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from inpaint import complete
from inpaint.completion.algebra import expand, norm
from inpaint.completion.operators import Sampling
from inpaint.completion.tucker.chain import DenseChain, back_project, measure
from inpaint.completion.tucker.model import truncated
from inpaint.completion.tucker.sparse import SparseChain
from inpaint.completion.tucker.tangent import TangentSpace
from inpaint.core.metrics import nrmse, relative_error
from inpaint.paper.problems import TABLE_ROWS, Case, sampled

table_rows = pytest.mark.parametrize("case", TABLE_ROWS[:5], ids=lambda case: case.title)


@table_rows
@pytest.mark.parametrize("extra", [0, 1, None])
def test_finds_the_true_rank_in_few_steps(case, extra):
    problem = case.draw(0)
    result = complete(
        problem.observed, problem.missing, rank=None if extra is None else np.add(case.rank, extra)
    )
    assert (result.rank, result.stop_reason) == (case.rank, "converged")
    assert relative_error(result.data, problem.truth) < 1e-7
    assert result.iterations < 15


@table_rows
def test_stops_by_itself_on_noise_as_near_as_alternating_least_squares(case):
    problem = replace(case, noisy=True).draw(0)
    peer = complete(problem.observed, problem.missing, method="nway", rank=case.rank, tol=1e-4)
    for rank in (case.rank, np.add(case.rank, 2), None):
        result = complete(problem.observed, problem.missing, rank=rank)
        assert (result.rank, result.stop_reason) == (case.rank, "converged")
        error, allowed = (nrmse(each.data, problem.truth, problem.missing) for each in (result, peer))
        assert error < 1.1 * allowed


def test_recovers_from_one_entry_in_a_hundred():
    case, recovered = Case((100, 100, 100), (5, 5, 5), 0.01), 0
    for trial in range(10):
        problem = case.draw(0, trial)
        result = complete(problem.observed, problem.missing, rank=case.rank)
        recovered += relative_error(result.data, problem.truth) < 1e-6
    assert recovered >= 9


@pytest.mark.parametrize(
    "case",
    [
        Case((256, 256, 3), (50, 50, 3), 0.3, picture=True),
        Case((40, 40, 40), (12, 2, 12), 0.2),
        Case((2000, 5, 5), (3, 2, 2), 0.6),
        Case((300, 300), (20, 20), 0.3),
        Case((20, 1, 30), (2, 1, 2), 0.6),
    ],
    ids=lambda case: case.title,
)
def test_finds_an_awkward_rank(case):
    problem = case.draw(0)
    result = complete(problem.observed, problem.missing)
    assert result.rank == case.rank
    assert relative_error(result.data, problem.truth) < 1e-6


def test_keeps_components_a_million_times_weaker_than_the_first():
    rng = np.random.default_rng(0)
    truth = expand(rng.standard_normal((3, 3, 3)), rng.standard_normal((3, 30, 3)) * [1, 3e-3, 1e-5])
    problem = sampled(truth, 0.3, rng)
    assert relative_error(complete(problem.observed, problem.missing).data, truth) < 1e-7


def test_never_exceeds_the_rank_given():
    problem = TABLE_ROWS[1].draw(0)
    result = complete(problem.observed, problem.missing, rank=(4, 5, 3))
    assert (result.rank, result.stop_reason) == ((4, 5, 3), "converged")


def test_warns_when_the_data_have_no_low_rank():
    rng = np.random.default_rng(0)
    problem = sampled(rng.standard_normal((20, 20, 20)), 0.5, rng)
    assert "not of low rank" in complete(problem.observed, problem.missing).warnings[0]


@pytest.mark.parametrize("kind", [DenseChain, SparseChain])
@given(st.lists(st.integers(2, 6), min_size=2, max_size=4).map(tuple), st.integers(0, 99))
def test_chains_and_tangent_spaces_agree_with_plain_numpy(kind, shape, seed):
    rng = np.random.default_rng(seed)
    sampling = Sampling(shape, np.union1d(np.flatnonzero(rng.random(shape) < 0.4), [0]))
    chain, probe = kind(sampling), rng.standard_normal(len(sampling.indices))
    bases = [np.linalg.qr(rng.standard_normal((length, 2)))[0] for length in shape]
    model = truncated(rng.standard_normal([2] * len(shape)), bases, [2] * len(shape))
    measured = measure(chain, model.core, model.factors)
    np.testing.assert_allclose(measured, sampling.forward(model.tensor()), atol=1e-12)
    assert np.vdot(back_project(chain, probe, model.factors), model.core) == pytest.approx(probe @ measured)

    space = TangentSpace(model, chain)
    vector = space.adjoint(probe.astype(chain.quick_type))
    assert space.forward(vector) @ probe == pytest.approx(vector @ vector, rel=1e-3)
    derivative = (space.moved(1e-7 * vector).tensor() - model.tensor()) / 1e-7
    np.testing.assert_allclose(sampling.forward(derivative), space.forward(vector), atol=1e-3)
    assert norm(derivative) == pytest.approx(norm(vector), rel=1e-3)
