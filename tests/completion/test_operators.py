import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes
from scipy.fft import dctn, idctn
from scipy.sparse.linalg import LinearOperator, aslinearoperator

from inpaint import InputError
from inpaint.completion.api import recover
from inpaint.completion.operators import MatrixOperator, Sampling
from inpaint.core.metrics import relative_error
from inpaint.paper.problems import random_tensor

SHAPE, RANK = (8, 9, 10), (2, 2, 2)
TRUTH = random_tensor(SHAPE, RANK, np.random.default_rng(0))
GAUSSIAN = np.random.default_rng(1).standard_normal((500, TRUTH.size)) / np.sqrt(500)


@given(array_shapes(min_dims=2, max_dims=4), st.integers(0, 99))
def test_dot_test(shape, seed):
    rng = np.random.default_rng(seed)
    tensor = rng.standard_normal(shape)
    sampling = Sampling(shape, np.flatnonzero(rng.random(shape) < 0.5))
    gaussian = MatrixOperator(shape, aslinearoperator(rng.standard_normal((7, tensor.size))))
    for operator in (sampling, gaussian):
        image = operator.forward(tensor)
        vector = rng.standard_normal(image.shape)
        assert image @ vector == pytest.approx(np.vdot(tensor, operator.adjoint(vector)))


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"rank": (3, 3, 3)},
        {"method": "ihtr", "rank": RANK},
        {"method": "iht"},
    ],
    ids=str,
)
def test_recovers_from_gaussian_measurements(options):
    result = recover(GAUSSIAN, GAUSSIAN @ TRUTH.ravel(), SHAPE, **options)
    assert relative_error(result.data, TRUTH) < 1e-6


@pytest.mark.parametrize("gain", [1e-30, 1e-6, 1e6, 1e30])
def test_tucker_takes_a_matrix_free_operator_of_any_gain(gain):
    picked = Sampling(SHAPE, np.flatnonzero(np.random.default_rng(2).random(SHAPE) < 0.4))
    operator = LinearOperator(
        (len(picked.indices), TRUTH.size),
        matvec=lambda x: gain * picked.forward(dctn(x.reshape(SHAPE), norm="ortho")),
        rmatvec=lambda y: gain * idctn(picked.adjoint(y), norm="ortho").ravel(),
        dtype=float,
    )
    result = recover(operator, operator @ TRUTH.ravel(), SHAPE)
    assert result.rank == RANK
    assert relative_error(result.data, TRUTH) < 1e-6


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"operator": GAUSSIAN.T}, r"need \(500, 720\)"),
        ({"operator": "blur"}, "2-D array"),
        ({"operator": GAUSSIAN * 1j}, "imaginary"),
        ({"operator": GAUSSIAN * 0}, "only zeros"),
        ({"operator": LinearOperator(GAUSSIAN.shape, GAUSSIAN.dot)}, "no adjoint"),
        ({"operator": LinearOperator(GAUSSIAN.shape, GAUSSIAN.dot, (2 * GAUSSIAN.T).dot)}, "dot test"),
        ({"measurements": np.full(500, np.nan)}, "finite"),
        ({"shape": (8, -9, -10)}, "whole number"),
        ({"method": "horpca"}, "needs known entries"),
    ],
)
def test_refuses_bad_arguments(options, message):
    with pytest.raises(InputError, match=message):
        recover(**{"operator": GAUSSIAN, "measurements": np.ones(500), "shape": SHAPE, **options})
