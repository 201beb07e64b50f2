"""The command line of a benchmark that has parts."""

import argparse
import tempfile
from collections.abc import Callable, Iterator, Mapping
from contextlib import chdir
from pathlib import Path
from typing import Any


def chosen_parts(
    parts: Mapping[str, Callable[..., Any]], about: str
) -> Iterator[tuple[Callable[..., Any], Path]]:
    """Each part that is asked for, with the data's folder. The working folder is then a temporary one."""
    parser = argparse.ArgumentParser(description=about, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--data", type=Path, required=True)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"any of {', '.join(parts)}; all by default")
    arguments = parser.parse_args()
    if unknown := set(arguments.parts) - set(parts):
        parser.error(f"there is no part {unknown.pop()}")
    if not (data := arguments.data.absolute()).is_dir():
        parser.error(f"{data} is not a folder")
    with tempfile.TemporaryDirectory() as scratch, chdir(scratch):
        for name in arguments.parts or parts:
            yield parts[name], data
