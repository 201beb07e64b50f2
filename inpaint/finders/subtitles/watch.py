"""When a piece of lettering comes and goes, and how it does so."""

from array import array
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from enum import Enum, auto
from typing import NamedTuple

import cv2
import numpy as np

from inpaint.core.boxes import Box
from inpaint.finders.footage import Footage
from inpaint.finders.subtitles.letters import Exposure, Letters
from inpaint.finders.subtitles.settings import SubtitleSettings

_CLEAR = 0.25  # of its full steepness, from which an edge counts wholly towards the likeness
_PROBES = (1, 2, 4, 8)  # frames beyond an end, in which lettering is sought beside its place


class PastFrame(NamedTuple):
    index: int  # type: ignore[assignment]
    grey: np.ndarray  # the reduced frame
    is_cut: bool
    contrast: float  # levels


class End(Enum):
    """What happens to lettering at its first or its last frame."""

    ALONE = auto()  # it comes or goes within a shot, all of it at once
    WITH_SHOT = auto()  # at a cut or an end of the clip, as a sign would too
    UNCLEAR = auto()  # piece by piece, as when something passes in front
    MOVES = auto()  # it is found again beside its place, though that may be a like word of another caption


@dataclass(frozen=True)
class Line:
    """Lettering that stood still, and may yet be a sign."""

    letters: Letters
    frames: range
    ends: tuple[End, End]


class _Side:
    """What is measured in the frames going one way, earlier or later, from that in which it was spotted."""

    def __init__(self, first: PastFrame) -> None:
        self.likenesses, self.strengths = array("f", [1]), array("f", [1])
        self.contrasts, self.cuts = array("f", [first.contrast]), array("b", [False])
        self.present = 1  # frames
        self.moves = False

    @property
    def beyond(self) -> int:
        """How many frames have been measured since it went."""
        return len(self.strengths) - self.present

    def ending(self, settings: SubtitleSettings) -> tuple[int, End]:
        """In how many frames it is seen, however faintly, and how it goes."""
        seen, end = self._ending_in_place(settings)
        return seen, End.MOVES if self.moves else end

    def _ending_in_place(self, settings: SubtitleSettings) -> tuple[int, End]:
        likenesses, strengths = np.array(self.likenesses), np.array(self.strengths)
        if not self.beyond:
            return self.present, End.WITH_SHOT
        strengths /= np.percentile(strengths[: self.present], 90)
        full = int(np.flatnonzero(strengths[: self.present] > 0.85)[-1])
        is_fading = bool(((likenesses > 0.7) & (strengths < 0.7 * likenesses))[full : self.present + 1].any())
        seen = self.present + _lasting(strengths[self.present :], settings.faintest)
        gone = min(seen, len(strengths) - 1)
        if (
            any(self.cuts[self.present : gone + 1])
            or self.contrasts[gone] < settings.scene_fade * self.contrasts[full]
        ):
            return seen, End.WITH_SHOT
        is_sudden = likenesses[self.present - 1] > 0.85 and likenesses[self.present] < 0.45
        return min(seen + is_fading, len(strengths)), End.ALONE if is_sudden or is_fading else End.UNCLEAR


class Watch:
    """Follows the ``marks`` that fill ``box`` of the last frame of the ``past``, back through that and on."""

    def __init__(
        self,
        box: Box,
        marks: np.ndarray,
        others: np.ndarray,
        past: Sequence[PastFrame],
        grey: np.ndarray,
        footage: Footage,
        settings: SubtitleSettings,
    ) -> None:
        self.box, self.marks, self._settings = box, marks, settings
        self._spotted, self._fade = past[-1].index, footage.frames_in(settings.fade_seconds)
        self._around = box.grown(settings.drift, footage.reduced_shape)
        self._pattern = _upright_edges(past[-1].grey, box) * marks
        steepness = np.abs(self._pattern)
        self._edges = np.flatnonzero(steepness > 0.3 * np.percentile(steepness[marks], 98))
        self._full = self._pattern.ravel()[self._edges]
        self._earlier, self._later = _Side(past[-1]), _Side(past[-1])
        for step in range(2, len(past) + 1):
            if not self._earlier.moves:
                self._measure(self._earlier, past[-step], past[1 - step].is_cut)
        self._exposure = Exposure(box, marks, others, grey, footage)

    @property
    def is_there(self) -> bool:
        return not self._later.beyond

    @property
    def is_over(self) -> bool:
        return self._later.beyond > self._fade or self._later.moves

    def follow(self, moment: PastFrame, grey: np.ndarray) -> bool:
        """Take the next frame, and return whether that is the first without it."""
        later = self._later
        self._measure(later, moment, moment.is_cut)
        if self.is_there and later.likenesses[-1] > self._settings.intact and later.strengths[-1] > 0.8:
            self._exposure.add(grey)
        return later.beyond == 1

    def lines(self) -> Iterator[Line]:
        """Itself, unless it has turned out to be a part of the scene."""
        (before, start), (after, end) = (side.ending(self._settings) for side in (self._earlier, self._later))
        if End.MOVES in (start, end) and {start, end} <= {End.MOVES, End.UNCLEAR}:
            return
        if letters := self._exposure.letters(self._settings):
            yield Line(letters, range(self._spotted + 1 - before, self._spotted + after), (start, end))

    def _measure(self, side: _Side, moment: PastFrame, is_cut: bool) -> None:
        shares = _upright_edges(moment.grey, self.box).ravel()[self._edges] / self._full
        likeness = float(np.clip(shares / _CLEAR, -1, 1).mean())
        side.present += not side.beyond and likeness > self._settings.present
        side.likenesses.append(likeness)
        side.strengths.append(float(shares.mean()))
        side.contrasts.append(moment.contrast)
        side.cuts.append(is_cut)
        if side.beyond in _PROBES and not side.moves:
            side.moves = self._is_displaced(moment.grey)

    def _is_displaced(self, grey: np.ndarray) -> bool:
        scores = cv2.matchTemplate(_upright_edges(grey, self._around), self._pattern, cv2.TM_CCORR_NORMED)
        _, best, _, (left, top) = cv2.minMaxLoc(scores)
        return bool(best > self._settings.found_again and (top, left) != self.box.within(self._around)[:2])


def _upright_edges(grey: np.ndarray, box: Box) -> np.ndarray:
    """Two captions in one place share their level edges, but not these."""
    return cv2.Sobel(np.ascontiguousarray(grey[box.slices]), cv2.CV_32F, 1, 0, ksize=1)


def _lasting(strengths: np.ndarray, faintest: float) -> int:
    """For how many frames lettering is still seen, given its ``strengths`` going outward, from 1 for full."""
    for count, strength in enumerate(strengths):
        # What is left when it has gone is seldom zero, so a fade is over when it stops falling.
        later = strengths[count + 1 : count + 4]
        if strength - (max(later.min(), 0) if len(later) else 0) < faintest:
            return count
    return len(strengths)
