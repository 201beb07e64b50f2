"""The steps of SAM 2.1, at any size. The library's own loop has one size, and keeps every frame."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import cv2
import numpy as np
import torch

from inpaint.core.threads import thread_count

_MEAN, _DEVIATION = np.array([[124, 116, 104], [58.4, 57.1, 57.4]], np.float32)  # ImageNet's, in levels


class Features(NamedTuple):
    """A picture's features, each (1, C, n, n)."""

    fine: list[torch.Tensor]
    coarse: torch.Tensor
    places: torch.Tensor  # the code for each place in `coarse`


class Readings(NamedTuple):
    """The three things that a prompt may mean."""

    log_odds: np.ndarray  # (3, side / 4, side / 4)
    scores: np.ndarray  # the overlap with the truth that the model expects of each
    tokens: torch.Tensor
    presence: float  # the log odds that the object shows at all


class Memory(NamedTuple):
    """What is kept of the object in one frame."""

    features: torch.Tensor  # (n², 1, 64)
    places: torch.Tensor
    pointer: torch.Tensor  # (4, 1, 64)


def encode(model: Any, colors: np.ndarray, side: int) -> Features:
    """RGB bytes, stretched to a square whose ``side`` is a multiple of 32."""
    torch.set_num_threads(thread_count())
    how = cv2.INTER_AREA if min(colors.shape[:2]) > side else cv2.INTER_LINEAR
    values = (cv2.resize(colors, (side, side), interpolation=how) - _MEAN) / _DEVIATION
    levels = model.vision_encoder(torch.from_numpy(values).permute(2, 0, 1)[None])
    finest, fine, coarse = levels.fpn_hidden_states
    decoder = model.mask_decoder
    return Features(
        [decoder.conv_s0(finest), decoder.conv_s1(fine)], coarse, levels.fpn_position_encoding[-1]
    )


def decode(
    model: Any, seen: Features, points: np.ndarray, labels: Sequence[int], memories: Sequence[Memory] = ()
) -> Readings:
    """``points`` are (N, 2) shares of the picture. Of the ``memories``, the first is the user's own."""
    count = seen.coarse.shape[-1]
    features = (
        _recalled(model, seen, memories) if memories else seen.coarse + _plane(model.no_memory_embedding)
    )
    where = torch.tensor(points * model.image_size, dtype=torch.float32).reshape(1, 1, -1, 2)
    sparse, dense = model.prompt_encoder(where, torch.tensor([[list(labels)]]), None, None)
    masks, scores, tokens, presence = model.mask_decoder(
        image_embeddings=features,
        image_positional_embeddings=model.shared_image_embedding((_grid(count) + 0.5)[None] / count)[
            0
        ].permute(2, 0, 1)[None],
        sparse_prompt_embeddings=sparse,
        dense_prompt_embeddings=dense[..., :1, :1],
        multimask_output=True,
        high_resolution_features=seen.fine,
    )
    return Readings(masks[0, 0].numpy(), scores[0, 0].numpy(), tokens[0, 0], float(presence))


def memorise(model: Any, seen: Features, mask: np.ndarray, token: torch.Tensor) -> Memory:
    """``mask`` is the (side, side) probability of the object."""
    features, places = model.memory_encoder(seen.coarse, torch.from_numpy(20 * mask - 10)[None, None])
    return Memory(_rows(features), _rows(places), model.object_pointer_proj(token).reshape(4, 1, -1))


def _recalled(model: Any, seen: Features, memories: Sequence[Memory]) -> torch.Tensor:
    """The features, in the light of the ``memories``. After the first, they run from the latest back."""
    from transformers.models.sam2_video.modeling_sam2_video import get_1d_sine_pe

    ages = model.memory_temporal_positional_encoding
    places = [each.places + ages[number - 1] for number, each in enumerate(memories)]
    waits = get_1d_sine_pe(torch.tensor([15, *range(1, len(memories))]) / 15, dim=model.hidden_dim)
    waits = model.temporal_positional_encoding_projection_layer(waits).repeat_interleave(4, 0)[:, None]
    kept = torch.cat([each.features for each in memories] + [each.pointer for each in memories])
    model.memory_attention.position_ids = _grid(seen.coarse.shape[-1]).flatten(0, 1)
    rows = model.memory_attention(
        _rows(seen.coarse), kept, _rows(seen.places), torch.cat([*places, waits]), len(waits)
    )
    return rows.squeeze(1).transpose(1, 2).reshape(seen.coarse.shape)


def _grid(count: int) -> torch.Tensor:
    """(count, count, 2): the x and y of each place."""
    return torch.stack(torch.meshgrid(torch.arange(count), torch.arange(count), indexing="xy"), -1)


def _rows(planes: torch.Tensor) -> torch.Tensor:
    return planes.flatten(2).permute(2, 0, 1)


def _plane(row: torch.Tensor) -> torch.Tensor:
    return row.reshape(1, -1, 1, 1)
