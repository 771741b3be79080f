"""What the trainer must know of a network."""

from abc import ABC, abstractmethod
from pathlib import Path
from typing import NamedTuple

import numpy as np
from torch import Tensor, nn

from pool import Format, Pool


class Phase(NamedTuple):
    """So many samples of such a width make a batch."""

    batch: int
    side: int


class Course[N: nn.Module](ABC):
    form: Format
    highest_rate: float
    phases: tuple[Phase, Phase]
    """The second is for the last steps, which normalise by fixed statistics, as the product does."""

    @abstractmethod
    def network(self) -> N: ...

    @abstractmethod
    def draw(self, pool: Pool, at_hand: int, phase: Phase, random: np.random.Generator) -> Tensor:
        """All that is random about a batch of the first samples, in a row of integers for each entry."""

    @abstractmethod
    def loss(self, network: N, pool: Pool, picks: Tensor, phase: Phase) -> Tensor: ...

    @abstractmethod
    def report(self, network: N, pool: Pool) -> str: ...

    @abstractmethod
    def export(self, network: N, pool: Pool, path: Path) -> None: ...
