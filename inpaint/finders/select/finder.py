"""``--select`` and ``--keep-object``."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from inpaint.core.boxes import Box, whole_box
from inpaint.core.errors import InputError
from inpaint.core.spellings import TimedBox
from inpaint.finders.footage import Search
from inpaint.finders.scope import Scope
from inpaint.finders.select.loading import load_model
from inpaint.finders.select.picture import PreparedPicture, Selection
from inpaint.finders.select.settings import SETTINGS
from inpaint.finders.select.surround import outline_for, shadow_of
from inpaint.finders.track.both_ways import Target, follow
from inpaint.finders.track.outline import drawn
from inpaint.plan.entries import box_entry
from inpaint.plan.marks import Cover, Doubt, Findings, Mark, MarkKind
from inpaint.plan.times import frame_at
from inpaint.vision.resample import reduced
from inpaint.vision.warp import scaling

_UNSURE = "It is not clear which object is meant here. A box around all of it says more than a click."


class _Request(NamedTuple):
    flag: str
    given: TimedBox
    at: int
    box: Box


def find_selected(scope: Scope) -> Search[Findings]:
    yield from ()
    requests, findings = list(_requests(scope)), Findings()
    for at in dict.fromkeys(each.at for each in requests):
        prepared = PreparedPicture(scope.subject.picture(at), scope.callback)
        for flag, given, _, box in (each for each in requests if each.at == at):
            chosen = (
                prepared.select([(box.left, box.top)]) if given.box.is_point else prepared.select(box=box)
            )
            keep = flag == "--keep-object"
            if not chosen.pixels.any():
                raise InputError(
                    f"{flag} {given} finds no object in {scope.subject.name}. Give a box around it."
                )
            if scope.subject.clip:
                findings += followed(scope, chosen, keep=keep, given=str(given))
            else:
                findings += Findings((mark_of(chosen, prepared, keep=keep, dilate=scope.options.dilate),))
    return findings


def mark_of(chosen: Selection, prepared: PreparedPicture, *, keep: bool = False, dilate: int = 0) -> Mark:
    """For its own picture alone. Something must have been ``chosen``."""
    shape, frames = chosen.pixels.shape, range(chosen.at, chosen.at + 1)
    factor = 1 if keep else int(np.sqrt(np.count_nonzero(chosen.pixels)) // SETTINGS.working_size) or 1
    pixels = reduced(chosen.pixels * np.uint8(255), factor) > 0
    shadow = None if keep else shadow_of(pixels, reduced(prepared.colors, factor))
    outline = outline_for(pixels, shadow, SETTINGS.margin)
    cover = Cover.fixed(drawn(outline, scaling(factor), shape), whole_box(shape), frames)
    facts = {"start": box_entry(Box.around(chosen.pixels))}
    return _judged(Mark(MarkKind.OBJECT, cover.box, frames, cover, dilate=dilate, facts=facts), chosen, keep)


def followed(
    scope: Scope, chosen: Selection, *, keep: bool = False, given: str = "", backwards: bool = True
) -> Findings:
    """One mark, through its shot of a clip. Warnings speak of it as ``given``."""
    from inpaint.finders.select.trajectory import ModelTrajectory

    box, rate = Box.around(chosen.pixels), float(scope.footage.clip.timeline.rate)
    start = partial(
        ModelTrajectory, model=load_model(scope.callback), pixels=chosen.pixels, rate=rate, keep=keep
    )
    given = given or ",".join(map(str, box_entry(box)))
    target = Target("--keep-object" if keep else "--select", given, box, chosen.at, start)
    found = follow(scope, [target], backwards=backwards)
    return replace(found, marks=(_judged(found.marks[0], chosen, keep),))


def _judged(mark: Mark, chosen: Selection, keep: bool) -> Mark:
    if not chosen.is_clear:
        doubt = Doubt(_UNSURE, Box.around(chosen.pixels), range(chosen.at, chosen.at + 1))
        mark = replace(mark, doubts=(doubt, *mark.doubts))
    return replace(mark, kind=MarkKind.KEEP, dilate=0, facts={**mark.facts, "spare": True}) if keep else mark


def _requests(scope: Scope) -> Iterator[_Request]:
    """All are checked before the model is loaded. Each page has its own."""
    subject = scope.subject
    if subject.is_array:
        raise InputError(f"{subject.name} is an array, which shows no objects. Use --mask or --box.")
    for flag, boxes in (("--select", scope.options.select), ("--keep-object", scope.options.keep_object)):
        for given in boxes:
            indices: Sequence[int] = range(subject.count)
            if subject.clip:
                indices = [frame_at(given.when, subject.clip, f"{flag} {given}")]
            elif given.when:
                raise InputError(
                    f"{flag} {given} has a time, but {subject.name} is no clip. Leave out the @."
                )
            for picture in map(subject.picture, indices):
                box = Box.of(given.box.slices(picture.shape, picture.name, flag))
                yield _Request(flag, given, picture.index, box)
