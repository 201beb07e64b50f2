"""What a set of pictures share. In each picture that has it, it comes to marks."""

from dataclasses import dataclass

import numpy as np

from inpaint.core.boxes import Box
from inpaint.plan.marks import MarkKind


@dataclass(frozen=True, eq=False)
class Pattern:
    kind: MarkKind  # a logo, or spots
    shape: tuple[int, int]  # of the picture in whose pixels it is measured
    box: Box  # where it was seen there
    values: np.ndarray  # a logo's (h, w, 4) premultiplied RGB and α, or a row for each `Spot`

    def as_arrays(self) -> dict[str, np.ndarray]:
        return {self.kind.value: self.values, "place": np.array([*self.shape, *self.box], np.int64)}

    @classmethod
    def of_arrays(cls, kind: MarkKind, arrays: dict[str, np.ndarray]) -> "Pattern":
        height, width, *box = arrays["place"].tolist()
        return cls(kind, (height, width), Box(*box), arrays[kind.value])
