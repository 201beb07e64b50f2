"""Where a compiled kernel is kept, and whether what is kept there can be trusted.

Numba notices a change to a kernel's own file only, and loads machine code without checking it. So each
kernel gets a folder that is named after all the source that it can see, with a checksum of what it holds.
"""

import hashlib
import os
import re
import shutil
import sys
import tempfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba

_PACKAGE = Path(__file__).parents[1]
_IMPORT = re.compile(rb"^[ \t]*(?:from (\.*[\w.]*) )?import (\([^)]*|(?:.*\\\n)*.*)", re.MULTILINE)
_CHECKSUM = "checksum"
_LONGEST_ON_WINDOWS = 259  # characters in a path, by default
_ADDED_BY_NUMBA = 85  # a digest, a line number, Python's version and a temporary suffix


def folders_for(function: Callable[..., Any]) -> Iterator[Path]:
    """Where the kernel could be kept, the best place first."""
    file, name = Path(function.__code__.co_filename), function.__qualname__
    added = _ADDED_BY_NUMBA + len(file.parent.name + file.stem + name)
    for root in _roots():
        with suppress(OSError):
            folder = _module_folder(root, file) / _digest(
                f"{name}-{function.__code__.co_firstlineno}".encode()
            )
            if sys.platform != "win32" or len(str(folder.absolute())) + added <= _LONGEST_ON_WINDOWS:
                yield folder


def clear_if_damaged(folder: Path) -> None:
    with suppress(OSError):
        if (folder / _CHECKSUM).read_bytes() == _checksum(folder):
            return
    for file in _entries(folder):
        with suppress(OSError):
            file.unlink()


def seal(folder: Path) -> None:
    """Vouch for what the folder holds now. On a full disk that fails, and the next run compiles again."""
    with suppress(OSError):
        partial = folder / f"{_CHECKSUM}.{os.getpid()}"
        partial.write_bytes(_checksum(folder))
        partial.replace(folder / _CHECKSUM)


def _entries(folder: Path) -> list[Path]:
    return sorted(folder.glob("*/*.nb[ic]"))


def _checksum(folder: Path) -> bytes:
    return b" ".join(b"%x" % zlib.crc32(file.read_bytes()) for file in _entries(folder))


def _roots() -> Iterator[Path]:
    if numba.config.CACHE_DIR:
        yield Path(numba.config.CACHE_DIR)
    yield _PACKAGE / "__pycache__"
    with suppress(RuntimeError):  # there may be no home
        usual = Path.home() / ("Library/Caches" if sys.platform == "darwin" else ".cache")
        yield Path(os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA") or usual)
    with suppress(OSError):
        yield _private_temporary_folder()


def _private_temporary_folder() -> Path:
    """A cache holds code that will be run, so it must be a folder that only this user can write."""
    if not hasattr(os, "getuid"):
        raise OSError("cannot tell who owns a folder")
    folder = Path(tempfile.gettempdir()) / f"inpaint-cache-{os.getuid()}"
    folder.mkdir(mode=0o700, exist_ok=True)
    status = folder.lstat()
    if folder.is_symlink() or status.st_uid != os.getuid() or status.st_mode & 0o077:
        raise OSError(f"{folder} is not private")
    return folder


@cache
def _module_folder(root: Path, file: Path) -> Path:
    """Making it clears away those of this file's earlier versions."""
    place = _digest(os.fsencode(file), sys.version.encode())
    sources = (_source(each) for each in sorted(_seen_from(file, set())))
    folder = root / "inpaint-kernels" / f"{place}-{_digest(numba.__version__.encode(), *sources)}"
    if not folder.is_dir():
        folder.mkdir(parents=True, exist_ok=True)
        for other in set(folder.parent.glob(f"{place}-*")) - {folder}:
            shutil.rmtree(other, ignore_errors=True)
    return folder


def _seen_from(file: Path, seen: set[Path]) -> set[Path]:
    """``file`` and the package's files that it imports, however indirectly."""
    seen.add(file)
    for other in _imported_by(file):
        if other not in seen:
            _seen_from(other, seen)
    return seen


@cache
def _imported_by(file: Path) -> list[Path]:
    """Any imported name may be a module, and the package around one has code too."""
    files = []
    for module, names in _IMPORT.findall(_source(file)):
        level = len(module) - len(module.lstrip(b"."))
        for name in re.findall(r"\w[\w.]*", names.decode(errors="ignore")):
            parts = f"{module.decode()}.{name}".strip(".").split(".")
            if level or parts[0] == _PACKAGE.name:
                path = file.parents[level - 1].joinpath(*parts) if level else _PACKAGE.parent.joinpath(*parts)
                for each in (path, path.parent):
                    files += [each.with_suffix(".py"), each / "__init__.py"]
    return [each for each in dict.fromkeys(files) if each.is_file()]


@cache
def _source(file: Path) -> bytes:
    return file.read_bytes()


def _digest(*parts: bytes) -> str:
    return hashlib.sha256(b"\0".join(parts)).hexdigest()[:8]
