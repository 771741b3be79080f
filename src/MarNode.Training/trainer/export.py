"""Saves a network for ONNX Runtime, with any image size that is a multiple of 16."""

from pathlib import Path

import torch
from torch import Tensor, nn

from network import PLANES, Network


class _Stacked(nn.Module):
    """One output, whose planes are the tissue, the probability of metal and the expected error."""

    def __init__(self, network: Network) -> None:
        super().__init__()
        self.network = network

    def forward(self, planes: Tensor, pixel_mm: Tensor) -> Tensor:
        tissue, metal, error = self.network(planes, pixel_mm)
        return torch.cat([tissue, metal.sigmoid(), error], dim=1)


def export(network: Network, path: Path) -> None:
    sides = {2: "height", 3: "width"}
    path.parent.mkdir(parents=True, exist_ok=True)
    torch.onnx.export(
        _Stacked(network).eval(),
        (torch.ones(1, PLANES, 32, 48), torch.ones(1, 1, 1, 1)),
        path,
        input_names=["planes", "pixel_mm"],
        output_names=["answer"],
        dynamic_axes={"planes": sides, "answer": sides},
        opset_version=17,
        dynamo=False,
    )
