"""Lettering that stays by the frame's edge. Before a still scene, only its words tell what it is."""

import re
from dataclasses import replace

import numpy as np

from inpaint.core.boxes import Box, whole_box
from inpaint.core.values import cast_like
from inpaint.finders import ocr
from inpaint.finders.footage import Footage, Search, View
from inpaint.finders.lettering import lettering_odds
from inpaint.finders.logo.logos import Logo
from inpaint.finders.logo.settings import LogoSettings
from inpaint.finders.logo.still import logos_on_trust
from inpaint.finders.text.lines import lines_within, zoom_for
from inpaint.finders.text.settings import TextSettings

# A time with seconds, or a date. A sign may well say 9:30.
_STAMP = re.compile(r"\d ?: ?[0-5]\d ?[:.] ?[0-5]\d|\d ?([-/.年]) ?[0-3]?\d ?(\1|月) ?\d\d")
_UNSURE = "This lettering stays in place. It may be a logo, or a sign in a still part of the scene."


def stamps_in(footage: Footage, allowed: np.ndarray, settings: LogoSettings) -> Search[list[Logo]]:
    """Time stamps with the emblems beside them, or else the most likely logo, which is not taken."""
    if not ocr.is_installed():
        return []
    first = min(footage.frames_in(settings.shortest_seconds), footage.count // 8)  # after any fade from black
    while (view := (yield)) and view.index < first:
        pass
    lines = _lines_by_edge(view, allowed, settings) if view else []
    stamps = [box for box, text in lines if _STAMP.search(text)]
    others = [
        box
        for box, text in lines
        if len(text) >= settings.fewest_letters and _is_aside(box, footage, settings)
    ]
    areas = np.zeros(footage.shape, bool)
    for box in stamps or sorted(others, key=lambda each: each.area)[-1:]:
        down, across = (round(each * box.shape[0]) for each in settings.beside_stamp)
        areas[Box(*np.add(box, (-down, -across, down, across)).tolist()).grown(0, areas.shape).slices] = True
    logos = (yield from logos_on_trust(footage, areas & allowed, settings)) if areas.any() else []
    return [replace(each, doubt=None if stamps else _UNSURE, is_taken=bool(stamps)) for each in logos]


def _is_aside(box: Box, footage: Footage, settings: LogoSettings) -> bool:
    return abs((box.left + box.right) / 2 / footage.shape[1] - 0.5) > settings.middle


def _lines_by_edge(view: View, allowed: np.ndarray, settings: LogoSettings) -> list[tuple[Box, str]]:
    """Our own network is the quicker to load, and most often says that there is nothing to read."""
    shape, text, lines = allowed.shape, TextSettings(), []
    depth = round(settings.edge_band * shape[0])
    for rows in (slice(0, depth), slice(shape[0] - depth, shape[0])):
        odds = lettering_odds(view.grey[rows], zoom := zoom_for(shape, text.frame_pixels, text))
        marks = np.zeros(shape, bool)
        marks[rows] = (odds > settings.lettering_odds) & allowed[rows]
        if np.count_nonzero(marks) * zoom**2 >= settings.fewest_pixels:
            picture = cast_like(view.color_in(whole_box(shape)), np.uint8)
            for box in (each.box(shape) for each in lines_within(picture, marks, zoom, text)):
                said, score = ocr.read(picture[box.slices])
                lines += [(box, said)] * (score >= text.sure_reading)
    return lines
