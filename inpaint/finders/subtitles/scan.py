"""One pass through a clip: lettering is spotted now and then, and watched in every frame."""

from collections import deque
from collections.abc import Iterator

import cv2
import numpy as np

from inpaint.core.boxes import Box
from inpaint.finders.footage import Footage, Search
from inpaint.finders.lettering import lettering_odds, lines_in, phrases
from inpaint.finders.subtitles.settings import SubtitleSettings
from inpaint.finders.subtitles.watch import Line, PastFrame, Watch
from inpaint.vision.components import closed, components, runs
from inpaint.vision.shots import Glimpse

_CELL = 16  # pixels; new edges are counted in squares of this side
_CONTEXT = 2  # such squares around new edges, which the network is shown too
_NEAR = (11, 7)  # pixels across and down: about a small letter


def scan(footage: Footage, allowed: np.ndarray, settings: SubtitleSettings) -> Search[list[Line]]:
    """The lettering that stands still for a while in the ``allowed`` part of the reduced frames."""
    step, steady = footage.frames_in(settings.look_seconds), footage.frames_in(settings.steady_seconds)
    past: deque[PastFrame] = deque(maxlen=footage.frames_in(settings.fade_seconds) + 2 * step + steady)
    spotter, glimpse = _Spotter(allowed, settings), None
    flashed = again = 0
    lines: list[Line] = []
    watches: list[Watch] = []
    while view := (yield):
        index = view.index
        # A flash hides a caption but does not end it, so the frame before stands in for it.
        is_flash = bool(past) and flashed < steady and _is_flash(view.small, past[-1], settings)
        flashed = flashed + 1 if is_flash else 0
        if not is_flash:
            grey, small = view.grey, view.small
        glimpse = Glimpse(small, glimpse)
        past.append(PastFrame(index, small, glimpse.is_cut, _contrast(small)))
        for watch in watches:
            if watch.follow(past[-1], grey):
                spotter.forget(watch.box)
                again = again if again > index else index + steady  # the next word may be there at once
        # A caption that the clip cuts short may have no time to stand.
        is_end = index in (0, footage.count - 1)
        if is_end or index % step == 0 or index == again:
            earlier = small if is_end else past[-min(steady + 1, len(past))].grey
            spotted = spotter.spot(small, earlier, [watch for watch in watches if watch.is_there])
            for box, marks, others in spotted[: settings.most_watched - len(watches)]:
                watches.append(Watch(box, marks, others, past, grey, footage, settings))
        for watch in [watch for watch in watches if watch.is_over]:
            watches.remove(watch)
            lines += watch.lines()
    return lines + [line for watch in watches for line in watch.lines()]


def _is_flash(grey: np.ndarray, before: PastFrame, settings: SubtitleSettings) -> bool:
    is_lighter = cv2.mean(grey)[0] > cv2.mean(before.grey)[0] + settings.flash_levels
    return is_lighter and _contrast(grey) < before.contrast / 2


def _contrast(grey: np.ndarray) -> float:
    """The range of most of the levels, which a caption is too small to change."""
    levels = np.sort(grey[::8, ::8], axis=None, kind="stable")
    return float(levels[-1 - len(levels) // 6] - levels[len(levels) // 6])


class _Spotter:
    """Shows the network only the places in which edges have newly come to stand, which is seldom much."""

    def __init__(self, allowed: np.ndarray, settings: SubtitleSettings) -> None:
        self._allowed, self._settings = allowed, settings
        self._seen = np.full(allowed.shape, -255, np.int16)  # as the network last saw it

    def forget(self, box: Box) -> None:
        self._seen[box.slices] = -255

    def spot(
        self, grey: np.ndarray, earlier: np.ndarray, watches: list[Watch]
    ) -> list[tuple[Box, np.ndarray, np.ndarray]]:
        """New phrases, largest first: the box of each, its marks in that, and the (H, W) marks before it."""
        settings, known = self._settings, np.zeros(grey.shape, bool)
        for watch in watches:
            known[watch.box.slices] |= watch.marks
        near_known = cv2.dilate(known.view(np.uint8), None).view(bool)
        now, before = (cv2.Sobel(each, cv2.CV_16S, 1, 0, ksize=1) for each in (grey, earlier))
        edges = np.abs(now) >= settings.edge_levels
        standing = edges & (np.abs(now - before) < np.float32(settings.wavering) * np.abs(now))
        fresh = standing & self._allowed & ~near_known & (np.abs(grey - self._seen) > settings.fresh_levels)
        marks = np.zeros(grey.shape, bool)
        for place in self._places(fresh):
            marks[place.slices] |= lettering_odds(grey[place.slices]) > 0
            np.copyto(self._seen[place.slices], grey[place.slices], where=standing[place.slices])
        if not marks.any():
            return []
        labels, count = phrases(_new_letters(marks & self._allowed, edges, standing, near_known, settings))
        found = []
        for label in np.flatnonzero(
            np.bincount(labels[standing], minlength=count + 1)[1:] >= settings.fewest_edges
        ):
            box = Box.around(labels == label + 1)
            own = labels[box.slices] == label + 1
            height = max(line.shape[0] for line in lines_in(own)) / min(grey.shape)
            if settings.lowest_line <= height <= settings.tallest_line:
                found.append((box, own))
        spotted = []
        for box, own in sorted(found, key=lambda each: -np.count_nonzero(each[1]))[: settings.most_spotted]:
            spotted.append((box, own, known.copy()))
            known[box.slices] |= own
        return spotted

    def _places(self, fresh: np.ndarray) -> Iterator[Box]:
        """Strips around the ``fresh`` edges that are dense enough for letters."""
        padded = np.pad(fresh, [(0, -side % _CELL) for side in fresh.shape]).view(np.uint8)
        sums = cv2.integral(padded)[::_CELL, ::_CELL]
        counts = np.diff(np.diff(sums, axis=0), axis=1).astype(np.float32)
        nearby = cv2.boxFilter(counts, -1, (3, 2), normalize=False, borderType=cv2.BORDER_CONSTANT)
        is_dense = (nearby >= self._settings.fewest_edges) & (counts > 2)
        is_shown = cv2.dilate(is_dense.view(np.uint8), np.ones((3, 2 * _CONTEXT + 1), np.uint8)).view(bool)
        for rows in runs(is_shown.any(axis=1)):
            for columns in runs(closed(is_shown[rows].any(axis=0, keepdims=True), 1, 2 * _CONTEXT)[0]):
                corners = rows.start, columns.start, rows.stop, columns.stop
                yield Box(*(_CELL * each for each in corners)).grown(0, fresh.shape)


def _new_letters(
    marks: np.ndarray, edges: np.ndarray, standing: np.ndarray, known: np.ndarray, settings: SubtitleSettings
) -> np.ndarray:
    """The pieces of ``marks`` that stand still and are not yet watched."""
    # A sign may pass behind a caption, and the two are then one piece.
    standing_near, edges_near = (
        cv2.blur(each.view(np.uint8) * np.uint8(255), _NEAR) for each in (standing, edges)
    )
    marks = marks & (standing_near >= edges_near * np.float32(settings.standing_share))
    labels, _, areas = components(marks)
    edge_count, standing_count, known_count = (
        np.bincount(labels[each & marks], minlength=len(areas)) for each in (edges, standing, known)
    )
    is_new = (standing_count >= settings.standing_share * edge_count) & (
        known_count < settings.known_share * areas
    )
    return marks & is_new[labels]
