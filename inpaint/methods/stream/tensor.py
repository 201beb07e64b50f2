"""A whole clip as one tensor (height, width, channel, time), for the paper's solvers."""

from dataclasses import replace

import numpy as np

from inpaint.core.choices import Method, SolverOptions
from inpaint.core.progress import Callback
from inpaint.core.result import Result
from inpaint.methods.whole import solve_picture


def solve_clip(
    frames: np.ndarray,
    missing: np.ndarray,
    method: Method,
    solver: SolverOptions,
    seed: int,
    callback: Callback,
) -> Result:
    """The float low-rank estimate of (T, H, W[, C]) ``frames``. ``missing`` has the same shape."""
    tensor, unknown = np.moveaxis(frames, 0, -1), np.moveaxis(missing, 0, -1)
    result = solve_picture(tensor, unknown, method, solver, seed, callback)
    return replace(result, data=np.moveaxis(result.data, -1, 0))
