"""Reads the crops of `MarNode.Training samples`, and cuts batches from them on the device that trains."""

import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import torch
from torch import Tensor

from blending import HIGHEST_HU, NEIGHBOUR_TISSUE, NEIGHBOURS, SCAN, Layout

SIDE = 160

# The bits of a crop's last plane.
BODY, WITHIN_2_MM, WITHIN_20_MM, FINDING, PADDING = 1, 2, 4, 8, 16

BONE_HU = 300
LOWEST_SCORED_HU = -1024.0

# A single slice gives three crops, and a run two for each slice.
MOST_CROPS_PER_PAIR, SPARE_CROPS = 6, 500

LONGEST_WAIT_SECONDS = 600


@dataclass(frozen=True)
class Batch:
    """Each tensor has one entry for each crop. The last three are constant over a crop."""

    planes: Tensor
    truth: Tensor
    metal: Tensor
    regions: Tensor
    slice_error: Tensor
    """The mean squared error of the whole uncorrected slice."""
    slice_bone_error: Tensor
    sizes_mm: Tensor

    def within(self, region: int) -> Tensor:
        return (self.regions & region) != 0

    @property
    def scored(self) -> Tensor:
        """The body, further than 2 mm from the metal."""
        return (self.regions & (BODY | WITHIN_2_MM | PADDING)) == BODY

    @property
    def scan_error(self) -> Tensor:
        return self.planes[:, SCAN : SCAN + 1].clamp(LOWEST_SCORED_HU, HIGHEST_HU) - self.truth


class Pool:
    """The crops of some pairs, read when first needed. A missing pair is waited for: it may still be in the making."""

    def __init__(self, folder: Path, pairs: int, layout: Layout, device: torch.device) -> None:
        self._folder, self._layout, self.device = folder, layout, device
        self.ends = [0]
        """The number of crops in the first so many pairs."""
        room = MOST_CROPS_PER_PAIR * pairs + SPARE_CROPS
        self._crops = _reserve(room * (layout.planes + 3) * SIDE**2, folder, device).view(room, -1, SIDE, SIDE)
        self._facts = torch.zeros(room, 2 + layout.sizes, device=device)
        self._planes = _orders(layout.planes + 3, range(NEIGHBOUR_TISSUE, layout.planes, NEIGHBOURS)).to(device)
        self._fact_order = _orders(2 + layout.sizes, range(3, 2 + layout.sizes, NEIGHBOURS)).to(device)

    def read(self, pairs: int) -> int:
        """Returns how many crops the first so many pairs have."""
        while (number := len(self.ends) - 1) < pairs:
            path, start = _awaited(self._folder / f"{number:05}.npy"), self.ends[-1]
            crops, facts = torch.from_numpy(np.load(path)), torch.from_numpy(np.load(path.parent / "facts" / path.name))
            self.ends.append(end := min(start + len(crops), len(self._crops)))
            if end > start:
                self._crops[start:end] = crops[: end - start].to(self.device).view(end - start, -1, SIDE, SIDE)
                self._facts[start:end] = facts[: end - start]
        return self.ends[pairs]

    def cut(self, picks: Tensor, side: int) -> Batch:
        """Each pick is a row of `draw`."""
        crop, top, left, is_mirrored, is_upturned, is_transposed, is_reversed = picks[:, :, None, None].unbind(1)
        steps = torch.arange(side, device=self.device)
        across = torch.where(is_mirrored > 0, side - 1 - steps, steps)
        down = torch.where(is_upturned > 0, side - 1 - steps[:, None], steps[:, None])
        rows, columns = torch.where(is_transposed > 0, across, down), torch.where(is_transposed > 0, down, across)
        order = self._planes[is_reversed.flatten()][:, :, None, None]
        crops = self._crops[crop[:, None], order, (top + rows)[:, None], (left + columns)[:, None]].float()
        planes, truth, metal, regions = torch.split(crops, [self._layout.planes, 1, 1, 1], dim=1)
        facts = self._facts[crop[:, 0], self._fact_order[is_reversed.flatten()]][:, :, None, None]
        error, bone_error = facts[:, :2].square().chunk(2, dim=1)
        truth = truth.clamp(LOWEST_SCORED_HU, HIGHEST_HU)
        return Batch(planes, truth, metal, regions.to(torch.uint8), error, bone_error, facts[:, 2:])

    def plain(self, crops: Tensor) -> Batch:
        """Some crops, whole and as they were saved."""
        return self.cut(torch.nn.functional.pad(crops[:, None], (0, 6)).to(self.device), SIDE)


def draw(crops: int, count: int, side: int, random: np.random.Generator) -> Tensor:
    """For each entry of a batch: a crop, a corner in it, three ways to turn it, and whether its stack is reversed."""
    places = random.integers([crops, SIDE - side + 1, SIDE - side + 1], size=(count, 3))
    # Patients mostly lie on their backs, which is worth knowing. So only some crops are turned.
    ways = random.random((count, 4)) < [0.5, 0.3, 0.3, 0.5]
    return torch.from_numpy(np.hstack([places, ways]))


def _orders(count: int, neighbours: range) -> Tensor:
    """The indices as they are, and with each group of neighbours reversed."""
    orders = torch.arange(count).repeat(2, 1)
    for first in neighbours:
        orders[1, first : first + NEIGHBOURS] = orders[0, first : first + NEIGHBOURS].flip(0)
    return orders


def _reserve(values: int, folder: Path, device: torch.device) -> Tensor:
    """Few machines have the memory for all crops, so without a GPU they are mapped from a file."""
    if device.type == "cuda":
        return torch.empty(values, dtype=torch.float16, device=device)
    with tempfile.TemporaryFile(dir=folder.parent) as file:
        return torch.from_numpy(np.memmap(file, np.float16, "w+", shape=values))


def _awaited(path: Path) -> Path:
    deadline = time.monotonic() + LONGEST_WAIT_SECONDS
    while not path.exists():
        if time.monotonic() > deadline:
            raise SystemExit(f"'{path}' has not appeared.")
        time.sleep(0.2)
    return path
