"""Saves a network's weights for ONNX Runtime, with any image size that is a multiple of 16.

The U itself is saved in 8-bit integers, in which its convolutions take half the time. The steps of `blending` are left
to the product: as single operators on whole images, they would take longer than all the convolutions.
"""

import tempfile
from pathlib import Path

import onnx
import torch
from onnxruntime import quantization
from torch import Tensor, nn
from torch.nn import functional

from blending import features_of
from exact import make_sums_exact
from network import U_PARTS, Network, scales_of

# Features beyond this percentile are clipped, or a few at the metal would make the steps coarse for all.
COVERED_PERCENT = 99.998


class _Weighted(nn.Module):
    """From features to maps. The features of each 2 x 2 pixels come as channels, as `cells_of` gives them.

    The stem and the heads are written as matrix products. For convolutions in floats, ONNX Runtime would reorder the
    channels before and after each, which takes as long again.
    """

    def __init__(self, network: Network) -> None:
        super().__init__()
        self.network = network

    def forward(self, cells: Tensor, sizes_mm: Tensor) -> Tensor:
        network, (_, channels, height, width) = self.network, cells.shape
        stem, heads = network.stem, (network.smooth_head, network.sharp_head)
        bias = _bias(stem) + (network.sizes.weight * scales_of(sizes_mm)).sum(dim=(1, 2, 3))
        features = torch.addmm(bias[:, None], stem.weight.flatten(1), cells.reshape(channels, -1))
        features = network.through_u(features.reshape(1, -1, height, width))

        rows = features.permute(0, 2, 3, 1).reshape(-1, stem.out_channels)
        weights = torch.cat([head.weight.flatten(1) for head in heads])
        maps = torch.addmm(torch.cat([_bias(head) for head in heads])[:, None], weights, rows.t())
        return maps.reshape(1, -1, height, width)


class _Reader:
    """Gives a batch to ONNX Runtime's calibration, crop by crop."""

    def __init__(self, planes: Tensor, sizes_mm: Tensor) -> None:
        self._crops = zip(cells_of(planes)[:, None], sizes_mm[:, None], strict=True)

    def get_next(self) -> dict[str, object] | None:
        crop = next(self._crops, None)
        return {"cells": crop[0].numpy(), "sizes_mm": crop[1].numpy()} if crop else None


def cells_of(planes: Tensor) -> Tensor:
    return functional.pixel_unshuffle(features_of(planes), 2)


def export(network: Network, planes: Tensor, sizes_mm: Tensor, path: Path) -> None:
    """The usual inputs show which ranges the integers must cover."""
    path.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory() as folder:
        floats, partial = Path(folder) / "floats.onnx", path.with_suffix(".part")
        export_floats(_Weighted(network), cells_of(planes[:1]), sizes_mm[:1], floats, {2: "height", 3: "width"})
        quantization.quantize_static(
            floats,
            partial,
            _Reader(planes, sizes_mm),
            nodes_to_quantize=_nodes_of_u(floats),
            per_channel=True,
            # With weights of seven bits, no sum of two products overflows the 16 bits in which AVX2 holds it.
            reduce_range=True,
            activation_type=quantization.QuantType.QUInt8,
            calibrate_method=quantization.CalibrationMethod.Percentile,
            extra_options={"CalibPercentile": COVERED_PERCENT},
        )
    make_sums_exact(partial)
    partial.replace(path)


def export_floats(
    module: nn.Module, cells: Tensor, sizes_mm: Tensor, path: Path, sides: dict[int, str] | None = None
) -> None:
    """Only the named sides of the cells may differ from those of this example."""
    partial = path.with_suffix(".part")
    with torch.no_grad():
        torch.onnx.export(
            module.eval(),
            (cells, sizes_mm),
            partial,
            input_names=["cells", "sizes_mm"],
            output_names=["maps"],
            dynamic_axes={"cells": sides, "maps": sides} if sides else None,
            opset_version=17,
            dynamo=False,
        )
    partial.replace(path)


def _bias(layer: nn.Conv2d) -> Tensor:
    assert layer.bias is not None
    return layer.bias


def _nodes_of_u(path: Path) -> list[str]:
    names = [node.name for node in onnx.load(path).graph.node]
    parts = {part: [name for name in names if name.startswith(f"/{part}/")] for part in U_PARTS}
    if missing := [part for part, nodes in parts.items() if not nodes]:
        raise SystemExit(f"The exported network has no part called '{missing[0]}'.")
    return [name for nodes in parts.values() for name in nodes]
