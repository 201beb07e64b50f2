"""The light things that people wear in portraits. They are as white as a crack, but have smooth outlines."""

import numpy as np

from training.chance import Chance
from training.dust.drawing import Stencil, blur, heading, overlay, wander


def adorned(picture: np.ndarray, chance: Chance) -> np.ndarray:
    for _ in range(chance.randint(1, 3)):
        stencil, centre = Stencil(), chance.point()
        if chance.happens(0.5):  # dark hair or cloth behind it
            ground = Stencil()
            ground.disc(centre + chance.arrays.normal(0, 10, 2), chance.uniform(12, 50))
            picture = overlay(
                picture, chance.colour(chance.uniform(0, 0.3), 0.02), blur(ground.coverage(), 1) * 0.85
            )
        chance.choice(_KINDS)(stencil, centre, chance)
        shape = blur(stencil.coverage(), chance.uniform(0.2, 0.7))
        shadow = blur(np.roll(shape, (chance.randint(-2, 2), chance.randint(-2, 2)), (0, 1)), 1.2)
        picture = overlay(picture, picture * 0, shadow * chance.uniform(0, 0.7))
        shading = 1 - chance.clouds(chance.randint(4, 20)) * chance.uniform(0, 0.5) * chance.random()
        picture = overlay(picture, shading[..., None] * chance.colour(chance.uniform(0.7, 1.05), 0.02), shape)
    return picture


def _bow(stencil: Stencil, centre: np.ndarray, chance: Chance) -> None:
    """Or a flower, or the points of a collar."""
    size = chance.scale(5, 26)
    for _ in range(chance.randint(1, 5)):
        angles = chance.angle() + np.array([-1, 0, 1]) * chance.uniform(0.15, 0.6)
        tips = heading(angles) * size * chance.arrays.uniform(0.6, 1.2, (3, 1))
        stencil.polygon(centre + np.vstack([[0, 0], tips]))


def _collar(stencil: Stencil, centre: np.ndarray, chance: Chance) -> None:
    """Two curved strips of cloth that meet in a V, and may end in points."""
    down, opening, length = chance.angle(), chance.uniform(0.3, 1.2), chance.uniform(15, 60)
    width, curl = length * chance.uniform(0.12, 0.5), chance.uniform(-0.6, 0.2)
    for side in (-1, 1):
        headings = down + np.pi + side * (opening + curl * np.linspace(0, 1, 9))
        inner = centre + np.cumsum(heading(headings), axis=0) * length / 9
        swell = np.interp(
            np.arange(9), [0, chance.randint(1, 6), 8], [chance.random(), 1, chance.random() / 2]
        )
        outer = inner + heading(headings + side * np.pi / 2) * (width * swell)[:, None]
        stencil.polygon(np.vstack([inner, outer[::-1]]))


def _braid(stencil: Stencil, centre: np.ndarray, chance: Chance) -> None:
    along, step = heading(chance.angle()), chance.scale(3, 8)
    places = np.arange(chance.randint(4, 14))
    sideways = (places // chance.choice([1, 2]) % 2) * chance.uniform(4, 14)
    path = centre + np.outer(places * step * 0.8, along) + np.outer(sideways, along[::-1] * [-1, 1])
    stencil.line(path, chance.uniform(1.2, step * 0.6))


def _beads(stencil: Stencil, centre: np.ndarray, chance: Chance) -> None:
    """Or buttons, or teeth."""
    radius = chance.scale(1.2, 5)
    gap = round(radius * chance.scale(2, 7))
    for place in wander(chance, centre, gap * chance.randint(2, 9), 0.015, 0)[::gap]:
        stencil.disc(place, radius)


def _rod(stencil: Stencil, centre: np.ndarray, chance: Chance) -> None:
    """A cigarette, a cuff or a strap."""
    along, width = heading(chance.angle()), chance.scale(2.5, 12)
    corners = np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]]) * [chance.scale(1.5, 7) * width / 2, width / 2]
    stencil.polygon(centre + corners @ [along, along[::-1] * [-1, 1]])


def _piping(stencil: Stencil, centre: np.ndarray, chance: Chance) -> None:
    """The rim of a collar, of an ear or of spectacles."""
    arc = heading(chance.angle() + np.linspace(0, chance.uniform(0.8, 5), 24)) * chance.scale(5, 30)
    stencil.line(centre + arc * [1, chance.uniform(0.5, 1)], chance.scale(1.2, 4))


_KINDS = (_bow, _bow, _collar, _collar, _braid, _beads, _rod, _piping)
