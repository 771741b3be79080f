"""Cuts batches from the crops that MarNode.Training's Crops saves."""

from dataclasses import dataclass

import numpy as np
import torch
from torch import Tensor

from blending import HIGHEST_HU, NEIGHBOUR_TISSUE, NEIGHBOURS, SCAN
from course import Picks
from pool import Pool, orders

SIDE = 160

# The bits of a crop's last plane.
BODY, WITHIN_2_MM, WITHIN_20_MM, FINDING, PADDING = 1, 2, 4, 8, 16

BONE_HU = 300
LOWEST_SCORED_HU = -1024.0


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


def cut(samples: Tensor, facts: Tensor, ways: Tensor, side: int) -> Batch:
    """A square of each sample, in the ways of `draw`."""
    top, left, is_mirrored, is_upturned, is_transposed, is_reversed = ways[:, :, None, None].unbind(1)
    crop = torch.arange(len(samples), device=samples.device)[:, None, None]
    steps = torch.arange(side, device=samples.device)
    across = torch.where(is_mirrored > 0, side - 1 - steps, steps)
    down = torch.where(is_upturned > 0, side - 1 - steps[:, None], steps[:, None])
    rows, columns = torch.where(is_transposed > 0, across, down), torch.where(is_transposed > 0, down, across)
    order = _orders(samples, NEIGHBOUR_TISSUE)[is_reversed.flatten()][:, :, None, None]
    crops = samples[crop[:, None], order, (top + rows)[:, None], (left + columns)[:, None]].float()
    planes, truth, metal, regions = torch.split(crops, [samples.size(1) - 3, 1, 1, 1], dim=1)
    facts = facts[crop[:, 0], _orders(facts, 3)[is_reversed.flatten()]][:, :, None, None]
    error, bone_error = facts[:, :2].square().chunk(2, dim=1)
    truth = truth.clamp(LOWEST_SCORED_HU, HIGHEST_HU)
    return Batch(planes, truth, metal, regions.to(torch.uint8), error, bone_error, facts[:, 2:])


def plain(pool: Pool, crops: slice) -> Batch:
    """Some crops, whole and as they were saved."""
    samples = pool.samples[crops]
    return cut(samples, pool.facts[crops], samples.new_zeros(len(samples), 6, dtype=torch.long), SIDE)


def draw(crops: int, count: int, side: int, random: np.random.Generator) -> Picks:
    """For each entry of a batch: a crop, a corner in it, three ways to turn it, and whether its stack is reversed."""
    places = random.integers(SIDE - side + 1, size=(count, 2))
    # Patients mostly lie on their backs, which is worth knowing. So only some crops are turned.
    ways = random.random((count, 4)) < [0.5, 0.3, 0.3, 0.5]
    return Picks(torch.tensor(random.integers(crops, size=(count, 1))), torch.tensor(np.hstack([places, ways])))


def _orders(rows: Tensor, first: int) -> Tensor:
    """The groups of neighbours begin at `first`, and what follows them is too short for another."""
    return orders(rows.size(1), first, (rows.size(1) - first) // NEIGHBOURS, rows.device)
