"""Writing so that an output's name holds either the finished file or nothing new.

Work goes to a hidden sibling whose name depends only on the output's. It is locked while in use, so a
later run can tell what a killed run left behind from what a live one is writing, and clears it away.
"""

import hashlib
import io
import os
import shutil
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from inpaint.core.errors import InpaintError, InputError


class CheckedFile(io.BufferedWriter):
    """A file to write arrays to. Given a descriptor, NumPy bypasses Python and can miss a full disk."""

    def __init__(self, path: Path) -> None:
        super().__init__(io.FileIO(path, "w"))

    def fileno(self) -> int:
        raise io.UnsupportedOperation("fileno")


def check_writable(path: Path, overwrite: bool) -> None:
    """Refuse an output, file or folder, that exists or could not be created. An empty folder is free."""
    try:
        _check_free(path, overwrite)
        folder = next(parent for parent in path.absolute().parents if os.path.lexists(parent))
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}. Choose another output.") from None
    if not folder.is_dir():
        raise InputError(f"Cannot write {path}: {folder} is not a folder. Choose another output.")
    if not os.access(path if path.is_dir() else folder, os.W_OK | os.X_OK):
        raise InputError(f"Cannot write {path}: its folder is read-only. Choose another place with -o.")


def _check_free(path: Path, overwrite: bool) -> None:
    if path.is_dir():
        taken = any(not entry.name.startswith(".") for entry in path.iterdir())
    elif path.exists() and not path.is_file():
        raise InputError(f"{path} is not a regular file. Choose another output.")
    else:
        taken = os.path.lexists(path)
    if taken and not overwrite:
        raise InputError(f"{path} exists. Use --overwrite to replace it, or --skip-existing to keep it.")


@contextmanager
def atomic_output(path: Path, overwrite: bool) -> Iterator[Path]:
    """Yield a temporary path with the same suffix, which takes the name ``path`` only on success."""
    check_writable(path, overwrite)
    if path.is_dir():
        raise InputError(f"{path} is a folder. Name a file.")
    with _staged(path, path.parent, folder=False) as temporary:
        yield temporary
        _check_free(path, overwrite)
        _flush(temporary)
        with suppress(OSError):  # a private file that is replaced stays private
            shutil.copymode(path, temporary)
        temporary.replace(path)


@contextmanager
def atomic_folder(path: Path, overwrite: bool) -> Iterator[Path]:
    """Yield a temporary folder whose files appear in ``path`` only on success.

    Files already in ``path`` are replaced where the names are the same, and otherwise left alone.
    """
    check_writable(path, overwrite)
    if path.exists() and not path.is_dir():
        raise InputError(f"{path} is a file. Name a folder.")
    with _staged(path, path if path.is_dir() else path.parent, folder=True) as temporary:
        yield temporary
        _check_free(path, overwrite)
        if not path.exists():
            temporary.rename(path)
            return
        for entry in sorted(temporary.iterdir()):
            entry.replace(path / entry.name)


@contextmanager
def _staged(path: Path, parent: Path, *, folder: bool) -> Iterator[Path]:
    # A digest, because the output's own name may already be as long as the file system allows.
    digest = hashlib.sha256(os.fsencode(path.name)).hexdigest()[:16]
    temporary = parent / f".inpaint-{digest}.partial{'' if folder else path.suffix[:16]}"
    new_folders = [each for each in temporary.parents if not each.exists()]
    try:
        _clear_abandoned(temporary, path)
        _create(temporary, folder)
        with _locked(temporary, path):
            try:
                yield temporary
            finally:
                _remove(temporary)
    except OSError as error:
        cause = error.strerror or str(error)
        raise InpaintError(f"Cannot write {path}: {cause}. No partial file was left.") from error
    finally:
        with suppress(OSError):  # only those that stayed empty go
            for each in new_folders:
                each.rmdir()


def _create(temporary: Path, folder: bool, tries: int = 3) -> None:
    try:
        temporary.parent.mkdir(parents=True, exist_ok=True)
        if folder:
            temporary.mkdir()
        else:
            temporary.touch(exist_ok=False)
    except FileNotFoundError:  # a failing job beside ours has just removed the new, empty folder
        if tries == 1:
            raise
        _create(temporary, folder, tries - 1)


def _clear_abandoned(temporary: Path, path: Path) -> None:
    if temporary.is_symlink():
        temporary.unlink()
    elif temporary.exists():
        with _locked(temporary, path):
            _remove(temporary)


@contextmanager
def _locked(temporary: Path, path: Path) -> Iterator[None]:
    if sys.platform == "win32":  # there, a file that is open cannot be removed anyway
        yield
        return
    import fcntl

    descriptor = os.open(temporary, os.O_RDONLY)
    try:
        try:
            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise InpaintError(f"Another run is writing {path}. Wait for it to end.") from None
        except OSError:
            pass  # some network file systems have no locks
        yield
    finally:
        os.close(descriptor)


def _remove(temporary: Path) -> None:
    if temporary.is_dir():
        shutil.rmtree(temporary, ignore_errors=True)
    else:
        temporary.unlink(missing_ok=True)


def _flush(temporary: Path) -> None:
    """A full disk may only show, and the data is only safe from a power cut, once it is flushed."""
    with temporary.open("r+b") as file:
        os.fsync(file.fileno())
