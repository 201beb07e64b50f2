"""What the inputs that are read whole have in common."""

from abc import abstractmethod
from collections.abc import Generator, Iterator
from pathlib import Path
from typing import Any

import numpy as np

from inpaint.core.progress import Callback
from inpaint.media.still import Still, write_still
from inpaint.methods.tensor import check_tensor
from inpaint.pipeline.input import Input
from inpaint.repair.values import Filled
from inpaint.review.compare import check_picture_name
from inpaint.review.scores import View


class InputInMemory(Input):
    """The estimate, the metrics and the comparison are of ``filled``, which for pages is the first."""

    filled: Filled
    plane = (0, 1)  # the axes that run down and across a picture
    reference: np.ndarray | None = None

    def check_request(self, shape: tuple[int, ...], *, is_array: bool = False) -> None:
        if self.job.compare is not None:
            check_picture_name(self.job.compare)
        check_tensor(self.path, shape, self.options, is_array=is_array)
        self.has_reference = self.options.reference is not None or self.options.is_experiment

    def estimate(self, callback: Callback) -> dict[str, Any]:
        from inpaint.review.estimate_picture import estimate_filled

        return estimate_filled(self.filled, self.plane, self.options.seed)

    def references(self) -> Iterator[np.ndarray]:
        yield self.filled.given if self.reference is None else self.reference

    def views(self, written: Path, callback: Callback) -> Generator[View, None, None]:
        filled, reference = self.filled, next(self.references()) if self.has_reference else None
        yield View(filled.given, filled.missing, self.read_back(written), reference, filled.result.data)

    def write_comparison(self, views: Iterator[View], path: Path) -> None:
        write_still(path, Still(self.comparison(next(views))))

    def read_back(self, written: Path) -> np.ndarray:
        """The values as the output holds them."""
        return self.filled.values

    @abstractmethod
    def comparison(self, view: View) -> np.ndarray:
        """The labelled picture."""
