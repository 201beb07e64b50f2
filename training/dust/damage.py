"""The shapes of dust, hairs, scratches and cracks. Each function draws one kind on a stencil."""

import numpy as np

from training.chance import Chance
from training.dust.drawing import Stencil, heading, wander


def damage(chance: Chance, thin_only: bool) -> np.ndarray:
    """How much of each pixel a few kinds of damage hide, from 0 to 1."""
    stencil = Stencil()
    kinds = _THIN_KINDS if thin_only else _KINDS
    for draw in chance.choices(list(kinds), list(kinds.values()), k=chance.randint(1, 3)):
        draw(stencil, chance)
    coverage = stencil.coverage()
    if chance.happens(0.5):  # real marks are uneven along their length
        coverage *= np.minimum(chance.clouds(chance.randint(12, 60)) + chance.uniform(0.3, 0.7), 1)
    return coverage


def _opacity(chance: Chance) -> float:
    return 1 if chance.happens(0.55) else chance.uniform(0.3, 1)


def _speck(stencil: Stencil, chance: Chance, centre: np.ndarray, radius: float) -> None:
    """A crumb with a ragged outline, a droplet, or a grain with corners."""
    if chance.happens(0.3):
        stencil.line(wander(chance, centre, radius * 4, 0.4, 0.7), radius, _opacity(chance))
        return
    if chance.happens(0.15):
        stencil.disc(centre, radius, _opacity(chance))
        return
    corners = chance.randint(5, 14)
    angles = (np.arange(corners) + chance.arrays.random(corners)) * (2 * np.pi / corners)
    outline = (
        heading(angles) * radius * np.exp(chance.arrays.normal(0, chance.uniform(0.05, 0.35), (corners, 1)))
    )
    x, y = heading(chance.angle())
    stretch = chance.scale(1, 1.7)
    stencil.polygon(centre + (outline * [stretch, 1 / stretch]) @ [[x, y], [-y, x]], _opacity(chance))


def _fine_dust(stencil: Stencil, chance: Chance) -> None:
    cloud, spread = chance.point(), chance.scale(5, 60)
    for _ in range(round(chance.scale(3, 40))):
        centre = chance.point() if chance.happens(0.6) else cloud + chance.arrays.normal(0, spread, 2)
        _speck(stencil, chance, centre, chance.scale(0.35, 1))


def _specks(stencil: Stencil, chance: Chance) -> None:
    for _ in range(chance.randint(1, 7)):
        _speck(stencil, chance, chance.point(), chance.scale(0.8, 3.5))


def _flakes(stencil: Stencil, chance: Chance) -> None:
    for _ in range(chance.randint(1, 2)):
        _speck(stencil, chance, chance.point(), chance.scale(2.5, 8))


def _fibres(stencil: Stencil, chance: Chance) -> None:
    for _ in range(chance.randint(1, 4)):
        path = wander(chance, chance.point(), chance.scale(4, 24), chance.scale(0.05, 0.4), 0.2)
        stencil.line(path, chance.scale(0.3, 1.8), _opacity(chance))


def hairs(stencil: Stencil, chance: Chance) -> None:
    """One hair, or a tangle."""
    middle, width, opacity = chance.point(), chance.scale(0.6, 2.6), _opacity(chance)
    for _ in range(chance.choice([1, 1, 1, 2, 3])):
        path = wander(
            chance, middle, chance.scale(20, 140), chance.scale(0.025, 0.22), chance.scale(0.03, 0.4)
        )
        for piece in np.array_split(np.arange(len(path)), chance.choice([1, 4])):
            stencil.line(
                path[max(piece[0] - 1, 0) : piece[-1] + 1], width * chance.uniform(0.7, 1.2), opacity
            )
        middle = middle + chance.arrays.normal(0, 7, 2)


def _transport_scratches(stencil: Stencil, chance: Chance) -> None:
    """Thin dashes and lines, all along the way that the film moved."""
    along = heading(chance.choice([0, np.pi / 2]) + chance.gauss(0, 0.012))
    for _ in range(round(chance.scale(1, 14))):
        middle, half = chance.point(), along * chance.scale(1.5, 70)
        width, opacity = chance.scale(0.25, 1.2), chance.uniform(0.35, 1)
        stencil.line(np.array([middle - half, middle + half]), width * 0.6, opacity * 0.7)
        middle = middle + half * chance.uniform(-0.4, 0.4)
        stencil.line(np.array([middle - half / 2, middle + half / 2]), width, opacity)


def _dashes(stencil: Stencil, chance: Chance) -> None:
    """A few deep transport scratches, a pixel wide, which fade out at one end."""
    along = heading(chance.randrange(4) * np.pi / 2 + chance.gauss(0, 0.006))
    for _ in range(chance.randint(1, 5)):
        start, step = chance.point(), along * chance.scale(2, 22)
        width, opacity = chance.uniform(0.5, 1.3), chance.uniform(0.5, 1)
        for piece, share in enumerate((chance.uniform(0.6, 1), 1, chance.uniform(0.6, 1), 0.5), -2):
            stencil.line(start + np.outer([piece, piece + 1], step), width, opacity * share)


def _long_scratch(stencil: Stencil, chance: Chance) -> None:
    path = wander(chance, chance.point(), chance.scale(40, 220), chance.scale(0.001, 0.012), 0.02)
    stencil.line(path, chance.scale(0.5, 2.2), _opacity(chance))


def cracks(chance: Chance) -> np.ndarray:
    """The jagged, branching breaks in a print's emulsion, where the paper shows."""
    stencil, middle, widest = Stencil(), chance.point(), chance.scale(0.8, 5)
    for branch in range(chance.randint(1, 8)):
        length, curl = chance.scale(25, 200), chance.scale(0.006, 0.05)
        path = wander(chance, middle, length, curl, chance.uniform(0.15, 0.7))
        if branch and chance.happens(0.7):
            path += middle - path[0]
        width, opacity = chance.scale(0.5, widest) if branch else widest, chance.uniform(0.5, 1)
        for start in range(0, len(path) - 1, 7):
            stencil.line(path[start : start + 8], width * chance.scale(0.5, 1.4), opacity)
        middle = path[chance.randrange(len(path))] if chance.happens(0.7) else chance.point()
        if chance.happens(0.3):
            _speck(stencil, chance, middle, width * 1.3)
    if chance.happens(0.4):
        _fine_dust(stencil, chance)
    return stencil.coverage() * np.minimum(
        chance.clouds(chance.randint(25, 70)) + chance.uniform(0.2, 0.8), 1
    )


# How often each is drawn, against the others.
_THIN_KINDS = {_fine_dust: 4, _fibres: 1.5, _transport_scratches: 3, _dashes: 3, _long_scratch: 0.5}
_KINDS = {
    _fine_dust: 4,
    _specks: 4,
    _flakes: 2,
    _fibres: 2,
    hairs: 3,
    _transport_scratches: 2,
    _dashes: 3,
    _long_scratch: 1.5,
}
