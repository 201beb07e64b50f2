"""Finding, for places in a hole, the sources that explain their evidence best."""

from typing import NamedTuple

import numpy as np

from inpaint.methods.texture.align.evidence import Evidence
from inpaint.methods.texture.align.scene import Views
from inpaint.methods.texture.align.search import random_poses
from inpaint.methods.texture.align.settings import ALIGN
from inpaint.methods.texture.align.warps import Places, descend, distortions, linear_parts, straightened
from inpaint.methods.texture.align.weave import warped_weave
from inpaint.methods.texture.pyramid import GRAIN

_WEAVE_STRIDE = 8  # the weave is smooth, so one point of the evidence in this many tells it
_FLAT_WEAVE = 0.5  # a slope that is added to it, or its square root would magnify noise
_LEAST_SEEN = 0.5  # the share of a site's own pixels that a source must know
_UNFIT = 1e9  # the cost of a warp that may not be used


class Fits(NamedTuple):
    """K sources for each of S sites, cheapest first."""

    centres: np.ndarray  # (S, 2): across and down
    warps: np.ndarray  # (S, K, 3, 3)
    lights: np.ndarray  # (S, K, 4): what to take off each source's features
    shares: np.ndarray  # (S, K): of the mix; all zero if no source will do
    errors: np.ndarray  # (S,): the mix's mean distance from the evidence

    def part(self, sites: np.ndarray) -> "Fits":
        return Fits(*(field[sites] for field in self))


class Sites:
    """A few sites at (S, 2) ``centres``, which are fitted together but do not affect each other."""

    def __init__(self, views: Views, centres: np.ndarray, radius: int, random: np.random.Generator) -> None:
        self.views, self.centres, self.random = views, centres, random
        self.evidence = Evidence(views, centres, radius, random)
        self._each = np.arange(len(centres))[:, None]

    def fit(self, offered: np.ndarray) -> Fits:
        """The best of the (S, K, 3, 3) warps ``offered`` by other sites and of those that a search finds."""
        effort = self.views.scene.effort
        poses = random_poses((len(self.centres), effort.poses), self.random)
        found = self.views.search.matches(self.centres, self.evidence.points, poses)
        found = self._refitted(found, range(1))
        offered, found = self._screened(offered, effort.taken), self._screened(found, effort.found)
        plain = straightened(np.hstack([offered[:, : ALIGN.plain], found[:, : ALIGN.plain]]))
        finer = range(1, len(ALIGN.blurs))
        warps = np.hstack(
            [
                offered,
                self._refitted(np.hstack([offered, found]), finer),
                self._refitted(plain, finer, rigid=True),
            ]
        )
        costs, gaps = self._costs(warps, 1)
        kept, costs = _cheapest(warps, costs, effort.kept)
        gaps = gaps[:, self._each, kept]
        lights = gaps.mean(axis=3) * np.float32(ALIGN.forgiven)
        gaps -= lights[..., None]
        shares = _shares(gaps[:GRAIN], costs, effort.boldness)
        squares = np.square(np.einsum("sk,fskn->fsn", shares, gaps)).sum(axis=0)
        errors = np.sqrt(squares + ALIGN.noise**2).mean(axis=1)
        return Fits(self.centres, warps[self._each, kept], np.moveaxis(lights, 0, 2), shares, errors)

    def _screened(self, warps: np.ndarray, count: int) -> np.ndarray:
        """The ``count`` ``warps`` that do best on a part of the evidence."""
        return warps[self._each, _cheapest(warps, self._costs(warps, ALIGN.screening)[0], count)[0]]

    def _refitted(self, warps: np.ndarray, blurs: range, *, rigid: bool = False) -> np.ndarray:
        warps, evidence = warps.copy(), self.evidence
        for blur in blurs:
            light, wanted, solvers = self.views.lights[blur], evidence.lights[blur], evidence.solvers[blur]
            for _ in range(ALIGN.steps):
                descend(light, warps, evidence.points, wanted, solvers[int(rigid)], ALIGN.outlier)
        return warps

    def _costs(self, warps: np.ndarray, stride: int) -> tuple[np.ndarray, np.ndarray]:
        """The (S, K) costs of ``warps``, and their (4, S, K, N) differences from every ``stride``th point."""
        scene, evidence = self.views.scene, self.evidence
        gaps = Places(warps, evidence.points[..., ::stride], scene.hole.shape).read(self.views.features)
        gaps -= np.ascontiguousarray(evidence.features[:, :, None, ::stride])
        light = gaps[:GRAIN].mean(axis=3, keepdims=True) * np.float32(ALIGN.forgiven)
        relit = gaps[:GRAIN] - light
        squares = np.einsum("fskn,fskn->skn", relit, relit) + np.square(gaps[GRAIN]) + ALIGN.noise**2
        distances = np.sqrt(squares).mean(axis=2) + ALIGN.weave * self._weave_distances(warps, stride)
        own = Places(warps, evidence.own, scene.hole.shape)
        if scene.is_open:
            likely = evidence.own_likely[:, :, None]
            strays = np.linalg.norm(own.read(self.views.features)[:GRAIN] - light - likely[:GRAIN], axis=0)
            distances += ALIGN.foreign * np.maximum(strays - ALIGN.familiar * likely[GRAIN], 0).mean(axis=2)
        seen = own.read_nearest(scene.usable).mean(axis=2)
        bent = distortions(warps, scene.depth, ALIGN.zoom_share)
        fees = (
            ALIGN.distortion_fees[0] * bent
            + ALIGN.distortion_fees[1] * bent**2
            + ALIGN.unseen_fee * (1 - seen)
        )
        fees += (
            ALIGN.remoteness / scene.depth * np.linalg.norm(warps[..., :2, 2] - self.centres[:, None], axis=2)
        )
        fees += ALIGN.mirror_fee * (linear_parts(warps).diagonal(0, 2, 3).min(axis=2) < 0)
        sound = (seen > _LEAST_SEEN) & (bent < ALIGN.most_distortion)
        return np.where(sound, distances * (1 + fees), _UNFIT), gaps

    def _weave_distances(self, warps: np.ndarray, stride: int) -> np.ndarray:
        scene, evidence = self.views.scene, self.evidence
        points, wanted = (
            np.dstack([around[..., ::_WEAVE_STRIDE], own])[..., ::stride]
            for around, own in ((evidence.points, evidence.own), (evidence.weave, evidence.own_weave))
        )
        shown = warped_weave(Places(warps, points, scene.hole.shape).read(scene.weave), linear_parts(warps))
        gaps = np.sqrt(shown + _FLAT_WEAVE) - np.sqrt(wanted[:, :, None] + _FLAT_WEAVE)
        return np.sqrt(np.square(gaps).sum(axis=0)).mean(axis=2)


def _cheapest(warps: np.ndarray, costs: np.ndarray, count: int) -> tuple[np.ndarray, np.ndarray]:
    """The (S, count) indices and costs of each site's cheapest ``warps``. A cheaper one's twin is unfit."""
    each, order = np.arange(len(costs))[:, None], np.argsort(costs, kind="stable")
    x, y = warps[each, order, 0, 2], warps[each, order, 1, 2]
    twins = np.square(x[..., None] - x[:, None]) + np.square(y[..., None] - y[:, None]) < ALIGN.twins**2
    costs = np.where(
        (twins & np.tri(costs.shape[1], k=-1, dtype=bool)).any(axis=2), _UNFIT, costs[each, order]
    )
    kept = np.argsort(costs, kind="stable")[:, :count]
    return order[each, kept], costs[each, kept]


def _shares(gaps: np.ndarray, costs: np.ndarray, boldness: float) -> np.ndarray:
    """The mix of sources with (F, S, K, N) ``gaps`` that errs least: those that err alike share one part."""
    products = np.einsum("fsin,fsjn->sij", gaps, gaps).astype(np.float64)
    products /= products[:, :1, :1] + ALIGN.noise**2 * gaps.shape[3]
    ridges = ALIGN.ridge / boldness * (costs / costs[:, :1]) ** (ALIGN.selectivity * boldness)
    products += np.eye(costs.shape[1]) * ridges[:, None]
    shares = np.maximum(np.linalg.solve(products, np.ones_like(costs)[..., None])[..., 0], 0) * (
        costs < _UNFIT
    )
    return (shares / (shares.sum(axis=1, keepdims=True) + 1e-30)).astype(np.float32)
