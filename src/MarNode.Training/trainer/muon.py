"""Muon (Jordan et al. 2024): momentum, orthogonalised for each layer.

PyTorch's own takes no convolutions and computes in bfloat16, which most processors can only emulate.
"""

import torch
from torch import Tensor, nn

MOMENTUM = 0.95
WEIGHT_DECAY = 0.05


class Muon:
    def __init__(self, weights: list[nn.Parameter]) -> None:
        self.weights = weights
        self.momenta = [torch.zeros_like(weight) for weight in weights]

    @torch.no_grad()
    def step(self, rate: Tensor) -> None:
        for weight, momentum in zip(self.weights, self.momenta, strict=True):
            assert weight.grad is not None
            momentum.lerp_(weight.grad, 1 - MOMENTUM)
            matrix = weight.grad.lerp(momentum, MOMENTUM).flatten(1)
            # This gives the update about the size of Adam's, so that both can share a rate (Liu et al. 2025).
            scale = 0.2 * max(matrix.shape) ** 0.5
            weight.mul_(1 - rate * WEIGHT_DECAY).sub_(_orthogonalised(matrix).view(weight.shape) * (rate * scale))


def _orthogonalised(matrix: Tensor) -> Tensor:
    """Five quintic Newton-Schulz steps, which bring all singular values near 1."""
    matrix = matrix / (matrix.norm() + 1e-12)
    for _ in range(5):
        gram = matrix @ matrix.T
        matrix = torch.addmm(matrix, torch.addmm(gram, gram, gram, beta=-4.775, alpha=2.0315), matrix, beta=3.4445)
    return matrix
