"""A picture or clip as one tensor, for the whole-tensor solvers."""

import numpy as np

from inpaint.core.choices import Method, SolverOptions
from inpaint.core.progress import Callback
from inpaint.core.result import Result

PICTURE_XI = 1e-4  # the paper's: a picture's singular values fall far more steeply than a random tensor's


def solve_picture(
    values: np.ndarray,
    missing: np.ndarray,
    method: Method,
    solver: SolverOptions,
    seed: int,
    callback: Callback,
) -> Result:
    """Return the float low-rank estimate of ``values``. ``missing`` may leave out the last axis."""
    from inpaint.completion.api import complete

    if missing.ndim < values.ndim:
        missing = np.broadcast_to(missing[..., None], values.shape)
    options = solver.given()
    if method is Method.IHT:
        options.setdefault("xi", PICTURE_XI)
    return complete(values, missing, method=method, seed=seed, callback=callback, **options)
