"""The paper's four baselines that minimise the sum of the unfoldings' nuclear norms.

The measurements arrive scaled to a root mean square of 1, which gives the constants their meaning.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from inpaint.completion.algebra import Rank, fold, norm, unfold
from inpaint.completion.operators import Problem
from inpaint.completion.step import Settings, Step, dense_step, relative_change


@dataclass(frozen=True)
class ConvexTuning:
    """Thresholds are shares of ‖b‖, the norm of the measurements. Tuned for few iterations on Table 1."""

    first_threshold: float = 0.1  # μτ in FP-LRTC and 1/β in ADM-TR; about a typical singular value
    fp_step: float = 1.8  # τ; a gradient step is stable only below 2
    fp_settled: float = 0.1  # ε: the threshold falls once a step is this share of it
    fp_fastest_decay: float = 0.25  # θ = 1 − sr would jump straight to the end when nearly all is known
    hc_threshold: float = 0.2
    adm_growth: float = 5.0  # c_β and c_λ
    adm_settled: float = 0.05  # like fp_settled
    horpca_threshold: float = 10.0  # μ, in standard deviations of the known entries
    horpca_error_weight: float = 1e8  # λ
    last_step: float = 0.25  # share of tol; these two crawl, so a step understates the error left
    gram_floor: float = 5e-8  # share of the largest singular value, below which a Gram matrix is too coarse
    rank_floor: float = 1e-6  # share of the largest singular value; smaller ones are not reported as rank


TUNING = ConvexTuning()


def shrink(tensor: np.ndarray, mode: int, threshold: float) -> tuple[np.ndarray, int]:
    """Lower the singular values of one unfolding by ``threshold``. Also count those that remain."""
    matrix = unfold(tensor, mode)
    tall = matrix.shape[0] > matrix.shape[1]
    wide = matrix.T if tall else matrix
    squares, vectors = np.linalg.eigh(wide @ wide.T)
    if threshold**2 < TUNING.gram_floor**2 * squares[-1]:
        vectors, values, _ = np.linalg.svd(np.transpose(np.linalg.qr(wide.T, mode="r")))
        squares = values**2
    kept = squares > threshold**2
    vectors = vectors[:, kept]
    shrunk = (vectors * (1 - threshold / np.sqrt(squares[kept]))) @ (vectors.T @ wide)
    rank = np.count_nonzero(squares[kept] > TUNING.rank_floor**2 * squares.max())
    return fold(shrunk.T if tall else shrunk, mode, tensor.shape), max(1, int(rank))


def shrink_modes(tensors: Sequence[np.ndarray], threshold: float) -> tuple[list[np.ndarray], Rank]:
    """Shrink the first tensor along mode 0, the second along mode 1, and so on."""
    parts, rank = zip(*(shrink(tensor, mode, threshold) for mode, tensor in enumerate(tensors)), strict=True)
    return list(parts), rank


def fp_lrtc(problem: Problem, settings: Settings) -> Iterator[Step]:
    """Fixed point of a gradient step and averaged shrinkage, with continuation (Yang, Huang, Shi)."""
    size = norm(problem.measurements)
    threshold, last_threshold = TUNING.first_threshold * size, settings.tol * size
    decay = max(1 - problem.sampling.ratio, TUNING.fp_fastest_decay)
    estimate = np.zeros(problem.shape)
    while True:
        target = estimate - TUNING.fp_step * problem.operator.adjoint(problem.misfit(estimate))
        parts, rank = shrink_modes([target] * target.ndim, threshold)
        previous, estimate = estimate, _mean(parts)
        settled = _settled(estimate, previous, TUNING.fp_settled * threshold, settings.tol)
        yield dense_step(problem, estimate, rank, settled and threshold <= last_threshold)
        if settled:
            threshold = max(decay * threshold, last_threshold)


def tensor_hc(problem: Problem, settings: Settings) -> Iterator[Step]:
    """Douglas–Rachford splitting, with the known entries as a hard constraint (Signoretto et al.)."""
    threshold = TUNING.hc_threshold * norm(problem.measurements)
    estimate = problem.operator.adjoint(problem.measurements)
    copies = [estimate.copy() for _ in problem.shape]
    while True:
        parts, rank = shrink_modes([2 * estimate - copy for copy in copies], threshold)
        gap = max(relative_change(part, estimate) for part in parts)
        for copy, part in zip(copies, parts, strict=True):
            copy += part - estimate
        estimate = problem.sampling.replaced(_mean(copies), problem.measurements)
        # The estimate fits by construction, so the gap to its low-rank parts stands for the residual.
        yield Step(estimate.view, rank, gap, gap < settings.tol)


def adm_tr(problem: Problem, settings: Settings) -> Iterator[Step]:
    """Alternating directions with exact updates and growing penalties (Gandy, Recht, Yamada)."""
    order, sampling = len(problem.shape), problem.sampling
    size = norm(problem.measurements)
    beta = 1 / (TUNING.first_threshold * size)
    fidelity = order * beta  # λ
    estimate = sampling.adjoint(problem.measurements)
    multipliers = [np.zeros(problem.shape) for _ in problem.shape]
    while True:
        parts, rank = shrink_modes([estimate - multiplier / beta for multiplier in multipliers], 1 / beta)
        free = _mean(parts) + _mean(multipliers) / beta
        pull = fidelity / (fidelity + order * beta)
        previous, estimate = estimate, free - pull * sampling.adjoint(problem.misfit(free))
        for multiplier, part in zip(multipliers, parts, strict=True):
            multiplier += beta * (part - estimate)
        settled = _settled(estimate, previous, TUNING.adm_settled / beta, settings.tol)
        last = 1 / beta <= settings.tol * size
        yield dense_step(problem, estimate, rank, settled and last)
        if settled and not last:
            beta, fidelity = beta * TUNING.adm_growth, fidelity * TUNING.adm_growth


def horpca(problem: Problem, settings: Settings) -> Iterator[Step]:
    """Alternating directions on low-rank parts plus a sparse error (Goldfarb and Qin's singleton model)."""
    order, sampling = len(problem.shape), problem.sampling
    mu = TUNING.horpca_threshold * (float(problem.measurements.std()) or 1.0)
    data = sampling.adjoint(problem.measurements)
    error = np.zeros(problem.shape)  # penalised on the known entries, free on the others
    multipliers = [np.zeros(problem.shape) for _ in problem.shape]
    while True:
        parts, rank = shrink_modes([data - error + multiplier for multiplier in multipliers], mu)
        estimate = _mean(parts)
        unexplained = data - estimate + _mean(multipliers)
        on_known = _soft_threshold(sampling.forward(unexplained), mu * TUNING.horpca_error_weight / order)
        previous, error = error, sampling.replaced(unexplained, on_known)
        gaps = [data - error - part for part in parts]
        for multiplier, gap in zip(multipliers, gaps, strict=True):
            multiplier += gap
        primal, dual = max(map(norm, gaps)), norm(error - previous)
        yield dense_step(problem, estimate, rank, max(primal, dual) < settings.tol * norm(estimate))


def _settled(new: np.ndarray, old: np.ndarray, step: float, tol: float) -> bool:
    """Whether to leave a threshold: the iterate moves less than ``step``, or as little as ``tol`` asks."""
    return norm(new - old) < max(step, TUNING.last_step * tol * norm(old))


def _mean(tensors: Sequence[np.ndarray]) -> np.ndarray:
    total = np.zeros(tensors[0].shape)
    for tensor in tensors:
        total += tensor
    return total / len(tensors)


def _soft_threshold(values: np.ndarray, threshold: float) -> np.ndarray:
    return values - np.clip(values, -threshold, threshold)
