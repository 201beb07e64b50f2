"""The network that finds dust."""

from itertools import pairwise

import torch
from torch import nn
from torch.nn import functional

_WIDTHS = (24, 32, 48, 48)  # channels at 1/2, 1/4, 1/8 and 1/16 of the picture's size
_HEAD_WIDTH = 16
_RARITY = -5.0  # the log-odds of dust that the untrained network starts from


class UNet(nn.Module):
    """From (N, 4, H, W) features to the (N, 2, H, W) log-odds of light and of dark damage.

    No layer works at full size, which would be the dearest: the first takes in 2×2 pixels at a step,
    and the last gives them out again.
    """

    def __init__(self) -> None:
        super().__init__()
        finer = (_HEAD_WIDTH, *_WIDTHS[:-1])
        halvings = [nn.Conv2d(a, b, 3, 2, 1) for a, b in pairwise(_WIDTHS)]
        self.halvings = nn.ModuleList([nn.Conv2d(4, _WIDTHS[0], 4, 2, 1), *halvings])
        self.encoders = nn.ModuleList(nn.Conv2d(width, width, 3, 1, 1) for width in _WIDTHS)
        self.decoders = nn.ModuleList(nn.Conv2d(a, b, 3, 1, 1) for a, b in zip(_WIDTHS, finer, strict=True))
        self.head = nn.Conv2d(_HEAD_WIDTH, 8, 1)
        nn.init.constant_(self.head.bias, _RARITY)

    def forward(self, values: torch.Tensor) -> torch.Tensor:
        levels = []
        for halve, encode in zip(self.halvings, self.encoders, strict=True):
            values = halve(values).relu_()
            values = values + encode(values).relu_()
            levels.append(values)
        values = self.decoders[-1](levels.pop()).relu_()
        for decode in self.decoders[-2::-1]:
            values = decode(functional.interpolate(values, scale_factor=2.0) + levels.pop()).relu_()
        return functional.pixel_shuffle(self.head(values), 2)
