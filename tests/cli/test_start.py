"""Help, the version, completion, and what they cost."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

import inpaint
from tests.support.pictures import BOX, invoke, refusal


def imported_by(*arguments):
    line = [sys.executable, "-X", "importtime", "-m", "inpaint", *arguments]
    run = subprocess.run(line, capture_output=True, text=True, check=True)
    return {row.split("|")[-1].strip() for row in run.stderr.splitlines()}


def test_version(command):
    assert command("--version").stdout == f"inpaint {inpaint.__version__}\n"


def test_help_loads_nothing_heavy():
    assert not imported_by("run", "--help") & {"numpy", "PIL", "numba", "rich.markdown", "pydantic"}


def test_a_photo_loads_nothing_that_only_other_work_needs(photo):
    unwanted = {
        "av",
        "tensorly",
        "scipy.sparse",
        "scipy.linalg._basic",
        "starlette",
        "distributed",
        "matplotlib",
        "tifffile",
        "pydantic",
        "rich",
    }
    assert not imported_by("run", str(photo), "--box", BOX, "-q") & unwanted


def test_help_is_grouped_and_has_defaults_and_examples():
    text = invoke("run", "--help").stdout
    for part in (
        "Files:",
        "Method:",
        "Batches:",
        "Default: balanced",
        "inpaint run photo.png --mask mask.png",
    ):
        assert part in text


@pytest.mark.parametrize("name", ["run", "mask", "edit"])
def test_the_reference_lists_every_option(name):
    reference = (Path(__file__).parents[2] / "docs" / "reference.md").read_text("utf-8")
    flags = set(re.findall(r"--[a-z-]+", invoke(name, "--help").stdout))
    assert len(flags) > 3 and not flags - set(re.findall(r"--[a-z-]+", reference))


def test_no_command_shows_help():
    run = invoke()
    assert run.code == 2 and "Commands:" in run.stderr


def test_shell_completion(command):
    asked = {
        "_INPAINT_COMPLETE": "complete_bash",
        "COMP_WORDS": "inpaint run a --method te",
        "COMP_CWORD": "4",
    }
    assert command(env=os.environ | asked).stdout.split() == ["texture", "tensor-hc"]


@pytest.mark.parametrize("arguments", [["run"], ["run", "a.png", "--masc", "b.png"], ["rnu"], ["mask"]])
def test_misuse_is_one_line_that_points_at_help(arguments):
    assert "--help" in refusal(*arguments)
