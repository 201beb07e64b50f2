"""One input to one output: what is asked for, and what came of it."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from inpaint.core.choices import MAX_PIXELS, Method, Quality, SolverOptions
from inpaint.masks.options import MaskOptions


@dataclass(frozen=True)
class Settings:
    """How to fill, whatever the file."""

    method: Method = Method.AUTO
    quality: Quality | None = None  # None is balanced, but tells "not asked for" apart
    solver: SolverOptions = field(default_factory=SolverOptions)
    tucker_rank: tuple[int, ...] | None = None
    seed: int = 0
    estimate: bool = False
    lossless: bool = False
    time_range: str | None = None  # as typed after --time; clips only
    max_pixels: int = MAX_PIXELS


@dataclass(frozen=True)
class Job:
    """Everything needed to turn one input into one output. It can be pickled and sent to a worker."""

    inputs: tuple[Path, ...]  # one file; with `frames`, a folder or the frames' files
    output: Path
    masks: MaskOptions = field(default_factory=MaskOptions)
    settings: Settings = field(default_factory=Settings)
    frames: bool = False
    overwrite: bool = False
    reference: Path | None = None
    compare: Path | None = None
    report: Path | None = None
    keep_format: bool = False  # the output was named after the input, so its suffix does not pick the format


@dataclass(frozen=True)
class Outcome:
    """What a finished job adds to the report, as JSON values."""

    method: str
    shape: tuple[int, ...]
    missing_fraction: float
    rank: tuple[int, ...] | None = None
    iterations: int | None = None
    stop_reason: str | None = None
    metrics: dict[str, Any] | None = None
    estimate: dict[str, Any] | None = None
    warnings: tuple[str, ...] = ()
    details: dict[str, Any] = field(default_factory=dict)
