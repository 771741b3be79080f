"""How the third network learns, from the rings that MarNode.Training's Wheels saves."""

from itertools import pairwise
from pathlib import Path

import numpy as np
import torch
from torch import Tensor

import spokes
from blending import HIGHEST_HU, LOWEST_HU, NEIGHBOURS
from course import Course, Picks
from export import export_floats
from pool import Format, Pool, orders
from spokes import (
    ANGLES,
    ERROR,
    NEIGHBOUR_METAL,
    NEIGHBOUR_SCAN,
    NEIGHBOUR_TISSUE,
    PLANES,
    RINGS,
    SpokeNetwork,
)

# The planes after the network's: the truth of the slice and of its neighbours, the error, and how much that counts.
TRUTH, LEFT, WEIGHT = PLANES, PLANES + 1 + NEIGHBOURS, PLANES + 2 + NEIGHBOURS

# A few patients would be learned by heart. So most samples get the anatomy of another, whose slices lie as far apart.
GRAFTED_SHARE, DONORS = 0.75, 24
MISSING_FROM_MM, WORST_MISMATCH = 100, 3.0

# Where the second network expects a larger error, that error depends on the anatomy, which therefore stays.
GRAFTED_BELOW_HU = 50

# Faint streaks teach slowly. Early in a run, some are raised by up to these factors, with metal and past its end.
RAISED_UNTIL, MOST_GAIN, MOST_GAIN_PAST, GAIN_STEPS = 0.65, 1.6, 3.5, 100

# A scan with less error than this teaches only to change nothing. Others past the metal's end are rare, and hard.
CLEAN_HU, CLEAN_ODDS, PAST_ODDS = 1.5, 0.5, 2.0

# The facts of a sample.
SCAN_ERROR, HAS_METAL, SIZES, DISTANCES = range(4)


class Wheels(Course[SpokeNetwork]):
    form = Format((WEIGHT + 1, RINGS, ANGLES), DISTANCES + NEIGHBOURS, 2.4)
    highest_rate = 2.5e-3
    batch = 32

    def network(self) -> SpokeNetwork:
        return SpokeNetwork()

    def draw(self, facts: Tensor, count: int, progress: float, random: np.random.Generator) -> Picks:
        """A sample and a donor; a turn for each, whether each is mirrored and reversed; a graft, and a gain."""
        known = facts.double().numpy()
        odds = np.where(known[:, SCAN_ERROR] < CLEAN_HU, CLEAN_ODDS, np.where(known[:, HAS_METAL], 1, PAST_ODDS))
        samples = random.choice(len(known), count, p=odds / odds.sum())
        donors = random.integers(len(known), size=(count, DONORS))
        is_mirrored, (is_reversed, is_opposed) = random.random((count, 2)) < 0.5, random.random((2, count)) < 0.5

        own = known[samples, None, DISTANCES:]
        theirs = np.where(is_opposed[:, None, None], known[donors, DISTANCES:][..., ::-1], known[donors, DISTANCES:])
        mismatch = (np.abs(np.log(theirs / own)) * (own < MISSING_FROM_MM)).sum(axis=2)
        is_grafted = (mismatch.min(axis=1) < WORST_MISMATCH) & (random.random(count) < GRAFTED_SHARE)
        gains = random.integers(-GAIN_STEPS // 2, GAIN_STEPS, size=count).clip(0) * (progress < RAISED_UNTIL)

        sources = [samples, donors[np.arange(count), mismatch.argmin(axis=1)]]
        turns = random.integers(ANGLES, size=(count, 2))
        ways = [turns, is_mirrored, is_reversed, is_reversed ^ is_opposed, is_grafted, gains]
        return Picks(torch.tensor(np.column_stack(sources)), torch.tensor(np.column_stack(ways)))

    def loss(self, network: SpokeNetwork, samples: Tensor, facts: Tensor, ways: Tensor) -> Tensor:
        """The error as a share of the scan's. Absolute errors see the faint streaks that squares neglect."""
        wheels, facts = _cut(samples, facts[:, 0], ways)
        squares = (wheels[:, LEFT:WEIGHT] - network(wheels[:, :PLANES], facts[:, SIZES:, None, None])).square()
        weights = wheels[:, WEIGHT:] * spokes.areas(wheels.device)
        weights = weights / (weights.sum(dim=(1, 2, 3), keepdim=True) + 100)
        rms: Tensor = ((weights * squares).sum(dim=(1, 2, 3)) + 0.5).sqrt()
        absolute: Tensor = (weights * (squares + 4).sqrt()).sum(dim=(1, 2, 3))
        return ((2 * rms + 0.7 * absolute) / (facts[:, SCAN_ERROR].square() + 4).sqrt()).mean()

    @torch.no_grad()
    def report(self, network: SpokeNetwork, pool: Pool) -> str:
        network, rows = network.eval(), []
        for start, end in pairwise(pool.ends):
            wheels, facts = pool.samples[start:end].float(), pool.facts[start:end]
            if end > start:
                before, weights = wheels[:, LEFT:WEIGHT], wheels[:, WEIGHT:] * spokes.areas(pool.device)
                after = before - network(wheels[:, :PLANES], facts[:, SIZES:, None, None])
                sums = torch.stack([(weights * error.square()).sum(dim=(1, 2, 3)) for error in (after, before)])
                is_past = facts[:, HAS_METAL] == 0
                rows.append(torch.cat([sums.sum(dim=1), sums[:, is_past].sum(dim=1)]))
        every, past = (torch.stack(rows)[:, 0::2] / torch.stack(rows)[:, 1::2]).sqrt().unbind(1)
        return (
            f"  set aside, of the second network's error: {every.nanmean():.3f} is left (worst {every.max():.2f}), "
            f"and past the metal's ends a median of {past.nanmedian():.3f}"
        )

    def export(self, network: SpokeNetwork, pool: Pool, path: Path) -> None:
        pool.read()
        planes, sizes_mm = pool.samples[:1, :PLANES].float().cpu(), pool.facts[:1, SIZES:, None, None].cpu()
        export_floats(network.cpu(), planes, sizes_mm, path)


def _cut(samples: Tensor, facts: Tensor, ways: Tensor) -> tuple[Tensor, Tensor]:
    turn, donor_turn, is_mirrored, donor_mirrored, is_reversed, donor_reversed, is_grafted, gain = ways.unbind(1)
    entry, device = torch.arange(len(ways), device=ways.device)[:, None], ways.device
    truths = TRUTH + orders(LEFT - TRUTH + 2, 1, 1, device)
    planes = torch.cat([orders(PLANES, NEIGHBOUR_TISSUE, 3, device), truths], dim=1)
    wheels = _turned(samples[entry, 0, planes[is_reversed]], turn, is_mirrored)
    facts = facts[entry, orders(DISTANCES + NEIGHBOURS, DISTANCES, 1, device)[is_reversed]]
    _raise(wheels, facts, gain / GAIN_STEPS)

    order = planes[donor_reversed, TRUTH:LEFT]
    order[:, 1:] = torch.where(facts[:, DISTANCES:] > MISSING_FROM_MM, TRUTH, order[:, 1:])
    anatomy = _turned(samples[entry, 1, order], donor_turn, donor_mirrored)

    grafted = (
        (is_grafted > 0)[:, None, None]
        & (wheels[:, WEIGHT] > 0)
        & (wheels[:, ERROR] < GRAFTED_BELOW_HU)
        & (wheels[:, NEIGHBOUR_METAL:ERROR].amax(dim=1) < 0.05)
        & (wheels[:, TRUTH] > -600)
        & (anatomy.amin(dim=1) > -950)
    )
    change = (anatomy - wheels[:, TRUTH:LEFT]) * grafted[:, None]
    wheels[:, :NEIGHBOUR_TISSUE] += change[:, :1]
    wheels[:, NEIGHBOUR_TISSUE:NEIGHBOUR_METAL] += change[:, 1:].repeat(1, 2, 1, 1)
    return wheels, facts


def _raise(wheels: Tensor, facts: Tensor, share: Tensor) -> None:
    gain = torch.where(facts[:, HAS_METAL] > 0, MOST_GAIN, MOST_GAIN_PAST) ** share
    facts[:, SCAN_ERROR] *= gain
    gain = gain[:, None, None, None]
    wheels[:, :NEIGHBOUR_TISSUE].lerp_(wheels[:, TRUTH : TRUTH + 1], 1 - gain)
    for first in NEIGHBOUR_TISSUE, NEIGHBOUR_SCAN:
        wheels[:, first : first + NEIGHBOURS].lerp_(wheels[:, TRUTH + 1 : LEFT], 1 - gain)
    wheels[:, :NEIGHBOUR_METAL].clamp_(LOWEST_HU, HIGHEST_HU)
    wheels[:, ERROR : ERROR + 1] *= gain
    wheels[:, LEFT:WEIGHT] *= gain


def _turned(wheels: Tensor, turn: Tensor, is_mirrored: Tensor) -> Tensor:
    columns = (turn[:, None] + torch.arange(ANGLES, device=turn.device) * (1 - 2 * is_mirrored[:, None])) % ANGLES
    return wheels.float().gather(3, columns[:, None, None].expand_as(wheels))
