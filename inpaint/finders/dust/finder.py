"""``--find dust``."""

from collections.abc import Iterable
from functools import partial

import numpy as np

from inpaint.core.boxes import whole_box
from inpaint.core.choices import Finding
from inpaint.core.morphology import dilate
from inpaint.core.progress import Progress, Stage
from inpaint.finders.dust.film import FilmDust
from inpaint.finders.dust.infrared import Distrust, shadows
from inpaint.finders.dust.passes import InfraredPass, infrared_of
from inpaint.finders.dust.settings import SETTINGS, SPECKS, DustSettings
from inpaint.finders.dust.still import still_dust
from inpaint.finders.dust.tones import Tones
from inpaint.finders.footage import Search
from inpaint.finders.photos import is_photo
from inpaint.finders.scope import Scope
from inpaint.media.picture import Still
from inpaint.media.subject import Picture
from inpaint.plan.marks import Cover, Findings, Mark, MarkKind
from inpaint.plan.series import MaskSeries
from inpaint.vision.components import components, labelled


def find_dust(scope: Scope) -> Search[Findings]:
    settings = SETTINGS[scope.sensitivity]
    if scope.subject.clip is None:
        return _in_stills(scope, settings)
    film, allowed, series, count = FilmDust(settings), scope.allowed(), MaskSeries(), 0
    is_subsampled = False

    def keep(masks: Iterable[np.ndarray]) -> int:
        specks = 0
        for missing in masks:
            # Where colour is stored at half size, that of a mark reaches beyond it.
            series.append(dilate(missing, int(is_subsampled)) & allowed)
            specks += labelled(missing & allowed)[1] - 1
        return specks

    while view := (yield):
        color, is_subsampled = Still(view.frame.pixels()).color, view.frame.subsampled
        count += keep(film.add(Tones.of_frame(color).shown(color)))
    count += keep(film.finish())
    facts = {"count": count}
    return Findings((scope.mark(MarkKind.DUST, Cover.of_series(series), facts=facts),) if count else ())


def _in_stills(scope: Scope, settings: DustSettings) -> Findings:
    def report(index: int, share: float) -> None:
        scope.callback(Progress("looking for dust", index + share, len(pages), kind=Stage.MASKING))

    pages, findings = list(scope.subject.pictures()), Findings()
    infrared_pages: set[int | None] = set()
    for index, picture in enumerate(pages):
        report(index, 0)
        if index in infrared_pages:
            continue
        allowed, facts = scope.allowed(index), {}
        infrared = infrared_of([each.still for each in pages], index)
        shaded = infrared and _shadows_in(picture, infrared, settings)
        if infrared and shaded is not None:
            infrared_pages.add(infrared.page)
            facts = {"infrared": not isinstance(shaded, Distrust), "infrared_band": infrared.is_band}
        if isinstance(shaded, Distrust):
            warning = f"The infrared of {picture.name} {shaded.value}, so the dust was sought without it."
            findings += Findings(warnings=(warning,))
        if not isinstance(shaded, np.ndarray):
            color, dpi = picture.still.as_light().color, max(picture.still.metadata.dpi or (0,))
            shaded, doubted = still_dust(Tones.of(color).shown(color), dpi, settings, partial(report, index))
            findings += Findings(_doubts(scope, doubted & allowed, index))
        if count := labelled(missing := shaded & allowed)[1] - 1:
            cover = Cover.fixed(missing, whole_box(missing.shape), range(index, index + 1))
            findings += Findings((scope.mark(MarkKind.DUST, cover, facts={"count": count, **facts}),))
        elif len(pages) == 1 and Finding.SPOTS not in scope.options.find and _has_spots(picture.still):
            findings += Findings(
                warnings=(
                    f"{picture.name} has soft spots, as from a dirty sensor. Use --find spots for those.",
                )
            )
    return findings


def _has_spots(still: Still) -> bool:
    from inpaint.finders.spots.finder import lone_spots

    return is_photo(still) and bool(lone_spots(still, tries=SPECKS.spot_tries))


def _doubts(scope: Scope, doubted: np.ndarray, index: int) -> tuple[Mark, ...]:
    """The largest of them, each as a mark that can be switched on."""
    labels, boxes, areas = components(doubted)
    covers = (
        Cover.fixed(labels[boxes[label].slices] == label, boxes[label], range(index, index + 1))
        for label in 1 + np.argsort(-areas[1:], kind="stable")[: SPECKS.most_doubts]
    )
    reason = "It may be dust or a crack, or part of the scene."
    return tuple(scope.mark(MarkKind.DUST, each, reason, use=False) for each in covers)


def _shadows_in(
    picture: Picture, infrared: InfraredPass, settings: DustSettings
) -> np.ndarray | Distrust | None:
    """The dust that the pass shows, or why it cannot be trusted. None if it is not infrared after all."""
    shaded = shadows(infrared, np.atleast_3d(picture.still.pixels)[..., 0], settings)
    is_infrared = shaded.any() if isinstance(shaded, np.ndarray) else shaded is Distrust.SHOWS_PICTURE
    return shaded if is_infrared or infrared.is_likely else None
