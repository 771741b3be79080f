"""The third network of `auto`. It looks at a slice in rings around its metal, and finds the streaks that radiate.

Those of a helix differ on the two sides of the metal, so no error of a ray explains them. In rings they are columns.
"""

import math

import torch
from torch import Tensor, nn
from torch.nn import functional

from blending import NEIGHBOURS
from network import UNet, Window, scales_of

# As in MarNode.Correction's PolarGrid.
RINGS, ANGLES, WIDENING = 80, 384, 34.0

# The planes of its SpokeInput.
TISSUE, SCAN, PRIOR, BETWEEN, NEIGHBOUR_TISSUE = range(5)
NEIGHBOUR_SCAN, NEIGHBOUR_METAL, METAL = (NEIGHBOUR_TISSUE + k * NEIGHBOURS for k in (1, 2, 3))
ERROR, INSIDE, PLANES = METAL + 1, METAL + 2, METAL + 3

FEATURES, WIDTHS = 24, (32, 48, 80, 112)

# No answer is larger than so many units.
MOST_UNITS = 8.0


def radii(device: torch.device) -> Tensor:
    return WIDENING * ((torch.arange(RINGS, device=device)[:, None] + 0.5) / WIDENING).exp() - WIDENING


def areas(device: torch.device) -> Tensor:
    """The pixels in a cell of each ring."""
    radius = radii(device)
    return radius * (1 + radius / WIDENING) * math.tau / ANGLES


class Opposite(nn.Conv2d):
    """Shows each cell the one across the hub. A ray's error is the same there, and a helix's has the other sign."""

    def __init__(self, width: int) -> None:
        super().__init__(width, width, 1)

    def forward(self, features: Tensor) -> Tensor:
        return features + super().forward(torch.cat(features.chunk(2, dim=3)[::-1], dim=3))


class SpokeNetwork(UNet):
    def __init__(self) -> None:
        super().__init__(WIDTHS, Opposite)
        for layer in self.modules():
            if isinstance(layer, Window):
                layer.wraps = True
        width = WIDTHS[0]
        self.stem = nn.Conv2d(FEATURES, width, 2, stride=2, bias=False)
        self.facts = nn.Sequential(nn.Linear(2 + 2 * NEIGHBOURS, 48), nn.ReLU(), nn.Linear(48, FEATURES + width + 1))
        self.head = nn.Conv2d(width, 4, 1, bias=False)
        with torch.no_grad():
            self.head.weight.mul_(0.05)
            self.facts.get_parameter("2.weight").mul_(0.3)

    def forward(self, planes: Tensor, sizes_mm: Tensor) -> Tensor:
        """The error that is left in the tissue, in HU."""
        unit = 8 + 0.4 * planes[:, ERROR:INSIDE]

        # How the metal's area changes along the patient says how strong the streaks are, and which neighbour is clean.
        metal = (planes[:, NEIGHBOUR_METAL:ERROR] * areas(planes.device)).sum(dim=(2, 3))
        facts = torch.cat([scales_of(sizes_mm).flatten(1), (metal + 0.3).log() / 3], dim=1)
        gains, bias, log_scale = self.facts(facts)[:, :, None, None].split([FEATURES, WIDTHS[0], 1], dim=1)

        weights = (self.stem.weight * (1 + gains[:, None])).flatten(2)
        cells = functional.pixel_unshuffle(_features(planes, unit), 2).flatten(2)
        features = (cells.transpose(1, 2) @ weights.transpose(1, 2)).view(-1, RINGS // 2, ANGLES // 2, WIDTHS[0])
        features = features.permute(0, 3, 1, 2) + bias
        units = functional.pixel_shuffle(self.head(self.through_u(features)), 2)
        answer: Tensor = unit * MOST_UNITS * (units * (0.5 / MOST_UNITS * log_scale.exp())).tanh()
        return answer


def _features(planes: Tensor, unit: Tensor) -> Tensor:
    tissue, scan = planes[:, TISSUE:SCAN], planes[:, SCAN:PRIOR]
    neighbours = planes[:, NEIGHBOUR_TISSUE:NEIGHBOUR_SCAN]
    detail = tissue - functional.avg_pool2d(tissue, (1, 9), 1, (0, 4), count_include_pad=False)
    small = torch.cat([detail, planes[:, PRIOR:NEIGHBOUR_SCAN] - tissue], dim=1) / (3 * unit)
    nearest = neighbours[:, 1:3].mean(dim=1, keepdim=True)
    streaks = planes[:, NEIGHBOUR_SCAN:NEIGHBOUR_METAL] - neighbours
    wide = torch.cat([nearest - tissue, scan - tissue, streaks], dim=1) / unit
    return torch.cat(
        [
            2 * small.tanh(),
            0.35 * wide / (1 + wide.abs()).sqrt(),
            2 * ((tissue - 20) / 150).tanh(),
            tissue / 700,
            scan / 1500,
            2 * planes[:, NEIGHBOUR_METAL:ERROR],
            unit.log() - 2.5,
            planes[:, INSIDE:],
            (radii(planes.device).log() - 4).expand_as(unit),
        ],
        dim=1,
    )
