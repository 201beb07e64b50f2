"""Everything shown on standard error: messages and the live progress display."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from rich.console import Console
from rich.text import Text

from inpaint.core.progress import Callback, Progress, Stage, ignore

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
    """Yield a callback that shows the stage, a bar, the time left, and frames or a rank and residual.

    Away from a terminal, only a long wait for something other than the work is mentioned.
    """
    if quiet or not _is_live():
        yield ignore if quiet else _WaitNotes()
        return
    with _progress_bar() as bar:
        yield _StageBar(bar)


@contextmanager
def batch_progress(total: int, quiet: bool) -> Iterator[tuple[Callback, Callable[[], None]]]:
    """`live_progress` under a bar that counts files. Also yields the function that counts one."""
    if quiet or not _is_live():
        yield ignore if quiet else _WaitNotes(), lambda: None
        return
    with _progress_bar() as bar:
        files, stage = bar.add_task(f"0 of {total} files", total=total, figures=""), _StageBar(bar)

        def advance() -> None:
            stage.clear()
            bar.update(files, advance=1, description=f"{bar.tasks[0].completed + 1:.0f} of {total} files")

        yield stage, advance


def _is_live() -> bool:
    return console.is_terminal and not console.is_dumb_terminal


class _WaitNotes:
    def __init__(self) -> None:
        self.mentioned: set[Stage] = set()

    def __call__(self, progress: Progress) -> None:
        if (
            progress.kind in (Stage.COMPILING, Stage.WAITING, Stage.STOPPING)
            and progress.kind not in self.mentioned
        ):
            self.mentioned.add(progress.kind)
            console.print(f"{progress.kind.capitalize()}.")


def _progress_bar() -> "rich.progress.Progress":
    from rich import progress
    from rich.table import Column

    return progress.Progress(
        progress.SpinnerColumn(),
        progress.TextColumn("{task.description}", markup=False, table_column=Column(no_wrap=True)),
        progress.BarColumn(bar_width=24),
        progress.TaskProgressColumn(),
        progress.TimeRemainingColumn(compact=True),
        progress.TextColumn("{task.fields[figures]}", style="cyan", markup=False),
        console=console,
        transient=True,
        redirect_stdout=False,
        refresh_per_second=8,
    )


class _StageBar:
    """One line, whose clock starts again whenever the stage changes."""

    def __init__(self, bar: "rich.progress.Progress") -> None:
        self.bar = bar
        self.stage: tuple[str, bool, bool] | None = None
        self.task: rich.progress.TaskID | None = None

    def __call__(self, progress: Progress) -> None:
        stage, figures = (progress.stage, progress.total is None, progress.rank is None), _figures(progress)
        if self.task is None or stage != self.stage:
            self.clear()
            self.stage = stage
            self.task = self.bar.add_task(printable(progress.stage), total=progress.total, figures=figures)
        self.bar.update(self.task, completed=progress.done, total=progress.total, figures=figures)

    def clear(self) -> None:
        if self.task is not None:
            self.bar.remove_task(self.task)
            self.task = None


def _figures(progress: Progress) -> str:
    parts = []
    if progress.kind.counts_frames and progress.total:
        parts.append(f"{progress.done:.0f} of {progress.total:.0f}")
    if progress.rank is not None:
        parts.append("rank " + ",".join(map(str, progress.rank)))
    if progress.residual is not None:
        parts.append(f"residual {progress.residual:.1e}")
    return "  ".join(parts)
