"""The U-Nets of `auto`. Each blends the physical estimates of a slice pixel by pixel, and adds what they lack."""

from collections.abc import Callable

import torch
from torch import Tensor, nn
from torch.nn import functional

from blending import SHARP_MAPS, Answer, Layout, blend_of, features_of

# The parts of a UNet between its stem and its heads.
U_PARTS = ("entry", "levels", "exit")


class Window(nn.Conv2d):
    """A convolution of 3 x 3. If it wraps, the last column is beside the first."""

    wraps = False

    def __init__(self, width: int, *, bias: bool = False) -> None:
        super().__init__(width, width, 3, padding=1, bias=bias)

    def forward(self, features: Tensor) -> Tensor:
        if not self.wraps:
            return super().forward(features)
        ring = torch.cat([features[..., -1:], features, features[..., :1]], dim=3)
        return functional.conv2d(ring, self.weight, self.bias, padding=(1, 0))


class Block(nn.Module):
    """A residual block (He et al. 2016) that starts as the identity.

    Without the normalisation, most ReLUs of the coarse levels fall silent for good. It is folded away on export.
    """

    def __init__(self, width: int) -> None:
        super().__init__()
        self.first = Window(width)
        self.norm = nn.BatchNorm2d(width, momentum=0.02)
        self.second = Window(width)
        nn.init.kaiming_normal_(self.first.weight)
        nn.init.zeros_(self.second.weight)

    def forward(self, features: Tensor) -> Tensor:
        change: Tensor = self.second(functional.relu(self.norm(self.first(features)), inplace=True))
        return features + change


class Entry(Window):
    """Adds a first layer of detectors to the stem's features, which are linear."""

    def __init__(self, width: int) -> None:
        super().__init__(width, bias=True)
        nn.init.kaiming_normal_(self.weight, nonlinearity="linear")

    def forward(self, features: Tensor) -> Tensor:
        return features + functional.relu(super().forward(features))


class Level(nn.Module):
    """One step down the U and up again, with the coarser levels in between."""

    def __init__(self, above: int, width: int, *below: int, across: Callable[[int], nn.Module] = nn.Identity) -> None:
        super().__init__()
        down = nn.Conv2d(above, width, 2, stride=2)
        middle = Level(width, *below, across=across) if below else Block(width)
        self.body = nn.Sequential(down, across(width), Block(width), middle, Block(width), nn.Conv2d(width, above, 1))

    def forward(self, features: Tensor) -> Tensor:
        return features + functional.interpolate(self.body(features), scale_factor=2.0)


def scales_of(sizes_mm: Tensor) -> Tensor:
    """The logarithm of the pixels' size, and the closeness of any neighbours. That of a missing one is nearly 0."""
    is_pixel = torch.arange(sizes_mm.size(1), device=sizes_mm.device)[:, None, None] == 0
    return torch.where(is_pixel, sizes_mm.log(), sizes_mm.rsqrt())


class UNet(nn.Module):
    """What all three networks have between a stem and a head of their own."""

    def __init__(self, widths: tuple[int, ...], across: Callable[[int], nn.Module] = nn.Identity) -> None:
        super().__init__()
        self.entry = Entry(widths[0])
        self.levels = Level(*widths, across=across)
        self.exit = Block(widths[0])

    def through_u(self, features: Tensor) -> Tensor:
        with torch.autocast(features.device.type, torch.bfloat16, enabled=features.is_cuda, cache_enabled=False):
            result: Tensor = self.exit(self.levels(self.entry(features)))
        return result


class Network(UNet):
    def __init__(self, layout: Layout) -> None:
        super().__init__(layout.widths)
        width = layout.widths[0]
        self.stem = nn.Conv2d(layout.features, width, 2, stride=2)
        self.sizes = nn.Conv2d(layout.sizes, width, 1, bias=False)
        self.smooth_head = nn.Conv2d(width, layout.smooth_maps, 1)
        self.sharp_head = nn.Conv2d(width, SHARP_MAPS, 1)
        for parameter in (*self.smooth_head.parameters(), *self.sharp_head.parameters()):
            nn.init.zeros_(parameter)

    def forward(self, planes: Tensor, sizes_mm: Tensor) -> Answer:
        given = features_of(planes)
        if torch.is_grad_enabled():
            given = given.contiguous(memory_format=torch.channels_last)
        features = self.through_u(self.stem(given) + self.sizes(scales_of(sizes_mm)))
        return blend_of(planes, torch.cat([self.smooth_head(features), self.sharp_head(features)], dim=1))
