import errno
import fcntl
import os
import resource
from pathlib import Path

import numpy as np
import pytest

from inpaint.core.errors import InpaintError, InputError
from inpaint.media.array import Array, write_array
from inpaint.media.atomic import atomic_folder, atomic_output
from inpaint.media.kinds import Format, format_of_suffix
from inpaint.media.still import Still, write_still
from tests.support.pictures import names, noise


def test_the_name_is_taken_only_on_success():
    with atomic_output(Path("a.png"), overwrite=False) as temporary:
        temporary.write_text("new")
        assert temporary.suffix == ".png" and not Path("a.png").exists()
    with pytest.raises(KeyboardInterrupt), atomic_output(Path("a.png"), overwrite=True) as temporary:
        temporary.write_text("half")
        raise KeyboardInterrupt
    assert names() == ["a.png"] and Path("a.png").read_text() == "new"


def test_a_file_that_appears_meanwhile_is_not_replaced():
    with pytest.raises(InputError, match="exists"), atomic_output(Path("a.png"), overwrite=False):
        Path("a.png").write_text("theirs")
    assert Path("a.png").read_text() == "theirs"


def test_a_replaced_file_keeps_its_permissions():
    Path("a.png").touch(0o600)
    with atomic_output(Path("a.png"), overwrite=True) as temporary:
        temporary.write_text("new")
    assert Path("a.png").stat().st_mode & 0o777 == 0o600


def test_the_lock_holds_where_only_a_file_open_for_writing_can_be_locked(monkeypatch):
    real, locked = fcntl.flock, []

    def as_on_nfs(descriptor, operation):
        if fcntl.fcntl(descriptor, fcntl.F_GETFL) & os.O_ACCMODE == os.O_RDONLY:
            raise OSError(errno.EBADF, "Bad file descriptor")
        real(descriptor, operation)
        locked.append(os.fstat(descriptor))

    monkeypatch.setattr(fcntl, "flock", as_on_nfs)
    with atomic_output(Path("a.png"), overwrite=True) as temporary:
        assert not os.path.samestat(locked[0], temporary.stat())  # SMB would refuse to write to it
        temporary.write_text("first")
        with pytest.raises(InpaintError, match="Another run"), atomic_output(Path("a.png"), overwrite=True):
            pass
    assert names() == ["a.png"] and Path("a.png").read_text() == "first"


@pytest.mark.parametrize("locks", ["refused", "always granted"])
def test_two_runs_without_a_working_lock_never_publish_each_others_work(monkeypatch, locks):
    def flock(*_):
        if locks == "refused":
            raise OSError(errno.ENOLCK, "No locks available")

    monkeypatch.setattr(fcntl, "flock", flock)
    first, second = (atomic_output(Path("a.png"), overwrite=True) for _ in range(2))
    first.__enter__().write_text("first")
    unfinished = second.__enter__()
    if locks == "refused":
        first.__exit__(None, None, None)
        assert Path("a.png").read_text() == "first"
    else:
        with pytest.raises(InpaintError, match="Cannot write"):
            first.__exit__(None, None, None)
        assert not Path("a.png").exists()
    unfinished.write_text("second")
    second.__exit__(None, None, None)
    assert names() == ["a.png"] and Path("a.png").read_text() == "second"


def test_a_folder_appears_whole_and_other_files_in_it_stay():
    with atomic_folder(Path("out"), overwrite=False) as temporary:
        (temporary / "1.png").write_text("old")
        (temporary / "notes.txt").write_text("mine")
        assert not Path("out").exists()
    with atomic_folder(Path("out"), overwrite=True) as temporary:
        (temporary / "1.png").write_text("new")
    assert names() == ["out/1.png", "out/notes.txt"] and Path("out/1.png").read_text() == "new"


@pytest.mark.parametrize(
    "suffix", ["png", "jpg", "tif", "webp", "avif", "heic", "bmp", "gif", "ppm", "npy", "npz", "stack.tif"]
)
def test_a_disk_that_fills_at_the_last_byte_is_noticed(suffix):
    def write(path):
        with atomic_output(path, overwrite=False) as temporary:
            if format_of_suffix(path) in (Format.NPY, Format.NPZ) or "stack" in suffix:
                write_array(temporary, Array(noise((50, 50, 3)).astype(np.int16)), format_of_suffix(path))
            else:
                write_still(temporary, Still(noise((50, 50, 3))))

    write(Path(f"a.{suffix}"))
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (Path(f"a.{suffix}").stat().st_size - 1, limits[1]))
    try:
        with pytest.raises(InpaintError, match="Cannot write"):
            write(Path(f"b.{suffix}"))
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert names() == [f"a.{suffix}"]
