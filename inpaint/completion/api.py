"""`complete` and `recover`: the solvers as users call them."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from math import prod
from typing import Any

import numpy as np

from inpaint.completion import checks
from inpaint.completion.algebra import degrees_of_freedom
from inpaint.completion.checks import check_options
from inpaint.completion.driver import solve
from inpaint.completion.operators import Problem, Sampling
from inpaint.completion.solvers import SOLVERS
from inpaint.completion.step import Settings
from inpaint.core.choices import Method, SolverOptions
from inpaint.core.errors import InputError
from inpaint.core.progress import Callback, ignore
from inpaint.core.result import Result

__all__ = ["check_options", "complete", "recover"]


def complete(
    tensor: np.ndarray,
    missing: np.ndarray,
    *,
    rank: Sequence[int] | None = None,
    method: str = "tucker",
    tau: float | None = None,
    xi: float | None = None,
    tol: float | None = None,
    max_iter: int | None = None,
    svd: str | None = None,
    weights: Sequence[float] | None = None,
    seed: int = 0,
    callback: Callback | None = None,
) -> Result:
    """Estimate a tensor of low Tucker rank from some of its entries.

    Measured data, such as a cube, a volume or a table of sensors, are only roughly of low rank. On those
    `inpaint.fill_file` does better: save the array as ``.npy``, with NaN where it is unknown. It tries this
    model beside other fills on entries that it hides, and blends the best.

    An option that ``method`` would ignore is an error.

    Parameters
    ----------
    tensor : ndarray
        Real, with two or more axes. What the unknown entries hold does not matter.
    missing : ndarray of bool
        The same shape, True where the value is unknown. So is NaN in ``tensor``, and what it masks.
    rank : sequence of int, optional
        One number per axis. ``ihtr`` and ``nway`` need it. For ``tucker`` it is an upper bound.
    method : str
        ``tucker``, ``ihtr``, ``iht``, ``fp-lrtc``, ``tensor-hc``, ``adm-tr``, ``horpca`` or ``nway``.
    tau : float, default 1.4
        The step size of ``ihtr`` and ``iht``.
    xi : float, default 0.01
        ``iht`` keeps the singular values above this share of the largest.
    tol : float, default 1e-8
        The relative tolerance at which to stop.
    max_iter : int, default 5000
        The most iterations to run.
    svd : str, default "linear-time"
        The SVD of ``ihtr`` and ``iht``. Use ``exact`` on noisy data.
    weights : sequence of float, default equal
        How much each axis counts in ``ihtr`` and ``iht``. They are scaled to sum to 1.
    seed : int
        Seeds every random choice.
    callback : callable, optional
        Called with a `Progress` after each iteration.

    Returns
    -------
    Result
        ``data`` is the float64 estimate of every entry, the known ones too. Check ``stop_reason``
        and ``warnings``: a run that diverges does not raise.

    Examples
    --------
    >>> rng = np.random.default_rng(0)
    >>> truth = np.einsum("ir,jr,kr->ijk", *rng.standard_normal((3, 20, 2)))
    >>> result = complete(truth, rng.random(truth.shape) < 0.7)
    >>> result.rank, np.allclose(result.data, truth, atol=1e-5)
    ((2, 2, 2), True)
    """
    values = checks.real_array(tensor, "tensor")
    if np.ma.is_masked(tensor):  # what it masks is unknown too
        values = np.where(np.ma.getmask(tensor), np.nan, values)
    options = SolverOptions(_as_tuple(rank, "rank"), tau, xi, tol, max_iter, svd)
    settings = _settings(method, values.shape, options, weights, seed)
    indices, measurements = checks.known_entries(values, missing)
    sampling = Sampling(values.shape, indices)
    result = solve(Problem(sampling, measurements), Method(method), settings, callback or ignore)
    return replace(result, warnings=(*_doubtful_slices(sampling, result.rank or ()), *result.warnings))


def recover(
    operator: Any,
    measurements: np.ndarray,
    shape: Sequence[int],
    *,
    rank: Sequence[int] | None = None,
    method: str = "tucker",
    tau: float | None = None,
    xi: float | None = None,
    tol: float | None = None,
    max_iter: int | None = None,
    svd: str | None = None,
    weights: Sequence[float] | None = None,
    seed: int = 0,
    callback: Callback | None = None,
) -> Result:
    """Estimate a tensor X of low Tucker rank from ``measurements = operator @ X.ravel()``.

    Parameters
    ----------
    operator : ndarray, sparse matrix or scipy.sparse.linalg.LinearOperator
        Real, of shape ``(len(measurements), prod(shape))``. A ``LinearOperator`` needs ``matvec``
        and ``rmatvec``, which are checked against each other.
    measurements : ndarray
        One-dimensional, real and finite.
    shape : sequence of int
        The shape of X: two or more axes.
    method : str
        ``tucker``, ``ihtr`` or ``iht``.
    tau : float, optional
        The step size of the last two. The default is 1.4 over the operator's squared norm.

    The other options and the result are those of `complete`.

    Examples
    --------
    >>> rng = np.random.default_rng(0)
    >>> truth = np.einsum("ir,jr,kr->ijk", *rng.standard_normal((3, 10, 2)))
    >>> matrix = rng.standard_normal((400, truth.size))
    >>> result = recover(matrix, matrix @ truth.ravel(), truth.shape)
    >>> np.allclose(result.data, truth, atol=1e-5)
    True
    """
    lengths = _as_tuple(shape, "shape") or ()
    for length in lengths:
        checks.check_whole_number("A length in shape", length, least=1)
    options = SolverOptions(_as_tuple(rank, "rank"), tau, xi, tol, max_iter, svd)
    settings = _settings(method, lengths, options, weights, seed)
    if not SOLVERS[Method(method)].any_operator:
        able = ", ".join(name for name, entry in SOLVERS.items() if entry.any_operator)
        raise InputError(f"{method} needs known entries, not a general operator. Use {able}.")
    values = checks.real_array(measurements, "measurements").astype(np.float64)
    if values.ndim != 1 or not values.size or not np.isfinite(values).all():
        raise InputError(f"measurements (shape {values.shape}) must be a vector of finite numbers.")
    linear = checks.checked_operator(operator, lengths, len(values))
    if tau is None and "tau" in SOLVERS[Method(method)].options:
        # Picking entries has norm 1, so this is the paper's step there. With a larger norm, 1.4 diverges.
        settings = replace(settings, tau=settings.tau / linear.squared_norm())
    return solve(Problem(linear, values), Method(method), settings, callback or ignore)


def _as_tuple(numbers: Sequence[int] | None, name: str) -> tuple[int, ...] | None:
    if numbers is not None and not isinstance(numbers, Iterable):
        raise InputError(f"{name} is {numbers!r}. Give one number for each axis.")
    return None if numbers is None else tuple(numbers)


def _settings(
    method: str, shape: tuple[int, ...], options: SolverOptions, weights: Sequence[float] | None, seed: int
) -> Settings:
    check_options(method, shape, options)
    checks.check_whole_number("seed", seed, least=0)
    given = options.given()
    if options.rank is not None:
        given["rank"] = tuple(map(int, options.rank))  # NumPy's integers would not go into JSON
    if weights is not None:
        given["weights"] = checks.normalised_weights(method, weights, len(shape))
    return Settings(**given, seed=int(seed))


def _doubtful_slices(sampling: Sampling, rank: Sequence[int]) -> Iterator[str]:
    """Warn of rows, columns and frames with no known entry, or with fewer than the rank needs."""
    unseen: list[str] = []
    scarce: list[str] = []
    inner = prod(sampling.shape)
    is_low = degrees_of_freedom(tuple(rank), sampling.shape) < len(
        sampling.indices
    )  # or the solver has warned
    for axis, length in enumerate(sampling.shape):
        inner //= length
        counts = np.bincount(sampling.indices // inner % length, minlength=length)
        for places, chosen in (
            (unseen, counts == 0),
            (scarce, (counts > 0) & (counts < rank[axis]) & is_low),
        ):
            if chosen.any():
                places.append(f"{chosen.sum()} of the {length} slices along axis {axis}")
    if unseen:
        yield (
            f"There is no known entry in {' and '.join(unseen)}. "
            "A low-rank model cannot recover a whole row, column or frame."
        )
    if scarce:
        yield f"Fewer entries than the rank are known in {' and '.join(scarce)}, so many results fit."
