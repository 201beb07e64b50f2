"""An experiment's figures beside the paper's, on standard output."""

from collections.abc import Sequence
from itertools import groupby

from rich import box
from rich.console import Console
from rich.table import Table

from inpaint.paper.tables import Row


def show_table(title: str, rows: Sequence[Row]) -> None:
    """One table for each problem, each narrow enough for 80 columns."""
    console = Console(markup=False, emoji=False, highlight=False)
    trials = len(rows[0].trials)
    console.print(title + (f", mean of {trials} trials" if trials > 1 else ""), style="bold")
    for case, group in groupby(rows, lambda row: row.run.case):
        console.print(f"\n{case.title}")
        table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
        table.add_column("Method", no_wrap=True)
        for heading in (
            "Iterations",
            "Paper",
            "NRMSE" if case.noisy else "Rel. error",
            "Paper",
            "Seconds",
            "Rank",
        ):
            table.add_column(
                heading, justify="right", style="cyan" if heading == "Paper" else "", overflow="fold"
            )
        for row in group:
            table.add_row(*_cells(row))
        console.print(table)
    if any(row.converged < trials for row in rows):
        console.print("\n* Did not converge" + (" in every trial." if trials > 1 else "."))


def _cells(row: Row) -> tuple[str, ...]:
    field = "nrmse" if row.run.case.noisy else "relative_error"
    printed_error = getattr(row.paper, field)
    return (
        row.run.contender.label,
        f"{'*' if row.converged < len(row.trials) else ''}{row.mean('iterations'):.0f}",
        str(row.paper.iterations or ""),
        f"{row.mean(field):.2e}",
        f"{printed_error:.2e}" if printed_error else "",
        f"{row.mean('seconds'):.2f}",
        row.rank,
    )
