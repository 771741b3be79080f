"""Trains one network, on a GPU if there is one. Run again with the same arguments, it goes on from its checkpoint."""

import argparse
import math
import time
from pathlib import Path
from typing import Any

import numpy as np
import torch

from blending import LAYOUTS
from course import Course, Phase
from muon import Muon
from network import U_PARTS
from pool import Pool
from replay import Replay
from slices import Slices
from wheels import Wheels

COURSES: dict[str, Course[Any]] = {**{name: Slices(layout) for name, layout in LAYOUTS.items()}, "third": Wheels()}

WARM_UP_STEPS = 200
CHECKPOINT_EVERY = 1000

# A run starts on a share of the pairs, and has all after a share of its steps, so that they can be made meanwhile.
FIRST_PAIRS, ALL_PAIRS_FROM = 0.25, 0.4

LAST_PHASE_FROM = 0.8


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


def train_until(end: int, phase: Phase, run: Run, pool: Pool, given: argparse.Namespace) -> None:
    course = COURSES[given.network]
    picks = course.draw(pool, pool.read(FIRST_PAIRS), phase, np.random.default_rng(0)).to(pool.device)
    learn = Replay(lambda: run.learn(course.loss(run.network, pool, picks, phase)), pool.device)
    reported, began = run.step, time.monotonic()
    while run.step < end:
        share = min(FIRST_PAIRS + (1 - FIRST_PAIRS) * run.step / (ALL_PAIRS_FROM * given.steps), 1)
        picks.copy_(course.draw(pool, pool.read(share), phase, np.random.default_rng([given.steps, run.step])))
        run.rate.fill_(course.highest_rate * rate_share(run.step, given.steps))
        learn()
        run.step += 1
        if run.step % CHECKPOINT_EVERY == 0 or run.step == end:
            mean = run.losses.item() / (run.step - reported)
            if not math.isfinite(mean):
                raise SystemExit(f"The loss is {mean} at step {run.step}.")
            run.save(given.checkpoint)
            print(f"step {run.step}: loss {mean:.3f} after {time.monotonic() - began:.0f} s", flush=True)
            run.losses.zero_()
            reported = run.step


def train(given: argparse.Namespace) -> None:
    course, device = COURSES[given.network], torch.device("cuda" if torch.cuda.is_available() else "cpu")
    pool = Pool(given.samples, given.count, course.form, device)
    check = Pool([given.check], [given.check_count], course.form, device)
    torch.manual_seed(1)
    run = Run(course.network(), device)
    if given.checkpoint.exists():
        run.resume(given.checkpoint)

    for phase, end in zip(course.phases, (int(LAST_PHASE_FROM * given.steps), given.steps), strict=True):
        if run.step < end:
            run.network.train(end < given.steps)
            train_until(end, phase, run, pool, given)
            check.read()
            with torch.backends.cudnn.flags(enabled=True, benchmark=False):
                print(course.report(run.network, check), flush=True)

    pool.read()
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
