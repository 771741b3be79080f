"""A step of a small network is thousands of short kernels. Started one by one, they would leave a GPU mostly idle."""

from collections.abc import Callable

import torch

# Memory and the choice of kernels must have settled before a step is recorded.
PLAIN_STEPS = 3


class Replay:
    """Calls a step, which must work on the same tensors each time. On a GPU it is recorded once, as a CUDA graph."""

    def __init__(self, step: Callable[[], None], device: torch.device) -> None:
        self._step, self._calls = step, 0
        self._stream = torch.cuda.Stream() if device.type == "cuda" else None  # type: ignore[no-untyped-call]
        self._graph: torch.cuda.CUDAGraph | None = None

    def __call__(self) -> None:
        self._calls += 1
        if self._stream is None:
            self._step()
        elif self._calls <= PLAIN_STEPS:
            torch.cuda.synchronize()
            with torch.cuda.stream(self._stream):
                self._step()
            torch.cuda.synchronize()
        else:
            if self._graph is None:
                self._graph = torch.cuda.CUDAGraph()
                with torch.cuda.graph(self._graph, stream=self._stream):
                    self._step()
            self._graph.replay()
