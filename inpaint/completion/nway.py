"""The N-way baseline: TensorLy's alternating least squares, refilling the unknown entries."""

from collections.abc import Iterator

import numpy as np

from inpaint.completion.algebra import attainable_rank, expand
from inpaint.completion.operators import Problem
from inpaint.completion.step import Settings, Step, dense_step, relative_change


def nway(problem: Problem, settings: Settings) -> Iterator[Step]:
    """Alternate one HOOI sweep with putting the model's values in the unknown entries."""
    from tensorly.decomposition import partial_tucker

    assert settings.rank is not None
    rank = attainable_rank(settings.rank)
    estimate = np.full(problem.shape, problem.measurements.mean())
    model = "svd"
    while True:
        filled = problem.sampling.replaced(estimate, problem.measurements)
        model, _ = partial_tucker(filled, rank, n_iter_max=1, init=model, random_state=settings.seed % 2**32)
        previous, estimate = estimate, expand(model[0], model[1])
        yield dense_step(problem, estimate, rank, relative_change(estimate, previous) < settings.tol)
