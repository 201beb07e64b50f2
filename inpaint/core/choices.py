"""The named choices shared by the command line and the functions. Light enough for ``--help``."""

from dataclasses import dataclass, fields
from enum import StrEnum
from typing import Any, TypeVar

from inpaint.core.errors import InputError

MAX_PIXELS = 500_000_000  # in one picture or frame: over twice a 200-megapixel photo


class Method(StrEnum):
    AUTO = "auto"
    PATCH = "patch"
    TEXTURE = "texture"
    FLOW = "flow"
    TUCKER = "tucker"
    IHTR = "ihtr"
    IHT = "iht"
    FP_LRTC = "fp-lrtc"
    TENSOR_HC = "tensor-hc"
    ADM_TR = "adm-tr"
    HORPCA = "horpca"
    NWAY = "nway"

    @property
    def solves_whole_tensor(self) -> bool:
        return self in _SOLVERS


_SOLVERS = (
    Method.TUCKER,
    Method.IHTR,
    Method.IHT,
    Method.FP_LRTC,
    Method.TENSOR_HC,
    Method.ADM_TR,
    Method.HORPCA,
    Method.NWAY,
)


class Finding(StrEnum):
    """What ``--find`` can look for."""

    LOGO = "logo"
    DUST = "dust"
    SUBTITLES = "subtitles"
    TEXT = "text"
    SPOTS = "spots"


class Holes(StrEnum):
    """Those that do not touch the picture's edge, or those that do."""

    INNER = "inner"
    BORDER = "border"


class Sensitivity(StrEnum):
    LOW = "low"
    NORMAL = "normal"
    HIGH = "high"


class Quality(StrEnum):
    FAST = "fast"
    BALANCED = "balanced"
    BEST = "best"


class Svd(StrEnum):
    LINEAR_TIME = "linear-time"
    EXACT = "exact"


class SampleUnit(StrEnum):
    PIXEL = "pixel"
    ENTRY = "entry"


class StopReason(StrEnum):
    CONVERGED = "converged"
    MAX_ITER = "max_iter"
    DIVERGED = "diverged"
    FULL_RANK = "full_rank"


@dataclass(frozen=True)
class SolverOptions:
    """Options of the whole-tensor solvers. None leaves the method's own default."""

    rank: tuple[int, ...] | None = None
    tau: float | None = None
    xi: float | None = None
    tol: float | None = None
    max_iter: int | None = None
    svd: str | None = None

    def given(self) -> dict[str, Any]:
        """The options that were set, by name."""
        values = {field.name: getattr(self, field.name) for field in fields(self)}
        return {name: value for name, value in values.items() if value is not None}


Choice = TypeVar("Choice", bound=StrEnum)


def choose(kind: type[Choice], value: str) -> Choice:
    """Return the member of ``kind`` called ``value``, or say which names there are."""
    try:
        return kind(value)
    except (ValueError, TypeError):
        raise InputError(f"Unknown {kind.__name__.lower()} {value!r}. Use {', '.join(kind)}.") from None
