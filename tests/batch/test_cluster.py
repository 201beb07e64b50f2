"""A real Dask scheduler and workers, on loopback."""

import json
import os
import signal
import socket
import subprocess
import sys
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path

import numpy as np
import psutil
import pytest
import tifffile

from inpaint.batch import cluster
from inpaint.core.errors import InpaintError
from inpaint.core.progress import ignore
from inpaint.media.clip.video.write import VideoFile
from inpaint.pipeline.pieces import cut
from tests.find.track import scenes as figures
from tests.support.clips import pan, times, with_logo, write_video
from tests.support.pictures import (
    BOX,
    ENDLESS,
    invoke,
    names,
    noise,
    partial_files,
    refusal,
    save,
    scene,
    snapshot,
    start,
    wait_until,
)

pytestmark = pytest.mark.slow


@contextmanager
def dask(folder, *arguments):
    line = [sys.executable, "-m", "dask", *arguments, "--host", "127.0.0.1", "--no-dashboard"]
    line += ["--dashboard-address", "127.0.0.1:0"]  # its health checks are served even with no dashboard
    environment = os.environ | {"DASK_TEMPORARY_DIRECTORY": str(folder)}
    process = subprocess.Popen(line, cwd=folder, env=environment, stderr=subprocess.DEVNULL)
    try:
        yield process
    finally:
        process.kill()
        process.wait()


def worker(folder, address):
    return dask(folder, "worker", address, "--nthreads", "1", "--no-nanny")


@contextmanager
def scheduler(folder):
    def address():
        with suppress(OSError, ValueError):
            return json.loads((folder / "scheduler.json").read_text())["address"]

    with dask(folder, "scheduler", "--port", "0", "--scheduler-file", "scheduler.json") as process:
        yield wait_until(address), process


@pytest.fixture(scope="module")
def address(tmp_path_factory):
    folder = tmp_path_factory.mktemp("cluster")
    with scheduler(folder) as (address, _), worker(folder, address):
        yield address


def contents(folder):
    return {path.name: content for path, content in snapshot(Path(folder)).items()}


def test_a_batch_equals_a_local_run(address):
    for seed, name in enumerate(["a.png", "b.jpg", "c.tif"]):
        save(f"in/{name}", scene(seed=seed))
    Path("in/bad.png").write_text("no picture")
    options = ["--box", BOX, "--sample-ratio", 0.8, "--no-report"]
    run = invoke("run", "in", *options, "-o", "there", "--scheduler", address)
    assert run.code == 1 and "bad.png is not a picture" in run.stderr
    invoke("run", "in", *options, "-o", "here")
    assert len(names("there")) == 3 and contents("there") == contents("here")


def test_one_file_keeps_its_exit_code(address, photo):
    assert "outside" in refusal("run", photo, "--box", "99,99,1,1", "--scheduler", address)
    assert invoke("run", photo, "--box", BOX, "--scheduler", address).code == 0
    assert names() == ["photo.inpainted.json", "photo.inpainted.png", "photo.png"]


def test_a_long_clip_is_split_and_equals_a_local_run(address, monkeypatch):
    wide, chunks, submit = scene(48, 64 + 150), [], cluster.Cluster._submit
    tifffile.imwrite("a.tif", np.stack([wide[:, shift : shift + 64] for shift in range(150)]))
    monkeypatch.setattr(cluster.Cluster, "_submit", lambda *given: chunks.append(1) or submit(*given))
    options = ["run", "a.tif", "--frames", "--box", BOX, "--quality", "fast"]
    assert invoke(*options, "-o", "there.tif", "--scheduler", address).code == 0
    assert invoke(*options, "-o", "here.tif").code == 0
    assert len(chunks) > 1 and np.array_equal(tifffile.imread("there.tif"), tifffile.imread("here.tif"))


def test_the_workers_make_the_pieces_of_a_video(address, monkeypatch):
    monkeypatch.setattr(cut, "SETTINGS", replace(cut.SETTINGS, growth=0, shortest=10, overlap=6))
    write_video("a.mp4", with_logo(pan(40)), sounds=["aac"])
    options = ["run", "a.mp4", "--box", BOX, "--quality", "fast", "--no-report"]
    assert invoke(*options, "-o", "here.mp4", "--resume").code == 0
    with monkeypatch.context() as patch:
        patch.setattr(VideoFile, "write_piece", None)
        assert invoke(*options, "-o", "there.mp4", "--scheduler", address).code == 0
    assert Path("there.mp4").read_bytes() == Path("here.mp4").read_bytes()

    monkeypatch.setattr(cluster.Cluster, "can_see", lambda *_: False)
    assert invoke(*options, "-o", "unseen.mp4", "--scheduler", address).code == 0
    assert times("unseen.mp4") == times("a.mp4") and not partial_files()


def test_a_clip_that_is_interrupted_leaves_no_pieces(address):
    write_video("a.mp4", with_logo(pan(400, step=1)))
    run = start("run", "a.mp4", "--box", BOX, "--scheduler", address)
    wait_until(lambda: list(Path().glob(".inpaint-*/*/*/packets")))
    run.send_signal(signal.SIGTERM)
    run.communicate(timeout=120)
    assert run.returncode == 130 and names() == ["a.mp4"] and not partial_files()


def test_an_object_is_followed_as_in_a_local_run(address):
    frames, truth = figures.with_figure(figures.scene(6), range(40, 88, 8))
    write_video("a.mp4", frames)
    options = ["run", "a.mp4", "--track", ",".join(map(str, figures.box_of(truth[0]))), "--quality", "fast"]
    assert invoke(*options, "-o", "there.tif", "--scheduler", address).code == 0
    assert invoke(*options, "-o", "here.tif").code == 0
    assert np.array_equal(tifffile.imread("there.tif"), tifffile.imread("here.tif"))
    assert json.loads(Path("there.json").read_text())["found"][0]["kind"] == "object"


def test_the_map_is_ordered_and_lazy_and_nothing_listens(address):
    taken = []
    with cluster.connect(address, ignore) as connected:
        results = connected.map(abs, (taken.append(number) or -number for number in range(9)))
        assert next(results) == 0 and len(taken) <= 4
        assert list(results) == list(range(1, 9))
        assert not [each for each in psutil.Process().net_connections() if each.status == "LISTEN"]


def test_a_request_to_stop_reaches_the_running_task(address):
    run = start("run", save("a.png", noise((48, 64, 3))), *ENDLESS, "-q", "--scheduler", address)
    wait_until(partial_files)
    run.send_signal(signal.SIGINT)
    assert "No partial output" in run.stderr.readline() and names() == ["a.png"]
    run.communicate(timeout=120)
    assert run.returncode == 130


def test_a_worker_killed_in_mid_run(address, tmp_path_factory):
    for index in range(8):
        save(f"in/{index}.png", scene(seed=index))
    options = ["--sample-ratio", 0.5, "--method", "iht", "--max-iter", 60, "--no-report"]

    def is_writing(process):
        with suppress(psutil.Error):
            return any(file.path.endswith(".lock") for file in psutil.Process(process.pid).open_files())

    with worker(tmp_path_factory.mktemp("doomed"), address) as doomed:
        with cluster.connect(address, ignore) as connected:
            wait_until(lambda: connected.threads() == 2)
        run = start("run", "in", *options, "-o", "there", "--scheduler", address)
        wait_until(lambda: is_writing(doomed) or run.poll() is not None)
        assert run.poll() is None
    _, message = run.communicate(timeout=120)
    assert run.returncode == 0, message
    invoke("run", "in", *options, "-o", "here")
    assert contents("there") == contents("here")


def test_a_short_task_does_not_wait_for_a_long_one(address, tmp_path_factory):
    def task(_, name, __):
        import time
        from pathlib import Path

        deadline = time.monotonic() + 20
        while (
            name.endswith("long") and time.monotonic() < deadline and not Path(name).with_name("4").exists()
        ):
            time.sleep(0.01)
        Path(name).touch()
        return time.monotonic() < deadline

    items = [str(Path(name).absolute()) for name in ("long", *"1234")]
    with worker(tmp_path_factory.mktemp("second"), address), cluster.connect(address, ignore) as connected:
        wait_until(lambda: connected.threads() == 2)
        list(connected.map(abs, range(30)))  # after which Dask takes our tasks for too short to move
        assert dict(connected.each(task, None, items)) == dict.fromkeys(items, True)


def test_a_mistake_in_a_task_is_not_blamed_on_the_cluster(address):
    with cluster.connect(address, ignore) as connected, pytest.raises(TypeError):
        list(connected.map(abs, ["text"]))


def test_a_task_that_does_not_stop_is_reported(address, photo, monkeypatch):
    def interrupted(connected, _):
        def deaf(path, _):
            import time

            path.touch()
            while path.exists():
                time.sleep(0.01)

        connected._submit_stoppable(deaf, Path("busy").absolute())
        wait_until(Path("busy").exists)
        raise KeyboardInterrupt

    monkeypatch.setattr(cluster.Cluster, "run", interrupted)
    monkeypatch.setattr(cluster, "_POLL_SECONDS", 0.1)
    monkeypatch.setattr(cluster, "_SILENCE_SECONDS", 0.2)
    run = invoke("run", photo, "--box", BOX, "--scheduler", address)
    Path("busy").unlink()
    assert run.code == 130 and "not every task" in run.stderr and "No partial" not in run.stderr


def test_the_death_of_the_last_worker_ends_the_run(tmp_path_factory, monkeypatch):
    folder = tmp_path_factory.mktemp("alone")
    with (
        scheduler(folder) as (address, _),
        worker(folder, address),
        cluster.connect(address, ignore) as connected,
    ):
        connected.threads()
        monkeypatch.setattr(cluster, "_WORKER_SECONDS", 0)
        with pytest.raises(InpaintError, match="no workers"):
            list(connected.map(os._exit, [1]))


def test_no_workers_and_then_no_scheduler(tmp_path, monkeypatch):
    monkeypatch.setattr(cluster, "_WORKER_SECONDS", 0)
    monkeypatch.setattr(cluster, "_CONNECT_SECONDS", 2)
    with scheduler(tmp_path) as (address, process), cluster.connect(address, ignore) as connected:
        with pytest.raises(InpaintError, match="no workers"):
            connected.threads()
        process.kill()
        process.wait()
        with pytest.raises(InpaintError, match="failed"):
            connected.threads()


@pytest.mark.parametrize("listening", [False, True])
def test_an_unreachable_scheduler(photo, monkeypatch, listening):
    monkeypatch.setattr(cluster, "_CONNECT_SECONDS", 0.3)
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        if listening:
            held.listen()
        address = f"tcp://127.0.0.1:{held.getsockname()[1]}"
        assert f"No Dask scheduler answers at {address}" in refusal(
            "run", photo, "--box", BOX, "--scheduler", address
        )


def test_without_its_extra_it_says_what_to_install(photo, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    assert "cluster extra" in refusal("run", photo, "--box", BOX, "--scheduler", "unused")
