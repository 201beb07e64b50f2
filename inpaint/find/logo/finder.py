"""``--find logo``."""

from collections.abc import Sequence

import numpy as np

from inpaint.core.choices import Finding
from inpaint.core.spellings import is_chosen
from inpaint.core.values import any_channel
from inpaint.find.footage import View
from inpaint.find.logo.logos import Logo, logos_of
from inpaint.find.logo.settings import SETTINGS
from inpaint.find.logo.still import logos_on_trust
from inpaint.find.logo.survey import survey
from inpaint.find.overlays import OverlayFinder
from inpaint.masks.source import Picture
from inpaint.media.clip.frame import Frame
from inpaint.repair.retouch import Retouches


class LogoFinder(OverlayFinder):
    kind = Finding.LOGO
    needs_clip_because = "a logo is known by staying in place while the picture changes"
    _logos: Sequence[Logo] = ()

    def search(self) -> None:
        settings, within = SETTINGS[self.sensitivity], self.within
        found = survey(self.footage, within, settings)
        logos = logos_of(self.footage, found, settings, is_vouched=within is not None)
        if found.is_still and within is not None:
            logos = logos_on_trust(self.footage, self.allowed, settings)
        self._logos = [logo for logo in logos if self.allowed[logo.whole.box.slices].any()]
        if found.is_still:
            advice = (
                "Whatever looks like one inside --within was taken. Check that with inpaint mask."
                if self._logos
                else f"If there is one, say where with {'--within or ' * (within is None)}--box."
            )
            self.warnings.append(
                f"The scene in {self.clip.path} hardly changes, so a logo cannot be told from it. {advice}"
            )
        if any(logo.veil for logo in self._logos):
            self.retouches = Retouches(before=(self._unblend,))
        self.report(
            len(self._logos),
            (
                self.appearance(logo.whole.box, span) | {"opacity": round(logo.opacity, 2)}
                for logo in self._logos
                for span in logo.spans
            ),
        )

    def missing(self, picture: Picture) -> np.ndarray:
        missing = np.zeros(picture.shape[:2], bool)
        for logo in self._logos:
            if self.is_repairing and (veil := logo.veil_in(picture.index)):
                missing[veil.box.slices] |= veil.hidden
            elif logo.is_in(picture.index):
                logo.whole.draw(missing)
        return missing

    def _unblend(self, frame: Frame, missing: np.ndarray, index: int) -> np.ndarray:
        changed, timeline = np.zeros(self.footage.shape, bool), self.clip.timeline
        view = View(frame, self.footage.shape, self.footage.scale)
        for logo in self._logos:
            if (veil := logo.veil_in(index)) and is_chosen(
                frame.time - timeline.time(0), timeline.rate, self.options.time
            ):
                box, colors = veil.box, view.color_in(veil.box)
                unread = any_channel(missing[box.slices])
                where = veil.clear & ~unread & self.allowed[box.slices]
                view.paste(box, veil.lifted(colors, unread).clip(0, 255), where, exact=self.options.lossless)
                changed[box.slices] |= where
        return changed
