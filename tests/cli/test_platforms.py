"""What differs on Windows and macOS, with the platform's part mocked."""

import os
import signal
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest

from inpaint.batch import pool
from inpaint.cli import exits, help
from inpaint.core import kernel_cache
from inpaint.media import atomic
from inpaint.methods.patch import predict
from tests.support.pictures import BOX, invoke, names, save, scene, wait_until

WINDOWS = SimpleNamespace(platform="win32", version=sys.version)


@pytest.fixture
def scans(monkeypatch):
    monkeypatch.setattr(help, "sys", WINDOWS)
    for name in ("scan[1].png", "scan1.png", "out1.png"):
        save(name, scene())


def test_typer_expands_nothing_on_windows(scans, monkeypatch):
    import typer.core

    monkeypatch.setattr(typer.core, "os", SimpleNamespace(**vars(os) | {"name": "nt"}))
    monkeypatch.setattr(
        sys, "argv", ["inpaint", "run", "scan[1].png", "-o", "out[1].png", "--box", BOX, "-q"]
    )
    assert exits.exit_code_of(None) == 0 and Path("out[1].png").exists()


def test_wildcards_and_the_home_folder_are_expanded_in_their_places(scans, monkeypatch):
    monkeypatch.setattr(Path, "home", lambda: Path("home"))
    assert invoke("run", "scan[1]*", "out?.png", "-o", "~/a/", "--box", BOX, "--no-report").code == 0
    assert names("home") == ["a/out1.png", "a/scan[1].png"]


@pytest.mark.parametrize("refusals", [2, 10**6])
def test_an_output_that_is_open_elsewhere_does_not_lose_the_work(photo, monkeypatch, refusals):
    replace, tries = Path.replace, iter(range(refusals))

    def replace_unless_open(source, target):
        if Path(target).name == "out.png" and next(tries, None) is not None:
            raise PermissionError(13, "Access is denied")
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", replace_unless_open)
    monkeypatch.setattr(atomic, "_PATIENCE_SECONDS", 0.3)
    Path("out.png").write_text("playing")
    run = invoke("run", photo, "--box", BOX, "-o", "out.png", "--overwrite", "--no-report")
    if refusals == 2:
        assert run.code == 0 and names() == ["out.png", "photo.png"]
    else:
        assert run.code == 1 and "out (2).png" in run.stderr and Path("out.png").read_text() == "playing"
    assert Path(names()[0]).read_bytes().startswith(b"\x89PNG")


def test_a_kernel_is_kept_only_where_windows_could_open_it(monkeypatch, tmp_path):
    roots = [tmp_path / ("x" * (length - len(str(tmp_path)))) for length in (150, 95)]
    monkeypatch.setattr(kernel_cache, "_roots", lambda: roots)
    monkeypatch.setattr(kernel_cache, "sys", WINDOWS)
    (folder,) = kernel_cache.folders_for(predict._condition)
    assert folder.is_relative_to(roots[1])  # which is as long as the folder of a usual installation


def test_a_worker_ignores_ctrl_c_without_inheriting_that(monkeypatch):
    def is_deaf(process):
        status = dict(
            line.split(":", 1) for line in Path(f"/proc/{process.pid}/status").read_text().splitlines()
        )
        return int(status["SigIgn"], 16) >> signal.SIGINT - 1 & 1

    usual = signal.signal(signal.SIGINT, signal.default_int_handler)
    monkeypatch.setattr(pool, "signal", SimpleNamespace(signal=lambda *_: None, SIGINT=0, SIG_IGN=0))
    worker = pool._Worker(1)
    try:
        worker._start()
        assert wait_until(lambda: is_deaf(worker.process), 20)
    finally:
        signal.signal(signal.SIGINT, usual)
        worker.process.kill()
        worker.join()


def test_the_command_sets_what_libraries_read_as_they_load(photo):
    script = f"""
import os, sys
name = "VECLIB_MAXIMUM_THREADS"
sys.addaudithook(lambda event, about: event == "import" and about[0] == "numpy" and print(os.getenv(name)))
sys.argv = ["inpaint", "run", "photo.png", "--box", "{BOX}", "-q"]
from inpaint.cli import main
main()
"""
    environment = os.environ | {"NUMBA_DISABLE_JIT": "1"}
    environment.pop("VECLIB_MAXIMUM_THREADS", None)
    run = subprocess.run([sys.executable, "-c", script], env=environment, capture_output=True, text=True)
    assert (run.returncode, run.stdout.split()[0]) == (0, "1"), run.stderr


def test_in_python_a_disabled_compiler_is_named():
    script = "import inpaint, numpy as np; inpaint.fill(np.arange(256.0).reshape(16, 16), np.eye(16))"
    environment = os.environ | {"NUMBA_DISABLE_JIT": "1"}
    run = subprocess.run([sys.executable, "-c", script], env=environment, capture_output=True, text=True)
    assert "InputError: NUMBA_DISABLE_JIT" in run.stderr
