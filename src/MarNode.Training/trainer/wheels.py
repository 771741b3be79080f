"""How the third network learns, from the rings that MarNode.Training's Wheels saves."""

from itertools import pairwise
from pathlib import Path

import numpy as np
import torch
from torch import Tensor

import spokes
from blending import HIGHEST_HU, LOWEST_HU, NEIGHBOURS
from course import Course, Phase
from export import export_floats
from pool import Format, Pool, orders
from spokes import (
    ANGLES,
    ERROR,
    METAL,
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

# Faint streaks teach slowly. Until the last phase, some are raised by up to these factors, with metal and past its end.
MOST_GAIN, MOST_GAIN_PAST, GAIN_STEPS = 1.6, 3.5, 100

# A scan with less error than this teaches only to change nothing, and is drawn less often.
CLEAN_HU, CLEAN_WEIGHT = 1.5, 0.35


class Wheels(Course[SpokeNetwork]):
    form = Format((WEIGHT + 1, RINGS, ANGLES), 2 + NEIGHBOURS, 20)
    highest_rate = 3e-3
    phases = (Phase(4, ANGLES), Phase(5, ANGLES))

    def network(self) -> SpokeNetwork:
        return SpokeNetwork()

    def draw(self, pool: Pool, at_hand: int, phase: Phase, random: np.random.Generator) -> Tensor:
        """A sample, turns for it and its donor, whether each is mirrored and reversed, a graft, a gain, donors."""
        odds = np.where(pool.facts[:at_hand, 0].cpu().numpy() < CLEAN_HU, CLEAN_WEIGHT, 1)
        columns = [
            random.choice(at_hand, (phase.batch, 1), p=odds / odds.sum()),
            random.integers(ANGLES, size=(phase.batch, 2)),
            random.random((phase.batch, 5)) < [0.5, 0.5, 0.5, 0.5, GRAFTED_SHARE],
            random.integers(-GAIN_STEPS // 2, GAIN_STEPS, size=(phase.batch, 1)).clip(0) * (phase != self.phases[1]),
            random.integers(at_hand, size=(phase.batch, DONORS)),
        ]
        return torch.from_numpy(np.hstack(columns))

    def loss(self, network: SpokeNetwork, pool: Pool, picks: Tensor, phase: Phase) -> Tensor:
        """The error as a share of the scan's. Absolute errors see the faint streaks that squares neglect."""
        wheels, facts = _cut(pool, picks)
        squares = (wheels[:, LEFT:WEIGHT] - network(wheels[:, :PLANES], facts[:, 1:, None, None])).square()
        weights = wheels[:, WEIGHT:] * spokes.areas(pool.device)
        weights = weights / (weights.sum(dim=(1, 2, 3), keepdim=True) + 100)
        rms: Tensor = ((weights * squares).sum(dim=(1, 2, 3)) + 0.5).sqrt()
        absolute: Tensor = (weights * (squares + 4).sqrt()).sum(dim=(1, 2, 3))
        return ((2 * rms + 0.7 * absolute) / (facts[:, 0].square() + 4).sqrt()).mean()

    @torch.no_grad()
    def report(self, network: SpokeNetwork, pool: Pool) -> str:
        network, rows = spokes.closed(network), []
        for start, end in pairwise(pool.ends):
            wheels, facts = pool.samples[start:end].float(), pool.facts[start:end]
            if end > start:
                before, weights = wheels[:, LEFT:WEIGHT], wheels[:, WEIGHT:] * spokes.areas(pool.device)
                after = before - network(wheels[:, :PLANES], facts[:, 1:, None, None])
                sums = torch.stack([(weights * error.square()).sum(dim=(1, 2, 3)) for error in (after, before)])
                is_past = wheels[:, METAL].amax(dim=(1, 2)) == 0
                rows.append(torch.cat([sums.sum(dim=1), sums[:, is_past].sum(dim=1)]))
        every, past = (torch.stack(rows)[:, 0::2] / torch.stack(rows)[:, 1::2]).sqrt().unbind(1)
        return (
            f"  set aside, of the second network's error: {every.nanmean():.3f} is left (worst {every.max():.2f}), "
            f"and past the metal's ends a median of {past.nanmedian():.3f}"
        )

    def export(self, network: SpokeNetwork, pool: Pool, path: Path) -> None:
        planes, sizes_mm = pool.samples[:1, :PLANES].float().cpu(), pool.facts[:1, 1:, None, None].cpu()
        export_floats(spokes.closed(network).cpu(), planes, sizes_mm, path)


def _cut(pool: Pool, picks: Tensor) -> tuple[Tensor, Tensor]:
    sample, turn, donor_turn, is_mirrored, donor_mirrored, is_reversed, donor_reversed, is_grafted = picks.T[:8]
    truths, fact_orders = orders(LEFT - TRUTH + 2, 1, 1, pool.device), orders(2 + NEIGHBOURS, 2, 1, pool.device)
    planes = torch.cat([orders(PLANES, NEIGHBOUR_TISSUE, 3, pool.device), TRUTH + truths], dim=1)
    wheels = _turned(pool.samples[sample[:, None], planes[is_reversed]], turn, is_mirrored)
    facts = pool.facts[sample[:, None], fact_orders[is_reversed]]
    _raise(wheels, facts, picks[:, 8] / GAIN_STEPS)

    donors, is_missing = picks[:, 9:], facts[:, 2:] > MISSING_FROM_MM
    distances_mm = pool.facts[donors[:, :, None], fact_orders[donor_reversed][:, None, 2:]]
    mismatch, best = ((distances_mm / facts[:, None, 2:]).log().abs() * ~is_missing[:, None]).sum(dim=2).min(dim=1)
    order = planes[donor_reversed, TRUTH:LEFT]
    order[:, 1:] = torch.where(is_missing, TRUTH, order[:, 1:])
    anatomy = _turned(pool.samples[donors.gather(1, best[:, None]), order], donor_turn, donor_mirrored)

    grafted = (
        ((is_grafted > 0) & (mismatch < WORST_MISMATCH))[:, None, None]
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
    gain = torch.where(wheels[:, METAL].amax(dim=(1, 2)) > 0, MOST_GAIN, MOST_GAIN_PAST) ** share
    facts[:, 0] *= gain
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
