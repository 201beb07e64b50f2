"""The first pass: places where edges outlast the scene around them."""

from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass, replace

import cv2
import numpy as np

from inpaint.core.boxes import Box, overlap
from inpaint.core.morphology import dilate
from inpaint.finders.footage import Footage, Search
from inpaint.finders.logo.edges import Tally, block_means, dot, length, slopes
from inpaint.finders.logo.settings import LogoSettings
from inpaint.vision.components import closed, components

_NEIGHBOURHOOD = 13  # pixels: about a letter of a small logo


@dataclass(frozen=True, eq=False)
class Candidate:
    """What may be a logo, in the reduced frame."""

    box: Box
    edges: np.ndarray  # (2, h, w): their directions, and zero elsewhere
    steepness: np.ndarray  # (h, w)
    views: int  # that it was seen to outlast
    frames: range = range(0)  # from the first of all such views to the last

    @property
    def pattern(self) -> np.ndarray:
        """The edges, weighted towards the steep ones: a gentle one turns round as the scene gets lighter."""
        weighted = self.edges * self.steepness
        return weighted * ((weighted * self.edges).sum() / ((weighted**2).sum() + 1e-6))

    def likeness(self, other: "Candidate") -> float:
        """The share of the smaller one's edges that the other has too."""
        common = overlap(self.box, other.box)
        if not common.area:
            return 0
        mine, theirs = (each.edges[:, *common.within(each.box).slices] for each in (self, other))
        return float(dot(mine, theirs).sum() / min((each.edges**2).sum() for each in (self, other)))


@dataclass(frozen=True)
class Survey:
    candidates: list[Candidate]
    is_still: bool  # so that a logo cannot be told from the scene


def survey(footage: Footage, within: np.ndarray | None, settings: LogoSettings) -> Search[Survey]:
    """Look for candidates in the reduced frames, or ``within`` a part of them."""
    allowed = np.ones(footage.reduced_shape, bool) if within is None else within
    candidates: list[Candidate] = []
    step = max(1, min(footage.frames_in(settings.look_seconds), footage.count // settings.fewest_looks))
    shortest = settings.windows[0]
    recent: deque[Tally] = deque(maxlen=shortest)
    halves: deque[Tally] = deque(maxlen=max(settings.windows) // shortest)  # each of `shortest` views
    indices: deque[int] = deque(maxlen=max(settings.windows))
    whole = None
    while view := (yield):
        if view.index % step:
            continue
        tally = Tally.of(view.small)
        if recent and not _has_changed(recent[-1], tally, settings):  # a still shot counts once
            continue
        indices.append(view.index)
        recent.append(tally)
        whole = Tally.total([whole, tally]) if whole else tally
        count = whole.count
        windows = [Tally.total(recent)] if count >= shortest and count % (shortest // 2) == 0 else []
        if count % shortest == 0:
            halves.append(windows[0])
            sizes = (size for size in settings.windows[1:] if count >= size and count % (size // 2) == 0)
            windows += [Tally.total(list(halves)[-size // shortest :]) for size in sizes]
        for window in windows:
            frames = range(indices[-window.count], view.index)
            _merge(candidates, _candidates(window, allowed, settings), frames, settings)
    if whole is None:
        return Survey([], is_still=True)
    _merge(candidates, _candidates(whole, allowed, settings), range(footage.count), settings)
    return Survey(candidates, is_still=not candidates and whole.chance() > settings.doubtful_chance)


def _has_changed(old: Tally, new: Tally, settings: LogoSettings) -> bool:
    edginess = block_means(old.edginess + new.edginess) / 2
    is_edged = edginess > 0.08
    is_kept = is_edged & (block_means(dot(old.direction, new.direction)) > 0.5 * edginess)
    before, after = (block_means(tally.mean) for tally in (old, new))
    relit = (before - before.mean()) * after.std() / max(before.std(), 1) + after.mean()
    is_changed = ~is_kept & (is_edged | (np.abs(after - relit) > settings.changed_levels))
    return bool(is_changed.mean() > max(settings.changed_share, 2 * is_kept.mean()))


def _candidates(tally: Tally, allowed: np.ndarray, settings: LogoSettings) -> list[Candidate]:
    if (chance := tally.chance()) > settings.most_chance:
        return []
    found = list(_outlasting(tally, chance, allowed, settings))
    return [] if chance > settings.doubtful_chance and len(found) > settings.most_doubtful else found


def _outlasting(
    tally: Tally, chance: float, allowed: np.ndarray, settings: LogoSettings
) -> Iterator[Candidate]:
    direction = tally.direction
    persistence = length(direction) * allowed
    loose = settings.persistence + settings.chance * chance
    strict = max(loose, min(1 - settings.slack * tally.count, settings.strictest))
    persistence[_long_lines(persistence > loose, settings)] = 0
    is_corner = _corners(direction, persistence > strict, settings)
    # Where a slow scene runs into a logo, only the strictest test parts them.
    for least in (loose, settings.strictest):
        if not is_corner.any():
            return
        lasting = persistence > least
        for box, body in _bodies(lasting, is_corner, settings):
            if _is_overlaid(body, box, tally, settings):
                is_corner &= ~body
                edges = direction[:, *box.slices] * (lasting & body)[box.slices]
                yield Candidate(box, edges, length(slopes(tally.mean))[box.slices].copy(), tally.count)


def _bodies(
    lasting: np.ndarray, is_corner: np.ndarray, settings: LogoSettings
) -> Iterator[tuple[Box, np.ndarray]]:
    """The groups of ``lasting`` edges that have corners and a logo's size."""
    side = np.sqrt(lasting.size)
    gap = max(3, round(settings.gap * side))
    labels, boxes, _ = components(closed(_without_strays(lasting, is_corner, gap), gap // 2, gap))
    for label in sorted(set(labels[is_corner].tolist()) - {0}):
        box = boxes[label]
        if max(box.shape) >= settings.smallest * side and box.area <= settings.largest * lasting.size:
            yield box, labels == label


def _long_lines(lasting: np.ndarray, settings: LogoSettings) -> np.ndarray:
    lines = np.zeros_like(lasting)
    lines[lasting.mean(axis=1) > settings.longest_line] = True
    lines[:, lasting.mean(axis=0) > settings.longest_line] = True
    return dilate(lines, 1)


def _corners(direction: np.ndarray, lasting: np.ndarray, settings: LogoSettings) -> np.ndarray:
    """An edge along the motion stays too, so only edges that run several ways are evidence."""
    is_corner, place = np.zeros_like(lasting), Box.around(lasting).grown(_NEIGHBOURHOOD, lasting.shape).slices
    edges = direction[:, *place] * lasting[place]
    xx, xy, yy = (cv2.blur(edges[a] * edges[b], (_NEIGHBOURHOOD,) * 2) for a, b in ((0, 0), (0, 1), (1, 1)))
    is_corner[place] = (xx + yy) / 2 - np.sqrt((xx - yy) ** 2 / 4 + xy**2) > settings.cornerness
    return is_corner


def _without_strays(lasting: np.ndarray, is_corner: np.ndarray, gap: int) -> np.ndarray:
    labels, _, areas = components(lasting)
    is_kept = np.zeros(len(areas), bool)
    is_kept[labels[dilate(is_corner, gap // 2)]] = True
    is_kept &= areas >= 5
    is_kept[0] = False
    return is_kept[labels]


def _is_overlaid(body: np.ndarray, box: Box, tally: Tally, settings: LogoSettings) -> bool:
    """Whether the scene changes all around ``body``, as it does not around a still part of the scene."""
    place = box.grown(_NEIGHBOURHOOD, body.shape).slices
    ring = dilate(body[place], _NEIGHBOURHOOD) & ~dilate(body[place], 3)
    if not ring.any():
        return False
    changes, is_plain = tally.deviation > settings.scene_change, tally.edginess < settings.plain
    if changes[place][ring].mean() > settings.surrounded:
        return True
    # On a bar or a clear sky nothing changes. Unlike a wall behind a speaker, they are little of the picture.
    is_lit = tally.mean > settings.black
    is_moving = changes.sum() > settings.surrounded * (changes | is_lit).sum() and changes.mean() > 0.3
    return bool(is_moving and (changes | is_plain)[place][ring].mean() > settings.surrounded)


def _merge(
    candidates: list[Candidate], found: list[Candidate], frames: range, settings: LogoSettings
) -> None:
    """Add what is new. Of two sightings of one logo, that over more views is the cleaner."""
    for new in found:
        twins = [old for old in candidates if old.likeness(new) > 0.6]
        best = max([*twins, new], key=_worth)
        gone = twins if best is new else [best]
        seen = range(min(each.start for each in (frames, *(twin.frames for twin in gone))), frames.stop)
        candidates[:] = [old for old in candidates if old not in gone] + [replace(best, frames=seen)]
    candidates.sort(key=_worth, reverse=True)
    del candidates[settings.most_logos :]


def _worth(candidate: Candidate) -> float:
    return candidate.views**2 * float((candidate.edges**2).sum())
