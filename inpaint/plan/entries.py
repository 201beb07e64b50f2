"""Marks and doubts as JSON, for the report and for the plan's file."""

from collections.abc import Iterable
from typing import Any

from inpaint.core.boxes import Box
from inpaint.media.subject import Subject
from inpaint.plan.marks import Doubt, Mark, MarkKind
from inpaint.plan.plan import Plan
from inpaint.plan.times import times_of

Entry = dict[str, Any]


def box_entry(box: Box) -> list[int]:
    """As ``--box`` takes it."""
    return [int(each) for each in (box.left, box.top, *box.shape[::-1])]


def place_entry(box: Box, frames: range, subject: Subject, *, counted: bool = False) -> Entry:
    """With the frames' numbers too, if they are to be ``counted``."""
    entry: Entry = {"box": box_entry(box)}
    if subject.clip:
        entry["time"] = times_of(frames, subject.clip)
        if counted:
            entry["frames"] = [frames.start, frames.stop]
    elif subject.unit:
        entry["page"] = frames.start + 1
    return entry


def doubt_entries(doubts: Iterable[tuple[Doubt, bool]], subject: Subject) -> list[Entry]:
    """The report's ``doubts``, from each doubt and whether what it is about was removed."""
    return [
        {
            "reason": doubt.reason,
            **place_entry(doubt.box, doubt.frames, subject, counted=True),
            "removed": use,
        }
        for doubt, use in sorted(doubts, key=lambda each: each[0].frames.start)
    ]


def found_entries(plan: Plan, subject: Subject) -> list[Entry]:
    """The report's ``found``: one entry for each kind."""
    found = [each for each in plan.marks if each.use and each.kind.is_found]
    entries = []
    for kind in dict.fromkeys(each.kind for each in found):
        marks = [each for each in found if each.kind is kind]
        if kind is not MarkKind.DUST:
            count = len({each.box for each in marks} if kind is MarkKind.LOGO else marks)  # a logo may return
            appearances = [_appearance(each, plan, subject) for each in marks]
            entries.append({"kind": kind.value, "count": count, "appearances": appearances})
        elif count := sum(each.facts.get("count", 1) for each in marks):
            infrared = any(each.facts.get("infrared") for each in marks)
            entries.append({"kind": kind.value, "count": count, "infrared": infrared})
    return entries


def _appearance(mark: Mark, plan: Plan, subject: Subject) -> Entry:
    facts, removed = dict(mark.facts), plan.allowed(mark.frames)
    entry = place_entry(mark.box, mark.frames, subject, counted=True)
    entry |= {"box": facts.pop("start", entry["box"]), **facts, "removed": bool(removed)}
    if subject.clip and removed and removed != [mark.frames]:
        entry["removed_time"] = [times_of(each, subject.clip) for each in removed]
    return entry
