"""Finding a batch's files in folders, and each file's mask or reference by name."""

import os
import re
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path

from inpaint.core.errors import InputError
from inpaint.media.kinds import Format, format_of, format_of_suffix
from inpaint.media.order import natural_order

OUTPUT_MARK, MASK_MARK = ".inpainted", ".mask"
_SOUND = re.compile(r"(?i)\.(3ga|aax|f4a|m4[abpr]|mka|og[ag]|opus|spx|weba|wma)")  # in video's containers
_MASK_OUTPUT = re.compile(r"(.+)\.mask(\.preview)?")
_MASK_NAME = re.compile(r"(.+?)[-_. ]masks?[-_. ]?\d*|masks?[-_. ](.+)|(.+)mask", re.IGNORECASE)


def files_in(folder: Path, recursive: bool, excluded: set[Path]) -> Iterator[Path]:
    """The pictures, clips and arrays in ``folder``, less hidden files, our own outputs and ``excluded``."""
    entries = _entries(folder)
    stems = {path.stem for path in entries}
    for path in entries:
        drawn_for = _MASK_OUTPUT.fullmatch(path.stem)
        is_ours = OUTPUT_MARK in (path.suffix, Path(path.stem).suffix) or (
            drawn_for and drawn_for[1] in stems
        )
        if is_ours or (path.suffix == f"{MASK_MARK}s" and path.stem in stems) or real_path(path) in excluded:
            continue
        if not path.is_dir():
            if _is_media(path):
                yield path
        elif recursive and not path.is_symlink():
            yield from files_in(path, recursive, excluded)


class Matcher:
    """Finds the file in a folder that belongs to an input: of the same name, or else of the same stem."""

    def __init__(self) -> None:
        self.index = cache(_by_stem)
        self.masks = cache(lambda folder: _by_owner(self.index(folder)))

    def match(self, folder: Path, role: str, relative: Path, source: Path) -> Path:
        place = folder / relative.parent
        named = [place / relative.name] if (place / relative.name).exists() else []
        plain = [named, *(self.index(place).get(stem, []) for stem in (relative.name, relative.stem))]
        marked = [self.index(place).get(relative.stem + MASK_MARK, [])]
        marked += [
            self.masks(place).get(stem, []) for stem in (relative.name, relative.stem) if role == "mask"
        ]
        # Beside the input, a file of the same stem is more likely another picture than its mask.
        for group in marked + plain if real_path(place) == real_path(source.parent) else plain + marked:
            found = [path for path in group if real_path(path) != real_path(source)]
            if len(found) == 1:
                return found[0]
            if found:
                names = " and ".join(path.name for path in found)
                raise InputError(f"Both {names} in {place} could be the {role} of {source}. Keep one.")
        raise InputError(f"{place} has no {role} for {source}. Name one {relative.stem}.png.")


def real_path(path: Path) -> Path:
    """Absolute and through any links. Unlike ``Path.resolve``, it does not raise on a loop of them."""
    return Path(os.path.realpath(path))


def _entries(folder: Path) -> list[Path]:
    try:
        return sorted(
            (path for path in sorted(folder.iterdir()) if not path.name.startswith(".")), key=natural_order
        )
    except OSError as error:
        raise InputError(f"Cannot read {folder}: {error.strerror}.") from None


def _by_stem(folder: Path) -> dict[str, list[Path]]:
    found = defaultdict(list)
    for path in _entries(folder) if folder.is_dir() else ():
        if path.is_dir() or format_of_suffix(path):
            found[path.name if path.is_dir() else path.stem].append(path)
    return found


def _by_owner(by_stem: dict[str, list[Path]]) -> dict[str, list[Path]]:
    """The files with names like ``a_mask.png``, under the stem of the picture that they belong to."""
    found: dict[str, list[Path]] = defaultdict(list)
    for stem, paths in by_stem.items():
        if owner := owner_of_mask(stem):
            found[owner] += paths
    return found


def owner_of_mask(stem: str) -> str | None:
    match = _MASK_NAME.fullmatch(stem)
    return match and (match[1] or match[2] or match[3])


def _is_media(path: Path) -> bool:
    """A damaged file with a known suffix counts, so that it is reported and not passed over in silence."""
    if format_of_suffix(path):
        return True
    with suppress(InputError):
        # Raw photos look like TIFF and office documents like NPZ, so those need the suffix.
        is_doubtful = format_of(path) in (Format.TIFF, Format.NPZ) or _SOUND.fullmatch(path.suffix)
        return not is_doubtful or not path.suffix
    return False
