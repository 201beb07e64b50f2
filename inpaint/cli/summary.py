"""The table that ends a single run."""

from collections.abc import Iterator
from typing import Any

from rich.text import Text

from inpaint.cli.display import console, printable, show_warning
from inpaint.core.options import ENCODER_OPTIONS
from inpaint.pipeline.job import Job
from inpaint.pipeline.report import Report

_LISTED = 3  # places of what was found; the report has them all
_LONG_CLIP, _FEW_FRAMES = 250, 0.25  # frames, and the share of them that changes, for a tip
_COPYABLE = (".mp4", ".m4v", ".mov", ".mkv", ".webm", ".ts", ".m2ts", ".mts")
_STOPS = {
    "converged": "converged",
    "max_iter": "stopped at the limit",
    "diverged": "diverged",
    "full_rank": "the rank became full",
}


def show_summary(job: Job, report: Report) -> None:
    """Two columns with no frame, so that a long name is never cut or broken."""
    rows = list(_rows(job, report))
    width = max(len(label) for label, _ in rows)
    for label, value in rows:
        console.print(Text.assemble((label.ljust(width + 2), "bold"), printable(value)))
    for warning in report["warnings"]:
        show_warning(warning)


def _rows(job: Job, report: Report) -> Iterator[tuple[str, object]]:
    for label, path in (("Output", job.output), ("Comparison", job.compare), ("Report", job.report)):
        if path is not None:
            yield label, path
    for found in report["found"]:
        yield "Found", describe_found(found)
    yield "Filled", f"{percent(report['missing_fraction'])} of {'×'.join(map(str, report['shape']))}"
    yield "Method", report["method"]
    if copied := report["details"].get("frames_copied"):
        yield "Copied", f"{copied} of {report['shape'][0]} frames"
    if report["rank"]:
        yield "Rank", ",".join(map(str, report["rank"]))
    if report["iterations"] is not None:
        yield (
            "Iterations",
            f"{report['iterations']}, {_STOPS.get(report['stop_reason'], report['stop_reason'])}",
        )
    if scores := report["metrics"]:
        hole = f", in the hole {_decibels(scores['psnr_missing'])}" if report["missing_fraction"] else ""
        yield "PSNR", _decibels(scores["psnr"]) + hole
        if scores["ssim"] is not None:
            yield "SSIM", f"{scores['ssim']:.4f}"
        if scores["relative_error"] is not None:
            yield "Relative error", f"{scores['relative_error']:.2e}"
    if estimate := report["estimate"]:
        figure = f"{_decibels(estimate['psnr_missing'])} in the hole"
        note = f" ({estimate['note']})" if "note" in estimate else ""
        yield "Estimate", f"none: {estimate['reason']}" if "reason" in estimate else figure + note
    yield "Time", f"{report['seconds']:.1f} s"
    if _copying_would_pay(job, report):
        yield (
            "Tip",
            "Few frames changed. --copy-unchanged would copy most of the others, exactly and quickly.",
        )


def _copying_would_pay(job: Job, report: Report) -> bool:
    details, options = report["details"], job.options
    if "encoding" not in details or options.flags_among(
        *ENCODER_OPTIONS, "lossless", "copy_unchanged", "excerpt"
    ):
        return False
    count, suffix = report["shape"][0], job.output.suffix.lower()
    is_copyable = suffix in _COPYABLE and job.inputs[0].suffix.lower() in _COPYABLE
    return is_copyable and count >= _LONG_CLIP and details["frames_changed"] <= _FEW_FRAMES * count


def describe_found(found: dict[str, Any]) -> str:
    appearances = found.get("appearances", [])
    places = [
        "{},{},{},{} from {:.2f} to {:.2f} s".format(*each["box"], *each["time"])
        for each in appearances[:_LISTED]
    ]
    places += [f"{len(appearances) - _LISTED} more"] * (len(appearances) > _LISTED)
    return f"{found['kind']}: {found['count']}" + f" ({'; '.join(places)})" * bool(places)


def percent(fraction: float) -> str:
    return f"{fraction:.1%}" if fraction >= 0.001 or not fraction else "under 0.1%"


def _decibels(value: float | None) -> str:
    return "exact" if value is None else f"{value:.2f} dB"
