"""One method on one drawn problem."""

import time
from dataclasses import dataclass, replace
from importlib import import_module

import numpy as np

from inpaint.completion.blas import one_blas_thread
from inpaint.completion.driver import solve
from inpaint.completion.operators import Problem, Sampling
from inpaint.completion.step import Settings
from inpaint.core.choices import Method
from inpaint.core.metrics import nrmse, relative_error
from inpaint.core.progress import Callback
from inpaint.core.result import Result
from inpaint.paper.contenders import Contender
from inpaint.paper.problems import Case, Instance


@dataclass(frozen=True)
class Run:
    case: Case
    contender: Contender
    seed: int = 0
    trial: int = 0
    tau: float = Settings.tau
    traced: bool = False  # whether to record the error after every iteration


@dataclass(frozen=True)
class Measurement:
    """The field names are keys of the stored runs, so they must not change."""

    iterations: int
    stop_reason: str
    rank: list[int]
    relative_error: float
    nrmse: float
    seconds: float  # of processor time, on one thread
    errors: list[float]  # the relative error after each iteration of a traced run


def perform(run: Run, instance: Instance, callback: Callback) -> tuple[Measurement, Result]:
    """Solve ``instance``, and return the scores and the result."""
    sampling = Sampling(instance.truth.shape, np.flatnonzero(~instance.missing))
    problem = Problem(sampling, sampling.forward(instance.observed))
    settings = replace(run.contender.settings(run.case, run.seed + run.trial), tau=run.tau)
    errors: list[float] = []

    def trace(estimate: np.ndarray) -> None:
        errors.append(relative_error(estimate, instance.truth))

    if run.contender.method == Method.NWAY:
        import_module("tensorly.decomposition")  # before the clock starts
    # One thread's processor time compares methods fairly, on a busy machine too.
    with one_blas_thread():
        start = time.thread_time()
        result = solve(problem, run.contender.method, settings, callback, trace if run.traced else None)
        seconds = time.thread_time() - start
    measurement = Measurement(
        iterations=result.iterations or 0,
        stop_reason=str(result.stop_reason),
        rank=list(result.rank or ()),
        relative_error=relative_error(result.data, instance.truth),
        nrmse=nrmse(result.data, instance.truth, instance.missing),
        seconds=seconds,
        errors=errors,
    )
    return measurement, result
