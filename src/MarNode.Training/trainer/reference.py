"""Saves the steps of `blending` for ONNX Runtime, so that the product's tests can compare its own with them."""

import argparse
from pathlib import Path

import torch
from torch import Tensor, nn

from blending import LAYOUTS, SHARP_MAPS, blend_of
from export import cells_of


class _Blending(nn.Module):
    def forward(self, planes: Tensor, maps: Tensor) -> tuple[Tensor, Tensor]:
        tissue, metal, error = blend_of(planes, maps)
        return cells_of(planes), torch.cat([tissue, metal.sigmoid(), error], dim=1)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="where to write an ONNX file for each network")
    for name, layout in LAYOUTS.items():
        torch.onnx.export(
            _Blending(),
            (torch.ones(1, layout.planes, 32, 48), torch.ones(1, layout.smooth_maps + SHARP_MAPS, 16, 24)),
            parser.parse_args().folder / f"blending-{name}.onnx",
            input_names=["planes", "maps"],
            output_names=["cells", "answer"],
            opset_version=17,
            dynamo=False,
        )


if __name__ == "__main__":
    main()
