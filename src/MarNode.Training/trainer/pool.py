"""Reads the files of `MarNode.Training samples` onto the device that trains."""

import math
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor

from blending import NEIGHBOURS

SPARE_SAMPLES = 500
LONGEST_WAIT_SECONDS = 600


class Format(NamedTuple):
    """The samples of one network."""

    shape: tuple[int, int, int]
    facts: int
    per_pair: float
    """On average, a pair gives at most so many."""


class Pool:
    """The samples of some pairs, read when first needed. A missing pair is waited for: it may be in the making."""

    def __init__(self, folders: list[Path], counts: list[int], form: Format, device: torch.device) -> None:
        # The folders take turns, so that the first pairs are of all kinds.
        turns = [
            (k / count, folder / f"{k:05}.npy")
            for folder, count in zip(folders, counts, strict=True)
            for k in range(count)
        ]
        self._paths = [path for _, path in sorted(turns)]
        self.ends = [0]
        """The number of samples in the first so many pairs."""
        room = int(form.per_pair * len(turns)) + SPARE_SAMPLES
        self.samples = _reserve(room * math.prod(form.shape), folders[0], device).view(room, *form.shape)
        self.facts = torch.zeros(room, form.facts, device=device)
        self.device = device

    def read(self, share: float = 1) -> Tensor:
        """Returns the facts of the samples that the first share of the pairs has."""
        pairs = math.ceil(share * len(self._paths))
        while (number := len(self.ends) - 1) < pairs:
            path, start = _awaited(self._paths[number]), self.ends[-1]
            facts = torch.from_numpy(np.load(path.parent / "facts" / path.name))
            self.ends.append(end := min(start + len(facts), len(self.samples)))
            if end > start:
                self.samples[start:end].flatten(1).copy_(torch.from_numpy(np.load(path, "c")[: end - start]))
                self.facts[start:end] = facts[: end - start]
        return self.facts[: self.ends[pairs]].cpu()


def orders(count: int, first: int, groups: int, device: torch.device) -> Tensor:
    """Some indices as they are, and with so many groups of neighbours reversed."""
    both = torch.arange(count, device=device).repeat(2, 1)
    for start in range(first, first + groups * NEIGHBOURS, NEIGHBOURS):
        both[1, start : start + NEIGHBOURS] = both[0, start : start + NEIGHBOURS].flip(0)
    return both


def _reserve(values: int, folder: Path, device: torch.device) -> Tensor:
    """Few machines have the memory for all samples, so without a GPU they are mapped from a file."""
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
