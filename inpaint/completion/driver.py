"""The one loop that runs, stops and reports every solver."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from math import log, prod

import numpy as np

from inpaint.completion.algebra import Rank, attainable_rank, degrees_of_freedom, norm
from inpaint.completion.blas import one_blas_thread
from inpaint.completion.operators import Problem
from inpaint.completion.solvers import SOLVERS
from inpaint.completion.step import Settings, Step
from inpaint.core.choices import Method, StopReason
from inpaint.core.progress import Callback, Progress, ignore
from inpaint.core.result import Result

# An estimate of zero has a relative residual of 1. One that is this much worse is not coming back.
_DIVERGED_RESIDUAL = 1e4
# Relative errors on held-out measurements.
_USELESS_ERROR = 0.9  # hardly better than guessing zero
_POOR_ERROR = 0.3  # worth a word, even if noise may explain it
_EXACT_ERROR = 1e-4
_OVERFIT = 1.5  # that error over the residual; where noise is all that is left, it is near 1
_AMPLE = 10  # measurements for each degree of freedom; with fewer, a poor fit may be for want of them
_FEW, _FAIR_RESIDUAL = 400, 0.01  # with fewer measurements, too few are held out to judge by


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
        warnings=(
            *_how_it_stopped(reason, step, iteration, method),
            *_doubts(reason, step, problem, method, settings),
        ),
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
        vacuous = full and not SOLVERS[method].convex and _underdetermined(step.rank, problem)
        return StopReason.FULL_RANK if vacuous else StopReason.CONVERGED
    return StopReason.MAX_ITER if iteration >= settings.max_iter else None


def _underdetermined(rank: Rank, problem: Problem) -> bool:
    count = len(problem.measurements)
    return count < prod(problem.shape) and degrees_of_freedom(rank, problem.shape) >= count


def _how_it_stopped(reason: StopReason, step: Step, iteration: int, method: Method) -> tuple[str, ...]:
    if reason == StopReason.DIVERGED:
        advice = "Lower tau." if "tau" in SOLVERS[method].options else "Try another method."
        return (f"{method} diverged at iteration {iteration}, so the result is meaningless. {advice}",)
    if reason == StopReason.FULL_RANK:
        advice = "Raise xi." if method == Method.IHT else "Give a lower rank."
        return (
            f"{method} stopped only because the rank is full {step.rank}: that fits any data, "
            f"and says nothing about the unknown entries. {advice}",
        )
    if reason == StopReason.MAX_ITER:
        return (
            f"{method} reached its limit of {iteration} iterations before converging "
            f"(residual {step.residual:.1e}). Raise max_iter, or tol if the data are noisy.",
        )
    return ()


def _doubts(
    reason: StopReason, step: Step, problem: Problem, method: Method, settings: Settings
) -> Iterator[str]:
    """Why a run that ended well may still be wrong about the unknown entries."""
    count, error = len(problem.measurements), step.held_out_error
    if reason in (StopReason.DIVERGED, StopReason.FULL_RANK):
        return
    # The rank given to `tucker` is a bound, which does not matter once a lower one is proved right.
    rank = (
        attainable_rank(settings.rank)
        if settings.rank and (error is None or error > _EXACT_ERROR)
        else step.rank
    )
    if _underdetermined(rank, problem):
        advice = (
            "Use a lower rank." if "rank" in SOLVERS[method].options else "The result is only an estimate."
        )
        yield (
            f"Rank {rank} has {degrees_of_freedom(rank, problem.shape):,} degrees of freedom but "
            f"only {count:,} values are known, so many results fit. {advice}"
        )
    if method is Method.TUCKER and count < prod(problem.shape) and (miss := _miss(step, rank, problem)):
        yield f"{method} {miss}. The data are noisy or not of low rank, or too few of them are known."


def _miss(step: Step, rank: Rank, problem: Problem) -> str | None:
    """How a solver that holds measurements out failed on them."""
    count, error = len(problem.measurements), step.held_out_error or 0
    is_scarce = count < _AMPLE * degrees_of_freedom(rank, problem.shape)
    if error > _USELESS_ERROR:
        return "predicts known values that were hidden from it no better than zero would"
    if error > _POOR_ERROR or (is_scarce and error > max(_OVERFIT * step.residual, _EXACT_ERROR)):
        return f"predicts known values that were hidden from it with an error of {error:.1%}"
    if count < _FEW and step.residual > _FAIR_RESIDUAL:
        return f"misses the known values by {step.residual:.1%}"
    return None
