"""From an input and the options to its plan."""

from collections.abc import Callable
from dataclasses import replace

from inpaint.core.choices import Method
from inpaint.core.errors import InputError
from inpaint.core.options import Options
from inpaint.core.progress import Callback
from inpaint.masks.given import given_marks
from inpaint.media.subject import Subject
from inpaint.plan.marks import Findings, MarkKind
from inpaint.plan.plan import Plan, joined
from inpaint.plan.times import frames_of

Searcher = Callable[[Subject, Options, Callback], Findings]


def search(subject: Subject, options: Options, callback: Callback) -> Findings:
    from inpaint.finders.table import find_all

    return find_all(subject, options, callback)


def plan_for(
    subject: Subject,
    options: Options,
    callback: Callback,
    start: Plan | None = None,
    searcher: Searcher = search,
) -> tuple[Plan, list[str]]:
    """With the warnings. The options add to the plan ``start``, or to that of ``--plan``.

    All that can be refused is looked at before the search, which may be long.
    """
    start = start or _stored(subject, options, callback)
    limits = start.limits
    if options.time:
        if subject.clip is None:
            raise InputError(
                f"--time needs a video or an animation, which {subject.name} is not. Leave it out."
            )
        spans = (frames_of(each, subject.clip, f"--time {each.text}") for each in options.time)
        limits = joined(part for span in spans for part in start.allowed(span))
    added = given_marks(subject, options, callback)
    if options.searches:
        added += searcher(subject, options, callback)
    # NaN is always filled, and so is marked anew in every run.
    has_nodata = any(each.kind is MarkKind.NODATA for each in start.marks) and not options.mask_nodata
    marks = (each for each in added.marks if not (has_nodata and each.kind is MarkKind.NODATA))
    plan = Plan((*start.marks, *marks), limits, options.holes or start.holes, start.fills, start.patterns)
    return plan, list(added.warnings)


def _stored(subject: Subject, options: Options, callback: Callback) -> Plan:
    if options.plan is None:
        return Plan()
    from inpaint.plan.read import read_plan

    plan = read_plan(options.plan, subject)
    if plan.patterns:
        from inpaint.finders.scope import Scope
        from inpaint.finders.shared import marks_of

        scope, kinds = Scope(subject, options, callback), dict.fromkeys(each.kind for each in plan.patterns)
        found = (mark for kind in kinds for mark in marks_of(scope, kind, plan.patterns))
        plan = replace(plan, marks=(*plan.marks, *found))
    marks = (
        each if each.kind is MarkKind.KEEP else replace(each, dilate=options.dilate or each.dilate)
        for each in plan.marks
    )
    says_how = (
        options.chosen_method is not Method.AUTO or options.quality or options.seed or options.copy_from
    )
    return replace(plan, marks=tuple(marks), fills=() if says_how else plan.fills)
