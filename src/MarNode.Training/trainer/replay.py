"""A step of a small network is thousands of short kernels. Started one by one, they would leave a GPU mostly idle."""

from collections.abc import Callable

import torch

# Memory and the choice of kernels must have settled before a step is recorded.
PLAIN_STEPS = 3


class Replay:
    """Calls a step, which must work on the same tensors each time. On a GPU it is recorded once, as a CUDA graph."""

    def __init__(self, step: Callable[[], None], device: torch.device) -> None:
        self._step, self._is_on_gpu, self._calls = step, device.type == "cuda", 0
        self._graph: torch.cuda.CUDAGraph | None = None

    def __call__(self) -> None:
        self._calls += 1
        if not self._is_on_gpu:
            self._step()
        elif self._calls <= PLAIN_STEPS:
            torch.cuda.synchronize()
            with torch.cuda.stream(torch.cuda.Stream()):  # type: ignore[no-untyped-call]
                self._step()
            torch.cuda.synchronize()
        else:
            if self._graph is None:
                self._graph = torch.cuda.CUDAGraph()
                with torch.cuda.graph(self._graph):
                    self._step()
            self._graph.replay()
