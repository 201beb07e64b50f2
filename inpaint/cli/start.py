"""Sparing the command's process the work that it does not need. A host program is left as it is."""

import ctypes
import gc
import os
import sys
import traceback
from collections.abc import Sequence

_OBJECTS_PER_COLLECTION = 50_000  # loading makes many and little garbage, so Python's 700 waste time
_TRIM_THRESHOLD, _MMAP_THRESHOLD = -1, -3  # as glibc's malloc.h numbers them


class _NoBlasForNumba:
    """Numba loads SciPy's linear algebra only to see that it is there. No kernel of ours uses it.

    Without this, a small run takes a tenth to a quarter more CPU time.
    """

    @staticmethod
    def find_spec(name: str, path: Sequence[str] | None, target: object = None) -> None:
        if name == "scipy.linalg":
            askers = (frame.f_globals.get("__name__", "") for frame, _ in traceback.walk_stack(None))
            if any(asker.startswith("numba.") for asker in askers):
                raise ImportError(name)


def _keep_freed_memory() -> None:
    """glibc hands each large array back to the system, which then has to clear it again for the next."""
    if sys.platform == "linux" and (configure := getattr(ctypes.CDLL(None), "mallopt", None)):
        configure(_MMAP_THRESHOLD, 2**25)  # the most that it allows
        configure(_TRIM_THRESHOLD, 2**27)


def start_quickly() -> None:
    sys.meta_path.insert(0, _NoBlasForNumba)
    _keep_freed_memory()
    gc.set_threshold(_OBJECTS_PER_COLLECTION)
    # Libraries read these only as they load, and workers inherit them.
    os.environ.pop(
        "NUMBA_DISABLE_JIT", None
    )  # it is meant for other programs: our kernels cannot run without
    os.environ.setdefault("VECLIB_MAXIMUM_THREADS", "1")  # Apple's BLAS, which threadpoolctl cannot limit
