"""The second pass: in which frames each candidate is there, and what it looks like in some of them."""

from array import array
from dataclasses import dataclass

import cv2
import numpy as np

from inpaint.core.boxes import Box
from inpaint.core.values import cast_like
from inpaint.finders.footage import Footage, Search, View
from inpaint.finders.logo.edges import directions, dot, doubled, slopes
from inpaint.finders.logo.settings import LogoSettings
from inpaint.finders.logo.survey import Candidate
from inpaint.finders.trace import Trace
from inpaint.vision.components import closed, runs

_SAMPLE_PIXELS = 8_000_000  # in all the samples of one candidate


@dataclass(frozen=True, eq=False)
class Sighting:
    candidate: Candidate
    spans: list[range]  # the frames in which it is there
    fades: list[range]  # those in which it is not at full strength
    longest: int  # frames in which it is beyond doubt, in one span
    place: Box  # in the whole frame: the candidate and the scene around it
    samples: np.ndarray  # (N, h, w, 3) colours of `place`


def watch_candidates(
    footage: Footage, candidates: list[Candidate], settings: LogoSettings
) -> Search[list[Sighting]]:
    """The candidates that stay exactly in place for long enough."""
    watches = [_Watch(candidate, footage, settings) for candidate in candidates]
    while watches and (view := (yield)):
        for watch in watches:
            watch.look(view)
    return [sighting for watch in watches if (sighting := watch.sighting())]


class _Watch:
    def __init__(self, candidate: Candidate, footage: Footage, settings: LogoSettings) -> None:
        self._candidate, self._footage, self._settings = candidate, footage, settings
        box, shape = candidate.box, footage.reduced_shape
        self._trace = Trace(np.moveaxis(candidate.pattern, 0, -1), box, shape)
        self._strengths, self._contrasts = array("f"), array("f")
        outline = doubled(candidate.edges)
        outline -= outline.mean(axis=(1, 2), keepdims=True)  # or a fence would pass for upright letters
        self._outline = outline / ((outline**2).sum() + 1e-6)
        self._place = footage.enlarged(box.grown(round(settings.surroundings * min(shape)), shape))
        self._most = int(np.clip(_SAMPLE_PIXELS // self._place.area, 12, settings.samples))
        self._samples: dict[int, np.ndarray] = {}
        self._seen, self._step = 0, 1

    def look(self, view: View) -> None:
        slope = slopes(self._footage.reduced(view.grey, self._trace.place))
        inner = self._candidate.box.within(self._trace.place).slices
        self._contrasts.append(dot(slope[:, *inner], self._candidate.edges).sum())
        strength = self._trace.add(np.moveaxis(directions(slope), 0, -1))
        if strength < self._settings.plainly and self._candidate.views >= self._settings.matte_views:
            strength = max(strength, self._outline_in(view))
        self._strengths.append(strength)
        if strength > self._settings.present:
            if self._seen % self._step == 0:
                self._samples[view.index] = cast_like(view.color_in(self._place), np.uint8)
            self._seen += 1
            if len(self._samples) > self._most:  # so they stay evenly spread, however many frames follow
                self._samples, self._step = dict(list(self._samples.items())[::2]), 2 * self._step

    def _outline_in(self, view: View) -> float:
        """How well the edges in any channel run along the logo's, whichever of their sides is the lighter."""
        box = self._candidate.box
        colors = cv2.resize(
            view.color_in(self._footage.enlarged(box)), box.shape[::-1], interpolation=cv2.INTER_AREA
        )
        planes = cv2.split(cv2.cvtColor(colors, cv2.COLOR_RGB2YCrCb))
        return max(float(dot(doubled(directions(slopes(plane))), self._outline).sum()) for plane in planes)

    def sighting(self) -> Sighting | None:
        spans = self._spans()
        fades = [fade for span in spans for fade in self._fades(span)]
        if self._settings.judges_each_frame:
            is_seen = np.array(self._strengths) > self._settings.still_present
            spans = [span[part.start : part.stop] for span in spans for part in runs(is_seen[span])]
        samples = [
            sample
            for index, sample in self._samples.items()
            if any(index in span for span in spans) and not any(index in fade for fade in fades)
        ]
        if len(samples) < 2:
            return None
        is_sure = np.array(self._strengths) > self._settings.present
        longest = max(int(is_sure[span].sum()) for span in spans)
        return Sighting(self._candidate, spans, fades, longest, self._place, np.stack(samples))

    def _spans(self) -> list[range]:
        settings, footage, strengths = self._settings, self._footage, np.array(self._strengths)
        is_there = closed(
            strengths[None] > settings.still_present, 1, footage.frames_in(settings.blink_seconds)
        )[0]
        shortest = min(footage.frames_in(settings.shortest_seconds), round(0.8 * len(strengths)))
        spans = [span for span in runs(is_there) if (strengths[span] > settings.present).sum() >= shortest]
        if not spans:
            return []
        is_displaced = self._trace.is_displaced(
            float(np.median(np.concatenate([strengths[span] for span in spans])))
        )
        is_proven = self._candidate.views >= settings.many_views
        reach = footage.frames_in(settings.blink_seconds)
        moves = sum(is_displaced[max(span.start - reach, 0) : span.stop + reach].sum() for span in spans)
        return spans if moves <= (0.1 if is_proven else 0.01) * sum(map(len, spans)) else []

    def _fades(self, span: range) -> list[range]:
        """The frames at the ends of ``span``, within the clip, in which the logo is clearly fainter."""
        longest = min(self._footage.frames_in(self._settings.fade_seconds), len(span) // 3)
        contrasts, fades = np.array(self._contrasts), []
        for inward, is_open in ((span, span.start > 0), (span[::-1], span.stop < len(contrasts))):
            if is_open and longest:
                is_full = contrasts[inward[: longest + 1]] >= 0.9 * contrasts[inward[: longest + 1]].max()
                if faint := inward[: is_full.argmax()]:
                    fades.append(range(min(faint), max(faint) + 1))
        return fades
