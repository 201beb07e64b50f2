"""Muon (Jordan et al., 2024) for convolutions; PyTorch's own takes only matrices.

It steps along the orthogonalised momentum, which gets further than Adam in a short run.
"""

from collections.abc import Iterable

import torch

_MOMENTUM = 0.95
_DECAY = 0.03  # of the weights, per unit of the rate
_NEWTON_SCHULZ = (3.4445, -4.7750, 2.0315)  # the authors' quintic, which drives singular values towards 1
_ROUNDS = 5


class Muon(torch.optim.Optimizer):
    def __init__(self, kernels: Iterable[torch.Tensor], rate: float) -> None:
        super().__init__(kernels, {"lr": rate})

    @torch.no_grad()
    def step(self) -> None:
        (group,) = self.param_groups
        for kernel in group["params"]:
            momentum = self.state[kernel].setdefault("momentum", torch.zeros_like(kernel))
            momentum.lerp_(kernel.grad, 1 - _MOMENTUM)
            direction = _orthogonalised(kernel.grad.lerp(momentum, _MOMENTUM).flatten(1))
            kernel.mul_(1 - group["lr"] * _DECAY).sub_(direction.view(kernel.shape), alpha=group["lr"])


def _orthogonalised(matrix: torch.Tensor) -> torch.Tensor:
    linear, cubic, quintic = _NEWTON_SCHULZ
    matrix = matrix / (matrix.norm() + 1e-12)
    for _ in range(_ROUNDS):
        gram = matrix @ matrix.T
        matrix = torch.addmm(
            matrix, torch.addmm(gram, gram, gram, beta=cubic, alpha=quintic), matrix, beta=linear
        )
    return matrix
