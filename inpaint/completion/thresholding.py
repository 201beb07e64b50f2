"""Iterative hard thresholding as Zhang, Yang and Huang wrote it: IHTr and the adaptive IHT."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from math import ceil, inf
from typing import Protocol

import numpy as np

from inpaint.completion.algebra import Rank, attainable_rank, fold, leading_vectors, norm, unfold
from inpaint.completion.operators import Problem
from inpaint.completion.step import Settings, Step, relative_change
from inpaint.completion.svd import TruncatedSvd, truncated_svd


class RankRule(Protocol):
    @property
    def current(self) -> Rank: ...

    def updated(self, spectra: Sequence[np.ndarray], gradient: np.ndarray) -> "RankRule":
        """The rule for the next step, from this step's singular values and the new gradient."""


@dataclass(frozen=True)
class FixedRank:
    current: Rank

    def updated(self, spectra: Sequence[np.ndarray], gradient: np.ndarray) -> "FixedRank":
        return self


@dataclass(frozen=True)
class AdaptiveRank:
    """Keep the singular values above ξ times the largest, and one more when the gradient has grown."""

    current: Rank
    full: Rank
    xi: float
    gradient_norm: float = inf

    def updated(self, spectra: Sequence[np.ndarray], gradient: np.ndarray) -> "AdaptiveRank":
        # Only the values that the step computed count. Over the whole spectrum the rank would jump to
        # full, and the iteration would stop at once with zeros in the unknown entries.
        counts = [int(np.count_nonzero(values > self.xi * values[0])) for values in spectra]
        gradient_norm = norm(gradient)
        extra = int(gradient_norm > self.gradient_norm)
        rank = tuple(max(1, min(count + extra, full)) for count, full in zip(counts, self.full, strict=True))
        return replace(self, current=rank, gradient_norm=gradient_norm)


def ihtr(problem: Problem, settings: Settings) -> Iterator[Step]:
    """Threshold to the given rank."""
    assert settings.rank is not None
    return threshold_steps(problem, FixedRank(settings.rank), settings)


def iht(problem: Problem, settings: Settings) -> Iterator[Step]:
    """Threshold to a rank that starts at half of each mode and adapts."""
    full = attainable_rank(problem.shape)
    start = tuple(min(ceil(length / 2), most) for length, most in zip(problem.shape, full, strict=True))
    return threshold_steps(problem, AdaptiveRank(start, full, settings.xi), settings)


def threshold_steps(problem: Problem, ranks: RankRule, settings: Settings) -> Iterator[Step]:
    """Yield the iterates of iterative hard thresholding, without end."""
    svd = truncated_svd(settings.svd, settings.seed)
    weights = settings.weights or [1 / len(problem.shape)] * len(problem.shape)
    estimate = np.zeros(problem.shape)
    gradient = problem.operator.adjoint(problem.misfit(estimate))
    while True:
        target = estimate - settings.tau * gradient
        previous, estimate, spectra = estimate, np.zeros(problem.shape), []
        for mode, (rank, weight) in enumerate(zip(ranks.current, weights, strict=True)):
            truncated, values = truncate(unfold(target, mode), rank, svd)
            estimate += fold(weight * truncated, mode, problem.shape)
            spectra.append(values)
        misfit = problem.misfit(estimate)
        converged = relative_change(estimate, previous) < settings.tol
        yield Step(estimate.view, ranks.current, problem.relative(misfit), converged)
        gradient = problem.operator.adjoint(misfit)
        ranks = ranks.updated(spectra, gradient)


def truncate(matrix: np.ndarray, rank: int, svd: TruncatedSvd) -> tuple[np.ndarray, np.ndarray]:
    """Project ``matrix`` on its leading left singular vectors. Also return their singular values."""
    if rank >= min(matrix.shape):
        return matrix, leading_vectors(matrix, rank)[1]
    vectors, values = svd(matrix, rank)
    return vectors @ (vectors.T @ matrix), values
