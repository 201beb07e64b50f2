"""Lines in a clip: the detector looks now and then, and each line is followed through the frames between."""

from collections import deque
from collections.abc import Iterable, Iterator

import cv2
import numpy as np

from inpaint.core.boxes import Box, enclosing, overlap, whole_box
from inpaint.core.morphology import dilate
from inpaint.core.values import cast_like
from inpaint.finders.footage import Footage, Search, View
from inpaint.finders.ocr import Outline
from inpaint.finders.stencil import Stencil
from inpaint.finders.text.lines import Proof, TextLine, examine, lines_within, zoom_for
from inpaint.finders.text.settings import TextSettings
from inpaint.finders.text.template import EdgeTemplate
from inpaint.plan.marks import Cover
from inpaint.plan.series import MaskSeries
from inpaint.vision.shots import Glimpse

_NEAR = 3  # pixels from where a line is expected
_FAR = 32  # pixels, at most, that it may jump between two frames
_FAINT = 0.5  # of full strength: a line that was last seen so is fading, and lasts a little longer
_FRESH_PIXELS = 12  # in the reduced frame: fewer changes make no letter


class _Path:
    """Where a line is in frame after frame, going one way in time."""

    def __init__(self, footage: Footage, settings: TextSettings) -> None:
        self.shifts = [np.zeros(2, int)]
        self.unseen, self._strength = 0, 1.0  # frames since it was last seen, and how strongly that was
        self._faint = 0  # the first few of those, in which there was still a trace of it
        self._settings, self._blink = settings, footage.frames_in(settings.blink_seconds)

    @property
    def is_lost(self) -> bool:
        return self.unseen > self._blink

    @property
    def seen(self) -> list[np.ndarray]:
        fade = self._blink if self._strength < _FAINT else 0
        return self.shifts[: len(self.shifts) - self.unseen + max(fade, self._faint)]

    def step(self, template: EdgeTemplate, origin: np.ndarray, view: View) -> None:
        """``origin`` is the shift at which the ``template`` was made."""
        recent = self.shifts[-4:]
        expected = np.rint(recent[-1] + (recent[-1] - recent[0]) / max(len(recent) - 1, 1)).astype(int)
        shift, likeness, strength = template.match(view, expected - origin, _NEAR)
        is_there = likeness > self._settings.present
        if likeness < self._settings.found_again and not self.unseen:
            far = template.match(view, recent[-1] - origin, min(_FAR, 2 * min(template.box.shape)))
            if far[1] > self._settings.found_again:
                (shift, _, strength), is_there = far, True
        is_faint = self._faint == self.unseen and likeness > self._settings.still_present
        self._faint = 0 if is_there else self._faint + is_faint
        self.shifts.append(shift + origin if is_there else expected)
        self.unseen, self._strength = (0, strength) if is_there else (self.unseen + 1, self._strength)


class FollowedLine:
    """One line, from a look at the last of the ``past`` views. Its ``looks`` are all moved to that place."""

    def __init__(self, line: TextLine, outline: Outline, past: deque[View], settings: TextSettings) -> None:
        view = past[-1]
        self._settings, self._footage, self._spotted = settings, view.footage, view.index
        self.looks: list[tuple[int, TextLine]] = []
        self._earlier, self.path = _Path(view.footage, settings), _Path(view.footage, settings)
        self.add(line, outline, past)
        for before in reversed(list(past)[:-1]):
            if not self._earlier.is_lost:
                self._earlier.step(self._template, self._origin, before)

    def add(self, line: TextLine, outline: Outline, past: deque[View]) -> None:
        shifts, lags = self.path.shifts, (len(past) // 4, len(past) // 2)
        earlier = [(past[-1 - lag], shifts[-1 - lag] - shifts[-1]) for lag in lags if lag < len(shifts)]
        self._template, self._origin, self._height = (
            EdgeTemplate(line, past[-1], earlier),
            shifts[-1],
            outline.height,
        )
        self.looks.append((past[-1].index, line.moved(*(-self._origin).tolist())))

    def follow(self, view: View) -> None:
        self.path.step(self._template, self._origin, view)

    def share_with(self, outline: Outline) -> float:
        """How much of the smaller of the two lies in the other, if it is there and of that size."""
        if self.path.unseen or not 0.6 < outline.height / self._height < 1.6:
            return 0
        own = self._template.box.moved(*(self.path.shifts[-1] - self._origin).tolist())
        other = outline.box(self._footage.shape, -0.15)
        return overlap(own, other).area / max(min(own.area, other.area), 1)

    @property
    def needs_reading(self) -> bool:
        """Now and then it is read again, since a ticker goes on to say other things."""
        place = len(self.looks) % self._settings.shared_looks
        proved = sum(line.proof is Proof.FULL for _, line in self.looks)
        return not place or (proved < 2 and place < self._settings.most_readings)

    @property
    def proof(self) -> Proof:
        """In many frames the scene will now and then pass for lettering, but seldom twice."""
        proofs = sorted((line.proof for _, line in self.looks), reverse=True)
        if len(self.path.seen) + len(self._earlier.seen) <= min(2, self._footage.count - 1):
            return Proof.NONE
        return max(proofs[:2][-1], Proof(max(proofs[0] - 1, 0)))

    def cover(self) -> Cover:
        shifts, shape = self._earlier.seen[:0:-1] + self.path.seen, self._footage.shape
        first = self._spotted + 1 - len(self._earlier.seen)
        pieces = list(self._pieces(first, shifts))
        place = enclosing(each.box for each in pieces).grown(0, shape)
        series = MaskSeries()
        for index, piece in enumerate(pieces):
            if index and piece == pieces[index - 1]:
                series.repeat(1)
            else:
                series.append(piece.within(place))
        return Cover(series, place, place, range(first, first + len(series)))

    def _pieces(self, first: int, shifts: list[np.ndarray]) -> Iterator[Stencil]:
        """What one look misses, as over a ground of its own colour, the looks around it supply."""
        size, indices = self._settings.shared_looks, [index for index, _ in self.looks]
        starts = range(0, max(len(indices) - size // 2, 1), size)
        ends = [indices[start] - first for start in starts[1:]]
        for start, part in zip(starts, np.split(np.array(shifts), ends), strict=True):
            stop = None if start == starts[-1] else start + size + 2
            mask = _shared(
                [line for _, line in self.looks[max(start - 2, 0) : stop]], np.ptp(part, axis=0).any()
            )
            yield from (mask.moved(*shift) for shift in part.tolist())


def _shared(looks: list[TextLine], moves: bool) -> Stencil:
    """All their strokes, and the halo that half of them saw: the rest of it was the passing scene."""
    place = Box(*np.add(enclosing(each.stencil.box for each in looks), (-1, -1, 1, 1)).tolist())
    votes = sum(each.stencil.within(place) * (1 + len(looks) * each.is_stubborn) for each in looks)
    # A clock or a ticker shows other strokes to each look. A drifting name does not, so its looks can vote.
    least = len(looks) / 3 if moves and len(looks) > 3 and _are_alike(looks) else 0
    strokes = np.sum([each.strokes.within(place) for each in looks], axis=0) > least
    # A shift is rounded to whole pixels.
    return Stencil.of(dilate(strokes, int(moves and len(looks) < 4)) | (2 * votes >= len(looks)), place)


def _are_alike(looks: list[TextLine]) -> bool:
    """Whether the first and the last lie in much the same place along the line."""
    first, last = looks[0].strokes.box, looks[-1].strokes.box
    return bool(np.abs(np.subtract(first, last)).max() < min(first.shape))


def follow_lines(footage: Footage, allowed: np.ndarray, settings: TextSettings) -> Search[list[FollowedLine]]:
    """All that may be lettering in the (H, W) ``allowed`` pixels."""
    step, soonest = footage.frames_in(settings.look_seconds), footage.frames_in(settings.soonest_seconds)
    past: deque[View] = deque(maxlen=3 * step)
    looker, glimpse, due, looked = _Looker(footage, allowed, settings), None, 0, 0
    tracks: list[FollowedLine] = []
    ended: list[FollowedLine] = []
    while view := (yield):
        past.append(view)
        glimpse = Glimpse(view.small, glimpse)
        for track in tracks:
            track.follow(view)
        if glimpse.is_cut or any(each.path.unseen == 1 and each.proof for each in tracks):
            due = min(due, max(view.index + 1, looked + soonest))
        if view.index >= min(due, footage.count - 1):
            tracks += looker.look(past, tracks)
            looked, due = view.index, view.index + step
        ended += [each for each in tracks if each.path.is_lost and each.proof]
        tracks = [each for each in tracks if not each.path.is_lost]
    return ended + tracks


class _Looker:
    """Shows the detector only the rows that have changed since it last saw them."""

    def __init__(self, footage: Footage, allowed: np.ndarray, settings: TextSettings) -> None:
        self._allowed, self._settings = allowed, settings
        self._zoom = zoom_for(footage.shape, settings.frame_pixels, settings)
        self._seen = np.full(footage.reduced_shape, -255, np.int16)

    def look(self, past: deque[View], tracks: Iterable[FollowedLine]) -> list[FollowedLine]:
        """Add to the ``tracks``, and return the new ones."""
        view, settings, new = past[-1], self._settings, []
        fresh = self._fresh(view)
        if not fresh.any():
            return []
        picture = cast_like(view.color_in(whole_box(fresh.shape)), np.uint8)
        for outline in lines_within(picture, fresh, self._zoom, settings):
            track = max(tracks, key=lambda each: each.share_with(outline), default=None)
            track = track if track and track.share_with(outline) > 0.5 else None
            line = examine(picture, outline, settings, reads=not track or track.needs_reading)
            if track and line.strokes.box.area:
                track.add(line, outline, past)
            elif line.proof and line.strokes.box.area:
                new.append(FollowedLine(line, outline, past, settings))
        return new

    def _fresh(self, view: View) -> np.ndarray:
        changed = (np.abs(view.small - self._seen) > self._settings.fresh_levels).view(np.uint8)
        is_fresh = (cv2.boxFilter(changed, -1, (15, 15), normalize=False) >= _FRESH_PIXELS).any(axis=1)
        self._seen[is_fresh] = view.small[is_fresh]
        rows = np.resize(is_fresh.repeat(view.footage.reduction), len(self._allowed))
        return self._allowed & rows[:, None]
