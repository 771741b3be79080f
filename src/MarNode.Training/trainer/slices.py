"""How the first two networks learn, from crops of slices."""

from pathlib import Path

import numpy as np
from torch import Tensor

import crops
import validation
from blending import Layout
from course import Course, Picks
from export import export
from loss import loss
from network import Network
from pool import Format, Pool

SIDE = 144
CALIBRATION_CROPS = 80


class Slices(Course[Network]):
    highest_rate = 2e-3
    batch = 64

    def __init__(self, layout: Layout) -> None:
        # A single slice gives three crops, and a run two for each slice.
        self._layout, self.form = layout, Format((layout.planes + 3, crops.SIDE, crops.SIDE), 2 + layout.sizes, 4.5)

    def network(self) -> Network:
        return Network(self._layout)

    def draw(self, facts: Tensor, count: int, progress: float, random: np.random.Generator) -> Picks:
        return crops.draw(len(facts), count, SIDE, random)

    def loss(self, network: Network, samples: Tensor, facts: Tensor, ways: Tensor) -> Tensor:
        batch = crops.cut(samples[:, 0], facts[:, 0], ways, SIDE)
        return loss(network(batch.planes, batch.sizes_mm), batch)

    def report(self, network: Network, pool: Pool) -> str:
        return validation.report(network, pool)

    def export(self, network: Network, pool: Pool, path: Path) -> None:
        sources, ways = self.draw(pool.read(), CALIBRATION_CROPS, 1, np.random.default_rng(1))
        usual = crops.cut(pool.samples[sources[:, 0]].cpu(), pool.facts[sources[:, 0]].cpu(), ways, SIDE)
        export(network.cpu(), usual.planes, usual.sizes_mm, path)
