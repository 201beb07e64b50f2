"""Filling arrays of any order."""

import numpy as np

from inpaint.choices import Method, Quality, SolverOptions
from inpaint.completion.api import complete
from inpaint.progress import Callback
from inpaint.result import Result


def fill_array(
    tensor: np.ndarray,
    missing: np.ndarray,
    method: Method,
    quality: Quality | None,
    solver: SolverOptions,
    seed: int,
    callback: Callback,
) -> Result:
    """Estimate every entry of ``tensor`` in float."""
    method = Method.TUCKER if method == Method.AUTO else method
    return complete(tensor, missing, method=method, **solver.given(), seed=seed, callback=callback)
