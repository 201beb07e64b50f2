"""The fast solver beside TensorLy and the paper's IHTr, on random tensors and the astronaut.

python -m benchmarks.tensors [PART ...] [--trials N]

Times are processor seconds on one thread.
"""

import argparse
import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from statistics import fmean, geometric_mean, median
from typing import Any

import numpy as np
from tensorly import tucker_to_tensor
from tensorly.decomposition import tucker
from threadpoolctl import threadpool_limits

from benchmarks.tables import print_table
from inpaint import Result, complete
from inpaint.core.metrics import nrmse, relative_error
from inpaint.paper.problems import PICTURE_ROWS, TABLE_ROWS, Case, Instance

GOAL = 1e-7  # relative error
MOST_SWEEPS = 500


def timed(work: Callable[[], Any], repeats: int = 1) -> tuple[Any, float]:
    """The result, and the least time."""
    times = []
    for _ in range(repeats):
        start = time.process_time()
        result = work()
        times.append(time.process_time() - start)
    return result, min(times)


def solve(problem: Instance, **options: Any) -> Result:
    return complete(problem.observed, problem.missing, **options)


def error_of(problem: Instance, **options: Any) -> float:
    return relative_error(solve(problem, **options).data, problem.truth)


def masked_tucker(problem: Instance, rank: tuple[int, ...], sweeps: int, init: Any = "svd") -> Any:
    known = (~problem.missing).astype(np.float64)
    return tucker(
        problem.observed, list(rank), mask=known, n_iter_max=sweeps, tol=0, init=init, random_state=0
    )


def fewest_sweeps(problem: Instance, rank: tuple[int, ...]) -> int:
    """How many sweeps TensorLy needs to reach the goal."""
    model = "svd"
    for sweeps in range(1, MOST_SWEEPS + 1):
        model = masked_tucker(problem, rank, 1, model)
        if relative_error(tucker_to_tensor(model), problem.truth) < GOAL:
            return sweeps
    raise SystemExit(f"TensorLy did not reach {GOAL} in {MOST_SWEEPS} sweeps.")


def speed(trials: int) -> None:
    """Table 1, rows 2 to 5, against TensorLy's masked tucker."""
    ratios = []

    def row(case: Case) -> list[object]:
        problem = case.draw(0)
        sweeps = fewest_sweeps(problem, case.rank)
        model, theirs = timed(lambda: masked_tucker(problem, case.rank, sweeps), 2)
        result, ours = timed(lambda: solve(problem, rank=case.rank), 2)
        ratios.append(theirs / ours)
        errors = [relative_error(each, problem.truth) for each in (tucker_to_tensor(model), result.data)]
        return [
            case.title,
            f"{theirs:.2f} s, {errors[0]:.0e}",
            f"{ours:.3f} s, {errors[1]:.0e}",
            f"{ratios[-1]:.0f}×",
        ]

    print_table(["Problem", "TensorLy: time, error", "`tucker`", "Speed-up"], map(row, TABLE_ROWS[1:5]))
    print(f"\nGeometric mean: {geometric_mean(ratios):.0f}×")


def pictures(trials: int) -> None:
    """Table 3, against IHTr."""

    def row(case: Case) -> list[object]:
        problem = case.draw(0)
        slow, theirs = timed(lambda: error_of(problem, method="ihtr", rank=case.rank))
        quick, ours = timed(lambda: error_of(problem, rank=case.rank), 2)
        return [
            case.title,
            f"{theirs:.1f} s, {slow:.0e}",
            f"{ours:.2f} s, {quick:.0e}",
            f"{theirs / ours:.0f}×",
        ]

    print_table(["Problem", "`ihtr`: time, error", "`tucker`", "Speed-up"], map(row, PICTURE_ROWS))


def ranks(trials: int) -> None:
    """No rank, and the true rank plus 1."""

    def row(case: Case) -> Iterator[object]:
        problems = [case.draw(0, trial) for trial in range(trials)]
        yield case.title
        for rank in (None, np.minimum(np.add(case.rank, 1), case.shape)):
            results = [(solve(problem, rank=rank), problem.truth) for problem in problems]
            worst = max(relative_error(result.data, truth) for result, truth in results)
            yield f"{sum(result.rank == case.rank for result, _ in results)} of {trials}, {worst:.0e}"

    header = ["Problem", "No rank: true rank found, worst error", "True rank plus 1"]
    print_table(header, (list(row(case)) for case in (*TABLE_ROWS, *PICTURE_ROWS)))


def noise(trials: int) -> None:
    """Table 2, against N-way-E."""

    def row(case: Case) -> list[object]:
        problems = [replace(case, noisy=True).draw(0, trial) for trial in range(trials)]
        theirs, *ours = (
            fmean(
                nrmse(solve(problem, **options).data, problem.truth, problem.missing) for problem in problems
            )
            for options in ({"method": "nway", "rank": case.rank, "tol": 1e-4}, {"rank": case.rank}, {})
        )
        return [case.title, f"{theirs:.2e}", *(f"{own / theirs:.2f}×" for own in ours)]

    print_table(["Problem", "N-way-E's NRMSE", "`tucker`", "`tucker`, no rank"], map(row, TABLE_ROWS))


def sparse(trials: int) -> None:
    """Few known entries, in ten draws."""

    def row(case: Case) -> list[object]:
        problems = map(case.draw, range(10))
        runs = [timed(lambda problem=problem: error_of(problem, rank=case.rank)) for problem in problems]
        exact = sum(error < 1e-6 for error, _ in runs)
        known = round(case.ratio * np.prod(case.shape))
        return [case.title, f"{known:,}", f"{exact} of 10", f"{median(seconds for _, seconds in runs):.2f} s"]

    cases = [Case((side,) * 3, (5, 5, 5), ratio) for side, ratio in ((100, 0.01), (100, 0.006), (200, 0.005))]
    print_table(["Problem", "Known entries", "Error below 1e-6", "Median time"], map(row, cases))


PARTS = {part.__name__: part for part in (speed, pictures, ranks, noise, sparse)}


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("parts", nargs="*", metavar="PART", help=", ".join(PARTS))
    parser.add_argument("--trials", type=int, default=2, help="draws in the parts ranks and noise")
    parser.add_argument("--data", help="not needed: accepted like the other benchmarks'")
    options = parser.parse_args()
    if set(options.parts) - set(PARTS) or options.trials < 1:
        parser.error("give parts from the list, and at least one trial")
    with threadpool_limits(1):
        for name in options.parts or PARTS:
            print(f"\n## {PARTS[name].__doc__}")
            PARTS[name](options.trials)


if __name__ == "__main__":
    main()
