"""Clean scenes, with much in them that looks like dust and is not: lettering, wires, rings, lights."""

import cv2
import numpy as np

from training.chance import SIDE, Chance
from training.dust.drawing import Stencil, blur, heading, overlay, wander
from training.sources import Sources

_LUMA = np.array([0.299, 0.587, 0.114], np.float32)


def scene(sources: Sources, chance: Chance) -> np.ndarray:
    """A sharp (SIDE, SIDE, 3) picture of floats from 0 to 1."""
    kind = chance.random()
    if kind < 0.07:
        return _page(sources, chance)
    picture = (
        _plain(chance) if kind < 0.16 else _crop(chance.choice(sources.photos), chance, cv2.BORDER_REFLECT)
    )
    if chance.happens(0.1):  # out of focus, behind whatever comes next
        picture = blur(picture, chance.uniform(1, 3))
    for _ in range(chance.choice([0, 0, 0, 0, 1, 1, 3])):
        picture = behind(picture, chance.choice(sources.cutouts), chance)
    if chance.happens(0.12):
        ink = _crop(chance.choice(sources.sheets), chance, cv2.BORDER_CONSTANT)
        picture = overlay(picture, _paint(chance), ink * chance.uniform(0.35, 1))
    for probability, add in _LOOKALIKES:
        if chance.happens(probability):
            picture = add(picture, chance)
    return _graded(picture, chance)


def behind(picture: np.ndarray, cutout: np.ndarray, chance: Chance) -> np.ndarray:
    """``picture`` behind a piece of the RGBA ``cutout``."""
    piece = _crop(cutout, chance, cv2.BORDER_CONSTANT)
    return overlay(picture, np.ascontiguousarray(piece[..., :3]), piece[..., 3].copy())


def sky(sources: Sources, chance: Chance) -> np.ndarray:
    """A plain ground with at most one thing before it, which must not be taken for dust for being alone."""
    ground = _plain(chance)
    if chance.happens(0.5):
        ground = ground * 0.2 + chance.colour(chance.uniform(0.35, 0.78), 0.05)
    if chance.happens(0.4):
        return np.clip(overlay(ground, _paint(chance), _line_of_text(sources, chance)), 0, 1)
    add = chance.choices([None, _spires, _wires, _lights, _rings], [6, 3, 1, 1.5, 1])[0]
    return np.clip(add(ground, chance) if add else ground, 0, 1)


def _line_of_text(sources: Sources, chance: Chance) -> np.ndarray:
    """The ink of a piece of one line, mostly upright."""
    sheet = chance.choice(sources.sheets)
    lines = np.cumsum(~sheet.any(axis=1))
    rows = np.flatnonzero(lines == lines[chance.choice(np.flatnonzero(sheet.any(axis=1)))])[: SIDE - 8]
    left, top = chance.randrange(len(sheet) // 2), chance.randrange(SIDE - len(rows))
    ink = np.zeros((SIDE, SIDE), np.float32)
    ink[top : top + len(rows)] = sheet[rows, left : left + SIDE] / 255
    return np.rot90(ink, chance.choice([0, 0, 0, 1, 2, 3])).copy()


def _crop(source: np.ndarray, chance: Chance, border: int) -> np.ndarray:
    """A piece of ``source``. Half are only turned by right angles, which keeps all of their sharpness."""
    height, width = source.shape[:2]
    centre = np.array([chance.randint(side // 8, side - side // 8) for side in (width, height)])
    if chance.happens(0.5):
        across = np.rint(heading(chance.randrange(4) * np.pi / 2))
    else:
        across = heading(chance.angle() if chance.happens(0.6) else chance.gauss(0, 0.05)) * chance.scale(
            0.8, 1.3
        )
    linear = np.array([across, across[::-1] * [-1, 1]]) * [chance.choice([-1, 1]), 1]
    warp = np.column_stack([linear, centre - linear.sum(axis=1) * (SIDE // 2)])
    flags = cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP
    return cv2.warpAffine(source, warp, (SIDE, SIDE), flags=flags, borderMode=border) * np.float32(1 / 255)


def _plain(chance: Chance) -> np.ndarray:
    """A sky or a wall."""
    colour = chance.colour(chance.choice([0.05, 0.9, chance.random()]), 0.06)
    corners = colour + chance.arrays.normal(0, 0.04, (3, 3, 1)).astype(np.float32)
    return cv2.resize(corners, (SIDE, SIDE), interpolation=cv2.INTER_CUBIC)


def _page(sources: Sources, chance: Chance) -> np.ndarray:
    paper = np.tile(chance.colour(chance.uniform(0.75, 1.1), 0.02), (SIDE, SIDE, 1))
    ink = _crop(chance.choice(sources.sheets), chance, cv2.BORDER_CONSTANT)
    page = overlay(paper, chance.colour(chance.uniform(-0.1, 0.3), 0.03), ink)
    if chance.happens(0.15):
        page = _grid(page, chance)
    return 1 - page if chance.happens(0.2) else page


def _paint(chance: Chance) -> np.ndarray:
    return chance.colour(chance.choice([0.05, 0.95, chance.random()]), chance.choice([0.02, 0.02, 0.25]))


def _wires(picture: np.ndarray, chance: Chance) -> np.ndarray:
    """Cables, spokes and masts: straight, and in company."""
    stencil, hub, angle = Stencil(), chance.point(), chance.angle()
    width, spread = chance.scale(0.6, 3), chance.choice([0.02, 0.3, 2])
    for _ in range(chance.randint(2, 9)):
        middle = hub + chance.arrays.normal(0, 4 if spread > 1 else 20, 2)
        stencil.line(middle + np.outer([-150, 150], heading(chance.gauss(angle, spread))), width)
    colour = _paint(chance) if chance.happens(0.5) else chance.colour(0.15, 0.04)
    return overlay(picture, colour, blur(stencil.coverage(), 0.5) * chance.uniform(0.4, 1))


def _rings(picture: np.ndarray, chance: Chance) -> np.ndarray:
    """Dials, lenses and rims, with the light that glints along them."""
    centre, radius, squash = chance.point(), chance.scale(5, 70), chance.choice([1, chance.uniform(0.4, 1)])
    circle = heading(np.linspace(0, 2 * np.pi, 60)) * [1, squash]
    for _ in range(chance.randint(1, 3)):
        body, rim = Stencil(), Stencil()
        body.polygon(centre + circle * radius)
        rim.line(centre + circle * radius * chance.uniform(0.85, 1), chance.scale(0.7, 3))
        picture = overlay(picture, chance.colour(chance.random() ** 2, 0.03), body.coverage())
        glint = np.clip(chance.clouds(chance.randint(3, 8)) * 2.5 - 0.7, 0, 1)
        picture = overlay(picture, chance.colour(chance.choice([1, 1, 0]), 0.03), rim.coverage() * glint)
        radius *= chance.uniform(0.5, 0.9)
    return picture


def _grid(picture: np.ndarray, chance: Chance) -> np.ndarray:
    """Windows, rivets, railings or the rules of a table, in perspective."""
    cell = np.zeros((chance.randint(4, 24), chance.randint(4, 24)), np.float32)
    cell[: chance.choice([1, 2, len(cell) // 2]), : chance.choice([1, 2, 3, 6, 99])] = 1
    if chance.happens(0.35):
        cell[0], cell[:, 0] = 1, 1
    rows, columns = chance.randint(2, 16), chance.randint(4, 16)
    lit = np.clip(chance.arrays.normal(0.9, chance.choice([0.05, 0.4]), (rows, columns)), 0, 1)
    wall = np.kron(lit.astype(np.float32), cell)
    warp = np.eye(3) + chance.arrays.normal(0, chance.choice([0.01, 0.3]), (3, 3)) * [[1], [1], [0.004]]
    warp[:2, 2] = chance.point() - warp[:2, :2] @ wall.shape[::-1] / 2
    if chance.happens(0.6):
        whole = cv2.warpPerspective(np.ones_like(wall), warp, (SIDE, SIDE))
        picture = overlay(picture, chance.colour(chance.random(), 0.05), whole * 0.85)
    return overlay(picture, _paint(chance), cv2.warpPerspective(wall, warp, (SIDE, SIDE)))


def _lights(picture: np.ndarray, chance: Chance) -> np.ndarray:
    """Lamps and stars, which glow and have a colour, in the dark."""
    stencil = Stencil()
    for _ in range(round(chance.scale(2, 50))):
        stencil.disc(chance.point(), chance.scale(0.4, 1.8), chance.uniform(0.2, 1))
    points = stencil.coverage()
    glow = blur(points, 0.7) * chance.uniform(1, 2.5) + blur(points, 2) * chance.uniform(0.3, 2)
    colour = chance.choice([(1, 0.75, 0.4), (1, 0.9, 0.6), (1, 0.4, 0.25), (0.7, 0.85, 1), (1, 1, 0.95)])
    return picture * chance.uniform(0.1, 0.6) + glow[..., None] * np.array(colour, np.float32)


def _eye(picture: np.ndarray, chance: Chance) -> np.ndarray:
    """An eye, whose catchlight is a sharp white speck."""
    centre, radius = chance.point(), chance.scale(2.2, 9)
    skin, white, iris, light = Stencil(), Stencil(), Stencil(), Stencil()
    outline = centre + heading(np.linspace(0, 2 * np.pi, 21)) * [2.2 * radius, 0.9 * radius]
    skin.disc(centre, 5 * radius)
    white.polygon(outline)
    iris.disc(centre, radius)
    iris.line(outline[10:], radius * 0.35)
    iris.line(outline[12:-1] - [0, 1.8 * radius], radius * 0.5, 0.6)
    light.disc(centre + chance.arrays.uniform(-0.4, 0.4, 2) * radius, radius * chance.uniform(0.15, 0.33))
    tone = np.array([0.9, 0.7, 0.6], np.float32) * chance.uniform(0.4, 1)
    picture = overlay(picture, tone, blur(skin.coverage(), 2))
    picture = overlay(picture, chance.colour(chance.uniform(0.5, 0.9), 0.02), blur(white.coverage(), 0.7))
    picture = overlay(picture, chance.colour(chance.uniform(0, 0.25), 0.03), blur(iris.coverage(), 0.5))
    return overlay(picture, chance.colour(1, 0.02), light.coverage())


def _panels(picture: np.ndarray, chance: Chance) -> np.ndarray:
    """The side of a roof or a machine, with a bright or dark edge."""
    start, along = (
        chance.point(),
        heading(chance.choice([0, np.pi / 2, chance.angle()]) + chance.gauss(0, 0.03)),
    )
    for _ in range(chance.randint(1, 3)):
        length, depth = along * chance.scale(8, 150), along[::-1] * [-1, 1] * chance.scale(3, 50)
        corners = start + np.array([-length, length, length + depth, depth - length])
        body, edge = Stencil(), Stencil()
        body.polygon(corners)
        edge.line(corners[: chance.randint(2, 4)], chance.scale(0.6, 2.5))
        picture = overlay(picture, chance.colour(chance.random(), 0.04), body.coverage() * 0.85)
        picture = overlay(picture, _paint(chance), edge.coverage() * (0.5 + chance.clouds(5) / 2))
        start = start + depth
    return picture


def _twigs(picture: np.ndarray, chance: Chance) -> np.ndarray:
    """Branches and strands, which grow out of something."""
    stencil, root = Stencil(), chance.point()
    stencil.disc(root, chance.scale(4, 20))
    for _ in range(chance.randint(6, 16)):
        path = wander(chance, root, chance.scale(20, 90), 0.02, 0.1)
        stencil.line(path - path[0] + root, chance.scale(0.5, 2))
    return overlay(picture, chance.colour(chance.random() ** 2, 0.07), stencil.coverage())


def _frame_edge(picture: np.ndarray, chance: Chance) -> np.ndarray:
    """The unexposed film around a frame, or a print's margin."""
    edge = np.zeros((SIDE, SIDE), np.float32)
    edge[: round(chance.scale(1, 30))] = 1
    edge = blur(np.rot90(edge, chance.randrange(4)).copy(), chance.scale(0.2, 2.5))
    return overlay(picture, chance.colour(chance.choice([0, 0, 1, chance.random()]), 0.01), edge)


def _glints(picture: np.ndarray, chance: Chance) -> np.ndarray:
    """Highlights on metal or water, which follow the scene's own ridges."""
    luma = blur(cv2.cvtColor(picture, cv2.COLOR_RGB2GRAY), 0.7)
    ridges = luma - blur(luma, 2.5)
    shine = np.clip((ridges / max(ridges.max(), 0.05) - chance.uniform(0.3, 0.7)) * 4, 0, 1)
    return overlay(picture, chance.colour(1, 0.02), blur(shine, 0.6))


def _lattice(picture: np.ndarray, chance: Chance) -> np.ndarray:
    """Beams, joints or glazing bars: evenly spaced, in one direction or two."""
    stencil, angle = Stencil(), chance.choice([chance.angle(), chance.gauss(0, 0.03)])
    for turn in chance.choice([[0.0], [np.pi / 2], [0.0, np.pi / 2], [0.0, chance.uniform(0.6, 1.5)]]):
        along, gap, middle = heading(angle + turn), chance.scale(6, 45), chance.point()
        width = chance.scale(0.6, min(gap / 2, 9))
        for place in np.arange(-SIDE, SIDE, gap):
            stencil.line(middle + along[::-1] * [-place, place] + np.outer([-150, 150], along), width)
    wall = overlay(picture, _paint(chance), np.full((SIDE, SIDE), chance.random(), np.float32))
    wall = overlay(wall, _paint(chance), stencil.coverage() * chance.uniform(0.5, 1))
    side = Stencil()
    side.disc(chance.point(), chance.uniform(40, 140))
    return overlay(picture, wall, side.coverage())


def _spires(picture: np.ndarray, chance: Chance) -> np.ndarray:
    """A skyline, with the poles, chimneys and statues that stand on it."""
    stencil, foot = Stencil(), chance.point()
    along = heading(chance.randrange(4) * np.pi / 2 + chance.gauss(0, 0.15))
    up = along[::-1] * [-1, 1]
    stencil.polygon(foot + np.array([-along, along, along - up, -along - up]) * 150)
    for _ in range(chance.randint(1, 5)):
        base, height = foot + along * chance.uniform(-40, 40), chance.scale(5, 50)
        for _ in range(chance.randint(1, 3)):
            tip = base + up * height + chance.arrays.normal(0, 1, 2)
            stencil.line(np.array([base, tip]), chance.scale(0.8, 5))
            height *= chance.uniform(0.4, 0.9)
    stone = overlay(picture, _paint(chance), np.full((SIDE, SIDE), chance.uniform(0.3, 0.9), np.float32))
    return overlay(_plain(chance), stone, stencil.coverage())


def highlights(picture: np.ndarray, chance: Chance) -> np.ndarray:
    """Reflections on the scene's edges. They are as white as dust, but the lens has spread them."""
    luma = blur(cv2.cvtColor(picture, cv2.COLOR_RGB2GRAY), 1.5)
    down, across = np.gradient(luma)
    steepness, stencil = np.hypot(down, across), Stencil()
    for _ in range(chance.randint(1, 4)):
        row, column = np.unravel_index((steepness * chance.clouds(8)).argmax(), luma.shape)
        along = heading(np.arctan2(across[row, column], -down[row, column])) * chance.scale(0.5, 9)
        stencil.line(np.array([column, row]) + np.array([-along, along]), chance.scale(1.5, 6))
    shine = stencil.coverage()
    shine = np.minimum(blur(shine, 0.6) + blur(shine, 2.5) * chance.uniform(0.2, 0.8), 1)
    return overlay(picture, chance.colour(0.97, 0.03), shine)


def _graded(picture: np.ndarray, chance: Chance) -> np.ndarray:
    """The scene in other light, or as a grey, toned, faded or negative picture."""
    picture = cv2.pow(np.clip(picture, 1e-4, 1), chance.scale(0.65, 1.6))
    grey = np.tile(_LUMA, (3, 1))
    saturation = 0 if chance.happens(0.3) else chance.uniform(0.3, 1.2)
    mix = (grey + saturation * (np.eye(3) - grey)) * chance.scale(0.7, 1.25)
    if chance.happens(0.6 if saturation else 0.2):
        mix *= chance.colour(0.95, 0.07)[:, None]
    if saturation == 0 and chance.happens(0.4):
        mix *= np.array([[1], [0.92], [0.75]]) ** chance.uniform(0.5, 3)
    lift = chance.choice([0, 0, chance.uniform(0, 0.25)])
    grade = np.column_stack([mix * (1 - lift), np.full(3, lift)])
    if chance.happens(0.06):
        base = np.array([[0.9], [0.6], [0.45]]) if saturation else 0.85
        grade = (np.array([0, 0, 0, 1]) - 0.8 * grade) * base
    return np.clip(cv2.transform(picture, grade), 0, 1)


_LOOKALIKES = (
    (0.1, _panels),
    (0.08, _grid),
    (0.06, _lattice),
    (0.025, _spires),
    (0.09, _rings),
    (0.05, _wires),
    (0.02, _twigs),
    (0.08, _glints),
    (0.04, _eye),
    (0.04, _lights),
    (0.07, _frame_edge),
)
