"""The paper's test problems."""

from dataclasses import dataclass
from functools import lru_cache
from importlib.resources import files

import numpy as np

from inpaint.completion.algebra import Rank, expand
from inpaint.completion.approximation import tucker_approximation

NOISE = 0.02  # σ


@dataclass(frozen=True)
class Instance:
    """One drawn problem. ``observed`` is zero where ``missing``."""

    truth: np.ndarray
    observed: np.ndarray
    missing: np.ndarray


@dataclass(frozen=True)
class Case:
    """A kind of problem: a random tensor, or the approximation of the astronaut at this size and rank."""

    shape: tuple[int, ...]
    rank: Rank
    ratio: float  # the share of the entries that is known
    noisy: bool = False
    picture: bool = False

    def draw(self, seed: int, trial: int = 0) -> Instance:
        rng = np.random.default_rng([seed, trial, *self.shape, *self.rank])
        if self.picture:
            return sampled(_approximated_astronaut(self.shape[0], self.rank), self.ratio, rng)
        truth = random_tensor(self.shape, self.rank, rng)
        if self.noisy:
            # The paper does not say so, but its errors come out only at this scale.
            return sampled(truth / np.abs(truth).max(), self.ratio, rng, NOISE)
        return sampled(truth, self.ratio, rng)

    @property
    def title(self) -> str:
        size, rank = "×".join(map(str, self.shape)), ",".join(map(str, self.rank))
        return f"{size}, rank {rank}, {100 * self.ratio:g}% known"


def random_tensor(shape: tuple[int, ...], rank: Rank, rng: np.random.Generator) -> np.ndarray:
    """A Gaussian core times Gaussian factors."""
    core = rng.standard_normal(rank)
    return expand(core, [rng.standard_normal(pair) for pair in zip(shape, rank, strict=True)])


def sampled(truth: np.ndarray, ratio: float, rng: np.random.Generator, noise: float = 0.0) -> Instance:
    """Keep exactly ``ratio`` of the entries, drawn uniformly."""
    missing = np.ones(truth.shape, bool)
    missing.put(rng.choice(truth.size, max(1, round(ratio * truth.size)), replace=False), False)
    values = truth + noise * rng.standard_normal(truth.shape) if noise else truth
    return Instance(truth, np.where(missing, 0.0, values), missing)


def astronaut(side: int = 512) -> np.ndarray:
    """NASA's portrait of Eileen Collins: (side, side, 3) uint8."""
    from PIL import Image

    with (files("inpaint.paper") / "data" / "astronaut.png").open("rb") as file:
        return np.asarray(Image.open(file).convert("RGB").resize((side, side), Image.Resampling.LANCZOS))


@lru_cache(maxsize=1)
def _approximated_astronaut(side: int, rank: Rank) -> np.ndarray:
    approximation = tucker_approximation(astronaut(side), rank)
    approximation.flags.writeable = False
    return approximation


TABLE_ROWS = (
    Case((20, 30, 40), (2, 2, 2), 0.6),
    Case((60, 60, 60), (9, 9, 6), 0.3),
    Case((60, 60, 60), (9, 9, 6), 0.6),
    Case((20, 20, 30, 30), (4, 4, 4, 4), 0.3),
    Case((20, 20, 30, 30), (4, 4, 4, 4), 0.6),
    Case((20, 20, 20, 20, 20), (2, 2, 2, 2, 2), 0.5),
)
PICTURE_ROWS = (
    Case((512, 512, 3), (30, 30, 3), 0.3, picture=True),
    Case((512, 512, 3), (100, 100, 3), 0.3, picture=True),
)
