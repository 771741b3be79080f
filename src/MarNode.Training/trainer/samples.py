"""Reads the files of `MarNode.Training samples`, and cuts batches from them."""

import time
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import torch
from numpy.typing import NDArray
from torch import Tensor

from blending import HIGHEST_HU, PLANES, SCAN

TRUTH, METAL, REGIONS = range(PLANES, PLANES + 3)

# The bits of the REGIONS plane.
BODY, WITHIN_2_MM, WITHIN_20_MM, FINDING, PADDING = 1, 2, 4, 8, 16

BONE_HU = 300
LOWEST_SCORED_HU = -1024.0

# Most of the error that physics leaves lies beside the metal.
SHARE_BESIDE_METAL = 0.55

LONGEST_WAIT_SECONDS = 600


@dataclass(frozen=True)
class Batch:
    """Each tensor has one entry for each crop. The last three are constant over a crop."""

    planes: Tensor
    truth: Tensor
    metal: Tensor
    regions: Tensor
    pixel_mm: Tensor
    slice_error: Tensor
    """The mean squared error of the whole uncorrected slice."""
    slice_bone_error: Tensor

    def within(self, region: int) -> Tensor:
        return (self.regions & region) != 0

    @property
    def scored(self) -> Tensor:
        """The body, further than 2 mm from the metal."""
        return (self.regions & (BODY | WITHIN_2_MM | PADDING)) == BODY

    @property
    def scan_error(self) -> Tensor:
        return self.planes[:, SCAN : SCAN + 1].clamp(LOWEST_SCORED_HU, HIGHEST_HU) - self.truth


class Sample:
    """One slice, mapped from its file."""

    def __init__(self, path: Path) -> None:
        _, self.procedure, micrometres = path.stem.split("-")
        self.planes: NDArray[np.float16] = np.load(path, mmap_mode="r")
        regions = self.planes[REGIONS].astype(np.uint8)
        scored = regions & (BODY | WITHIN_2_MM | PADDING) == BODY
        scan, truth = np.clip(self.planes[[SCAN, TRUTH]][:, scored].astype(np.float32), LOWEST_SCORED_HU, HIGHEST_HU)
        squares = np.append((scan - truth) ** 2, 1)
        in_bone = np.append(truth > BONE_HU, True)
        self.facts = (int(micrometres) / 1000, float(squares.mean()), float(squares[in_bone].mean()))
        self._beside_metal = np.flatnonzero(regions & WITHIN_2_MM).astype(np.int32)
        self._in_body = np.flatnonzero(regions & (BODY | WITHIN_2_MM))[::61].astype(np.int32)

    def crop(self, side: int, random: np.random.Generator) -> NDArray[np.float16]:
        places = (
            self._beside_metal if random.random() < SHARE_BESIDE_METAL and self._beside_metal.size else self._in_body
        )
        size = np.array(self.planes.shape[1:])
        middle = np.array(divmod(random.choice(places), size[1])) + random.integers(-side // 3, side // 3 + 1, 2)
        top, left = np.clip(middle - side // 2, 0, np.maximum(size - side, 0))
        crop = self.planes[:, top : top + side, left : left + side]
        if crop.shape[1:] != (side, side):
            crop = np.pad(crop, [(0, 0), (0, side - crop.shape[1]), (0, side - crop.shape[2])], mode="edge")
        # Patients mostly lie on their backs, which is worth knowing. So only some crops are turned.
        crop = np.rot90(crop, int(random.integers(4)), axes=(1, 2)) if random.random() < 0.4 else crop
        return crop[:, :, ::-1] if random.random() < 0.5 else crop

    def whole(self) -> Batch:
        return _batch([self.planes], [self])


class Folder:
    """Samples by number, read when first needed. A missing one is waited for: it may still be in the making."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._samples: list[Sample] = []

    def first(self, count: int) -> list[Sample]:
        deadline = time.monotonic() + LONGEST_WAIT_SECONDS
        while (number := len(self._samples)) < count:
            if path := next(self._path.glob(f"{number:05}-*.npy"), None):
                self._samples.append(Sample(path))
                deadline = time.monotonic() + LONGEST_WAIT_SECONDS
            elif time.monotonic() > deadline:
                raise SystemExit(f"Sample {number} has not appeared in '{self._path}'.")
            else:
                time.sleep(1)
        return self._samples[:count]


def draw(samples: list[Sample], count: int, side: int, random: np.random.Generator) -> Batch:
    chosen = [samples[index] for index in random.integers(len(samples), size=count)]
    return _batch([sample.crop(side, random) for sample in chosen], chosen)


def _batch(crops: list[NDArray[np.float16]], samples: list[Sample]) -> Batch:
    planes, truth, metal, regions = torch.split(torch.from_numpy(np.stack(crops)).float(), [PLANES, 1, 1, 1], dim=1)
    pixel_mm, error, bone_error = torch.tensor([sample.facts for sample in samples])[:, :, None, None].chunk(3, dim=1)
    truth = truth.clamp(LOWEST_SCORED_HU, HIGHEST_HU)
    return Batch(planes, truth, metal, regions.to(torch.uint8), pixel_mm, error, bone_error)
