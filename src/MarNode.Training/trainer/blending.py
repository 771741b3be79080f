"""The steps before and after the network's weights.

The product has a faster form of each, NetworkFeatures and NetworkBlend. Its tests compare them with an export of these.
"""

from typing import NamedTuple

import torch
from torch import Tensor
from torch.nn import functional

# The planes of the input, as MarNode.Correction's Plane lists them.
SCAN, HARDENING, MENDED, REPLACED, BEST, INPAINTED, KIND, SHADOW, ENVELOPE = range(9)
PLANES = 9

LOWEST_HU, HIGHEST_HU = -1100.0, 3071.0
FEATURES = 14
ESTIMATES = INPAINTED - SCAN
DIRECTIONS = 4

# The network answers with maps of half the size. Smooth ones are interpolated, and four sharp ones make a whole image.
SMOOTH_MAPS, SHARP_MAPS = ESTIMATES + DIRECTIONS + 1, 3 * 4


class Answer(NamedTuple):
    tissue: Tensor
    """The slice without metal or streaks, in HU."""
    metal: Tensor
    """The log odds that metal covers a third of a pixel or more."""
    error: Tensor
    """The expected absolute error of `tissue`, in HU."""


def features_of(planes: Tensor) -> Tensor:
    """Differences between the estimates, and the images themselves, on scales near 1."""
    scan, hardening, mended, replaced, best, inpainted = _images(planes).chunk(KIND, dim=1)
    kind, shadow, envelope = planes[:, KIND:].chunk(3, dim=1)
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
    return torch.cat([2 * torch.cat(squashed, dim=1).tanh(), *plain], dim=1)


def blend_of(planes: Tensor, maps: Tensor) -> Answer:
    """Blends the estimates as the network's maps say, and adds what they lack."""
    images, envelope = _images(planes), planes[:, ENVELOPE:]
    unit = _unit(envelope)
    choice, smoothing, log_error, sharp = torch.split(maps, [ESTIMATES, DIRECTIONS, 1, SHARP_MAPS], dim=1)
    residual, scan_odds, metal_odds = functional.pixel_shuffle(sharp, 2).contiguous().chunk(3, dim=1)

    blend = (_doubled(choice.softmax(dim=1)) * images[:, HARDENING:]).sum(dim=1, keepdim=True)
    blend = blend + (_doubled(0.4 * smoothing.tanh()) * _curvatures(blend)).sum(dim=1, keepdim=True)
    blend = blend + (images[:, :HARDENING] - blend) * (3 * scan_odds - 4).sigmoid()
    tissue = blend + residual * (unit + 0.15 * envelope)
    metal = 4 * metal_odds - 5 + 6 * planes[:, KIND:SHADOW].clamp(min=0)
    return Answer(tissue, metal, unit * _doubled(log_error.clamp(-6, 4).exp()))


def _images(planes: Tensor) -> Tensor:
    return planes[:, :KIND].clamp(LOWEST_HU, HIGHEST_HU)


def _unit(envelope: Tensor) -> Tensor:
    """Errors grow more slowly than the streaks that cause them. In this unit, mild and severe slices look alike."""
    return 4 * (envelope + 2).sqrt()


def _doubled(maps: Tensor) -> Tensor:
    return functional.interpolate(maps.contiguous(), scale_factor=2.0, mode="bilinear")


def _curvatures(image: Tensor) -> Tensor:
    """Adding a share of one of these smooths across the fine streaks of one direction."""
    return functional.conv2d(functional.pad(image, (1, 1, 1, 1), mode="replicate"), _SECOND_DIFFERENCES)


def _second_differences() -> Tensor:
    kernels = torch.zeros(DIRECTIONS, 1, 3, 3)
    for direction, (row, column) in enumerate([(0, 1), (1, 0), (0, 0), (0, 2)]):
        kernels[direction, 0, row, column] = kernels[direction, 0, 2 - row, 2 - column] = 1
        kernels[direction, 0, 1, 1] = -2
    return kernels


_SECOND_DIFFERENCES = _second_differences()
