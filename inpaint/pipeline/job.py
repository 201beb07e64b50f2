"""One input to one output: what is asked for, and what came of it."""

from collections.abc import Callable, Generator
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any, Protocol

from inpaint.core.options import Options
from inpaint.core.result import Result
from inpaint.media.kinds import Format, format_of_suffix

if TYPE_CHECKING:
    from inpaint.plan.patterns import Pattern
    from inpaint.plan.plan import Plan


@dataclass(frozen=True)
class Job:
    """Everything needed to turn one input into one output. It can be pickled and sent to a worker."""

    inputs: tuple[Path, ...]  # one file; with the option `frames`, a folder or the frames' files
    output: Path
    options: Options
    overwrite: bool = False
    compare: Path | None = None
    report: Path | None = None
    save_plan: Path | None = None
    plan: "Plan | None" = None  # to which the options add, in place of the file of `--plan`
    keep_format: bool = False  # the output was named after the input, so its suffix does not pick the format
    resume: bool = False  # keep a clip's finished pieces, and use those that are there
    learned: "tuple[Pattern, ...] | None" = None  # what the photos of its batch share, if that was sought

    def output_format(self, own: Format | None) -> Format | None:
        """For an input whose format is ``own``."""
        return own if self.keep_format else format_of_suffix(self.output)


class Workers(Protocol):
    """Other processes, which can make the pieces of a clip."""

    def can_see(self, paths: list[Path]) -> bool: ...

    def each(
        self, function: Callable[..., Any], shared: Any, items: list[Any]
    ) -> Generator[tuple[Any, Any], None, None]:
        """Yield each item with ``function(shared, item, callback)`` as it ends. Closing stops the rest."""


@dataclass
class Outcome:
    """What the steps of a job add to its report, as JSON values."""

    method: str = "none"
    shape: tuple[int, ...] = ()
    missing_fraction: float = 0.0
    unblended_fraction: float = 0.0
    found: list[dict[str, Any]] = field(default_factory=list)
    doubts: list[dict[str, Any]] = field(default_factory=list)
    rank: tuple[int, ...] | None = None
    iterations: int | None = None
    stop_reason: str | None = None
    metrics: dict[str, Any] | None = None
    estimate: dict[str, Any] | None = None
    warnings: list[str] = field(default_factory=list)
    details: dict[str, Any] = field(default_factory=dict)

    def record(self, result: Result) -> None:
        self.method, self.rank = str(result.method), result.rank
        self.iterations, self.stop_reason = result.iterations, result.stop_reason
        self.warnings += result.warnings
        self.details |= result.details
