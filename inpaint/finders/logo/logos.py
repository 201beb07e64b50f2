"""From a clip to its logos."""

from dataclasses import dataclass, replace

import numpy as np

from inpaint.core.boxes import Box, overlap, whole_box
from inpaint.core.morphology import dilate
from inpaint.finders.footage import Footage, Search
from inpaint.finders.lettering import is_lettering, lettering_odds, with_contrast
from inpaint.finders.logo.edges import length
from inpaint.finders.logo.settings import LogoSettings
from inpaint.finders.logo.shape import (
    body_of,
    changing_figures,
    missed_panel,
    tallies_of,
    without_clean_rim,
)
from inpaint.finders.logo.survey import Candidate, Survey
from inpaint.finders.logo.watch import Sighting, watch_candidates
from inpaint.finders.stencil import Stencil
from inpaint.repair.unblend import Matte, measure_matte, thinned
from inpaint.vision.components import is_on_border

_FIXTURE = "This may be a logo, or a fixed part of the camera's view."
_REFLECTION = "This faint shape stays in place. It may be a watermark, or a reflection in a window."
_INWARD = "This was taken for a logo, but it is far from the edges, and the scene changes little around it."
_FULL_CONTRAST = 200  # levels


@dataclass(frozen=True, eq=False)
class Logo:
    whole: Stencil
    spans: list[range]  # the frames in which it is there
    fades: list[range]  # those in which it is filled whole, since its opacity is not the usual one
    matte: Matte | None = None  # if it is translucent
    doubt: str | None = None
    is_taken: bool = True
    candidate: Candidate | None = None  # whose edges it was found by

    def is_in(self, index: int) -> bool:
        return any(index in span for span in self.spans)

    def share_under(self, logos: list["Logo"]) -> float:
        """How much of it those of the ``logos`` cover that are taken."""
        own = self.whole.within(self.whole.box)
        found = sum(each.whole.within(self.whole.box) for each in logos if each.is_taken)
        return np.count_nonzero(found * own) / own.sum()


def logos_of(
    footage: Footage, found: Survey, settings: LogoSettings, *, is_vouched: bool
) -> Search[list[Logo]]:
    """The candidates that prove to be logos. ``is_vouched`` if the user said where to look."""
    # What is central and brief is a subtitle, and so is what is brief and in its rows.
    lasting = 0 if is_vouched else min(footage.frames_in(settings.caption_seconds), 0.9 * footage.count)
    central = [each.box for each in found.candidates if _is_central(each.box, footage, settings)]
    candidates = [
        each
        for each in found.candidates
        if len(each.frames) >= lasting / 2 or not _shares_rows(each.box, central)
    ]
    seen = yield from watch_candidates(footage, candidates, settings)
    sightings = [
        each for each in seen if each.longest >= lasting or not _shares_rows(each.candidate.box, central)
    ]
    fixtures = [] if is_vouched else [each for each in sightings if _is_fixture(each, footage, settings)]
    logos: list[Logo] = []
    for sighting in sorted(sightings, key=fixtures.__contains__):
        if not any(_is_part(sighting, logo, footage) for logo in logos):
            for logo in _shaped(sighting, footage, settings, is_vouched):
                logos.append(replace(logo, doubt=_FIXTURE, is_taken=False) if sighting in fixtures else logo)
    return logos


def _is_central(box: Box, footage: Footage, settings: LogoSettings) -> bool:
    """Whether it is where subtitles are put, and logos seldom are."""
    return abs((box.left + box.right) / 2 / footage.reduced_shape[1] - 0.5) < settings.middle


def _shares_rows(box: Box, others: list[Box]) -> bool:
    return any(other.top <= (box.top + box.bottom) / 2 < other.bottom for other in others)


def _is_fixture(sighting: Sighting, footage: Footage, settings: LogoSettings) -> bool:
    """Whether it may be a lens hood or a film's gate: logos keep clear of the border."""
    candidate = sighting.candidate
    return is_on_border(candidate.box, footage.reduced_shape) and candidate.views < settings.many_views


def _is_part(sighting: Sighting, logo: Logo, footage: Footage) -> bool:
    """Whether ``logo`` already covers it, whenever it is there."""
    if not all(
        logo.is_in(span[len(span) // 10]) and logo.is_in(span[-1 - len(span) // 10])
        for span in sighting.spans
    ):
        return False
    box = footage.enlarged(sighting.candidate.box)
    if not overlap(box, logo.whole.box).area:
        return False
    covered = dilate(logo.whole.within(whole_box(footage.shape)), 2 * footage.reduction)
    return bool(covered[box.slices][_seeds(sighting, footage)].mean() > 0.9)


def _seeds(sighting: Sighting, footage: Footage) -> np.ndarray:
    return (length(sighting.candidate.edges) > 0).repeat(footage.reduction, 0).repeat(footage.reduction, 1)


def _shaped(sighting: Sighting, footage: Footage, settings: LogoSettings, is_vouched: bool) -> list[Logo]:
    place, tallies = sighting.place, tallies_of(thinned(sighting.samples))
    seeds = np.zeros(place.shape, bool)
    seeds[footage.enlarged(sighting.candidate.box).within(place).slices] = _seeds(sighting, footage)
    gap = max(4, round(settings.gap * np.sqrt(np.prod(footage.shape))))
    body = body_of(tallies, seeds, gap, settings)
    if not body.any():
        return []
    figures = changing_figures(thinned(sighting.samples), body, gap, settings)
    if (
        _is_central(sighting.candidate.box, footage, settings)
        and figures.sum() > settings.most_figures * (body | figures).sum()
    ):
        return []
    if panel := missed_panel(tallies[0].mean, body | figures, settings):
        body[panel.slices] = True
    whole = dilate(body, settings.margin * footage.reduction) | figures
    matte = (
        measure_matte(sighting.samples, whole, figures, place, footage.scale)
        if sighting.candidate.views >= settings.matte_views
        else None
    )
    if matte is None:
        whole = without_clean_rim(tallies, body | figures, whole, settings)
    logo = Logo(Stencil.of(whole, place), sighting.spans, sighting.fades, matte, candidate=sighting.candidate)
    if is_vouched or not _is_inward(logo.whole.box, footage, settings):
        return [logo]
    is_faint = matte is not None and matte.opacity < settings.faint
    if is_faint and not _is_lettered(tallies[0].mean, Box.around(body), settings):
        return [replace(logo, doubt=_REFLECTION, is_taken=False)]
    return [replace(logo, doubt=_INWARD) if sighting.candidate.views < settings.many_views else logo]


def _is_inward(box: Box, footage: Footage, settings: LogoSettings) -> bool:
    """Whether it is away from the edges, where logos are mostly put."""
    height, width = footage.shape
    gaps = box.top / height, box.left / width, 1 - box.bottom / height, 1 - box.right / width
    return min(gaps) > settings.edge_band


def _is_lettered(mean: np.ndarray, box: Box, settings: LogoSettings) -> bool:
    grey = with_contrast(mean, mean[box.slices], _FULL_CONTRAST).astype(np.uint8)
    answer = is_lettering(grey, min(box.shape))
    return (
        bool(lettering_odds(grey)[box.slices].max() > settings.lettering_odds) if answer is None else answer
    )
