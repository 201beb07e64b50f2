"""Everything about a request that can be checked before the work starts."""

from collections.abc import Sequence
from math import inf, prod
from numbers import Integral, Real
from typing import Any

import numpy as np

from inpaint.completion.algebra import norm
from inpaint.completion.approximation import check_rank
from inpaint.completion.operators import MatrixOperator
from inpaint.completion.solvers import SOLVERS
from inpaint.core.choices import Method, SolverOptions, Svd, choose
from inpaint.core.errors import InputError

_DOT_TEST_TOLERANCE = 1e-4  # relative; loose enough for an operator that computes in float32


def check_options(method: str, shape: Sequence[int], solver: SolverOptions) -> None:
    """Refuse options that ``method`` lacks, would ignore, or cannot use on an array of ``shape``."""
    if method not in SOLVERS:
        raise InputError(f"{str(method)!r} is not a whole-tensor solver. Use {', '.join(SOLVERS)}.")
    if len(shape) < 2 or 0 in shape:
        raise InputError(f"{method} needs two or more axes, none of them empty, but the shape is {shape}.")
    for name in solver.given():
        _check_taken(method, name)
    if solver.rank is not None:
        check_rank(solver.rank, shape)
    elif SOLVERS[Method(method)].needs_rank:
        raise InputError(f"{method} needs a rank (--rank). Give one, or use tucker, which finds it.")
    _check_between("tau", solver.tau, 1e12, "between 0 and 1e12; the paper uses 1.4")
    _check_between("xi", solver.xi, 1, "between 0 and 1")
    _check_between("tol", solver.tol, 1, "between 0 and 1")
    if solver.max_iter is not None:
        check_whole_number("max_iter", solver.max_iter, least=1)
    if solver.svd is not None:
        choose(Svd, solver.svd)


def _check_taken(method: str, option: str) -> None:
    if option not in SOLVERS[Method(method)].options:
        takers = " or ".join(name for name, entry in SOLVERS.items() if option in entry.options)
        raise InputError(f"{method} would ignore the option {option}. Leave it out, or use {takers}.")


def _check_between(name: str, value: Any, limit: float, advice: str) -> None:
    if value is not None and not (isinstance(value, Real) and 0 < float(value) < limit):
        raise InputError(f"{name} is {value!r}. Give a number {advice}.")


def check_whole_number(name: str, value: Any, least: int) -> None:
    if not isinstance(value, Integral) or int(value) < least:
        raise InputError(f"{name} is {value!r}. Give a whole number of at least {least}.")


def normalised_weights(method: str, weights: Sequence[float], order: int) -> tuple[float, ...]:
    """The modes' weights, scaled to sum to 1."""
    _check_taken(method, "weights")
    values = real_array(weights, "weights").astype(np.float64)
    if values.shape != (order,) or not (values >= 0).all() or not 0 < values.sum() < inf:
        raise InputError(f"weights is {weights!r}. Give {order} numbers, none negative and not all zero.")
    return tuple((values / values.sum()).tolist())


def real_array(values: Any, name: str) -> np.ndarray:
    array = np.asarray(values)
    if array.dtype.kind not in "biuf":
        raise InputError(f"{name} has the type {array.dtype}. Give an array of real numbers.")
    return array


def known_entries(tensor: np.ndarray, missing: Any) -> tuple[np.ndarray, np.ndarray]:
    """The flat positions and float64 values of the entries that are neither missing nor NaN."""
    missing = np.asarray(missing)
    if missing.dtype != bool:
        raise InputError(f"missing has the type {missing.dtype}. Give booleans, True for an unknown value.")
    if missing.shape != tensor.shape:
        raise InputError(
            f"missing has the shape {missing.shape} but the tensor {tensor.shape}. They must match."
        )
    indices = np.flatnonzero(~missing)
    values = tensor.take(indices).astype(np.float64)
    if not np.isfinite(values).all():
        if np.isinf(values).any():
            raise InputError("A known entry is infinite. Mark it as missing, or make it NaN.")
        indices, values = indices[~np.isnan(values)], values[~np.isnan(values)]
    if not len(indices):
        raise InputError("Every entry is missing, so there is nothing to fill from. Check the mask.")
    return indices, values


def checked_operator(matrix: Any, shape: tuple[int, ...], count: int) -> MatrixOperator:
    """Wrap the user's operator, after checking its size and, by a dot test, its adjoint."""
    from scipy.sparse.linalg import aslinearoperator

    try:
        linear = aslinearoperator(matrix)
    except (TypeError, ValueError):
        raise InputError("The operator must be a 2-D array, a sparse matrix or a LinearOperator.") from None
    if np.dtype(linear.dtype).kind not in "biuf":
        raise InputError(f"The operator has the type {linear.dtype}. Stack its real and imaginary parts.")
    if linear.shape != (count, prod(shape)):
        raise InputError(
            f"The operator has the shape {linear.shape}, but {count} measurements of a tensor of shape "
            f"{shape} need {(count, prod(shape))}."
        )
    operator = MatrixOperator(shape, linear)
    _check_adjoint(operator, count)
    return operator


def _check_adjoint(operator: MatrixOperator, count: int) -> None:
    rng = np.random.default_rng(0)
    tensor, vector = rng.standard_normal(operator.shape), rng.standard_normal(count)
    try:
        image, back = operator.forward(tensor), operator.adjoint(vector)
    except NotImplementedError:
        raise InputError("The operator has no adjoint. Give it an rmatvec.") from None
    if not 0 < norm(image) < inf:
        raise InputError("The operator returns only zeros, or NaN or infinity. Check its entries.")
    if not abs(image @ vector - np.vdot(tensor, back)) <= _DOT_TEST_TOLERANCE * norm(image):
        raise InputError("The operator fails the dot test. Make its rmatvec the adjoint of its matvec.")
