"""Writing so that an output's name holds either the finished file or nothing new.

Work goes to a hidden sibling that no other run shares. Its name is noted in a lock file, whose own name
depends only on the output's. A later run can thus tell what a killed run left behind from what a live one is
writing, and clears it away. Where locks do not work, two runs may both go ahead, but never mix their work.
"""

import hashlib
import io
import itertools
import os
import re
import secrets
import shutil
import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from inpaint.core.errors import InpaintError, InputError
from inpaint.core.interrupts import shelter

shelter(__name__)  # or Ctrl-C could strike between making a file and arranging for its removal

_LONGEST_NAME = 255  # bytes
_TRIES = 5
_PATIENCE_SECONDS = 3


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
    with _staged(path, folder=False) as temporary:
        yield temporary
        _check_free(path, overwrite)
        _flush(temporary)
        with suppress(OSError):  # a private file that is replaced stays private
            shutil.copymode(path, temporary)
        _put_in_place({temporary: path})


@contextmanager
def atomic_folder(path: Path, overwrite: bool) -> Iterator[Path]:
    """Yield a temporary folder whose files appear in ``path`` only on success.

    Files already in ``path`` are replaced where the names are the same, and otherwise left alone.
    """
    check_writable(path, overwrite)
    if path.exists() and not path.is_dir():
        raise InputError(f"{path} is a file. Name a folder.")
    with _staged(path, folder=True) as temporary:
        yield temporary
        _check_free(path, overwrite)
        if not path.exists():
            temporary.rename(path)
            return
        _put_in_place({entry: path / entry.name for entry in sorted(temporary.iterdir())})


def _put_in_place(names: dict[Path, Path]) -> None:
    """Windows cannot replace a file that a player or a virus scanner has open. The work is never lost."""
    deadline, kept = time.monotonic() + _PATIENCE_SECONDS, {}
    for finished, path in names.items():
        while not _has_replaced(finished, path):
            if time.monotonic() > deadline:
                others = (path.with_stem(f"{path.stem} ({number})") for number in itertools.count(2))
                kept[path] = finished.rename(next(each for each in others if not os.path.lexists(each)))
                break
            time.sleep(_PATIENCE_SECONDS / 20)
    if kept:
        path, other = next(iter(kept.items()))
        more = f" So it is with {len(kept) - 1} more files." if len(kept) > 1 else ""
        raise InpaintError(
            f"{path} could not be replaced, perhaps as it is open. The result is in {other}.{more}"
        )


def _has_replaced(finished: Path, path: Path) -> bool:
    try:
        finished.replace(path)
    except PermissionError:
        return False
    return True


def hidden_beside(path: Path) -> Path:
    """The stem of the names of what belongs to the output ``path``. A folder that exists holds its own."""
    # A digest, because the output's own name may already be as long as the file system allows.
    digest = hashlib.sha256(os.fsencode(path.name)).hexdigest()[:16]
    return (path if path.is_dir() else path.parent) / f".inpaint-{digest}"


@contextmanager
def _staged(path: Path, *, folder: bool) -> Iterator[Path]:
    lock = hidden_beside(path).with_suffix(".lock")
    temporary = lock.with_suffix(f".{secrets.token_hex(4)}.partial{'' if folder else path.suffix[:16]}")
    new_folders = [each for each in temporary.parents if not each.exists()]
    try:
        with _claimed(lock, temporary, path):
            try:
                if folder:
                    temporary.mkdir()
                else:
                    temporary.touch(exist_ok=False)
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


@contextmanager
def _claimed(lock: Path, temporary: Path, path: Path) -> Iterator[None]:
    """Hold ``lock``, clear away the work that it names, and note ``temporary`` in it instead.

    It is a file of its own, open for writing: NFS locks no other, and SMB lets no one write to a locked file.
    """
    descriptor, is_locked = _acquire(lock, path)
    try:
        if is_locked:
            abandoned = os.fsdecode(os.read(descriptor, _LONGEST_NAME))
            if re.fullmatch(re.escape(lock.stem) + r"\.\w+\.partial[^/\\\0]*", abandoned):
                _remove(lock.with_name(abandoned))
            os.ftruncate(descriptor, 0)
            os.lseek(descriptor, 0, os.SEEK_SET)
            os.write(descriptor, os.fsencode(temporary.name))
        yield
    finally:
        with suppress(OSError):
            lock.unlink()  # while it is still held, or another run could lock a file that is about to go
        os.close(descriptor)
        if sys.platform == "win32":  # there, only a file that no one has open can be removed
            with suppress(OSError):
                lock.unlink()


def _acquire(lock: Path, path: Path) -> tuple[int, bool]:
    """Return a descriptor of ``lock``, and whether the file system could lock it."""
    for _ in range(_TRIES):
        # A run beside ours may just have removed the lock file, or the new and empty folder.
        with suppress(FileNotFoundError), ExitStack() as stack:
            lock.parent.mkdir(parents=True, exist_ok=True)
            if lock.is_symlink() or (lock.exists() and not os.access(lock, os.W_OK)):  # another user's
                lock.unlink()
            descriptor = os.open(lock, os.O_RDWR | os.O_CREAT, 0o666)
            stack.callback(os.close, descriptor)
            try:
                _lock(descriptor)
            except (BlockingIOError, PermissionError):
                break
            except OSError:  # some network file systems have no locks
                stack.pop_all()
                return descriptor, False
            if os.path.samestat(os.fstat(descriptor), lock.stat()):
                stack.pop_all()
                return descriptor, True
    raise InpaintError(f"Another run is writing {path}. Wait for it to end.")


def _lock(descriptor: int) -> None:
    if sys.platform == "win32":
        import msvcrt

        msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
    else:
        import fcntl

        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)


def _remove(temporary: Path) -> None:
    if temporary.is_dir() and not temporary.is_symlink():
        shutil.rmtree(temporary, ignore_errors=True)
    else:
        temporary.unlink(missing_ok=True)


def _flush(temporary: Path) -> None:
    """A full disk may only show, and the data is only safe from a power cut, once it is flushed."""
    with temporary.open("r+b") as file:
        os.fsync(file.fileno())
