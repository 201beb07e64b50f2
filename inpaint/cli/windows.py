"""What Windows' shells leave to the program: wildcards, and ``~`` for the home folder."""

import glob
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any


def with_home(argument: str) -> str:
    is_home = re.match(r"~[/\\]", argument) and not Path("~").exists()
    return str(Path.home() / argument[2:]) + argument[-1] * (argument[-1] in "/\\") if is_home else argument


def with_matches(inputs: Sequence[Any]) -> list[Any]:
    """Only ``*`` and ``?`` are wildcards. No name on Windows can hold those, whereas brackets are common."""
    names = []
    for given in inputs:
        is_pattern = re.search(r"[*?]", str(given)) and not Path(given).exists()
        matches = glob.glob(str(given).replace("[", "[[]"), recursive=True) if is_pattern else []  # noqa: PTH207
        names += [type(given)(match) for match in sorted(matches)] or [given]
    return names
