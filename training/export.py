"""Writing a network as the ONNX file that OpenCV runs."""

from copy import deepcopy
from pathlib import Path

import numpy as np
import onnx
import torch
from onnx import helper, numpy_helper


def export(network: torch.nn.Module, channels: int, path: Path) -> None:
    """Write ``network`` for pictures of any size, with its weights rounded to half precision."""
    sizes = {0: "count", 2: "height", 3: "width"}
    torch.onnx.export(
        deepcopy(network),  # exporting may change its mode and its layout in memory
        (torch.zeros(1, channels, 64, 64),),
        path,
        input_names=["features"],
        output_names=["log_odds"],
        dynamic_axes={"features": sizes, "log_odds": sizes},
        opset_version=13,
        dynamo=False,
    )
    model = onnx.load(path)
    for weights in model.graph.initializer:
        name = weights.name
        weights.CopyFrom(
            numpy_helper.from_array(numpy_helper.to_array(weights).astype(np.float16), f"{name}16")
        )
        model.graph.node.insert(
            0, helper.make_node("Cast", [weights.name], [name], to=onnx.TensorProto.FLOAT)
        )
    model.model_version = 1
    onnx.save(model, path)


def exported_weights(path: Path) -> dict[str, torch.Tensor]:
    """The state of the network that `export` wrote."""
    return {
        weights.name.removesuffix("16"): torch.from_numpy(numpy_helper.to_array(weights).astype(np.float32))
        for weights in onnx.load(path).graph.initializer
    }
