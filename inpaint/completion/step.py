"""What a solver is told, and what it yields after each iteration."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from inpaint.completion.algebra import Rank, norm
from inpaint.completion.operators import Problem
from inpaint.core.choices import Svd


@dataclass(frozen=True, kw_only=True)
class Settings:
    """A solver's options, checked and with the paper's defaults."""

    rank: Rank | None = None
    tau: float = 1.4
    xi: float = 1e-2
    tol: float = 1e-8
    max_iter: int = 5000
    svd: str = Svd.LINEAR_TIME
    weights: tuple[float, ...] | None = None  # of the modes; None is equal
    seed: int = 0


@dataclass(frozen=True)
class Step:
    """A solver's state after one iteration."""

    estimate: Callable[[], np.ndarray]  # on demand, because a factored solver need not build it
    rank: Rank
    residual: float  # relative, on the measurements
    converged: bool
    held_out_error: float | None = None  # relative, on measurements that the solver kept aside


Solver = Callable[[Problem, Settings], Iterator[Step]]


def dense_step(problem: Problem, estimate: np.ndarray, rank: Rank, converged: bool) -> Step:
    """The step of a solver that holds the whole tensor."""
    return Step(lambda: estimate, rank, problem.relative(problem.misfit(estimate)), converged)


def relative_change(new: np.ndarray, old: np.ndarray) -> float:
    """The quantity in the paper's stopping rule."""
    return norm(new - old) / max(1.0, norm(old))
