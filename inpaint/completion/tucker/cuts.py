"""Lower ranks that may describe the data as well."""

from collections.abc import Container
from math import prod

import numpy as np

from inpaint.completion.algebra import Rank, attainable_rank, norm
from inpaint.completion.tucker.fit import Fit
from inpaint.completion.tucker.model import TuckerModel
from inpaint.completion.tucker.tuning import TUNING


def rank_above(model: TuckerModel, level: float) -> Rank:
    """The rank without the singular values up to ``level``."""
    return attainable_rank([max(1, int(np.count_nonzero(values > level))) for values in model.spectra])


def above_error(fit: Fit) -> Rank:
    """The rank without the components that are small enough to be the model's own error."""
    error = fit.held_out_error * norm(fit.model.core)
    return rank_above(fit.model, max(2 * error, min(values[-1] for values in fit.model.spectra)))


def rank_at_gap(model: TuckerModel, refuted: Container[Rank]) -> Rank | None:
    """The rank above the lowest wide gap among all the modes' singular values, if there is one."""
    values = np.sort(np.concatenate(model.spectra))
    for below in values[:-1][values[1:] > TUNING.gap * values[:-1]]:
        rank = rank_above(model, below)
        if rank != model.rank:
            return None if rank in refuted else rank
    return None


def above_noise(fit: Fit) -> Rank:
    """The rank without the components that explain no more than they would of pure noise."""
    shape, count = fit.split.problem.shape, fit.split.count
    if count <= fit.freedom:
        return fit.rank
    variance = norm(fit.unexplained) ** 2 / (count - fit.freedom)
    rank = list(fit.rank)
    while True:
        worth = {}
        for mode, own in enumerate(rank):
            if own > 1:
                parameters = shape[mode] + prod(rank) // own - 2 * own + 1
                worth[mode] = fit.split.gain * fit.model.spectra[mode][own - 1] ** 2 / max(1, parameters)
        if not worth or min(worth.values()) > TUNING.noise_gain * variance:
            return attainable_rank(rank)
        rank[min(worth, key=worth.__getitem__)] -= 1
