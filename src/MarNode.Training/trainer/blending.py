"""The steps before and after the network's weights.

The product has a faster form of each, NetworkFeatures and NetworkBlend. Its tests compare them with an export of these.
"""

from typing import NamedTuple

import torch
from torch import Tensor
from torch.nn import functional

# The planes of the input, as MarNode.Correction's Plane lists them.
SCAN, HARDENING, MENDED, REPLACED, BEST, INPAINTED, KIND, SHADOW, ENVELOPE, BETWEEN = range(10)
NEIGHBOURS = 4
NEIGHBOUR_TISSUE, NEIGHBOUR_SCAN, NEIGHBOUR_METAL, PLANES = (BETWEEN + 1 + k * NEIGHBOURS for k in range(4))

LOWEST_HU, HIGHEST_HU = -1100.0, 3071.0
DIRECTIONS = 4

# The network answers with maps of half the size. Smooth ones are interpolated, and four sharp ones make a whole image.
SHARP_MAPS = 3 * 4


class Layout(NamedTuple):
    """What a network reads and blends, as MarNode.Correction's NetworkLayout says, and the widths of its levels."""

    planes: int
    features: int
    estimates: int
    sizes: int
    widths: tuple[int, ...]

    @property
    def smooth_maps(self) -> int:
        return self.estimates + DIRECTIONS + 1


LAYOUTS = {
    "first": Layout(BETWEEN, 14, 5, 1, (32, 48, 64, 96)),
    "second": Layout(PLANES, 15 + 3 * NEIGHBOURS, 6 + NEIGHBOURS, 1 + NEIGHBOURS, (32, 48, 96, 160)),
}


class Answer(NamedTuple):
    tissue: Tensor
    """The slice without metal or streaks, in HU."""
    metal: Tensor
    """The log odds that metal covers a third of a pixel or more."""
    error: Tensor
    """The expected absolute error of `tissue`, in HU."""


def features_of(planes: Tensor) -> Tensor:
    """Differences between the estimates, and the images themselves, on scales near 1."""
    scan, hardening, mended, replaced, best, inpainted = _images(planes, SCAN, KIND).chunk(KIND, dim=1)
    kind, shadow, envelope = planes[:, KIND:BETWEEN].chunk(3, dim=1)
    unit = _unit(envelope)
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
    features = [2 * torch.cat(squashed, dim=1).tanh(), *plain]
    if planes.size(1) > BETWEEN:
        others = _images(planes, BETWEEN, NEIGHBOUR_SCAN)
        streaks = _images(planes, NEIGHBOUR_SCAN, NEIGHBOUR_METAL) - others[:, 1:]
        wide = torch.cat([(others - best) * per_unit, streaks / (2 * envelope + 8)], dim=1)
        features += [wide / (1 + wide.abs()).sqrt(), planes[:, NEIGHBOUR_METAL:]]
    return torch.cat(features, dim=1)


def blend_of(planes: Tensor, maps: Tensor) -> Answer:
    """Blends the estimates as the network's maps say, and adds what they lack."""
    estimates, envelope = _images(planes, HARDENING, KIND), planes[:, ENVELOPE:BETWEEN]
    if planes.size(1) > BETWEEN:
        estimates = torch.cat([estimates, _images(planes, BETWEEN, NEIGHBOUR_SCAN)], dim=1)
    unit = _unit(envelope)
    choice, smoothing, log_error, sharp = torch.split(maps, [int(estimates.size(1)), DIRECTIONS, 1, SHARP_MAPS], dim=1)
    residual, scan_odds, metal_odds = functional.pixel_shuffle(sharp, 2).contiguous().chunk(3, dim=1)

    blend = (_doubled(choice.softmax(dim=1)) * estimates).sum(dim=1, keepdim=True)
    blend = blend + (_doubled(0.4 * smoothing.tanh()) * _curvatures(blend)).sum(dim=1, keepdim=True)
    blend = blend + (_images(planes, SCAN, HARDENING) - blend) * (3 * scan_odds - 4).sigmoid()
    tissue = blend + residual * (unit + 0.15 * envelope)
    metal = 4 * metal_odds - 5 + 6 * planes[:, KIND:SHADOW].clamp(min=0)
    return Answer(tissue, metal, unit * _doubled(log_error.clamp(-6, 4).exp()))


def _images(planes: Tensor, first: int, end: int) -> Tensor:
    return planes[:, first:end].clamp(LOWEST_HU, HIGHEST_HU)


def _unit(envelope: Tensor) -> Tensor:
    """Errors grow more slowly than the streaks that cause them. In this unit, mild and severe slices look alike."""
    return 4 * (envelope + 2).sqrt()


def _doubled(maps: Tensor) -> Tensor:
    return functional.interpolate(maps.contiguous(), scale_factor=2.0, mode="bilinear")


def _curvatures(image: Tensor) -> Tensor:
    """Adding a share of one of these smooths across the fine streaks of one direction."""
    padded = functional.pad(image, (1, 1, 1, 1), mode="replicate")
    low, middle, high = slice(0, -2), slice(1, -1), slice(2, None)
    sides = [(low, middle, high, middle), (middle, low, middle, high), (low, low, high, high), (low, high, high, low)]
    sums = [padded[:, :, y, x] + padded[:, :, other_y, other_x] for y, x, other_y, other_x in sides]
    return torch.cat(sums, dim=1) - 2 * image
