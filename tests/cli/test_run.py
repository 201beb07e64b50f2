"""One picture from the command line to its output and report."""

import os
import shutil
from pathlib import Path

import cv2
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from inpaint.core.choices import Method
from tests.support.pictures import (
    BOX,
    HOLE,
    difference,
    hole_mask,
    invoke,
    load,
    names,
    noise,
    painted,
    refusal,
    repair,
    repaired,
    save,
    scene,
    strict_json,
)


def test_the_main_job(command, photo):
    save("mask.png", hole_mask())
    run = command("run", photo, "--mask", "mask.png")
    assert run.returncode == 0 and not run.stdout and "photo.inpainted.png" in run.stderr
    assert "\x1b" not in run.stderr
    assert names() == ["mask.png", "photo.inpainted.json", "photo.inpainted.png", "photo.png"]
    result = load("photo.inpainted.png")
    assert np.array_equal(result[~hole_mask()], scene()[~hole_mask()])
    assert difference(result, scene())[HOLE].mean() < 5
    report = strict_json(Path("photo.inpainted.json").read_text())
    expected = {
        "schema_version": 1,
        "input": "photo.png",
        "output": "photo.inpainted.png",
        "shape": [48, 64, 3],
    }
    assert report | expected | {"metrics": None, "estimate": None, "warnings": []} == report
    assert report["missing_fraction"] == 48 / (48 * 64) and report["seconds"] > 0


@pytest.mark.parametrize("method", [method for method in Method if method is not Method.FLOW])
def test_what_the_hole_held_does_not_matter(method):
    options = ["--box", BOX, "--method", method]
    options += ["--max-iter", 5] * method.solves_whole_tensor + ["--rank", "4,4,3"] * (
        method in ("ihtr", "nway")
    )
    paints = (0, 255, noise((6, 8, 3)))
    first, *others = (repaired(save("a.png", painted(scene(32, 32), paint)), *options) for paint in paints)
    assert all(np.array_equal(first, other) for other in others)
    assert np.array_equal(first[~hole_mask((32, 32))], scene(32, 32)[~hole_mask((32, 32))])


@pytest.mark.parametrize(
    ("size", "hole"),
    [
        ((1, 50), np.s_[:, 20:25]),
        ((50, 1), np.s_[20:25]),
        ((5, 5), np.s_[2, 2]),
        ((40, 40), np.s_[:9, :9]),
        ((40, 40), np.pad(np.zeros((34, 34), bool), 3, constant_values=True)),
        ((40, 40), np.s_[18:24]),
    ],
)
def test_awkward_shapes_are_filled(size, hole):
    missing = np.zeros(size, bool)
    missing[hole] = True
    pixels = np.where(missing[..., None], 0, np.uint8([90, 140, 200]))
    result = repaired(save("a.png", pixels), "--mask", save("mask.png", missing))
    assert difference(result, np.uint8([90, 140, 200])).max() <= 1


def test_one_pixel_leaves_nothing_to_fill_from():
    assert "covers all" in refusal("run", save("a.png", scene(1, 1)), "--box", "0,0,1,1")


@given(
    size=st.tuples(st.integers(2, 24), st.integers(2, 24)),
    channels=st.sampled_from([(), (2,), (3,), (4,)]),
    dtype=st.sampled_from([np.uint8, np.uint16]),
    suffix=st.sampled_from([".png", ".tif"]),
    seed=st.integers(0, 99),
)
def test_known_pixels_are_kept(size, channels, dtype, suffix, seed):
    from inpaint.media.still import Still, read_still, write_still

    pixels, source = noise(size + channels, dtype, seed), Path("a" + suffix)
    missing = np.random.default_rng(seed).random(size) < 0.3
    missing[0, 0], missing[-1, -1] = True, False
    write_still(source, Still(pixels))
    report = repair(source, "--mask", save("mask.png", missing), "--quality", "fast")
    result = read_still(Path(report["output"])).pixels
    assert result.dtype == dtype and np.array_equal(result[~missing], pixels[~missing])


def test_metrics_are_of_the_values_written(photo):
    from skimage.metrics import peak_signal_noise_ratio, structural_similarity

    report = repair(photo, "--box", BOX, "--reference", save("truth.png", scene()), "-o", "out.jpg")
    written, scores = load("out.jpg"), report["metrics"]
    assert scores["psnr"] == pytest.approx(peak_signal_noise_ratio(scene(), written))
    assert scores["psnr_missing"] == pytest.approx(peak_signal_noise_ratio(scene()[HOLE], written[HOLE]))
    assert scores["ssim"] == pytest.approx(structural_similarity(scene(), written, channel_axis=2))


def test_a_perfect_result_has_null_for_infinity():
    flat = save("flat.png", np.full((32, 32), 77, np.uint8))
    scores = repair(flat, "--box", "4,4,5,5", "--reference", flat)["metrics"]
    assert scores["psnr"] is None and scores["relative_error"] == 0


def test_the_papers_experiment_recovers_the_approximation():
    options = ["--tucker-rank", "4,4,3", "--sample-ratio", 0.5, "--sample-unit", "entry", "--method", "ihtr"]
    report = repair(save("a.png", scene()), *options)
    assert report["metrics"]["relative_error"] < 1e-6 and report["missing_fraction"] == 0.5
    assert (report["rank"], report["stop_reason"]) == ([4, 4, 3], "converged")
    assert 0 < difference(load(report["output"]), scene()).mean() < 3


@pytest.mark.slow
def test_the_papers_experiment_at_full_size():
    from skimage.data import astronaut

    options = [
        "--tucker-rank",
        "30,30,3",
        "--sample-ratio",
        0.3,
        "--sample-unit",
        "entry",
        "--method",
        "ihtr",
    ]
    assert repair(save("a.png", astronaut()), *options)["metrics"]["relative_error"] < 1e-6


@pytest.mark.parametrize(("method", "ran"), [("auto", "tucker"), ("iht", "iht"), ("patch", "patch")])
def test_a_tucker_rank_suits_every_method(method, ran):
    options = ["--tucker-rank", "3,3,2", "--sample-ratio", 0.6, "--method", method]
    report = repair(save("a.png", scene(24, 24)), *options, *["--max-iter", 60] * (ran != "patch"))
    assert report["method"] == ran and report["metrics"]["psnr"] > 20


def test_the_settings_in_a_report_repeat_the_run():
    source = save("a.png", scene())
    first = repair(
        source, "--sample-ratio", 0.7, "--box", BOX, "--dilate", 1, "--seed", 5, "--quality", "fast"
    )
    options = []
    for name, value in first["settings"].items():
        for each in value if name == "box" else [value] if value else []:
            options += [
                "--" + name.replace("_", "-"),
                ",".join(map(str, each)) if isinstance(each, list) else each,
            ]
    assert np.array_equal(repaired(source, *options, "-o", "again.png"), load(first["output"]))
    assert not np.array_equal(
        repaired(source, *options, "--seed", 6, "-o", "again.png"), load(first["output"])
    )


def test_the_iteration_limit_is_told(photo):
    run = invoke("run", photo, "--box", BOX, "--method", "iht", "--max-iter", 2)
    assert run.code == 0 and "stopped at the limit" in run.stderr and "Warning" in run.stderr


def test_divergence_is_a_failure():
    run = invoke(
        "run",
        save("a.png", scene()),
        "--sample-ratio",
        0.6,
        "--method",
        "ihtr",
        "--rank",
        "4,4,3",
        "--tau",
        9,
    )
    assert run.code == 1 and "diverged" in run.stderr
    assert strict_json(Path("a.inpainted.json").read_text())["stop_reason"] == "diverged"


def test_an_estimate_leaves_the_result_alone():
    source = save("a.png", painted(scene(96, 128)))
    report = repair(source, "--box", BOX, "--estimate", "-o", "b.png")
    assert report["metrics"] is None and 25 < report["estimate"]["psnr_missing"] < 60
    assert np.array_equal(load("b.png"), repaired(source, "--box", BOX))


def test_the_comparison_gains_a_row_with_a_reference(photo):
    repair(photo, "--box", BOX, "--compare", "two.png")
    repair(photo, "--box", BOX, "--compare", "four.png", "--reference", save("truth.png", scene()))
    two, four = load("two.png"), load("four.png")
    assert two.shape[1] == four.shape[1] and four.shape[0] > 1.9 * two.shape[0]
    is_marked = (two[..., 1] < 40) & (two[..., 0] > 200)
    assert is_marked[:, : two.shape[1] // 2].any() and not is_marked[:, two.shape[1] // 2 :].any()


def test_quiet_prints_nothing_and_no_report_writes_none(photo):
    run = invoke("run", photo, "--box", BOX, "-q", "--no-report")
    assert (run.code, run.stdout, run.stderr) == (0, "", "")
    assert names() == ["photo.inpainted.png", "photo.png"]


@pytest.mark.parametrize(
    ("options", "made"),
    [
        (["-o", "new/deep/b.v2.TIF"], ["new/deep/b.v2.TIF", "new/deep/b.v2.json"]),
        (["-o", "out/"], ["out/photo.json", "out/photo.png"]),
        (["--report", "r.txt"], ["photo.inpainted.png", "r.txt"]),
    ],
)
def test_where_files_go(photo, options, made):
    assert invoke("run", photo, "--box", BOX, *options).code == 0
    assert names() == sorted([*made, "photo.png"])


@pytest.mark.parametrize(
    "name",
    ["写真 é [1] 50%.v2.PNG", "[bold]a[red] :smile: {0} *?.png", "-a.png", "file:a.png", "x" * 230 + ".png"],
)
def test_a_name_stays_text(photo, name):
    shutil.copy(photo, name)
    run = invoke("run", "--box", BOX, "--", name)
    output = f"{name[:-4]}.inpainted{name[-4:]}"
    assert run.code == 0 and output in run.stderr and Path(output).is_file()
    assert name in refusal("run", "--box", "99,99,1,1", "--overwrite", "--", name)


def test_a_name_cannot_drive_the_terminal_or_break_the_report(photo):
    name = os.fsdecode(b"a\x1b[2J\n\xff.png")
    shutil.copy(photo, name)
    run = invoke("run", name, "--box", BOX, "--report", "-")
    assert run.code == 0 and "\x1b" not in run.stderr and strict_json(run.stdout)["input"] == name


def test_real_cracks_are_gone(data):
    folder = data / "damaged"
    missing = load(folder / "masks/cracked.png") > 127
    result = repaired(folder / "cracked.png", "--mask", folder / "masks/cracked.png", "-o", "a.png")
    before = load(folder / "cracked.png")
    assert np.array_equal(result[~missing], before[~missing])
    ridges = [difference(each, cv2.medianBlur(each, 15))[missing].mean() for each in (result, before)]
    assert ridges[0] < ridges[1] / 2
