"""From the name of a table or figure to its file."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from importlib.util import find_spec
from pathlib import Path

from inpaint.core.choices import Method
from inpaint.core.errors import InputError
from inpaint.core.progress import Callback, Progress
from inpaint.media.atomic import check_writable
from inpaint.paper.contenders import CONTENDERS
from inpaint.paper.experiments import EXPERIMENTS
from inpaint.paper.pictures import sheet
from inpaint.paper.problems import astronaut
from inpaint.paper.runs import Measurement, Run, perform
from inpaint.paper.store import Store
from inpaint.paper.tables import Row, rows_of, write_csv
from inpaint.review.compare import write_picture

_PLOTS = ("figure1", "figure2", "figure3")


@dataclass(frozen=True)
class Selection:
    names: Sequence[str]
    folder: Path
    methods: Sequence[Method] = ()  # none means all
    trials: int = 10
    seed: int = 0
    quick: bool = False
    overwrite: bool = False


@dataclass(frozen=True)
class Finished:
    title: str
    path: Path
    rows: list[Row]
    resumed: int  # runs that were read, not made


class Reproduction:
    """Checks a selection on creation, so that nothing is refused hours into the work."""

    def __init__(self, selection: Selection) -> None:
        self.selection = selection
        self.store = Store(selection.folder / "runs")
        self.runs = {
            name: runs
            for name in selection.names
            if (
                runs := EXPERIMENTS[name].runs(
                    selection.methods, selection.trials, selection.seed, selection.quick
                )
            )
        }
        self._check()
        wanted = () if selection.overwrite else {run for runs in self.runs.values() for run in runs}
        self.stored = {run: found for run in wanted if (found := self.store.load(run))}
        self.measured = dict(self.stored)

    def make(self, name: str, callback: Callback) -> Finished:
        """Make the runs that are still needed for one table or figure, and write it."""
        runs = self.runs[name]
        rows = rows_of(self._measure(name, runs, callback))
        self._write(name, rows)
        return Finished(
            EXPERIMENTS[name].title, self._path(name), rows, sum(run in self.stored for run in runs)
        )

    def _check(self) -> None:
        if not self.runs:
            name = self.selection.names[0]
            compared = dict.fromkeys(CONTENDERS[each].method for each in EXPERIMENTS[name].contenders)
            raise InputError(f"{name} has none of these methods. Choose from {', '.join(compared)}.")
        if any(name in _PLOTS for name in self.runs) and find_spec("matplotlib") is None:
            raise InputError(
                "Figures 1 to 3 need Matplotlib. Install inpaint with its plots extra, "
                "or run: pip install matplotlib"
            )
        # Beside stored runs, a table or figure is this command's own, and can be made again from them.
        resuming = any(self.store.folder.glob("*_seed*_trial*.json"))
        for name in self.runs:
            check_output(self._path(name), self.selection.overwrite or resuming)
        check_writable(self.store.folder / "run.json", overwrite=True)

    def _path(self, name: str) -> Path:
        return self.selection.folder / f"{name}.{'csv' if name.startswith('table') else 'png'}"

    def _measure(self, name: str, runs: Sequence[Run], callback: Callback) -> dict[Run, Measurement]:
        for index, run in enumerate(runs):
            if run not in self.measured:
                stage = f"{name}, run {index + 1} of {len(runs)}: {run.contender.label}"
                report = partial(_report, callback, stage, index, len(runs))
                report(Progress(stage))
                measurement, result = perform(run, run.case.draw(run.seed, run.trial), report)
                self.store.save(run, measurement, result.data)
                self.measured[run] = measurement
        return {run: self.measured[run] for run in runs}

    def _write(self, name: str, rows: list[Row]) -> None:
        path, first = self._path(name), rows[0].run
        if name in _PLOTS:
            from inpaint.paper.plots import write_plot

            write_plot(name, EXPERIMENTS[name].title, rows, path)
        elif path.suffix == ".png":
            results = [(row, self.store.picture(row.run)) for row in rows]
            pixels = sheet(astronaut(first.case.shape[0]), first.case.draw(first.seed), results)
            write_picture(path, pixels, overwrite=True)
        else:
            write_csv(path, rows, overwrite=True)


def _report(callback: Callback, stage: str, done: int, total: int, progress: Progress) -> None:
    callback(replace(progress, stage=stage, done=done + progress.done, total=total))


def check_output(path: Path, overwrite: bool) -> None:
    """Refuse a file that exists or could not be written."""
    if os.path.isdir(path):  # noqa: PTH112 (Path.is_dir raises where the folder cannot be read)
        raise InputError(f"{path} is a folder. Choose another place with -o.")
    if os.path.lexists(path) and not overwrite:
        raise InputError(f"{path} exists. Use --overwrite to replace it, or choose another folder with -o.")
    check_writable(path, overwrite=True)
