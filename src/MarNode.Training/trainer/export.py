"""Saves a network for ONNX Runtime, with any image size that is a multiple of 16.

The U itself is saved in 8-bit integers, in which its convolutions take half the time.
"""

import tempfile
from pathlib import Path

import onnx
import torch
from onnxruntime import quantization
from torch import Tensor, nn

from network import PLANES, U_PARTS, Network
from samples import Batch

# Features beyond this percentile are clipped, or a few at the metal would make the steps coarse for all.
COVERED_PERCENT = 99.998


class _Stacked(nn.Module):
    """One output, whose planes are the tissue, the probability of metal and the expected error."""

    def __init__(self, network: Network) -> None:
        super().__init__()
        self.network = network

    def forward(self, planes: Tensor, pixel_mm: Tensor) -> Tensor:
        tissue, metal, error = self.network(planes, pixel_mm)
        return torch.cat([tissue, metal.sigmoid(), error], dim=1)


class _Reader:
    """Gives a batch to ONNX Runtime's calibration, crop by crop."""

    def __init__(self, batch: Batch) -> None:
        self._crops = zip(batch.planes[:, None], batch.pixel_mm[:, None], strict=True)

    def get_next(self) -> dict[str, object] | None:
        crop = next(self._crops, None)
        return {"planes": crop[0].numpy(), "pixel_mm": crop[1].numpy()} if crop else None


def export(network: Network, usual: Batch, path: Path) -> None:
    """`usual` shows which ranges the integers must cover."""
    path.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory() as folder:
        floats = Path(folder) / "floats.onnx"
        _export_floats(network, floats)
        quantization.quantize_static(
            floats,
            path,
            _Reader(usual),
            nodes_to_quantize=_nodes_of_u(floats),
            per_channel=True,
            # With weights of seven bits, no sum of two products overflows the 16 bits in which AVX2 holds it.
            reduce_range=True,
            activation_type=quantization.QuantType.QUInt8,
            calibrate_method=quantization.CalibrationMethod.Percentile,
            extra_options={"CalibPercentile": COVERED_PERCENT},
        )


def _nodes_of_u(path: Path) -> list[str]:
    names = [node.name for node in onnx.load(path).graph.node]
    parts = {part: [name for name in names if name.startswith(f"/network/{part}/")] for part in U_PARTS}
    if missing := [part for part, nodes in parts.items() if not nodes]:
        raise SystemExit(f"The exported network has no part called '{missing[0]}'.")
    return [name for nodes in parts.values() for name in nodes]


def _export_floats(network: Network, path: Path) -> None:
    sides = {2: "height", 3: "width"}
    with torch.no_grad():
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
