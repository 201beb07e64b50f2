"""From a Tucker model to its measurements and back, one mode at a time.

A chain multiplies the core by one factor after another. `DenseChain` ends with the whole tensor and
applies the operator to it. `SparseChain` computes only what the known entries need.
"""

from collections.abc import Sequence
from math import prod
from typing import Any, Protocol

import numpy as np

from inpaint.completion.algebra import unfold
from inpaint.completion.operators import Operator, Sampling

# Matrix products are so much quicker than indexed loops that they win down to about this share known.
_SPARSE_BELOW = 0.03
# With fewer entries than this, loading the compiled kernels takes longer than they save.
_SPARSE_FROM = 200_000


class Chain(Protocol):
    """A *partial* is the core times the factors of the first few ``modes``, in the chain's own layout."""

    modes: Sequence[int]
    quick_type: type  # the precision that serves for finding a direction

    def expand(self, mode: int, factors: Sequence[np.ndarray], partials: Sequence[np.ndarray]) -> np.ndarray:
        """The sum of each partial times its factor along ``mode``."""

    def contract(self, mode: int, factor: np.ndarray, expanded: np.ndarray) -> np.ndarray:
        """The adjoint of `expand` in the partial."""

    def correlate(self, mode: int, partial: np.ndarray, expanded: np.ndarray) -> np.ndarray:
        """The adjoint of `expand` in the factor."""

    def observe(self, last: np.ndarray) -> np.ndarray:
        """The measurements, from the last partial."""

    def spread(self, measurements: np.ndarray) -> np.ndarray:
        """The adjoint of `observe`."""

    def unfoldings(self, measurements: np.ndarray, modes: Sequence[int]) -> list[Any]:
        """Unfoldings of the operator's adjoint, dense or sparse. Empty columns may be left out."""


class DenseChain:
    def __init__(self, operator: Operator) -> None:
        self.operator = operator
        # The user's own operator may have a gain whose square float32 cannot hold.
        self.quick_type: type = np.float32 if isinstance(operator, Sampling) else np.float64
        # Each product moves the last mode to the front, so none needs a transposed copy.
        self.modes: Sequence[int] = range(len(operator.shape))[::-1]

    def expand(self, mode: int, factors: Sequence[np.ndarray], partials: Sequence[np.ndarray]) -> np.ndarray:
        columns = [partial.reshape(-1, factors[0].shape[1]) for partial in partials]
        return np.hstack(factors) @ (columns[0] if len(columns) == 1 else np.hstack(columns)).T

    def contract(self, mode: int, factor: np.ndarray, expanded: np.ndarray) -> np.ndarray:
        return expanded.reshape(len(factor), -1).T @ factor

    def correlate(self, mode: int, partial: np.ndarray, expanded: np.ndarray) -> np.ndarray:
        rows = expanded.reshape(self.operator.shape[mode], -1)
        return rows @ partial.reshape(rows.shape[1], -1)

    def observe(self, last: np.ndarray) -> np.ndarray:
        return self.operator.forward(last.reshape(self.operator.shape))

    def spread(self, measurements: np.ndarray) -> np.ndarray:
        return self.operator.adjoint(measurements)

    def unfoldings(self, measurements: np.ndarray, modes: Sequence[int]) -> list[Any]:
        tensor = self.spread(measurements)
        return [unfold(tensor, mode) for mode in modes]


def chain_for(operator: Operator) -> Chain:
    """The quicker chain for ``operator``."""
    if (
        isinstance(operator, Sampling)
        and operator.ratio < _SPARSE_BELOW
        and prod(operator.shape) >= _SPARSE_FROM
    ):
        from inpaint.completion.tucker.sparse import SparseChain

        return SparseChain(operator)
    return DenseChain(operator)


def partials_of(chain: Chain, core: np.ndarray, factors: Sequence[np.ndarray]) -> list[np.ndarray]:
    """The partial that goes into each of the chain's products."""
    partials = [core]
    for mode in chain.modes[:-1]:
        partials.append(chain.expand(mode, [factors[mode]], [partials[-1]]))
    return partials


def measure(chain: Chain, core: np.ndarray, factors: Sequence[np.ndarray]) -> np.ndarray:
    """The operator applied to ``core`` times ``factors``."""
    last = chain.modes[-1]
    return chain.observe(chain.expand(last, [factors[last]], partials_of(chain, core, factors)[-1:]))


def back_project(chain: Chain, measurements: np.ndarray, factors: Sequence[np.ndarray]) -> np.ndarray:
    """The adjoint of `measure` in the core."""
    partial = chain.spread(measurements)
    for mode in chain.modes[::-1]:
        partial = chain.contract(mode, factors[mode], partial)
    return partial.reshape([factor.shape[1] for factor in factors])
