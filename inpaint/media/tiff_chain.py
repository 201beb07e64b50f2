"""A TIFF's pages each point at the next. tifffile would follow a loop of them until memory ran out."""

from pathlib import Path
from typing import Literal


def check_chain(path: Path) -> None:
    size, seen = path.stat().st_size, set()
    with path.open("rb") as file:
        head = file.read(4)
        order: Literal["big", "little"] = "big" if head.startswith(b"MM") else "little"
        count_bytes, entry_bytes, link_bytes = (8, 20, 8) if b"+" in head else (2, 12, 4)  # BigTIFF's, or not
        link = link_bytes  # the place of the pointer to the next page
        while link < size:
            file.seek(link)
            if not 0 < (page := int.from_bytes(file.read(link_bytes), order)) < size:
                return
            if page in seen:
                raise ValueError("its pages form a loop")
            seen.add(page)
            file.seek(page)
            link = page + count_bytes + entry_bytes * int.from_bytes(file.read(count_bytes), order)
