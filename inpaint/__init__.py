"""Fill in the missing parts of images, video and tensors.

The names in ``__all__`` are the whole public interface. Submodules are internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from inpaint.completion.api import complete, recover
    from inpaint.errors import InpaintError, InputError
    from inpaint.methods.still import fill
    from inpaint.methods.video import fill_video
    from inpaint.progress import Progress
    from inpaint.result import Result

__version__ = "0.1.0"
__all__ = ["InpaintError", "InputError", "Progress", "Result", "complete", "fill", "fill_video", "recover"]

# Loaded on first use, so that `inpaint --help` imports neither NumPy nor Numba.
_HOMES = {
    "InpaintError": "errors",
    "InputError": "errors",
    "Progress": "progress",
    "Result": "result",
    "complete": "completion.api",
    "fill": "methods.still",
    "fill_video": "methods.video",
    "recover": "completion.api",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'inpaint' has no attribute {name!r}")
    return getattr(import_module(f"inpaint.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
