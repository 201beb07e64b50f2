"""From the command's arguments to jobs, with every name settled and checked before any work."""

import os
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from inpaint.batch.attempt import Attempt
from inpaint.batch.clashes import check_clashes, check_existing, check_plan_place
from inpaint.batch.listing import OUTPUT_MARK, Matcher, files_in, owner_of_mask, real_path
from inpaint.core.choices import Finding
from inpaint.core.errors import InputError
from inpaint.core.options import Options, as_path, check_apart
from inpaint.media.contents import Kind, kind_of
from inpaint.media.kinds import SUFFIXES, Format, format_of, format_of_suffix
from inpaint.pipeline.job import Job
from inpaint.plan.names import PLAN_MARK


@dataclass(frozen=True)
class Request:
    """Which files to fill with the ``options``, and where to write. In a batch, each place is a folder."""

    inputs: tuple[Path, ...]
    options: Options
    output: str | None = None  # as typed: with a slash at the end, it is a folder
    recursive: bool = False
    overwrite: bool = False
    skip_existing: bool = False
    resume: bool = False
    compare: Path | None = None
    save_plan: Path | None = None
    report: Path | None = None
    report_files: bool = True
    format: str | None = None  # the suffix, as typed, for outputs that are named after their inputs

    def __post_init__(self) -> None:
        if self.format is not None and self.suffix not in SUFFIXES:
            raise InputError(
                f"--format is '{self.format}'. Give a known suffix, such as png, jpg, mp4 or mkv."
            )
        if str(self.save_plan) == "-":
            raise InputError("--save-plan needs a file, since its masks lie beside it. Give NAME.json.")
        check_apart("--overwrite", self.overwrite, "--skip-existing", self.skip_existing)
        check_apart("--frames", self.options.frames, "--recursive", self.recursive)

    @property
    def is_batch(self) -> bool:
        return not self.options.frames and (len(self.inputs) > 1 or self.inputs[0].is_dir())

    @property
    def learns(self) -> bool:
        return self.is_batch and bool({Finding.LOGO, Finding.SPOTS} & set(self.options.find))

    @property
    def learned_plan(self) -> Path | None:
        """``--save-plan``, if it names one file for what the batch's photos share."""
        is_file = self.save_plan and self.save_plan.suffix.lower() == ".json" and not self.save_plan.is_dir()
        return self.save_plan if self.learns and is_file else None

    @property
    def skips(self) -> bool:
        """Whether an output that exists is kept. A batch that is resumed goes on from its finished files."""
        return self.skip_existing or (self.resume and self.is_batch and not self.overwrite)

    @property
    def suffix(self) -> str | None:
        return None if self.format is None else "." + str(self.format).lower().removeprefix(".")

    def in_format(self, output: Path) -> Path:
        return output.with_suffix(self.suffix) if self.suffix else output

    @property
    def place(self) -> Path | None:
        if self.output == "-":
            raise InputError(
                "Only the command inpaint run writes to a pipe. Name a file, or give ./- for one."
            )
        return None if self.output is None else as_path("-o", self.output)


@dataclass(frozen=True)
class Worklist:
    jobs: list[Job]
    skipped: list[Job]  # their outputs exist
    failed: list[Attempt]  # they have no mask or reference


def list_jobs(request: Request) -> Worklist:
    for path in request.options.paths:  # what would make every file fail is an error in the arguments
        if path is request.options.plan and not path.is_dir():
            from inpaint.plan.read import load_plan

            load_plan(path)
        elif not path.is_dir():
            format_of(path)
    own = replace(request, save_plan=None) if request.learned_plan else request
    jobs, failed = _batch_jobs(own) if request.is_batch else ([single_job(request)], [])
    named_jobs = jobs + [each.job for each in failed]
    if request.learned_plan and named_jobs:
        named_jobs[0] = replace(named_jobs[0], save_plan=request.learned_plan)
        check_plan_place(named_jobs[0], resuming=request.skips)
    check_clashes(named_jobs)
    skipped = [job for job in jobs if request.skips and _is_done(job)]
    done = {job.output for job in skipped}
    jobs = [job for job in jobs if job.output not in done]
    for job in jobs:
        check_existing(job, resuming=request.skips)
    return Worklist(jobs, skipped, failed)


def _is_done(job: Job) -> bool:
    if job.output.is_dir():
        return any(not path.name.startswith(".") for path in job.output.iterdir())
    return os.path.lexists(job.output)


def single_job(request: Request) -> Job:
    source, output = request.inputs[0], request.place
    is_sequence = request.options.frames and (len(request.inputs) > 1 or source.is_dir())
    if is_sequence:
        folder = named(source if source.is_dir() else source.parent)
        output = output or folder.with_name(folder.name + OUTPUT_MARK + (request.suffix or ""))
    elif output is None:
        format_of(source)
        output = request.in_format(_beside(source))
    elif (str(request.output).endswith(("/", os.sep)) or output.is_dir()) and not request.options.frames:
        output = request.in_format(output / source.name)
    if request.suffix and output.suffix.lower() != request.suffix:
        raise InputError(f"--format {request.format} is not the suffix of {output}. Leave it out.")
    own = named(output)
    report = own.with_suffix(".json") if format_of_suffix(own) else own.with_name(own.name + ".json")
    job = replace(
        _job(request, request.inputs, output, request.report or report),
        keep_format=not (is_sequence or request.suffix) and output != request.place,
        compare=request.compare,
        save_plan=request.save_plan and _plan_in(request.save_plan, Path(named(source).name)),
    )
    job = _with_own_plan(job, Path(named(source).name))
    if not request.options.frames and (
        kind_of(source) is Kind.STILL or format_of(source) in (Format.NPY, Format.NPZ)
    ):
        job = _matched(job, Path(source.name), Matcher())
    return job


def _batch_jobs(request: Request) -> tuple[list[Job], list[Attempt]]:
    _check_folders(request)
    jobs, failed, matcher = [], [], Matcher()
    for source, relative in _batch_files(request):
        output = request.in_format(_beside(source) if request.place is None else request.place / relative)
        report = output if request.report is None else request.report / relative
        job = replace(
            _job(request, (source,), output, report.with_name(report.name + ".json")),
            keep_format=not request.suffix,
            compare=request.compare and request.compare / relative.with_name(f"{relative.name}.png"),
            save_plan=request.save_plan and request.save_plan / f"{relative}{PLAN_MARK}",
        )
        try:
            jobs.append(_matched(_with_own_plan(job, relative), relative, matcher))
        except InputError as error:
            failed.append(Attempt(job, error=str(error)))
    # Masks that lie among the pictures are not pictures to fill.
    masks = {real_path(path) for job in jobs for path in job.options.mask if owner_of_mask(path.stem)}
    return (
        [job for job in jobs if real_path(job.inputs[0]) not in masks],
        [each for each in failed if real_path(each.job.inputs[0]) not in masks],
    )


def _check_folders(request: Request) -> None:
    places = {"-o": request.place, "--compare": request.compare, "--report": request.report}
    for flag, path in (places | {"--save-plan": request.save_plan}).items():
        if path is None or path.is_dir():
            continue
        if path.exists() or format_of_suffix(path) or path.suffix.lower() in (".json", ".jsonl"):
            other = {"-o": ", or use --frames for one clip", "--report": ", or - for JSON Lines"}.get(
                flag, ""
            )
            raise InputError(f"The files of a batch would collide in {path}. Give {flag} a folder{other}.")


def _batch_files(request: Request) -> list[tuple[Path, Path]]:
    """Each input, with its path inside the output folder."""
    ours = (request.place, request.compare, request.report, *request.options.paths)
    excluded = {real_path(path) for path in ours if path is not None}
    # A pattern such as *.png also catches the mask and the outputs of the run before.
    excluded |= {real_path(request.in_format(_beside(path))) for path in request.inputs if not path.is_dir()}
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
        request.options,
        request.overwrite,
        report=report if request.report_files else None,
        resume=request.resume,
    )


def _matched(job: Job, relative: Path, matcher: Matcher) -> Job:
    """With each folder of masks or of references replaced by the input's own file in it."""

    def match(given: Any, role: str) -> Any:
        is_folder = isinstance(given, Path) and given.is_dir()
        return matcher.match(given, role, relative, job.inputs[0]) if is_folder else given

    masks = tuple(match(each, "mask") for each in job.options.mask)
    return replace(
        job, options=replace(job.options, mask=masks, reference=match(job.options.reference, "reference"))
    )


def _with_own_plan(job: Job, relative: Path) -> Job:
    given = job.options.plan
    return (
        job if given is None else replace(job, options=replace(job.options, plan=_plan_in(given, relative)))
    )


def _plan_in(place: Path, relative: Path) -> Path:
    """``place``, or the plan of the input ``relative`` in it if it is a folder."""
    return place / f"{relative}{PLAN_MARK}" if place.is_dir() else place


def _beside(source: Path) -> Path:
    return source.with_name(f"{source.stem}{OUTPUT_MARK}{source.suffix}")


def named(path: Path) -> Path:
    """The same place by a path that ends in its name, as ``.`` and ``..`` do not."""
    own = real_path(path) if path.name in ("", "..") else path
    if not own.name:
        raise InputError(f"{path} is the root folder. Name another.")
    return own
