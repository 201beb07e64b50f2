"""What programs written against the first release rely on.

``surface.json`` and ``paper-run`` were recorded from commit 5d461f7. They are never edited.
"""

import csv
import inspect
import json
import shutil
from pathlib import Path

import numpy as np
import pytest
import tifffile
import typer

import inpaint
from inpaint.cli.app import app
from tests.support.clips import pan, write_video
from tests.support.pictures import BOX, hole_mask, invoke, repair, save, scene

HERE = Path(__file__).parent
SURFACE = json.loads((HERE / "surface.json").read_text())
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


@pytest.mark.parametrize("name", SURFACE["commands"])
def test_every_option_stays(name):
    options = [
        each for each in typer.main.get_command(app).commands[name].params if each.param_type_name == "option"
    ]
    now = {flag: "flag" if each.is_flag else "value" for each in options for flag in each.opts}
    assert SURFACE["commands"][name].items() <= now.items()
    assert not [each.name for each in options if each.required]


@pytest.mark.parametrize(
    "choice",
    [
        *(f"--method {name}" for name in METHODS),
        *(f"--quality {name}" for name in ("fast", "balanced", "best")),
        *(f"--method iht --svd {name}" for name in ("linear-time", "exact")),
        *(f"--sample-ratio 0.5 --sample-unit {name}" for name in ("pixel", "entry")),
    ],
)
def test_every_choice_stays(choice):
    assert "absent.png does not exist" in invoke("run", "absent.png", *choice.split()).stderr


@pytest.mark.parametrize("name", SURFACE["signatures"])
def test_every_signature_stays(name):
    now = [
        [each.name, each.kind.name, None if each.default is each.empty else repr(each.default)]
        for each in inspect.signature(getattr(inpaint, name)).parameters.values()
    ]
    released = SURFACE["signatures"][name]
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
    released = SURFACE["report"]
    assert report["schema_version"] == 1 and set(released["keys"]) <= set(report)
    assert set(released["metrics"]) <= set(report["metrics"])
    assert released["settings"].items() <= report["settings"].items()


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
    folder = Path(shutil.copytree(HERE / "paper-run", "out"))
    (folder / "table1.csv").unlink()
    monkeypatch.setattr("inpaint.paper.reproduce.perform", pytest.fail)
    assert invoke("paper", "table1", "--quick", "--method", "ihtr", "-o", folder).code == 0
    released, now = (
        list(csv.DictReader((each / "table1.csv").read_text("utf-8").splitlines()))
        for each in (HERE / "paper-run", folder)
    )
    assert len(released) == len(now) > 0
    assert all(old.items() <= new.items() for old, new in zip(released, now, strict=True))
