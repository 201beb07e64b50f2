"""Figures 1 to 3, drawn with Matplotlib."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from inpaint.media.atomic import atomic_output
from inpaint.paper.contenders import CONTENDERS
from inpaint.paper.tables import Row

_MARKERS = "osv^D<>P*X"


def write_plot(name: str, title: str, rows: Sequence[Row], path: Path) -> None:
    figure = Figure(figsize=(10, 4.2), dpi=100, layout="constrained")
    subject = {"figure1": _step_size, "figure2": _convergence, "figure3": _rank}[name](figure, rows)
    trials = len(rows[0].trials)
    figure.suptitle(f"{title} ({subject}; {'one trial' if trials == 1 else f'mean of {trials} trials'})")
    figure.legend(*figure.axes[0].get_legend_handles_labels(), loc="outside right center", frameon=False)
    for axes in figure.axes:
        axes.grid(alpha=0.3)
    with atomic_output(path, overwrite=True) as temporary:
        figure.savefig(temporary)


def _step_size(figure: Figure, rows: Sequence[Row]) -> str:
    _error_and_time(figure, rows, "Step size τ", lambda row: row.run.tau)
    return rows[0].run.case.title.rpartition(", ")[0]


def _rank(figure: Figure, rows: Sequence[Row]) -> str:
    _error_and_time(figure, rows, "r", lambda row: row.run.case.rank[0])
    for axes in figure.axes:
        axes.xaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 5]))
    size, _, known = rows[0].run.case.title.split(", ")
    return f"{size}, rank r,r,r, {known}"


def _convergence(figure: Figure, rows: Sequence[Row]) -> str:
    axes = figure.subplots()
    for row in rows:
        longest = max(len(trial.errors) for trial in row.trials)
        # A trial that has stopped keeps its last error.
        errors = np.mean(
            [np.pad(trial.errors, (0, longest - len(trial.errors)), "edge") for trial in row.trials], 0
        )
        axes.semilogy(range(1, longest + 1), errors, **{**_style(row, rows), "marker": ""})
    axes.set(xlabel="Iteration", ylabel="Relative error")
    return rows[0].run.case.title.rpartition(", ")[0]


def _error_and_time(
    figure: Figure, rows: Sequence[Row], label: str, position: Callable[[Row], float]
) -> None:
    lines = defaultdict(list)
    for row in rows:
        lines[row.run.contender, row.run.case.ratio].append(row)
    quantities = {"relative_error": "Relative error", "seconds": "Seconds"}
    for axes, (field, quantity) in zip(figure.subplots(1, 2), quantities.items(), strict=True):
        for line in lines.values():
            axes.semilogy(
                list(map(position, line)), [row.mean(field) for row in line], **_style(line[0], rows)
            )
        axes.set(xlabel=label, ylabel=quantity)


def _style(row: Row, rows: Sequence[Row]) -> dict[str, Any]:
    """A method has the same colour and marker in every figure. The line tells the share known."""
    contender, ratio = row.run.contender, row.run.case.ratio
    index, ratios = list(CONTENDERS).index(contender.name), {other.run.case.ratio for other in rows}
    return {
        "label": contender.label + (f", {ratio:.0%} known" if len(ratios) > 1 else ""),
        "color": "black" if contender.name == "tucker" else f"C{index}",
        "marker": _MARKERS[index],
        "markersize": 4,
        "linestyle": "-" if ratio == min(ratios) else "--",
    }
