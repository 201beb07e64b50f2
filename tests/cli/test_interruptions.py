"""Signals, a full disk, a read-only installation: nothing is lost, and a rerun finishes the job."""

import os
import resource
import shutil
import signal
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import numpy as np
import psutil
import pytest

import inpaint
from inpaint.core.interrupts import unwinding_on
from tests.support.pictures import (
    BOX,
    ENDLESS,
    invoke,
    load,
    names,
    noise,
    partial_files,
    save,
    scene,
    snapshot,
    start,
    wait_until,
)


def workers_of(process):
    return [
        child
        for child in psutil.Process(process.pid).children()
        if "--multiprocessing-fork" in child.cmdline()
    ]


@pytest.fixture
def started():
    processes = []

    def begin(*arguments, **options):
        processes.append(start(*arguments, start_new_session=True, **options))
        return processes[-1]

    yield begin
    for process in processes:
        process.kill()
        process.communicate()


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
@pytest.mark.parametrize("arguments", [["in/a.png", "-o", "out/a.png"], ["in", "-o", "out", "--jobs", 2]])
def test_a_request_to_stop_leaves_nothing(started, number, arguments):
    for name in "ab":
        save(f"in/{name}.png", noise((48, 64, 3)))
    before = snapshot(Path())
    process = started("run", *arguments, *ENDLESS)
    wait_until(lambda: partial_files("out"))
    (os.killpg if number == signal.SIGINT else os.kill)(process.pid, number)
    _, message = process.communicate(timeout=60)
    assert process.returncode == 130 and message.startswith("Interrupted") and len(message.splitlines()) == 1
    assert snapshot(Path()) == before


@pytest.mark.parametrize("seconds", [0.2, 0.9])
def test_ctrl_c_while_compiling_stops_a_batch(started, tmp_path_factory, seconds):
    sources = [save(f"{name}.png", scene()) for name in "abc"]
    empty_cache = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path_factory.mktemp("cache"))}
    process = started("run", *sources, "--box", BOX, env=empty_cache)
    assert process.stderr.readline().startswith("Compiling")
    time.sleep(seconds)
    process.send_signal(signal.SIGINT)
    _, message = process.communicate(timeout=60)
    assert process.returncode == 130 and message.startswith("Interrupted") and len(message.splitlines()) == 1
    assert names() == ["a.png", "b.png", "c.png"]


def test_an_interruption_that_python_drops_is_sent_again():
    class Doomed:
        def __del__(self):
            signal.raise_signal(signal.SIGUSR1)

    with pytest.raises(KeyboardInterrupt), unwinding_on([signal.SIGUSR1], KeyboardInterrupt):
        Doomed()
        time.sleep(30)


def test_after_sigkill_the_old_output_stands_and_a_rerun_tidies_up(started):
    source, old = save("a.png", noise((48, 64, 3))), save("b.png", scene())
    process = started("run", source, "-o", old, "--overwrite", *ENDLESS)
    wait_until(partial_files)
    second = invoke("run", source, "-o", old, "--overwrite", "--box", BOX)
    assert second.code == 1 and "Another run is writing b.png" in second.stderr
    process.kill()
    process.wait()
    assert np.array_equal(load(old), scene())
    assert invoke("run", source, "-o", old, "--overwrite", "--box", BOX).code == 0
    assert names() == ["a.png", "b.json", "b.png"]


def test_workers_end_when_their_parent_is_killed(started):
    process = started(
        "run", *(save(f"{name}.png", noise((48, 64, 3))) for name in "ab"), "--jobs", 2, *ENDLESS
    )
    wait_until(partial_files)
    process.kill()
    process.communicate(timeout=60)  # the workers hold its pipes open for as long as they live
    assert names() == ["a.png", "b.png"]


STUBBORN_WORKER = """
import multiprocessing, sys, time
from inpaint.batch import pool

def swallow(job, callback):
    for _ in range(int(sys.argv[1])):
        try:
            lifeline.close()
            time.sleep(60)
        except SystemExit:
            pass
    try:
        time.sleep(60)
    finally:
        print("unwound", flush=True)

pool.attempt, pool._CLEANUP_SECONDS = swallow, 3
(ours, theirs), (watched, lifeline) = multiprocessing.Pipe(), multiprocessing.Pipe(duplex=False)
ours.send("job")
pool._serve(theirs, watched, 1)
"""


@pytest.mark.parametrize(("swallowed", "printed"), [(1, "unwound\n"), (100, "")])
def test_a_worker_ends_even_if_its_stop_is_swallowed(swallowed, printed):
    line = [sys.executable, "-c", STUBBORN_WORKER, str(swallowed)]
    ended = subprocess.run(line, capture_output=True, text=True, timeout=50)
    assert (ended.stdout, ended.stderr) == (printed, "")


@pytest.mark.slow
def test_a_killed_worker_is_replaced(started):
    for index in range(6):
        save(f"in/{index}.png", scene(seed=index))
    options = ["--sample-ratio", 0.5, "--method", "iht", "--max-iter", 40]
    process = started("run", "in", "-o", "out", "--jobs", 2, *options)
    wait_until(lambda: partial_files("out"))
    for worker in workers_of(process):
        worker.kill()
    process.communicate(timeout=120)
    assert process.returncode == 0 and len(names("out")) == 12


@pytest.mark.slow
def test_a_file_that_kills_its_worker_twice_fails_alone(started):
    save("in/a.png", noise((48, 64, 3)))
    save("in/b.png", np.zeros((48, 64, 3), np.uint8))  # solved at once
    process = started("run", "in", "-o", "out", "--jobs", 2, *ENDLESS)

    def kill_whoever_holds_the_first_file():
        for worker in workers_of(process):
            if any(file.path.endswith(".lock") for file in worker.open_files()):
                worker.kill()

    def has_ended():
        with suppress(psutil.Error):
            kill_whoever_holds_the_first_file()
        return process.poll() is not None

    wait_until(has_ended)
    assert process.returncode == 1 and "in/a.png: Its worker was killed twice" in process.stderr.read()


@pytest.mark.parametrize("suffix", [".png", ".jpg", ".tif", ".npy"])
def test_a_full_disk_leaves_nothing(suffix, monkeypatch):
    monkeypatch.setattr(sys, "dont_write_bytecode", True)  # Python would cut its own cache files short
    source = save("a.png", noise((96, 96, 3)))
    arguments = ["run", source, "--box", BOX, "-o", f"b{suffix}", "--method", "iht", "--max-iter", 1]
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (4096, limits[1]))
    try:
        run = invoke(*arguments)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert run.code == 1 and f"Cannot write b{suffix}" in run.stderr and names() == ["a.png"]
    assert invoke(*arguments).code == 0


@pytest.mark.slow
def test_a_read_only_installation_and_home():
    """Files stand where the caches would go, which stops even root from writing them."""
    package = Path("site/inpaint")
    shutil.copytree(Path(inpaint.__file__).parent, package, ignore=shutil.ignore_patterns("__pycache__"))
    for folder in [package, *(path for path in package.rglob("*") if path.is_dir())]:
        (folder / "__pycache__").touch()
    Path("home").touch()
    Path("temporary").mkdir()
    places = {"HOME": "home", "XDG_CACHE_HOME": "home", "PYTHONPATH": "site", "TMPDIR": "temporary"}
    environment = {name: value for name, value in os.environ.items() if name != "NUMBA_CACHE_DIR"}
    environment |= {name: str(Path(place).absolute()) for name, place in places.items()}
    line = [
        sys.executable,
        "-m",
        "inpaint",
        "run",
        save("a.jpg", scene()),
        "--box",
        BOX,
        "--method",
        "iht",
        "--max-iter",
        "1",
    ]
    run = subprocess.run(line, env=environment, capture_output=True, text=True)
    assert run.returncode == 0, run.stderr
    assert "Compiling, first run only" in run.stderr and list(Path("temporary").rglob("*.nbi"))
