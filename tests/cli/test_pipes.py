"""Standard input and output."""

import io
import json
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from inpaint import InputError, fill_file
from inpaint.cli import main
from tests.support.clips import pan, read, write_video
from tests.support.pictures import names, refusal, repair

BOX = ("--box", "20,16,8,6", "--quality", "fast")


@pytest.fixture
def piped(monkeypatch, capsysbinary, tmp_path_factory):
    """Run with some bytes on standard input. Gives the exit code, the output and the messages."""
    monkeypatch.setattr(tempfile, "tempdir", str(scratch := tmp_path_factory.mktemp("scratch")))

    def run(data, *arguments):
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(data)))
        with pytest.raises(SystemExit) as stop:
            main(["run", *map(str, arguments), *BOX])
        output, messages = capsysbinary.readouterr()
        assert not names(scratch) and str(scratch).encode() not in messages
        return stop.value.code, output, messages.decode()

    return run


def test_a_picture_goes_through_and_nothing_else_is_written(piped, photo):
    code, output, messages = piped(photo.read_bytes(), "-")
    assert code == 0 and "Filled" in messages and names() == ["photo.png"]
    assert output == Path(repair(photo, *BOX)["output"]).read_bytes()


@pytest.mark.parametrize(
    ("name", "mark"), [("a.mov", b"ftypqt"), ("a.mp4", b"ftypisom"), ("a.mkv", b"matroska")]
)
def test_a_clip_keeps_its_container(piped, name, mark):
    code, output, _ = piped(write_video(Path(name), pan(4)).read_bytes(), "-", "-o", "-")
    Path("out").write_bytes(output)
    assert code == 0 and mark in output[:64] and len(read(Path("out"))) == 4


def test_the_format_names_another_kind(piped, photo):
    _, output, _ = piped(b"", photo, "-o", "-", "--format", "JPG", "--report", "r.json")
    assert Image.open(io.BytesIO(output)).format == "JPEG"
    assert [json.loads(Path("r.json").read_text())[key] for key in ("input", "output")] == ["photo.png", "-"]
    piped(b"", photo, "--format", ".tif", "--no-report")
    assert Image.open("photo.inpainted.tif").format == "TIFF"


def test_standard_input_to_a_file_leaves_no_report_unasked(piped, photo):
    code, output, _ = piped(photo.read_bytes(), "-", "-o", "a.bmp", "--report", "-")
    assert code == 0 and json.loads(output)["input"] == "-" and names() == ["a.bmp", "photo.png"]


def test_a_file_may_be_called_a_dash(piped, photo):
    photo.rename("-")
    assert piped(b"", "./-", "-o", "a.png")[0] == 0 and np.array(Image.open("a.png")).shape == (48, 64, 3)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["-"], "Standard input is empty"),
        (["-", "photo.png"], "one file"),
        ([".", "-o", "-"], "one file"),
        ([".", "--frames", "-o", "-"], "--format"),
        (["photo.png", "-o", "-", "--report", "-"], "exclude each other"),
        (["photo.png", "-o", "-", "--resume"], "Name a file"),
        (["photo.png", "-o", "-", "--format", "doc"], "known suffix"),
        (["photo.png", "-o", "a.png", "--format", "jpg"], "not the suffix"),
    ],
)
def test_what_a_pipe_cannot_do_is_refused(piped, photo, arguments, message):
    code, output, messages = piped(b"", *arguments)
    assert (code, output) == (2, b"") and message in messages and names() == ["photo.png"]


def test_a_closed_pipe_ends_quietly(photo):
    line = [sys.executable, "-m", "inpaint", "run", photo, *BOX, "-o", "-"]
    with subprocess.Popen(line, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.close()
        assert process.stderr.read() == b"" and process.wait() == 141


def test_a_dash_is_never_taken_for_a_folders_name():
    source = write_video(Path("a.mp4"), pan(2))
    assert "pipe" in refusal("mask", source, "--box", "1,1,4,4", "--all-frames", "-o", "-")
    with pytest.raises(InputError, match="pipe"):
        fill_file(source, "-", box="1,1,4,4")
