"""What the trainer must know of a network."""

from abc import ABC, abstractmethod
from pathlib import Path
from typing import NamedTuple

import numpy as np
from torch import Tensor, nn

from pool import Format, Pool


class Picks(NamedTuple):
    """All that is random about some entries of a batch, in a row of integers for each."""

    sources: Tensor
    """The samples that an entry is made of."""
    ways: Tensor
    """How it is made of them."""


class Course[N: nn.Module](ABC):
    form: Format
    highest_rate: float
    batch: int

    @abstractmethod
    def network(self) -> N: ...

    @abstractmethod
    def draw(self, facts: Tensor, count: int, progress: float, random: np.random.Generator) -> Picks:
        """Chooses among the samples with these facts, for a run that has done this share of its steps."""

    @abstractmethod
    def loss(self, network: N, samples: Tensor, facts: Tensor, ways: Tensor) -> Tensor:
        """The samples and the facts are those of the sources."""

    @abstractmethod
    def report(self, network: N, pool: Pool) -> str: ...

    @abstractmethod
    def export(self, network: N, pool: Pool, path: Path) -> None: ...
