import pytest

from tests.cli.support import painted, save, scene


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def photo(in_empty_folder):
    """64×48, with the usual box painted over."""
    return save("photo.png", painted(scene()))
