"""Judging the fills of an array on known entries that are hidden in the shape of its real gaps."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import ndimage
from scipy.optimize import nnls

from inpaint.core.choices import Quality


@dataclass(frozen=True)
class TrialSettings:
    exact: float = 1e-5  # relative error on held-out entries; float32 data reach about 1e-7
    few_known: int = 20_000  # entries; with so few, hiding any may cost the exact answer, and a run is quick
    covariance_cost: float = 5e8  # entries times the summed lengths of the axes: a few seconds
    covariance_missing: float = 0.8  # share; with more missing, it did no better than `blocks`

    hidden_share: float = 0.05  # of the known entries,
    hidden_range: tuple[int, int] = (30, 20_000)  # within what is enough to tell two fills apart
    least_gaps: int = 50  # hidden in a trial, because the errors within one gap are alike,
    most_hidden: float = 0.15  # unless they would be more than this share of the known entries
    enough_gaps: int = 200  # in all trials together; with fewer, the luck of the places decides
    trial_entries: int = 1_000_000  # in all trials together, so a large array has only one

    least_weight: float = 0.1  # of a fill in a blend; less gains nothing worth having
    # Standard errors by which a fill must beat a simpler one, to count at all and to replace it.
    lead: tuple[float, float] = (2.0, 3.0)


SETTINGS = TrialSettings()
_MOST_TRIALS = {Quality.FAST: 1, Quality.BALANCED: 4, Quality.BEST: 8}


class Trial(NamedTuple):
    gaps: np.ndarray  # (entries,): the number of the gap that each was hidden in
    errors: np.ndarray  # (entries, fills)


def is_same_along(missing: np.ndarray, axis: int) -> bool:
    return bool((missing == missing.take([0], axis)).all())


def hidden_gaps(missing: np.ndarray, quality: Quality, seed: int) -> Iterator[np.ndarray]:
    """For each trial, the entries to hide as numbered gaps. All others are zero."""
    pattern, count, rng = missing, 0, np.random.default_rng(seed)
    for axis in range(missing.ndim):
        pattern = pattern.take([0], axis) if is_same_along(pattern, axis) else pattern
    for _ in range(np.clip(SETTINGS.trial_entries // missing.size, 1, _MOST_TRIALS[quality])):
        gaps, found = ndimage.label(_hidden_like(pattern, rng))
        yield np.broadcast_to(gaps, missing.shape)
        if (count := count + found) >= SETTINGS.enough_gaps:
            return


def _hidden_like(missing: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Some of the gaps of ``missing``, moved at random onto known entries."""
    known = np.count_nonzero(~missing)
    wanted = np.clip(SETTINGS.hidden_share * known, *SETTINGS.hidden_range)
    hidden, count = np.zeros(missing.shape, bool), 0
    for _ in range(SETTINGS.least_gaps):
        moved = np.roll(missing, rng.integers(missing.shape), range(missing.ndim))
        labels, found = ndimage.label(moved & ~missing & ~hidden)
        order = rng.permutation(found) + 1
        totals = np.count_nonzero(hidden) + np.cumsum(np.bincount(labels.ravel())[order])
        enough = max(int(np.searchsorted(totals, wanted)) + 1, SETTINGS.least_gaps - count)
        taken = min(enough, int(np.searchsorted(totals, SETTINGS.most_hidden * known, "right")))
        hidden, count = hidden | np.isin(labels, order[:taken]), count + taken
        if count >= SETTINGS.least_gaps and np.count_nonzero(hidden) >= wanted:
            break
    if not count:  # every gap was too large
        hidden.put(rng.choice(np.flatnonzero(~missing), (known + 3) // 5, replace=False), True)
    return hidden


def blend_weights(trials: Sequence[Trial], is_linear: np.ndarray) -> np.ndarray:
    """Each fill's share: the best linear one, then the best of all, then a blend, if each clearly gains."""
    errors = np.concatenate([trial.errors for trial in trials])
    alone, squares = np.eye(len(is_linear)), np.square(errors).sum(axis=0)
    linear = alone[np.where(is_linear, squares, np.inf).argmin()]
    if not len(errors):
        return linear
    return _preferred(trials, linear, _preferred(trials, alone[squares.argmin()], _least_squares(errors)))


def _preferred(trials: Sequence[Trial], simple: np.ndarray, rival: np.ndarray) -> np.ndarray:
    """The ``simple`` shares, or the ``rival`` ones as far as they do better gap by gap."""
    gains = np.concatenate([_by_gap(trial, simple) - _by_gap(trial, rival) for trial in trials])
    lead = gains.mean() * np.sqrt(len(gains) - 1) / (gains.std() or 1)
    share = np.interp(lead, SETTINGS.lead, (0, 1))
    return (1 - share) * simple + share * rival


def _by_gap(trial: Trial, weights: np.ndarray) -> np.ndarray:
    """The norm of a blend's error in each gap."""
    return np.sqrt(np.bincount(trial.gaps, np.square(trial.errors @ weights))[1:])


def _least_squares(errors: np.ndarray) -> np.ndarray:
    """The shares, summing to 1, in which the columns of ``errors`` cancel best. A small one is dropped."""
    system = np.vstack([errors / (np.linalg.norm(errors, axis=0).min() or 1), np.ones(errors.shape[1])])
    target = np.arange(len(system)) == len(errors)
    while True:
        weights = nnls(system, target)[0]
        weights /= weights.sum()
        least = np.where(weights > 0, weights, 1).argmin()
        if not 0 < weights[least] < SETTINGS.least_weight:
            return weights
        system[:, least] = 0
