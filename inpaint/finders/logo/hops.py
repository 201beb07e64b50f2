"""A mark that hops about: it is learned where it is plainest, and then sought in all other places."""

from collections import deque

import cv2
import numpy as np

from inpaint.core.boxes import Box, overlap, whole_box
from inpaint.finders.footage import Footage, Search, View
from inpaint.finders.logo.edges import directions, slopes
from inpaint.finders.logo.logos import Logo
from inpaint.finders.logo.settings import LogoSettings
from inpaint.finders.stencil import united


def with_hops(logos: list[Logo], footage: Footage, settings: LogoSettings) -> Search[list[Logo]]:
    """The ``logos``, and their likenesses elsewhere while they are away. These replace a partial find."""
    shortest = footage.frames_in(settings.shortest_seconds)
    away = [each for each in logos if each.is_taken and sum(map(len, each.spans)) < footage.count - shortest]
    marks: list[list[Logo]] = []
    for logo in sorted((each for each in away if each.candidate), key=lambda each: -_weight(each)):
        mark = next((each for each in marks if _go_together(each[0], logo, footage, settings)), None)
        if mark is None:
            marks.append(mark := [])
        mark.append(logo)
    marks.sort(key=lambda parts: -sum(map(_weight, parts)))
    seekers = [_Seeker(parts, footage, settings) for parts in marks[: settings.most_sought]]
    past: deque[View] = deque(maxlen=3 * footage.frames_in(settings.look_seconds))
    while seekers and (view := (yield)):
        past.append(view)
        for seeker in seekers:
            seeker.look(past)
    for seeker in seekers:
        for hop in seeker.hops(shortest) if seeker.parts[0] in logos else ():
            rivals = [each for each in logos if _coincide(each, hop)]
            if hop.share_under(rivals) < settings.whole_share:
                logos = [each for each in logos if each not in rivals] + [hop]
    return logos


def _weight(logo: Logo) -> float:
    return float(np.abs(logo.candidate.edges * logo.candidate.steepness).sum()) if logo.candidate else 0


def _go_together(first: Logo, second: Logo, footage: Footage, settings: LogoSettings) -> bool:
    near = first.whole.box.grown(min(first.whole.box.shape), footage.shape)
    apart = first.spans[0].start - second.spans[0].start, first.spans[-1].stop - second.spans[-1].stop
    is_timed = np.abs(apart).max() <= footage.frames_in(settings.blink_seconds)
    return bool(is_timed and overlap(near, second.whole.box).area)


def _coincide(logo: Logo, hop: Logo) -> bool:
    shared = sum(hop.is_in(index) for span in logo.spans for index in span)
    return bool(overlap(logo.whole.box, hop.whole.box).area) and 2 * shared > sum(map(len, logo.spans))


class _Seeker:
    """Seeks the ``parts`` of one mark all over some frames, and follows what it finds through the others."""

    def __init__(self, parts: list[Logo], footage: Footage, settings: LogoSettings) -> None:
        self.parts, self._footage, self._settings = parts, footage, settings
        pattern = np.zeros((2, *footage.reduced_shape), np.float32)
        for candidate in (each.candidate for each in parts if each.candidate):
            pattern[:, *candidate.box.slices] += candidate.pattern
        self._box = Box.around((pattern[0] != 0) | (pattern[1] != 0))
        self._pattern = [each[self._box.slices] / (np.abs(each).sum() + 1e-6) for each in pattern]
        self._runs: list[tuple[Box, range]] = []

    def look(self, past: deque[View]) -> None:
        view, settings = past[-1], self._settings
        if self._runs and self._runs[-1][1].stop == view.index and self._is_in(view, self._runs[-1][0]):
            box, frames = self._runs.pop()
            self._runs.append((box, range(frames.start, view.index + 1)))
        elif not (self.parts[0].is_in(view.index) or view.index % (len(past) // 3 or 1)):
            _, best, _, (left, top) = cv2.minMaxLoc(self._scores(view, whole_box(view.small.shape)))
            if best > settings.elsewhere:
                box = whole_box(self._box.shape).moved(top, left)
                absent = (each.index for each in reversed(past) if not self._is_in(each, box))
                self._runs.append((box, range(next(absent, past[0].index - 1) + 1, view.index + 1)))

    def hops(self, shortest: int) -> list[Logo]:
        whole, zoom = united(each.whole for each in self.parts), self._footage.reduction
        return [
            Logo(
                whole.moved(zoom * (box.top - self._box.top), zoom * (box.left - self._box.left)),
                [frames],
                [],
            )
            for box, frames in self._runs
            if len(frames) >= shortest
        ]

    def _is_in(self, view: View, box: Box) -> bool:
        return self._scores(view, box).item() > self._settings.elsewhere / 2

    def _scores(self, view: View, place: Box) -> np.ndarray:
        """Upright and level edges must both agree, or a window's frame would pass for a panel."""
        edges = directions(slopes(self._footage.reduced(view.grey, place)))
        pairs = zip(edges, self._pattern, strict=True)
        return np.minimum(*(cv2.matchTemplate(each, pattern, cv2.TM_CCORR) for each, pattern in pairs))
