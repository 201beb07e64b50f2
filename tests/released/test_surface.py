"""What programs written against earlier releases rely on.

Each folder here was recorded from the commit that it is named after, and is never edited.
"""

import csv
import json
import shutil
from pathlib import Path

import numpy as np
import pytest
import tifffile
import typer

import inpaint
from inpaint.cli.app import app
from tests.released.record import JOBS, RESUMED, flags_of, outline, signature_of
from tests.support.clips import error, pan, rgb, times, write_video
from tests.support.pictures import BOX, hole_mask, invoke, names, repair, save, scene

HERE = Path(__file__).parent
FIRST, SECOND = HERE / "5d461f7", HERE / "094656e"
SURFACES = {each: json.loads((each / "surface.json").read_text()) for each in (FIRST, SECOND)}
METHODS = [
    "auto",
    "patch",
    "texture",
    "flow",
    "tucker",
    "ihtr",
    "iht",
    "fp-lrtc",
    "tensor-hc",
    "adm-tr",
    "horpca",
    "nway",
]


def each_released(group):
    rows = {
        f"{at.name}-{name}": (name, row)
        for at in SURFACES
        for name, row in SURFACES[at].get(group, {}).items()
    }
    return pytest.mark.parametrize(("name", "released"), list(rows.values()), ids=list(rows))


@each_released("commands")
def test_every_option_stays(name, released):
    now = flags_of(name)
    assert not [
        flag for flag, kind in released.items() if not now.get(flag, "").startswith(kind)
    ]  # may now repeat
    options = typer.main.get_command(app).commands[name].params
    assert not [each.name for each in options if each.required and each.param_type_name == "option"]


@pytest.mark.parametrize(
    "choice",
    [
        *(f"--method {name}" for name in METHODS),
        *(f"--quality {name}" for name in ("fast", "balanced", "best")),
        *(f"--method iht --svd {name}" for name in ("linear-time", "exact")),
        *(f"--sample-ratio 0.5 --sample-unit {name}" for name in ("pixel", "entry")),
        *(f"--find {name}" for name in ("dust", "logo", "subtitles")),
        *(f"--find dust --sensitivity {name}" for name in ("low", "normal", "high")),
        *(
            f"--box {box}"
            for box in ("8%,5%,9,9", "x=3:y=2:w=6:h=2", "x1=3,y1=2,x2=6,y2=4", "6x2+3+2", "crop=6:2:3:2")
        ),
        *(f"--time {time}" for time in ("1:30.5-", "-90s", "1m30s..2m", "0:01:30,500-->00:02:30:12", "1to2")),
        "--track 1,2,3,4 --track 5,6,7,8 --track-at 1:30",
    ],
)
def test_every_choice_stays(choice):
    assert "absent.png does not exist" in invoke("run", "absent.png", *choice.split()).stderr


@each_released("signatures")
def test_every_signature_stays(name, released):
    now = signature_of(name)
    by_position = [each for each in released if each[1] == "POSITIONAL_OR_KEYWORD"]
    assert now[: len(by_position)] == by_position and all(each in now for each in released)
    assert all(default is not None for *_, default in (each for each in now if each not in released))
    assert name in inpaint.__all__


def test_the_errors_stay():
    assert issubclass(inpaint.InputError, inpaint.InpaintError) and issubclass(inpaint.InputError, ValueError)
    assert (inpaint.InpaintError.exit_code, inpaint.InputError.exit_code) == (1, 2)


def test_the_report_stays():
    save("m.png", hole_mask())
    report = repair(save("a.png", scene()), "--mask", "m.png", "--reference", save("ref.png", scene(seed=1)))
    released = SURFACES[FIRST]["report"]
    assert report["schema_version"] == 1 and set(released["keys"]) <= set(report)
    assert set(released["metrics"]) <= set(report["metrics"])
    assert released["settings"].items() <= report["settings"].items()


@each_released("jobs")
def test_stored_settings_repeat_their_job_to_a_report_of_the_same_form(name, released):
    report = inpaint.fill_file(JOBS[name]()[0], **released["settings"])
    assert report["schema_version"] == 1 and not set(released["outline"]) - outline(report)
    assert released["settings"].items() <= report["settings"].items()


def test_the_kinds_of_progress_stay():
    assert set(SURFACES[SECOND]["stages"]["names"]) <= {each.name for each in type(inpaint.Progress("").kind)}


def test_a_stored_report_is_still_known_as_one(photo):
    stored = {"schema_version": 1, "input": "photo.png", "output": "photo.inpainted.png"}
    Path("photo.inpainted.json").write_text(json.dumps(stored))
    assert invoke("run", photo, "--box", BOX).code == 0


def test_a_run_that_an_earlier_release_left_unfinished_is_finished():
    shutil.unpack_archive(SECOND / "interrupted.zip")
    report = inpaint.fill_file("in.mp4", "out.mp4", **RESUMED)
    assert report["details"]["pieces_reused"] or any("began again" in each for each in report["warnings"])
    assert times("out.mp4") == times("in.mp4") and names() == ["in.mp4", "out.mp4"]
    assert error(rgb("out.mp4"), rgb("in.mp4")) < 3


def test_an_option_that_became_repeatable_is_reported_as_before():
    source = write_video(Path("a.mkv"), pan(3), "ffv1", "bgr0")
    report = repair(source, "--box", BOX, "--mask-color", "red", "--time", "0-0.05", "--reference", source)
    shown = {name: report["settings"][name] for name in ("box", "mask_color", "mask_tolerance", "time")}
    assert shown == {
        "box": [[20, 16, 8, 6]],
        "mask_color": [255, 0, 0],
        "mask_tolerance": 24,
        "time": "0-0.05",
    }
    assert set(report["metrics"]["frames"][0]) == {"psnr", "psnr_missing", "ssim"}


def test_the_exit_codes_stay(photo, monkeypatch):
    Path("bad.png").write_text("no picture")
    assert invoke("run", photo, "--box", BOX).code == 0
    assert invoke("run", "bad.png", "--box", BOX).code == 2
    batch = invoke("run", "bad.png", photo, "--box", BOX, "-o", "out", "--report", "-")
    assert batch.code == 1
    assert set(json.loads(batch.stdout.splitlines()[0])) == {"schema_version", "input", "output", "error"}

    def interrupt(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr("inpaint.pipeline.run.open_input", interrupt)
    assert invoke("run", photo, "--box", BOX, "--overwrite").code == 130


def test_the_mask_of_a_stack_is_still_an_array_of_its_shape():
    tifffile.imwrite("a.tif", pan(3), photometric="rgb")
    assert invoke("mask", "a.tif", "--box", BOX).code == 0
    assert np.array_equal(np.load("a.mask.npy"), np.broadcast_to(hole_mask()[..., None], (3, 48, 64, 3)))


def test_stored_runs_of_the_paper_are_resumed(monkeypatch):
    folder = Path(shutil.copytree(FIRST / "paper-run", "out"))
    (folder / "table1.csv").unlink()
    monkeypatch.setattr("inpaint.paper.reproduce.perform", pytest.fail)
    assert invoke("paper", "table1", "--quick", "--method", "ihtr", "-o", folder).code == 0
    released, now = (
        list(csv.DictReader((each / "table1.csv").read_text("utf-8").splitlines()))
        for each in (FIRST / "paper-run", folder)
    )
    assert len(released) == len(now) > 0
    assert all(old.items() <= new.items() for old, new in zip(released, now, strict=True))
