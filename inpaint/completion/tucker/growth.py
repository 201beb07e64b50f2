"""Raising the rank, in the directions where most is left unexplained."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from inpaint.completion.algebra import Rank, attainable_rank, degrees_of_freedom
from inpaint.completion.operators import Sampling
from inpaint.completion.tucker.chain import back_project, measure
from inpaint.completion.tucker.fit import Fit, Split
from inpaint.completion.tucker.model import padded, truncated
from inpaint.completion.tucker.tangent import extended
from inpaint.completion.tucker.tuning import TUNING

_KRYLOV_DEPTH = 3  # blocks; the fit that follows corrects a rough direction
_DIRECT_UP_TO = 128  # rows; so small a Gram matrix is quicker to form than to iterate with


@dataclass(frozen=True)
class Candidates:
    """New directions for one mode, strongest first."""

    directions: np.ndarray
    energies: np.ndarray
    noise: float  # the energy that sampling alone gives a direction


def first_fit(split: Split, limit: Rank, rng: np.random.Generator) -> Fit:
    """A first model, grown from nothing."""
    factors = [np.zeros((length, 0)) for length in split.problem.shape]
    fit = _grown(split, np.zeros([0] * len(factors)), factors, split.problem.measurements, limit, rng)
    assert fit is not None  # rank 1 is always allowed
    return fit


def grown(fit: Fit, limit: Rank, rng: np.random.Generator) -> Fit | None:
    """The fit at a higher rank, or None if ``limit`` or the number of measurements allows none."""
    return _grown(fit.split, fit.model.core, fit.model.factors, fit.unexplained, limit, rng)


def _grown(
    split: Split,
    core: np.ndarray,
    factors: Sequence[np.ndarray],
    unexplained: np.ndarray,
    limit: Rank,
    rng: np.random.Generator,
) -> Fit | None:
    residual = split.fitted_part(unexplained)
    candidates = _candidates(split, residual, factors, limit, rng)
    rank = _next_rank(core.shape, candidates, split)
    if rank is None:
        return None
    bases = list(factors)
    for mode, found in candidates.items():
        bases[mode] = np.hstack([bases[mode], found.directions[:, : rank[mode] - core.shape[mode]]])
    # The new part of the core is the exact step along the gradient.
    gradient = back_project(split.chain, residual, bases)
    if not gradient.any():
        gradient = rng.standard_normal(rank)
    image = measure(split.chain, gradient, bases)
    fitted = split.fitted_part(image)
    length = float(fitted @ residual) / (float(fitted @ fitted) or 1.0) or 1e-6
    return Fit(
        split, truncated(padded(core, rank) + length * gradient, bases, rank), unexplained - length * image
    )


def _candidates(
    split: Split, residual: np.ndarray, factors: Sequence[np.ndarray], limit: Rank, rng: np.random.Generator
) -> dict[int, Candidates]:
    """For each mode that is below ``limit``, as many directions as it may gain at once."""
    modes = [mode for mode, factor in enumerate(factors) if factor.shape[1] < limit[mode]]
    operator = split.problem.operator
    known_share = operator.ratio if isinstance(operator, Sampling) else 1.0
    scaled = (residual / (np.abs(residual).max() or 1.0)).astype(split.chain.quick_type)
    found = {}
    for mode, unfolding in zip(modes, split.chain.unfoldings(scaled, modes), strict=True):
        rank = factors[mode].shape[1]
        count = min(max(TUNING.growth_count, int(TUNING.growth_share * rank)), limit[mode] - rank)
        found[mode] = _strongest(unfolding, factors[mode], count, known_share, rng)
    return found


def _strongest(
    unfolding: Any, factor: np.ndarray, count: int, known_share: float, rng: np.random.Generator
) -> Candidates:
    """The ``count`` leading left singular vectors of a residual's ``unfolding``, outside ``factor``'s span.

    Sampling inflates the diagonal of the Gram matrix by 1 / ``known_share``. Left so, it would point
    at single rows with large entries when few entries are known.
    """
    length, rank = factor.shape
    block = max(count, TUNING.growth_count) + 4  # spare directions speed up the wanted ones
    if length <= _DIRECT_UP_TO or length - rank <= _KRYLOV_DEPTH * block:
        gram = unfolding @ unfolding.T
        gram = gram if isinstance(gram, np.ndarray) else gram.toarray()
        gram[np.diag_indices(length)] *= known_share
        basis = np.linalg.qr(factor, mode="complete")[0][:, rank:]
        image = gram @ basis
    else:
        excess = (1 - known_share) * (unfolding * unfolding).sum(axis=1)[:, None]
        span, images = factor, [rng.standard_normal((length, block))]
        for _ in range(_KRYLOV_DEPTH):
            span = extended(span, images[-1])
            newest = span[:, -block:].astype(unfolding.dtype)
            images.append(unfolding @ (unfolding.T @ newest) - excess * newest)
        basis, image = span[:, rank:], np.hstack(images[1:])
    energies, vectors = np.linalg.eigh(basis.T @ image)
    # A true Gram matrix has no negative eigenvalue, so the lowest one measures the sampling noise.
    return Candidates(basis @ vectors[:, ::-1][:, :count], energies[::-1][:count], max(0.0, -energies[0]))


def _next_rank(rank: Rank, candidates: dict[int, Candidates], split: Split) -> Rank | None:
    """Take the directions that stand out; failing that, one more in every mode."""
    if not candidates:
        return None
    signals = {mode: found.energies - found.noise for mode, found in candidates.items()}
    weakest = TUNING.weakest_direction * max(signal[0] for signal in signals.values())
    bold, cautious = list(rank), list(rank)
    for mode, signal in signals.items():
        strong = int(np.count_nonzero(signal > weakest))
        clear = int(np.count_nonzero(signal > max(weakest, TUNING.clear_of_noise * candidates[mode].noise)))
        steady = min(strong, max(1, int(TUNING.growth_share * rank[mode])))
        bold[mode] = max(1, rank[mode] + max(clear, steady))
        cautious[mode] += 1
    # A bold step must leave measurements to spare: with too few, a rank that overshoots fits them all.
    for wish, budget in ((bold, TUNING.bold_budget), (cautious, 1.0)):
        choice = attainable_rank(wish)
        if choice != rank and degrees_of_freedom(choice, split.problem.shape) < budget * split.count:
            return choice
    return None if any(rank) else tuple(cautious)
