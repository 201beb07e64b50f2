"""Whether a whole-tensor solver would fit in memory."""

import math
import os
from pathlib import Path

from inpaint.core.choices import Method
from inpaint.core.errors import InputError

# Peak bytes for each entry of the tensor, with some to spare. The baselines hold copies for every mode.
_BYTES_PER_ENTRY = {Method.IHTR: 96, Method.IHT: 96, Method.TUCKER: 128}
_BASELINE_BYTES = 240
_CONTAINER_LIMIT = Path("/sys/fs/cgroup/memory.max")


def check_memory(name: str, shape: tuple[int, ...], method: Method) -> None:
    """Refuse a picture or clip whose tensor of this ``shape`` ``method`` could not hold."""
    needed, limit = math.prod(shape) * _BYTES_PER_ENTRY.get(method, _BASELINE_BYTES), _memory_limit()
    if needed > limit:
        raise InputError(
            f"{name} is a {'×'.join(map(str, shape))} tensor. Solving it whole needs about "
            f"{needed / 1e9:.1f} GB, and there are {limit / 1e9:.1f} GB. "
            "Use --method auto with no rank, or a smaller part of it."
        )


def _memory_limit() -> float:
    """The least of the machine's memory, the container's and the process's own limit, in bytes."""
    try:
        import resource
    except ImportError:  # Windows
        return math.inf
    limits = [
        os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"),
        resource.getrlimit(resource.RLIMIT_AS)[0],
    ]
    if os.access(_CONTAINER_LIMIT, os.R_OK) and (text := _CONTAINER_LIMIT.read_text().strip()).isdecimal():
        limits.append(int(text))
    return min(limit for limit in limits if limit > 0)
