"""The penalties that keep a model tame where few entries are known."""

from dataclasses import dataclass
from functools import reduce

import numpy as np

from inpaint.completion.tucker.model import TuckerModel


@dataclass(frozen=True)
class Prior:
    """A penalty on the model's norm, and one on the logarithms of its singular values.

    The first stops spikes from growing in the unknown entries. The second shrinks the weak components,
    which a nearly empty row would otherwise blow up. Both are in proportion to the squared error, so
    they vanish as the fit becomes exact.
    """

    gain: float  # ‖A(X)‖² / ‖X‖²
    decay: float  # the weight of the squared norm
    shrinkage: float  # the weight of a logarithm, for each row of its factor

    def penalty(self, model: TuckerModel) -> float:
        total = self.decay * float(np.vdot(model.core, model.core))
        for strength, values in zip(self._strengths(model), model.spectra, strict=True):
            total += strength * np.log1p(self.gain * values**2 / strength).sum()
        return total

    def weights(self, model: TuckerModel) -> np.ndarray:
        """The penalty's weight on the square of each tangent coordinate."""
        per_mode = [
            strength / (values**2 + strength / self.gain)
            for strength, values in zip(self._strengths(model), model.spectra, strict=True)
        ]
        turns = [
            np.tile(weights, len(factor)) for weights, factor in zip(per_mode, model.factors, strict=True)
        ]
        return self.decay + np.concatenate([reduce(np.add.outer, per_mode).ravel(), *turns])

    def _strengths(self, model: TuckerModel) -> list[float]:
        return [self.shrinkage * len(factor) for factor in model.factors]
