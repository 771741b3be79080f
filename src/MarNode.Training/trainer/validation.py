"""Scores a network on whole slices of the patients that were set aside."""

import torch
from torch import Tensor, nn

from network import Block, Network
from samples import BONE_HU, WITHIN_20_MM, Sample


@torch.no_grad()
def report(network: Network, samples: list[Sample]) -> str:
    network.eval()
    # A channel whose ReLU never passes anything is lost for good, and no score shows that.
    peaks: dict[nn.Module, Tensor] = {}

    def watch(norm: nn.Module, _: object, output: Tensor) -> None:
        peak = output.amax(dim=(0, 2, 3))
        peaks[norm] = peak.maximum(peaks.get(norm, peak))

    hooks = [block.norm.register_forward_hook(watch) for block in network.modules() if isinstance(block, Block)]
    rows = torch.stack([_score(network, sample) for sample in samples])
    for hook in hooks:
        hook.remove()

    error, near, bone, harm, dice = rows.nanmean(dim=0).tolist()
    worst = rows[:, 0].max()
    silent = (torch.cat(list(peaks.values())) <= 0).float().mean()
    return (
        f"error {error:.3f} (worst {worst:.2f}), near {near:.3f}, bone {bone:.3f}, harm {harm:.2%}, Dice {dice:.3f}; "
        f"{silent:.0%} of the channels are silent"
    )


def _score(network: Network, sample: Sample) -> Tensor:
    batch = sample.whole()
    answer = network(batch.planes, batch.pixel_mm)
    after, before, scored = answer.tissue - batch.truth, batch.scan_error, batch.scored
    regions = [scored, scored & batch.within(WITHIN_20_MM), scored & (batch.truth > BONE_HU)]
    ratios = [after[region].norm() / before[region].norm() for region in regions]
    harm = (after.abs() > before.abs() + 40)[scored].float().mean()
    found, metal = answer.metal > 0, batch.metal >= 1 / 3
    return torch.stack([*ratios, harm, 2 * (found & metal).sum() / (found.sum() + metal.sum())])
