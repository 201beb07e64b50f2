"""The JSON report of one job."""

import json
import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path
from typing import Any

from inpaint.core.choices import SampleUnit
from inpaint.core.options import COLOR_TOLERANCE, Options
from inpaint.core.version import __version__
from inpaint.media.atomic import atomic_output
from inpaint.pipeline.job import Job, Outcome

Report = dict[str, Any]

SCHEMA_VERSION = 1
_LARGEST_REPORT = 1 << 24  # bytes; a larger file is not one of ours
_BOXES = ("box", "track", "keep")


def build_report(job: Job, outcome: Outcome, seconds: float) -> Report:
    fields = asdict(outcome) | {"seconds": round(seconds, 3), "seed": job.options.seed}
    fields["warnings"] = list(dict.fromkeys(outcome.warnings))
    if outcome.unblended_fraction:
        fields["method"] = "unblend" if outcome.method == "none" else f"{outcome.method}+unblend"
    return plain(_identity(job) | fields | {"settings": _settings(job.options), "version": __version__})


def failure_report(job: Job, error: str) -> Report:
    """The line of a batch's JSON Lines that stands for a file with no result."""
    return plain(_identity(job) | {"output": None, "error": error})


def write_report(path: Path, report: Report) -> None:
    with atomic_output(path, overwrite=True) as temporary:
        temporary.write_text(to_json(report, indent=2) + "\n", "utf-8")


def to_json(report: Report, indent: int | None = None) -> str:
    # A name that is not valid Unicode holds lone surrogates, and these become JSON's own escapes.
    text = json.dumps(report, indent=indent, allow_nan=False, ensure_ascii=False)
    return text.encode(errors="backslashreplace").decode()


def is_report_of(path: Path, output: Path) -> bool:
    """Whether ``path`` holds the report of an earlier run that wrote an output of this name."""
    with suppress(OSError, ValueError, KeyError, TypeError):
        if path.is_file() and path.stat().st_size < _LARGEST_REPORT:
            report = json.loads(path.read_bytes())
            return "schema_version" in report and Path(report["output"]).name == output.name
    return False


def _identity(job: Job) -> Report:
    source = job.inputs[0] if len(job.inputs) == 1 else job.inputs
    return {"schema_version": SCHEMA_VERSION, "input": source, "output": job.output}


def _settings(options: Options) -> Report:
    """The options that repeat the run, under their own names."""
    settings = vars(options) | {
        "mask": _one_or_several([each if isinstance(each, Path) else "(an array)" for each in options.mask]),
        "track_at": _one_or_several(options.track_at),
        **{
            name: [str(each) if each.when else each.box for each in getattr(options, name)] for name in _BOXES
        },
        **{name: list(map(str, getattr(options, name))) for name in ("select", "keep_object")},
        "mask_color": _one_or_several(options.mask_color),
        "time": _one_or_several([each.text for each in options.time]),
        "excerpt": options.excerpt and options.excerpt.text,
    }
    if options.mask_color and options.mask_tolerance is None:
        settings["mask_tolerance"] = COLOR_TOLERANCE
    if options.sample_ratio is not None:
        settings["sample_unit"] = options.sample_unit or SampleUnit.PIXEL
    return settings


def _one_or_several(values: Sequence[Any]) -> Any:
    """These options could once be given only once, and a reader of reports may expect no list."""
    return values if len(values) > 1 else next(iter(values), None)


def plain(value: Any) -> Any:
    """As strict JSON has it: no NaN or infinity, paths as text, NumPy's numbers as Python's."""
    if isinstance(value, dict):
        return {str(key): plain(each) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return [plain(each) for each in value]
    if isinstance(value, str | Path):
        return str(value)
    if hasattr(value, "tolist"):
        return plain(value.tolist())
    return None if isinstance(value, float) and not math.isfinite(value) else value
