"""``--find subtitles``."""

from collections import deque

import numpy as np

from inpaint.core.boxes import enclosing
from inpaint.core.choices import Finding
from inpaint.core.options import Options
from inpaint.find.overlays import OverlayFinder
from inpaint.find.subtitles.captions import captions_among
from inpaint.find.subtitles.scan import scan
from inpaint.find.subtitles.settings import SETTINGS, SubtitleSettings
from inpaint.find.subtitles.watch import Line
from inpaint.masks.source import Picture


class SubtitleFinder(OverlayFinder):
    kind = Finding.SUBTITLES
    needs_clip_because = "a subtitle is told from a sign by how it comes and goes"

    def __init__(self, options: Options) -> None:
        super().__init__(options)
        self._coming: deque[Line] = deque()
        self._shown: list[Line] = []

    def search(self) -> None:
        settings, within = SETTINGS[self.sensitivity], self.within
        lines = scan(self.footage, self._bands(settings) if within is None else within, settings)
        captions = captions_among(lines, self.footage, settings, is_vouched=within is not None)
        self._coming.extend(
            sorted(
                (line for caption in captions for line in caption.lines), key=lambda line: line.frames.start
            )
        )
        boxes = (enclosing(line.letters.stencil.box for line in caption.lines) for caption in captions)
        self.report(len(captions), map(self.appearance, boxes, (caption.frames for caption in captions)))

    def _bands(self, settings: SubtitleSettings) -> np.ndarray:
        allowed = np.ones(self.footage.reduced_shape, bool)
        allowed[
            round(settings.top_band * len(allowed)) : round((1 - settings.bottom_band) * len(allowed))
        ] = False
        return allowed

    def missing(self, picture: Picture) -> np.ndarray:
        while self._coming and self._coming[0].frames.start <= picture.index:
            self._shown.append(self._coming.popleft())
        self._shown = [line for line in self._shown if picture.index in line.frames]
        missing = np.zeros(picture.shape[:2], bool)
        for line in self._shown:
            line.letters.stencil.draw(missing)
        return missing
