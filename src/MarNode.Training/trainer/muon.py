"""Muon (Jordan et al. 2024): momentum, orthogonalised for each layer.

PyTorch's own takes no convolutions and computes in bfloat16, which most processors can only emulate.
"""

import torch
from torch import Tensor, nn

MOMENTUM = 0.95
WEIGHT_DECAY = 0.05


class Muon:
    """Layers of one shape are taken together, which a GPU does in the time of one."""

    def __init__(self, weights: list[nn.Parameter]) -> None:
        shapes = sorted({weight.shape for weight in weights})
        self.groups = [[weight for weight in weights if weight.shape == shape] for shape in shapes]
        self.momenta = [group[0].new_zeros(len(group), len(group[0]), group[0][0].numel()) for group in self.groups]

    @torch.no_grad()
    def step(self, rate: Tensor) -> None:
        kept = 1 - rate * WEIGHT_DECAY
        for weights, momenta in zip(self.groups, self.momenta, strict=True):
            slopes = torch.stack([weight.grad for weight in weights if weight.grad is not None]).flatten(2)
            momenta.lerp_(slopes, 1 - MOMENTUM)
            # This gives the update about the size of Adam's, so that both can share a rate (Liu et al. 2025).
            scale = 0.2 * max(slopes.shape[1:]) ** 0.5
            updates = _orthogonalised(slopes.lerp(momenta, MOMENTUM)) * (rate * scale)
            for weight, update in zip(weights, updates, strict=True):
                weight.mul_(kept).sub_(update.view(weight.shape))


def _orthogonalised(stack: Tensor) -> Tensor:
    """Five quintic Newton-Schulz steps, which bring all singular values of each matrix near 1."""
    stack = stack / (stack.norm(dim=(1, 2), keepdim=True) + 1e-12)
    for _ in range(5):
        gram = stack @ stack.mT
        stack = torch.baddbmm(stack, torch.baddbmm(gram, gram, gram, beta=-4.775, alpha=2.0315), stack, beta=3.4445)
    return stack
