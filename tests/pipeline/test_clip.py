"""A clip's masks, range of time, metrics, comparison, solvers and mapper."""

import json
import math
import pickle
import tracemalloc
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from inpaint.core.choices import Method, Quality
from inpaint.core.errors import InputError
from inpaint.core.metrics import psnr
from inpaint.core.options import Options
from inpaint.core.progress import ignore
from inpaint.pipeline.job import Job
from inpaint.pipeline.run import run_job
from tests.support.clips import (
    BOX,
    HOLE,
    before_any_filling,
    error,
    hole,
    pan,
    read,
    repair,
    times,
    with_logo,
    write_animation,
    write_frames,
    write_video,
)


@pytest.fixture
def source(tmp_path):
    return write_video(tmp_path / "a.mkv", with_logo(pan(10)), "ffv1", "bgr0")


def changed_frames(source, output):
    return np.flatnonzero((read(source) != read(output)).any(axis=(1, 2, 3))).tolist()


def test_only_the_frames_in_the_range_change(source, tmp_path):
    outcome = repair(source, output := tmp_path / "b.mkv", time="0.08-0.2")
    assert changed_frames(source, output) == [2, 3, 4]
    assert outcome.missing_fraction == pytest.approx(hole().mean() * 3 / 10)
    with pytest.raises(InputError, match=r"holds no frame.*0\.40 seconds"):
        repair(source, tmp_path / "c.mkv", time="5-", callback=before_any_filling)


def test_a_whole_frame_can_be_masked_for_a_moment(tmp_path):
    clean = pan(7)
    source = write_video(tmp_path / "a.mkv", clean * (np.arange(7) != 3).reshape(7, 1, 1, 1), "ffv1", "bgr0")
    repair(source, output := tmp_path / "b.mkv", box=((0, 0, 64, 48),), time="0.12-0.16")
    assert error(read(output)[3], clean[3]) < 3


@pytest.mark.parametrize("kind", ["folder", "mp4", "gif", "npy", "tif"])
def test_every_kind_of_mask_series_gives_the_same_holes(source, tmp_path, kind):
    missing = np.zeros((10, 48, 64), bool)
    for index in (1, 2, 3, 4, 5, 6, 7, 8, 9):
        missing[index, 8:24, 4 * index : 4 * index + 16] = True
    white, path = missing.astype(np.uint8) * 255, tmp_path / f"masks.{kind}"
    if kind == "folder":
        write_frames(path, white)
    elif kind == "mp4":
        write_video(path, np.stack([white] * 3, axis=3))
    elif kind == "npy":
        np.save(path, missing)
    else:
        write_animation(path, white)
    outcome = repair(source, output := tmp_path / "b.mkv", mask=path)
    assert outcome.missing_fraction == pytest.approx(missing.mean())
    assert (read(output)[~missing] == read(source)[~missing]).all()


def test_a_painted_colour_is_a_mask(source, tmp_path):
    repair(source, output := tmp_path / "b.mkv", mask_color=(255, 0, 255))
    assert error(read(output)[:, *HOLE], pan(10)[:, *HOLE]) < 3


def test_ten_frames_with_nine_masks_is_an_early_error(source, tmp_path):
    masks = write_frames(tmp_path / "masks", [hole()] * 9)
    with pytest.raises(InputError, match=r"10 frames but .* 9 masks"):
        repair(source, tmp_path / "b.mkv", mask=masks, callback=before_any_filling)


def test_a_mask_of_the_wrong_size_is_an_early_error(source, tmp_path):
    Image.fromarray(hole()[::2, ::2]).save(mask := tmp_path / "mask.png")
    with pytest.raises(InputError, match=r"32×24.*64×48.*--resize-mask"):
        repair(source, tmp_path / "b.mkv", mask=mask, callback=before_any_filling)


def test_an_empty_mask_warns_and_a_full_one_is_refused(source, tmp_path):
    Image.new("L", (64, 48)).save(mask := tmp_path / "mask.png")
    output = tmp_path / "b.mkv"
    assert "empty" in repair(source, output, mask=mask).warnings[0]
    assert output.read_bytes() == source.read_bytes()
    with pytest.raises(InputError, match="covers all"):
        repair(source, tmp_path / "c.mkv", mask=mask, invert_mask=True, callback=before_any_filling)


def test_metrics_are_of_the_values_written_and_given_per_frame(source, tmp_path):
    reference = write_frames(tmp_path / "clean", clean := pan(10))
    metrics = repair(source, output := tmp_path / "b.mp4", reference=reference, time="0.04-").metrics
    written = read(output)
    assert metrics["psnr"] == pytest.approx(psnr(written, clean, 255))
    assert metrics["psnr_missing"] == pytest.approx(psnr(written[1:, *HOLE], clean[1:, *HOLE], 255))
    assert [frame["psnr"] for frame in metrics["frames"]] == pytest.approx(
        [psnr(after, before, 255) for after, before in zip(written, clean, strict=True)]
    )
    assert metrics["frames"][0]["psnr_missing"] is None
    with pytest.raises(InputError, match=r"9 frames.*10 frames"):
        repair(source, tmp_path / "c.mp4", reference=write_frames(tmp_path / "short", clean[:9]))


@pytest.mark.parametrize("unit", ["pixel", "entry"])
def test_random_sampling_is_recovered_and_measured_against_the_input(tmp_path, unit):
    source = write_frames(tmp_path / "frames", pan(6))
    outcome = repair(source, tmp_path / "out", sample_ratio=0.3, sample_unit=unit, quality=Quality.FAST)
    assert (outcome.method, outcome.missing_fraction) == ("patch", pytest.approx(0.7, abs=0.001))
    assert outcome.metrics["psnr_missing"] > 32


@pytest.mark.parametrize("noise", [2, 8])
def test_the_estimate_is_near_the_true_score(tmp_path, noise):
    grain = np.random.default_rng(0).normal(0, noise, (10, 48, 64, 3))
    reference = write_frames(tmp_path / "clean", np.clip(pan(10) + grain, 0, 255).astype(np.uint8))
    outcome = repair(reference, tmp_path / "b.mkv", reference=reference, estimate=True, lossless=True)
    assert outcome.estimate["psnr_missing"] == pytest.approx(outcome.metrics["psnr_missing"], abs=1.5)


def test_the_comparison_is_a_sheet_or_a_clip(source, tmp_path):
    repair(source, tmp_path / "b.mkv", compare=tmp_path / "sheet.png")
    repair(source, tmp_path / "c.mkv", compare=tmp_path / "sides.mp4")
    sheet, sides = Image.open(tmp_path / "sheet.png"), read(tmp_path / "sides.mp4")
    assert times(tmp_path / "sides.mp4") == times(source)
    assert sides.shape[2] > 2 * 64
    assert sheet.height > 6 * sides.shape[1]
    with pytest.raises(InputError, match=r"x\.txt"):
        repair(source, tmp_path / "d.mkv", compare=tmp_path / "x.txt", callback=before_any_filling)


@pytest.mark.parametrize("method", [Method.IHTR, Method.TUCKER])
def test_the_papers_problem_is_solved_on_the_fourth_order_tensor(tmp_path, method):
    source, rank = write_frames(tmp_path / "frames", pan(8, 24, 32)), (4, 4, 2, 3)
    options = {"sample_ratio": 0.5, "sample_unit": "entry", "rank": rank}
    outcome = repair(source, tmp_path / "out", method=method, tucker_rank=rank, **options)
    assert (outcome.rank, outcome.stop_reason) == (list(rank), "converged")
    assert outcome.metrics["relative_error"] < 1e-6
    assert 50 < outcome.metrics["psnr"] < math.inf


def test_a_clip_too_large_for_a_whole_tensor_solver_is_refused_with_its_size(source, tmp_path, monkeypatch):
    monkeypatch.setattr("inpaint.methods.tensor.memory_limit", lambda: 1e6)
    with pytest.raises(InputError, match=r"48×64×3×10 tensor.*GB"):
        repair(source, tmp_path / "b.mkv", method=Method.IHT, callback=before_any_filling)


def test_pixels_do_not_depend_on_the_mapper(tmp_path):
    source = write_video(tmp_path / "a.mp4", with_logo(pan(60, step=1)))
    sent = []

    def elsewhere(function, chunks):
        sent.extend(pickle.dumps(chunk) for chunk in chunks)  # reads ahead to the very end, unlike `map`
        return pool.map(function, map(pickle.loads, sent))

    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        run_job(Job((source,), tmp_path / "there.mp4", Options(box=BOX)), ignore, elsewhere)
    repair(source, tmp_path / "here.mp4")
    assert len(sent) == 3
    assert (tmp_path / "here.mp4").read_bytes() == (tmp_path / "there.mp4").read_bytes()


def test_progress_counts_frames_up_to_their_number(tmp_path):
    source, steps = write_video(tmp_path / "a.mp4", pan(60, step=1)), []
    repair(source, tmp_path / "b.mp4", callback=steps.append)
    steps = [step for step in steps if step.kind.name == "FILLING_FRAMES"]
    done = [step.done for step in steps]
    assert {step.total for step in steps} == {60}
    assert (done[0], done[-1]) == (0, 60)
    assert done == sorted(done)


def test_the_sample_clip_loses_its_logo_through_the_command(tmp_path, command):
    sample = Path(__file__).parents[2] / "sample_images" / "coffee-pan.mp4"
    done = command("run", sample, "--box", "280,16,88,36", "--quality", "fast", "-o", tmp_path / "out.mp4")
    assert done.returncode == 0, done.stderr

    def blue(path):
        pixels = read(path).astype(int)
        return np.count_nonzero(pixels[..., 2] - pixels[..., 0] > 60)

    assert (blue(sample) > 50_000, blue(tmp_path / "out.mp4")) == (True, 0)
    assert json.loads((tmp_path / "out.json").read_text())["details"]["frames_repaired"] == 50


def peak_memory(folder, count):
    source = write_video(folder / f"{count}.mkv", [pan(1)[0]] * count, "ffv1", "bgr0")
    tracemalloc.start()
    repair(source, folder / f"{count}.gif", box=(BOX,), quality=Quality.FAST)
    _, most = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    return most


@pytest.mark.slow
def test_length_costs_no_memory(tmp_path):
    # A new process has neither the threads nor the garbage of the tests before.
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        peaks = (pool.submit(peak_memory, tmp_path, count).result() for count in (2, 100, 240, 241))
        next(peaks)  # which imports and compiles
        limit = 1.15 * next(peaks)
        # A leak shows in both long runs. One of Python's own tables, as it doubles, shows in only one.
        assert any(peak < limit for peak in peaks)
