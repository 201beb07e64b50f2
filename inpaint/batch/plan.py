"""From the command's arguments to jobs, with every name settled and checked before any work."""

import os
from dataclasses import dataclass, field, replace
from pathlib import Path

from inpaint.batch.clashes import check_clashes, check_existing
from inpaint.batch.listing import OUTPUT_MARK, Matcher, files_in, real_path
from inpaint.core.errors import InputError
from inpaint.masks.options import MaskOptions
from inpaint.media.kinds import Format, Kind, format_of, format_of_suffix, kind_of
from inpaint.methods.choice import resolve_method
from inpaint.pipeline.job import Job, Settings
from inpaint.pipeline.run import Attempt, with_default_rank


@dataclass(frozen=True)
class Request:
    """The arguments of ``inpaint run``. In a batch, ``reference``, ``compare`` and ``report`` are folders."""

    inputs: tuple[Path, ...]
    masks: MaskOptions = field(default_factory=MaskOptions)
    settings: Settings = field(default_factory=Settings)
    output: Path | None = None
    output_is_folder: bool = False  # it was typed with a slash at the end
    frames: bool = False
    recursive: bool = False
    overwrite: bool = False
    skip_existing: bool = False
    reference: Path | None = None
    compare: Path | None = None
    report: Path | None = None
    report_files: bool = True


@dataclass(frozen=True)
class Plan:
    jobs: list[Job]
    is_batch: bool
    skipped: list[Job]  # their outputs exist
    failed: list[Attempt]  # they have no mask or reference


def make_plan(request: Request) -> Plan:
    _check_shared(request)
    is_batch = not request.frames and (len(request.inputs) > 1 or request.inputs[0].is_dir())
    jobs, failed = _batch_jobs(request) if is_batch else ([_single_job(request)], [])
    check_clashes(jobs + [each.job for each in failed])
    skipped = [job for job in jobs if request.skip_existing and _is_done(job)]
    done = {job.output for job in skipped}
    jobs = [job for job in jobs if job.output not in done]
    for job in jobs:
        check_existing(job, resuming=request.skip_existing)
    if request.skip_existing and request.compare is not None:  # an unfinished run may have left its own
        jobs = [replace(job, overwrite=True) for job in jobs]
    return Plan(jobs, is_batch, skipped, failed)


def _check_shared(request: Request) -> None:
    """What would make every file of a batch fail is an error in the arguments."""
    settings = with_default_rank(request.settings)
    resolve_method(settings.method, settings.quality, settings.solver, clip=True)
    for path in (request.masks.path, request.reference):
        if path is not None and not path.is_dir():
            format_of(path)


def _is_done(job: Job) -> bool:
    if job.output.is_dir():
        return any(not path.name.startswith(".") for path in job.output.iterdir())
    return os.path.lexists(job.output)


def _single_job(request: Request) -> Job:
    source, output = request.inputs[0], request.output
    is_sequence = request.frames and (len(request.inputs) > 1 or source.is_dir())
    if is_sequence:
        folder = _named(source if source.is_dir() else source.parent)
        output = output or folder.with_name(folder.name + OUTPUT_MARK)
    elif output is None:
        format_of(source)
        output = _beside(source)
    elif (request.output_is_folder or output.is_dir()) and not request.frames:
        output = output / source.name
    named = _named(output)
    report = named.with_suffix(".json") if format_of_suffix(named) else named.with_name(named.name + ".json")
    job = replace(
        _job(request, request.inputs, output, request.report or report),
        keep_format=not is_sequence and output != request.output,
        compare=request.compare,
    )
    if not request.frames and (
        kind_of(source) is Kind.STILL or format_of(source) in (Format.NPY, Format.NPZ)
    ):
        job = _matched(job, Path(source.name), _matchers(request))
    return job


def _batch_jobs(request: Request) -> tuple[list[Job], list[Attempt]]:
    _check_folders(request)
    jobs, failed, matchers = [], [], _matchers(request)
    for source, relative in _batch_files(request):
        output = _beside(source) if request.output is None else request.output / relative
        report = output if request.report is None else request.report / relative
        job = replace(
            _job(request, (source,), output, report.with_name(report.name + ".json")),
            keep_format=True,
            compare=request.compare and request.compare / relative.with_name(f"{relative.name}.png"),
        )
        try:
            jobs.append(_matched(job, relative, matchers))
        except InputError as error:
            failed.append(Attempt(job, error=str(error)))
    return jobs, failed


def _check_folders(request: Request) -> None:
    for flag, path in (("-o", request.output), ("--compare", request.compare), ("--report", request.report)):
        if path is None or path.is_dir():
            continue
        if path.exists() or format_of_suffix(path) or path.suffix.lower() in (".json", ".jsonl"):
            other = {"-o": ", or use --frames for one clip", "--report": ", or - for JSON Lines"}.get(
                flag, ""
            )
            raise InputError(f"The files of a batch would collide in {path}. Give {flag} a folder{other}.")


def _batch_files(request: Request) -> list[tuple[Path, Path]]:
    """Each input, with its path inside the output folder."""
    ours = (request.output, request.compare, request.report, request.masks.path, request.reference)
    excluded = {real_path(path) for path in ours if path is not None}
    # A pattern such as *.png also catches the mask and the outputs of the run before.
    excluded |= {real_path(_beside(path)) for path in request.inputs if not path.is_dir()}
    files: dict[Path, Path] = {}
    for given in request.inputs:
        if given.is_dir():
            files |= {path: path.relative_to(given) for path in files_in(given, request.recursive, excluded)}
        elif real_path(given) not in excluded:
            files[given] = Path(given.name)
    if not files:
        advice = "Check the name." if request.recursive else "Use --recursive to look in the folders inside."
        raise InputError(f"{request.inputs[0]} has no pictures, videos or arrays in it. {advice}")
    return list(files.items())


def _job(request: Request, inputs: tuple[Path, ...], output: Path, report: Path) -> Job:
    return Job(
        inputs,
        output,
        request.masks,
        request.settings,
        frames=request.frames,
        overwrite=request.overwrite,
        reference=request.reference,
        report=report if request.report_files else None,
    )


def _matchers(request: Request) -> dict[str, Matcher]:
    paths = {"mask": request.masks.path, "reference": request.reference}
    return {role: Matcher(path, role) for role, path in paths.items() if path is not None and path.is_dir()}


def _matched(job: Job, relative: Path, matchers: dict[str, Matcher]) -> Job:
    found = {role: match(relative, job.inputs[0]) for role, match in matchers.items()}
    masks = replace(job.masks, path=found.get("mask", job.masks.path))
    return replace(job, masks=masks, reference=found.get("reference", job.reference))


def _beside(source: Path) -> Path:
    return source.with_name(f"{source.stem}{OUTPUT_MARK}{source.suffix}")


def _named(path: Path) -> Path:
    """The same place by a path that ends in its name, as ``.`` and ``..`` do not."""
    named = real_path(path) if path.name in ("", "..") else path
    if not named.name:
        raise InputError(f"{path} is the root folder. Name another.")
    return named
