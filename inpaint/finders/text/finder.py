"""``--find text``."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

from inpaint.core.boxes import overlap
from inpaint.core.errors import InputError
from inpaint.core.progress import Progress, Stage
from inpaint.finders import ocr
from inpaint.finders.dust.tones import Tones
from inpaint.finders.footage import Search
from inpaint.finders.scope import Scope
from inpaint.finders.text.follow import follow_lines
from inpaint.finders.text.lines import Proof, TextLine, examine, lines_within, zoom_for
from inpaint.finders.text.settings import SETTINGS, TextSettings
from inpaint.media.subject import Picture
from inpaint.plan.marks import Cover, Findings, Mark, MarkKind

_UNSURE = "This may be lettering, or a pattern in the scene."
_STUBBORN = "This line could still be read without its strokes, so the ground between them was filled too."


def find_text(scope: Scope) -> Search[Findings]:
    if not ocr.is_installed():
        raise InputError(
            "--find text needs RapidOCR and ONNX Runtime, which this Python lacks. "
            "Run pip install rapidocr onnxruntime, or if they have no wheels for it, use an earlier Python."
        )
    settings = SETTINGS[scope.sensitivity]
    if scope.subject.clip is None:
        return Findings(
            tuple(mark for page in scope.subject.pictures() for mark in _in(page, scope, settings))
        )
    tracks = yield from follow_lines(scope.footage, scope.allowed(), settings)
    marks = (_marks([line for _, line in each.looks], each.proof, each.cover(), scope) for each in tracks)
    ordered = sorted(
        (mark for each in marks for mark in each), key=lambda each: (each.frames.start, each.box)
    )
    return Findings(tuple(ordered))


def _in(picture: Picture, scope: Scope, settings: TextSettings) -> Iterator[Mark]:
    scope.callback(Progress("looking for lettering", picture.index, scope.subject.count, kind=Stage.MASKING))
    color, zoom = picture.still.as_light().color, zoom_for(picture.shape, settings.picture_pixels, settings)
    shown = Tones.of(color).shown(color)
    outlines = lines_within(shown, scope.allowed(picture.index), zoom, settings)
    lines = [examine(shown, each, settings) for each in outlines]
    proved = [line.stencil.box for line in lines if line.proof is Proof.FULL]
    for outline, line in zip(outlines, lines, strict=True):
        # A letter or two prove little alone, but enough beside other lettering.
        if line.proof and any(overlap(outline.box(shown.shape, 1), box).area for box in proved):
            line = replace(line, proof=Proof.FULL)
        yield from _marks(
            [line],
            line.proof,
            line.stencil.cover(shown.shape, range(picture.index, picture.index + 1)),
            scope,
        )


def _marks(looks: Sequence[TextLine], proof: Proof, cover: Cover, scope: Scope) -> Iterator[Mark]:
    """The mark of one line, if it is wanted."""
    pattern = scope.options.text
    texts = [each.text for each in looks if each.proof and (pattern is None or re.search(pattern, each.text))]
    if proof and texts and cover.box.area:
        is_taken = proof is Proof.FULL
        doubt = _UNSURE if not is_taken else _STUBBORN if any(each.is_stubborn for each in looks) else None
        yield scope.mark(MarkKind.TEXT, cover, doubt, use=is_taken, facts={"text": max(texts, key=len)})
