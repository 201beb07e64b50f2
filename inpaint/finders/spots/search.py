"""Which of the round shades in one picture, or in several from one camera, are spots."""

from collections.abc import Callable, Sequence

import cv2
import numpy as np

from inpaint.finders.spots.fit import Evidence, Fit, Spot, candidates, fitted, strength_of
from inpaint.finders.spots.settings import SETTINGS


def spots_alone(plane: np.ndarray, tries: int | None) -> list[Spot]:
    """From one picture's depths."""
    slope, weight = Evidence.of([plane])
    # A spot's own slopes must not count against it.
    evidence = Evidence(slope, 1 / cv2.blur(1 / weight, (31, 31)).clip(SETTINGS.noise**2))
    starts = [
        each
        for each in candidates(evidence)
        if np.median(np.abs(slope[each.box(plane.shape).slices])) < SETTINGS.roughness
    ]
    fits = _fits(
        starts[:tries],
        evidence,
        lambda fit: fit.roughness < SETTINGS.roughness * (1 + (fit.explained > SETTINGS.plain_fit)),
    )
    sure = [each.spot for each in fits if _is_sure(each)]
    if len(sure) < SETTINGS.company:
        return sure
    radius = np.median([each.radius for each in sure])
    return [
        each.spot
        for each in fits
        if each.spot in sure or abs(each.spot.radius / radius - 1) < SETTINGS.same_size
    ]


def shared_spots(planes: Sequence[np.ndarray]) -> list[Spot]:
    """From the depths of pictures of one size."""

    def certainty(fit: Fit) -> float:
        strengths, errors = np.array([strength_of([fit.spot], each) for each in planes]).T
        is_usual = np.median(strengths) > SETTINGS.strengths[0]
        return is_usual * np.sort(strengths / errors)[:-2].sum() / np.sqrt(len(planes))

    evidence = Evidence.of(planes, cv2.GaussianBlur(Evidence.of(planes).slope, (0, 0), 1.5))
    fits = _fits(candidates(evidence), evidence, lambda fit: certainty(fit) > SETTINGS.shared)
    radii = [each.spot.radius for each in fits if _is_sure(each) and certainty(each) > 2 * SETTINGS.shared]
    if not radii:
        return []
    fits = [each for each in fits if each.spot.radius < SETTINGS.widest * np.median(radii)]
    # Once they are known, the pictures that show them best no longer count as rough there.
    spots, known = [each.spot for each in fits], np.zeros_like(evidence.slope)
    for spot in spots:
        spot.add_to(known)
    evidence = Evidence.of(planes, known)
    evidence.slope[:] -= known
    for index, spot in [*enumerate(spots)]:
        spot.add_to(evidence.slope)
        spots[index] = fitted(spot, evidence).spot
        spots[index].add_to(evidence.slope, -1)
    return [each for each in spots if each.depth > SETTINGS.depths[0]]


def _is_sure(fit: Fit) -> bool:
    return fit.explained > SETTINGS.sure_fit and (
        fit.spot.steepness > SETTINGS.sure_steepness or fit.explained > SETTINGS.plain_fit
    )


def _fits(starts: Sequence[Spot], evidence: Evidence, is_spot: Callable[[Fit], bool]) -> list[Fit]:
    """Each that is found is taken out of the slopes, so that it hides no neighbour and is not found twice."""
    fits: list[Fit] = []
    failures = 0
    for start in starts:
        spot, explained, _ = fit = fitted(start, evidence)
        is_likely = SETTINGS.depths[0] < spot.depth < SETTINGS.depths[1] and explained > SETTINGS.least_fit
        height, width = evidence.weight.shape
        inset = min(spot.x, spot.y, width - spot.x, height - spot.y)  # a dark border is like half a spot
        if is_likely and SETTINGS.radii[0] < spot.radius < 2 * inset and is_spot(fit):
            spot.add_to(evidence.slope, -1)
            fits, failures = [*fits, fit], 0
        elif (failures := failures + 1) > SETTINGS.patience:
            break
    return fits
