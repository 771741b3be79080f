"""How the first two networks learn, from crops of slices."""

from pathlib import Path

import numpy as np
from torch import Tensor

import crops
import validation
from blending import Layout
from course import Course, Phase
from export import export
from loss import loss
from network import Network
from pool import Format, Pool

CALIBRATION = Phase(100, 128)


class Slices(Course[Network]):
    highest_rate = 2e-3
    phases = (Phase(32, 128), Phase(24, crops.SIDE))

    def __init__(self, layout: Layout) -> None:
        # A single slice gives three crops, and a run two for each slice.
        self._layout, self.form = layout, Format((layout.planes + 3, crops.SIDE, crops.SIDE), 2 + layout.sizes, 6)

    def network(self) -> Network:
        return Network(self._layout)

    def draw(self, pool: Pool, at_hand: int, phase: Phase, random: np.random.Generator) -> Tensor:
        return crops.draw(at_hand, phase.batch, phase.side, random)

    def loss(self, network: Network, pool: Pool, picks: Tensor, phase: Phase) -> Tensor:
        batch = crops.cut(pool, picks, phase.side)
        return loss(network(batch.planes, batch.sizes_mm), batch)

    def report(self, network: Network, pool: Pool) -> str:
        return validation.report(network, pool)

    def export(self, network: Network, pool: Pool, path: Path) -> None:
        picks = self.draw(pool, pool.read(), CALIBRATION, np.random.default_rng(1))
        usual = crops.cut(pool, picks.to(pool.device), CALIBRATION.side)
        export(network.cpu(), usual.planes.cpu(), usual.sizes_mm.cpu(), path)
