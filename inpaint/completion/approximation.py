"""The best approximation of a given Tucker rank."""

from collections.abc import Sequence
from numbers import Integral

import numpy as np

from inpaint.completion.algebra import attainable_rank, expand
from inpaint.completion.blas import one_blas_thread
from inpaint.core.errors import InputError


def check_rank(rank: Sequence[int], shape: Sequence[int]) -> None:
    """Refuse a rank that does not suit an array of ``shape``."""
    given, size = ",".join(map(str, rank)), "×".join(map(str, shape))
    if len(rank) != len(shape):
        raise InputError(f"The rank {given} does not suit data of shape {size}. Give {len(shape)} numbers.")
    for own, length in zip(rank, shape, strict=True):
        if not isinstance(own, Integral) or not 1 <= int(own) <= length:
            raise InputError(
                f"The rank {given} does not suit data of shape {size}. "
                "Give whole numbers, each from 1 to the length of its axis."
            )


@one_blas_thread()
def tucker_approximation(tensor: np.ndarray, rank: Sequence[int]) -> np.ndarray:
    """Approximate ``tensor`` at ``rank`` by TensorLy's HOOI. The result is float64, and not clipped."""
    check_rank(rank, tensor.shape)
    values = np.asarray(tensor, np.float64)
    if not np.isfinite(values).all():
        raise InputError("A Tucker approximation needs every entry, but the data hold NaN or infinity.")
    peak = np.abs(values).max()
    if peak == 0:
        return np.zeros(values.shape)
    from tensorly.decomposition import tucker

    core, factors = tucker(values / peak, list(attainable_rank(rank)), random_state=0)
    return expand(core * peak, factors)
