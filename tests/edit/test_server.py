"""The editor's server serves only its user, and loses nothing."""

import os
import signal
import socket
from pathlib import Path
from urllib.parse import urlsplit

import numpy as np
import psutil
import pytest

from tests.support.pictures import names, refusal, save, wait_until

BOX = {"tool": "box", "points": [[20, 16], [28, 22]], "width": 1}


def test_it_serves_only_its_user(editor, photo):
    ours = editor(photo, "--no-browser")
    place = urlsplit(ours.address)
    listening = [
        each for each in psutil.Process(ours.process.pid).net_connections() if each.status == "LISTEN"
    ]
    assert [tuple(each.laddr) for each in listening] == [("127.0.0.1", place.port)]
    assert ours.request("")[0] == ours.request("state", Origin=f"http://{place.netloc}")[0] == 200

    for path in ("/", "/state", "/main.js", f"{place.path[:-2]}/state", f"/x{place.path}state", "/%ff/state"):
        assert ours.request(path)[0] == 403
    for header in (
        {"Host": f"example.test:{place.port}"},
        {"Origin": "http://127.0.0.1:1"},
        {"Origin": "null"},
    ):
        assert ours.request("state", **header)[0] == ours.request("do/save", "{}", **header)[0] == 403
    for path in ("photo.png", "../photo.png", "..%2fsession.py", str(photo.absolute())[1:]):
        assert ours.request(path)[0] == 404

    assert ours.request("do/load-mask", b"", Content_Length=str(1 << 30))[0] == 413
    assert ours.request("do/draw", iter([b" " * (1 << 20), b"{}"]))[0] == 413  # of no announced length
    for body in ("[", "[]", "{}", '{"tool": "brush", "points": [[NaN, 1]], "width": 3}'):
        assert ours.request("do/draw", body)[0] == 400
    ours.act("draw", **BOX)
    ours.act("save", output="other.png", path="other.png")
    assert names() == ["photo.inpainted.png", "photo.png"]


def test_unsaved_work_outlives_a_failed_save_and_one_ctrl_c(editor, photo):
    ours = editor(photo, "--no-browser", "-o", "out/a.png")
    ours.act("draw", **BOX)
    Path("out").write_text("a file in the folder's place")
    state = ours.act("save")
    assert "out is not a folder" in state["notice"]["text"] and state["is_unsaved"]

    ours.process.send_signal(signal.SIGINT)
    assert wait_until(lambda: "unsaved work" in ours.process.stderr.readline())
    Path("out").unlink()
    assert not ours.act("save")["is_unsaved"]
    ours.process.send_signal(signal.SIGINT)
    assert ours.process.wait(60) == 0 and names() == ["out/a.png", "photo.png"]


def test_it_opens_the_browser_and_a_second_ctrl_c_ends_it(editor, photo):
    Path("browser").write_text('#!/bin/sh\necho "$1" > part && mv part opened\n')
    Path("browser").chmod(0o700)
    ours = editor(photo, env=os.environ | {"BROWSER": str(Path("browser").absolute())})
    assert wait_until(Path("opened").exists) and Path("opened").read_text().strip() == ours.address
    ours.act("draw", **BOX)
    ours.process.send_signal(signal.SIGINT)
    wait_until(lambda: "unsaved work" in ours.process.stderr.readline())
    ours.process.send_signal(signal.SIGINT)
    assert ours.process.wait(60) == 130


def test_with_save_plan_the_work_outlives_the_editor(editor, photo):
    ours = editor(photo, "--no-browser", "--save-plan", "plan.json")
    ours.act("draw", **BOX)
    ours.process.send_signal(signal.SIGINT)
    assert ours.process.wait(60) == 0 and names() == ["photo.png", "plan.json", "plan.masks.zip"]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["photo.png", "-o", "photo.png"], "is an input"),
        (["photo.png", "-o", "photo.txt"], "does not name a picture format"),
        (["absent.png"], "does not exist"),
        (["array.npy"], "editor cannot show"),
    ],
)
def test_what_could_not_be_saved_is_refused_at_the_start(photo, arguments, words):
    np.save("array.npy", np.zeros((4, 4)))
    assert words in refusal("edit", *arguments, "--no-browser")


def test_a_port_that_is_taken():
    save("photo.png", np.zeros((8, 8), np.uint8))
    with socket.create_server(("127.0.0.1", 0)) as held:
        assert "Cannot use port" in refusal("edit", "photo.png", "--port", held.getsockname()[1])
