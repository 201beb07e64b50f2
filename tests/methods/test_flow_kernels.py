"""The kernels of ``flow`` against plain NumPy and SciPy."""

import numpy as np
import pytest
from scipy.ndimage import map_coordinates

from inpaint.methods.flow import blend, bridge, layers, links, motion, spread
from inpaint.methods.flow.layers import AGE, DOUBT, HERE, LOST, SHIFT, X, Y

SHAPE = 7, 9
ROWS, COLUMNS = np.indices(SHAPE)


@pytest.fixture
def draw():
    rng = np.random.default_rng(0)
    return lambda *shape, low=0, high=1: rng.uniform(low, high, shape).astype(np.float32)


def linear(picture, x, y):
    planes = np.moveaxis(picture, 2, 0)
    return np.dstack([map_coordinates(plane, (y, x), order=1, mode="nearest") for plane in planes])


def cubic(picture, x, y):
    """Catmull-Rom interpolation, with the border repeated."""

    def taps(places, length):
        nodes = np.floor(places)[..., None] + np.arange(-1, 3)
        t = np.abs(places[..., None] - nodes)
        weights = np.where(t < 1, 1.5 * t**3 - 2.5 * t**2 + 1, -0.5 * t**3 + 2.5 * t**2 - 4 * t + 2)
        return np.clip(nodes, 0, length - 1).astype(int), weights

    (rows, down), (columns, across) = taps(y, SHAPE[0]), taps(x, SHAPE[1])
    return np.einsum("hwi,hwj,hwijc->hwc", down, across, picture[rows[..., None], columns[..., None, :]])


def along(flow):
    """Where ``flow`` points, and whether that is inside the picture."""
    x, y = COLUMNS + flow[..., 0], ROWS + flow[..., 1]
    return x, y, (x >= 0) & (x <= SHAPE[1] - 1) & (y >= 0) & (y <= SHAPE[0] - 1)


def test_brightness_terms(draw):
    here, there, flow = draw(*SHAPE, 4), draw(*SHAPE, 4), draw(*SHAPE, 2, low=-2, high=2)
    terms = np.empty((*SHAPE, 5), np.float32)
    motion._brightness_terms(here, there, flow, 2.0, terms)
    x, y, inside = along(flow)
    found = linear(there, x, y)
    dx, dy = ((here + found)[..., lane] / 2 for lane in (motion.ACROSS, motion.DOWN))
    dt = (found - here)[..., motion.GREY]
    weight = inside * (here * found)[..., motion.TRUST] / np.hypot(dt, 2)
    wanted = dx * flow[..., 0] + dy * flow[..., 1] - dt
    expected = weight[..., None] * np.dstack([dx * dx, dx * dy, dy * dy, dx * wanted, dy * wanted])
    assert np.allclose(terms, expected, atol=1e-5)


def test_compare(draw):
    here, there, flow = draw(*SHAPE, 4), draw(*SHAPE, 4), draw(*SHAPE, 2, low=-2, high=2)
    change = np.zeros_like(here)
    compared = links._compare(here, there, flow, change)
    x, y, inside = along(flow)
    found = linear(there, x, y)
    trust = inside * (here * found)[..., motion.TRUST]
    assert compared == pytest.approx(trust.sum(), rel=1e-5)
    assert np.allclose(change, trust[..., None] * (here - found) * [1, 1, 1, 0], atol=1e-5)


def test_follow(draw):
    old, flow = draw(*SHAPE, SHIFT + 4), draw(*SHAPE, 2, low=-2, high=2)
    source, trace, wanted = np.full(SHAPE, LOST, np.int32), np.zeros_like(old), draw(*SHAPE) < 0.7
    layers._follow(flow, wanted, np.full(SHAPE, 3, np.int32), old, 1, 0, source, trace)
    x, y, inside = along(flow + np.array([0, 1]))
    expected = linear(old, x, y)
    expected[..., [X, Y, AGE]] += np.dstack([x - COLUMNS, y - ROWS, np.ones(SHAPE)])
    assert (source[wanted & inside] == 3).all() and (source[~wanted] == LOST).all()
    assert np.allclose(trace[source == 3], expected[source == 3], atol=1e-5)


@pytest.mark.parametrize("depth", [4, 8])
def test_each_pixel_is_sampled_from_its_own_source(draw, depth):
    pictures, trace = draw(2, *SHAPE, depth), draw(*SHAPE, SHIFT + depth, low=-2, high=2)
    source = np.floor(draw(*SHAPE, low=-1, high=2)).astype(np.int32)
    places, ends = np.empty((source.size, 2), np.int32), np.zeros(3, np.intp)
    layers._sort_by_source(source, ends, places)
    picture, expected = np.zeros((2, *SHAPE, depth), np.float32)
    for number, own in enumerate(np.split(places, ends[:2])[:2]):
        layers._sample(pictures[number], own, trace, picture)
        sampled = cubic(pictures[number], *along(trace)[:2]) + trace[..., SHIFT:]
        expected[source == number] = sampled[source == number]
    assert np.allclose(picture, expected, atol=1e-4)


def test_the_rim_is_measured_and_the_hole_corrected(draw):
    known, picture, rim = draw(*SHAPE, 4, high=99), draw(*SHAPE, 4, high=99), draw(*SHAPE) < 0.5
    is_colour, errors, squares = np.float32([1, 1, 1, 0]), draw(*SHAPE, 4), draw(rim.sum())
    error, before = (known - picture)[..., :3], picture.copy()
    square = np.square(error).mean(axis=2, keepdims=True)
    layers._rim_errors(known, picture, rim, is_colour, 30.0, errors, squares)
    assert np.allclose(errors[rim], np.dstack([error / np.sqrt(1 + square / 900), square])[rim], rtol=1e-4)
    assert np.allclose(squares, square[rim, 0], rtol=1e-4)
    trace = np.zeros((*SHAPE, SHIFT + 4), np.float32)
    layers._correct(errors, is_colour, 0.5, ~rim, np.zeros(SHAPE, np.int32), picture, trace)
    assert np.allclose(picture, np.where(rim[..., None], known, before + errors * is_colour))
    assert np.allclose(trace[..., SHIFT:], errors * is_colour * ~rim[..., None])
    assert np.allclose(trace[..., DOUBT], np.maximum(errors[..., 3] - 0.5, 0) * ~rim)


def test_restart(draw):
    old = np.floor(draw(*SHAPE, low=HERE, high=2)).astype(np.int32)
    hole, before = draw(*SHAPE) < 0.7, draw(*SHAPE, SHIFT + 4) * (old != LOST)[..., None]
    source, trace = old.copy(), before.copy()
    layers._restart(source, trace, hole, np.array([False, True]), 5)
    restarts = ~hole | (old == HERE) | (old == 1)
    stays = ~restarts[..., None] | (hole[..., None] & np.isin(range(SHIFT + 4), [AGE, DOUBT]))
    assert (source == np.where(restarts, 5, old)).all()
    assert (trace == before * stays).all()


def test_weigh(draw):
    trace, (age, doubt), is_real = draw(*SHAPE, 8, high=9), draw(2, *SHAPE, high=9), draw(*SHAPE) < 0.5
    share, least = np.zeros((2, *SHAPE), np.float32)
    blend._weigh(trace, is_real, age, doubt, np.ones(SHAPE, bool), 2.0, 12.0, 6, 3.0, share, least)
    behind, presence = trace[..., DOUBT] + 2 * trace[..., AGE], np.clip((6 - age) / 3, 0, 1)
    own = trace[..., DOUBT] * np.where(is_real, 1, 12)
    assert np.allclose(share, presence * behind / (behind + doubt + 2 * age), atol=1e-5)
    assert np.allclose(least, own + presence * (np.minimum(own, doubt) - own), atol=1e-4)


def test_mix(draw):
    (before, after, first), (meeting, share, smooth) = draw(3, *SHAPE, 4), draw(3, *SHAPE, 1)
    drift, hole, picture = draw(*SHAPE, 2, low=-1) * (ROWS > 2)[..., None], COLUMNS > 1, first.copy()
    blend._mix(before, after, drift, meeting[..., 0], share[..., 0], smooth[..., 0], hole, picture)
    past, future = (
        cubic(before, *along(-meeting * drift)[:2]),
        cubic(after, *along((1 - meeting) * drift)[:2]),
    )
    mixed = smooth * first + (1 - smooth) * ((1 - share) * past + share * future)
    assert np.allclose(picture, np.where(hole[..., None], mixed, first), atol=1e-4)


def test_halve_and_double(draw):
    values, measured = draw(*SHAPE, 4), draw(*SHAPE) < 0.4
    means, any_measured = np.empty((4, 5, 4), np.float32), np.empty((4, 5), bool)
    spread._halve(values, measured, means, any_measured)
    padded = np.pad(
        np.dstack([values, np.ones(SHAPE)]) * measured[..., None], ((0, 1), (0, 1), (0, 0)), "edge"
    )
    sums = padded.reshape(4, 2, 5, 2, 5).sum(axis=(1, 3))
    assert np.allclose(means, sums[..., :4] / np.maximum(sums[..., 4:], 1))
    assert (any_measured == (sums[..., 4] > 0)).all()
    expected = np.where(measured[..., None], values, linear(means, COLUMNS / 2 - 0.25, ROWS / 2 - 0.25))
    spread._double(means, measured, values)
    assert np.allclose(values, expected, atol=1e-5)


def test_softening_ends_in_a_membrane(draw):
    values, measured = draw(*SHAPE, 4), draw(*SHAPE) < 0.4
    known = values[measured]
    spread.soften(values, measured, 200)
    padded = np.pad(values, ((1, 1), (1, 1), (0, 0)), "edge")
    around = (padded[2:, 1:-1] + padded[:-2, 1:-1] + padded[1:-1, 2:] + padded[1:-1, :-2]) / 4
    assert np.allclose(values[~measured], around[~measured], atol=1e-5)
    assert (values[measured] == known).all()


def test_lines_along_rows_interpolate_linearly(draw):
    quads, known = draw(*SHAPE, 4), draw(*SHAPE) < 0.4
    quads[..., -1], known[:, 4], sums = 1, True, np.zeros_like(quads)
    expected = [np.interp(COLUMNS[0], COLUMNS[0, k], row[k, 0]) for row, k in zip(quads, known, strict=True)]
    bridge._add_lines(quads, known, 0, 1, 1.0, sums)
    bridge._divide(sums, quads)
    assert np.allclose(quads[..., 0], expected, atol=1e-5)
