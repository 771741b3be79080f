"""Scores a network on the patients that were set aside."""

from itertools import pairwise

import torch
from torch import Tensor, nn

from crops import BONE_HU, FINDING, WITHIN_2_MM, WITHIN_20_MM, Batch, plain
from network import Block, Network
from pool import Pool

# A pair with more crops than this is a run of slices.
CROPS_OF_ONE_SLICE = 3


@torch.no_grad()
def report(network: Network, pool: Pool) -> str:
    network.eval()
    # A channel whose ReLU never passes anything is lost for good, and no score shows that.
    peaks: dict[nn.Module, Tensor] = {}

    def watch(norm: nn.Module, _: object, output: Tensor) -> None:
        peak = output.amax(dim=(0, 2, 3))
        peaks[norm] = peak.maximum(peaks.get(norm, peak))

    hooks = [block.norm.register_forward_hook(watch) for block in network.modules() if isinstance(block, Block)]
    rows: dict[str, list[Tensor]] = {"slices": [], "runs": []}
    for start, end in pairwise(pool.ends):
        if end > start:
            kind = "runs" if end - start > CROPS_OF_ONE_SLICE else "slices"
            rows[kind].append(_score(network, plain(pool, slice(start, end))))
    for hook in hooks:
        hook.remove()

    silent = (torch.cat(list(peaks.values())) <= 0).float().mean()
    lines = [f"  {kind} set aside: {_summary(torch.stack(scores))}" for kind, scores in rows.items() if scores]
    return "\n".join([*lines, f"  {silent:.0%} of the channels are silent"])


def _summary(rows: Tensor) -> str:
    error, near, bone, harm, dice, dark, line = rows.nanmean(dim=0).tolist()
    return (
        f"error {error:.3f} (worst {rows[:, 0].max():.2f}), near {near:.3f}, bone {bone:.3f}, harm {harm:.2%}, "
        f"Dice {dice:.3f}, dark rim {dark:.1%}, lucent lines off by {line:.0f} HU"
    )


def _score(network: Network, batch: Batch) -> Tensor:
    answer = network(batch.planes, batch.sizes_mm)
    after, before, scored = answer.tissue - batch.truth, batch.scan_error, batch.scored
    regions = [scored, scored & batch.within(WITHIN_20_MM), scored & (batch.truth > BONE_HU)]
    ratios = [after[region].norm() / before[region].norm() for region in regions]
    harm = (after.abs() > before.abs() + 40)[scored].float().mean()
    found, metal = answer.metal > 0, batch.metal >= 1 / 3
    rim = batch.within(WITHIN_2_MM) & ~metal
    dark = (after < -200)[rim & (batch.truth > BONE_HU)].float().mean()
    line = after[rim & batch.within(FINDING)].abs().mean()
    return torch.stack([*ratios, harm, 2 * (found & metal).sum() / (found.sum() + metal.sum()), dark, line])
