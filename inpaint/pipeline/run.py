"""One job to its output and report: the pipeline, for every kind of input and every caller."""

import shutil
import time
from collections.abc import Iterator
from contextlib import AbstractContextManager, ExitStack, closing, nullcontext
from pathlib import Path

from inpaint.core.errors import InputError
from inpaint.core.progress import Callback, Stage, ignore
from inpaint.core.threads import Mapper
from inpaint.masks.coverage import check_coverage, why_unchanged
from inpaint.media.atomic import atomic_folder, atomic_output
from inpaint.pipeline.input import Input
from inpaint.pipeline.job import Job, Workers
from inpaint.pipeline.report import Report, build_report, write_report
from inpaint.pipeline.route import open_input
from inpaint.plan.entries import doubt_entries, found_entries
from inpaint.plan.retouches import retouches_of
from inpaint.review.scores import Scores, View, peak_for


def run_job(
    job: Job, callback: Callback = ignore, mapper: Mapper = map, workers: Workers | None = None
) -> Report:
    """``mapper`` may prepare a clip's chunks elsewhere, to the same pixels. ``workers`` make whole pieces."""
    started = time.perf_counter()
    callback(Stage.READING.at())
    source = open_input(job, workers)
    _check_something_is_asked(source)
    source.check()

    from inpaint.core.jit import announce_compilation  # it loads Numba, so bad input is refused first

    # The output takes its name last, so a file that a resumed batch skips is sure to have its report.
    with announce_compilation(callback), ExitStack() as outputs:
        path = outputs.enter_context(
            (atomic_folder if source.is_folder else atomic_output)(job.output, job.overwrite)
        )
        comparison = job.compare and outputs.enter_context(atomic_output(job.compare, overwrite=True))
        outputs.enter_context(source.working())
        find_missing(source, callback)
        outputs.enter_context(saving_plan(source, job.save_plan))
        source.repair(callback, mapper)
        write_output(source, path, callback)
        _review(source, path, comparison, callback)
        report = build_report(job, source.outcome, time.perf_counter() - started)
        if job.report is not None:
            write_report(job.report, report)
    source.tidy()
    return report


def find_missing(source: Input, callback: Callback, *, unblends: bool = True) -> None:
    """Make the plan, and from it the masks. Unless it ``unblends``, those hold all that changes."""
    outcome, options = source.outcome, source.options
    source.plan, warnings = source.make_plan(callback)
    plan = source.plan if unblends else source.plan.without_mattes()
    outcome.found, outcome.doubts = (
        found_entries(plan, source.subject),
        doubt_entries(plan.doubts, source.subject),
    )
    source.retouches = retouches_of(plan, source.subject, exact=options.lossless)
    outcome.missing_fraction = source.find_missing(plan, callback)
    warnings += check_coverage(outcome.missing_fraction, options, source.path)
    only_extends = options.extend and not (
        options.has_marks or options.searches or plan.marks or plan.patterns
    )
    if not (outcome.missing_fraction or outcome.unblended_fraction or only_extends):
        warnings.append(why_unchanged(plan, options, source.path))
    outcome.warnings[:0] = warnings
    if options.extend:
        outcome.missing_fraction = source.add_margins()


def saving_plan(source: Input, path: Path | None) -> AbstractContextManager[None]:
    """The plan takes its name, if it is to be saved, together with the other outputs."""
    if path is None:
        return nullcontext()
    from inpaint.plan.write import writing_plan

    return writing_plan(path, source.plan, source.subject)


def _check_something_is_asked(source: Input) -> None:
    options = source.options
    if source.needs_source and not (
        options.has_source or options.is_experiment or options.extend or source.job.plan
    ):
        unaided = " Or use --find logo, --find subtitles, or --track with a box around an object."
        raise InputError(
            f"Nothing says what to fill in {source.path}. Give --mask, --box, --mask-color or --mask-alpha."
            + (unaided if source.has_frames else "")
        )


def write_output(source: Input, path: Path, callback: Callback) -> None:
    changes = (
        source.outcome.missing_fraction or source.options.tucker_rank or source.outcome.unblended_fraction
    )
    if source.can_be_copied and not changes:  # encoding it again could only cost quality
        shutil.copyfile(source.path, path)
    else:
        if not source.has_frames:  # those are filled as they are written, and report that
            callback(Stage.WRITING.at())
        source.write(path)


def _review(source: Input, written: Path, comparison: Path | None, callback: Callback) -> None:
    """Make the estimate, the metrics and the comparison, as far as they are asked for."""
    if source.options.estimate:
        callback(Stage.ESTIMATING.at())
        source.outcome.estimate = source.estimate(callback)
    if not source.has_reference and comparison is None:
        return
    scores = Scores(peak_for(source.dtype, source.references() if source.has_reference else ()))
    with closing(source.views(written, callback)) as views:
        scored = _scored(views, scores)
        if comparison is not None:
            source.write_comparison(scored, comparison)
        for _ in scored:
            pass
    if source.has_reference:
        source.outcome.metrics = scores.totals() | ({"frames": scores.frames} if source.has_frames else {})


def _scored(views: Iterator[View], scores: Scores) -> Iterator[View]:
    for view in views:
        if view.reference is not None:
            scores.add(view)
        yield view
