"""``--find dust`` as a source of masks."""

from collections.abc import Iterable, Iterator
from contextlib import closing
from functools import partial

import numpy as np

from inpaint.core.morphology import dilate
from inpaint.core.options import Options
from inpaint.core.progress import Callback, Progress, Stage
from inpaint.core.values import any_channel
from inpaint.find.dust.film import film_dust
from inpaint.find.dust.infrared import Distrust, shadows
from inpaint.find.dust.passes import InfraredPass, infrared_of
from inpaint.find.dust.settings import SETTINGS
from inpaint.find.dust.still import still_dust
from inpaint.find.dust.tones import Tones
from inpaint.masks.series import MaskSeries
from inpaint.masks.source import Finder, Picture, Subject
from inpaint.media.clip.frame import Frame
from inpaint.repair.grain import add_grain
from inpaint.repair.retouch import Retouches
from inpaint.vision.components import labelled


class DustFinder(Finder):
    reads_pixels = False  # `prepare` has seen them all

    def __init__(self, options: Options) -> None:
        super().__init__(options)
        self._settings = SETTINGS[self.sensitivity]
        self._series = MaskSeries()
        self._infrared_bands: dict[int, np.ndarray] = {}
        self._infrared_pages: set[int] = set()
        self._used_infrared = False

    def prepare(self, subject: Subject, callback: Callback) -> None:
        count = 0
        with closing(subject.pictures()) as pictures:
            find = self._in_stills if subject.clip is None else self._in_film
            for missing in find(pictures, subject, callback):
                self._series.append(missing := missing & self.area(missing.shape, subject.name))
                count += labelled(missing)[1] - 1
        if count:
            self.found.append({"kind": "dust", "count": count, "infrared": self._used_infrared})
            self.retouches = Retouches(after=(self._add_grain, self._restore_infrared))

    def missing(self, picture: Picture) -> np.ndarray:
        return self._series.of_frame(picture.index)

    def remembered(self) -> dict[str, np.ndarray]:
        return self._series.as_arrays() if self.found else {}

    def recall(self, arrays: dict[str, np.ndarray]) -> None:
        if arrays:
            self._series, self.retouches = MaskSeries.of_arrays(arrays), Retouches(after=(self._add_grain,))

    def _in_film(
        self, pictures: Iterable[Picture], subject: Subject, callback: Callback
    ) -> Iterator[np.ndarray]:
        shown = (Tones.of_frame(each.still.color).shown(each.still.color) for each in pictures)
        for done, missing in enumerate(film_dust(shown, self._settings), 1):
            callback(Stage.FINDING.at(done, subject.count))
            yield missing

    def _in_stills(
        self, pictures: Iterable[Picture], subject: Subject, callback: Callback
    ) -> Iterator[np.ndarray]:
        def report(index: int, share: float) -> None:
            callback(Progress("looking for dust", index + share, subject.count, kind=Stage.MASKING))

        pages = list(pictures)
        for index, picture in enumerate(pages):
            report(index, 0)
            if index in self._infrared_pages:
                yield np.zeros(picture.shape[:2], bool)
                continue
            infrared = infrared_of([each.still for each in pages], index)
            missing = None if infrared is None else self._by_infrared(picture, infrared)
            if missing is None:
                color, dpi = picture.still.as_light().color, max(picture.still.metadata.dpi or (0,))
                missing = still_dust(
                    Tones.of(color).shown(color), dpi, self._settings, partial(report, index)
                )
            yield missing

    def _by_infrared(self, picture: Picture, infrared: InfraredPass) -> np.ndarray | None:
        """The dust that the pass shows. None if it cannot be trusted, or is not infrared after all."""
        shaded = shadows(infrared, np.atleast_3d(picture.still.pixels)[..., 0], self._settings)
        is_infrared = shaded.any() if isinstance(shaded, np.ndarray) else shaded is Distrust.SHOWS_PICTURE
        if not is_infrared and not infrared.is_likely:
            return None
        if infrared.is_band:
            self._infrared_bands[picture.index] = infrared.plane
        if infrared.page is not None:
            self._infrared_pages.add(infrared.page)
        if isinstance(shaded, Distrust):
            self.warnings.append(
                f"The infrared of {picture.name} {shaded.value}, so the dust was sought without it."
            )
            return None
        self._used_infrared = True
        return shaded

    def _add_grain(self, frame: Frame, missing: np.ndarray, index: int) -> np.ndarray:
        filled = dilate(self._series.of_frame(index), self.options.dilate) & any_channel(missing)
        return add_grain(frame, filled, exact=self.options.lossless)

    def _restore_infrared(self, frame: Frame, missing: np.ndarray, index: int) -> np.ndarray:
        """The fill took it for a fourth colour."""
        if index in self._infrared_bands:
            frame.pixels()[..., -1] = self._infrared_bands[index]
        return np.zeros(missing.shape[:2], bool)
