"""The chain for few known entries, whose cost follows their number and not the tensor's size.

The known entries form a tree: the nodes of level k are the distinct first k + 1 indices among them. A partial
has one row for each node, holding the core times the factors' rows at that node's indices.
"""

from collections.abc import Sequence
from math import prod
from typing import Any

import numpy as np
from scipy.sparse import csr_array

from inpaint.completion.operators import Sampling
from inpaint.core.jit import kernel

# In the kernels, ``factor`` is (n, r), ``partial`` is (parents, r, s) and ``expanded`` is (nodes, s).
# Node i hangs from ``parents[i]`` and takes row ``rows[i]`` of the factor. Each adds to its last argument.


@kernel
def _expand(
    parents: np.ndarray, rows: np.ndarray, factor: np.ndarray, partial: np.ndarray, expanded: np.ndarray
) -> None:
    """``expanded[i] += factor[rows[i]] @ partial[parents[i]]``."""
    for node in range(len(rows)):
        parent, row = parents[node], rows[node]
        for k in range(partial.shape[1]):
            weight = factor[row, k]
            for s in range(partial.shape[2]):
                expanded[node, s] += weight * partial[parent, k, s]


@kernel
def _contract(
    parents: np.ndarray, rows: np.ndarray, factor: np.ndarray, expanded: np.ndarray, partial: np.ndarray
) -> None:
    """``partial[parents[i]] += outer(factor[rows[i]], expanded[i])``."""
    for node in range(len(rows)):
        parent, row = parents[node], rows[node]
        for k in range(partial.shape[1]):
            weight = factor[row, k]
            for s in range(partial.shape[2]):
                partial[parent, k, s] += weight * expanded[node, s]


@kernel
def _correlate(
    parents: np.ndarray, rows: np.ndarray, partial: np.ndarray, expanded: np.ndarray, factor: np.ndarray
) -> None:
    """``factor[rows[i]] += partial[parents[i]] @ expanded[i]``."""
    for node in range(len(rows)):
        parent, row = parents[node], rows[node]
        for k in range(partial.shape[1]):
            total = 0.0
            for s in range(partial.shape[2]):
                total += partial[parent, k, s] * expanded[node, s]
            factor[row, k] += total


class SparseChain:
    quick_type: type = np.float64  # indexed loops gain little from float32, and it would be compiled too

    def __init__(self, sampling: Sampling) -> None:
        self.shape = sampling.shape
        self.modes: Sequence[int] = range(len(self.shape))
        self.levels: list[tuple[np.ndarray, np.ndarray]] = []  # each node's parent, and its factor's row
        self.columns: dict[int, tuple[np.ndarray, np.ndarray]] = {}
        self.indices = nodes = sampling.indices
        for length in reversed(self.shape):
            prefixes, rows = np.divmod(nodes, length)
            nodes, parents = np.unique(prefixes, return_inverse=True)
            self.levels.insert(0, (parents, rows))

    def expand(self, mode: int, factors: Sequence[np.ndarray], partials: Sequence[np.ndarray]) -> np.ndarray:
        parents, rows = self.levels[mode]
        blocks = [_packed(partial, parents[-1] + 1, factors[0].shape[1], -1) for partial in partials]
        expanded = np.zeros((len(rows), blocks[0].shape[2]))
        for factor, block in zip(factors, blocks, strict=True):
            _expand(parents, rows, np.ascontiguousarray(factor), block, expanded)
        return expanded

    def contract(self, mode: int, factor: np.ndarray, expanded: np.ndarray) -> np.ndarray:
        parents, rows = self.levels[mode]
        expanded = _packed(expanded, len(rows), -1)
        partial = np.zeros((parents[-1] + 1, factor.shape[1], expanded.shape[1]))
        _contract(parents, rows, np.ascontiguousarray(factor), expanded, partial)
        return partial

    def correlate(self, mode: int, partial: np.ndarray, expanded: np.ndarray) -> np.ndarray:
        parents, rows = self.levels[mode]
        expanded = _packed(expanded, len(rows), -1)
        blocks = _packed(partial, parents[-1] + 1, -1, expanded.shape[1])
        factor = np.zeros((self.shape[mode], blocks.shape[1]))
        _correlate(parents, rows, blocks, expanded, factor)
        return factor

    def observe(self, last: np.ndarray) -> np.ndarray:
        return last.ravel()

    def spread(self, measurements: np.ndarray) -> np.ndarray:
        return measurements

    def unfoldings(self, measurements: np.ndarray, modes: Sequence[int]) -> list[Any]:
        return [self._unfolding(measurements, mode) for mode in modes]

    def _unfolding(self, measurements: np.ndarray, mode: int) -> Any:
        if mode not in self.columns:
            stride = prod(self.shape[mode + 1 :])
            rows = self.indices // stride % self.shape[mode]
            self.columns[mode] = rows, np.unique(self.indices - rows * stride, return_inverse=True)[1]
        rows, columns = self.columns[mode]
        return csr_array((measurements, (rows, columns)), shape=(self.shape[mode], columns.max() + 1))


def _packed(array: np.ndarray, *shape: int) -> np.ndarray:
    """In the one layout that the kernels are compiled for."""
    return np.ascontiguousarray(array).reshape(shape)
