"""Several files in one run."""

import shutil
from pathlib import Path

import numpy as np
import pytest

from inpaint.batch import pace, pool
from inpaint.batch.pool import share_cores
from inpaint.core.options import Options
from inpaint.core.progress import Stage, ignore
from inpaint.pipeline.job import Job
from tests.support.pictures import (
    BOX,
    hole_mask,
    invoke,
    load,
    names,
    opened,
    painted,
    refusal,
    repaired,
    save,
    scene,
    snapshot,
    strict_json,
)


@pytest.fixture
def folder():
    for seed, name in enumerate(["a.jpg", "a.png", "b.JPG"]):
        save(f"in/{name}", painted(scene(seed=seed)), quality=60, optimize=True)
    for name in (".DS_Store", "._a.jpg", "notes.txt", "Thumbs.db"):
        Path("in", name).write_bytes(b"\0\0\0\1Bud1")
    return Path("in")


def test_a_folder_keeps_names_and_formats(folder):
    run = invoke("run", folder, "--box", BOX, "-o", "out")
    assert run.code == 0 and "3 done" in run.stderr
    assert names("out") == ["a.jpg", "a.jpg.json", "a.png", "a.png.json", "b.JPG", "b.JPG.json"]
    for name in ("a.jpg", "a.png", "b.JPG"):
        assert opened(f"out/{name}").format == opened(folder / name).format
        assert Path("out", name).stat().st_size == pytest.approx((folder / name).stat().st_size, rel=0.2)


def test_a_result_is_the_same_alone_in_a_batch_and_on_processes(command, folder):
    options = ["--sample-ratio", 0.8, "--box", BOX, "--seed", 3, "--no-report"]
    assert invoke("run", folder, *options, "-o", "one").code == 0
    assert command("run", folder, *options, "-o", "two", "--jobs", 2).returncode == 0
    for name in ("a.jpg", "a.png", "b.JPG"):
        alone = repaired(folder / name, *options[:-1], "-o", name)
        assert np.array_equal(load(f"one/{name}"), alone) and np.array_equal(load(f"two/{name}"), alone)


def test_a_bad_file_does_not_stop_the_rest(folder):
    Path("in/0.png").write_bytes(Path("in/a.png").read_bytes()[:200])
    save("in/tiny.png", scene(5, 5))
    run = invoke("run", folder, "absent.png", "--box", BOX, "-o", "out", "--report", "-")
    assert run.code == 1 and names("out") == ["a.jpg", "a.png", "b.JPG"] and "3 done, 3 failed" in run.stderr
    for cause in ("in/0.png is a damaged", "outside in/tiny.png", "absent.png does not exist"):
        assert cause in run.stderr
    lines = [strict_json(line) for line in run.stdout.splitlines()]
    assert [line["input"] for line in lines if "error" in line] == ["in/0.png", "in/tiny.png", "absent.png"]
    assert len(lines) == 6


def test_masks_and_references_are_matched_by_name(folder):
    save("in/c.png", scene())
    for name, rows in (("a.png", 1), ("a.jpg.png", 2), ("b.bmp", 3)):
        save(f"masks/{name}", np.indices((48, 64))[0] < rows)
        save(f"truth/{name}", scene())
    run = invoke(
        "run", folder, "--mask", "masks", "--reference", "truth", "--compare", "see", "--report", "-"
    )
    lines = {Path(line["input"]).name: line for line in map(strict_json, run.stdout.splitlines())}
    assert run.code == 1 and "no mask for in/c.png" in lines.pop("c.png")["error"]
    assert {name: round(line["missing_fraction"] * 48) for name, line in lines.items()} == {
        "a.png": 1,
        "a.jpg": 2,
        "b.JPG": 3,
    }
    assert all(line["metrics"] for line in lines.values())
    assert names("see") == ["a.jpg.png", "a.png.png", "b.JPG.png"]


def test_folders_inside_are_taken_on_request(folder):
    save("in/deep/er/c.png", scene())
    save("in/masks/deep/er/c.png", hole_mask())
    for name in "ab":
        save(f"in/masks/{name}.png", hole_mask())
    options = ["--mask", "in/masks", "-o", "in/out", "--no-report", "--overwrite"]
    assert invoke("run", folder, *options).code == 0 and len(names("in/out")) == 3
    assert invoke("run", folder, *options, "--recursive").code == 0
    assert names("in/out") == ["a.jpg", "a.png", "b.JPG", "deep/er/c.png"]


def test_earlier_outputs_and_the_mask_are_not_inputs(folder):
    save("in/mask.png", hole_mask())
    assert invoke("mask", "in/a.png", "--box", BOX).code == 0
    assert "3 done" in invoke("run", folder, "--mask", "in/mask.png").stderr
    made = names()
    assert "in/a.inpainted.jpg.json" in made
    assert invoke("run", folder, "--mask", "in/mask.png", "--overwrite").code == 0
    pattern = [path for path in folder.glob("[abm]*.png") if ".mask" not in path.name]
    assert invoke("run", *pattern, "--mask", "in/mask.png", "--overwrite").code == 0
    assert names() == made


def test_skip_existing_resumes(folder):
    arguments = ["run", folder, "--box", BOX, "-o", "out", "--compare", "see"]
    invoke(*arguments)
    Path("out/a.png").unlink()
    Path("out/b.JPG").write_text("mine")
    assert "exists" in refusal(*arguments)
    assert "1 done, 2 skipped" in invoke(*arguments, "--skip-existing").stderr
    assert Path("out/b.JPG").read_text() == "mine" and len(snapshot(Path("out"))) == 6


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        ("in other -o out", "would be out/a.jpg"),
        ("in/a.png other/a.png --report reports", "would be reports/a.png.json"),
        ("in -o in --overwrite", "is an input"),
        ("in --mask other -o other --overwrite", "is an input"),
        ("in -o out.png", "--frames"),
        ("in --report all.json", "JSON Lines"),
        ("in --compare all.png", "a folder"),
        ("in --mask absent.png", "does not exist"),
        ("in --tau 1", "--tau"),
        (". -o out", "--recursive"),
    ],
)
def test_what_is_caught_before_any_work(folder, arguments, said):
    shutil.copytree(folder, "other")
    assert said in refusal("run", *arguments.split(), "--box", BOX)


@pytest.mark.parametrize(
    ("requested", "jobs", "shares"), [(2, 9, (2, 4)), (3, 9, (3, 2)), (99, 99, (8, 1)), (8, 2, (2, 4))]
)
def test_jobs_share_the_cores(monkeypatch, requested, jobs, shares):
    monkeypatch.setenv("INPAINT_THREADS", "8")
    assert share_cores(requested, jobs) == shares


@pytest.mark.parametrize(
    ("seconds", "work", "files", "most", "processes"),
    [
        (0.03, 0.03, 20, 99, 1),  # over before a process has started
        (0.03, 0.03, 250, 99, 3),
        (0.03, 0.03, 9999, 99, 8),
        (0.03, 0.03, 9999, 2.9, 2),  # the memory holds no more
        (2, 15.9, 50, 99, 1),  # one file already uses the cores
    ],
)
def test_processes_are_started_only_where_they_pay(monkeypatch, seconds, work, files, most, processes):
    monkeypatch.setenv("INPAINT_THREADS", "8")
    timed = pace.Pace()
    timed.add(seconds, work)
    assert timed.processes_for(files, most) == processes


def test_no_process_is_started_while_kernels_are_compiled():
    timed, known = pace.Pace(), []
    for stages in ("FILLING", "COMPILING FILLING", "READING", "FILLING", "COMPILING FILLING"):
        with timed.timing(ignore) as callback:
            for stage in stages.split():
                callback(Stage[stage].at())
        known.append(timed.is_known)
    assert known == [False, False, False, True, False]


def test_small_files_are_those_that_the_memory_holds_side_by_side(folder, monkeypatch):
    monkeypatch.setattr(pace, "free_memory", lambda: 2e9)
    save("in/large.png", np.zeros((2000, 2000), bool))
    jobs = [Job((path,), Path("out"), Options()) for path in sorted(folder.iterdir())]
    small, most = pace.small_jobs(jobs)
    assert [job.inputs[0].name for job in small] == ["a.jpg", "a.png", "b.JPG"] and int(most) == 3


@pytest.mark.slow
def test_by_default_the_later_files_go_to_processes(folder, monkeypatch):
    for name in "cdefg":
        save(f"in/{name}.png", scene())
    np.savez("in/h.npz", scene())
    assert invoke("run", folder, "--box", BOX, "-o", "one", "--jobs", 1, "--no-report").code == 0
    sent, run = [], pool.run_in_processes
    monkeypatch.setattr(pool, "run_in_processes", lambda *given: sent.extend(given[0]) or run(*given))
    monkeypatch.setattr(pace.Pace, "processes_for", lambda self, *_: 1 + self.is_known)
    assert "9 done" in invoke("run", folder, "--box", BOX, "-o", "two", "--no-report").stderr
    assert [job.output.stem for job in sent] == list("bcdefg") and names("two") == names("one")
    assert all(np.array_equal(load(job.output), load(Path("one", job.output.name))) for job in sent)


def test_a_clip_and_an_array_in_a_batch(folder):
    from PIL import Image

    first, *others = (Image.fromarray(scene(seed=seed)) for seed in range(3))
    first.save("in/c.gif", append_images=others)
    np.save("in/d.npy", scene())
    assert invoke("run", folder, "--box", BOX, "-o", "out").code == 0
    assert opened("out/c.gif").n_frames == 3 and np.load("out/d.npy").shape == (48, 64, 3)


@pytest.mark.parametrize(
    ("options", "made"),
    [
        ([], ["in.inpainted.json", "in.inpainted/1.png", "in.inpainted/2.png"]),
        (["-o", "out/"], ["out.json", "out/1.png", "out/2.png"]),
    ],
)
def test_where_frames_go(options, made):
    frames = [str(save(f"in/{number}.png", scene())) for number in (1, 2)]
    assert "is an input" in refusal("run", *frames, "--frames", "--box", BOX, "-o", "in", "--overwrite")
    assert invoke("run", "in", "--frames", "--box", BOX, *options).code == 0
    assert names() == sorted(frames + made)
