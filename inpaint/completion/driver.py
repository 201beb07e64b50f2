"""The one loop that runs, stops and reports every solver."""

from collections.abc import Callable
from dataclasses import replace
from math import log, prod

import numpy as np

from inpaint.completion.algebra import attainable_rank, degrees_of_freedom, norm
from inpaint.completion.blas import one_blas_thread
from inpaint.completion.operators import Problem
from inpaint.completion.solvers import SOLVERS
from inpaint.completion.step import Settings, Step
from inpaint.core.choices import Method, StopReason
from inpaint.core.progress import Callback, Progress, ignore
from inpaint.core.result import Result

# An estimate of zero has a relative residual of 1. One that is this much worse is not coming back.
_DIVERGED_RESIDUAL = 1e4
_USELESS_ERROR = 0.9  # relative, on held-out measurements: hardly better than guessing zero


@one_blas_thread()
def solve(
    problem: Problem,
    method: Method,
    settings: Settings,
    callback: Callback = ignore,
    watch: Callable[[np.ndarray], object] | None = None,
) -> Result:
    """Run ``method`` until it converges, diverges or reaches its limit. ``watch`` sees every iterate."""
    scale = _root_mean_square(problem.measurements)
    if scale == 0:
        rank = (1,) * len(problem.shape)
        zeros = np.zeros(problem.shape)
        return Result(
            data=zeros, method=method.value, iterations=0, rank=rank, stop_reason=StopReason.CONVERGED.value
        )
    # Thresholds and tolerances then mean the same whatever the data's unit.
    steps = SOLVERS[method].steps(replace(problem, measurements=problem.measurements / scale), settings)
    share = 0.0
    for iteration, step in enumerate(steps, 1):
        share = max(share, _share_done(step, iteration, settings))
        callback(Progress(f"solving with {method}", share, 1.0, step.rank, step.residual))
        if watch:
            watch(step.estimate() * scale)
        if reason := _stop_reason(step, iteration, problem, method, settings):
            break
    assert reason is not None
    return Result(
        data=step.estimate() * scale,
        method=method.value,
        iterations=iteration,
        rank=step.rank,
        stop_reason=reason.value,
        warnings=_doubts(reason, step, iteration, problem, method),
        details=_details(step),
    )


def _details(step: Step) -> dict[str, float]:
    figures = {"residual": step.residual, "held_out_error": step.held_out_error}
    return {name: value for name, value in figures.items() if value is not None and np.isfinite(value)}


def _root_mean_square(values: np.ndarray) -> float:
    peak = float(np.abs(values).max())  # dividing by it first keeps the squares in range
    return peak and peak * (norm(values / peak) / len(values) ** 0.5)


def _share_done(step: Step, iteration: int, settings: Settings) -> float:
    """Convergence is about linear, so the digits gained tell the time left better than the limit does."""
    if step.converged:
        return 1.0
    digits = log(step.residual) / log(settings.tol) if 0 < step.residual < 1 and 0 < settings.tol < 1 else 0
    return max(min(digits, 0.99), iteration / settings.max_iter)


def _stop_reason(
    step: Step, iteration: int, problem: Problem, method: Method, settings: Settings
) -> StopReason | None:
    if not step.residual < _DIVERGED_RESIDUAL:
        return StopReason.DIVERGED
    if step.converged:
        full = attainable_rank(step.rank) == attainable_rank(problem.shape)
        vacuous = full and _underdetermined(step, problem, method)
        return StopReason.FULL_RANK if vacuous else StopReason.CONVERGED
    return StopReason.MAX_ITER if iteration >= settings.max_iter else None


def _underdetermined(step: Step, problem: Problem, method: Method) -> bool:
    """Whether a solver that relies on the rank alone had too few measurements for that rank."""
    count = len(problem.measurements)
    if SOLVERS[method].convex or count >= prod(problem.shape):
        return False
    return degrees_of_freedom(step.rank, problem.shape) > count


def _doubts(
    reason: StopReason, step: Step, iteration: int, problem: Problem, method: Method
) -> tuple[str, ...]:
    if reason == StopReason.DIVERGED:
        advice = "Lower tau." if "tau" in SOLVERS[method].options else "Try another method."
        return (f"{method} diverged at iteration {iteration}, so the result is meaningless. {advice}",)
    if reason == StopReason.FULL_RANK:
        advice = "Raise xi." if method == Method.IHT else "Give a lower rank."
        return (
            f"{method} stopped only because the rank is full {step.rank}: that fits any data, "
            f"and says nothing about the unknown entries. {advice}",
        )
    doubts = []
    if reason == StopReason.MAX_ITER:
        doubts.append(
            f"{method} reached its limit of {iteration} iterations before converging "
            f"(residual {step.residual:.1e}). Raise max_iter, or tol if the data are noisy."
        )
    if _underdetermined(step, problem, method):
        doubts.append(
            f"Rank {step.rank} has {degrees_of_freedom(step.rank, problem.shape):,} degrees of freedom but "
            f"only {len(problem.measurements):,} values are known, so many results fit. Use a lower rank."
        )
    if (step.held_out_error or 0) > _USELESS_ERROR:
        doubts.append(
            f"{method} predicts known values that were hidden from it no better than zero would. "
            "The data are not of low rank, or too few of them are known."
        )
    return tuple(doubts)
