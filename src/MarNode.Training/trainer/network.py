"""The U-Net of `auto`. It blends the physical estimates of a slice pixel by pixel, and adds what they lack."""

from typing import NamedTuple

import torch
from torch import Tensor, nn
from torch.nn import functional

# The planes of the input, as MarNode.Correction's Plane lists them.
SCAN, HARDENING, MENDED, REPLACED, BEST, INPAINTED, KIND, SHADOW, ENVELOPE = range(9)
PLANES = 9

LOWEST_HU, HIGHEST_HU = -1100.0, 3071.0
WIDTHS = (32, 48, 64, 96)
FEATURES = 14
ESTIMATES = INPAINTED - SCAN
DIRECTIONS = 4

# The parts of a Network between its stem and its heads.
U_PARTS = ("entry", "levels", "exit")


class Answer(NamedTuple):
    tissue: Tensor
    """The slice without metal or streaks, in HU."""
    metal: Tensor
    """The log odds that metal covers a third of a pixel or more."""
    error: Tensor
    """The expected absolute error of `tissue`, in HU."""


class Block(nn.Module):
    """A residual block (He et al. 2016) that starts as the identity.

    Without the normalisation, most ReLUs of the coarse levels fall silent for good. It is folded away on export.
    """

    def __init__(self, width: int) -> None:
        super().__init__()
        self.first = nn.Conv2d(width, width, 3, padding=1, bias=False)
        self.norm = nn.BatchNorm2d(width, momentum=0.02)
        self.second = nn.Conv2d(width, width, 3, padding=1, bias=False)
        nn.init.kaiming_normal_(self.first.weight)
        nn.init.zeros_(self.second.weight)

    def forward(self, features: Tensor) -> Tensor:
        change: Tensor = self.second(functional.relu(self.norm(self.first(features)), inplace=True))
        return features + change


class Entry(nn.Conv2d):
    """Adds a first layer of detectors to the stem's features, which are linear."""

    def __init__(self, width: int) -> None:
        super().__init__(width, width, 3, padding=1)
        nn.init.kaiming_normal_(self.weight, nonlinearity="linear")

    def forward(self, features: Tensor) -> Tensor:
        return features + functional.relu(super().forward(features))


class Level(nn.Module):
    """One step down the U and up again, with the coarser levels in between."""

    def __init__(self, above: int, width: int, *below: int) -> None:
        super().__init__()
        middle = Level(width, *below) if below else Block(width)
        self.body = nn.Sequential(
            nn.Conv2d(above, width, 2, stride=2), Block(width), middle, Block(width), nn.Conv2d(width, above, 1)
        )

    def forward(self, features: Tensor) -> Tensor:
        return features + functional.interpolate(self.body(features), scale_factor=2.0)


class Network(nn.Module):
    second_differences: Tensor

    def __init__(self) -> None:
        super().__init__()
        width = WIDTHS[0]
        self.stem = nn.Conv2d(FEATURES, width, 2, stride=2)
        self.pixel_size = nn.Conv2d(1, width, 1, bias=False)
        self.entry = Entry(width)
        self.levels = Level(*WIDTHS)
        self.exit = Block(width)
        self.smooth_head = nn.Conv2d(width, ESTIMATES + DIRECTIONS + 1, 1)
        self.sharp_head = nn.Conv2d(width, 3 * 4, 1)
        for parameter in (*self.smooth_head.parameters(), *self.sharp_head.parameters()):
            nn.init.zeros_(parameter)
        self.register_buffer("second_differences", _second_differences(), persistent=False)

    def forward(self, planes: Tensor, pixel_mm: Tensor) -> Answer:
        images = planes[:, :KIND].clamp(LOWEST_HU, HIGHEST_HU)
        envelope = planes[:, ENVELOPE:]
        # Errors grow more slowly than the streaks that cause them. In this unit, mild and severe slices look alike.
        unit = 4 * (envelope + 2).sqrt()

        features = self.stem(self._features(planes, images, unit)) + self.pixel_size(pixel_mm.log())
        features = self.exit(self.levels(self.entry(features)))

        choice, smoothing, log_error = self.smooth_head(features).split([ESTIMATES, DIRECTIONS, 1], dim=1)
        sharp = functional.pixel_shuffle(self.sharp_head(features), 2).contiguous()
        residual, scan_odds, metal_odds = sharp.chunk(3, dim=1)

        blend = (_doubled(choice.softmax(dim=1)) * images[:, HARDENING:]).sum(dim=1, keepdim=True)
        blend = blend + (_doubled(0.4 * smoothing.tanh()) * self._curvatures(blend)).sum(dim=1, keepdim=True)
        blend = blend + (images[:, :HARDENING] - blend) * (3 * scan_odds - 4).sigmoid()
        tissue = blend + residual * (unit + 0.15 * envelope)
        metal = 4 * metal_odds - 5 + 6 * planes[:, KIND:SHADOW].clamp(min=0)
        return Answer(tissue, metal, unit * _doubled(log_error.clamp(-6, 4).exp()))

    def _features(self, planes: Tensor, images: Tensor, unit: Tensor) -> Tensor:
        scan, hardening, mended, replaced, best, inpainted = images.chunk(KIND, dim=1)
        kind, shadow, envelope = planes[:, KIND:].chunk(3, dim=1)
        detail = functional.avg_pool2d(best, 3, stride=1, padding=1, count_include_pad=False) - best
        differences = [hardening - mended, mended - best, replaced - best, inpainted - best, detail]
        per_unit = 0.5 / unit
        squashed = [
            *(difference * per_unit for difference in differences),
            (scan - hardening) / (2 * envelope + 8),
            (best - 20) / 200,
            (mended - 20) / 200,
            (planes[:, :HARDENING] - scan) / 8000,
        ]
        plain = [best / 700, scan / 1000, kind, 3 * shadow.clamp(min=0).sqrt() - 0.7, unit.log() - 3]
        features = torch.cat([2 * torch.cat(squashed, dim=1).tanh(), *plain], dim=1)
        return features.contiguous(memory_format=torch.channels_last) if torch.is_grad_enabled() else features

    def _curvatures(self, image: Tensor) -> Tensor:
        """Adding a share of one of these smooths across the fine streaks of one direction."""
        return functional.conv2d(functional.pad(image, (1, 1, 1, 1), mode="replicate"), self.second_differences)


def _doubled(maps: Tensor) -> Tensor:
    return functional.interpolate(maps.contiguous(), scale_factor=2.0, mode="bilinear")


def _second_differences() -> Tensor:
    kernels = torch.zeros(DIRECTIONS, 1, 3, 3)
    for direction, (row, column) in enumerate([(0, 1), (1, 0), (0, 0), (0, 2)]):
        kernels[direction, 0, row, column] = kernels[direction, 0, 2 - row, 2 - column] = 1
        kernels[direction, 0, 1, 1] = -2
    return kernels
