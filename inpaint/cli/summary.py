"""The table that ends a single run."""

from collections.abc import Iterator
from typing import Any

from rich.text import Text

from inpaint.cli.display import console, printable, show_warning
from inpaint.pipeline.job import Job
from inpaint.pipeline.report import Report

_LISTED = 3  # places of what was found; the report has them all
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
