"""The table that ends a single run."""

from collections.abc import Iterator
from typing import Any

from rich.text import Text

from inpaint.cli.display import console, printable, show_warning
from inpaint.core.options import ENCODER_OPTIONS
from inpaint.pipeline.job import Job
from inpaint.pipeline.report import Report

_LISTED = 3  # places of what was found; the report has them all
_QUOTED = 24  # letters of a line that was read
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
    if report["unblended_fraction"]:
        yield "Un-blended", percent(report["unblended_fraction"])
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
    for doubt in describe_doubts(report["doubts"], "the report"):
        yield "Doubt", doubt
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
    appearances = sorted(found.get("appearances", []), key=lambda each: not each["removed"])
    places = [_said(each) + _place(each) + _fate(each) for each in appearances[:_LISTED]]
    if len(appearances) > _LISTED:
        places.append(f"{len(appearances) - _LISTED} more")
    text = f"{found['kind']}: {found['count']}"
    if left := sum(not each["removed"] for each in appearances):
        text += f", with {left} outside the chosen time"
    return f"{text} ({'; '.join(places)})" if places else text


def describe_doubts(doubts: list[dict[str, Any]], all_in: str) -> list[str]:
    """The first few. ``all_in`` says where the others are."""
    lines = [f"{_place(each)}{_fate(each)}: {each['reason']}" for each in doubts[:_LISTED]]
    return lines if len(doubts) <= _LISTED else [*lines, f"{len(doubts) - _LISTED} more, in {all_in}"]


def _place(entry: dict[str, Any]) -> str:
    """As ``--box`` takes it."""
    box = ",".join(map(str, entry["box"]))
    if "time" in entry:
        return f"{box}@{_span(entry['time'])}"
    return f"{box} on page {entry['page']}" if "page" in entry else box


def _said(entry: dict[str, Any]) -> str:
    text = entry.get("text", "")
    return f'"{text if len(text) <= _QUOTED else text[:_QUOTED] + "..."}" at ' if text else ""


def _fate(entry: dict[str, Any]) -> str:
    if "removed_time" in entry:
        return f" removed only in {' and '.join(map(_span, entry['removed_time']))}"
    return "" if entry["removed"] else " left in"


def _span(times: list[float]) -> str:
    return "-".join(f"{each:.9f}".rstrip("0").removesuffix(".") for each in times)


def percent(fraction: float) -> str:
    return f"{fraction:.1%}" if fraction >= 0.001 or not fraction else "under 0.1%"


def _decibels(value: float | None) -> str:
    return "exact" if value is None else f"{value:.2f} dB"
