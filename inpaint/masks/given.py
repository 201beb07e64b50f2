"""The marks that the user gives: boxes, masks, paint and transparency."""

from collections.abc import Iterator, Sequence
from contextlib import closing
from dataclasses import replace
from functools import reduce

import numpy as np

from inpaint.core.boxes import Box, whole_box
from inpaint.core.errors import InputError
from inpaint.core.options import Options
from inpaint.core.progress import Callback, Stage
from inpaint.core.spellings import TimedBox, parse_time
from inpaint.masks.drawn import Drawn
from inpaint.masks.pixels import Absent, Erased, Painted
from inpaint.masks.source import Source
from inpaint.media.subject import Picture, Subject
from inpaint.plan.marks import Cover, Findings, Mark, MarkKind
from inpaint.plan.plan import Plan
from inpaint.plan.series import MaskSeries
from inpaint.plan.times import frames_of


def given_marks(subject: Subject, options: Options, callback: Callback) -> Findings:
    boxes = tuple(box_marks(options.box, MarkKind.BOX, subject, options.dilate))
    kept = tuple(box_marks(options.keep, MarkKind.KEEP, subject))
    # The quick ones first, so that a mask that does not fit is refused before a clip is decoded.
    sources: list[Source] = [Drawn(options, each) for each in options.mask]
    sources += [
        row(options) for asked, row in ((options.mask_color, Painted), (options.mask_alpha, Erased)) if asked
    ]
    for source in sources:
        source.prepare(subject, callback)
    read: list[Source] = (
        [_Inverse(options, sources, Plan(boxes), subject.count)] if options.invert_mask else sources.copy()
    )
    dtypes = (
        [subject.clip.dtype] if subject.clip else [each.still.pixels.dtype for each in subject.pictures()]
    )
    if options.mask_nodata or any(each.kind == "f" for each in dtypes):
        read.append(Absent(options))
    marks = _clip_marks(read, subject, callback) if subject.clip else _still_marks(read, subject)
    marks = [each for each in marks if each.box.area]
    warnings = tuple(warning for source in sources for warning in source.warnings)
    return Findings((*(() if options.invert_mask else boxes), *marks, *kept), warnings)


def box_marks(boxes: Sequence[TimedBox], kind: MarkKind, subject: Subject, dilate: int = 0) -> Iterator[Mark]:
    """One for each box, and for each page, since pages may differ in size."""
    flag = f"--{kind}"
    for given in boxes:
        if subject.clip:
            name = f"{flag} {given}"
            spans = [
                frames_of(parse_time(given.when), subject.clip, name) if given.when else range(subject.count)
            ]
        elif given.when:
            raise InputError(f"{flag} {given} has a time, but {subject.name} is no clip. Leave out the @.")
        else:
            spans = [range(index, index + 1) for index in range(subject.count)]
        for frames in spans:
            picture = subject.picture(frames.start)
            yield Mark(
                kind, Box.of(given.box.slices(picture.shape, picture.name, flag)), frames, dilate=dilate
            )


class _Inverse(Source):
    """All that neither the ``sources`` nor the ``boxes`` mark."""

    def __init__(self, options: Options, sources: list[Source], boxes: Plan, count: int) -> None:
        super().__init__(options)
        self._sources, self._boxes = sources, Plan(tuple(replace(each, dilate=0) for each in boxes.marks))
        self.kind = MarkKind.ALPHA if options.mask_alpha else MarkKind.MASK
        self.reads_pixels = any(each.reads_pixels for each in sources)
        self.is_fixed = all(each.is_fixed for each in sources) and len(boxes.stretches(count)) == 1

    def missing(self, picture: Picture) -> np.ndarray:
        parts = [
            self._boxes.missing(picture.index, picture.shape),
            *(each.missing(picture) for each in self._sources),
        ]
        return ~reduce(np.logical_or, map(np.atleast_3d, parts))


def _still_marks(sources: list[Source], subject: Subject) -> list[Mark]:
    return [
        _mark(source, Cover.fixed(_mask(source, picture), whole_box(picture.shape)), range(index, index + 1))
        for index, picture in enumerate(subject.pictures())
        for source in sources
    ]


def _clip_marks(sources: list[Source], subject: Subject, callback: Callback) -> list[Mark]:
    first = subject.picture(0)
    covers = {
        each: Cover.fixed(_mask(each, first), whole_box(first.shape)) for each in sources if each.is_fixed
    }
    if series := {each: MaskSeries() for each in sources if not each.is_fixed}:
        with closing(subject.pictures(decoded=any(each.reads_pixels for each in series))) as pictures:
            for picture in pictures:
                for source, masks in series.items():
                    masks.append(_mask(source, picture))
                callback(Stage.MASKING.at(picture.index + 1, subject.count))
        covers |= {source: Cover.of_series(masks) for source, masks in series.items()}
    return [_mark(each, covers[each], range(subject.count)) for each in sources]


def _mask(source: Source, picture: Picture) -> np.ndarray:
    """Flat, unless its channels differ."""
    missing = source.missing(picture)
    if missing.ndim == 2 or (missing == missing[..., :1]).all():
        return np.atleast_3d(missing)[..., 0]
    return missing


def _mark(source: Source, cover: Cover, frames: range) -> Mark:
    return Mark(source.kind, cover.box, frames, cover, dilate=source.options.dilate, facts=source.facts)
