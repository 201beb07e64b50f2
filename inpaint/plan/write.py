"""Writing a plan as JSON that a person can read and change: one line for each mark."""

import json
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path

from inpaint.media.atomic import atomic_output
from inpaint.media.subject import Subject
from inpaint.plan.archive import Arrays, arrays_of, name_of, write_archive
from inpaint.plan.entries import Entry, box_entry, place_entry
from inpaint.plan.fills import arrays_of_fills
from inpaint.plan.marks import Doubt, Mark
from inpaint.plan.material import material_of
from inpaint.plan.names import PLAN_VERSION, archive_beside
from inpaint.plan.patterns import Pattern
from inpaint.plan.plan import Plan
from inpaint.plan.times import times_of


@contextmanager
def writing_plan(path: Path, plan: Plan, subject: Subject) -> Iterator[None]:
    """The files are written on entry, and take their names only if all goes well until the exit."""
    groups = [arrays_of(each) for each in plan.marks if each.cover]
    head: Entry = {"plan_version": PLAN_VERSION}
    if plan.limits is not None and subject.clip:
        head["time"] = [times_of(each, subject.clip) for each in plan.limits]
    if plan.holes:
        head["holes"] = plan.holes.value
    if plan.fills:
        groups.append(arrays_of_fills(plan.fills))
        head["fill"] = name_of(groups[-1])
    with _writing(
        path, head, [_entry(each, subject) for each in plan.marks], groups, {"input": material_of(subject)}
    ):
        yield


def write_patterns(path: Path, patterns: Sequence[Pattern]) -> None:
    """A plan for any photos, in which they are then sought."""
    entries = [
        {"kind": each.kind.value, "box": box_entry(each.box), "size": each.shape[::-1], "use": True}
        | {"learned": name_of(each.as_arrays())}
        for each in patterns
    ]
    with _writing(path, {"plan_version": PLAN_VERSION}, entries, [each.as_arrays() for each in patterns], {}):
        pass


@contextmanager
def _writing(
    path: Path, head: Entry, entries: list[Entry], groups: list[Arrays], tail: Entry
) -> Iterator[None]:
    tail = ({"masks": archive_beside(path).name} if groups else {}) | tail
    marks = ",\n".join(f"    {_text(each)}" for each in entries)
    lines = [*_lines(head), f'  "marks": [\n{marks}\n  ]', *_lines(tail)]
    with ExitStack() as files:
        text = "{\n" + ",\n".join(lines) + "\n}\n"
        files.enter_context(atomic_output(path, overwrite=True)).write_bytes(
            text.encode(errors="backslashreplace")
        )
        if groups:
            archive = files.enter_context(atomic_output(archive_beside(path), overwrite=True))
            write_archive(archive, groups)
        yield


def write_plan(path: Path, plan: Plan, subject: Subject) -> None:
    with writing_plan(path, plan, subject):
        pass


def _entry(mark: Mark, subject: Subject) -> Entry:
    entry = {"kind": mark.kind.value, **place_entry(mark.box, mark.frames, subject), "use": mark.use}
    if mark.doubts and mark.doubts == (Doubt(mark.doubts[0].reason, mark.box, mark.frames),):
        entry["doubt"] = mark.doubts[0].reason
    elif mark.doubts:
        entry["doubts"] = [
            {"reason": each.reason, **place_entry(each.box, each.frames, subject)} for each in mark.doubts
        ]
    optional = {
        "dilate": mark.dilate,
        "within": [box_entry(each) for each in mark.within],
        "unblend": mark.matte is not None,
        "mask": mark.cover and name_of(arrays_of(mark)),
    }
    return entry | dict(mark.facts) | {key: value for key, value in optional.items() if value}


def _lines(entry: Entry) -> list[str]:
    return [f"  {_text(key)}: {_text(value)}" for key, value in entry.items()]


def _text(value: object) -> str:
    return json.dumps(value, ensure_ascii=False, allow_nan=False)
