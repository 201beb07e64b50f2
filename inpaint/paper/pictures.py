"""The labelled sheet of a picture experiment."""

from collections.abc import Sequence

import numpy as np

from inpaint.paper.problems import Instance
from inpaint.paper.tables import Row
from inpaint.review.compare import labelled, shown


def sheet(original: np.ndarray, instance: Instance, results: Sequence[tuple[Row, np.ndarray]]) -> np.ndarray:
    """The original, its approximation, the input and each result, from pictures on a scale of 0 to 255."""
    case = results[0][0].run.case
    panels = [
        ("Original", original),
        ("Rank " + ",".join(map(str, case.rank)), instance.truth),
        (f"Input, {100 * case.ratio:g}% known", instance.observed),
        *(
            (f"{row.run.contender.label}: error {row.trials[0].relative_error:.1e}", pixels)
            for row, pixels in results
        ),
    ]
    columns = 3 if len(panels) <= 6 else 4
    return labelled([(label, shown(pixels, (0.0, 255.0))) for label, pixels in panels], columns)
