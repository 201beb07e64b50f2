"""Everything shown on standard error: messages and the live progress display."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from rich.console import Console
from rich.text import Text

from inpaint.progress import Callback, Progress, ignore

if TYPE_CHECKING:
    import rich.progress

# File names pass through here, so nothing is read as markup or emoji, and no line is broken.
console = Console(stderr=True, markup=False, emoji=False, highlight=False, soft_wrap=True)

_CONTROLS = {code: f"\\x{code:02x}" for code in (*range(32), *range(127, 160))}


def printable(text: object) -> str:
    """Spell out control characters and undecodable bytes, which a name could use to drive the terminal."""
    return str(text).translate(_CONTROLS).encode(errors="backslashreplace").decode()


def show_error(message: object) -> None:
    console.print(Text.assemble(("Error: ", "bold red"), printable(message)))


def show_warning(message: object) -> None:
    console.print(Text.assemble(("Warning: ", "bold yellow"), printable(message)))


@contextmanager
def live_progress(quiet: bool) -> Iterator[Callback]:
    """Yield a callback that shows the stage, a bar, the time left, and a solver's rank and residual.

    Away from a terminal, only the wait for the first compilation is mentioned.
    """
    if quiet:
        yield ignore
    elif not console.is_terminal or console.is_dumb_terminal:
        yield _mention_compilation
    else:
        with _progress_bar() as bar:
            yield _StageBar(bar)


def _mention_compilation(progress: Progress) -> None:
    if progress.stage.startswith("compiling"):
        console.print(f"{progress.stage.capitalize()}.")


def _progress_bar() -> "rich.progress.Progress":
    from rich import progress
    from rich.table import Column

    return progress.Progress(
        progress.SpinnerColumn(),
        progress.TextColumn("{task.description}", markup=False, table_column=Column(no_wrap=True)),
        progress.BarColumn(bar_width=24),
        progress.TaskProgressColumn(),
        progress.TimeRemainingColumn(compact=True),
        progress.TextColumn("{task.fields[solver]}", style="cyan", markup=False),
        console=console,
        transient=True,
        redirect_stdout=False,
        refresh_per_second=8,
    )


class _StageBar:
    """One line, whose clock starts again whenever the stage changes."""

    def __init__(self, bar: "rich.progress.Progress") -> None:
        self.bar = bar
        self.stage = ("starting", True)
        self.task = bar.add_task("starting", total=None, solver="")

    def __call__(self, progress: Progress) -> None:
        stage = (progress.stage, progress.total is None)
        if stage != self.stage:
            self.stage = stage
            self.bar.remove_task(self.task)
            self.task = self.bar.add_task(printable(progress.stage), total=progress.total, solver="")
        self.bar.update(self.task, completed=progress.done, total=progress.total, solver=_solver(progress))


def _solver(progress: Progress) -> str:
    parts = []
    if progress.rank is not None:
        parts.append("rank " + ",".join(map(str, progress.rank)))
    if progress.residual is not None:
        parts.append(f"residual {progress.residual:.1e}")
    return "  ".join(parts)
