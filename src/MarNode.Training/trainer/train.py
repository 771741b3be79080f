"""Trains one network, on a GPU if there is one. Run again with the same arguments, it goes on from its checkpoint."""

import argparse
import math
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
import torch
from torch import Tensor

from blending import LAYOUTS
from course import Course, Picks
from muon import Muon
from network import U_PARTS
from pool import Pool
from replay import Replay
from slices import Slices
from wheels import Wheels

COURSES: dict[str, Course[Any]] = {**{name: Slices(layout) for name, layout in LAYOUTS.items()}, "third": Wheels()}

WARM_UP_STEPS = 200
DRAWN_AT_ONCE, CHECKPOINT_EVERY, REPORTS = 50, 2000, 4

# A run starts on a share of the pairs, and has all after a share of its steps, so that they can be made meanwhile.
FIRST_PAIRS, ALL_PAIRS_FROM = 0.15, 0.7

# So many are enough to compile the loss.
EARLIEST_PAIRS = 0.01


class Run:
    """All that a checkpoint holds. A step's batch follows from its number, so a resumed run ends as an unbroken one."""

    def __init__(self, network: torch.nn.Module, device: torch.device) -> None:
        self.step = 0
        self.rate, self.losses = torch.zeros((), device=device), torch.zeros((), device=device)
        self.network = network.to(device)
        for parameter in self.network.parameters():
            if parameter.dim() == 4:
                parameter.data = parameter.data.contiguous(memory_format=torch.channels_last)
        named = dict(self.network.named_parameters())
        inner = [name for name in named if name.startswith(U_PARTS) and named[name].dim() == 4]
        self.muon = Muon([named.pop(name) for name in inner])
        self.adam = torch.optim.Adam(named.values(), self.rate, betas=(0.9, 0.99), capturable=device.type == "cuda")

    def learn(self, value: torch.Tensor) -> None:
        self.network.zero_grad()
        torch.autograd.backward(value)
        torch.nn.utils.clip_grad_norm_(self.network.parameters(), 1.0, foreach=True)
        self.adam.step()
        self.muon.step(self.rate)
        self.losses += value.detach()

    def save(self, path: Path) -> None:
        partial = path.with_suffix(".part")
        weights, adam = self.network.state_dict(), self.adam.state_dict()
        torch.save({"step": self.step, "network": weights, "adam": adam, "muon": self.muon.momenta}, partial)
        partial.replace(path)

    def resume(self, path: Path) -> None:
        state = torch.load(path, map_location=self.rate.device)
        self.step, self.muon.momenta = state["step"], state["muon"]
        self.network.load_state_dict(state["network"])
        self.adam.load_state_dict(state["adam"])
        self.adam.param_groups[0].update(lr=self.rate, capturable=self.rate.is_cuda)


def rate_share(step: int, steps: int) -> float:
    """It rises, stays, and falls to zero over the last 60% of the steps."""
    return min((step + 1) / WARM_UP_STEPS, 1, (1 - step / steps) / 0.6)


def prepare(course: Course[Any], run: Run, pool: Pool) -> Callable[[Tensor, Tensor], None]:
    """Returns what takes one step on some `Picks`. For a GPU it is compiled, while the first samples are being made."""
    first = course.draw(pool.read(EARLIEST_PAIRS), course.batch, 0, np.random.default_rng(0))
    picks = Picks(*(part.to(pool.device) for part in first))
    compiled = torch.compile(course.loss, dynamic=False, disable=pool.device.type == "cpu")

    def loss() -> Tensor:
        return compiled(run.network, pool.samples[picks.sources], pool.facts[picks.sources], picks.ways)

    torch.autograd.backward(loss())
    learn = Replay(lambda: run.learn(loss()), pool.device)

    def step(sources: Tensor, ways: Tensor) -> None:
        picks.sources.copy_(sources)
        picks.ways.copy_(ways)
        learn()

    return step


def draw(course: Course[Any], pool: Pool, step: int, steps: int) -> Iterator[tuple[Tensor, Tensor]]:
    """The `Picks` of the next few steps."""
    facts = pool.read(min(FIRST_PAIRS + (1 - FIRST_PAIRS) * step / (ALL_PAIRS_FROM * steps), 1))
    count = min(DRAWN_AT_ONCE, steps - step) * course.batch
    picks = course.draw(facts, count, step / steps, np.random.default_rng([steps, step]))
    sources, ways = (torch.split(part.to(pool.device), course.batch) for part in picks)
    return zip(sources, ways, strict=True)


def train(given: argparse.Namespace) -> None:
    course, device = COURSES[given.network], torch.device("cuda" if torch.cuda.is_available() else "cpu")
    pool = Pool(given.samples, given.count, course.form, device)
    check = Pool([given.check], [given.check_count], course.form, device)
    torch.manual_seed(1)
    run, began = Run(course.network(), device), time.monotonic()
    step = prepare(course, run, pool)
    if given.checkpoint.exists():
        run.resume(given.checkpoint)

    while run.step < given.steps:
        start, end = run.step, min(run.step + CHECKPOINT_EVERY, given.steps)
        while run.step < end:
            for picks in draw(course, pool, run.step, given.steps):
                run.rate.fill_(course.highest_rate * rate_share(run.step, given.steps))
                step(*picks)
                run.step += 1
        if not math.isfinite(mean := run.losses.item() / (end - start)):
            raise SystemExit(f"The loss is {mean} at step {end}.")
        run.losses.zero_()
        run.save(given.checkpoint)
        print(f"{given.network}, step {end}: loss {mean:.3f} after {time.monotonic() - began:.0f} s", flush=True)
        if REPORTS * end // given.steps > REPORTS * start // given.steps:
            check.read()
            with torch.backends.cudnn.flags(enabled=True, benchmark=False):
                print(course.report(run.network, check), flush=True)
            run.network.train()

    course.export(run.network, pool, given.weights)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("network", choices=COURSES)
    parser.add_argument("samples", type=Path, nargs="+", help="the folders of samples to learn from")
    parser.add_argument("check", type=Path, help="the folder of samples of the patients that are set aside")
    parser.add_argument("checkpoint", type=Path)
    parser.add_argument("weights", type=Path, help="the ONNX file to write")
    parser.add_argument("--count", type=int, nargs="+", required=True, help="how many pairs of each to learn from")
    parser.add_argument("--check-count", type=int, required=True, help="how many pairs to report on")
    parser.add_argument("--steps", type=int, required=True)
    parser.add_argument("--threads", type=int, default=1)
    given = parser.parse_args()
    torch.set_num_threads(given.threads)
    torch.set_flush_denormal(True)
    torch.set_float32_matmul_precision("high")
    torch.backends.cudnn.benchmark = True
    train(given)


if __name__ == "__main__":
    main()
