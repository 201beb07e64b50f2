"""How much memory there is, in bytes."""

import math
import os
import re
from contextlib import suppress
from pathlib import Path

_CONTAINER_LIMITS = (Path("/sys/fs/cgroup/memory.max"), Path("/sys/fs/cgroup/memory/memory.limit_in_bytes"))
_ASSUMED_FREE = 4e9  # where the system does not say


def memory_limit() -> float:
    """The least of the machine's memory, the container's and the process's own limit."""
    try:
        import resource
    except ImportError:  # Windows
        return math.inf
    limits = [
        os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"),
        resource.getrlimit(resource.RLIMIT_AS)[0],
    ]
    for file in _CONTAINER_LIMITS:
        with suppress(OSError, ValueError):
            limits.append(int(file.read_text()))
    return min(limit for limit in limits if limit > 0)


def free_memory() -> float:
    """What further processes could take. Only Linux tells; elsewhere, half is taken to be in use."""
    limit = memory_limit()
    with suppress(OSError):
        if found := re.search(r"MemAvailable:\s*(\d+) kB", Path("/proc/meminfo").read_text()):
            return min(limit, 1024 * int(found[1]))
    return limit / 2 if math.isfinite(limit) else _ASSUMED_FREE
