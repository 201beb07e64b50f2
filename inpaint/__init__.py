"""Fill in the missing parts of images, video and tensors.

The names in ``__all__`` are the whole public interface. Submodules are internal.
"""

from typing import TYPE_CHECKING, Any

from inpaint.core.errors import InpaintError, InputError
from inpaint.core.progress import Progress
from inpaint.core.version import __version__ as __version__

if TYPE_CHECKING:
    from inpaint.api.arrays import fill, fill_video, find, find_video
    from inpaint.api.files import fill_file
    from inpaint.completion.api import complete, recover
    from inpaint.core.result import Result

__all__ = [
    "InpaintError",
    "InputError",
    "Progress",
    "Result",
    "complete",
    "fill",
    "fill_file",
    "fill_video",
    "find",
    "find_video",
    "recover",
]


def __getattr__(name: str) -> Any:
    """Each is imported on first use, so that `inpaint --help` loads neither NumPy nor Numba."""
    match name:
        case "complete" | "recover":
            from inpaint.completion import api as home
        case "fill" | "fill_video" | "find" | "find_video":
            from inpaint.api import arrays as home  # type: ignore[no-redef]
        case "fill_file":
            from inpaint.api import files as home  # type: ignore[no-redef]
        case "Result":
            from inpaint.core import result as home  # type: ignore[no-redef]
        case _:
            raise AttributeError(f"module 'inpaint' has no attribute {name!r}")
    return getattr(home, name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
