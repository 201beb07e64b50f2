"""`auto` on real cubes and volumes, beside the best that TensorLy does over a few ranks.

python -m benchmarks.arrays --data FOLDER [NAME ...]

FOLDER/arrays holds .npy and .npz files. Times are processor seconds on one thread.
"""

import argparse
from collections.abc import Iterator
from functools import partial
from math import ceil
from pathlib import Path

import numpy as np
from tensorly import tucker_to_tensor
from tensorly.decomposition import tucker
from threadpoolctl import threadpool_limits

from benchmarks.tables import print_table
from benchmarks.tensors import solve, timed
from inpaint.core.metrics import psnr, relative_error
from inpaint.core.options import Options
from inpaint.core.progress import ignore
from inpaint.methods.array import fill_array
from inpaint.paper.problems import Instance, sampled

RANK_SHARES = (0.04, 0.06, 0.09, 0.15)  # of each axis; higher ranks only overfit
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


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("names", nargs="*", metavar="NAME", help="files without their suffix; default: all")
    parser.add_argument("--data", type=Path, required=True)
    parser.add_argument("--ratio", type=float, default=0.1, help="the share of the entries that is known")
    options = parser.parse_args()
    paths = sorted((options.data / "arrays").glob("*.np[yz]"))
    paths = [path for path in paths if not options.names or path.stem in options.names]
    if not paths:
        parser.error(f"no such arrays in {options.data / 'arrays'}")
    header = ["Array", "Method", "Hole PSNR, dB", "Relative error", "Seconds"]
    with threadpool_limits(1):
        print_table(header, (row for path in paths for row in rows(path, options.ratio)))


if __name__ == "__main__":
    main()
