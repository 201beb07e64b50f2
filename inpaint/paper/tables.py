"""Means over the trials, beside the printed figures."""

import csv
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from statistics import fmean, mode

from inpaint.core.choices import StopReason
from inpaint.media.atomic import atomic_output
from inpaint.paper.printed import Printed, printed
from inpaint.paper.runs import Measurement, Run


@dataclass(frozen=True)
class Row:
    """The trials of one method on one kind of problem."""

    run: Run  # the first of them
    trials: Sequence[Measurement]

    def mean(self, field: str) -> float:
        return fmean(getattr(trial, field) for trial in self.trials)

    @property
    def paper(self) -> Printed:
        return printed(self.run.case, self.run.contender.name)

    @property
    def converged(self) -> int:
        return sum(trial.stop_reason == StopReason.CONVERGED for trial in self.trials)

    @property
    def rank(self) -> str:
        """The commonest final rank."""
        return mode(",".join(map(str, trial.rank)) for trial in self.trials)


def rows_of(measurements: Mapping[Run, Measurement]) -> list[Row]:
    groups = defaultdict(list)
    for run in measurements:
        groups[run.case, run.contender, run.tau].append(run)
    return [Row(runs[0], [measurements[run] for run in runs]) for runs in groups.values()]


def write_csv(path: Path, rows: Sequence[Row], overwrite: bool) -> None:
    records = [_record(row) for row in rows]
    with (
        atomic_output(path, overwrite) as temporary,
        temporary.open("w", encoding="utf-8", newline="") as file,
    ):
        writer = csv.DictWriter(file, list(records[0]), lineterminator="\n")
        writer.writeheader()
        writer.writerows(records)


def _record(row: Row) -> dict[str, object]:
    case = row.run.case
    return {
        "shape": "x".join(map(str, case.shape)),
        "rank": ",".join(map(str, case.rank)),
        "sample_ratio": case.ratio,
        "method": row.run.contender.name,
        "seed": row.run.seed,
        "trials": len(row.trials),
        "converged": row.converged,
        "final_rank": row.rank,
        "iterations": f"{row.mean('iterations'):g}",
        "paper_iterations": row.paper.iterations,
        "relative_error": f"{row.mean('relative_error'):.3e}",
        "paper_relative_error": row.paper.relative_error,
        "nrmse": f"{row.mean('nrmse'):.3e}",
        "paper_nrmse": row.paper.nrmse,
        "seconds": f"{row.mean('seconds'):.3f}",
    }
