"""`auto` on real arrays, beside linear interpolation and the best that TensorLy does over a few ranks.

    python -m benchmarks.arrays --data FOLDER [gaps sampled]

FOLDER/arrays holds .npy and .npz files. Times are processor seconds on one thread.
"""

from collections.abc import Iterator, Sequence
from functools import partial
from math import ceil
from pathlib import Path

import numpy as np
from tensorly import tucker_to_tensor
from tensorly.decomposition import tucker
from threadpoolctl import threadpool_limits

from benchmarks.parts import chosen_parts
from benchmarks.tables import print_table
from benchmarks.tensors import solve, timed
from inpaint import complete
from inpaint.core.metrics import psnr, relative_error
from inpaint.core.options import Options
from inpaint.core.progress import ignore
from inpaint.methods.array import fill_array
from inpaint.methods.axes import interpolate
from inpaint.paper.problems import Instance, sampled

RANK_SHARES = (0.04, 0.06, 0.09, 0.15)  # of each axis; higher ranks only overfit
KNOWN_SHARE = 0.1
STAGES, SWEEPS = 5, 20


def load(path: Path) -> np.ndarray:
    stored = np.load(path, allow_pickle=False)
    return (stored if path.suffix == ".npy" else stored[stored.files[0]]).astype(np.float64)


def hole_psnr(estimate: np.ndarray, problem: Instance) -> float:
    return psnr(estimate, problem.truth, float(np.ptp(problem.truth)), problem.missing)


def tensorly_best(problem: Instance, rank: list[int]) -> np.ndarray:
    """Masked HOOI from a fill with the mean, stopped at the stage that the truth shows to be best."""
    known = (~problem.missing).astype(np.float32)
    start = np.where(problem.missing, problem.observed[~problem.missing].mean(), problem.observed).astype(
        np.float32
    )
    model, estimates = tucker(start, rank, n_iter_max=1, svd="randomized_svd", random_state=0), []
    for _ in range(STAGES):
        model = tucker(start, rank, mask=known, init=model, n_iter_max=SWEEPS, tol=0)
        estimates.append(tucker_to_tensor(model))
    return max(estimates, key=partial(hole_psnr, problem=problem))


def rows(path: Path, ratio: float) -> Iterator[list[object]]:
    problem = sampled(load(path), ratio, np.random.default_rng(0))

    def row(method: str, estimate: np.ndarray, seconds: float) -> list[object]:
        error = relative_error(np.where(problem.missing, estimate, problem.truth), problem.truth)
        return [path.stem, method, f"{hole_psnr(estimate, problem):.2f}", f"{error:.4f}", f"{seconds:.1f}"]

    for share in RANK_SHARES:
        rank = [ceil(share * length) for length in problem.truth.shape]
        yield row(f"TensorLy, rank {','.join(map(str, rank))}", *timed(partial(tensorly_best, problem, rank)))
    result, seconds = timed(partial(solve, problem))
    yield row(f"`tucker`, found {','.join(map(str, result.rank))}", result.data, seconds)
    result, seconds = timed(partial(fill_array, problem.observed, problem.missing, Options(), ignore))
    yield row(f"`auto` ({result.method})", result.data, seconds)


def sampled_at_random(data: Path) -> None:
    paths = data / "arrays/indian-pines.npy", data / "arrays/stent.npz"
    header = ["Array", "Method", "Hole PSNR, dB", "Relative error", "Seconds"]
    print_table(header, (row for path in paths for row in rows(path, KNOWN_SHARE)))


def gap_row(name: str, truth: np.ndarray, masks: Sequence[np.ndarray]) -> list[object]:
    """The mean RMSE over ``masks``, leaving out any dead band."""

    def errors(missing: np.ndarray) -> list[float]:
        given, scored = truth * ~missing, missing & ~missing.all(axis=(0, 1))
        fills = [interpolate(given, missing, axis) for axis in range(truth.ndim)]
        fills += [complete(given, missing).data, fill_array(given, missing, Options(), ignore).data]
        *lines, model, auto = (np.sqrt(np.mean(np.square(fill - truth)[scored])) for fill in fills)
        return [min(lines), model, auto]

    return [name, *(f"{error:.1f}" for error in np.mean([errors(mask) for mask in masks], axis=0))]


def gaps(data: Path) -> None:
    names = "jasper", "jasper-gaps", "hangzhou"
    jasper, striped, metro = (load(data / "arrays" / f"{name}.npy") for name in names)
    rng, (_, days, times) = np.random.default_rng(0), metro.shape
    outages = [(rng.random((days, times // 6)) < 0.3).repeat(6, axis=1) for _ in range(5)]
    cases = [
        ("Jasper Ridge, stripes beside a dead band", jasper, [np.isnan(striped)]),
        ("Hangzhou, 30% lost at random", metro, [rng.random(metro.shape) < 0.3 for _ in range(5)]),
        ("Hangzhou, 30% lost at all stations", metro, [np.broadcast_to(o, metro.shape) for o in outages]),
    ]
    print_table(["Gaps", "Linear, best axis", "`tucker`", "`auto`"], (gap_row(*case) for case in cases))


def main() -> None:
    with threadpool_limits(1):
        for part, data in chosen_parts({"gaps": gaps, "sampled": sampled_at_random}, __doc__):
            part(data)


if __name__ == "__main__":
    main()
