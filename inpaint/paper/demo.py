"""The paper's colour-picture experiment, on the astronaut or on the user's own picture."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from inpaint.completion.algebra import Rank
from inpaint.completion.approximation import check_rank, tucker_approximation
from inpaint.core.errors import InputError
from inpaint.core.progress import Callback, Stage
from inpaint.media.picture import shown_range
from inpaint.media.still import read_still
from inpaint.paper.contenders import CONTENDERS
from inpaint.paper.pictures import sheet
from inpaint.paper.problems import PICTURE_ROWS, Case, astronaut, sampled
from inpaint.paper.reproduce import check_output
from inpaint.paper.runs import Run, perform
from inpaint.paper.tables import Row, write_csv
from inpaint.review.compare import write_picture

_PAPER = PICTURE_ROWS[0]
_SIDE = _PAPER.shape[0]  # pixels; on a camera's picture the paper's solvers would take hours
_METHODS = ("ihtr", "iht", "tucker")


@dataclass(frozen=True)
class Demo:
    rows: list[Row]
    figure: Path
    table: Path
    warnings: list[str]


def run_demo(
    image: Path | None, rank: Rank | None, folder: Path, seed: int, overwrite: bool, callback: Callback
) -> Demo:
    """Approximate the picture, keep 30% of its entries, and recover it with each method."""
    figure, table = folder / "demo.png", folder / "demo.csv"
    for path in (figure, table):
        if image is not None and image.exists() and path.exists() and path.samefile(image):
            raise InputError(f"{path} is the input. Choose another folder with -o.")
        check_output(path, overwrite)
    original, warnings = (astronaut().astype(np.float64), []) if image is None else _own_picture(image)
    case = Case(original.shape, rank or _default_rank(original.shape), _PAPER.ratio, picture=True)
    check_rank(case.rank, case.shape)

    callback(Stage.APPROXIMATING.at())
    instance = sampled(tucker_approximation(original, case.rank), case.ratio, np.random.default_rng(seed))
    results = []
    for name in _METHODS:
        run = Run(case, CONTENDERS[name], seed)
        measurement, result = perform(run, instance, callback)
        results.append((Row(run, [measurement]), result.data))
        warnings += result.warnings
    rows = [row for row, _ in results]
    write_picture(figure, sheet(original, instance, results), overwrite)
    write_csv(table, rows, overwrite)
    return Demo(rows, figure, table, warnings)


def _own_picture(path: Path) -> tuple[np.ndarray, list[str]]:
    """The picture as grey or RGB on a scale of 0 to 255, no larger than the paper's, and any warning."""
    import cv2

    pixels = read_still(path).as_light().color
    if not np.isfinite(pixels).all():
        raise InputError(f"{path} holds NaN or infinity. The demo needs a whole picture.")
    low, high = shown_range(pixels)
    values = (pixels.astype(np.float32) - low) * (255 / (high - low))
    longest = max(values.shape[:2])
    if longest <= _SIDE:
        return values.astype(np.float64), []
    width, height = (max(1, round(side * _SIDE / longest)) for side in values.shape[1::-1])
    values = cv2.resize(values, (width, height), interpolation=cv2.INTER_AREA)
    return values.astype(np.float64), [
        f"The demo shrank {path} to {width}×{height}. inpaint run keeps the size."
    ]


def _default_rank(shape: tuple[int, ...]) -> Rank:
    """The paper's, in proportion to the shorter side."""
    rank = max(1, round(_PAPER.rank[0] * min(shape[:2]) / _SIDE))
    return (rank, rank, *shape[2:])
