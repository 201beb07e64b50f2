"""The two truncated SVDs of iterative hard thresholding."""

from collections.abc import Callable
from math import ceil, sqrt

import numpy as np

from inpaint.completion.algebra import leading_vectors
from inpaint.core.choices import Svd

# From a matrix and a rank to that many left singular vectors and singular values.
TruncatedSvd = Callable[[np.ndarray, int], tuple[np.ndarray, np.ndarray]]


def linear_time_svd(matrix: np.ndarray, rank: int, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
    """LinearTimeSVD of Drineas, Kannan and Mahoney: the SVD of a uniform sample of the columns."""
    columns = matrix.shape[1]
    # The paper's count alone can be below the rank, as it is on a picture's three channels.
    count = max(rank, ceil(min(matrix.shape) / 2))
    sample = matrix[:, rng.integers(columns, size=count)] * sqrt(columns / count)
    return leading_vectors(sample, rank)


def truncated_svd(name: str, seed: int) -> TruncatedSvd:
    """The SVD called ``name``."""
    if name == Svd.EXACT:
        return leading_vectors
    rng = np.random.default_rng(seed)
    return lambda matrix, rank: linear_time_svd(matrix, rank, rng)
