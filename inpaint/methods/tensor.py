"""A picture or clip as one tensor, for the whole-tensor solvers."""

import math
from dataclasses import replace

import numpy as np

from inpaint.core.choices import Method
from inpaint.core.errors import InputError
from inpaint.core.memory import memory_limit
from inpaint.core.options import Options
from inpaint.core.progress import Callback
from inpaint.core.result import Result

PICTURE_XI = 1e-4  # the paper's: a picture's singular values fall far more steeply than a random tensor's

# Peak bytes for each entry of the tensor, with some to spare. The baselines hold copies for every mode.
_BYTES_PER_ENTRY = {Method.IHTR: 96, Method.IHT: 96, Method.TUCKER: 128}
_BASELINE_BYTES = 240


def solve_array(values: np.ndarray, missing: np.ndarray, options: Options, callback: Callback) -> Result:
    """Return the float low-rank estimate of ``values``."""
    from inpaint.completion.api import complete

    return complete(
        values,
        missing,
        method=options.chosen_method,
        seed=options.seed,
        callback=callback,
        **options.solver.given(),
    )


def solve_picture(
    values: np.ndarray,
    missing: np.ndarray,
    options: Options,
    callback: Callback,
    unusable: np.ndarray | None = None,
) -> Result:
    """`solve_array` with a picture's defaults. ``missing`` may leave out the last axis."""
    if unusable is not None:
        missing = missing | (unusable if missing.ndim == unusable.ndim else unusable[..., None])
    if missing.ndim < values.ndim:
        missing = np.broadcast_to(missing[..., None], values.shape)
    if options.chosen_method is Method.IHT and options.xi is None:
        options = replace(options, xi=PICTURE_XI)
    return solve_array(values, missing, options, callback)


def check_tensor(name: object, shape: tuple[int, ...], options: Options, *, is_array: bool = False) -> None:
    """Refuse ranks and solver options that do not suit ``shape``, and a tensor that would not fit in memory.

    An array is let through at any size: one with few known entries needs far less than a picture.
    """
    method = options.chosen_method
    if options.tucker_rank is None and not method.solves_whole_tensor:
        return
    from inpaint.completion.approximation import check_rank
    from inpaint.completion.checks import check_options

    try:
        if options.tucker_rank is not None:
            check_rank(options.tucker_rank, shape)
        if method.solves_whole_tensor:
            check_options(method, shape, options.solver)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    needed, limit = math.prod(shape) * _BYTES_PER_ENTRY.get(method, _BASELINE_BYTES), memory_limit()
    if needed > limit and not is_array:
        raise InputError(
            f"{name} is a {'×'.join(map(str, shape))} tensor. Solving it whole needs about "
            f"{needed / 1e9:.1f} GB, and there are {limit / 1e9:.1f} GB. "
            "Use --method auto with no rank, or a smaller part of it."
        )
