"""The feature distance: how unlike the original a filled hole looks to the DINOv2 network, 0 being the same.

It sees both blur and broken lines, which PSNR does not. It needs PyTorch and Transformers,
and downloads the model once.
"""

import numpy as np
import torch
from transformers import Dinov2Model

MODEL = "facebook/dinov2-small"
_MEAN, _DEVIATION = torch.tensor([[0.485, 0.456, 0.406], [0.229, 0.224, 0.225]])  # of its training photos


class FeatureJudge:
    """Scores fills of 8-bit pictures. Each original is described once, however many fills it has."""

    def __init__(self) -> None:
        self._network = Dinov2Model.from_pretrained(MODEL).eval()
        self._originals: dict[bytes, torch.Tensor] = {}

    def distance(self, result: np.ndarray, photo: np.ndarray, missing: np.ndarray) -> float:
        """One less the cosine between the two pictures' descriptions of a cell, averaged over ``missing``."""
        key = photo.tobytes()
        if key not in self._originals:
            self._originals[key] = self._describe(photo)
        cosines = (self._originals[key] * self._describe(result)).sum(dim=1)
        holes = torch.tensor(missing, dtype=torch.float32)[None]
        shares = torch.nn.functional.avg_pool2d(holes, self._network.config.patch_size).flatten()
        return 1 - float(cosines @ shares / shares.sum())

    @torch.inference_mode()
    def _describe(self, picture: np.ndarray) -> torch.Tensor:
        """A unit vector for each whole cell of the picture, in reading order."""
        colours = (torch.tensor(np.atleast_3d(picture)) / 255 - _MEAN) / _DEVIATION
        tokens = self._network(colours.movedim(2, 0)[None]).last_hidden_state
        return torch.nn.functional.normalize(tokens[0, 1:], dim=1)  # the first describes the whole picture
