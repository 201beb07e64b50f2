"""One line in one picture: what it says, which pixels it has, and whether it is lettering at all."""

from dataclasses import dataclass, replace
from enum import IntEnum

import numpy as np

from inpaint.core.boxes import Box
from inpaint.core.morphology import dilate
from inpaint.core.values import cast_like
from inpaint.finders.ocr import Outline, outlines_in, read
from inpaint.finders.stencil import Stencil
from inpaint.finders.text.settings import TextSettings
from inpaint.finders.text.strokes import Strip, strokes_in, with_halo

_CONTEXT = 32  # pixels, as the detector sees them


class Proof(IntEnum):
    NONE = 0
    SOME = 1
    FULL = 2


@dataclass(frozen=True, eq=False)
class TextLine:
    strokes: Stencil
    stencil: Stencil  # with their halo
    axis: np.ndarray  # (3,): the mix of red, green and blue in which it is plainest
    proof: Proof = Proof.NONE
    text: str = ""
    is_stubborn: bool = False  # its strokes could not be told from the ground, so all of its outline goes

    def moved(self, down: int, across: int) -> "TextLine":
        return replace(
            self, strokes=self.strokes.moved(down, across), stencil=self.stencil.moved(down, across)
        )


def lines_within(
    picture: np.ndarray, allowed: np.ndarray, zoom: float, settings: TextSettings
) -> list[Outline]:
    """The outlines that meet the (H, W) ``allowed`` pixels."""
    # A line that the area cuts is found whole, so that it can be read.
    place = Box.around(allowed).grown(round(_CONTEXT / zoom), picture.shape)
    outlines: list[Outline] = []
    for found in outlines_in(picture[place.slices], zoom):
        outline = found.moved(place.top, place.left)
        for other in list(outlines):
            if joined := outline.joined(other, settings.word_gap):
                outlines.remove(other)
                outline = joined
        outlines.append(outline)
    return [each for each in outlines if allowed[each.box(picture.shape, -0.2).slices].any()]


def zoom_for(shape: tuple[int, ...], pixels: tuple[float, float], settings: TextSettings) -> float:
    area = shape[0] * shape[1]
    return min(float(np.sqrt(np.clip(area, *pixels) / area)), settings.most_zoom)


def examine(picture: np.ndarray, outline: Outline, settings: TextSettings, *, reads: bool = True) -> TextLine:
    """Reading costs most. Without it nothing is proved."""
    strip = Strip(picture, outline, settings)
    marks, odds, axis = strokes_in(strip, settings)
    strokes, marks = strip.stencil(marks), with_halo(strip, marks, settings)
    if not reads:
        return TextLine(strokes, strip.stencil(marks), axis)
    line = strip.colors[strip.inner.slices]
    (text, score), turns = read(line), 0
    if score < 0.9 and (other := read(np.rot90(line, 2)))[1] > max(score, 0.9) and len(other[0]) > len(text):
        (text, score), turns = other, 2
    proof, is_stubborn = _proof(outline, text, score, odds, settings), False
    if proof and _is_legible(strip, marks, text, turns, settings):
        marks = dilate(marks, max(1, strip.height // 16))
        if is_stubborn := _is_legible(strip, marks, text, turns, settings):
            marks = marks | strip.inside
    return TextLine(strokes, strip.stencil(marks), axis, proof, text, is_stubborn)


def _proof(outline: Outline, text: str, score: float, odds: float, settings: TextSettings) -> Proof:
    """The reader does not know every script, so the two networks that find lettering can outvote it."""
    letters = [each for each in text if each.isalnum()]
    is_read = score >= settings.sure_reading and bool(letters) and (odds > 0 or score > 0.95)
    is_word = len(letters) >= settings.fewest_letters and len(set(letters)) >= min(2, settings.fewest_letters)
    is_found = outline.score >= settings.sure_score and odds >= settings.sure_odds
    is_long = outline.length >= settings.shortest_unread * outline.height
    if (is_read and is_word) or (is_found and (is_long or (is_read and len(letters) > 1))):
        return Proof.FULL
    return Proof.SOME if is_found or (is_read and len(letters) > 1) else Proof.NONE


def _is_legible(strip: Strip, marks: np.ndarray, text: str, turns: int, settings: TextSettings) -> bool:
    """Whether some of the ``text`` can still be read after a trial fill of the ``marks``."""
    filled = cast_like(strip.without(marks), np.uint8)[strip.inner.slices]
    left, score = read(np.rot90(filled, turns))
    return score >= settings.legible and any(each.isalnum() and each in text for each in left)
