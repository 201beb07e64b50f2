"""Finding the rank."""

from collections.abc import Iterator

from inpaint.completion import thresholding
from inpaint.completion.operators import Problem
from inpaint.completion.step import Settings, Step


def tucker(problem: Problem, settings: Settings) -> Iterator[Step]:
    return (thresholding.ihtr if settings.rank else thresholding.iht)(problem, settings)
