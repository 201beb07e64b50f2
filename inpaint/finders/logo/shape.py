"""The pixels that a logo covers, from some frames that show it."""

import cv2
import numpy as np

from inpaint.core.boxes import Box
from inpaint.core.morphology import dilate
from inpaint.finders.backing import backing_box
from inpaint.finders.logo.edges import Tally, length, slopes
from inpaint.finders.logo.settings import LogoSettings
from inpaint.methods.kernels.smooth import spread
from inpaint.vision.components import closed, components, enclosed, is_on_border, touching

_CHROMA_GAIN = 1.5  # colour is stored at half size, which halves its slopes
_SPECK = 8  # pixels; a smaller piece is an accident of the scene, unless it lies on the logo


def tallies_of(samples: np.ndarray) -> list[Tally]:
    """Those of the brightness and the two colour differences of (N, h, w, 3) ``samples``."""
    totals: list[Tally] = []
    for sample in samples:
        luma, *chroma = cv2.split(cv2.cvtColor(sample.astype(np.float32), cv2.COLOR_RGB2YCrCb))
        own = [Tally.of(luma), *(Tally.of(_CHROMA_GAIN * plane) for plane in chroma)]
        totals = [Tally.total(pair) for pair in zip(totals, own, strict=True)] if totals else own
    return totals


def body_of(tallies: list[Tally], seeds: np.ndarray, gap: int, settings: LogoSettings) -> np.ndarray:
    """The logo whose edges include the (h, w) ``seeds``, and go on over no more than ``gap`` pixels."""
    outside = ~dilate(_hull(seeds), 3)
    sharp = _lasting_edges(tallies[0], seeds, outside, settings)
    coloured = np.logical_or.reduce([_lasting_edges(tally, None, outside, settings) for tally in tallies[1:]])
    edges = _belonging(sharp | coloured, seeds, slopes(tallies[0].mean), coloured, gap, settings)
    # Colour edges are blurred, so they count only where the brightness shows none.
    body = closed(edges & (sharp | ~dilate(sharp, 3)), 3, 3)
    body |= _covered(tallies[0], body, settings) | _tinted(tallies[1:], body, settings)
    bridge = max(3, gap // 3)  # an outline has breaks where the scene is most often like the logo
    outline = closed(edges | body, bridge, bridge)
    inside = _filled_holes(outline, tallies)
    body = closed(body | inside | (dilate(inside, bridge) & outline), 3, 3)
    return body | _filled_holes(body, tallies)


def missed_panel(grey: np.ndarray, marks: np.ndarray, settings: LogoSettings) -> Box | None:
    """A clear panel behind the ``marks``, whose edges a busy scene hides except in the mean ``grey``."""
    letters = Box.around(marks)
    panel = backing_box(grey, letters, letters.shape[0], settings.panel_step)
    return panel if panel and marks[panel.slices].mean() < settings.found_panel else None


def without_clean_rim(
    tallies: list[Tally], body: np.ndarray, whole: np.ndarray, settings: LogoSettings
) -> np.ndarray:
    """``whole``, less the pixels around ``body`` that hold no lasting shadow or echo of the logo."""
    if whole.all():
        return whole
    mean = np.dstack([tally.mean for tally in tallies])
    return body | (whole & (np.abs(mean - spread(mean, ~whole)).max(axis=2) > settings.halo))


def _belonging(
    edges: np.ndarray,
    seeds: np.ndarray,
    slope: np.ndarray,
    coloured: np.ndarray,
    gap: int,
    settings: LogoSettings,
) -> np.ndarray:
    """The ``edges`` that are the logo's, without specks, faint strays, and the letterbox."""
    labels, boxes, areas = components(edges)
    steepness, steepest = length(slope), np.zeros(len(areas), np.float32)
    np.maximum.at(steepest, labels[edges], steepness[edges])
    is_clear = (steepest > settings.faint_edge * steepest.max()) | (
        np.bincount(labels[coloured], minlength=len(areas)) > areas / 2
    )
    # An edge of the scene lasts too if it runs along the motion, but it runs only that way.
    turned = (slope[0] + 1j * slope[1])[edges] ** 2
    across, down, total = (
        np.bincount(labels[edges], part, len(areas)) for part in (turned.real, turned.imag, np.abs(turned))
    )
    is_stray = (np.hypot(across, down) > settings.one_way * total) & (steepest < 0.5 * steepest.max())
    is_stray[labels[seeds]] = False
    is_clear &= ~is_stray
    is_inside = np.array([not is_on_border(box, edges.shape) for box in boxes])
    edges = edges & is_clear[labels] & (((areas >= _SPECK) & is_inside)[labels] | dilate(seeds, 2))
    return edges & touching(closed(edges, gap // 2, gap), seeds)


def _hull(marks: np.ndarray) -> np.ndarray:
    canvas = np.zeros(marks.shape, np.uint8)
    if marks.any():
        cv2.fillConvexPoly(canvas, cv2.convexHull(cv2.findNonZero(marks.view(np.uint8))), 1)
    return canvas.view(bool)


def _lasting_edges(
    tally: Tally, seeds: np.ndarray | None, outside: np.ndarray, settings: LogoSettings
) -> np.ndarray:
    persistence, steepness = length(tally.direction), length(slopes(tally.mean))
    chance = float((persistence[outside] ** 2).sum() / (tally.edginess[outside].sum() + 1))
    least = min(settings.persistence + settings.chance * chance, settings.strictest)
    is_lasting = persistence > (least if seeds is None else np.where(seeds, settings.persistence, least))
    return is_lasting & (steepness > settings.ringing * cv2.dilate(steepness, np.ones((7, 7), np.uint8)))


def _covered(tally: Tally, body: np.ndarray, settings: LogoSettings) -> np.ndarray:
    """A panel may have no clear edge, but it damps the changes of the scene."""
    near = dilate(_hull(body), 2)
    if near.all():
        return np.zeros_like(body)
    expected = spread(tally.deviation[..., None], ~near)[..., 0]
    is_damped = (tally.deviation < settings.covered * expected) & (expected > 2 * settings.scene_change)
    return touching(is_damped & near, dilate(body, 1))


def _tinted(chroma: list[Tally], body: np.ndarray, settings: LogoSettings) -> np.ndarray:
    """A coloured logo has no lasting edge where the scene is now lighter than it, and now darker."""
    near = dilate(_hull(body), 3)
    if near.all() or not body.any():
        return np.zeros_like(body)
    colour = np.dstack([tally.mean for tally in chroma])
    tint = np.linalg.norm(colour - spread(colour, ~near), axis=2)
    variety = np.linalg.norm(colour[~near] - np.median(colour[~near], axis=0), axis=1)
    least = max(settings.tint, 2 * np.percentile(variety, 90), 0.5 * np.percentile(tint[body], 90))
    return touching((tint > least) & near, body)


def _filled_holes(body: np.ndarray, tallies: list[Tally]) -> np.ndarray:
    """What the edges enclose, but for wide holes in which the scene shows as it does outside."""
    holes = enclosed(body)
    outside = ~dilate(body | holes, 2)
    if not outside.any():
        return holes
    maps = np.dstack([tallies[0].deviation, *(tally.mean for tally in tallies)])
    expected = spread(maps, outside)
    labels, _, areas = components(holes)
    for label in np.flatnonzero(areas[1:] > 10 * _SPECK) + 1:
        hole = labels == label
        (own, *colour), (scene, *scene_colour) = maps[hole].mean(axis=0), expected[hole].mean(axis=0)
        if own > 0.9 * scene and np.abs(np.subtract(colour, scene_colour)).max() < 6:
            holes &= ~hole
    return holes


def changing_figures(samples: np.ndarray, body: np.ndarray, gap: int, settings: LogoSettings) -> np.ndarray:
    """The digits of a clock or a score: in the logo's rows, as sharp as it is, and sharper than the scene."""
    slope = np.stack([slopes(sample.astype(np.float32).mean(axis=2)) for sample in samples], axis=1)
    usual = np.median(slope, axis=1)
    unusual, box = length(slope - usual[:, None]), Box.around(body)
    rows = np.zeros_like(body)
    rows[box.top : box.bottom] = True
    sharp = np.percentile(length(usual)[body], 90)
    scene = np.percentile(unusual[:, ~rows], 99.8) if not rows.all() else 0
    if sharp < max(scene, settings.clear_figures):
        return np.zeros_like(body)
    is_new = (unusual > max(0.6 * sharp, scene)) & (length(slope) > 0.6 * sharp)
    figures = (is_new.sum(axis=0) >= 2) & rows
    figures &= touching(closed(figures | body, 3, gap), body)
    labels, _, areas = components(figures)
    return dilate(closed(figures & (areas >= _SPECK)[labels], gap, gap // 2), 2)
