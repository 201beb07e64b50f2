"""The network that finds captions."""

from itertools import pairwise

import torch
from torch import nn
from torch.nn import functional

_WIDTHS = (16, 32, 40, 40)  # channels at 1/2, 1/4, 1/8 and 1/16 of the picture's size


class UNet(nn.Module):
    """From (N, 1, H, W) brightness, between −2 and 2, to the log-odds of a caption."""

    def __init__(self) -> None:
        super().__init__()
        pairs = list(pairwise(_WIDTHS))
        self.first = nn.Conv2d(1, _WIDTHS[0], 6, 2, 2)
        self.halvings = nn.ModuleList(nn.Conv2d(fine, coarse, 3, 2, 1) for fine, coarse in pairs)
        self.encoders = nn.ModuleList(nn.Conv2d(width, width, 3, 1, 1) for width in _WIDTHS[1:])
        self.decoders = nn.ModuleList(nn.Conv2d(coarse, fine, 3, 1, 1) for fine, coarse in pairs)
        self.last = nn.Conv2d(_WIDTHS[0], _WIDTHS[0], 3, 1, 1)
        self.head = nn.Conv2d(_WIDTHS[0], 4, 1)
        nn.init.constant_(self.head.bias, -2)

    def forward(self, values: torch.Tensor) -> torch.Tensor:
        levels = [self.first(values).relu_()]
        for halve, encode in zip(self.halvings, self.encoders, strict=True):
            values = halve(levels[-1]).relu_()
            levels.append(values + encode(values).relu_())
        values = levels.pop()
        for decode in self.decoders[::-1]:
            values = (functional.interpolate(decode(values), scale_factor=2.0) + levels.pop()).relu_()
        return functional.pixel_shuffle(self.head(self.last(values).relu_()), 2)
