"""The order of files."""

import re
from pathlib import Path


def natural_order(path: Path) -> list[tuple[str, int]]:
    """A key that puts 2 before 10."""
    return [(text, int(number or -1)) for text, number in re.findall(r"(\D*)(\d*)", str(path).casefold())]
