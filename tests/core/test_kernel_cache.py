"""Compiled kernels are kept between runs, and nothing that happens to them costs more than a compilation."""

import os
import resource
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import inpaint
from inpaint.core import kernel_cache

pytestmark = pytest.mark.slow

INNER = "from inpaint.core.jit import kernel\n@kernel\ndef inner():\n    return {}\n"
OUTER = """\
from inpaint.core.jit import kernel
from inpaint.inner import inner
@kernel
def outer():
    return inner() + 1
"""
CALL = "from inpaint.outer import outer; print(outer(), 'cached' if outer.stats.cache_hits else 'compiled')"


@pytest.fixture(autouse=True)
def package(in_empty_folder):
    """The package's core, with one kernel that calls another in a second file."""
    shutil.copytree(Path(inpaint.__file__).parent / "core", "inpaint/core")
    for name, text in {"__init__": "", "inner": INNER.format(1), "outer": OUTER}.items():
        Path(f"inpaint/{name}.py").write_text(text)


def call(**options):
    environment = os.environ | {"NUMBA_CACHE_DIR": "cache"}
    line = [sys.executable, "-B", "-c", CALL]
    run = subprocess.run(line, env=environment, capture_output=True, text=True, **options)
    assert run.returncode == 0 and not run.stderr, run.stderr
    return run.stdout.strip()


def test_damage_is_mended_and_an_upgrade_is_noticed():
    assert call() == "2 compiled"
    for file in Path("cache").rglob("*inner*.nbi"):
        os.truncate(file, 0)
    for file in Path("cache").rglob("*outer*.nbc"):
        os.truncate(file, 1000)
    assert [call(), call()] == ["2 compiled", "2 cached"]
    Path("inpaint/inner.py").write_text(INNER.format(5))
    assert call() == "6 compiled"
    assert len(list(Path("cache").rglob("*.nbi"))) == 2  # the old version's are gone


def test_a_full_cache_disk():
    assert call(preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (2000, 2000))) == "2 compiled"
    assert call() == "2 compiled"


@pytest.mark.parametrize(
    "line",
    [
        "import inpaint.inner",
        "import os, inpaint.inner as other",
        "from inpaint import inner",
        "from . import inner",
        "from .inner import inner",
        "if True:\n    from inpaint.inner import inner",
        "from inpaint import (\n    core,\n    inner,\n)",
    ],
)
def test_every_way_to_import_a_file_is_seen(monkeypatch, line):
    folder = Path("inpaint").absolute()
    monkeypatch.setattr(kernel_cache, "_PACKAGE", folder)
    (folder / "outer.py").write_text(line)
    assert folder / "inner.py" in kernel_cache._seen_from(folder / "outer.py", set())
