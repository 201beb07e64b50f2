"""Fixtures for every test."""

import os
import subprocess
import sys
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from inpaint.finders.select.loading import is_installed
from tests.support.pictures import painted, save, scene

settings.register_profile(
    "quick",
    max_examples=25,
    deadline=None,
    derandomize=True,
    database=None,
    suppress_health_check=HealthCheck,
)
settings.load_profile("quick")


def pytest_runtest_setup(item):
    if (
        item.get_closest_marker("objects")
        and not is_installed()
        and not os.environ.get("INPAINT_TEST_OBJECTS")
    ):
        pytest.skip("needs SAM 2.1: install the objects extra")


@pytest.fixture(scope="session")
def data():
    """The folder of real photos, clips and format samples, which is not part of the repository."""
    folder = os.environ.get("INPAINT_TEST_DATA")
    if not folder:
        pytest.skip("needs real photos and clips: name their folder in INPAINT_TEST_DATA")
    assert Path(folder).is_dir(), f"INPAINT_TEST_DATA is {folder}, which is not a folder"
    return Path(folder).absolute()


@pytest.fixture(scope="session")
def command():
    """Run the real command in a new process."""

    def run(*arguments, **options):
        line = [sys.executable, "-m", "inpaint", *map(str, arguments)]
        return subprocess.run(line, capture_output=True, encoding="utf-8", timeout=300, **options)

    return run


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def photo(in_empty_folder):
    """64×48, with the usual box painted over."""
    return save("photo.png", painted(scene()))
