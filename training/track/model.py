"""The network."""

from dataclasses import fields
from itertools import pairwise

import torch
from torch import nn
from torch.nn import functional

from inpaint.finders.track.cues import Cues

CUES = len(fields(Cues))
_WIDTHS = (20, 32, 48, 64)  # channels at the size of the cues, and at 1/2, 1/4 and 1/8 of it


class UNet(nn.Module):
    """From (N, C, H, W) cues to the (N, 2, H, W) log-odds of the object and of its shadow."""

    def __init__(self) -> None:
        super().__init__()
        self.stem = nn.Sequential(nn.Conv2d(CUES, 32, 1), nn.ReLU(), nn.Conv2d(32, _WIDTHS[0], 1))
        self.halvings = nn.ModuleList(nn.Conv2d(a, b, 3, 2, 1) for a, b in pairwise(_WIDTHS))
        self.encoders = nn.ModuleList(nn.Conv2d(width, width, 3, 1, 1) for width in _WIDTHS[1:])
        self.far = nn.Conv2d(_WIDTHS[-1], _WIDTHS[-1], 3, 1, 2, 2)
        self.decoders = nn.ModuleList(nn.Conv2d(b, a, 3, 1, 1) for a, b in pairwise(_WIDTHS))
        self.mixer = nn.Conv2d(_WIDTHS[0], 16, 1)
        self.head = nn.Conv2d(16, 2, 3, 1, 1)
        nn.init.constant_(self.head.bias, -2)

    def forward(self, values: torch.Tensor) -> torch.Tensor:
        values, levels = self.stem(values), []
        for halve, encode in zip(self.halvings, self.encoders, strict=True):
            levels.append(values)
            values = halve(values).relu()
            values = values + encode(values).relu()
        values = values + self.far(values).relu()
        for decode in self.decoders[::-1]:
            values = (functional.interpolate(decode(values), scale_factor=2.0) + levels.pop()).relu()
        return self.head(self.mixer(values).relu())
