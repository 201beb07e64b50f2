"""Fitting round spots to the slopes of the depth, −log(brightness), in which they are alike in any light."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import cv2
import numpy as np

from inpaint.core.boxes import Box
from inpaint.finders.photos import slopes
from inpaint.finders.spots.settings import SETTINGS


class Spot(NamedTuple):
    x: float
    y: float
    radius: float  # at which it has half its depth
    steepness: float  # 2 for a bell, and more for a disc
    depth: float

    def box(self, shape: tuple[int, ...]) -> Box:
        reach = self.radius * max(8 ** (1 / self.steepness), 1.8)
        return Box(0, 0, 1, 1).moved(round(self.y), round(self.x)).grown(int(reach) + 2, shape)

    def shade(self, box: Box) -> np.ndarray:
        """The (h, w) depths in ``box``."""
        rows, columns = np.ogrid[box.slices]
        distance = np.hypot(rows - self.y, columns - self.x) / self.radius
        return (self.depth * 0.5 ** (distance**self.steepness)).astype(np.float32)

    def slope(self, box: Box) -> np.ndarray:
        """As the smoothed copy of a picture shows it."""
        return slopes(cv2.GaussianBlur(self.shade(box), (0, 0), SETTINGS.smoothing))

    def add_to(self, slope: np.ndarray, times: float = 1) -> None:
        box = self.box(slope.shape)
        slope[box.slices] += times * self.slope(box)

    def scaled(self, factor: float) -> "Spot":
        x, y = ((each + 0.5) * factor - 0.5 for each in self[:2])
        return self._replace(x=x, y=y, radius=self.radius * factor)


class Evidence(NamedTuple):
    slope: np.ndarray  # (H, W, 2), of the depth
    weight: np.ndarray  # (H, W): one over its variance

    @classmethod
    def of(cls, planes: Iterable[np.ndarray], known: np.ndarray | float = 0) -> "Evidence":
        """From the pictures' depths. Each counts where it is plain, but for the ``known`` slopes of spots."""
        sums, total = np.zeros((2, 1, 1, 1), np.float32)
        for plane in planes:
            slope = slopes(plane)
            energy = cv2.transform(np.square(slope - known), np.ones((1, 2)))
            weight = 1 / (cv2.blur(energy, (SETTINGS.around,) * 2)[..., None] + SETTINGS.noise**2)
            sums, total = sums + weight * slope, total + weight
        return cls(sums / total, total[..., 0])


class Fit(NamedTuple):
    spot: Spot
    explained: float  # the share of the slopes around it
    roughness: float  # what it leaves of them


def candidates(evidence: Evidence) -> list[Spot]:
    """Where a matched filter peaks, the likeliest first."""
    found, (slope, weight) = [], evidence
    weighted = slope * weight[..., None]
    divergence = cv2.Sobel(weighted[..., 0], -1, 1, 0) + cv2.Sobel(weighted[..., 1], -1, 0, 1)
    for radius in SETTINGS.radii:
        step = max(int(radius / 3), 1)  # a wide filter needs no fine grid
        top, bottom = (
            cv2.GaussianBlur(
                cv2.resize(each, None, fx=1 / step, fy=1 / step, interpolation=cv2.INTER_AREA),
                (0, 0),
                width * radius / step,
            )
            for each, width in ((-divergence / 8, 0.75), (weight, 1))
        )
        score = top * radius**2 / np.sqrt(bottom)
        is_peak = (score == cv2.dilate(score, np.ones((7, 7)))) & (
            2 * top * radius**2 > SETTINGS.depths[0] * bottom / 2
        )
        found += [
            (score[y, x], Spot(x, y, radius / step, 3, 0).scaled(step))
            for y, x in np.argwhere(is_peak & (score > 1))
        ]
    spots: list[Spot] = []
    for _, spot in sorted(found, reverse=True)[: 4 * SETTINGS.most_candidates]:
        if all(np.hypot(spot.x - each.x, spot.y - each.y) > min(spot.radius, each.radius) for each in spots):
            spots.append(spot)
    return spots[: SETTINGS.most_candidates]


def fitted(start: Spot, evidence: Evidence) -> Fit:
    """The scene may slope evenly under it."""
    box = start._replace(steepness=2.5).box(evidence.weight.shape)
    root = np.sqrt(evidence.weight[box.slices])[..., None]
    shares = (root**2 / (root**2).sum()).ravel()

    def whitened(slope: np.ndarray) -> np.ndarray:
        return ((slope - shares @ slope.reshape(-1, 2)) * root).ravel()

    seen = whitened(evidence.slope[box.slices])

    def explain(shape: np.ndarray) -> tuple[float, np.ndarray]:
        unit = whitened(Spot._make([*shape, 1]).slope(box))
        depth = float(unit @ seen / (unit @ unit + 1e-9))
        return depth, seen - depth * unit

    x, y, radius = start[:3]
    shape, least, most = (
        np.array(start[:4]),
        (x - radius, y - radius, radius / 2, 2),
        (x + radius, y + radius, 2 * radius, 8),
    )
    for _ in range(SETTINGS.steps):  # of Gauss and Newton
        left = explain(shape)[1]
        changes = np.stack([(left - explain(shape + nudge)[1]) / 0.05 for nudge in 0.05 * np.eye(4)], axis=1)
        shape = np.clip(shape + np.linalg.lstsq(changes, left)[0].clip(-radius / 3, radius / 3), least, most)
    depth, left = explain(shape)
    explained = 1 - (left @ left) / (seen @ seen + 1e-9)
    return Fit(Spot._make([*shape, depth]), explained, np.sqrt((left @ left) / (root**2).sum() / 2))


def strength_of(spots: Sequence[Spot], plane: np.ndarray) -> tuple[float, float]:
    """How many times their depth the ``spots`` have in one picture's depths, and its standard error."""
    terms = [(0, 1e-9)]
    for spot in spots:
        box = spot.box(plane.shape)
        if not box.area:
            continue
        seen, expected = slopes(plane[box.slices]), spot.slope(box)
        energy = np.minimum(
            *(
                cv2.blur(np.square(each).sum(axis=2), (SETTINGS.around,) * 2)
                for each in (seen, seen - expected)
            )
        )
        weighted = expected / (energy + SETTINGS.noise**2 + 0.1 * np.square(expected).mean())[..., None]
        terms.append(((weighted * seen).sum(), (weighted * expected).sum()))
    product, information = np.sum(terms, axis=0)
    return product / information, 1 / np.sqrt(information)
