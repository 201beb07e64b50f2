"""The paper's test problems."""

from dataclasses import dataclass
from math import prod

import numpy as np

from inpaint.completion.algebra import Rank, expand

NOISE = 0.02  # σ


@dataclass(frozen=True)
class Instance:
    """One drawn problem. ``observed`` is zero where ``missing``."""

    truth: np.ndarray
    observed: np.ndarray
    missing: np.ndarray


def random_tensor(shape: tuple[int, ...], rank: Rank, rng: np.random.Generator) -> np.ndarray:
    """A Gaussian core times Gaussian factors."""
    return expand(
        rng.standard_normal(rank), [rng.standard_normal(pair) for pair in zip(shape, rank, strict=True)]
    )


def sampled(truth: np.ndarray, ratio: float, rng: np.random.Generator, noise: float = 0.0) -> Instance:
    """Keep exactly ``ratio`` of the entries, drawn uniformly."""
    missing = np.ones(truth.size, bool)
    missing[rng.choice(truth.size, max(1, round(ratio * truth.size)), replace=False)] = False
    missing = missing.reshape(truth.shape)
    values = truth + noise * rng.standard_normal(truth.shape) if noise else truth
    return Instance(truth, np.where(missing, 0.0, values), missing)


@dataclass(frozen=True)
class Case:
    """A kind of random problem."""

    shape: tuple[int, ...]
    rank: Rank
    ratio: float
    noisy: bool = False

    def draw(self, seed: int, trial: int = 0) -> Instance:
        rng = np.random.default_rng([seed, trial, prod(self.shape), *self.rank])
        truth = random_tensor(self.shape, self.rank, rng)
        if self.noisy:
            # The paper does not say so, but its errors come out only at this scale.
            return sampled(truth / np.abs(truth).max(), self.ratio, rng, NOISE)
        return sampled(truth, self.ratio, rng)


TABLE_ROWS = (
    Case((20, 30, 40), (2, 2, 2), 0.6),
    Case((60, 60, 60), (9, 9, 6), 0.3),
    Case((60, 60, 60), (9, 9, 6), 0.6),
    Case((20, 20, 30, 30), (4, 4, 4, 4), 0.3),
    Case((20, 20, 30, 30), (4, 4, 4, 4), 0.6),
    Case((20, 20, 20, 20, 20), (2, 2, 2, 2, 2), 0.5),
)
