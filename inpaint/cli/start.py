"""Sparing the command's process the work that it does not need. A host program is left as it is."""

import sys
import traceback
from collections.abc import Sequence


class _NoBlasForNumba:
    """Numba loads SciPy's linear algebra only to see that it is there. No kernel of ours uses it."""

    @staticmethod
    def find_spec(name: str, path: Sequence[str] | None, target: object = None) -> None:
        if name == "scipy.linalg":
            askers = (frame.f_globals.get("__name__", "") for frame, _ in traceback.walk_stack(None))
            if any(asker.startswith("numba.") for asker in askers):
                raise ImportError(name)


def start_quickly() -> None:
    sys.meta_path.insert(0, _NoBlasForNumba)
