"""``inpaint.fill_video``, and through it ``flow`` and ``patch`` across frames."""

import cv2
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from inpaint import InputError, fill, fill_video
from inpaint.core.boxes import Box
from inpaint.core.metrics import psnr, texture_ratio
from inpaint.methods.flow.bridge import bridge
from inpaint.methods.flow.motion import measure, pyramid
from inpaint.methods.flow.quads import from_quads, to_quads
from inpaint.methods.flow.relax import relax
from inpaint.methods.flow.settings import SETTINGS
from inpaint.methods.flow.spread import spread_inward
from inpaint.methods.stream.filler import Stream
from inpaint.methods.stream.regions import regions
from inpaint.methods.stream.scatter import solid_part
from tests.support.clips import HOLE, error, hole, pan, texture


def noisy(frames, sigma=2):
    return (
        np.clip(frames + np.random.default_rng(0).normal(0, sigma, frames.shape), 0, 255)
        .round()
        .astype(np.uint8)
    )


def change(frames):
    """The mean change from each frame to the next."""
    return np.abs(np.diff(frames.astype(float), axis=0)).reshape(len(frames) - 1, -1).mean(axis=1)


def drift(count, step):
    """A pan by a fraction of a pixel."""
    scene = texture(48, 70 + int(count * step))
    shifts = (np.float32([[1, 0, -step * index], [0, 1, 0]]) for index in range(count))
    return np.stack([cv2.warpAffine(scene, shift, (64, 48), flags=cv2.INTER_LANCZOS4) for shift in shifts])


@pytest.mark.parametrize("step", [1, 4, 9])
def test_motion_is_found_inside_a_hole_that_does_not_move_with_it(step):
    settings = SETTINGS["balanced"]
    first_fills = (spread_inward(to_quads(frame.astype(np.float32)), ~hole()) for frame in pan(2, step=step))
    levels = (pyramid(from_quads(frame, 3), hole(), np.inf) for frame in first_fills)
    assert np.abs(measure(*levels, settings)[HOLE] - (-step, 0)).mean() < 0.15


@pytest.mark.parametrize("quality", ["fast", "balanced", "best"])
def test_the_real_background_is_brought_in(quality):
    clean = pan(10)
    result = fill_video(clean * ~hole()[..., None], hole(), quality=quality)
    assert result.method == "flow"
    assert psnr(result.data[:, *HOLE], clean[:, *HOLE], 255) > 40


@pytest.mark.parametrize("shape", [(1, 1), (1, 9), (6, 7), (7, 18)])
def test_relaxation_reaches_the_solution_of_its_system(shape):
    random = np.random.default_rng(0)
    terms = random.uniform(1, 2, (*shape, 5)).astype(np.float32)
    terms[..., 1] -= 1.5
    flow = np.zeros((*shape, 2), np.float32)
    relax(flow, terms, 0.1, 0.05, 200)  # a flat start ties all neighbours by 0.1 / 0.05
    padded = np.pad(flow, ((1, 1), (1, 1), (0, 0)), "edge")
    pull = 2 * (padded[2:, 1:-1] + padded[:-2, 1:-1] + padded[1:-1, 2:] + padded[1:-1, :-2] - 4 * flow)
    pushed = terms[..., [0, 2]] * flow + terms[..., 1:2] * flow[..., ::-1]
    assert np.allclose(pushed - pull, terms[..., 3:], atol=0.01)


@given(
    st.integers(1, 12), st.integers(1, 12), st.sampled_from([1, 3, 4, 9]), st.floats(0, 1), st.integers(0, 99)
)
def test_a_smooth_fill_stays_within_what_is_known(height, width, channels, share, seed):
    random = np.random.default_rng(seed)
    values = random.uniform(50, 60, (height, width, channels)).astype(np.float32)
    known = random.random((height, width)) < share
    known.flat[seed % known.size] = True
    for smooth in (bridge, spread_inward):
        filled = from_quads(smooth(to_quads(np.where(known[..., None], values, 1e4)), known), channels)
        assert (filled[known] == values[known]).all()
        assert filled.min() > 49.99 and filled.max() < 60.01


def test_a_smooth_fill_carries_an_edge_across_the_hole():
    scene = np.full((48, 64, 3), 200, np.float32)
    scene[:, :27] = 20
    lines, membrane = (
        from_quads(smooth(to_quads(scene * ~hole()[..., None]), ~hole()), 3)
        for smooth in (bridge, spread_inward)
    )
    assert error(lines, scene) < 0.7 * error(membrane, scene)


def test_a_flurry_of_cuts_is_not_given_a_made_up_fill_each(monkeypatch):
    frames, made_up = np.stack([texture(seed=seed) for seed in range(3)] + [texture(seed=9)] * 10), []
    monkeypatch.setattr(Stream, "_invent", lambda _, picture, *rest: made_up.append(picture) or picture)
    fill_video(frames, hole())
    assert len(made_up) == 2  # for the first frame, and for the shot that lasts


def test_a_whip_pan_over_fine_grain_is_followed():
    scene = np.random.default_rng(0).integers(256, size=(96, 300, 3), dtype=np.uint8)
    clean, missing = (
        np.stack([scene[:, 24 * index : 24 * index + 128] for index in range(6)]),
        hole((96, 128)),
    )
    missing = np.roll(missing, (24, 36), axis=(0, 1))
    assert error(fill_video(clean, missing).data[:, missing], clean[:, missing]) < 5


def test_the_fill_stays_sharp_over_a_long_slow_pan():
    clean = drift(130, 0.3)
    filled = fill_video(clean, hole()).data
    assert error(filled[70:, *HOLE], clean[70:, *HOLE]) < 3
    assert texture_ratio(filled[-1], clean[-1], hole()) > 0.9


def test_an_object_is_removed_from_a_still_scene():
    clean, missing = np.stack([texture()] * 12), np.zeros((12, 48, 64), bool)
    for index in range(12):
        missing[index, 14:34, 4 * index : 4 * index + 14] = True
    assert (fill_video(clean * ~missing[..., None], missing).data == clean).all()


def test_a_fixed_mask_on_a_still_scene_neither_flickers_nor_shows_a_seam_nor_fades():
    frames = noisy(np.stack([texture()] * 200))
    filled = fill_video(frames, hole()).data
    assert change(filled[:, *HOLE]).max() < change(frames[:, 30:]).min()
    assert error(filled[0, *HOLE], filled[-1, *HOLE]) < 2


def test_grain_on_a_plain_wall_is_not_taken_for_cuts():
    frames = noisy(np.full((8, 48, 64, 3), 128), sigma=16)
    assert change(fill_video(frames, hole()).data[:, *HOLE]).max() < 0.5 * change(frames).min()


def test_heavy_noise_does_not_wear_a_made_up_fill_away():
    frames = noisy(np.stack([texture()] * 60), sigma=8)
    frames[:, 36:] = pan(60, step=1)[:, 36:]
    filled = fill_video(frames, hole(), quality="fast").data
    assert change(filled[:, *HOLE]).max() < change(frames[:, :12]).min()
    assert error(filled[0, *HOLE], filled[-1, *HOLE]) < 8


def test_a_made_up_fill_recovers_after_something_passes_behind_it():
    clean = np.broadcast_to(np.linspace(60, 180, 64).reshape(64, 1), (48, 48, 64, 3)).astype(np.uint8)
    frames = clean.copy()
    for index in range(4, 24):
        frames[index, 6:40, max(5 * index - 36, 0) : 5 * index - 20] = 250, 0, 0
    assert error(fill_video(frames, hole()).data[-1, *HOLE], clean[-1, *HOLE]) < 4


def test_the_fill_follows_a_fade():
    frames = (texture() * np.linspace(1, 0.6, 40).reshape(40, 1, 1, 1)).astype(np.uint8)
    filled = fill_video(frames, hole()).data
    assert filled[-1, *HOLE].mean() / filled[0, *HOLE].mean() == pytest.approx(0.6, abs=0.05)


def test_a_background_that_is_uncovered_late_does_not_pop_in():
    frames, missing = np.stack([texture()] * 110), np.stack([hole()] * 100 + [hole() & False] * 10)
    frames[:, 18:24, 23:31] = 250
    filled = fill_video(frames, missing).data
    steps = change(filled[:, *HOLE])
    assert steps.max() < 0.2 * steps.sum()
    assert (filled[95] == frames[95]).all()


@pytest.mark.parametrize("cut", [5, 24])
def test_nothing_crosses_a_cut(cut):
    first, second = np.stack([texture(seed=1)] * cut), np.stack([texture(seed=2)] * 5)
    missing = np.stack([hole() & False] * cut + [hole()] * 5)
    together = fill_video(np.concatenate([first, second]), missing).data
    assert (together[cut:] == fill_video(second, hole()).data).all()
    backwards = fill_video(np.concatenate([second, first]), missing[::-1]).data
    assert (backwards[:5] == together[cut:]).all()


@pytest.mark.parametrize("method", ["auto", "patch", "flow"])
@pytest.mark.parametrize("lost", [[3], [3, 4], [23, 24]])
def test_a_lost_frame_is_rebuilt_from_its_neighbours(method, lost):
    clean, missing = pan(30, step=2), np.zeros((30, 48, 64), bool)
    missing[lost] = True
    assert error(fill_video(clean * ~missing[..., None], missing, method=method).data[lost], clean[lost]) < 2


def test_a_lost_frame_at_an_end_or_a_cut_repeats_its_neighbour():
    frames = np.stack([texture(seed=1)] * 4 + [texture(seed=2)] * 3)
    missing = np.zeros((7, 48, 64), bool)
    missing[[0, 3, 6]] = True
    assert (fill_video(frames * ~missing[..., None], missing).data == frames).all()


def test_scattered_loss_gains_from_the_other_frames():
    clean = pan(7, step=5)
    missing = np.random.default_rng(0).random(clean.shape[:3]) < 0.85
    result = fill_video(clean, missing)
    alone = fill(clean[3], missing[3]).data
    assert result.method == "patch"
    assert psnr(result.data[3], clean[3], 255, missing[3]) > psnr(alone, clean[3], 255, missing[3]) + 2


def test_auto_tells_a_hole_from_the_scattered_loss_around_it():
    random = np.random.default_rng(0)
    speckle = random.random((48, 64)) < 0.4
    solid = solid_part(speckle | hole())
    assert solid[HOLE].all()
    assert solid.sum() < 1.3 * hole().sum()
    assert not solid_part(random.random((200, 200)) < 0.97).any()
    assert fill_video(pan(4), speckle | hole(), quality="fast").method == "flow+patch"


@pytest.mark.parametrize(
    "options", [{}, {"method": "patch"}, {"method": "texture"}, {"method": "iht", "max_iter": 5}]
)
def test_what_the_hole_holds_makes_no_difference(options):
    frames, results = pan(4), []
    for paint in (0, 255, np.random.default_rng(0).integers(256, size=(4, 10, 14, 3))):
        frames[:, *HOLE] = paint
        results.append(fill_video(frames, hole(), **options).data)
    assert (results[0] == results[1]).all() and (results[0] == results[2]).all()


def test_a_rank_is_in_the_papers_order():
    random = np.random.default_rng(0)
    frames = np.einsum(
        "abde,ha,wb,cd,te->thwc",
        random.normal(size=(4, 3, 2, 1)),
        *(random.normal(size=size) for size in [(16, 4), (14, 3), (3, 2), (8, 1)]),
    )
    missing = random.random(frames.shape) < 0.3
    result = fill_video(frames * ~missing, missing, method="ihtr", rank=(4, 3, 2, 1))
    assert result.rank == (4, 3, 2, 1)
    assert np.allclose(result.data, frames, atol=1e-4)


@given(
    shape=st.tuples(st.integers(1, 5), st.integers(1, 24), st.integers(1, 24)),
    channels=st.sampled_from([(), (1,), (2,), (3,), (4,), (6,)]),
    dtype=st.sampled_from([np.uint8, np.uint16, np.int32, np.float32, np.float64]),
    axes=st.sampled_from([slice(None), slice(3), slice(1, 3)]),
    share=st.sampled_from([0, 0.1, 0.6, 0.95]),
    method=st.sampled_from(["auto", "flow"]),
    seed=st.integers(0, 999),
)
def test_known_values_and_arguments_are_untouched(shape, channels, dtype, axes, share, method, seed):
    random = np.random.default_rng(seed)
    frames = (random.random(shape + channels) * 200).astype(dtype)
    missing = random.random(frames.shape[axes]) < share
    missing.flat[0] = False
    frames.flags.writeable = missing.flags.writeable = False
    filled = fill_video(frames, missing, method=method, quality="fast").data
    known = ~np.broadcast_to(missing, frames.shape[: max(3, missing.ndim)])
    assert (filled.dtype, filled.shape) == (frames.dtype, frames.shape)
    assert (filled[known] == frames[known]).all()
    assert np.isfinite(filled).all()


@given(st.lists(st.tuples(st.integers(0, 199), st.integers(0, 299)), max_size=8), st.integers(0, 30))
def test_regions_hold_all_the_damage_and_never_meet(points, margin):
    marked, covered = np.zeros((200, 300), bool), np.zeros((200, 300), int)
    for point in points:
        marked[point] = True
    for box in regions(marked, margin):
        covered[box.slices] += 1
    assert covered.max() <= 1
    for y, x in points:
        assert covered[Box(y, x, y + 1, x + 1).grown(margin, marked.shape).slices].all()


def test_two_logos_far_apart_are_both_removed():
    clean, missing = pan(30, 60, 260), np.zeros((60, 260), bool)
    missing[10:24, 20:36] = missing[34:48, 220:236] = True
    assert error(fill_video(clean, missing).data[:, missing], clean[:, missing]) < 2


@pytest.mark.parametrize(
    ("frames", "missing", "options", "message"),
    [
        (np.zeros((8, 8)), np.zeros((8, 8), bool), {}, r"\(8, 8\)"),
        (np.zeros((2, 8, 8)), np.zeros((3, 8, 8), bool), {}, r"\(3, 8, 8\).*\(2, 8, 8\)"),
        (np.zeros((2, 8, 8)), np.zeros((8, 8), complex), {}, "boolean"),
        (np.zeros((2, 8, 8)), np.ones((8, 8), bool), {}, "Every pixel"),
        (np.zeros((2, 8, 8)), np.eye(8, dtype=bool), {"method": "flow", "tau": 1.0}, "tau"),
        ([np.zeros((8, 8)), np.zeros((8, 9))], np.eye(8, dtype=bool), {}, "differ"),
    ],
)
def test_bad_arguments_are_named(frames, missing, options, message):
    with pytest.raises(InputError, match=message):
        fill_video(frames, missing, **options)
