"""Doubts about a track, from masks that are squares."""

from types import SimpleNamespace

import numpy as np
import pytest

from inpaint.finders.track.doubts import doubts_about
from inpaint.finders.track.trajectory import Ending
from inpaint.plan.marks import Cover

FOOTAGE = SimpleNamespace(shape=(100, 300), frames_in=lambda seconds, least=1: round(10 * seconds))


def doubts(sides, lefts=range(20, 80, 3), unsure=(), flag="--track"):
    masks = np.zeros((20, *FOOTAGE.shape), bool)
    for mask, side, left in zip(masks, sides, lefts, strict=True):
        mask[50 - side // 2 : 50 + side // 2, left : left + side] = True
    ways = tuple((SimpleNamespace(unsure=list(each)), Ending.CLIP) for each in ((), unsure))
    return doubts_about(Cover.moving(masks), 0, ways, FOOTAGE, flag)


def test_steady_growth_raises_none():
    assert doubts(range(20, 40)) == ()


@pytest.mark.parametrize(
    ("given", "word"),
    [
        ({"sides": [20] * 12 + [32] * 8}, "swells"),
        ({"sides": [20] * 12 + [12] * 8}, "shrinks"),
        ({"sides": [20] * 20, "lefts": [20] * 12 + [90] * 8}, "jumps"),
        ({"sides": [20] * 20, "unsure": [12, 14]}, "hard to tell"),
    ],
)
def test_each_oddity_is_one_doubt_from_its_frame(given, word):
    (doubt,) = doubts(**given)
    assert word in doubt.reason
    assert doubt.frames.start == 12
    assert "--select" in doubt.reason
    assert "--select" not in doubts(**given, flag="--select")[0].reason
