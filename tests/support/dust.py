"""A small film scan, with and without dust."""

from functools import cache

import numpy as np
from skimage import data

from benchmarks.dusting import as_film, dust, under
from tests.support.pictures import difference


@cache
def scan(level=250):
    """The clean picture, the same under dust of that grey ``level``, and how much of each pixel is hidden."""
    random = np.random.default_rng(0)
    clean = as_film(data.coffee()[100:292, 300:556], random)  # a photo that the network never saw
    hidden = dust(clean.shape, random, specks=40, hairs=2)
    return clean, under(clean, hidden, level), hidden


def gain(damaged, repaired, clean):
    """In decibels."""
    before, after = ((difference(each, clean) ** 2).mean() for each in (damaged, repaired))
    return 10 * np.log10(before / after)


def share_found(missing, hidden):
    return missing[hidden > 0.5].mean()
