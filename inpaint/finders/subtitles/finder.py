"""``--find subtitles``."""

import numpy as np

from inpaint.core.choices import Finding
from inpaint.finders.footage import Footage, Search
from inpaint.finders.scope import Scope
from inpaint.finders.stencil import united
from inpaint.finders.subtitles.captions import Caption, captions_among
from inpaint.finders.subtitles.scan import scan
from inpaint.finders.subtitles.settings import SETTINGS, SubtitleSettings
from inpaint.plan.marks import Findings, Mark, MarkKind


def find_subtitles(scope: Scope) -> Search[Findings]:
    if not scope.has_overlays(Finding.SUBTITLES, "a subtitle is told from a sign by how it comes and goes"):
        return Findings()
    footage, vouched, settings = scope.footage, scope.vouched, SETTINGS[scope.sensitivity]
    lines = yield from scan(footage, _bands(footage, settings) if vouched is None else vouched, settings)
    captions = captions_among(lines, footage, settings, is_vouched=vouched is not None)
    marks = [_mark(scope, *each) for each in captions]
    marks.sort(key=lambda each: (each.frames.start, each.frames.stop, each.box.left, each.box.top))
    return Findings(tuple(marks))


def _bands(footage: Footage, settings: SubtitleSettings) -> np.ndarray:
    allowed = np.ones(footage.reduced_shape, bool)
    top, bottom = (round(share * len(allowed)) for share in (settings.top_band, 1 - settings.bottom_band))
    allowed[top:bottom] = False
    return allowed


def _mark(scope: Scope, caption: Caption, is_taken: bool, doubt: str | None) -> Mark:
    """One mask serves all of a caption's frames, so it cannot flicker."""
    letters = united(line.letters.stencil for line in caption.lines)
    return scope.mark(
        MarkKind.SUBTITLES, letters.cover(scope.footage.shape, caption.frames), doubt, use=is_taken
    )
